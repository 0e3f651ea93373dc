"""A GLM's path at decreasing weights, by proximal Newton on working sets.

As in the lasso's path, a column joins the set when its correlation, extrapolated to the next
weights, exceeds them. One pass over A then gives the gaps of a whole batch of weights, and finds
any column that was missed.
"""

import math
import sys
from collections.abc import Iterator

import numpy as np

from workbench.arrays import EPSILON, Array, Indices
from workbench.core.driver import Control, Step
from workbench.jit.threads import kernel_threads
from workbench.regression.glm.newton import Newton
from workbench.regression.glm.problem import Glm, Point
from workbench.regression.glm.working_set import WorkingColumns
from workbench.regression.lasso.path import BatchSchedule, extrapolated_correlations, likeliest

# The KKT conditions are met to `tol` over this, since the gap adds up several errors.
_TOL_DIVISOR = 2
# A start is extrapolated over at most this many times the interval between the last two weights.
_MOST_EXTRAPOLATION = 1.5
# A run ends when so many solves in a row have lowered neither its gap nor its objective.
_STALLED = 3


def follow_path(
    problem: Glm, weights: Array, tol: float, start: Point
) -> Iterator[tuple[Point, bool]]:
    """The points along the path, each with whether it is the answer for the next of the weights.

    The others are at intermediate weights, or miss a column. The caller checks each answer's gap.
    """
    before, last, schedule = start, start, BatchSchedule(weights)
    tol = max(tol / _TOL_DIVISOR, EPSILON)
    missed: Indices = np.empty(0, np.intp)
    kept = missed
    while len(schedule.remaining):
        batch = schedule.batch(last.weight)
        active = last.chosen[last.x != 0]
        entering = _entering_columns(problem, before, last, batch[-1], active, missed)
        chosen = np.unique(np.concatenate([active, entering, kept]))
        points = _solve_batch(problem, chosen, batch.tolist(), tol, before, last)
        schedule.observe(len(entering), int(np.count_nonzero(points[-1].x)))
        for point in points:
            violates = np.abs(point.correlations) > problem.penalty(point.weight).l1 * (1 + tol)
            violates[chosen] = False
            missed = np.flatnonzero(violates)
            is_answer = point.weight == schedule.remaining[0] and not len(missed)
            before, last = last if point.weight < last.weight else before, point
            yield point, is_answer
            # Until a weight is solved its set only grows, so the search cannot cycle.
            kept = chosen if len(missed) else missed
            if not is_answer:
                break
            schedule.advance()


def at_weight(problem: Glm, weight: float, control: Control, start: Point) -> Iterator[Step]:
    """The method for one weight. An iteration lowers the weight or adds columns, and solves."""
    least_gap, least_objective, idle_solves, tol = math.inf, math.inf, 0, control.tol
    while True:
        for point, is_answer in follow_path(problem, np.array([weight]), tol, start):
            score = problem.score(point, weight)
            if is_answer:
                gap = score.gap or 0.0
                is_better = gap < least_gap or score.objective < least_objective
                least_gap, least_objective = (
                    min(least_gap, gap),
                    min(least_objective, score.objective),
                )
                idle_solves = 0 if is_better else idle_solves + 1
            is_stalled = idle_solves >= _STALLED and control.tol > 0
            yield Step(point, score=score, end="max_iter" if is_stalled else None)
        start, tol = point, tol / 10


def _entering_columns(
    problem: Glm, before: Point, last: Point, weight: float, active: Indices, missed: Indices
) -> Indices:
    """The inactive columns that are likeliest to be active at this weight."""
    if not problem.l1_ratio:
        return np.setdiff1d(np.flatnonzero(problem.columns.penalized), active)
    threshold = problem.penalty(weight).l1
    expected = extrapolated_correlations(before, last, weight)
    expected[missed] = 2 * threshold + np.abs(last.correlations[missed])
    expected[active] = 0
    return likeliest(expected, threshold, len(active))


def _solve_batch(
    problem: Glm, chosen: Indices, weights: list[float], tol: float, before: Point, last: Point
) -> list[Point]:
    with kernel_threads() as threads, np.errstate(over="ignore", invalid="ignore"):
        columns = WorkingColumns(problem.columns, chosen, threads)
        newton = Newton(problem, columns, tol)
        trail = [(point.weight, _restricted(point, chosen)) for point in (before, last)]
        objective = max(last.loss + problem.penalty(weights[-1]).value(last.x), sys.float_info.min)
        for weight in weights:
            guess = _extrapolated(*trail[-2], *trail[-1], weight, columns.free_count)
            trail.append((weight, newton.minimise(guess, problem.penalty(weight), objective)))
        solutions = np.array([z for _, z in trail[2:]])
        fitted = np.array([columns.forward(z) for z in solutions])
        return problem.points(weights, chosen, solutions, fitted, threads)


def _restricted(point: Point, chosen: Indices) -> Array:
    """The point's free coefficients, and then those of the chosen columns."""
    x = np.zeros(len(point.correlations))
    x[point.chosen] = point.x
    return np.append(point.free, x[chosen])


def _extrapolated(
    earlier_weight: float, earlier: Array, last_weight: float, last: Array, weight: float, free: int
) -> Array:
    """A start that is linear in the logarithm of the weight. No coefficient passes through zero."""
    if not earlier_weight > last_weight > weight:
        return last
    factor = math.log(last_weight / weight) / math.log(earlier_weight / last_weight)
    if factor > _MOST_EXTRAPOLATION:
        return last
    z = last + factor * (last - earlier)
    z[free:][z[free:] * last[free:] <= 0] = 0
    return z
