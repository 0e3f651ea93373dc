"""The default for general measurements: Riemannian Gauss–Newton with an increasing rank.

At X = U diag(s) Vᵀ, a step minimises the residual over the tangent space {UAᵀ + BVᵀ} of the
matrices of that rank, by LSMR. A truncated SVD then brings the answer back to that rank. U and V
are orthonormal, so the condition number of X does not slow the method.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsmr

from workbench.arrays import Array
from workbench.completion.default.rank_schedule import RankSchedule
from workbench.completion.problem import Completion
from workbench.completion.published.fpca import fpca
from workbench.core.driver import Control, Step
from workbench.core.method import method
from workbench.linalg.lowrank import LowRank
from workbench.linalg.vectors import norm
from workbench.operators.sampling import LinearMap

# A step need not be accurate far from the solution, so LSMR's tolerance follows the residual.
_LOOSEST_TOL, _MAX_INNER_STEPS = 0.03, 200
_NEGLIGIBLE = 100  # a component under this many times the residual, both relative, is dropped


@dataclass(frozen=True)
class _Point:
    """U diag(values) Vᵀ, and its residual b − A(X)."""

    left: Array
    values: Array
    right: Array
    residual: Array

    @classmethod
    def nearest(cls, problem: Completion, left: Array, right: Array, rank: int) -> "_Point":
        """The best approximation of ``left @ right.T`` that has this rank."""
        (q, r), (p, s) = np.linalg.qr(left), np.linalg.qr(right)
        u, values, vt = np.linalg.svd(r @ s.T)
        left, values, right = q @ u[:, :rank], values[:rank], p @ vt[:rank].T
        return cls(
            left, values, right, problem.b - problem.operator.forward(left * values @ right.T)
        )

    def to_low_rank(self) -> LowRank:
        return LowRank(self.left * self.values, self.right)


@method(tol=1e-6, max_iter=100_000, takes=("rank",))
def growing_factors(problem: Completion, control: Control) -> Iterator[Step]:
    """The fit of least rank that is exact, or that leaves only noise. Failing both, FPCA's."""
    (m, n), b_norm = problem.shape, norm(problem.b)
    schedule = RankSchedule(problem.shape, len(problem.b), problem.rank, control.tol)
    best = point = _Point(np.empty((m, 0)), np.empty(0), np.empty((n, 0)), problem.b)
    while not schedule.has_failed:
        if schedule.rank > len(point.values):
            point = _with_higher_rank(problem, point, schedule.rank)
        elif schedule.rank < len(point.values):
            point = best
        point = _gauss_newton_step(problem, point, min(_LOOSEST_TOL, norm(point.residual) / b_norm))
        relative_residual = norm(point.residual) / b_norm
        if schedule.observe(relative_residual):
            best = point
        if relative_residual < schedule.exact and not problem.rank:
            point = _without_negligible(problem, point, control.tol)
        details = {"misfit": relative_residual, "rank": len(point.values)}
        step = Step(point.to_low_rank(), schedule.criterion, details=details)
        step.end = "max_iter" if schedule.is_spent else None
        yield step
    yield from fpca.algorithm(problem, control)


def _without_negligible(problem: Completion, point: _Point, tol: float) -> _Point:
    """An exact fit without the components that are as small as its residual, if it stays exact."""
    residual = norm(point.residual) / norm(problem.b)
    needed = int(np.sum(point.values > _NEGLIGIBLE * residual * point.values[0]))
    if not 0 < needed < len(point.values):
        return point
    reduced = _Point.nearest(problem, point.left * point.values, point.right, needed)
    reduced = _gauss_newton_step(problem, reduced, residual)
    return reduced if norm(reduced.residual) <= tol * norm(problem.b) else point


def _with_higher_rank(problem: Completion, point: _Point, rank: int) -> _Point:
    """Add the gradient's leading directions outside the factors' span, with an exact line search."""
    gradient, added = problem.operator.adjoint(point.residual), rank - len(point.values)
    gradient = gradient - point.left @ (point.left.T @ gradient)
    gradient -= gradient @ point.right @ point.right.T
    right = np.linalg.eigh(gradient.T @ gradient)[1][:, -added:]
    left = gradient @ right
    image = problem.operator.forward(left @ right.T)
    left *= image @ point.residual / (image @ image or 1.0)
    joined = np.hstack([point.left * point.values, left]), np.hstack([point.right, right])
    return _Point.nearest(problem, *joined, rank)


def _gauss_newton_step(problem: Completion, point: _Point, accuracy: float) -> _Point:
    """One step, or none if it would raise the residual."""
    u, v, (m, n), rank = point.left, point.right, problem.shape, len(point.values)
    assert isinstance(problem.operator, LinearMap)
    tangent: LinearOperator = problem.operator.on_tangent_space(u, v)
    scale = norm(point.residual) or 1.0
    settings = {"atol": accuracy, "btol": accuracy, "maxiter": _MAX_INNER_STEPS}
    direction = scale * lsmr(tangent, point.residual / scale, **settings)[0]
    b, a = direction[: m * rank].reshape(m, rank), direction[m * rank :].reshape(rank, n).T
    trial = _Point.nearest(problem, np.hstack([u * point.values + b, u]), np.hstack([v, a]), rank)
    return trial if norm(trial.residual) < norm(point.residual) else point
