"""Sparse solutions of linear systems."""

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
from workbench.methods.regression.problem import BasisPursuit, LadLasso, Lasso

# A misfit this small beside b is rounding, as in data that was stored in float32.
_ROUNDING = 1e-6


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
    """Minimise ``‖x‖₁`` subject to ``‖Ax − b‖₂ ≤ noise``. The arguments are those of `lasso`."""
    entries, b = linear_system("A", A, b)
    matrix, noise = Matrix(entries), number("noise", noise, zero_allowed=True)
    # What no x can fit uses up its share of the noise.
    reachable = matrix.project_on_range(b)
    least = norm(b - reachable)
    if least > noise + _ROUNDING * norm(b):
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
) -> Result[Array]:
    """Minimise ``weight * ‖x‖₁ + ‖Ax − b‖₁``. The arguments are those of `lasso`."""
    entries, b = linear_system("A", A, b)
    problem = LadLasso(Matrix(entries), b, number("weight", weight))
    steps, control = Request(method, tol, max_iter, callback, options).start("lad_lasso", problem)
    with kernel_threads():
        largest_weight = np.abs(problem.matrix.adjoint(np.sign(b))).max()
    if largest_weight <= problem.weight:
        steps = solved(np.zeros(entries.shape[1]), float(np.abs(b).sum()))
    return drive(steps, control, problem.score)
