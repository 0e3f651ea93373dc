"""Base imputers for columns in time order: linear interpolation, and a vector autoregression."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.imputation.imputers.base import Prediction
from workbench.imputation.kernels.time_series import add_lagged, interpolate
from workbench.preprocessing.moments import column_moments, z_scores

# A column is in time order if its autocorrelation at lag 1 is this large, and so many standard errors.
_LEAST_CORRELATION, _STANDARD_ERRORS = 0.25, 4
_SHORT_LAGS = (1, 2, 3)
# A season is a peak of the autocorrelation with this prominence, whose period fits in so many times.
_PROMINENCE, _LEAST_SEASONS, _MOST_PEAKS = 0.1, 4, 2
_DRAWS, _KEPT_DRAWS = (
    12,
    8,
)  # iterations of stochastic EM, and the last ones, which give the variance
_STEPS_PER_DRAW, _STEPS_FOR_THE_MEAN = 12, 60  # of warm-started conjugate gradients
# With many series and few times, the cross terms and the innovations' correlations would fit noise.
# The ridge on the first, and the shrinkage of the second, grow with the ratio of series to times.
_RIDGE, _TIMES_WEIGHT = 4.0, 3.0
_MOST_WORK = 1e8  # times x series²
_LEAST_VARIANCE = 1e-8


def in_time_order(table: Array) -> Array:
    """For each column, whether its autocorrelation at lag 1 is clearly positive."""
    scores = z_scores(table, *column_moments(table))
    paired = np.where(np.isnan(np.diff(scores, axis=0)), np.nan, 1)
    before, after = (part * paired for part in (scores[:-1], scores[1:]))
    # Standardised anew, or a lone spike would make all the other neighbours look alike.
    products = z_scores(before, *column_moments(before)) * z_scores(after, *column_moments(after))
    pairs = np.maximum(np.sum(~np.isnan(paired), axis=0), 1)
    correlations, varies = np.nansum(products, axis=0) / pairs, np.nansum(products**2, axis=0) > 0
    threshold = np.maximum(_LEAST_CORRELATION, _STANDARD_ERRORS / np.sqrt(pairs))
    # Short series prove nothing one by one, but may together.
    together = np.sum((correlations * pairs)[varies]) / max(1, pairs[varies].sum())
    common = together > max(_LEAST_CORRELATION, _STANDARD_ERRORS / math.sqrt(pairs.sum()))
    return varies & (correlations > (_LEAST_CORRELATION if common else threshold))


@dataclass(frozen=True)
class LinearInterpolation:
    """Linear interpolation, with the variance of a Brownian bridge between the neighbouring entries."""

    def predict(self, table: Array, wanted: Array) -> Prediction:
        centre, stds = column_moments(table)
        values, spans = np.empty(table.shape), np.empty(table.shape)
        interpolate(z_scores(table, centre, stds), values, spans)
        steps = np.diff(table, axis=0)
        pairs = np.sum(~np.isnan(steps), axis=0)
        step_variance = (np.nansum(steps**2, axis=0) + stds**2) / (pairs + 1)
        variances = np.minimum(step_variance * spans, 2 * stds**2)
        return Prediction((centre + stds * values)[wanted, None], variances[wanted, None])


@dataclass(frozen=True)
class Autoregression:
    """A vector autoregression, with seasonal lags of a series itself and lag 1 of the others.

    It is fitted by stochastic EM: the missing values are drawn given the model, and the model is
    fitted given the draw.
    """

    seed: int

    @staticmethod
    def suits(table: Array) -> bool:
        count, size = table.shape
        return count >= max(8 * max(_SHORT_LAGS), size) and count * size**2 <= _MOST_WORK

    def predict(self, table: Array, wanted: Array) -> Prediction:
        rng, (centre, stds) = np.random.default_rng(self.seed), column_moments(table)
        scores = z_scores(table, centre, stds)
        draw = np.empty(table.shape)
        interpolate(scores, draw, np.empty(table.shape))
        lags = _lags(draw)
        # The times before the first are unknowns too.
        before = int(lags.max())
        missing = np.vstack([np.ones((before, len(stds)), bool), np.isnan(scores)])
        draw, draws = np.vstack([np.repeat(draw[:1], before, axis=0), draw]), []
        for _ in range(_DRAWS):
            model = _VarModel.fit(draw, lags)
            draw = model.solve(draw, missing, _STEPS_PER_DRAW, rng)
            draws.append(draw[before:][wanted])
        means = model.solve(draw, missing, _STEPS_FOR_THE_MEAN)[before:][wanted]
        columns = np.nonzero(wanted)[1]
        variances = np.mean((np.array(draws[-_KEPT_DRAWS:]) - means) ** 2, axis=0)
        # So few draws give a rough variance, which the column's mean steadies.
        usual = np.bincount(columns, variances) / np.maximum(np.bincount(columns), 1)
        variances = (2 * variances + usual[columns]) / 3 * stds[columns] ** 2
        return Prediction((centre[columns] + stds[columns] * means)[:, None], variances[:, None])


def _lags(series: Array) -> Array:
    """The short lags, and those around the periods of the strongest seasons."""
    from scipy.signal import find_peaks  # slow to import, and most tables are no series

    count = len(series)
    power = np.sum(np.abs(np.fft.rfft(series, 2 * count, axis=0)) ** 2, axis=1)
    covariances = np.fft.irfft(power)[: count // _LEAST_SEASONS]
    covariances /= count - np.arange(len(covariances))
    peaks = find_peaks(covariances, prominence=_PROMINENCE * covariances[0])[0]
    strongest = peaks[np.argsort(-covariances[peaks])[:_MOST_PEAKS]]
    seasons = np.append(peaks[:1], strongest)
    return np.unique(np.concatenate([_SHORT_LAGS, seasons - 1, seasons, seasons + 1]))


@dataclass(frozen=True)
class _VarModel:
    """x[t] = Σ own[k] x[t − lags[k]] + x[t − 1] cross + e[t], where e[t] whitening is N(0, I)."""

    lags: Array
    own: Array
    cross: Array
    whitening: Array

    @classmethod
    def fit(cls, series: Array, lags: Array) -> "_VarModel":
        first, size = int(lags.max()), series.shape[1]
        now, last = series[first:], series[first - 1 : -1]
        past = np.stack([series[first - lag : -lag].T for lag in lags], axis=1)
        grams = past @ past.swapaxes(1, 2) + 1e-3 * np.eye(len(lags))
        values, vectors = np.linalg.eigh(last.T @ last)
        values, cross = values + _RIDGE * size**2 / len(now), np.zeros((size, size))
        for _ in range(2):
            own = np.linalg.solve(grams, past @ (now - last @ cross).T[..., None])
            innovations = now - (own.swapaxes(1, 2) @ past)[:, 0].T
            cross = vectors @ (vectors.T @ (last.T @ innovations) / values[:, None])
        innovations = innovations - last @ cross
        covariance = innovations.T @ innovations / len(now)
        shrinkage = size / (size + _TIMES_WEIGHT * len(now))
        covariance = (1 - shrinkage) * covariance + shrinkage * np.diag(np.diag(covariance))
        root = np.linalg.cholesky(covariance + _LEAST_VARIANCE * np.eye(size))
        return cls(lags, own[..., 0].T.copy(), cross, np.linalg.inv(root).T)

    def solve(
        self, series: Array, missing: Array, steps: int, rng: np.random.Generator | None = None
    ) -> Array:
        """Move the missing values towards their conditional mean, or with `rng`, towards a draw.

        It takes some steps of conjugate gradients on the normal equations, with Jacobi's preconditioner.
        """
        first, series = int(self.lags.max()), series.copy()
        precision = self.whitening @ self.whitening.T
        residual = -self._normal(series, precision)
        if rng is not None:
            noise = rng.standard_normal(series.shape)
            residual += self._adjoint(noise[first:] @ self.whitening.T, noise[:first])
        scaling = missing / (np.diag(precision) * (1 + np.sum(self.own**2, axis=0)))
        direction, rho = np.zeros(series.shape), 1.0
        for _ in range(steps):
            scaled = scaling * residual
            rho, last_rho = float(np.vdot(scaled, residual)), rho
            if rho < 1e-20:
                break
            direction = scaled + rho / last_rho * direction
            product = self._normal(direction, precision)
            step = rho / np.vdot(direction, product)
            series += step * direction
            residual -= step * product
        return series

    def _normal(self, series: Array, precision: Array) -> Array:
        first = int(self.lags.max())
        innovations = series[first:] - series[first - 1 : -1] @ self.cross
        add_lagged(innovations, series, -self.own, first - self.lags, np.zeros_like(self.lags))
        return self._adjoint(innovations @ precision, series[:first])

    def _adjoint(self, innovations: Array, before: Array) -> Array:
        """`before` is the gradient of the standard normal prior, at the times before the first."""
        first, gradient = len(before), np.vstack([before, innovations])
        gradient[first - 1 : -1] -= innovations @ self.cross.T
        add_lagged(gradient, innovations, -self.own, np.zeros_like(self.lags), first - self.lags)
        return gradient
