"""Fitting entries that no matrix of low rank matches, with the noise level chosen on held-out ones."""

import math
from collections.abc import Iterator
from copy import copy

import numpy as np

from workbench.kernels.arrays import Array
from workbench.linalg.balanced import Fit
from workbench.linalg.measurements import Sampling
from workbench.methods.alternation import Alternation
from workbench.methods.driver import Control

_HELD_OUT_SHARE, _MOST_HELD_OUT = 0.1, 100_000
# Small problems hold out several tenths in turn, until about this many entries have been.
_ENOUGH_HELD_OUT = 1000
_DECAY, _SWEEPS_A_LEVEL, _LEVELS_PAST_THE_BEST = 0.85, 5, 2
_FIRST_WIDTH = 7  # with the offsets' column, a whole register
# The last fit has settled when a sweep moves it by this share of the noise.
_SETTLED = 2e-3


class _Fold:
    """A fit to all the entries but some."""

    def __init__(self, sampling: Sampling, b: Array, held: Array, control: Control) -> None:
        kept = np.ones(len(b), bool)
        kept[held] = False
        starts = np.append(0, np.cumsum(kept))[sampling.starts]
        training = Sampling(starts, sampling.columns[kept], sampling.shape)
        self.state = Alternation(training, b[kept], control.rng, control.threads)
        self.state.mean = float(b[kept].mean())
        self._rows = np.searchsorted(sampling.starts, held, side="right") - 1
        self._columns, self._truth = sampling.columns[held], b[held]

    def errors(self) -> Array:
        rows, columns = self.state.rows, self.state.columns
        products = np.einsum("ij,ij->i", rows.factor[self._rows], columns.factor[self._columns])
        offsets = self.state.mean + rows.offsets[self._rows] + columns.offsets[self._columns]
        return np.asarray(products + offsets - self._truth)


def _fit(state: Alternation, rank: int | None, error: float | None = None) -> Fit:
    product = state.fit(rank or state.awake)
    return Fit(
        product.left, product.right, state.rows.offsets, state.columns.offsets + state.mean, error
    )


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
    largest = rank or sampling.shape[1]
    noise, least, since_best = float(b.std()) or 1.0, math.inf, 0
    while since_best < _LEVELS_PAST_THE_BEST and noise > 1e-12:
        for state in (fold.state for fold in folds):
            state.noise = noise
            if state.awake == state.width < largest:
                state.resize(
                    rank
                    or min(
                        largest,
                        state.width + max(8, state.width // 16 * 8)
                        if state.width
                        else _FIRST_WIDTH,
                    )
                )
        for _ in range(_SWEEPS_A_LEVEL):
            misfits = [fold.state.solve_with_doubt() for fold in folds]
            yield _fit(folds[0].state, rank), misfits[0], False
        error = math.sqrt(np.mean([fold.errors() ** 2 for fold in folds]))
        # A level under half the error is past where any signal can hide, so a tie counts as a rise.
        since_best = (
            0
            if error < 0.999 * least or (error < 1.01 * least and noise > error / 2)
            else since_best + 1
        )
        if error < least:
            least, best = error, copy(folds[0].state)
            best.rows, best.columns = copy(best.rows), copy(best.columns)
        noise = min(_DECAY * noise, 1.2 * error)

    del folds
    state = Alternation(sampling, b, control.rng, control.threads)
    state.adopt(best)
    last = math.inf
    while True:
        misfit = state.solve_with_doubt()
        yield (
            _fit(state, rank, least),
            misfit,
            abs(last**2 - misfit**2) < (_SETTLED * 5 * state.noise) ** 2,
        )
        last = misfit
