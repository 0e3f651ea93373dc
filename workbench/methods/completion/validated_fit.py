"""Fitting entries that no matrix of low rank matches, regularised on held-out ones."""

import math
from collections.abc import Iterator

import numpy as np

from workbench.kernels.arrays import Array
from workbench.linalg.balanced import Fit
from workbench.linalg.measurements import Sampling
from workbench.methods.completion.als import Als
from workbench.methods.completion.schedules import NoiseLadder, wider
from workbench.methods.driver import Control

# More entries than this would tell the error no better.
_HELD_OUT_SHARE, _MOST_HELD_OUT = 0.1, 100_000
# Small problems hold out several tenths in turn, until about this many entries have been.
_ENOUGH_HELD_OUT = 1000
_SWEEPS_A_LEVEL = 5  # each level starts from the last, so a few will do
# The last fit has settled when a sweep moves it by this share of the noise.
_SETTLED = 1e-2
# A further component must cut the squared error by this share, and by more than it could by
# chance: about this number over the count of held-out entries.
_LEAST_GAIN, _GAIN_BY_CHANCE = 1e-4, 4


class _Fold:
    """A fit to all the entries but some."""

    def __init__(self, sampling: Sampling, b: Array, held: Array, control: Control) -> None:
        kept = np.ones(len(b), bool)
        kept[held] = False
        starts = np.append(0, np.cumsum(kept))[sampling.starts]
        training = Sampling(starts, sampling.columns[kept], sampling.shape)
        self.state = Als(training, b[kept], control.rng, control.threads)
        self.size = len(held)
        self.state.mean = float(b[kept].mean())
        self._rows = np.searchsorted(sampling.starts, held, side="right") - 1
        self._columns, self._truth = sampling.columns[held], b[held]

    def squared_errors(self) -> Array:
        """The mean squared error on the held-out entries at each rank, from 0 up."""
        rows, columns = self.state.rows, self.state.columns
        errors = (
            self.state.mean
            + rows.offsets[self._rows]
            + columns.offsets[self._columns]
            - self._truth
        )
        squares = [np.mean(errors**2)]
        for left, right in zip(rows.factor.T, columns.factor.T, strict=True):
            errors += left[self._rows] * right[self._columns]
            squares.append(np.mean(errors**2))
        return np.array(squares)


def _fit(state: Als, rank: int, error: float | None = None) -> Fit:
    product, offsets = state.fit(rank), (state.rows.offsets, state.columns.offsets + state.mean)
    return Fit(product.left, product.right, *offsets, error)


def _widen(folds: list[_Fold], rank: int | None, largest: int) -> None:
    """Add components while all that there are stay awake."""
    width = folds[0].state.width
    if width < (rank or largest) and any(fold.state.awake == width for fold in folds):
        for fold in folds:
            fold.state.resize(rank or min(largest, wider(width)))


def _make_folds(sampling: Sampling, b: Array, control: Control) -> list[_Fold]:
    size = min(math.ceil(_HELD_OUT_SHARE * len(b)), _MOST_HELD_OUT)
    count = min(math.ceil(_ENOUGH_HELD_OUT / size), len(b) // size)
    chosen = control.rng.choice(len(b), (count, size), replace=False)
    return [_Fold(sampling, b, np.sort(held), control) for held in chosen]


def _judge(folds: list[_Fold], rank: int | None) -> tuple[int, float]:
    """The least rank that does as well as any, to within what the entries can tell; its error."""
    squares = np.mean([fold.squared_errors() for fold in folds], axis=0)
    slack = max(_LEAST_GAIN, _GAIN_BY_CHANCE / sum(fold.size for fold in folds))
    found = rank or int(np.argmax(squares <= squares.min() * (1 + slack)))
    return found, math.sqrt(squares[found])


def validated_fits(
    sampling: Sampling, b: Array, rank: int | None, control: Control
) -> Iterator[tuple[Fit, float, bool]]:
    """Lower σ until the held-out error rises, then fit all the entries at the best σ.

    Yields each sweep's fit, its root mean square misfit, and whether it is the last.
    """
    folds, ladder = _make_folds(sampling, b, control), NoiseLadder(float(b.std()) or 1.0)
    while ladder.makes_progress:
        for fold in folds:
            fold.state.noise = ladder.noise
        _widen(folds, rank, sampling.shape[1])
        for _ in range(_SWEEPS_A_LEVEL):
            misfits = [fold.state.solve_with_doubt() for fold in folds]
            yield _fit(folds[0].state, rank or folds[0].state.awake), misfits[0], False
        found, error = _judge(folds, rank)
        if error < ladder.least_error:
            best_rank, best = found, folds[0].state.snapshot()
        ladder.observe(error)
    del folds
    state = Als(sampling, b, control.rng, control.threads)
    yield from _refit(state, best, best_rank, ladder.least_error)


def _refit(state: Als, start: Als, rank: int, error: float) -> Iterator[tuple[Fit, float, bool]]:
    state.adopt(start)
    state.drop_idle_offsets()
    state.resize(max(1, rank))
    misfit = math.inf
    while True:
        misfit, last = state.solve_with_doubt(), misfit
        settled = abs(last**2 - misfit**2) < (_SETTLED * state.noise) ** 2
        yield _fit(state, rank, error), misfit, settled
