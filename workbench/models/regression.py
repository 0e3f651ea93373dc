"""Sparse solutions of linear systems."""

from typing import Any

from workbench.checks.arrays import linear_system
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.linalg.matrices import Matrix
from workbench.methods.driver import Callback, Result, drive
from workbench.methods.method import Request
from workbench.methods.regression import Lasso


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
) -> Result[Array]:
    """Minimise ``weight * ‖x‖₁ + ½‖Ax − b‖²``.

    A is a dense matrix, a sparse matrix or a SciPy linear operator. The other arguments are those
    of `complete`.
    """
    matrix, b = linear_system("A", A, b)
    problem = Lasso.of(Matrix(matrix), b, number("weight", weight))
    steps, control = Request(method, tol, max_iter, callback, options).start("lasso", problem)
    return drive(steps, control, problem.score)
