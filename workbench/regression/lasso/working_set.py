"""The lasso's working set: a subset of the columns of A, with their Gram matrix."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import scipy.sparse

from workbench.arrays import Array, Indices
from workbench.operators.centred import Centred
from workbench.operators.matrix import Matrix
from workbench.regression.kernels.active_set import pivot_along
from workbench.regression.kernels.block_products import (
    combine_rows,
    combine_sparse,
    extend_gram,
    extend_sparse_gram,
    take_columns,
    times_sparse,
)

# The Gram matrix of more columns than this costs too much time and memory.
MOST_COLUMNS = 4000
# The capacity starts at so many columns, and grows by this factor. It is never a power of two, at
# which the rows of a matrix would compete for the same cache lines.
_FIRST_CAPACITY, _GROWTH = 200, 3
# A matrix in float32 is cast to float64 in blocks of about so many entries.
_CAST_ENTRIES = 2**18


class WorkingSet(ABC):
    """The `chosen` columns, their Gram matrix, and its Cholesky factor on the last support."""

    def __init__(self, entries: Any) -> None:
        self._entries, self.has_overflowed = entries, False
        self._gram = self._factor = np.empty((0, 0))
        self._members = np.empty(MOST_COLUMNS, np.intp)
        self.clear()

    def clear(self) -> None:
        self.chosen, self._size = np.empty(0, np.intp), 0

    def add(self, new: Indices, threads: int) -> None:
        if not len(new):
            return
        old, self.chosen = len(self.chosen), np.append(self.chosen, new)
        count = len(self.chosen)
        if count > len(self._gram):
            capacity = max(_FIRST_CAPACITY, _GROWTH * len(self._gram), count)
            self._grow(min(capacity, MOST_COLUMNS, self._entries.shape[1]), old)
        self._fill_rows(old, threads)

    def solve(self, x: Array, correlations: Array, weights: Array, tol: float) -> Array:
        """A row of the chosen columns' coefficients for each weight, from x and its Aᵀ(b − Ax)."""
        state = self._factor, self._gram, self._members, self._size
        start = x[self.chosen], correlations[self.chosen][None]
        solutions, self._size = pivot_along(*state, *start, weights, tol)
        return solutions

    @abstractmethod
    def fitted_values(self, solutions: Array, threads: int) -> Array:
        """Ax for each of at most eight rows of the chosen columns' coefficients."""

    @abstractmethod
    def correlations(self, residuals: Array, threads: int) -> Array:
        """Aᵀy, over all the columns, for each of at most eight rows y."""

    @abstractmethod
    def _fill_rows(self, first: int, threads: int) -> None:
        """The Gram matrix's rows and columns from `first` on."""

    def _grow(self, capacity: int, used: int) -> None:
        self._gram = _enlarged(self._gram[:used, :used], capacity, capacity)
        self._factor = _enlarged(self._factor[: self._size, : self._size], capacity, capacity)


def _enlarged(corner: Array, height: int, width: int) -> Array:
    whole = np.empty((height, width))  # NumPy asks for huge pages, which are far quicker to touch
    whole[: corner.shape[0], : corner.shape[1]] = corner
    return whole


class _DenseSet(WorkingSet):
    _columns = np.empty((0, 0))  # a copy of the chosen ones, as rows

    def fitted_values(self, solutions: Array, threads: int) -> Array:
        used = np.flatnonzero(solutions.any(axis=0))
        if not len(used):
            return np.zeros((len(solutions), len(self._entries)))
        return combine_rows(solutions.take(used, axis=1), self._columns, used, threads)

    def correlations(self, residuals: Array, threads: int) -> Array:
        height, width = self._entries.shape
        if self._entries.dtype == float:
            return combine_rows(residuals, self._entries, np.arange(height), threads)
        rows, sums = max(8, _CAST_ENTRIES // width), np.zeros((len(residuals), width))
        for first in range(0, height, rows):
            block = self._entries[first : first + rows].astype(float)
            scales = np.ascontiguousarray(residuals[:, first : first + rows])
            sums += combine_rows(scales, block, np.arange(len(block)), threads)
        return sums

    def _fill_rows(self, first: int, threads: int) -> None:
        count = len(self.chosen)
        take_columns(self._columns[first:count], self._entries, self.chosen[first:], threads)
        extend_gram(self._gram, self._columns[:count], first, threads)

    def _grow(self, capacity: int, used: int) -> None:
        super()._grow(capacity, used)
        self._columns = _enlarged(self._columns[:used], capacity, len(self._entries))


class _SparseSet(WorkingSet):
    def __init__(self, entries: Any) -> None:
        by_columns = scipy.sparse.csc_array(entries)
        by_columns.sum_duplicates()
        self._arrays = by_columns.indptr, by_columns.indices, by_columns.data
        self._row_starts = scipy.sparse.csr_array(entries).indptr.astype(np.intp)
        self._places, self._values = np.empty(entries.nnz, np.int16), np.empty(entries.nnz)
        super().__init__(by_columns)

    def clear(self) -> None:
        super().clear()
        self._row_ends = self._row_starts.copy()

    def fitted_values(self, solutions: Array, threads: int) -> Array:
        used = np.flatnonzero(solutions.any(axis=0))
        part = solutions.take(used, axis=1), self.chosen[used]
        lanes = combine_sparse(*part, *self._arrays, self._entries.shape[0])
        return np.ascontiguousarray(lanes.T[: len(solutions)])

    def correlations(self, residuals: Array, threads: int) -> Array:
        if len(residuals) == 1:
            return np.asarray(self._entries.T @ residuals[0])[None]
        return times_sparse(residuals, *self._arrays, threads)

    def _fill_rows(self, first: int, threads: int) -> None:
        by_rows = self._row_starts, self._row_ends, self._places, self._values
        extend_sparse_gram(self._gram, self.chosen, first, self._arrays, by_rows)


class _CentredSet(_SparseSet):
    def __init__(self, entries: Centred) -> None:
        super().__init__(entries.sparse)
        self._means = entries.means

    def fitted_values(self, solutions: Array, threads: int) -> Array:
        shifts = solutions @ self._means[self.chosen]
        return np.asarray(super().fitted_values(solutions, threads) - shifts[:, None])

    def correlations(self, residuals: Array, threads: int) -> Array:
        return super().correlations(residuals - residuals.mean(axis=1, keepdims=True), threads)

    def _fill_rows(self, first: int, threads: int) -> None:
        super()._fill_rows(first, threads)
        means, count = self._means[self.chosen], len(self.chosen)
        self._gram[first:count, :count] -= self._entries.shape[0] * np.outer(means[first:], means)
        self._gram[:first, first:count] = self._gram[first:count, :first].T


def working_set(matrix: Matrix) -> WorkingSet | None:
    """An empty working set, or None for an operator, which has no columns to take."""
    if isinstance(matrix.entries, Centred):
        return _CentredSet(matrix.entries)
    if matrix.is_dense:
        return _DenseSet(np.require(matrix.entries, requirements=["C", "A", "W"]))
    return _SparseSet(matrix.entries) if scipy.sparse.issparse(matrix.entries) else None
