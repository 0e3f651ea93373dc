"""Predicting one column from others: the constant, the columns' units and the weight."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import scipy.sparse

from workbench.checks.memory import require_memory
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.linalg.matrices import Matrix
from workbench.methods.driver import Callback, warn
from workbench.models.cross_validation import Validation, cross_validate
from workbench.models.l1_fitting import basis_pursuit, lad_lasso
from workbench.models.predictors import Predictors
from workbench.models.regression import RegressionResult, lasso

# Centring does not find the constant of absolute errors, so it gets a column. This many times the
# largest useful weight makes that column so large that its coefficient's penalty vanishes.
_LIFT = 1e4
# Enough to rank the weights. The final fit has the user's tolerance.
_TRIAL_TOL = 1e-6
# A column that varies by no more than this share of its size is a constant and its rounding.
_CONSTANT = 1e-15


@dataclass(frozen=True, repr=False)
class PredictionResult(RegressionResult):
    """A `Result` that predicts ``A @ x + intercept``, with its error if the weight was chosen."""

    intercept: float
    standardized: bool
    held_out_error: float | None
    baseline_error: float | None
    variables: list[Any] = field(default_factory=list)
    dropped_rows: int = 0
    filled: int = 0


def regress(
    A: Any,
    b: Any,
    *,
    model: Literal["lasso", "lad-lasso", "basis-pursuit"] = "lasso",
    weight: float | None = None,
    noise: float = 0.0,
    intercept: bool = False,
    standardize: bool | None = None,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> PredictionResult:
    """Predict b as ``A @ x + intercept``, from few of the columns of A.

    It is `lasso`, `lad_lasso` or `basis_pursuit`, with the misfit ``Ax + intercept − b``.

    Args:
        A: A dense or sparse matrix or a DataFrame, with a row for each sample. A column of few
            categories becomes indicators, named as ``origin=usa``; other text and dates are left
            out. Gaps are filled by `impute` from the other columns of A, with a warning.
        b: One number for each row of A. A row where it is missing is dropped, with a warning.
        model: "lasso" fits squares, "lad-lasso" resists outliers, and "basis-pursuit" fits
            exactly or within `noise`.
        weight: On ‖x‖₁, in the two lassos. The default is chosen by five-fold cross-validation.
        noise: In basis pursuit, the largest norm that the misfit may have.
        intercept: Whether to fit a constant too, without a penalty. It makes a sparse A dense.
        standardize: Whether ‖x‖₁ counts each coefficient times its column's deviation (without an
            intercept, its root mean square), so that the columns' units do not matter. The default
            is to do so when the weight is chosen. `x` is in the columns' own units either way.
        method, tol, max_iter, callback, **options: As in `complete`.

    Returns:
        A `Result` with the coefficients `x`, the `intercept`, and the `weight`, which is None in
        basis pursuit. `standardized` says what the weight and the objective refer to. A chosen
        weight comes with its `held_out_error`, and the `baseline_error` of predicting the mean.
        They are root mean squares; in the LAD lasso, mean sizes, and the baseline is the median.
        `variables` names the coefficients. `dropped_rows` and `filled` count rows and gaps.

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
    if standardize not in (None, True, False):
        raise ValueError(f"standardize must be True, False or None, not {standardize!r}")
    system = Predictors.of(A, b, intercept)
    matrix, b = system.matrix, system.b
    if intercept:
        require_memory(32 * math.prod(matrix.shape), f"centring a {matrix.shape} matrix")
        matrix = matrix.toarray() if scipy.sparse.issparse(matrix) else matrix
    elif abs(b.mean()) > b.std() and not _has_constant_column(matrix):
        warn("the target's mean is far from zero; `intercept` fits a constant")

    chooses = weight is None and model != "basis-pursuit"
    standardize = chooses if standardize is None else bool(standardize)
    form = _Form(model, intercept, standardize)
    error = baseline_error = None
    if chooses:
        weight, error, baseline_error = _choose_weight(matrix, b, form)
        if error > baseline_error:
            warn(
                f"on held-out rows the fit errs by {error:.3g}, a constant by {baseline_error:.3g}"
            )
    design = _Design(matrix, b, form)

    def watch(now: Any) -> bool | None:
        return callback(replace(now, x=design.in_own_units(now.x)[0])) if callback else None

    options.update(method=method, tol=tol, max_iter=max_iter)
    options.update(callback=watch if callable(callback) else callback)
    fit: dict[str, Any]
    if weight is None:
        fit = vars(basis_pursuit(design.matrix, design.b, noise=noise, **options)) | {
            "weight": None
        }
    else:
        fit = dict(vars(design.solve(weight, **options)))
    fit["x"], constant = design.in_own_units(fit["x"])
    return PredictionResult(
        **fit,
        intercept=constant,
        standardized=standardize,
        held_out_error=error,
        baseline_error=baseline_error,
        variables=system.names,
        dropped_rows=system.dropped_rows,
        filled=system.filled,
    )


@dataclass(frozen=True)
class _Form:
    model: str
    intercept: bool
    standardize: bool


class _Design:
    """The system that the solver sees, and the way back to the user's units."""

    def __init__(self, matrix: Any, b: Array, form: _Form) -> None:
        self._is_lad, count = form.model == "lad-lasso", matrix.shape[1]
        self._means, self._factors, self._centre = np.zeros(count), np.ones(count), 0.0
        if form.intercept:
            self._means = matrix.mean(axis=0, dtype=float)
            self._centre = float(np.median(b) if self._is_lad else b.mean())
            varies = np.ptp(matrix, axis=0) > _CONSTANT * np.abs(self._means)
            matrix, b = (matrix - self._means) * varies, b - self._centre
        if form.standardize:
            lengths = Matrix(matrix).lengths[1]
            self._factors = math.sqrt(len(b)) / np.where(lengths > 0, lengths, np.inf)
            matrix = Matrix(matrix).scaled(np.ones(len(b)), self._factors).entries
        # From this weight up, x = 0 is the answer.
        self.largest_weight = float(np.abs((np.sign(b) if self._is_lad else b) @ matrix).max())
        self._lift = _LIFT * (self.largest_weight or 1.0) * (self._is_lad and form.intercept)
        if self._lift:
            matrix = np.column_stack([matrix, np.full(len(b), self._lift)])
        self.matrix, self.b = matrix, b

    def solve(self, weight: float, **options: Any) -> RegressionResult:
        return (lad_lasso if self._is_lad else lasso)(self.matrix, self.b, weight, **options)

    def in_own_units(self, solution: Array) -> tuple[Array, float]:
        """The coefficients and the intercept."""
        x = solution[: len(self._factors)] * self._factors + 0.0  # never −0
        return x, float(self._centre + self._lift * solution[-1] - self._means @ x)


def _choose_weight(matrix: Any, b: Array, form: _Form) -> Validation:
    """Each fold is centred and scaled on its own, so that it knows nothing of the held rows."""

    def predict(held: Array, weight: float) -> Array:
        design = _Design(matrix[~held], b[~held], form)
        fit = design.solve(weight * float(np.mean(~held)), tol=_TRIAL_TOL)
        x, constant = design.in_own_units(fit.x)
        return np.asarray(matrix[held] @ x + constant)

    largest = _Design(matrix, b, form).largest_weight
    return cross_validate(predict, b, largest, power=1 if form.model == "lad-lasso" else 2)


def _has_constant_column(matrix: Any) -> bool:
    """One of zeros cannot stand in for an intercept."""
    high, low = matrix.max(axis=0), matrix.min(axis=0)
    if scipy.sparse.issparse(matrix):
        high, low = high.toarray(), low.toarray()
    return bool(np.any((high == low) & (high != 0)))
