"""Robust fits of a noisy table, which predict each cell from the rest of its row.

A narrow table gets a Gaussian with a full covariance, in the manner of Raymaekers and Rousseeuw's
cellMCD. A wide one has too few rows for that, and gets a low-rank fit. Both take standardised columns,
and alternate between fitting and flagging. A flagged cell, missing or outlying, is left out of the fit.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.core.driver import Score, Step
from workbench.robust_pca.kernels.cellwise import flag_cells

# A cell past this z-score is flagged. Gaussian noise alone flags 1 cell in 2,000.
CUTOFF = 3.5
# The least noise of a standardised column. Its square still leaves the sweep operator six digits.
MIN_NOISE = 1e-5
# A covariance costs n² for each flagged cell, and needs several rows for each column.
MAX_COLUMNS, _ROWS_PER_COLUMN = 64, 5
# Standardised cells are clipped here, so that a gross outlier costs the others no precision.
CLIP_LIMIT = 100.0
# A row's or a column's variance is shrunk towards the table's, by a prior worth this many cells.
_PRIOR_CELLS = 4
# A row of at least _LONG_ROW cells may be up to _MAX_NOISE_RATIO times as noisy as the table.
# Beyond that, all its cells are outliers.
_LONG_ROW, _MAX_NOISE_RATIO = 12, 10
# Cells at the cutoff can go in and out for ever. So the flags are final after this many rounds
# in which the predictions moved by under this many standard deviations.
_SETTLED_ROUNDS, _SETTLED_CHANGE = 8, 0.05


class CellPredictions(NamedTuple):
    """Each cell's mean and standard deviation given the rest of its row, and whether it is flagged."""

    expected: Array
    std: Array
    flagged: Array


def is_narrow(table: Array) -> bool:
    """Whether the table has few enough columns for a full covariance."""
    return table.shape[1] <= min(MAX_COLUMNS, len(table) / _ROWS_PER_COLUMN)


def signal_svd(whitened: Array) -> tuple[Array, Array, Array]:
    """The SVD, truncated above the bulk edge √m + √n of noise with standard deviation 1."""
    left, values, right = np.linalg.svd(whitened, full_matrices=False)
    # The margin of 15% allows for the edge's fluctuation, and for error in the noise estimate.
    rank = np.count_nonzero(values > 1.15 * sum(map(math.sqrt, whitened.shape)))
    return left[:, :rank], values[:rank], right[:rank]


class _GaussianModel:
    """EM for a multivariate Gaussian, in which flagged cells count as missing values."""

    def __init__(self, table: Array, start: CellPredictions, floors: Array) -> None:
        self._table, self._floors = table, floors
        self._flagged_covariance = np.diag((start.flagged * start.std**2).sum(axis=0))

    def refit(self, cells: CellPredictions, cutoffs: Array | None) -> CellPredictions:
        m, n = self._table.shape
        filled = np.where(cells.flagged, cells.expected, self._table)
        mean = filled.mean(axis=0)
        filled -= mean
        covariance = (filled.T @ filled + self._flagged_covariance) / m
        values, vectors = np.linalg.eigh(covariance)
        precision = (vectors / np.maximum(values, MIN_NOISE**2)) @ vectors.T
        # Where a column's conditional variance is under its floor, add the difference as noise.
        if (extra_variance := np.maximum(self._floors**2 - 1 / precision.diagonal(), 0)).any():
            values, vectors = np.linalg.eigh(covariance + np.diag(extra_variance))
            precision = (vectors / np.maximum(values, MIN_NOISE**2)) @ vectors.T
        rows = self._table - mean
        if cutoffs is None:
            rows[cells.flagged], cutoffs = np.nan, np.full(m, np.inf)
        expected, variances, flagged, self._flagged_covariance = flag_cells(
            rows, precision, cutoffs
        )
        # The fit has not seen a flagged cell, and so predicts it less well.
        variances[cells.flagged] /= (1 - n / m) ** 2
        return CellPredictions(expected + mean, np.sqrt(variances), flagged)


