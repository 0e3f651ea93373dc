"""Linear maps from matrices to vectors: the A of A(X) = b."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from workbench.arrays import Array, Indices
from workbench.kernels.least_squares import descend_on_entries
from workbench.kernels.sampled_products import cut_into_strips, sample_product
from workbench.linalg.lowrank import LowRank
from workbench.operators.base import Operator
from workbench.operators.matrix import Matrix

# Bytes of a factor that stay in the first-level cache beside the rows that stream through it.
_STRIP_BYTES = 32_768
# A strip is widened until its rows hold about this many entries. Shorter ones cost more than they save.
_STRIP_ENTRIES = 12

_MOST_TO_CONTRACT = 3e7  # entries of a dense map; a larger one is not worth a copy


class Sampling(Operator):
    """Reads a set of entries, in the order of rows and then columns."""

    has_orthonormal_rows = True

    input_shape: tuple[int, int]

    def __init__(self, starts: Indices, columns: Indices, shape: tuple[int, int]) -> None:
        self.starts = np.require(starts, np.int32, ["C", "W"])
        self.columns = np.require(columns, np.int32, ["C", "W"])
        self.input_shape, self.count = shape, len(columns)
        self.output_shape = (self.count,)

    @cached_property
    def places(self) -> Indices:
        """Each entry's index in the flattened matrix."""
        rows = np.repeat(np.arange(self.input_shape[0]), np.diff(self.starts))
        return rows * self.input_shape[1] + self.columns

    @cached_property
    def transposition(self) -> tuple["Sampling", Indices]:
        """The same entries in the transposed matrix, and the place of each of them here."""
        flipped = self.sparse_adjoint(np.arange(self.count, dtype=np.int32)).T.tocsr()
        return Sampling(flipped.indptr, flipped.indices, flipped.shape), flipped.data

    def in_strips(self, row_bytes: int) -> tuple[Indices, Indices, Indices]:
        """The entries as the kernels read them fastest: starts, columns, and their order here.

        Strips keep a part of the right factor in the cache.
        """
        (m, n), cached = self.input_shape, _STRIP_BYTES // row_bytes
        width = max(cached, _STRIP_ENTRIES * m * n // self.count)
        strips = -(-n // width)
        if strips == 1:
            return self.starts[None], self.columns, np.arange(self.count, dtype=np.int32)
        starts, order = cut_into_strips(self.starts, self.columns, width, strips)
        return starts, self.columns[order], order

    def forward(self, x: Array | LowRank, threads: int = 1) -> Array:
        if isinstance(x, LowRank):
            return sample_product(self.starts[None], self.columns, x.left, x.right, threads)
        return x.take(self.places)

    def forward_each(self, left: Array, right: Array) -> Array:
        """A(uvᵀ) for each pair of columns u and v, as columns."""
        return np.repeat(left, np.diff(self.starts), axis=0) * right.take(self.columns, axis=0)

    def adjoint(self, y: Array) -> Array:
        x = np.zeros(self.input_shape, np.result_type(y, float))
        x.ravel()[self.places] = y
        return x

    def sparse_adjoint(self, y: Array) -> scipy.sparse.csr_array:
        return scipy.sparse.csr_array((y, self.columns, self.starts), shape=self.input_shape)

    def descend(self, x: Array, b: Array, step: float) -> tuple[Array, float]:
        """X − step A*(A(X) − b), and the norm of that gradient."""
        return descend_on_entries(x, self.starts, self.columns, b, step)

    def solve_normal(self, y: Array, shift: float) -> Array:
        """(AA* + shift I)⁺ y."""
        return y / (1 + shift)

    def as_matrix(self) -> scipy.sparse.csr_array:
        """The matrix that acts on ``X.ravel()``."""
        entries = np.ones(self.count), self.places, np.arange(self.count + 1)
        return scipy.sparse.csr_array(
            entries, shape=(self.count, self.input_shape[0] * self.input_shape[1])
        )


class LinearMap(Operator):
    """A dense or sparse matrix, or a SciPy operator, that acts on ``X.ravel(order)``."""

    input_shape: tuple[int, int]

    def __init__(self, matrix: Any, shape: tuple[int, int], order: Any = "C") -> None:
        self._matrix, self._order = Matrix(matrix), order
        self.input_shape, self.count = shape, matrix.shape[0]
        self.output_shape = (self.count,)

    @cached_property
    def norm(self) -> float:
        return self._matrix.norm

    def forward(self, x: Array | LowRank, threads: int = 1) -> Array:
        dense = x.to_array() if isinstance(x, LowRank) else x
        return self._matrix.forward(dense.ravel(self._order))

    def forward_each(self, left: Array, right: Array) -> Array:
        """A(uvᵀ) for each pair of columns u and v, as columns."""
        pairs = zip(left.T, right.T, strict=True)
        return np.column_stack([self.forward(np.outer(u, v)) for u, v in pairs])

    def adjoint(self, y: Array) -> Array:
        return self._fold(self._matrix.adjoint(y))

    sparse_adjoint = adjoint

    def tikhonov_solve(self, y: Array, shift: float) -> Array:
        return self._fold(self._matrix.tikhonov_solve(y, shift))

    def descend(self, x: Array, b: Array, step: float) -> tuple[Array, float]:
        """X − step A*(A(X) − b), and the norm of that gradient."""
        gradient = self._fold(self._matrix.loss_gradient(b)(x.ravel(self._order)))
        return x - step * gradient, float(np.linalg.norm(gradient))

    def on_tangent_space(self, u: Array, v: Array) -> LinearOperator:
        """The map from B and C, each flattened, to A(B vᵀ + u C), to the accuracy of float32."""
        (m, n), rank, entries = self.input_shape, u.shape[1], self._matrix.entries
        if self._matrix.is_dense and entries.size <= _MOST_TO_CONTRACT:
            # Two passes over A make a matrix that is many times smaller.
            cube, unit = self._in_single
            parts = cube @ v.astype(cube.dtype), u.T.astype(cube.dtype) @ cube
            small = np.hstack([part.reshape(self.count, -1) for part in parts])
            return LinearOperator(
                small.shape,
                lambda x: unit * (small @ x.astype(small.dtype)),
                lambda y: unit * (y.astype(small.dtype) @ small),
                dtype=float,
            )

        def forward(x: Array) -> Array:
            return self.forward(
                x[: m * rank].reshape(m, rank) @ v.T + u @ x[m * rank :].reshape(rank, n)
            )

        def adjoint(y: Array) -> Array:
            whole = self.adjoint(y)
            return np.append(whole @ v, u.T @ whole)

        return LinearOperator((self.count, (m + n) * rank), forward, adjoint, dtype=float)

    @cached_property
    def _in_single(self) -> tuple[Array, np.float64]:
        """Each row of a dense A as a matrix in float32, and the unit that keeps it in range."""
        (m, n), entries = self.input_shape, self._matrix.entries
        unit = np.float64(max(entries.max(), -entries.min()))
        rows = np.multiply(entries, 1 / unit, out=np.empty(entries.shape, np.float32))
        cube = (
            rows.reshape(-1, m, n) if self._order == "C" else rows.reshape(-1, n, m).swapaxes(1, 2)
        )
        return cube, unit

    def solve_normal(self, y: Array, shift: float) -> Array:
        """(AA* + shift I)⁺ y."""
        return self._matrix.solve_normal(y, shift)

    def as_matrix(self) -> Array:
        """The matrix that acts on ``X.ravel()``."""
        return self._matrix.to_array()[:, self._fold(np.arange(self._matrix.shape[1])).ravel()]

    def _fold(self, vector: Array) -> Array:
        return np.ascontiguousarray(vector.reshape(self.input_shape, order=self._order))


Measurements = Sampling | LinearMap
