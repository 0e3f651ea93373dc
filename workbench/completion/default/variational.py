"""Variational Bayesian matrix factorisation, with offsets and a noise variance for each column.

The model is xᵢⱼ = mean + aᵢ + cⱼ + ⟨uᵢ, vⱼ⟩ + noise, with normal priors on the offsets a and c and
on the factors u and v. The posterior is approximated by independent normals (mean field). Each side
is updated from the other's posterior means and variances. The variances shrink what few entries
support, and switch off components that explain only noise.
"""

import math
from copy import copy
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.completion.default.als import Als, Side
from workbench.completion.default.standardize import StandardizedTable
from workbench.completion.factorization import Fit
from workbench.core.driver import Control
from workbench.jit.simd import WIDTH, aligned_zeros
from workbench.kernels.ridge import solve_weighted_rows
from workbench.linalg.lowrank import LowRank, pad
from workbench.operators.sampling import Sampling
from workbench.preprocessing._sparse_stats import sums_of_squares

# The trend of a column's log variance with its log scale, if the noise is equal in the user's units.
_STEEPEST_TREND = -2
# The sampling variance of the logarithm of a variance, times its count. Normal residuals give 2.
_LOG_VARIANCE = 4.0
# Offsets are kept if their reliability, signal / (signal + posterior variance), is over this number
# divided by the root of their count. That threshold is clipped to this interval.
_BY_CHANCE, _RELIABLE = 5, (0.1, 0.5)


