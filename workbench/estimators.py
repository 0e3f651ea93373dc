"""scikit-learn estimators. Given a DataFrame, each answers with one that has the same labels."""

from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from workbench.checks.arrays import real_array
from workbench.io.bundle import read_arrays, read_header, write_bundle
from workbench.kernels.arrays import Array
from workbench.methods.method import Request
from workbench.models.frames import Columns
from workbench.models.imputer import Imputer
from workbench.models.new_rows import robust_projection
from workbench.models.observed import warn_of_lines
from workbench.models.outliers import project_rows
from workbench.models.precision import precision_of_samples
from workbench.models.rpca import Outlier, ScreenedSplit, rpca
from workbench.models.stored_models import stored_form, stored_imputer
from workbench.terms.log_det import LogDetLoss

__all__ = ["LowRankImputer", "RobustPCA", "SparsePrecision"]


def _like(original: Any, values: Array) -> Any:
    if isinstance(original, pd.DataFrame):
        return pd.DataFrame(values, original.index, original.columns)
    return values


def _validated(estimator: Any, X: Any, reset: bool, **checks: Any) -> Array:
    """The numbers of X, with NaN in the gaps. A frame's other columns are those seen in `fit`."""
    if isinstance(X, np.ma.MaskedArray):  # scikit-learn would drop the mask
        X = real_array("X", X, [2], gaps=True)
    if reset:
        is_mixed = isinstance(X, pd.DataFrame) and not all(map(is_numeric_dtype, X.dtypes))
        estimator._columns = Columns.of("X", X) if is_mixed else None
    checks |= {"dtype": float, "ensure_all_finite": "allow-nan"}
    if (columns := getattr(estimator, "_columns", None)) is None:
        return np.asarray(validate_data(estimator, X, reset=reset, **checks))
    validate_data(estimator, X, reset=reset, skip_check_array=True)
    return np.asarray(check_array(columns.values("X", pd.DataFrame(X)), **checks))


def _numbers(estimator: Any, X: Any) -> Any:
    """X without the columns that are only carried, for the labels of those that are fitted."""
    columns = getattr(estimator, "_columns", None)
    return X if columns is None else pd.DataFrame(X).iloc[:, columns.numbers]


def _restored(estimator: Any, X: Any, values: Array) -> Any:
    columns = getattr(estimator, "_columns", None)
    return _like(X, values) if columns is None else columns.restored(pd.DataFrame(X), values)


class _RowTransformer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    def _checked(self, X: Any, reset: bool) -> Array:
        if not reset:
            check_is_fitted(self)
        data = _validated(self, X, reset)
        if not reset:
            empty, none = np.isnan(data).all(axis=1), np.zeros(data.shape[1], bool)
            warn_of_lines(X, empty, none, "no observed entry, so left missing")
        return np.asarray(data)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


