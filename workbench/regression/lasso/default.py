"""The default method for the lasso, at one weight or along a path.

It follows the path on a working set of columns (`path`). If that cannot reach the tolerance, an
active-set method on a QR factorization takes over. If the working set grows too large, coordinate
descent does for a sparse A, and restarted FISTA for a dense one. An operator goes straight to FISTA.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.core.driver import Control, Result, Score, Step, drive
from workbench.core.method import method
from workbench.operators.matrix import Matrix
from workbench.regression.lasso.active_set_qr import active_set
from workbench.regression.lasso.coordinate_descent import coordinate_descent
from workbench.regression.lasso.path import PathPoint, follow_path, starting_point
from workbench.regression.lasso.working_set import working_set
from workbench.splitting.ista import fista
from workbench.splitting.lasso import Lasso

# Each solve from the true residual recovers digits that the Gram matrix lost. After so many, the QR
# method takes over, provided that its dense columns have no more entries than this.
_SOLVES, _MOST_QR_ENTRIES = 4, 5 * 10**7


@method(tol=1e-8, max_iter=100_000, stops_on_gap=True)
def lasso(problem: Lasso, control: Control) -> Iterator[Step]:
    """An iteration lowers the weight or adds columns, and solves exactly on the working set."""
    matrix, b, x = problem.operator, problem.b, problem.start
    assert isinstance(matrix, Matrix)
    if (columns := working_set(matrix)) is not None:
        start = starting_point(columns, x, b - matrix.forward(x) if x.any() else b)
        yield Step(x, score=_score(problem, start))
        # A start with more nonzeros than rows, or worse than zero, would only be in the way.
        if np.count_nonzero(x) > len(b) or start.objective(problem.weight) > b @ b / 2:
            start = starting_point(columns, np.zeros(len(x)), b)
        x = start.x
        for _ in range(_SOLVES):
            for point in follow_path(columns, b, np.array([problem.weight]), control.tol, start):
                yield Step(point.x, score=_score(problem, point))
                x, start = point.x, point
            if columns.has_overflowed:
                break
        is_small = len(b) * np.count_nonzero(x) <= _MOST_QR_ENTRIES
        if control.tol and is_small and not columns.has_overflowed:
            yield from active_set(problem, matrix, x)
        if not matrix.is_dense:
            yield from coordinate_descent(problem, matrix, x)
    yield from fista.algorithm(replace(problem, start=x), control, restart=True)


def along_path(problem: Lasso, weights: Array, control: Control) -> Iterator[Result[Array]]:
    """A result for each decreasing weight. `lasso` goes on from any whose gap is too large."""
    assert isinstance(problem.operator, Matrix)
    x, points = problem.start, iter(list[PathPoint]())
    if (columns := working_set(problem.operator)) is not None:
        start = starting_point(columns, x, problem.b)
        points = follow_path(columns, problem.b, weights, control.tol, start)

    def steps(own: Lasso, x: Array) -> Iterator[Step]:
        for point in points:
            x = point.x
            if point.is_solution:
                yield Step(x, score=_score(own, point))
                break
        yield from lasso.algorithm(replace(own, start=x.copy()), control)

    for own in map(problem.at, weights.tolist()):
        result: Result[Array] = drive(steps(own, x), control, own.score)
        x = result.x
        yield result


def _score(problem: Lasso, point: PathPoint) -> Score:
    score = problem.certify(point.x, point.residual, float(np.abs(point.correlations).max()))
    return problem.guarded(score, point.x, point.correlations)
