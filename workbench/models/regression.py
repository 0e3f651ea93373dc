"""Sparse solutions of linear systems."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from workbench.checks.arrays import linear_system
from workbench.checks.memory import require_memory
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.kernels.threads import kernel_threads
from workbench.linalg.matrices import Matrix
from workbench.linalg.vectors import norm
from workbench.methods.driver import Callback, Result, drive, solved, warn
from workbench.methods.method import Request
from workbench.methods.regression.problem import BasisPursuit, LadLasso, Lasso
from workbench.models.cross_validation import cross_validated_weight

# A misfit this small beside b is rounding, as in data that was stored in float32.
_ROUNDING = 1e-6
# Centring does not find the constant of absolute errors, so it gets a column. This many times the
# largest useful weight makes that column so large that its coefficient's penalty vanishes.
_LIFT = 1e4


@dataclass(frozen=True, repr=False)
class RegressionResult(Result[Array]):
    """A `Result` that predicts ``A @ x + intercept``, with the weight that was given or chosen."""

    weight: float | None
    intercept: float = 0.0


def lasso(
    A: Any,
    b: Any,
    weight: float | None = None,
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
        weight: The default is chosen by five-fold cross-validation, which needs a matrix.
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
    if weight is None:
        weight = cross_validated_weight(lasso, matrix, b, _largest_weight(matrix, b), power=2)
    weight = number("weight", weight)
    problem = Lasso.of(Matrix(matrix), b, weight)
    steps, control = Request(method, tol, max_iter, callback, options).start("lasso", problem)
    return RegressionResult(**vars(drive(steps, control, problem.score)), weight=weight)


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
    weight: float | None = None,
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
        weight: The default is chosen by five-fold cross-validation, which needs a matrix.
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
    if weight is None:
        largest = _largest_weight(entries, np.sign(b))
        weight = cross_validated_weight(lad_lasso, entries, b, largest, power=1)
    problem = LadLasso(Matrix(entries), b, number("weight", weight))
    steps, control = Request(method, tol, max_iter, callback, options).start("lad_lasso", problem)
    with kernel_threads():
        largest_weight = np.abs(problem.matrix.adjoint(np.sign(b))).max()
    if largest_weight <= problem.weight:
        steps = solved(np.zeros(entries.shape[1]), float(np.abs(b).sum()))
    return RegressionResult(**vars(drive(steps, control, problem.score)), weight=problem.weight)


def regress(
    A: Any,
    b: Any,
    *,
    model: Literal["lasso", "lad-lasso", "basis-pursuit"] = "lasso",
    weight: float | None = None,
    noise: float = 0.0,
    intercept: bool = False,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> RegressionResult:
    """Predict b as ``A @ x + intercept``, from few of the columns of A.

    It is `lasso`, `lad_lasso` or `basis_pursuit`, with the misfit ``Ax + intercept − b``.

    Args:
        A: A dense or sparse matrix, with a row for each sample.
        b: One number for each row of A.
        model: "lasso" fits squares, "lad-lasso" resists outliers, and "basis-pursuit" fits
            exactly or within `noise`.
        weight: On ‖x‖₁, in the two lassos. The default is chosen by five-fold cross-validation.
        noise: In basis pursuit, the largest norm that the misfit may have.
        intercept: Whether to fit a constant too, without a penalty. It makes a sparse A dense.
        method, tol, max_iter, callback, **options: As in `complete`.

    Returns:
        A `Result` with the coefficients `x`, the `intercept`, and the `weight`, which is None in
        basis pursuit.

    Example:
        >>> A = np.random.default_rng(0).normal(size=(40, 4))
        >>> result = wb.regress(A, 5 + 2 * A[:, 1], intercept=True)
        >>> print(result.x.round(2), round(result.intercept, 2))
        [0. 2. 0. 0.] 5.0
    """
    if model not in ("lasso", "lad-lasso", "basis-pursuit"):
        raise ValueError(f"model must be 'lasso', 'lad-lasso' or 'basis-pursuit', not {model!r}")
    noise = number("noise", noise, zero_allowed=True)
    if weight is not None if model == "basis-pursuit" else noise:
        raise ValueError("`noise` is for basis-pursuit, and `weight` for the other two models")
    matrix, b = linear_system("A", A, b)
    if isinstance(matrix, LinearOperator):
        raise ValueError("A must be a dense or sparse matrix, not an operator")
    means, centre = np.zeros(matrix.shape[1]), 0.0
    if intercept:
        require_memory(16 * math.prod(matrix.shape), f"centring a {matrix.shape} matrix")
        matrix = matrix.toarray() if scipy.sparse.issparse(matrix) else matrix
        means = matrix.mean(axis=0, dtype=float)
        centre = float(np.median(b) if model == "lad-lasso" else b.mean())
        matrix, b = matrix - means, b - centre
    elif abs(b.mean()) > b.std() and not _has_constant_column(matrix):
        warn("the target's mean is far from zero; `intercept` fits a constant")

    options.update(method=method, tol=tol, max_iter=max_iter, callback=callback)
    if model == "basis-pursuit":
        fit = RegressionResult(
            **vars(basis_pursuit(matrix, b, noise=noise, **options)), weight=None
        )
    elif model == "lasso":
        fit = lasso(matrix, b, weight, **options)
    else:
        fit = (_lad_lasso_with_constant if intercept else lad_lasso)(matrix, b, weight, **options)
    return replace(fit, intercept=float(centre - means @ fit.x + fit.intercept))


def _lad_lasso_with_constant(
    matrix: Array, b: Array, weight: float | None, *, callback: Callback | None, **options: Any
) -> RegressionResult:
    largest = _largest_weight(matrix, np.sign(b))
    lift = _LIFT * (largest or 1.0)
    lifted = np.column_stack([matrix, np.full(len(b), lift)])
    if weight is None:
        weight = cross_validated_weight(lad_lasso, lifted, b, largest, power=1)
    watch = (lambda now: callback(replace(now, x=now.x[:-1]))) if callable(callback) else callback
    fit = lad_lasso(lifted, b, weight, callback=watch, **options)
    return replace(fit, x=fit.x[:-1], intercept=lift * fit.x[-1])


def _largest_weight(matrix: Any, slopes: Array) -> float:
    """The weight from which x = 0 is the answer, given the loss's slope there in each row."""
    return float(np.abs(slopes @ matrix).max())


def _has_constant_column(matrix: Any) -> bool:
    return bool(abs(matrix.max(axis=0) - matrix.min(axis=0)).min() == 0)
