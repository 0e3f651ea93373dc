"""Looking for a matrix of low rank that fits the entries exactly.

A fit with fewer degrees of freedom than there are entries does not happen by chance, so one that
is found needs no held-out check. Each search yields its fits with their root mean square misfit,
and ends when it makes no more progress.
"""

import math
from collections.abc import Iterator

import numpy as np

from workbench.linalg.balanced import Fit
from workbench.methods.completion.als import Als

Search = Iterator[tuple[Fit, float]]

_FIRST_WIDTH = 16
# Down to this misfit, float32 is accurate enough, and twice as quick.
_SINGLE_PRECISION = 2e-5
# The ratio of neighbouring singular values that counts as the end of the rank.
_GAP = 3


def quick_search(state: Als, rank: int | None, largest: int) -> Search:
    """For plentiful entries: rough sweeps, with σ following the misfit down.

    Without a rank, the width grows while that helps, and is cut at a gap in the spectrum.
    """
    # Spare components are harmless only while a row has far more entries than there are components.
    roomy = max(1, int(state.entries_in_a_row / 6))
    state.resize(rank or min(_FIRST_WIDTH, roomy, largest))
    state.use_precision(np.float32)
    patience = 3 + int(math.log(len(state.rows.factor)))  # a random start needs about log n sweeps
    levels, age, level_at_growth = [1.0], 0, 1.0
    while len(levels) <= patience or levels[-1] < 0.9 * levels[-1 - patience]:
        misfit = state.refine(0.25 if age > 1 else 0.0)
        levels.append(_noise_level(state, misfit))
        kept = rank or _rank_at_gap(state, levels[-1])
        yield state.fit(kept), misfit
        state.noise, age = 2 * levels[-1], age + 1
        if misfit < _SINGLE_PRECISION and state.rows.factor.dtype != float:
            state.use_precision(np.float64)
        if rank or age < 2:
            continue
        has_room = state.width <= roomy > 4
        stalled = levels[-1] > (0.4 if has_room and levels[-1] > 0.3 else 0.9) * levels[-3]
        if kept < state.width:
            state.resize(kept)
            age = 0
        elif stalled and levels[-1] < 0.98 * level_at_growth and state.width < largest:
            added = state.width if has_room else 1 + state.width // 8
            state.resize(min(largest, state.width + added))
            age, level_at_growth = 0, levels[-1]


def leanest(state: Als, fit: Fit, misfit: float, tol: float) -> tuple[Fit, float]:
    """An exact fit of lower rank than this one, if cutting it at its widest gap leads to one.

    A spare component can live on rows or columns with few entries, where no misfit betrays it.
    """
    rank = fit.left.shape[1]
    ratios = state.strengths[: rank - 1] / state.strengths[1:rank]
    shortest = min(np.diff(side.entries[0]).min() for side in (state.rows, state.columns))
    if shortest <= 2 * rank and np.any(ratios > _GAP):
        lower = int(ratios.argmax()) + 1
        for leaner, its_misfit in quick_search(state, lower, lower):
            if its_misfit < tol:
                return leanest(state, leaner, its_misfit, tol)
    return fit, misfit


def _noise_level(state: Als, misfit: float) -> float:
    """The noise that would leave this misfit, once the fit has absorbed its share."""
    return misfit / math.sqrt(max(0.01, 1 - state.freedom(state.width)))


def _rank_at_gap(state: Als, noise: float) -> int:
    """The components before the widest gap that has only what the misfit could fake after it."""
    values = state.strengths
    ratios = np.where(values[1:] < 2 * state.edge(noise), values[:-1] / values[1:], 0)
    ratios[values[:-1] < state.edge(noise)] = 0
    return int(ratios.argmax()) + 1 if np.any(ratios > _GAP) else state.width


def slow_search(state: Als, rank: int | None, largest: int, decay: float) -> Search:
    """For scarce entries: exact sweeps with much momentum, while σ falls by `decay` each time."""
    state.resize(rank or largest)
    misfits = [1.0]
    # Once σ is far under the misfit, the penalty no longer guides, and only progress counts.
    while (
        state.noise > misfits[-1] / 100 or misfits[-1] < 0.8 * misfits[max(0, len(misfits) - 100)]
    ):
        state.solve(momentum=0.9)
        misfits.append(math.sqrt(np.mean(state.misfit() ** 2)))
        level = _noise_level(state, misfits[-1])
        state.noise = max(1e-15, min(decay * state.noise, max(3 * level, state.noise / 2)))
        if not rank and level < 1e-3 and (kept := _rank_at_gap(state, 10 * level)) < state.width:
            state.resize(kept)
        yield state.fit(), misfits[-1]
