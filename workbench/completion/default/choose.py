"""The choice of a default method, and the two defaults that run on sampled entries.

Without a weight, completion has two stages. It first searches for a low-rank matrix that fits the
entries exactly (`exact_fit`). If none is found, it treats the entries as noisy, and fits a Bayesian
factorisation that is regularised on held-out entries (`validated_fit`).

With a weight or a noise bound, the model is convex. It is solved by Douglas–Rachford splitting if it
is small, and otherwise by alternating least squares. General measurements go to `gauss_newton`.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

import numpy as np

from workbench.checks import footprints
from workbench.checks.memory import require_memory
from workbench.completion.default.als import Als
from workbench.completion.default.equilibration import Equilibrated
from workbench.completion.default.exact_fit import Search, quick_search, reduce_rank, slow_search
from workbench.completion.default.gauss_newton import growing_factors
from workbench.completion.default.pareto import BoundedFit
from workbench.completion.default.schedules import RidgeSchedule
from workbench.completion.default.spectral_init import spectral_start
from workbench.completion.default.standardize import StandardizedTable, row_of_each
from workbench.completion.default.validated_fit import validated_fits
from workbench.completion.factorization import Fit
from workbench.completion.problem import Completion
from workbench.completion.published.douglas_rachford import douglas_rachford
from workbench.completion.published.fpca import fpca
from workbench.core.driver import Control, Score, Step
from workbench.core.method import Method, method
from workbench.linalg.vectors import norm
from workbench.operators.sampling import Sampling

# Up to this many entries in the whole matrix, the weighted model is solved on the dense matrix.
_DENSE_SIZE = 250_000
# A rank is well sampled when its degrees of freedom are under this share of the entries.
_WELL_SAMPLED = 0.6
# A search that stalls under this relative residual has met the rounding of data stored in float32.
_ROUNDING = 1e-6
# With the rank unknown, the slow search is tried if entries times the squared rank is under this.
_SLOW_SEARCH_WORK = 3e7
_DECAY = 0.97  # the factor by which σ falls in each sweep of the slow search
# A table with this many rows for each column, whose rank is known to be high, is most likely noisy.
# So σ falls fast, to end the search early.
_TALL, _FAST_DECAY = 4, 0.8
# Up to this many entries, every search is cheap, and none is skipped or hurried.
_FEW_ENTRIES = 200
# A spectral start is used from this many columns on, if the mean row has fewer entries than this.
_LARGE, _SHORT_ROW = 2000, 30
# Past this |mean| / standard deviation in a column, the shifted columns are searched first.
_HUGE_OFFSET = 1e3
# So many entries, of which a sample has so few distinct values, are most likely ratings. An exact fit
# is then sought only once the held-out error is under this share of the columns' scale.
_MANY_RATINGS, _SAMPLE, _GRADES, _PREDICTABLE = 50_000, 1000, 20, 0.5
# The weighted model has no σ. This share of its ridge only sets where inactive components are held.
_NO_NOISE = 1e-7


def choose(problem: Completion) -> Method:
    """The method that "auto" stands for on this problem."""
    sampled = isinstance(problem.operator, Sampling)
    if problem.noise is not None or (problem.weight and not problem.rank):
        large = sampled and math.prod(problem.shape) > _DENSE_SIZE
        return weighted_factors if large else douglas_rachford
    if problem.weight:
        return fpca
    return default_completion if sampled else growing_factors


@method(tol=1e-8, max_iter=10_000, takes=("rank",))
def default_completion(problem: Completion, control: Control) -> Iterator[Step]:
    """An exact fit if one can be found, and otherwise one that is validated on held-out entries.

    The objective is half the sum of squared residuals. `tol` is the relative residual that counts
    as exact.
    """
    sampling, count = problem.operator, len(problem.b)
    assert isinstance(sampling, Sampling)
    require_memory(footprints.completion(*problem.shape, count, problem.rank), "completion")
    b, searches = problem.b, _exact_steps(problem, sampling, control)
    if count < _MANY_RATINGS or len(np.unique(b[:: count // _SAMPLE])) > _GRADES:
        yield from searches
    if problem.transposed:
        sampling, order = sampling.transposition
        b = b[order]
    table = StandardizedTable.of(sampling, b)
    total = norm(table.scales[sampling.columns] * table.row_scales[row_of_each(sampling)]) ** 2
    predictable = _PREDICTABLE * math.sqrt(total / count)
    for fit, rmse, unsettled in validated_fits(table, problem.rank, control):
        if fit.held_out_error is not None and fit.held_out_error < predictable:
            yield from searches  # unless they have been made
        fit = fit.transposed() if problem.transposed else fit
        squares = _squared_residual(problem, fit) if unsettled < control.tol else total * rmse**2
        yield _step(fit, rmse, squares, unsettled)


def _squared_residual(problem: Completion, fit: Fit) -> float:
    """The sum of squared residuals in the user's units, without the outliers.

    Only the last step pays for this. Earlier steps estimate it from the standardised residual.
    """
    sampling = problem.operator
    assert isinstance(sampling, Sampling)
    rows, columns = row_of_each(sampling), sampling.columns
    residual = sampling.forward(fit.to_low_rank()) - problem.b
    if fit.row_offsets is not None and fit.column_offsets is not None:
        residual += fit.row_offsets[rows] + fit.column_offsets[columns]
    if fit.outliers is not None and len(fit.outliers[0]):
        positions = fit.outliers[::-1] if problem.transposed else fit.outliers
        flat = np.ravel_multi_index(positions, problem.shape)
        residual[np.searchsorted(sampling.places, flat)] = 0
    return norm(residual) ** 2


def _step(fit: Fit, rmse: float, squares: float, criterion: float) -> Step:
    details = {"misfit": rmse, "rank": fit.left.shape[1]}
    return Step(fit, criterion, score=Score(squares / 2), details=details)


def _exact_steps(problem: Completion, sampling: Sampling, control: Control) -> Iterator[Step]:
    """The steps of each search in turn. The driver stops at the first that is an exact fit."""
    if not problem.may_be_exact:
        return
    plain = Equilibrated(sampling, problem.b, problem.transposed)

    def shifted() -> Equilibrated:
        signs = control.rng.choice([-1, 1], problem.shape[not problem.transposed])
        return Equilibrated(sampling, problem.b, problem.transposed, signs)

    first = shifted() if plain.largest_offset > _HUGE_OFFSET else plain
    was_unidentifiable = yield from _search(problem, first, control)
    if first is not plain:
        plain.total = first.total  # or the offsets would look like a divergence
        yield from _search(problem, plain, control, is_thorough=False)
    elif was_unidentifiable:
        yield from _search(problem, shifted(), control)


def _search(
    problem: Completion, entries: Equilibrated, control: Control, is_thorough: bool = True
) -> Generator[Step, None, bool]:
    """Yield the searches' steps. Returns whether they found an exact but unidentifiable fit."""
    tol, threads = control.tol, control.threads

    def step(fit: Fit, rmse: float, criterion: float = math.inf) -> Step:
        return _step(entries.restore(fit), rmse, entries.total * rmse**2, criterion)

    for state, search in _searches(problem, entries, control, is_thorough):
        for fit, rmse in search:
            if is_exact := rmse < tol and entries.matches(fit, tol, threads):
                break
            yield step(fit, rmse)
        loose_tol = max(tol, _ROUNDING)
        if is_exact or (rmse < loose_tol and entries.matches(fit, loose_tol, threads)):
            rounding = 0.0 if is_exact else 2 * rmse
            if not problem.rank:
                reduced, reduced_rmse = reduce_rank(state, fit, rmse, max(tol, rounding))
                if reduced is not fit and entries.matches(reduced, loose_tol, threads):
                    fit, rmse = reduced, reduced_rmse
            if not entries.is_identifiable(fit):
                return True
            # The criterion is the residual that the data's rounding does not explain.
            yield replace(step(fit, rmse, max(0.0, rmse - rounding)), end="max_iter")
    return False


