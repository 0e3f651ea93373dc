"""The graphical lasso from a covariance matrix, at one weight or along a path."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.checks.memory import require_memory
from workbench.checks.paths import decreasing_weights
from workbench.checks.scalars import number
from workbench.core.driver import Callback, Result
from workbench.core.method import Request
from workbench.precision.covariance import Covariance, NoOptimumError, largest_off_diagonal

# The default path has so many weights, down to this fraction of the first. Below that the graph is
# dense, and each weight costs more than all before it.
_WEIGHTS, _MIN_RATIO = 10, 0.1


@dataclass(frozen=True, repr=False)
class PrecisionResult(Result[Array]):
    """One point of `precision_path`. It also has the attributes of every `Result`.

    Attributes:
        x: The precision matrix, as a dense array.
        weight: The weight on the l1 norm.
    """

    weight: float


def sparse_precision(
    covariance: Any,
    weight: float,
    *,
    penalize_diagonal: bool = False,
    x0: Any = None,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> Result[Array]:
    """Solve the graphical lasso: minimise ``−log det X + ⟨covariance, X⟩ + weight * ‖X‖₁``.

    This is also called sparse inverse covariance selection. X estimates the precision matrix, which
    is the inverse of the covariance. ‖X‖₁ sums the absolute values of its entries.

    Args:
        covariance: A symmetric matrix. It may be indefinite, as pairwise correlations often are,
            if a positive definite matrix lies within the weight of it, entry by entry.
        weight: The weight on the l1 norm, which is scikit-learn's `alpha`. A larger one makes X
            sparser.
        penalize_diagonal: Whether the l1 norm counts the diagonal too.
        x0: A warm start: a positive definite matrix, such as the solution at a nearby weight.
        method: "auto" is block coordinate ascent on the dual, in each connected component of
            ``|covariance| > weight``. "alm" (or "sadal") is the alternating linearization method,
            "alm-s" is its form with skipping steps, and "falm" its accelerated form.
        tol: The tolerance. The default method stops when the relative duality gap is below it.
        max_iter: The largest number of iterations. Each method has its own default, as for `tol`.
        callback: Called with the progress of each iteration. A true value stops the run.
        **options: The options of the chosen method.

    Returns:
        A `Result` whose `x` is symmetric and positive definite, with exact zeros.

    Raises:
        ValueError: If the problem has no optimum at this weight.

    See Also:
        precision_network: Starts from samples, chooses the weight and lists the edges.
        precision_path: The same problem at many weights.

    References:
        Friedman, Hastie and Tibshirani (2008), Sparse inverse covariance estimation with the
        graphical lasso.

    Example:
        >>> covariance = [[1.0, 0.6, 0.05], [0.6, 1.0, 0.05], [0.05, 0.05, 1.0]]
        >>> print(wb.sparse_precision(covariance, 0.1).x.round(2) + 0)
        [[ 1.33 -0.67  0.  ]
         [-0.67  1.33  0.  ]
         [ 0.    0.    1.  ]]
    """
    weight = number("weight", weight, zero_allowed=True)
    request = Request(method, tol, max_iter, callback, options)
    checked = Covariance(covariance)
    guess = None if x0 is None else checked.guess(x0)
    return checked.solve(weight, weight if penalize_diagonal else 0.0, request, guess)


def precision_path(
    covariance: Any,
    weights: Any = None,
    *,
    penalize_diagonal: bool = False,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    **options: Any,
) -> list[PrecisionResult]:
    """Compute the graphical lasso's regularisation path: its solution at each of many weights.

    Each solution minimises ``−log det X + ⟨covariance, X⟩ + weight * ‖X‖₁``. The largest weight is
    solved first. For a published method, each solution is the warm start of the next.

    Args:
        covariance: A symmetric matrix, as in `sparse_precision`.
        weights: Positive numbers, in any order. By default, 10 weights decrease geometrically from
            the least that leaves no edge to a tenth of it, or as far as the problem has an optimum.
        penalize_diagonal: Whether the l1 norm counts the diagonal too.
        method: As in `sparse_precision`.
        tol: The relative duality gap to reach at each weight.
        max_iter: The largest number of iterations at each weight.
        **options: The options of the chosen method.

    Returns:
        A list with a `PrecisionResult` for each weight, in the order given. Each has its `weight`
        and a dense `x`.

    See Also:
        sparse_precision: One weight.
        precision_network: Chooses a weight by cross-validation.

    References:
        Friedman, Hastie and Tibshirani (2008), Sparse inverse covariance estimation with the
        graphical lasso.

    Example:
        >>> covariance = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.05], [0.3, 0.05, 1.0]]
        >>> path = wb.precision_path(covariance, [0.7, 0.4, 0.2])
        >>> [(result.weight, int(np.count_nonzero(np.triu(result.x, 1)))) for result in path]
        [(0.7, 0), (0.4, 1), (0.2, 2)]
    """
    checked, request = Covariance(covariance), Request(method, tol, max_iter, None, options)
    if weights is None:
        ordered = (largest_off_diagonal(checked.matrix) or 1.0) * np.geomspace(
            1, _MIN_RATIO, _WEIGHTS
        )
    else:
        ordered, places = decreasing_weights(weights)
    require_memory(
        (len(ordered) + 1) * checked.matrix.nbytes,
        f"a path of {len(ordered)} precision matrices of {checked.size} variables",
    )
    results: list[PrecisionResult] = []
    for weight in ordered.tolist():
        # The default method needs so few sweeps that a warm start saves no more than it costs.
        guess = results[-1].x if results and method != "auto" else None
        try:
            result = checked.solve(weight, weight if penalize_diagonal else 0.0, request, guess)
        except NoOptimumError as error:
            if weights is None:
                break
            raise ValueError(f"at the weight {weight:g}, {error}") from None
        results.append(PrecisionResult(**vars(result), weight=weight))
    return results if weights is None else [results[place] for place in np.argsort(places)]
