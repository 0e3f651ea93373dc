"""Regularisation paths of the lasso, the elastic net and generalised linear models."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Literal

import numpy as np

from workbench.arrays import Array
from workbench.checks.arrays import linear_system
from workbench.checks.paths import decreasing_weights
from workbench.checks.scalars import number
from workbench.core.driver import Callback, Control, Result, Step, drive
from workbench.core.method import Request
from workbench.jit.threads import kernel_threads
from workbench.operators.matrix import Matrix
from workbench.regression.glm import checks
from workbench.regression.glm.families import family_named
from workbench.regression.glm.path import at_weight, follow_path
from workbench.regression.glm.problem import Glm, Point
from workbench.regression.lasso.api import RegressionResult, lazy_lasso_path

# The default path has so many weights, down to this fraction of the first, as in glmnet. With more
# columns than rows it ends sooner, since the fit soon interpolates the data.
_PATH_WEIGHTS, _TALL_MIN_RATIO, _WIDE_MIN_RATIO = 100, 1e-4, 1e-2
_TOL, _MAX_ITER = 1e-8, 500


@dataclass(frozen=True, repr=False)
class GlmResult(RegressionResult):
    """One fit of `lasso_path`. It also has the attributes of every `Result`.

    Attributes:
        x: The coefficients, one for each column of A.
        weight: The weight on the penalty.
        intercept: The constant, which is 0 unless one was asked for.
    """

    intercept: float


def lasso_path(
    A: Any,
    b: Any,
    weights: Any = None,
    *,
    family: Literal["gaussian", "binomial", "poisson"] = "gaussian",
    l1_ratio: float = 1.0,
    intercept: bool = False,
    sample_weight: Any = None,
    unpenalized: Any = None,
    tol: float | None = None,
    max_iter: int | None = None,
) -> list[GlmResult]:
    """Compute the regularisation path of the lasso or the elastic net, for a linear model or a GLM.

    By default, each solution minimises ``weight * ‖x‖₁ + ½‖Ax − b‖²``. In general it minimises half
    the deviance of ``Ax + intercept``, plus ``weight * (l1_ratio * ‖x‖₁ + ½(1 − l1_ratio) * ‖x‖²)``.
    The columns are not scaled. The weights share their work, so the path costs little more than its
    smallest weight alone. glmnet's `lambda` is the weight over the sum of the sample weights.

    Args:
        A: A dense or sparse matrix. The plain lasso also takes a SciPy linear operator.
        b: The response, one number for each row of A. A binomial one has proportions from 0 to 1,
            or two labels, of which the later in sorted order counts as 1.
        weights: Positive numbers, in any order. By default, 100 weights decrease geometrically from
            the least at which all penalised coefficients are zero, to 1e-4 of it, or to 0.01 of it
            if A has fewer rows than columns.
        family: "gaussian" is least squares, "binomial" is logistic regression, and "poisson" is
            log-linear regression of counts.
        l1_ratio: The lasso's share of the penalty, from 0 for ridge regression to 1 for the lasso.
        intercept: Whether to fit an unpenalised constant. A sparse A stays sparse.
        sample_weight: What each row's deviance is multiplied by. A row of weight 2 counts as two
            rows, and one of weight 0 as none.
        unpenalized: The columns that have no penalty, by position from 0 or as a boolean mask.
        tol: The relative duality gap to reach at each weight.
        max_iter: As in `lasso`, for each weight.

    Returns:
        A list with a `GlmResult` for each weight, in the order given. Each has its own `x`,
        `intercept`, `weight` and `gap`.

    See Also:
        lasso: One weight.
        regress: Chooses a weight by cross-validation.

    References:
        Osborne, Presnell and Turlach (2000), A new approach to variable selection in least squares
        problems. Friedman, Hastie and Tibshirani (2010), Regularization paths for generalized
        linear models via coordinate descent.

    Example:
        >>> for result in wb.lasso_path(np.eye(3), [3.0, 0.5, -2.0], [2.5, 1.0]):
        ...     print(result.weight, result.x.round(3))
        2.5 [0.5 0.  0. ]
        1.0 [ 2.  0. -1.]
        >>> doses, cured = [[0.0], [1.0], [2.0], [3.0]], [0, 0, 1, 1]
        >>> (fit,) = wb.lasso_path(doses, cured, [0.5], family="binomial", intercept=True)
        >>> print(fit.x.round(2), round(fit.intercept, 2))
        [1.74] -2.61
    """
    is_linear = family_named(family).is_quadratic and checks.checked_l1_ratio(l1_ratio) == 1
    intercept = checks.checked_flag("intercept", intercept)
    with kernel_threads():
        if is_linear and not intercept and sample_weight is None and unpenalized is None:
            matrix, b = linear_system("A", A, b)
            if weights is None:
                largest = float(np.abs(Matrix(matrix).adjoint(b)).max())
                weights = _default_weights(largest, matrix.shape)
            weights, places = decreasing_weights(weights)
            fits = lazy_lasso_path(matrix, b, weights, tol, max_iter)
            results = [GlmResult(**vars(fit), intercept=0.0) for fit in fits]
        else:
            problem = Glm.of(
                A,
                checks.coded_labels(b) if family == "binomial" else b,
                family=family,
                l1_ratio=l1_ratio,
                intercept=intercept,
                sample_weight=sample_weight,
                unpenalized=unpenalized,
            )
            if weights is None:
                weights = _default_weights(problem.largest_weight, problem.columns.matrix.shape)
            weights, places = decreasing_weights(weights)
            results = list(lazy_glm_path(problem, weights, tol, max_iter))
    return [results[k] for k in np.argsort(places)]


def lazy_glm_path(
    problem: Glm, weights: Array, tol: float | None = None, max_iter: int | None = None
) -> Iterator[GlmResult]:
    """The path at decreasing weights. They are solved a few at a time, and only when asked for."""
    control = Request("auto", tol, max_iter, None, {}).control(_TOL, _MAX_ITER, stops_on_gap=True)
    for point, is_answer in follow_path(problem, weights, control.tol, problem.start):
        if is_answer:
            first = Step(point, score=problem.score(point, point.weight))
            steps = chain([first], at_weight(problem, point.weight, control, point))
            yield _solve(problem, point.weight, control, steps)


def solve_glm(
    problem: Glm,
    weight: float,
    *,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> GlmResult:
    """The fit at one weight. The callback sees the coefficients in the user's units."""
    if method != "auto":
        raise ValueError(f"method {method!r} is for the plain lasso; this model has only 'auto'")
    for name in options:
        raise ValueError(f"method 'auto' has no option {name!r}; it has none")
    request = Request(method, tol, max_iter, callback, {})
    control = request.control(_TOL, _MAX_ITER, stops_on_gap=True)
    if callback is not None:
        control.callback = lambda now: callback(replace(now, x=problem.in_own_units(now.x)[0]))
    weight = number("weight", weight)
    return _solve(problem, weight, control, at_weight(problem, weight, control, problem.start))


def _solve(problem: Glm, weight: float, control: Control, steps: Iterator[Step]) -> GlmResult:
    result: Result[Point] = drive(steps, control, lambda step: problem.score(step.x, weight))
    x, intercept = problem.in_own_units(result.x)
    fields: dict[str, Any] = vars(result) | {"x": x}
    return GlmResult(**fields, weight=weight, intercept=intercept)


def _default_weights(largest: float, shape: tuple[int, int]) -> Array:
    min_ratio = _WIDE_MIN_RATIO if shape[0] < shape[1] else _TALL_MIN_RATIO
    return (largest or 1.0) * np.geomspace(1, min_ratio, _PATH_WEIGHTS)