def _searches(
    problem: Completion, entries: Equilibrated, control: Control, is_thorough: bool
) -> Iterator[tuple[Als, Search]]:
    """The searches for an exact fit that are worth their cost, the cheapest first."""
    rank, (m, n), b = problem.rank, problem.shape, entries.b
    ranks = np.arange(1, n + 1)
    ratios = ranks * (m + n - ranks) / len(b)  # degrees of freedom for each entry
    well_sampled = int(np.sum(ratios < _WELL_SAMPLED))
    largest = int(np.sum(ratios < 1))
    if rank == n or n == 1:
        largest = n * (len(b) == m * n)  # nothing is missing, and the rank is no constraint
    least_rank = entries.least_rank(control.tol)
    if least_rank > (rank or largest) or not b.any():
        return

    def start(search: Callable[..., Search], *settings: float) -> tuple[Als, Search]:
        state = Als(entries.sampling, b, control.rng, control.threads)
        return state, search(state, rank, *settings)

    if (rank or least_rank) <= well_sampled:
        if n >= _LARGE and len(b) < _SHORT_ROW * m:
            state = Als(entries.sampling, b, control.rng, control.threads)
            state.start_from(spectral_start(entries.sampling, b, rank, well_sampled, control))
            yield state, quick_search(state, rank, well_sampled, is_undersampled=True)
        yield start(quick_search, well_sampled)
    if not is_thorough and len(b) > _FEW_ENTRIES:
        return
    cheap = len(b) * (rank or largest) ** 2 < _SLOW_SEARCH_WORK
    if (rank or 1) <= largest and (cheap or (rank and ratios[rank - 1] > _WELL_SAMPLED / 2)):
        is_tall = m >= _TALL * n and len(b) > _FEW_ENTRIES
        is_unlikely = not rank and least_rank > well_sampled and is_tall
        yield start(slow_search, rank or largest, _FAST_DECAY if is_unlikely else _DECAY)
        # Spare components lead out of local minima, so knowing the rank must not forbid them.
        if rank and ratios[rank - 1] > _WELL_SAMPLED / (3 if cheap else 1):
            for spare in (2, 1) if ratios[rank - 1] > _WELL_SAMPLED else (1,):
                yield start(slow_search, min(n, rank + spare), _DECAY)


