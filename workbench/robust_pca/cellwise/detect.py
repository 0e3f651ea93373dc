"""Cellwise outlier detection: the model behind `find_outliers`.

A cell is an outlier if its z-score, (value − expected) / standard deviation, passes a threshold.
The expected value and the standard deviation are conditional on the rest of the row, and come from
the robust fits in `fit`. A table without noise is split by principal component pursuit instead.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy.stats

from workbench.arrays import Array
from workbench.core.driver import Control, Step, solved
from workbench.linalg.dominance import DOMINANCE
from workbench.linalg.lowrank import LowRank
from workbench.preprocessing.robust_scale import Marginal
from workbench.robust_pca.cellwise.fit import (
    CLIP_LIMIT,
    CUTOFF,
    MAX_COLUMNS,
    MIN_NOISE,
    CellPredictions,
    fit_cells,
    is_narrow,
    signal_svd,
)
from workbench.robust_pca.kernels.cellwise import flag_cells
from workbench.robust_pca.problem import Rpca
from workbench.robust_pca.project import robust_projection
from workbench.robust_pca.published.adm import ialm

# Gaussian noise alone gives one table in this many a false outlier (a Bonferroni correction).
_TABLES_PER_ALARM = 20
# Up to this share of cells can be outliers without standing apart from the noise's tail.
_FEW_OUTLIERS = 0.005
# Principal component pursuit's tolerance and most iterations, and the residual that then still
# counts as zero, relative to a typical entry.
_PURSUIT_TOL, _PURSUIT_STEPS, _EXACT_RESIDUAL = 1e-9, 600, 1e-6
# The pursuit's penalty grows by one of these. Slow growth ends nearer the optimum.
_FAST_GROWTH, _SLOW_GROWTH = 1.3, 1.05
# The columns are fitted with and without the asinh transform for this many rounds, to choose.
_TRIAL_ROUNDS = 6


@dataclass(frozen=True)
class CellwiseFit:
    """Each cell's expected value and z-score, which cells are outliers, and a low-rank fit.

    `noise` is the standard deviation of each column's residuals.
    """

    expected: Array
    z_scores: Array
    is_outlier: Array
    low_rank: Array
    rank: int
    noise: Array


class OutlierSearch:
    """The search for outliers in a table that has no empty row or column."""

    def __init__(self, table: Array, control: Control) -> None:
        self._table, self._control = table, control
        self._marginals = [Marginal.of(column, unskew=False) for column in table.T]

    def steps(self) -> Iterator[Step]:
        """An exact split if there is one. Otherwise the likelier fit, with or without unskewing."""
        if exact := _exact_split(self._table, self._control):
            yield from solved(exact)
        unskewed = [Marginal.of(column, unskew=True) for column in self._table.T]
        trials = [self._trial(self._marginals)]
        if any(marginal.knee for marginal in unskewed):
            trials.append(self._trial(unskewed))
        _, self._marginals, steps = min(trials, key=lambda trial: trial[0])
        yield from steps

    def _standardised(self, marginals: list[Marginal]) -> Array:
        pairs = zip(marginals, self._table.T, strict=True)
        return np.column_stack([marginal.standardise(column) for marginal, column in pairs])

    def _trial(self, marginals: list[Marginal]) -> tuple[float, list[Marginal], Iterator[Step]]:
        """The negative log-likelihood after a few rounds, the marginals, and the remaining steps."""
        table = self._standardised(marginals)
        floors = np.array([marginal.floor for marginal in marginals])
        steps = fit_cells(table, _initial_predictions(table, floors, self._control), floors)
        score = next(itertools.islice(steps, _TRIAL_ROUNDS - 1, None)).score
        assert score is not None
        # The log-Jacobian puts the likelihood in the table's units. Clipping keeps outliers out of it.
        pairs = zip(marginals, table.clip(-CUTOFF, CUTOFF).T, strict=True)
        jacobians = [marginal.slope(marginal.restore(column)) for marginal, column in pairs]
        return score.objective + float(np.nanmean(np.log(jacobians))), marginals, steps

    def interpret(self, cells: CellPredictions | CellwiseFit) -> CellwiseFit:
        """An iterate in the table's own units, with its outliers and its low-rank part."""
        if isinstance(cells, CellwiseFit):
            return cells
        table, marginals = self._table, self._marginals
        z_scores = (self._standardised(marginals) - cells.expected) / cells.std
        threshold = _threshold(z_scores)
        is_outlier = cells.flagged & (np.abs(z_scores) > threshold)
        pairs = zip(marginals, cells.expected.T, strict=True)
        expected = np.column_stack([marginal.restore(column) for marginal, column in pairs])
        for j in (j for j, marginal in enumerate(marginals) if marginal.knee):
            _flag_gross_errors(
                table[:, j], expected[:, j], z_scores[:, j], is_outlier[:, j], threshold
            )
        kept = ~is_outlier & ~np.isnan(table)
        counts = kept.sum(axis=0).clip(1)
        variances = (np.where(kept, table - expected, 0) ** 2).sum(axis=0) / counts
        jacobians = [each.slope(each.restore(np.zeros(1)))[0] for each in marginals]
        noise = np.maximum(np.sqrt(variances), MIN_NOISE * np.array(jacobians))
        left, values, right = signal_svd(np.where(kept, table, expected) / noise)
        low_rank = (left * values) @ right * noise
        return CellwiseFit(expected, z_scores, is_outlier, low_rank, len(values), noise)