class LowRankImputer(_RowTransformer):
    """Gives each gap its mean, given the rest of its row. Observed values are never changed.

    `fit` blends the experts of `workbench.impute` that need no other rows. With a rank, a weight or
    a method it is `workbench.complete`, and a row is modelled as ``mean + loadings @ z + noise``.
    A DataFrame may hold text and dates, as in `workbench.impute`.

    Args:
        rank: The rank, if it is known.
        weight: Fit by minimising ``weight * ‖L‖_* + ½‖L − X‖²`` over the observed entries.
        method, tol, max_iter: As in `workbench.complete`.
        random_state: Its seed: a whole number, a ``RandomState`` or None.

    Attributes:
        rank_: The rank of the table's completion, given or found.
        held_out_error_: The root mean square error on held-out entries, or None for an exact fit.
        n_iter_: The iterations of the completion.

    Example:
        >>> imputer = LowRankImputer().fit(np.outer([1, 2, 3, 4], [1, 10, 100]))
        >>> print(imputer.transform([[5, np.nan, 500]]).round(1))
        [[  5.  50. 500.]]
    """

    def __init__(
        self,
        rank: int | None = None,
        *,
        weight: float | None = None,
        method: str = "auto",
        tol: float | None = None,
        max_iter: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.rank, self.weight, self.method = rank, weight, method
        self.tol, self.max_iter, self.random_state = tol, max_iter, random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        settings = self.get_params()
        seed = settings.pop("random_state")
        seed = seed.randint(2**31) if isinstance(seed, np.random.RandomState) else seed
        self._model, factors, self.held_out_error_ = Imputer.fit(
            self._table(X, reset=True), seed=seed, **settings
        )
        self.rank_, self.n_iter_ = factors.rank, factors.iterations
        return self

    def transform(self, X: Any) -> Any:
        """Fill the gaps of any rows with these columns, seen in `fit` or not."""
        check_is_fitted(self)
        if self._model.columns and not isinstance(X, pd.DataFrame):
            raise ValueError("X must be a DataFrame: the one that was fitted had columns of text")
        return self._model.fill(self._table(X, reset=False))

    def _table(self, X: Any, reset: bool) -> Any:
        if isinstance(X, pd.DataFrame) and X.size:
            return validate_data(self, X, reset=reset, skip_check_array=True)
        X = np.ma.filled(X.astype(float), np.nan) if isinstance(X, np.ma.MaskedArray) else X
        return validate_data(self, X, reset=reset, dtype=float, ensure_all_finite="allow-nan")

    def save(self, path: str | Path) -> None:
        """Write the fitted imputer as a versioned archive of arrays, without pickle."""
        check_is_fitted(self)
        parameters = self.get_params()
        if not isinstance(self.random_state, int | np.integer):
            parameters["random_state"] = None
        fitted = {name: getattr(self, name) for name in ("rank_", "held_out_error_", "n_iter_")}
        fitted["n_features_in_"] = self.n_features_in_
        header = {"kind": "imputer", "parameters": parameters, "fitted": fitted}
        header["features"] = list(getattr(self, "feature_names_in_", []))
        more, arrays = stored_form(self._model)
        write_bundle(path, header | more, arrays)

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Read what `save` wrote."""
        header, arrays = read_header(path, kind="imputer"), read_arrays(path)
        imputer = cls(**header["parameters"])
        for name, value in header["fitted"].items():
            setattr(imputer, name, value)
        if header["format_version"] == 1:
            imputer.n_features_in_ = len(arrays["mean"])
        if header["features"]:
            imputer.feature_names_in_ = np.array(header["features"], dtype=object)
        imputer._model = stored_imputer(header, arrays)
        return imputer


class RobustPCA(_RowTransformer):
    """Splits rows into a part of low rank and sparse errors. `transform` gives the first part.

    `fit` minimises ``‖L‖_* + weight * ‖S‖₁`` subject to ``‖L + S − X‖_F ≤ noise``. A DataFrame's
    columns of text and dates are carried to both parts unchanged.

    Args:
        weight: More makes S sparser. The default is 1/√max(m, n), for m rows and n columns.
        noise: A bound on the Frobenius norm of the noise: about σ√(mn) for a deviation of σ.
            "auto" estimates each column's noise, and leaves only the outliers in S.
        method, tol, max_iter: As in `workbench.rpca`.

    Attributes:
        low_rank_, sparse_: The two parts of the data of `fit`.
        outliers_: With "auto", S's cells, largest first, as a DataFrame.
        components_: An orthonormal basis of the low-rank part's rows, as rows.
        singular_values_, n_components_, n_iter_: Its singular values and rank, and the iterations.

    Example:
        >>> model = RobustPCA().fit(np.outer(np.arange(1, 21), np.ones(6)))
        >>> print(model.transform([[2, 2, 90, 2, 2, 2]]).round(1))
        [[2. 2. 2. 2. 2. 2.]]
    """

    def __init__(
        self,
        weight: float | None = None,
        *,
        noise: float | Literal["auto"] = 0.0,
        method: str = "auto",
        tol: float | None = None,
        max_iter: int | None = None,
    ) -> None:
        self.weight, self.noise, self.method = weight, noise, method
        self.tol, self.max_iter = tol, max_iter

    def fit(self, X: Any, y: Any = None) -> Self:
        data = self._checked(X, reset=True)
        result = rpca(_like(_numbers(self, X), data), **self.get_params())
        self.low_rank_ = _restored(self, X, result.low_rank)
        self.sparse_ = _restored(self, X, result.sparse)
        _, values, vt = np.linalg.svd(np.nan_to_num(result.low_rank), full_matrices=False)
        self.components_, self.singular_values_ = vt[: result.rank], values[: result.rank]
        self.n_components_, self.n_iter_ = result.rank, result.iterations
        self._unknown = np.isnan(data).all(axis=0)
        self._column_noise = None
        if isinstance(result.x, ScreenedSplit):
            self.outliers_ = pd.DataFrame(result.outliers, columns=Outlier._fields)
            self._column_noise = np.nan_to_num(result.x.noise, nan=1.0)
        self._weight = self.weight or max(data.shape) ** -0.5
        self._slack = (
            float(np.nanmax(np.abs(data - result.low_rank - result.sparse))) if self.noise else 0.0
        )
        return self

    def transform(self, X: Any) -> Any:
        """The low-rank part of any rows with these columns. X less that is the sparse part."""
        data = np.where(getattr(self, "_unknown", False), np.nan, self._checked(X, reset=False))
        if (noise := getattr(self, "_column_noise", None)) is not None:
            fitted = np.asarray(_numbers(self, self.low_rank_))
            fitted = np.nan_to_num(fitted[~np.isnan(fitted).all(axis=1)])
            low = project_rows(data, fitted, self.n_components_, noise)
        else:
            low = robust_projection(
                data, self.components_.T, self.singular_values_, self._weight, self._slack
            )
        return _restored(self, X, np.where(self._unknown, np.nan, low))


class SparsePrecision(BaseEstimator):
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
        samples = _validated(self, X, reset=True, ensure_min_samples=2)
        request = Request(self.method, self.tol, self.max_iter, None, {})
        result, self.weight_ = precision_of_samples(
            samples, self.weight, self.penalize_diagonal, request
        )
        matrices = [result.x, np.linalg.inv(result.x)]
        if isinstance(X, pd.DataFrame):
            names = _numbers(self, X).columns
            matrices = [pd.DataFrame(matrix, names, names) for matrix in matrices]
        self.precision_, self.covariance_ = matrices
        self.location_, self.n_iter_ = np.nanmean(samples, axis=0), result.iterations
        return self

    def score(self, X: Any, y: Any = None) -> float:
        """The mean log-likelihood of the samples' observed values under the fitted Gaussian."""
        check_is_fitted(self)
        samples = _validated(self, X, reset=False)
        patterns, kinds = np.unique(~np.isnan(samples), axis=0, return_inverse=True)
        total = 0.0
        for kind, seen in enumerate(patterns):
            if seen.any():
                rows = (samples[kinds.ravel() == kind] - self.location_)[:, seen]
                precision = np.linalg.inv(np.asarray(self.covariance_)[np.ix_(seen, seen)])
                loss = LogDetLoss(rows.T @ rows / len(rows)).value(precision)
                total -= len(rows) * (loss + seen.sum() * np.log(2 * np.pi)) / 2
        return float(total / len(samples))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags
