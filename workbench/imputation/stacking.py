"""Stacking weights (Breiman, 1996), and the calibration of the predictive standard deviations.

For each column of the table, the weights w minimise ‖Ew‖² subject to w ≥ 0 and Σw = 1. E holds the
errors on held-out cells, with a column for each predictor. A column with few such cells has its
weights shrunk towards those of the whole table.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from workbench.arrays import Array
from workbench.imputation.imputers.base import Prediction

# A column's own errors count as much as the whole table's once it has this many held-out cells.
_CELLS_FOR_WEIGHTS, _CELLS_FOR_CALIBRATION = 100, 50
_FEWEST_CELLS = 10  # with fewer, a column takes the whole table's weights and calibration
# A ridge worth so many squared errors, so that predictors that the cells cannot tell apart share weight.
_RIDGE = 3.0
# If every predictor misses a cell by more than so many typical errors, its errors are scaled down.
_LARGEST_MISS = 5.0
# A predictor whose error is under this share of the median predictor's is exceptional in that column.
_EXCEPTIONAL = 0.5
# A column keeps to its own cells if the whole table's weights err so many times more than it need.
_UNLIKE = 2.0
# The ensemble clearly beats the baseline if its gain in squared error is so many standard errors, or is
# this share of the baseline's. One huge miss of the baseline's would fail the first test alone.
_STANDARD_ERRORS, _LARGE_GAIN = 2.0, 0.25
_NEGLIGIBLE = 0.01  # of the largest weight; a base imputer with no weight is not fitted again
_COVERAGE, _NORMAL_QUANTILE = 0.9, 1.6449
_ROUNDING = 1e-9  # of a column's scale; a constant column's errors are no more than this


@dataclass(frozen=True)
class Stacking:
    """For each column, the predictors' weights, and a factor on the standard deviation they give."""

    weights: Array
    calibration: Array

    @classmethod
    def fit(
        cls,
        prediction: Prediction,
        truth: Array,
        columns: Array,
        scales: Array,
        baseline: int | None = None,
    ) -> "Stacking":
        """Fit to held-out cells, which lie in `columns`. `scales` make the columns comparable.

        The predictor `baseline` takes all the weight in a column where it is not clearly beaten.
        """
        errors = (prediction.means - truth[:, None]) / scales[columns, None]
        cells = np.split(
            np.argsort(columns), np.cumsum(np.bincount(columns, None, len(scales)))[:-1]
        )
        weights = _weights(errors, cells)
        if baseline is not None:
            losses = errors[:, baseline] ** 2
            gains = losses - np.sum(weights[columns] * errors, axis=1) ** 2
            overall = _is_significant(gains, losses)
            beaten = [
                _is_significant(gains[c], losses[c]) or (overall and gains[c].sum() >= 0)
                for c in cells
            ]
            weights[~np.array(beaten)] = np.arange(errors.shape[1]) == baseline
        stacking = cls(weights, np.ones(len(scales)))
        means, stds = stacking.combine(prediction, columns)
        misses, stds = np.abs(means - truth) / scales[columns], stds / scales[columns]
        return replace(stacking, calibration=_calibration(misses, stds, cells))

    def combine(self, prediction: Prediction, columns: Array) -> tuple[Array, Array]:
        """The mean and the calibrated standard deviation of the weighted mixture, for each cell.

        By the law of total variance, disagreement between the predictors adds to the variance.
        """
        weights, first = self.weights[columns], prediction.means[:, 0]
        offsets = prediction.means - first[:, None]
        mean = np.sum(weights * offsets, axis=1)
        squares = prediction.variances + (offsets - mean[:, None]) ** 2
        return first + mean, self.calibration[columns] * np.sqrt(np.sum(weights * squares, axis=1))


