"""Sparse precision matrices, at one weight or along a path."""

from typing import Any

from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.methods.driver import Callback, Result
from workbench.methods.method import Request
from workbench.models.covariance import Covariance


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
    """Minimise ``−log det X + ⟨covariance, X⟩ + weight * ‖X‖₁``: the graphical lasso.

    The default method solves each connected component of ``|covariance| > weight`` by itself.

    Args:
        covariance: A symmetric matrix. It may be indefinite, as pairwise correlations often are,
            if a positive definite one lies within the weight of it; otherwise there is no optimum.
            For samples, see `precision_network`.
        weight: On the l1 norm. More makes X sparser.
        penalize_diagonal: Whether the l1 norm counts the diagonal too.
        x0: A positive definite matrix to start from, such as the answer at a nearby weight.
        method, tol, max_iter, callback, **options: As in `complete`.

    Returns:
        A `Result` whose `x` is symmetric and positive definite, with exact zeros.

    Reference:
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