class Variational(Als):
    """A fit to some of a table's entries, in its standard units."""

    def __init__(
        self, table: StandardizedTable, sampling: Sampling, b: Array, control: Control
    ) -> None:
        super().__init__(sampling, b, control.rng, control.threads)
        self.mean, self._has_mean, self._edge_scale = float(b.mean()), True, 1.0
        self._row_counts, self._column_counts = (
            np.diff(side.entries[0]) for side in (self.rows, self.columns)
        )
        self._varies = (table.scales > 0) & (self._column_counts > 0)
        scales = np.where(table.scales > 0, table.scales, 1)
        self._log_scales = np.log(scales[self._varies])
        self.rows.offset_loadings = 1 / table.row_scales
        self.columns.offset_loadings = table.offset_unit / scales
        self.rows.has_offsets = table.offset_unit > 0

    def bulk_edge(self, noise: float) -> float:
        return super().bulk_edge(noise) * self._edge_scale

    def fit(self, rank: int | None = None) -> Fit:
        offsets = self.rows.offsets, self.columns.offsets + self.mean
        return Fit(self.rows.factor[:, :rank], self.columns.factor[:, :rank], *offsets)

    def sweep(self, learns_noise: bool = False) -> float:
        """An exact sweep. Returns the root mean square residual."""
        rows, columns, before = self.rows, self.columns, self.columns.factor
        self._solve(rows, columns, columns.offsets + self.mean, 0.0)
        self._solve(columns, rows, rows.offsets, self.mean)
        left = [rows.factor, rows.offsets, rows.offset_loadings]
        right = [columns.factor, columns.offset_loadings, columns.offsets + self.mean]
        product = LowRank(pad(np.column_stack(left)), pad(np.column_stack(right)))
        residual = self._b - self._sampling.forward(product, self._threads)
        self.mean += float(residual.mean()) * self._has_mean
        if learns_noise and self._varies.any():
            self._learn_noise_ratios(residual)
        self._balance(before)
        return math.sqrt(np.einsum("i,i", residual, residual) / len(residual))

    def _solve(self, side: Side, other: Side, shifts: Array, mean: float) -> None:
        """Update one side's posterior means and variances, given the other's."""
        rank, gains, variance = self.working_rank, other.noise_ratios**-0.5, self.noise**2
        design, other_variances = (
            aligned_zeros(len(gains), WIDTH * (rank // WIDTH + 1)) for _ in range(2)
        )
        design[:, :rank] = other.factor * gains[:, None]
        design[:, rank] = other.offset_loadings * gains * side.has_offsets
        if other.variances.size:
            other_variances[:, :rank] = other.variances[:, :-1] / other.noise_ratios[:, None]
        # The offsets' prior variance is learnt from the offsets themselves.
        prior = side.offsets @ side.offsets
        prior += (
            side.variances[:, -1].sum() if side.variances.size else variance * len(side.offsets)
        )
        ridges = np.append(self._ridge(side), variance * len(side.offsets) / prior)
        entries = side.entries
        if mean:
            entries = *entries[:2], entries[2] - mean * self._loading_of_mean(side)
        known = design, other_variances, shifts, gains
        own = ridges, side.noise_ratios, side.offset_loadings
        means, inverses = solve_weighted_rows(entries, known, own, self._threads)
        side.factor, side.offsets = means[:, :rank], means[:, rank].copy()
        side.variances = (variance * side.noise_ratios)[:, None] * inverses[:, : rank + 1]

    def _loading_of_mean(self, columns: Side) -> Array | float:
        offset_loadings = self.rows.offset_loadings
        return 1.0 if offset_loadings.min() == 1 else offset_loadings[columns.entries[1]]

    def _learn_noise_ratios(self, residual: Array) -> None:
        """Estimate each column's noise variance from its expected squared residual.

        The log variances are shrunk towards a linear trend in the columns' log scales. The trend
        spans two extremes: noise that is equal in the user's units, and equal in standardised
        units.
        """
        sampling, rows, columns, varies = self._sampling, self.rows, self.columns, self._varies
        counts, shares = self._column_counts[varies], self._row_counts / len(residual)
        _, squares = sums_of_squares(sampling.starts, sampling.columns, residual, len(varies))
        row_variances = shares @ rows.variances
        expected = columns.factor**2 @ row_variances[:-1]
        expected += columns.offset_loadings**2 * (row_variances[-1] * rows.has_offsets)
        expected += columns.variances @ np.append(shares @ rows.factor**2, columns.has_offsets)
        logs = np.log(squares[varies] / counts + expected[varies] + 1e-300)
        weights = counts / counts.sum()
        logs, scales = logs - weights @ logs, self._log_scales - weights @ self._log_scales
        slope = weights @ (logs * scales) / (weights @ scales**2 + 1e-12)
        trend, sampling_variance = (
            np.clip(slope, _STEEPEST_TREND, 0) * scales,
            _LOG_VARIANCE / counts,
        )
        between = max(0, weights @ ((logs - trend) ** 2 - sampling_variance))
        noise_ratios = np.exp(trend + between / (between + sampling_variance) * (logs - trend))
        columns.noise_ratios = np.ones(len(varies))
        columns.noise_ratios[varies] = noise_ratios = noise_ratios / (weights @ noise_ratios)
        self._edge_scale = float(weights @ (1 / noise_ratios)) ** -0.5

    def drop_insignificant_offsets(self) -> None:
        """Fix at zero the offsets, and the mean, that are no larger than their own uncertainty."""
        for side in (self.rows, self.columns):
            signal, variance = np.mean(side.offsets**2), side.variances[:, -1].mean()
            least = np.clip(_BY_CHANCE / math.sqrt(len(side.offsets)), *_RELIABLE)
            side.has_offsets &= bool(signal > least * (signal + variance))
        offsets = self.rows.has_offsets or self.columns.has_offsets
        self._has_mean = offsets or abs(self.mean) > 3 * self.noise / math.sqrt(len(self._b))
        self.mean *= self._has_mean

    def snapshot(self) -> "Variational":
        """A copy that later sweeps leave alone. They replace arrays, and write to none."""
        kept = copy(self)
        kept.rows, kept.columns = copy(self.rows), copy(self.columns)
        return kept

    def adopt(self, other: "Variational") -> None:
        """Go on from a fit to other entries of the same table."""
        self.rows = replace(other.rows, entries=self.rows.entries)
        self.columns = replace(other.columns, entries=self.columns.entries)
        self.singular_values, self.mean, self.noise = other.singular_values, other.mean, other.noise
        self._edge_scale = other._edge_scale
