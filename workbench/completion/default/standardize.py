"""Robust standardisation of a noisy table, before the validated fit.

An entry x becomes (x − its column's centre) / (its column's scale × its row's scale). Similar
columns share a centre and a scale: each scale is shrunk towards a pooled one, as in empirical
Bayes, and more so in a column with few entries.

Extreme entries are judged by a robust score, (x − column's median) / column's interdecile range. A
row gets a scale of its own only if most of its scores are large. An entry past the fence is
winsorised if a heavy tail leads up to it. If none does, it is a gross outlier, and is left out.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from workbench.arrays import Array, Indices
from workbench.operators.sampling import Sampling
from workbench.preprocessing._sparse_stats import shifted_moments

# The interdecile range (2.6 standard deviations, for normal data) needs this many entries.
_FEWEST_ENTRIES = 6
# In interdecile ranges from the median: the fence, and the start of the tail that leads up to it.
_FENCE, _TAIL = 4.0, 1.8
# The range is uncertain in a column with about this many entries, so the fence moves out.
_SMALL_SAMPLE = 20
# If more than two entries and more than this share are past the fence, with little tail, they are a
# second mode and are kept.
_OUTLIER_SHARE = 0.02
# The sampling variance of a log standard deviation, times its degrees of freedom. Normal data give
# 0.5 to 1.2.
_LOG_VARIANCE = 1.0
# A column keeps its own scale if its logarithm is this far from the pooled one, beyond three
# standard errors.
_SCALE_APART = 0.4
# It keeps its own centre if its mean is this many scales from the shared centre. If the other
# columns then hold under this share of the entries, no centre is shared.
_CENTRE_APART, _SHARING = 4.0, 0.9
# A shared centre under this share of the scale is left to the fit, which may find that it is zero.
_SLIGHT_CENTRE = 0.25
_SURELY_CONSTANT = 30  # so many equal entries are no accident of a coarse scale


def moments(sampling: Sampling, b: Array, of_rows: bool = False) -> tuple[Array, Array, Array]:
    """The count, mean and standard deviation of each column, or of each row."""
    sums = shifted_moments(sampling.starts, sampling.columns, b, sampling.input_shape[1], of_rows)
    counts, first = sums[:, 0], sums[:, 1]
    mean, square = sums[:, 2:].T / np.maximum(counts, 1)
    return counts, first + mean, np.sqrt(np.maximum(square - mean**2, 0))


def row_of_each(sampling: Sampling) -> Indices:
    """The row index of each entry."""
    return np.repeat(np.arange(sampling.input_shape[0], dtype=np.int32), np.diff(sampling.starts))


def subset(sampling: Sampling, kept: Array) -> Sampling:
    """The sampling of the entries where `kept` is true."""
    starts = np.append(0, np.cumsum(kept))[sampling.starts]
    return Sampling(starts, sampling.columns[kept], sampling.input_shape)


@dataclass(frozen=True)
class StandardizedTable:
    """The standardised entries without the outliers, and the way back to the user's units."""

    sampling: Sampling
    values: Array
    given: Array  # the same entries in the user's units
    centres: Array
    scales: Array  # zero in a constant column
    row_scales: Array
    outliers: tuple[Indices, Indices]

    @classmethod
    def of(cls, sampling: Sampling, b: Array) -> "StandardizedTable":
        rows, columns = row_of_each(sampling), sampling.columns
        medians, ranges = _medians_and_ranges(sampling, b)
        scores = (b - medians[columns]) / ranges[columns]
        row_scales = _row_scales(sampling, rows, np.abs(scores))
        weights = 1 / row_scales[rows]
        shrinkage, is_outlier = _winsorize(columns, scores * weights, sampling.input_shape[1])
        clipped = np.where(shrinkage < 1, medians[columns] + (b - medians[columns]) * shrinkage, b)
        outliers = rows[is_outlier], columns[is_outlier]
        if is_outlier.any():
            sampling = subset(sampling, ~is_outlier)
            b, clipped, weights, columns = (a[~is_outlier] for a in (b, clipped, weights, columns))
        rescaled = np.where(
            weights < 1, medians[columns] + (clipped - medians[columns]) * weights, clipped
        )
        centres, scales = _centres_and_scales(*moments(sampling, rescaled))
        divisors = np.where(scales > 0, scales, np.inf)
        values = (clipped - centres[columns]) * weights / divisors[columns]
        return cls(sampling, values, b, centres, scales, row_scales, outliers)

    @property
    def offset_unit(self) -> float:
        """The unit of the row offsets, which are the same in every column in the user's units.

        It is zero where row offsets make no sense: if a column is constant, or if one column's
        scale is far smaller than all the others.
        """
        finest = self.scales.min()
        shares = (finest / self.scales) ** 2 if finest else np.zeros(1)
        return finest / math.sqrt(shares.mean()) if shares.sum() >= 2 else 0.0