@method(tol=1e-6, max_iter=5000, stops_on_gap=True, takes=("weight", "noise", "x0"))
def weighted_factors(problem: Completion, control: Control) -> Iterator[Step]:
    """Nuclear-norm regularised least squares, by alternating ridge regressions on X = UVᵀ.

    The nuclear norm of X is the minimum of ½(‖U‖² + ‖V‖²) over its factorisations. So the two
    problems agree once the working rank exceeds the solution's rank.

    Under a noise bound the solution is that at some weight, which is sought as the sweeps go on.
    """
    sampling = problem.operator
    assert isinstance(sampling, Sampling)
    search = None if problem.noise is None else BoundedFit(problem, problem.noise, control)
    weight = search.weight if search else problem.weight
    assert weight is not None
    unit = norm(problem.b) / math.sqrt(len(problem.b))
    state = Als(sampling, problem.b / unit, control.rng, control.threads)
    schedule = RidgeSchedule(problem.largest_weight / unit, weight / unit, problem.shape[1])
    if problem.start is not None and len(problem.start.singular_values):
        _, values, right = problem.start.svd()
        state.noise = _NO_NOISE * weight / unit
        state.start_from(right * np.sqrt(values / unit), weight / unit)
        schedule.resume(len(values))
    while True:
        if schedule.working_rank != state.working_rank:
            state.resize(schedule.working_rank)
        state.noise = _NO_NOISE * schedule.ridge
        state.exact_sweep(schedule.momentum, schedule.ridge)
        x = replace(state.fit(state.active_rank), unit=unit).to_low_rank()
        if search is None:
            yield Step(x)
        else:
            yield search.step(x, is_at_weight=schedule.ridge == search.weight / unit)
            schedule.aim(search.weight / unit)
        schedule.observe(state.singular_values[-1])
