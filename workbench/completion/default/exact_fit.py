"""Searches for a low-rank matrix that fits the observed entries exactly.

An exact fit with fewer degrees of freedom than there are entries does not happen by chance, so it
needs no validation on held-out entries. Each search runs alternating least squares (`als`) while it
lowers the assumed noise σ. It yields each fit with its root mean square residual (`rmse`), and ends
when it makes no more progress.
"""

import math
from collections.abc import Iterator

import numpy as np

from workbench.completion.default.als import Als
from workbench.completion.default.schedules import Annealing, WorkingRankSchedule
from workbench.completion.factorization import Fit

Search = Iterator[tuple[Fit, float]]

# Down to this residual, float32 is accurate enough, and twice as quick. With fewer entries than
# these, it would never repay the time that its kernel takes to compile.
_SINGLE_PRECISION, _MANY_ENTRIES = 2e-5, 20_000
# The ratio of neighbouring singular values that counts as a spectral gap.
_SPECTRAL_GAP = 3
# The quick search keeps σ this far above the noise level, so that spare components stay inactive.
_NOISE_MARGIN = 2
# On an undersampled matrix, momentum is multiplied by this, and one sweep in so many is preceded by
# local ones.
_UNDERSAMPLED_BOOST, _LOCAL_INTERVAL = 2.4, 4
_MOST_RESTARTS = 3  # of the rows and columns that stall such a search
_HEAVY_MOMENTUM = 0.9  # near the limit of recovery, plain sweeps crawl
# The slow search trusts a spectral gap only under this noise level, and then judges it as if the
# level were this many times higher.
_CLOSE, _CAUTION = 1e-3, 10


def quick_search(
    state: Als, rank: int | None, largest: int, is_undersampled: bool = False
) -> Search:
    """The search for a well-sampled matrix: inexact sweeps, with σ following the residual down.

    From a spectral start it also serves for an undersampled matrix, with more momentum and with
    local relaxation and restarts.
    """
    rows = len(state.rows.factor)
    schedule = WorkingRankSchedule(rank, largest, rows, state.count / rows)
    schedule.working_rank = rank or max(schedule.working_rank, min(state.working_rank, largest))
    state.resize(schedule.working_rank)
    # A state that is already exact may have a runaway row, which would overflow in float32.
    is_single = state.count > _MANY_ENTRIES and state.noise > _SINGLE_PRECISION
    state.use_precision(np.float32 if is_single else np.float64)
    sweeps, restarts = 0, range(_MOST_RESTARTS if is_undersampled else 0)
    escapes = (state.restart_locally() for _ in restarts)
    while schedule.makes_progress or next(escapes, False):
        sweeps += 1
        if is_undersampled and sweeps % _LOCAL_INTERVAL == 0:
            state.relax_locally()
        rmse = state.inexact_sweep(
            schedule.momentum * (_UNDERSAMPLED_BOOST if is_undersampled else 1)
        )
        level = _noise_level(state, rmse)
        kept = rank or _rank_at_spectral_gap(state, level)
        yield state.fit(kept), rmse
        schedule.observe(level, kept)
        state.noise = _NOISE_MARGIN * level
        if rmse < _SINGLE_PRECISION:
            state.use_precision(np.float64)
        if schedule.working_rank != state.working_rank:
            state.resize(schedule.working_rank)


def slow_search(state: Als, rank: int | None, largest: int, decay: float) -> Search:
    """The search for an undersampled matrix: exact sweeps with heavy momentum, as σ is annealed.

    σ falls by the factor `decay` in each sweep. The working rank starts at `largest`, even if the
    rank is known, and is truncated once the fit is close.
    """
    schedule = Annealing(decay)
    state.resize(largest)
    while schedule.makes_progress:
        state.exact_sweep(_HEAVY_MOMENTUM)
        rmse = math.sqrt(np.mean(state.residual() ** 2))
        level = _noise_level(state, rmse)
        schedule.observe(rmse, level)
        state.noise = schedule.noise
        kept = (
            state.working_rank
            if level >= _CLOSE
            else rank or _rank_at_spectral_gap(state, _CAUTION * level)
        )
        if kept < state.working_rank:
            state.resize(kept)
        yield state.fit(rank), rmse


def reduce_rank(state: Als, fit: Fit, rmse: float, tol: float) -> tuple[Fit, float]:
    """An exact fit of lower rank, if truncating at the widest spectral gap leads to one.

    A spurious component can sit on rows or columns with few entries, where it leaves no residual.
    """
    rank = fit.left.shape[1]
    ratios = state.singular_values[: rank - 1] / state.singular_values[1:rank]
    fewest_entries = min(np.diff(side.entries[0]).min() for side in (state.rows, state.columns))
    if fewest_entries <= 2 * rank and np.any(ratios > _SPECTRAL_GAP):
        lower = int(ratios.argmax()) + 1
        for reduced, reduced_rmse in quick_search(state, lower, lower):
            if reduced_rmse < tol:
                return reduce_rank(state, reduced, reduced_rmse, tol)
    return fit, rmse


def _noise_level(state: Als, rmse: float) -> float:
    """The noise's standard deviation, from the residual and the fit's degrees of freedom."""
    return rmse / math.sqrt(max(0.01, 1 - state.freedom_ratio(state.working_rank)))


def _rank_at_spectral_gap(state: Als, noise: float) -> int:
    """The number of components before the widest spectral gap that has only noise after it."""
    values = state.singular_values
    ratios = np.where(values[1:] < 2 * state.bulk_edge(noise), values[:-1] / values[1:], 0)
    ratios[values[:-1] < state.bulk_edge(noise)] = 0
    return int(ratios.argmax()) + 1 if np.any(ratios > _SPECTRAL_GAP) else state.working_rank
