"""The estimators of a sparse precision matrix."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from workbench.estimators.tables import TakesGaps, numbers_of, validated
from workbench.methods.method import Request
from workbench.models.network import precision_of_samples
from workbench.terms.log_det import LogDetLoss


class SparsePrecision(TakesGaps, BaseEstimator):
    """A sparse inverse covariance matrix: the graphical lasso.

    `fit` minimises ``−log det P + ⟨covariance, P⟩ + weight * ‖P‖₁``, for n samples of p variables.
    NaN is a gap, and is treated as in `workbench.precision_network`, as are text and dates.

    Args:
        weight: Applies to the samples' covariance, as scikit-learn's `alpha` does. Without one,
            √(log p / n) applies to their correlations.
        penalize_diagonal: Whether the l1 norm counts the diagonal too.
        method, tol, max_iter: As in `workbench.sparse_precision`.

    Attributes:
        precision_, covariance_: The estimate and its inverse.
        location_, weight_, n_iter_: The samples' mean, the weight used and the iterations.

    Example:
        >>> samples = [[1, 1, 1], [-1, -1, 1], [1, 1, -1], [-1, -1, -1]]
        >>> print(SparsePrecision(0.5).fit(samples).precision_.round(2) + 0)
        [[ 1.33 -0.67  0.  ]
         [-0.67  1.33  0.  ]
         [ 0.    0.    1.  ]]
    """

    def __init__(
        self,
        weight: float | None = None,
        *,
        penalize_diagonal: bool = False,
        method: str = "auto",
        tol: float | None = None,
        max_iter: int | None = None,
    ) -> None:
        self.weight, self.penalize_diagonal, self.method = weight, penalize_diagonal, method
        self.tol, self.max_iter = tol, max_iter

    def fit(self, X: Any, y: Any = None) -> Self:
        samples = validated(self, X, reset=True, ensure_min_samples=2)
        request = Request(self.method, self.tol, self.max_iter, None, {})
        result, self.weight_ = precision_of_samples(
            samples, self.weight, self.penalize_diagonal, request
        )
        matrices = [result.x, np.linalg.inv(result.x)]
        if isinstance(X, pd.DataFrame):
            names = numbers_of(self, X).columns
            matrices = [pd.DataFrame(matrix, names, names) for matrix in matrices]
        self.precision_, self.covariance_ = matrices
        self.location_, self.n_iter_ = np.nanmean(samples, axis=0), result.iterations
        return self

    def score(self, X: Any, y: Any = None) -> float:
        """The mean log-likelihood of the samples' observed values under the fitted Gaussian."""
        check_is_fitted(self)
        samples = validated(self, X, reset=False)
        patterns, kinds = np.unique(~np.isnan(samples), axis=0, return_inverse=True)
        total = 0.0
        for kind, seen in enumerate(patterns):
            if seen.any():
                rows = (samples[kinds.ravel() == kind] - self.location_)[:, seen]
                precision = np.linalg.inv(np.asarray(self.covariance_)[np.ix_(seen, seen)])
                loss = LogDetLoss(rows.T @ rows / len(rows)).value(precision)
                total -= len(rows) * (loss + seen.sum() * np.log(2 * np.pi)) / 2
        return float(total / len(samples))