def _weights(errors: Array, cells: list[Array]) -> Array:
    """A row of weights for each column. `cells` lists each column's rows of `errors`."""
    n_predictors = errors.shape[1]
    if not errors.any():
        return np.full((len(cells), n_predictors), 1 / n_predictors)
    # Each column's errors are divided by its best predictor's, so that easy columns count too.
    typical, is_usual = np.full(len(errors), _typical_error(errors)[0]), np.ones(len(errors), bool)
    own_weights = [column for column, some in enumerate(cells) if len(some) >= _FEWEST_CELLS]
    for column in own_weights:
        typical[cells[column]], is_usual[cells[column]] = _typical_error(errors[cells[column]])
    nearest = np.abs(errors).min(axis=1)
    errors = errors / np.maximum(np.maximum(typical, nearest / _LARGEST_MISS), _ROUNDING)[:, None]
    # A column with an exceptional predictor, as a sorted one has, says nothing about the others.
    pool = errors[is_usual] if is_usual.mean() > 0.5 else errors
    gram, ridge = pool.T @ pool, _RIDGE * np.eye(n_predictors)
    weights = np.tile(minimise_on_simplex(gram + ridge), (len(cells), 1))
    for column in own_weights:
        own = errors[cells[column]]
        prior_cells = (
            _CELLS_FOR_WEIGHTS if is_usual[cells[column][0]] or pool is errors else _FEWEST_CELLS
        )
        least = np.linalg.norm(own, axis=0).min()
        if np.linalg.norm(own @ weights[column]) > _UNLIKE * least:
            prior_cells = 1
        prior = gram * min(prior_cells / len(pool), 1)
        weights[column] = minimise_on_simplex(own.T @ own + prior + ridge)
    return weights


def _is_significant(gains: Array, losses: Array) -> bool:
    threshold = min(_STANDARD_ERRORS * float(np.linalg.norm(gains)), _LARGE_GAIN * losses.sum())
    return bool(gains.sum() > threshold)


def _typical_error(errors: Array) -> tuple[float, bool]:
    """The best predictor's root mean square error, with a floor, and whether it is above the floor.

    In a column of nearly all zeros one predictor may be exact, and all others infinitely worse.
    """
    each = np.sqrt(np.mean(errors**2, axis=0))
    floor = _EXCEPTIONAL * float(np.median(each))
    return max(float(each.min()), floor), bool(each.min() >= floor)


def minimise_on_simplex(gram: Array) -> Array:
    """The w ≥ 0 of sum 1 with the least wᵀ gram w, by non-negative least squares."""
    norms = np.sqrt(np.diag(gram) / np.diag(gram).min())
    values, vectors = np.linalg.eigh(gram / np.outer(norms, norms) / np.diag(gram).min())
    root = np.sqrt(np.maximum(values, 0))[:, None] * vectors.T
    # With the sum as one more equation, the answer is a multiple of the one that is wanted.
    right_side = np.append(np.zeros(len(root)), 1)
    weights = nnls(np.vstack([root, 1 / norms]), right_side, maxiter=100 * len(root))[0] / norms
    weights[weights < _NEGLIGIBLE * weights.max()] = 0
    return np.asarray(weights / weights.sum())


def _calibration(absolute_errors: Array, stds: Array, cells: list[Array]) -> Array:
    """The factors on `stds` at which a normal 90% interval covers 90% of the held-out cells."""

    def factor(some: Array | slice) -> float:
        ratios = (absolute_errors[some] / np.maximum(stds[some], _ROUNDING))[stds[some] > _ROUNDING]
        quantile = np.quantile(ratios, _COVERAGE, method="weibull") if len(ratios) else 0
        return float(quantile / _NORMAL_QUANTILE) or 1.0

    factors = np.full(len(cells), factor(slice(None)) if len(stds) >= _FEWEST_CELLS else 1.0)
    for column, some in enumerate(cells):
        if len(some) >= _FEWEST_CELLS:
            own_share = len(some) / (len(some) + _CELLS_FOR_CALIBRATION)
            factors[column] += own_share * (factor(some) - factors[column])
    return factors