class _LowRankModel:
    """The truncated SVD of the noise-scaled columns, with flagged cells at their expected values."""

    def __init__(self, table: Array, start: CellPredictions, floors: Array) -> None:
        self._table, self._floors, self._noise = table, floors, start.std[0]
        self._max_rank = min(table.shape) // 3  # so that residuals remain to estimate the noise

    def refit(self, cells: CellPredictions, cutoffs: Array | None) -> CellPredictions:
        table, kept = self._table, ~cells.flagged
        filled = np.where(kept, table, cells.expected)
        mean = filled.mean(axis=0)
        left, values, right = signal_svd((filled - mean) / self._noise)
        left, values, right = (
            left[:, : self._max_rank],
            values[: self._max_rank],
            right[: self._max_rank],
        )
        fitted = (left * values) @ right * self._noise + mean
        # By its leverage, a cell leaves only this share of its error in its residual.
        rows, columns = 1 - 1 / len(table) - (left**2).sum(axis=1), 1 - (right**2).sum(axis=0)
        residual_share = np.outer(rows.clip(0.1), columns.clip(0.1))
        residual = np.where(kept, table - fitted, 0)
        counts = kept.sum(axis=0)
        variances = (residual**2 / residual_share).sum(axis=0) / counts.clip(1)
        # A column of low variance gets more weight, is fitted better, and gets more weight still.
        # Shrinking its variance towards the others' stops that, and steadies it when rows are few.
        variances = (counts * variances + _PRIOR_CELLS * np.median(variances)) / (
            counts + _PRIOR_CELLS
        )
        self._noise = np.maximum(np.sqrt(variances), self._floors)
        expected = np.where(kept, table - residual / residual_share, fitted)
        std = self._noise / np.sqrt(residual_share)
        if cutoffs is None:
            return CellPredictions(expected, std, cells.flagged)
        return CellPredictions(expected, std, ~(np.abs(table - expected) <= cutoffs[:, None] * std))


def _row_noise_ratio(z_scores: Array, flagged: Array) -> Array:
    """For each cell, the noise of the other cells of its row, as a multiple of the table's.

    A flagged cell counts as a little noisy: real rows with one outlier tend to have more.
    """
    observed = ~np.isnan(z_scores)
    squares = np.where(observed, np.where(flagged, 2.0, z_scores**2), 0)
    others = squares.sum(axis=1, keepdims=True) - squares
    counts = observed.sum(axis=1, keepdims=True) - observed
    noise_ratio = np.sqrt(((others + _PRIOR_CELLS) / (counts + _PRIOR_CELLS)).clip(1))
    # That ignores the flagged cells' values. In a long row, the median shows if most are large.
    medians = np.nanmedian(np.abs(z_scores), axis=1, keepdims=True).clip(max=_MAX_NOISE_RATIO)
    return np.where(counts >= _LONG_ROW, np.maximum(noise_ratio, medians), noise_ratio)


def fit_cells(table: Array, start: CellPredictions, floors: Array) -> Iterator[Step]:
    """Refit, and choose again which cells to flag. `floors` bounds each column's noise from below.

    The objective is the mean over the observed cells of ½ min(z², cutoff²) + log σ, for a cell's
    z-score z and standard deviation σ.
    """
    table, floors = table.clip(-CLIP_LIMIT, CLIP_LIMIT), np.maximum(floors, MIN_NOISE)
    model = (_GaussianModel if is_narrow(table) else _LowRankModel)(table, start, floors)
    cells, cutoffs, settled_rounds = start, np.full(len(table), CUTOFF), 0
    while True:
        last, cells = (
            cells,
            model.refit(cells, cutoffs if settled_rounds < _SETTLED_ROUNDS else None),
        )
        z_scores = (table - cells.expected) / cells.std
        noise_ratio = _row_noise_ratio(z_scores, cells.flagged)
        cutoffs = CUTOFF * noise_ratio.min(axis=1)
        moves = (cells.expected - last.expected) / last.std
        change = math.sqrt(np.mean(moves**2 + np.log(cells.std / last.std) ** 2))
        settled_rounds += change < _SETTLED_CHANGE or np.median(np.abs(moves)) < _SETTLED_CHANGE
        loss = np.minimum(z_scores**2, CUTOFF**2) / 2 + np.log(cells.std)
        answer = cells._replace(std=cells.std * noise_ratio)
        yield Step(answer, change, score=Score(float(np.nanmean(loss))))
