"""Equilibration of the entries before the search for an exact fit, and the tests of exactness.

Scaling a row or a column does not change the rank. So rows and columns of very different norms are
scaled to similar ones, or the large ones would dominate the residual.

Rows and columns here are the user's. They are swapped in a problem that is transposed.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from workbench.arrays import Array, Indices
from workbench.completion.default.standardize import moments, row_of_each
from workbench.completion.factorization import Fit
from workbench.linalg.lowrank import LowRank, pad
from workbench.operators.sampling import Sampling
from workbench.preprocessing._sparse_stats import sums_of_squares

# All columns are scaled if over this share of them differ from the median root mean square by over
# this factor. Gaussian factors of rank 1 come just short of it, and are recovered best unscaled.
_MIXED_SHARE, _ALIKE = 0.2, 4.0
# Otherwise a row or column is scaled only if it is this many times the median, or a column if it is
# under this share of the median.
_LARGE, _SMALL = 20.0, 1e-3
# The relative residual of one row or column may be this many times the tolerance of the whole.
_SLACK = 100
_RESOLUTION = 1e-14  # of float64, after a product of factors
# The largest residual, over a column's standard deviation, that may pass for float32 rounding.
_COARSEST = 1e-3
# A row or column with this leverage has a component that fits it alone. That component could give
# its missing entries any values.
_FULL_LEVERAGE = 1 - 1e-4
# A fully observed block is looked for in a matrix of at most so many columns, on so many rows.
_NARROW, _BLOCK_ROWS = 64, 2000
_CLEAR_RANK = 1e-5  # a singular value over this share of the first is not rounding error


class Equilibrated:
    """The entries, scaled to a root mean square of 1, in rows and columns of similar norms.

    Given `signs` of ±1, each column is first shifted so that its mean is its sign times its
    standard deviation. That adds at most 1 to the rank. A huge offset then cannot hide the rest of
    the data, and an offset in a single column becomes identifiable.
    """

    def __init__(
        self, sampling: Sampling, b: Array, transposed: bool, signs: Array | None = None
    ) -> None:
        self.sampling, self._transposed = sampling, transposed
        self._counts, self._means, self._stds = moments(sampling, b, transposed)
        self._shifts = self._row_scales = self._column_scales = None
        if signs is not None:
            self._shifts = self._means - signs * self._stds
            self._update_moments(b := b - self._shifts[self._positions[1]])
        squares = sums_of_squares(sampling.starts, sampling.columns, b, sampling.input_shape[1])
        row_squares = self._oriented(*squares)[0]
        self.total = float(row_squares.sum())  # the sum of squares, before any scaling
        if row_squares.max() > _LARGE**2 * np.median(row_squares):
            self._row_scales = self._scales_of_large_rows(b)
            if self._row_scales is not None:
                self._update_moments(b := b / self._row_scales[self._positions[0]])
        self._column_scales = _column_scales(self._column_rms)
        if self._column_scales is not None:
            self._update_moments(b := b / self._column_scales[self._positions[1]])
        self._unit = math.sqrt(self._counts @ self._column_rms**2 / len(b)) or 1.0
        self.b = b / self._unit

    def _update_moments(self, b: Array) -> None:
        _, self._means, self._stds = moments(self.sampling, b, self._transposed)

    @property
    def _column_rms(self) -> Array:
        return np.hypot(self._means, self._stds)

    @cached_property
    def _positions(self) -> tuple[Indices, Indices]:
        """The user's row and column of each entry."""
        return self._oriented(row_of_each(self.sampling), self.sampling.columns)

    def _oriented(self, first: Any, second: Any) -> tuple[Any, Any]:
        """Swap a (rows, columns) pair between the problem's orientation and the user's."""
        return (second, first) if self._transposed else (first, second)

    def _scales_of_large_rows(self, b: Array) -> Array | None:
        """Row scales from geometric means, which one huge row cannot dominate. None if all are 1."""
        rows, columns = (indices[b != 0] for indices in self._positions)
        logs, count = np.log(np.abs(b[b != 0])), self._oriented(*self.sampling.input_shape)[0]
        logs -= (np.bincount(columns, logs) / np.maximum(1, np.bincount(columns)))[columns]
        means = np.bincount(rows, logs, count) / np.maximum(1, np.bincount(rows, minlength=count))
        row_scales = np.exp(means - np.median(means))
        return np.where(row_scales > _LARGE, row_scales, 1) if row_scales.max() > _LARGE else None

    @property
    def largest_offset(self) -> float:
        """The largest absolute mean over standard deviation, among columns with enough entries."""
        usable = (self._stds > 0) & (self._counts > 5)
        return float(np.max(np.abs(self._means[usable]) / self._stds[usable], initial=0))

    def restore(self, fit: Fit) -> Fit:
        """A fit to these entries, in the user's units."""
        fit = replace(
            fit, unit=self._unit, scales=self._oriented(self._row_scales, self._column_scales)
        )
        if self._shifts is None:
            return fit
        offsets = self._oriented(
            np.zeros(self._oriented(*self.sampling.input_shape)[0]), self._shifts
        )
        return replace(fit, row_offsets=offsets[0], column_offsets=offsets[1])

    def matches(self, fit: Fit, tol: float, threads: int) -> bool:
        """Whether the fit is exact in every column and every row, and not only as a whole.

        A column's residual is compared with its standard deviation, and a row's with its norm.
        """
        sampling, slack = self.sampling, _SLACK * tol
        residual = sampling.forward(LowRank(pad(fit.left), pad(fit.right)), threads)
        residual -= self.b
        (row_errors, column_errors), (row_squares, _) = (
            self._oriented(
                *sums_of_squares(sampling.starts, sampling.columns, part, sampling.input_shape[1])
            )
            for part in (residual, self.b)
        )
        rms, stds = self._column_rms / self._unit, self._stds / self._unit
        coarsest = max(_COARSEST, slack)
        allowed = np.minimum(slack * rms, coarsest * np.where(stds > 0, stds, rms))
        allowed += _RESOLUTION * np.maximum(1, rms)
        return bool(
            np.all(column_errors <= self._counts * allowed**2)
            and np.all(row_errors <= coarsest**2 * row_squares + len(rms) * _RESOLUTION**2)
        )

    def is_identifiable(self, fit: Fit) -> bool:
        """Whether every row or column that has missing entries has a leverage under 1."""
        sampling = self.sampling
        for axis, factor in enumerate((fit.left, fit.right)):
            # The factors of a search are balanced, so their columns are orthogonal.
            squares = np.square(factor, dtype=float)
            full_leverage = np.flatnonzero(squares @ (1 / squares.sum(0)) > _FULL_LEVERAGE)
            for index in full_leverage:
                count = (
                    np.sum(sampling.columns == index) if axis else np.diff(sampling.starts)[index]
                )
                if count < sampling.input_shape[1 - axis]:
                    return False
        return True

    def least_rank(self, tol: float) -> int:
        """A lower bound on the rank of an exact fit: that of a fully observed block."""
        m, n = self.sampling.input_shape
        if n > _NARROW:
            return 1
        block: list[int] = []
        part = self.sampling.sparse_adjoint(self.b)[:_BLOCK_ROWS].tocoo()
        dense = np.full(part.shape, np.nan)
        dense[part.row, part.col] = part.data
        seen = ~np.isnan(dense)
        while len(block) < n:
            counts = seen.sum(0)
            counts[block] = 0
            if counts.max() <= len(block):
                break
            block.append(int(counts.argmax()))
            dense, seen = dense[seen[:, block[-1]]], seen[seen[:, block[-1]]]
        values = np.linalg.svd(dense[:, block], compute_uv=False) if block else np.zeros(1)
        floor = max(_CLEAR_RANK, _SLACK * tol) * max(values[0], math.sqrt(min(m, _BLOCK_ROWS)))
        return max(1, int(np.sum(values > floor)))


def _column_scales(rms: Array) -> Array | None:
    """The divisors of columns with these root mean squares, or None if they are similar enough."""
    if not rms.any():
        return None
    ratios = np.where(rms > 0, rms / np.median(rms[rms > 0]), 1)
    if np.mean((ratios > _ALIKE) | (ratios < 1 / _ALIKE)) > _MIXED_SHARE:
        return ratios
    apart = (ratios > _LARGE) | (ratios < _SMALL)
    return np.where(apart, ratios, 1) if apart.any() else None
