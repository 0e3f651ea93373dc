"""Fitting entries that no matrix of low rank matches, regularised on held-out ones."""

import math
from collections.abc import Iterator
from copy import copy

import numpy as np

from workbench.kernels.arrays import Array
from workbench.linalg.balanced import Fit
from workbench.linalg.measurements import Sampling
from workbench.methods.completion.als import Als
from workbench.methods.driver import Control

_HELD_OUT_SHARE, _MOST_HELD_OUT = 0.1, 100_000
# Small problems hold out several tenths in turn, until about this many entries have been.
_ENOUGH_HELD_OUT = 1000
_DECAY, _SWEEPS_A_LEVEL, _LEVELS_PAST_THE_BEST = 0.85, 5, 2
_FIRST_WIDTH = 7  # with the offsets' column, a whole register
# The last fit has settled when a sweep moves it by this share of the noise.
_SETTLED = 1e-2


class _Fold:
    """A fit to all the entries but some."""

    def __init__(self, sampling: Sampling, b: Array, held: Array, control: Control) -> None:
        kept = np.ones(len(b), bool)
        kept[held] = False
        starts = np.append(0, np.cumsum(kept))[sampling.starts]
        training = Sampling(starts, sampling.columns[kept], sampling.shape)
        self.state = Als(training, b[kept], control.rng, control.threads)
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
        wider = width + 8 * max(1, width // 16) if width else _FIRST_WIDTH
        for fold in folds:
            fold.state.resize(rank or min(largest, wider))


def validated_fits(
    sampling: Sampling, b: Array, rank: int | None, control: Control
) -> Iterator[tuple[Fit, float, bool]]:
    """Lower σ until the held-out error rises, then fit all the entries at the best σ.

    Yields each sweep's fit, its root mean square misfit, and whether it is the last.
    """
    size = min(math.ceil(_HELD_OUT_SHARE * len(b)), _MOST_HELD_OUT)
    count = min(math.ceil(_ENOUGH_HELD_OUT / size), len(b) // size)
    chosen = control.rng.choice(len(b), (count, size), replace=False)
    folds = [_Fold(sampling, b, np.sort(held), control) for held in chosen]
    noise, least, since_best = float(b.std()) or 1.0, math.inf, 0
    while since_best < _LEVELS_PAST_THE_BEST and noise > 1e-12:
        for fold in folds:
            fold.state.noise = noise
        _widen(folds, rank, sampling.shape[1])
        for _ in range(_SWEEPS_A_LEVEL):
            misfits = [fold.state.solve_with_doubt() for fold in folds]
            yield _fit(folds[0].state, rank or folds[0].state.awake), misfits[0], False
        squares = np.mean([fold.squared_errors() for fold in folds], axis=0)
        # The least rank that does as well as any, to within what so many entries can tell.
        enough = squares <= squares.min() * (1 + max(1e-4, 4 / chosen.size))
        found = rank or int(enough.argmax())
        error = math.sqrt(squares[found])
        # While σ is over half the error, signal may still hide under it, so a tie is no rise.
        promising = error < 0.999 * least or (error < 1.01 * least and noise > error / 2)
        since_best = 0 if promising else since_best + 1
        if error < least:
            least, best_rank, best = error, found, copy(folds[0].state)
            best.rows, best.columns = copy(best.rows), copy(best.columns)
        noise = min(_DECAY * noise, 1.2 * error)

    del folds
    state = Als(sampling, b, control.rng, control.threads)
    state.adopt(best)
    state.drop_idle_offsets()
    state.resize(max(1, best_rank))
    misfit = math.inf
    while True:
        misfit, last = state.solve_with_doubt(), misfit
        settled = abs(last**2 - misfit**2) < (_SETTLED * state.noise) ** 2
        yield _fit(state, best_rank, least), misfit, settled