def _medians_and_ranges(sampling: Sampling, b: Array) -> tuple[Array, Array]:
    """Each column's median and interdecile range.

    The range is inflated in a column with few entries, and infinite where it is unknown or zero.
    """
    by_column = sampling.sparse_adjoint(b).tocsc()
    ordered, starts, counts = by_column.data, by_column.indptr, np.diff(by_column.indptr)
    for first, last in pairwise(starts.tolist()):
        ordered[first:last].sort()
    cut = np.maximum(1, counts // 10)
    low, middle, high = (
        ordered.take(starts[:-1] + place, mode="clip")
        for place in (cut, counts // 2, counts - 1 - cut)
    )
    ranges = (high - low) * (1 + (_SMALL_SAMPLE / np.maximum(counts, 1)) ** 2)
    return middle, np.where((counts >= _FEWEST_ENTRIES) & (high > low), ranges, np.inf)


def _row_scales(sampling: Sampling, rows: Indices, scores: Array) -> Array:
    """Each row's median absolute score, if that is over 1 and it has three entries. Otherwise 1."""
    counts, scales = np.diff(sampling.starts), np.ones(sampling.input_shape[0])
    far = np.bincount(rows[scores > 1], minlength=len(counts))
    for i in np.flatnonzero((2 * far > counts) & (counts >= 3)):
        scales[i] = np.sort(scores[sampling.starts[i] :][: counts[i]])[(counts[i] - 1) // 2]
    return scales


def _winsorize(columns: Indices, scores: Array, column_count: int) -> tuple[Array, Array]:
    """The factor that brings each score within the fence, and a mask of the gross outliers."""
    magnitudes = np.abs(scores)
    beyond = magnitudes > _FENCE
    if not beyond.any():
        return np.ones(len(magnitudes)), beyond
    counts, past, tail = (
        np.bincount(part, minlength=column_count)
        for part in (columns, columns[beyond], columns[(magnitudes > _TAIL) & ~beyond])
    )
    beyond &= ((past <= np.maximum(2, _OUTLIER_SHARE * counts)) | (2 * tail >= past))[columns]
    shrinkage = np.where(beyond, _FENCE / np.maximum(magnitudes, _FENCE), 1)
    return shrinkage, beyond & (tail == 0)[columns]


def _weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    sums = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(sums, sums[-1] / 2)]])


def _centres_and_scales(counts: Array, means: Array, stds: Array) -> tuple[Array, Array]:
    """Each column's centre and scale, pooled with those of the columns that resemble it."""
    varies = stds > 0
    if counts.max() == 1:  # nothing tells the columns apart
        entries = means[counts > 0]
        return np.full(len(means), entries.mean()), np.full(len(means), entries.std())
    if not varies.any():
        return means, np.zeros(len(means))
    freedoms = counts[varies] - 1
    logs = np.log(stds[varies] * np.sqrt(counts[varies] / freedoms))
    pooled, variances = _weighted_median(logs, freedoms), _LOG_VARIANCE / freedoms
    # The median of a squared normal variable is 0.455 of its variance.
    between = max(0.0, _weighted_median((logs - pooled) ** 2 / 0.455 - variances, freedoms))
    apart = np.abs(logs - pooled) > _SCALE_APART + 3 * np.sqrt(between + variances)
    scales = np.full(len(means), math.exp(pooled))
    scales[varies] *= np.exp(np.where(apart, 1, between / (between + variances)) * (logs - pooled))

    centre = _weighted_median(means, counts)
    centre *= abs(centre) > _SLIGHT_CENTRE * math.exp(pooled)
    shares = np.abs(means - centre) < _CENTRE_APART * np.minimum(scales, math.exp(pooled))
    if counts[shares].sum() < _SHARING * counts.sum():
        shares[:] = False
    else:  # a short column that is far out leaves the others their row offsets
        varies |= counts < _SURELY_CONSTANT
    return np.where(shares & varies, centre, means), scales * (varies | (counts == 0))
