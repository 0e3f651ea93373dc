"""The lasso, at one weight or along its regularisation path (Tibshirani, 1996)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from workbench.arrays import Array
from workbench.checks.arrays import linear_system, warm_start
from workbench.checks.scalars import number
from workbench.core.driver import Callback, Result, drive
from workbench.core.method import Request
from workbench.operators.matrix import Matrix
from workbench.regression.lasso.default import along_path
from workbench.regression.lasso.default import lasso as default_method
from workbench.splitting.lasso import Lasso


@dataclass(frozen=True, repr=False)
class RegressionResult(Result[Array]):
    """The result of a lasso or a LAD lasso. It also has the attributes of every `Result`.

    Attributes:
        x: The coefficients, one for each column of A.
        weight: The weight on ‖x‖₁.
    """

    weight: float | None


def lasso(
    A: Any,
    b: Any,
    weight: float,
    *,
    x0: Any = None,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> RegressionResult:
    """Solve the lasso: minimise ``weight * ‖x‖₁ + ½‖Ax − b‖²``.

    This is least squares with an l1 penalty, also called basis pursuit denoising. There is no
    intercept, and the columns are not scaled. For n rows, scikit-learn's `alpha` and glmnet's
    `lambda` are ``weight / n``.

    Args:
        A: A dense matrix, a sparse matrix or a SciPy linear operator.
        b: The response, one number for each row of A.
        weight: The weight on ‖x‖₁. A larger one makes x sparser.
        x0: A warm start: coefficients or an earlier result, such as that at a nearby weight.
        method: "auto" is an active-set method on a working set of columns. The published methods
            are "ista", "fista", "adal" (or "salsa"), "sadal", "alm", "falm", "alm-s" and "falm-s".
        tol: The tolerance. The default method stops when the relative duality gap is below it.
        max_iter: The largest number of iterations. Each method has its own default, as for `tol`.
        callback: Called with the progress of each iteration. A true value stops the run.
        **options: The options of the chosen method.

    Returns:
        A `RegressionResult` with the coefficients `x` and the `weight`.

    See Also:
        regress: Adds an intercept and standardisation, and chooses the weight.
        lasso_path: The lasso at many weights.
        lad_lasso: Absolute errors in place of squared ones.

    References:
        Tibshirani (1996), Regression shrinkage and selection via the lasso.

    Example:
        >>> print(wb.lasso(np.eye(3), [3.0, 0.5, -2.0], 1.0).x.round(3))
        [ 2.  0. -1.]
    """
    matrix, b = linear_system("A", A, b)
    problem = Lasso.of(Matrix(matrix), b, number("weight", weight))
    start = warm_start(x0.x if isinstance(x0, Result) else x0, matrix.shape[1])
    problem = problem if start is None else replace(problem, start=start)
    request = Request(method, tol, max_iter, callback, options)
    result: Result[Array] = drive(*request.start("lasso", problem), problem.score)
    return RegressionResult(**vars(result), weight=problem.weight)


def lazy_lasso_path(
    matrix: Any, b: Array, weights: Array, tol: float | None, max_iter: int | None = None
) -> Iterator[RegressionResult]:
    """`lasso_path` on checked data and decreasing weights. Each is solved only when asked for."""
    problem, request = (
        Lasso.of(Matrix(matrix), b, weights[0]),
        Request("auto", tol, max_iter, None, {}),
    )
    control = request.control(default_method.tol, default_method.max_iter, stops_on_gap=True)
    for weight, result in zip(weights, along_path(problem, weights, control), strict=True):
        yield RegressionResult(**vars(result), weight=float(weight))
