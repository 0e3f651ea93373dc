"""Sparse solutions of linear systems."""

from dataclasses import dataclass
from typing import Any

from workbench.checks.arrays import linear_system
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.linalg.matrices import Matrix
from workbench.methods.driver import Callback, Result, drive
from workbench.methods.method import Request
from workbench.methods.regression.problem import Lasso


@dataclass(frozen=True, repr=False)
class RegressionResult(Result[Array]):
    """A `Result` with the weight on ‖x‖₁."""

    weight: float | None


def lasso(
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
    """Minimise ``weight * ‖x‖₁ + ½‖Ax − b‖²``.

    Args:
        A: A dense matrix, a sparse matrix or a SciPy linear operator.
        b: One number for each row of A.
        weight: On ‖x‖₁. `regress` can choose one.
        method, tol, max_iter, callback, **options: As in `complete`.

    Returns:
        A `Result` with the coefficients `x` and the `weight`.

    Reference:
        Tibshirani (1996), Regression shrinkage and selection via the lasso.

    Example:
        >>> print(wb.lasso(np.eye(3), [3.0, 0.5, -2.0], 1.0).x.round(3))
        [ 2.  0. -1.]
    """
    matrix, b = linear_system("A", A, b)
    weight = number("weight", weight)
    problem = Lasso.of(Matrix(matrix), b, weight)
    steps, control = Request(method, tol, max_iter, callback, options).start("lasso", problem)
    return RegressionResult(**vars(drive(steps, control, problem.score)), weight=weight)
