"""The protocols of a base imputer, the simplest one, and the wrappers that reshape its input."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from workbench.arrays import Array
from workbench.preprocessing.moments import column_moments, z_scores

# A column with fewer entries than this has an unreliable scale, and takes at least the median column's.
_ENTRIES_FOR_A_SCALE = 10
_CELLS_AT_ONCE = 4096  # bounds the memory of a prediction, which has three numbers a component


class Prediction(NamedTuple):
    """Predictive means and variances. Each has a row for each wanted cell, in row-major order.

    Each has a column for each *predictor*. Most base imputers are one predictor. The Gaussian mixtures
    are several, which get their stacking weights separately.
    """

    means: Array
    variances: Array


class BaseImputer(Protocol):
    def predict(self, table: Array, wanted: Array) -> Prediction:
        """Predict the missing values that the mask `wanted` marks, in the table's units."""


@runtime_checkable
class Classifier(Protocol):
    """A base imputer of a *coded* table: its numbers, and then a column of codes for each category."""

    def probabilities(self, table: Array, wanted: dict[int, Array]) -> list[Array]:
        """Rows x predictors x levels, for each wanted category and a mask of rows that lack it."""


def level_codes(columns: Array) -> Array:
    """A coded table's categories as integers, with −1 where one is missing."""
    return np.where(np.isnan(columns), -1, columns).astype(np.intp)


def level_frequencies(table: Array, level_counts: Array) -> list[Array]:
    """Each category's shares of its levels, with half a row added to each so that none is 0."""
    pairs = zip(level_codes(table[:, -len(level_counts) :]).T, level_counts, strict=True)
    counts = [np.bincount(codes + 1, minlength=size + 1)[1:] + 0.5 for codes, size in pairs]
    return [each / each.sum() for each in counts]


def in_blocks(
    predict: Callable[[Array, Array], Prediction],
    table: Array,
    wanted: Array,
    size: int = _CELLS_AT_ONCE,
) -> Prediction:
    """Predict the rows that have a wanted cell, in blocks with about `size` missing values."""
    rows = np.flatnonzero(wanted.any(axis=1))
    n_blocks = min(len(rows), 1 + int(np.isnan(table[rows]).sum()) // size)
    parts = [predict(table[block], wanted[block]) for block in np.array_split(rows, n_blocks or 1)]
    return Prediction(*map(np.concatenate, zip(*parts, strict=True)))


def column_scales(table: Array) -> Array:
    """The columns' standard deviations, made positive, as units in which to compare their errors."""
    stds = column_moments(table)[1]
    is_short = np.sum(~np.isnan(table), axis=0) < _ENTRIES_FOR_A_SCALE
    usual = np.median(stds[stds > 0]) if stds.any() else 1.0
    return np.where((stds == 0) | (is_short & ~is_short.all()), np.maximum(stds, usual), stds)


@dataclass(frozen=True)
class ColumnMeans:
    """Mean imputation. It is always a candidate, so that the ensemble can fall back on it."""

    means: Array
    stds: Array

    def predict(self, table: Array, wanted: Array) -> Prediction:
        columns = np.nonzero(wanted)[1]
        return Prediction(self.means[columns, None], self.stds[columns, None] ** 2)


@dataclass(frozen=True)
class Transposed:
    """An imputer of the transposed table, whose columns are first centred and scaled."""

    imputer: BaseImputer
    centre: Array
    scale: Array

    def predict(self, table: Array, wanted: Array) -> Prediction:
        transposed = np.ascontiguousarray(z_scores(table, self.centre, self.scale).T)
        means, variances = self.imputer.predict(transposed, wanted.T)
        columns, rows = np.nonzero(wanted.T)
        order = np.argsort(rows, kind="stable")
        centre, scale = self.centre[columns[order], None], self.scale[columns[order], None]
        return Prediction(centre + scale * means[order], scale**2 * variances[order])


@dataclass(frozen=True)
class Reordered:
    """An imputer that sees the table's rows in another `order`."""

    imputer: BaseImputer
    order: Array

    def predict(self, table: Array, wanted: Array) -> Prediction:
        prediction = self.imputer.predict(table[self.order], wanted[self.order])
        places = np.argsort(self.order[np.nonzero(wanted[self.order])[0]], kind="stable")
        return Prediction(*(part[places] for part in prediction))


@dataclass(frozen=True)
class ColumnSubset:
    """An imputer that sees only the table's first `n_columns` columns."""

    imputer: BaseImputer
    n_columns: Array  # of no dimensions, since only arrays are saved

    def predict(self, table: Array, wanted: Array) -> Prediction:
        return self.imputer.predict(table[:, : self.n_columns].copy(), wanted[:, : self.n_columns])