def _flag_gross_errors(
    column: Array, expected: Array, z_scores: Array, is_outlier: Array, threshold: float
) -> None:
    """The asinh transform compresses the long tail, and hides errors that are gross in raw units."""
    raw_z_scores = (column - expected) / np.nanstd(column[~is_outlier])
    gross = ~is_outlier & (np.abs(raw_z_scores) > threshold) & (np.abs(z_scores) > 2)
    z_scores[gross], is_outlier[gross] = raw_z_scores[gross], True


def _threshold(z_scores: Array) -> float:
    """The absolute z-score above which a cell is an outlier.

    It starts where Gaussian noise ends. Errors stand apart from the noise, so it rises for as long
    as many cells pass it and their counts fall off steadily, as those of a heavy tail do.
    """
    magnitudes = np.abs(z_scores[~np.isnan(z_scores)])
    chance = 1 / (2 * _TABLES_PER_ALARM * len(magnitudes))
    threshold = float(scipy.stats.t.isf(chance, max(10, len(magnitudes) / z_scores.shape[1])))
    while np.mean(magnitudes > threshold) > _FEW_OUTLIERS:
        inner, outer = np.histogram(magnitudes, threshold * np.array([1 / 1.5, 1, 1.5]))[0]
        if inner - outer <= 2 * math.sqrt(inner + outer):  # two standard errors of Poisson counts
            break
        threshold *= 1.1
    return threshold


def _pursuit(table: Array, control: Control, tol: float, growth: float = _FAST_GROWTH) -> LowRank:
    """The low-rank part by principal component pursuit, of a table that is not all zeros."""
    wide = table.shape[0] < table.shape[1]
    problem = Rpca(np.ascontiguousarray(table.T if wide else table), max(table.shape) ** -0.5, 0.0)
    steps = ialm.algorithm(problem, replace(control, tol=tol), growth=growth)
    for step in itertools.islice(steps, _PURSUIT_STEPS):
        if step.criterion < tol:
            break
    low: LowRank = step.x.low_rank
    return LowRank(low.right, low.left) if wide else low


