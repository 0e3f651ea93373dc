"""The lasso's path at decreasing weights, solved exactly on a working set of columns.

Column j joins the set when its correlation with the residual, |aⱼᵀr|, extrapolated to the next
weight, exceeds that weight. This is a variant of the strong rule (Tibshirani et al., 2012). The
set's Gram matrix and its Cholesky factor are kept from one weight to the next. One pass over A
checks the optimality (KKT) conditions at a whole batch of weights, and finds any missed column.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from workbench.arrays import Array, Indices
from workbench.jit.simd import WIDTH
from workbench.jit.threads import kernel_threads
from workbench.linalg.vectors import dot
from workbench.regression.lasso.working_set import MOST_COLUMNS, WorkingSet

# A batch goes down to this fraction of the last weight. Extrapolation is reliable that far.
_BATCH_RATIO = 0.7
# A more distant weight is approached through intermediate ones at this ratio, where a missed column
# does no harm. The strides are longer while few columns are active, and longer still while none
# enters.
_STRIDE, _EARLY_STRIDE, _LONGEST_STRIDE = 0.6, 0.3, 1e-3
# So many columns may enter at once, or as many as are active if that is more.
_FEWEST_COLUMNS = 64
# The set is solved to `tol` over this, since the gap adds up the errors of all its coordinates.
_TOL_DIVISOR = 20
# A full set drops its inactive columns, unless it would at once be this full again.
_CROWDED = 0.9


class PathPoint(NamedTuple):
    """The coefficients at a weight, their residual r = b − Ax, and the correlations Aᵀr."""

    weight: float
    x: Array
    residual: Array
    correlations: Array
    is_solution: bool = False  # its weight was asked for, and no column violates the KKT conditions

    def objective(self, weight: float) -> float:
        return weight * float(np.abs(self.x).sum()) + dot(self.residual, self.residual) / 2


class BatchSchedule:
    """Which weights to solve for next."""

    def __init__(self, weights: Array) -> None:
        self.remaining, self._stride = weights, _EARLY_STRIDE

    def batch(self, current: float) -> Array:
        """The next few weights, or an intermediate one if they are too far below `current`."""
        first = self.remaining[:WIDTH]
        if first[0] >= _BATCH_RATIO * current:
            return np.asarray(first[first >= _BATCH_RATIO * current])
        log_ratio = math.log(first[0]) - math.log(current)
        strides = math.ceil(log_ratio / math.log(self._stride))
        return first[:1] if strides <= 1 else np.array([current * math.exp(log_ratio / strides)])

    def observe(self, entered: int, active: int) -> None:
        usual = _EARLY_STRIDE if active < _FEWEST_COLUMNS else _STRIDE
        self._stride = usual if entered else max(self._stride**2, _LONGEST_STRIDE)

    def advance(self) -> None:
        self.remaining = self.remaining[1:]


class Correlated(Protocol):
    """A point on any path that has correlations."""

    @property
    def weight(self) -> float: ...
    @property
    def correlations(self) -> Array: ...


def extrapolated_correlations(before: Correlated, last: Correlated, weight: float) -> Array:
    """The absolute correlations at a lower weight, by linear extrapolation from two points."""
    if before.weight <= last.weight:
        return np.abs(last.correlations)
    factor = (last.weight - weight) / (before.weight - last.weight)
    return np.asarray(
        np.abs(last.correlations + factor * (last.correlations - before.correlations))
    )


def likeliest(expected: Array, threshold: float, active: int) -> Indices:
    """The columns that are expected to exceed the threshold, or the best of them if they are many."""
    new, most = np.flatnonzero(expected > threshold), max(_FEWEST_COLUMNS, active)
    return new[np.argpartition(-expected[new], most)[:most]] if len(new) > most else new


def follow_path(
    columns: WorkingSet, b: Array, weights: Array, tol: float, start: PathPoint
) -> Iterator[PathPoint]:
    """The points along the path, among them a solution for each of the decreasing weights.

    It ends early if the set grows too large, or if rounding has ruined the Gram matrix. The caller
    must check each solution's duality gap.
    """
    before, last, count = start, start, len(start.x)
    schedule = BatchSchedule(weights)
    while len(schedule.remaining):
        if _takes_all(len(b), count, len(columns.chosen)):
            batch, expected = schedule.remaining[:WIDTH], np.full(count, np.inf)
        else:
            batch = schedule.batch(last.weight)
            expected = extrapolated_correlations(before, last, batch[-1])
        if (new := _entering_columns(columns, last.x != 0, expected, batch[-1])) is None:
            return
        with kernel_threads() as threads, np.errstate(over="ignore", invalid="ignore"):
            columns.add(new, threads)
            solutions = columns.solve(last.x, last.correlations, batch, tol / _TOL_DIVISOR)
            residuals = b - columns.fitted_values(solutions, threads)
            correlations = columns.correlations(residuals, threads)
            objectives = batch * np.abs(solutions).sum(axis=1) + (residuals**2).sum(axis=1) / 2
            if not objectives.max() <= 2 * last.objective(batch[0]):
                return
        sizes = np.abs(correlations)
        sizes[:, columns.chosen] = 0
        before, misses = last, sizes.max(axis=1) > batch * (1 + tol / _TOL_DIVISOR)
        schedule.observe(len(new) + misses.sum(), int(np.count_nonzero(solutions[-1])))
        for k, weight in enumerate(batch.tolist()):
            x = np.zeros(count)
            x[columns.chosen] = solutions[k]
            is_solution = weight == schedule.remaining[0] and not misses[k]
            yield (last := PathPoint(weight, x, residuals[k], correlations[k], is_solution))
            if not is_solution:
                break
            schedule.advance()


def _takes_all(rows: int, count: int, chosen: int) -> bool:
    """Once half of a tall matrix is in the set, all of it enters, and screening ends."""
    return count <= min(rows, MOST_COLUMNS, max(_FEWEST_COLUMNS, 2 * chosen))


def starting_point(columns: WorkingSet, x: Array, residual: Array) -> PathPoint:
    """The point at x. Its weight is ‖Aᵀr‖∞, the least at which the residual is dual feasible."""
    with kernel_threads() as threads:
        correlations = columns.correlations(residual[None], threads)[0]
    return PathPoint(float(np.abs(correlations).max()), x, residual, correlations)


def _entering_columns(
    columns: WorkingSet, active: Array, expected: Array, weight: float
) -> Indices | None:
    """The columns to add to the set, which is emptied if they need its room. None if it overflows.

    Active columns always enter, as do those whose `expected` correlation is infinite.
    """
    outside = np.ones(len(expected), bool)
    outside[columns.chosen] = False
    room = max(int(active.sum()), int(np.isinf(expected).sum()))
    new = likeliest(np.where(outside & ~active, expected, 0), weight, room)
    new = np.union1d(new, np.flatnonzero(outside & active))
    if len(columns.chosen) + len(new) <= MOST_COLUMNS:
        return new
    new = np.union1d(new, np.flatnonzero(~outside & (active | (expected > weight))))
    if len(new) > _CROWDED * MOST_COLUMNS:
        columns.has_overflowed = True
        return None
    columns.clear()
    return new
