"""The sparse regressions without squares: basis pursuit and the LAD lasso."""

import math
from typing import Any

import numpy as np

from workbench.checks.arrays import linear_system
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.kernels.threads import kernel_threads
from workbench.linalg.matrices import Matrix
from workbench.linalg.vectors import norm
from workbench.methods.driver import Callback, Result, drive, solved
from workbench.methods.method import Request
from workbench.methods.regression.capping import with_capped_responses
from workbench.methods.regression.problem import BasisPursuit, LadLasso
from workbench.models.regression import RegressionResult

# A misfit this small beside b is rounding, as in data that was stored in float32.
_ROUNDING = 1e-6
# Equations whose lengths differ by more than this factor are in different units.
_UNEVEN = 100


def basis_pursuit(
    A: Any,
    b: Any,
    *,
    noise: float = 0.0,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> Result[Array]:
    """Minimise ``‖x‖₁`` subject to ``‖Ax − b‖₂ ≤ noise``.

    Args:
        A: A dense matrix, a sparse matrix or a SciPy linear operator.
        b: One number for each row of A.
        noise: The largest norm that the misfit may have.
        method, tol, max_iter, callback, **options: As in `complete`.

    Returns:
        A `Result` with the coefficients `x`.

    Reference:
        Chen, Donoho and Saunders (1998), Atomic decomposition by basis pursuit.

    Example:
        >>> A = np.random.default_rng(0).normal(size=(10, 20))
        >>> x = wb.basis_pursuit(A, 2 * A[:, 3]).x
        >>> print(np.flatnonzero(x.round(3)), x[3].round(3))
        [3] 2.0
    """
    entries, b = linear_system("A", A, b)
    matrix, noise = Matrix(entries), number("noise", noise, zero_allowed=True)
    given, given_b, lengths = matrix, b, matrix.lengths[0]
    if not noise and lengths.max() > _UNEVEN * lengths.min(where=lengths > 0, initial=np.inf):
        # Scaling an equation changes no solution, and lets each count in the tolerances.
        factors = 1 / np.where(lengths > 0, lengths, lengths.max())
        matrix, b = matrix.scaled(factors, np.ones(matrix.shape[1])), factors * b
    # What no x can fit uses up its share of the noise.
    reachable = matrix.project_on_range(b)
    least = norm(b - reachable)
    if least > noise + _ROUNDING * norm(b):
        least = norm(given_b - given.project_on_range(given_b))
        raise ValueError(f"no x fits b to within noise={noise:g}: the least misfit is {least:.6g}")
    problem = BasisPursuit(matrix, reachable, math.sqrt(max(0.0, noise**2 - least**2)))
    request = Request(method, tol, max_iter, callback, options)
    steps, control = request.start("basis_pursuit", problem, noise=noise)
    if norm(b) <= noise or not reachable.any():
        steps = solved(np.zeros(matrix.shape[1]))
    return drive(steps, control, problem.score)


def lad_lasso(
    A: Any,
    b: Any,
    weight: float,
    *,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> RegressionResult:
    """Minimise ``weight * ‖x‖₁ + ‖Ax − b‖₁``: a lasso that resists outliers in b.

    Args:
        A: A dense matrix, a sparse matrix or a SciPy linear operator.
        b: One number for each row of A.
        weight: On ‖x‖₁. `regress` can choose one.
        method, tol, max_iter, callback, **options: As in `complete`.

    Returns:
        A `Result` with the coefficients `x` and the `weight`.

    Reference:
        Wang, Li and Jiang (2007), Robust regression shrinkage and consistent variable selection
        through the LAD-lasso.

    Example:
        >>> A = np.arange(1.0, 6.0)[:, None]
        >>> print(wb.lad_lasso(A, [2, 4, 600, 8, 10], 0.1).x.round(3))
        [2.]
    """
    entries, b = linear_system("A", A, b)
    problem = LadLasso(Matrix(entries), b, number("weight", weight))
    request = Request(method, tol, max_iter, callback, options)
    steps, control = with_capped_responses(problem, lambda own: request.start("lad_lasso", own))
    with kernel_threads():
        largest_weight = np.abs(problem.matrix.adjoint(np.sign(b))).max()
    if largest_weight <= problem.weight:
        steps = solved(np.zeros(entries.shape[1]), float(np.abs(b).sum()))
    return RegressionResult(**vars(drive(steps, control, problem.score)), weight=problem.weight)