def _exact_split(table: Array, control: Control) -> CellwiseFit | None:
    """A noiseless split, if far more cells fit exactly than its rank has degrees of freedom."""
    observed, magnitudes = ~np.isnan(table), np.abs(table)
    if not (magnitudes > 0).any():
        zeros = np.zeros(table.shape)
        return CellwiseFit(zeros, zeros, zeros > 0, zeros, 0, np.ones(table.shape[1]))
    scales = np.array([np.median(c[c > 0]) if (c > 0).any() else 1.0 for c in magnitudes.T])
    scaled = table / scales
    for growth in (_FAST_GROWTH, _SLOW_GROWTH):
        low = _pursuit(scaled.clip(-DOMINANCE, DOMINANCE), control, _PURSUIT_TOL, growth).to_array()
        is_outlier = np.abs(scaled - low) > 10 * _EXACT_RESIDUAL
        mostly_outliers = [(2 * is_outlier.sum(axis) > observed.sum(axis)).any() for axis in (0, 1)]
        # Slow growth only helps a split that is nearly exact. Under noise, most cells miss.
        if not any(mostly_outliers) or 2 * is_outlier.sum() > observed.sum():
            break
    # A row that is wrong throughout, as in other units, must not add a direction of its own.
    inlier_rows = 2 * is_outlier.sum(axis=1) <= observed.sum(axis=1)
    if not inlier_rows.any():
        return None
    _, values, right = np.linalg.svd(low[inlier_rows], full_matrices=False)
    rank = int(np.count_nonzero(values > _EXACT_RESIDUAL * values[0]))
    low = low @ right[:rank].T @ right[:rank]
    is_outlier = np.abs(scaled - low) > 10 * _EXACT_RESIDUAL
    fitting = observed & ~is_outlier & (table != 0)  # zeros fit any sparse table
    # A column that misses often, or whose cells all lie within the tolerance, is not exact.
    flat = np.nanstd(scaled, axis=0) < CLIP_LIMIT * 10 * _EXACT_RESIDUAL
    # With few columns the pursuit can lose whole rows, which a covariance does not.
    lost_rows = is_outlier.any(axis=1) & ((observed & ~is_outlier).sum(axis=1) <= rank)
    if (
        fitting.sum() < 1.5 * rank * (sum(table.shape) - rank)
        or is_outlier.sum() > fitting.sum() / 2
        or (2 * is_outlier.sum(axis=0) > observed.sum(axis=0)).any()
        or (is_narrow(table) and lost_rows.any())
        or (flat & (np.nanmax(table, axis=0) > np.nanmin(table, axis=0))).any()
    ):
        return None
    noise = MIN_NOISE * scales
    return CellwiseFit(
        low * scales, (table - low * scales) / noise, is_outlier, low * scales, rank, noise
    )


def _initial_predictions(table: Array, floors: Array, control: Control) -> CellPredictions:
    """Flag the cells that are far from a loose pursuit of the clipped table."""
    limit = CUTOFF if is_narrow(table) else CLIP_LIMIT
    clipped = table.clip(-limit, limit)
    varies = (np.abs(clipped) > 0).any()
    low = _pursuit(clipped, control, 1e-4).to_array() if varies else np.zeros(table.shape)
    abs_residuals = np.abs(table - low)
    # The pursuit fits many cells exactly, so the median residual would be too small.
    noise = np.nanquantile(abs_residuals, 0.75, axis=0) / scipy.stats.norm.ppf(0.875)
    noise = np.maximum(np.maximum(noise, np.median(noise) / 2), np.maximum(floors, 1e-3))
    return CellPredictions(
        low, np.broadcast_to(noise, table.shape), ~(abs_residuals <= CUTOFF * noise)
    )


def project_rows(rows: Array, low_rank: Array, rank: int, noise: Array) -> Array:
    """The low-rank part of new rows, without their outliers, from a fitted L and column noise."""
    fitted, rows = low_rank / noise, rows / noise
    _, values, right = np.linalg.svd(fitted, full_matrices=False)
    basis = right[:rank].T
    if len(noise) > MAX_COLUMNS:
        projected = robust_projection(rows, basis, values[:rank], 1.0, 0.0)
        cleaned = np.where(np.abs(rows - projected) <= CUTOFF, rows, projected)
    else:
        mean = fitted.mean(axis=0)
        _, values, right = np.linalg.svd(fitted - mean, full_matrices=False)
        shares = np.maximum(1 / (1 + values**2 / len(fitted)), MIN_NOISE**2)
        precision = np.eye(len(noise)) - (right.T * (1 - shares)) @ right
        limit = CLIP_LIMIT * (1 + fitted.std(axis=0))
        centred = np.ascontiguousarray((rows - mean).clip(-limit, limit))
        cutoffs = np.full(len(rows), math.sqrt(2) * CUTOFF)
        expected, _, flagged, _ = flag_cells(centred, precision, cutoffs)
        cleaned = np.where(flagged, expected + mean, rows)
    low = cleaned @ basis @ basis.T * noise
    return np.where(np.isnan(rows).all(axis=1, keepdims=True), np.nan, low)
