"""The default methods for a low-rank problem."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from workbench.checks.memory import require_memory
from workbench.linalg.balanced import Fit
from workbench.linalg.measurements import Sampling
from workbench.linalg.vectors import norm
from workbench.methods.completion.als import Als
from workbench.methods.completion.exact_fit import Search, leanest, quick_search, slow_search
from workbench.methods.completion.fpca import fpca
from workbench.methods.completion.nuclear import douglas_rachford
from workbench.methods.completion.problem import Completion
from workbench.methods.completion.schedules import RidgeSchedule
from workbench.methods.completion.validated_fit import validated_fits
from workbench.methods.driver import Control, Score, Step
from workbench.methods.method import Method, method

# Up to this many entries in the whole matrix, the weighted model is solved on the dense matrix.
_DENSE_SIZE = 250_000
# Entries are plentiful when the degrees of freedom are under this share of them.
_PLENTIFUL = 0.6
# A search that stalls under this misfit has met the rounding of data stored in float32.
_ROUNDING = 1e-6
# With the rank unknown, the slow search is tried if entries times the squared rank is under this.
_SLOW_SEARCH_WORK = 3e7
# Of σ in the slow search. Where the first fails on scarce entries, the second often succeeds.
_DECAY, _SLOWER_DECAY = 0.97, 0.99
# The weighted model has no σ. This share of its ridge only sets where a dead component is held.
_NO_NOISE = 1e-7


def choose(problem: Completion) -> Method:
    sampled = isinstance(problem.operator, Sampling)
    if problem.weight and not problem.rank:
        large = sampled and math.prod(problem.shape) > _DENSE_SIZE
        return weighted_factors if large else douglas_rachford
    return factors if sampled and not problem.weight else fpca


@method(tol=1e-8, max_iter=10_000, takes=("rank",))
def factors(problem: Completion, control: Control) -> Iterator[Step]:
    """An exact fit if one can be found, and otherwise one that is validated on held-out entries.

    The objective is half the squared misfit. `tol` is the relative misfit that counts as exact.
    """
    sampling, count = problem.operator, len(problem.b)
    assert isinstance(sampling, Sampling)
    require_memory(60 * count + 80 * sum(problem.shape) * (problem.rank or 16), "completion")
    unit = norm(problem.b) / math.sqrt(count)
    b = problem.b / unit

    def step(fit: Fit, misfit: float, last: bool) -> Step:
        score = Score(count * (unit * misfit) ** 2 / 2)
        details = {"misfit": misfit, "rank": fit.left.shape[1]}
        return Step(
            replace(fit, unit=unit), score=score, details=details, end="converged" if last else None
        )

    for state, search in _searches(problem, sampling, b, control):
        for fit, misfit in search:
            if misfit < control.tol:
                break
            yield step(fit, misfit, False)
        if misfit < max(control.tol, _ROUNDING):
            if not problem.rank:
                fit, misfit = leanest(state, fit, misfit, max(control.tol, 2 * misfit))
            yield step(fit, misfit, True)
    for fit, misfit, last in validated_fits(sampling, b, problem.rank, control):
        yield step(fit, misfit, last)


def _searches(
    problem: Completion, sampling: Sampling, b: np.ndarray, control: Control
) -> Iterator[tuple[Als, Search]]:
    """The searches for an exact fit that are worth their cost, the cheapest first."""
    rank, (m, n) = problem.rank, problem.shape
    ranks = np.arange(1, n + 1)
    freedoms = ranks * (m + n - ranks) / len(b)
    plentiful, largest = int(np.sum(freedoms < _PLENTIFUL)), int(np.sum(freedoms < 1))
    if rank == n or n == 1:
        largest = n * (len(b) == m * n)  # nothing is missing, and the rank is no constraint

    def start(search: Callable[..., Search], *settings: float) -> tuple[Als, Search]:
        state = Als(sampling, b, control.rng, control.threads)
        return state, search(state, rank, *settings)

    if (rank or 1) <= plentiful:
        yield start(quick_search, plentiful)
    cheap = len(b) * (rank or largest) ** 2 < _SLOW_SEARCH_WORK
    if (rank or 1) <= largest and (cheap or (rank and freedoms[rank - 1] > _PLENTIFUL / 2)):
        yield start(slow_search, largest, _DECAY)
        if rank and freedoms[rank - 1] > _PLENTIFUL:
            yield start(slow_search, largest, _SLOWER_DECAY)


@method(tol=1e-6, max_iter=5000, stops_on_gap=True, takes=("weight",))
def weighted_factors(problem: Completion, control: Control) -> Iterator[Step]:
    """The weighted model on factors, whose ridge is the nuclear norm when they are wide enough."""
    sampling, weight = problem.operator, problem.weight
    assert isinstance(sampling, Sampling)
    assert weight is not None
    unit = norm(problem.b) / math.sqrt(len(problem.b))
    state = Als(sampling, problem.b / unit, control.rng, control.threads)
    schedule = RidgeSchedule(problem.largest_weight / unit, weight / unit, problem.shape[1])
    while True:
        if schedule.width != state.width:
            state.resize(schedule.width)
        state.noise = _NO_NOISE * schedule.ridge
        state.solve(schedule.momentum, schedule.ridge)
        yield Step(replace(state.fit(state.awake), unit=unit).to_low_rank())
        schedule.observe(state.strengths[-1])
