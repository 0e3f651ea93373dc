"""Sparse logistic regression, whose weight is chosen by cross-validation."""

from typing import Any, Self

import numpy as np
from scipy.special import expit, log_expit
from sklearn.base import ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import validate_data

from workbench.arrays import Array
from workbench.checks.frames import to_pandas
from workbench.core.cross_validation import Rule
from workbench.estimators.linear import PenalisedCV, readable
from workbench.regression.design import ModelSpec, Sample
from workbench.regression.rows import read_weights


class LogisticLassoCV(ClassifierMixin, PenalisedCV):
    """Logistic regression of two classes with an l1 or elastic net penalty, cross-validated.

    `fit` minimises the negative log-likelihood plus
    ``weight * (l1_ratio * ‖x‖₁ + (1 − l1_ratio) * ½‖x‖²)``. The `C` of scikit-learn's
    `LogisticRegression` is 1 / weight. For more classes, wrap it in `OneVsRestClassifier`.

    The other attributes are those of `LassoCV`, but a held-out error is a mean deviance, which is
    twice the log loss.

    Args:
        weights, rule, fit_intercept, standardize, tol, max_iter: As in `LassoCV`.
        l1_ratio: From 1, which is the lasso, to 0, which is ridge regression.
        cv: As in `LassoCV`. A number of folds gives stratified ones.

    Attributes:
        classes_: The two labels, sorted.
        coef_: The coefficients of the log odds of the second class, as a matrix of one row.
        intercept_: Their constant term, as an array of one number.

    See Also:
        `workbench.regress`: Also takes categories and missing values.

    References:
        Friedman, Hastie and Tibshirani (2010), Regularization paths for generalized linear models
        via coordinate descent.

    Example:
        >>> X = np.random.default_rng(0).normal(size=(100, 4))
        >>> model = LogisticLassoCV().fit(X, np.where(X[:, 1] > 0, "yes", "no"))
        >>> print(model.predict([[0, 2, 0, 0], [0, -2, 0, 0]]))
        ['yes' 'no']
    """

    def __init__(
        self,
        weights: Any = None,
        *,
        l1_ratio: float = 1.0,
        cv: Any = 5,
        rule: Rule = "best",
        fit_intercept: bool = True,
        standardize: bool = True,
        tol: float | None = None,
        max_iter: int | None = None,
    ) -> None:
        super().__init__(
            weights,
            cv=cv,
            rule=rule,
            fit_intercept=fit_intercept,
            standardize=standardize,
            tol=tol,
            max_iter=max_iter,
        )
        self.l1_ratio = l1_ratio

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Choose the weight by cross-validation, and then fit all the rows with it.

        `sample_weight` and `groups` have an entry for each row, as in `workbench.regress`.
        """
        X, y = readable(X), to_pandas("y", y)
        X, y = validate_data(self, X, y, accept_sparse="csr", dtype=float, ensure_min_samples=2)
        check_classification_targets(y)
        classes, codes = np.unique(y, return_inverse=True)
        if len(classes) > 2:
            raise ValueError(
                f"Only binary classification is supported, and y has {len(classes)} classes; "
                "wrap the estimator in OneVsRestClassifier"
            )
        weights = read_weights(sample_weight, np.ones(len(y), bool))
        sample = Sample(X, codes.astype(float), weights)
        if sample.mean in (0, 1):
            raise ValueError("y has only one class, and a classifier needs two")
        intercept, standardize = bool(self.fit_intercept), bool(self.standardize)
        spec = ModelSpec("lasso", intercept, standardize, "binomial", self.l1_ratio)
        fit = self._choose_and_fit(sample, spec, groups)
        self.classes_, self.coef_ = classes, fit["x"][None]
        self.intercept_ = np.array([fit["intercept"]])
        return self

    def decision_function(self, X: Any) -> Array:
        """The log odds of the second class. A dict or a Series is one row."""
        return np.asarray(self._rows(X) @ self.coef_[0] + self.intercept_[0])

    def predict(self, X: Any) -> Array:
        """The more probable class of each row."""
        is_second = self.decision_function(X) > 0
        return np.asarray(self.classes_[is_second.astype(int)])

    def predict_proba(self, X: Any) -> Array:
        """The probabilities, with a column for each of `classes_`."""
        return np.asarray(expit(np.outer(self.decision_function(X), [-1, 1])))

    def predict_log_proba(self, X: Any) -> Array:
        """Their logarithms, which stay finite where a probability rounds to zero."""
        return np.asarray(log_expit(np.outer(self.decision_function(X), [-1, 1])))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags
