"""Users' matrices as operators: dense, sparse, or a SciPy `LinearOperator`."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator, cg

from workbench.arrays import EPSILON, Array
from workbench.checks.arrays import complex_array, is_complex, linear_system, real_array
from workbench.jit.pool import thread_count
from workbench.kernels.least_squares import (
    least_squares_gradient,
    sums_of_squares,
    transposed_product,
    wide_product,
)
from workbench.operators.base import Operator, Shape, by_parts
from workbench.operators.stack import Reshape

# Up to this order, the Gram matrix of a sparse matrix or an operator is formed and factored.
_DIRECT_ORDER = 2000
# Past this spread the Gram matrix loses the small directions, so an SVD serves, up to this size.
_GRAM_SPREAD, _SVD_ENTRIES = 1e3, 10**7
# So many random products tell an operator's row and column norms to within a factor of about two.
_PROBES = 8
# Rows are equilibrated when the largest norm is this many times the smallest.
_UNEVEN_ROWS = 10
# With fewer entries, a kernel for the norms saves less time than it takes to load.
_LARGE = 10**6


class Matrix(Operator):
    """A real matrix. Products are taken in float64, even when a dense matrix is stored in float32."""

    def __init__(self, entries: Any) -> None:
        self.entries, self.shape = entries, entries.shape
        self.output_shape, self.input_shape = self.shape[:1], self.shape[1:]
        self.is_dense = isinstance(entries, np.ndarray)
        self._is_single = self.is_dense and entries.dtype == np.float32
        self._transposed = entries.T

    @cached_property
    def row_and_column_norms(self) -> tuple[Array, Array]:
        """The norms of the rows and of the columns. An operator's are estimates."""
        a = self.entries
        rows: Any
        columns: Any
        if self.is_dense and a.size > _LARGE and a.flags.c_contiguous:
            rows, columns = sums_of_squares(a, thread_count())
        elif self.is_dense:
            rows, columns = (np.einsum(f"ij,ij->{k}", a, a, dtype=float) for k in "ij")
        elif scipy.sparse.issparse(a):
            rows, columns = (np.ravel(a.multiply(a).sum(axis=axis)) for axis in (1, 0))
        else:
            rng = np.random.default_rng(0)
            rows, columns = (
                sum(product(rng.normal(size=size)) ** 2 for _ in range(_PROBES)) / _PROBES
                for product, size in ((self.forward, self.shape[1]), (self.adjoint, self.shape[0]))
            )
        return np.sqrt(rows), np.sqrt(columns)

    @cached_property
    def spread(self) -> float:
        """How many times longer than a typical one the longest row or column is."""
        sides = [np.sort(side[side > 0]) for side in self.row_and_column_norms if side.any()]
        return max((float(side[-1] / side[(len(side) - 1) // 2]) for side in sides), default=1.0)

    def scaled(self, rows: Array, columns: Array) -> "Matrix":
        """diag(rows) A diag(columns)."""
        if self.is_dense:
            return Matrix(rows[:, None] * self.entries * columns)
        left, right = scipy.sparse.diags_array(rows), scipy.sparse.diags_array(columns)
        if scipy.sparse.issparse(self.entries):
            return Matrix(scipy.sparse.csr_array(left @ self.entries @ right))
        return Matrix(aslinearoperator(left) @ self.entries @ aslinearoperator(right))

    def equilibrated(self, b: Array) -> tuple["Matrix", Array]:
        """Ax = b with rows of one norm, if theirs differ much.

        No solution changes, and each equation then counts in a relative tolerance.
        """
        norms = self.row_and_column_norms[0]
        if norms.max() <= _UNEVEN_ROWS * norms.min(where=norms > 0, initial=np.inf):
            return self, b
        factors = 1 / np.where(norms > 0, norms, norms.max())
        return self.scaled(factors, np.ones(self.shape[1])), factors * b

    def for_input(self, shape: Shape) -> Operator:
        return _on_flattened(self, shape)

    def adjoint_rounding(self, y: Array) -> Array:
        """How far the last bits of y and A leave each entry of Aᵀy open. For an operator, zero."""
        if isinstance(self.entries, LinearOperator):
            return np.zeros(self.shape[1])
        return np.asarray(4 * EPSILON * (np.abs(y) @ abs(self.entries)))

    @by_parts
    def forward(self, x: Array) -> Array:
        if self._is_single:
            return wide_product(self.entries, self._vector(x))
        return np.asarray(self.entries @ self._vector(x), dtype=float)

    @by_parts
    def adjoint(self, y: Array) -> Array:
        if self._is_single:
            return transposed_product(self.entries, y.ravel(), 1)
        return np.asarray(self._transposed @ y.ravel(), dtype=float)

    def loss_gradient(self, b: Array) -> Callable[[Array], Array]:
        if self.is_dense:
            return lambda x: least_squares_gradient(self.entries, self._vector(x), b)
        return super().loss_gradient(b)

    @by_parts
    def tikhonov_solve(self, y: Array, shift: float) -> Array:
        if not shift and self._needs_svd:
            left, values, right = self._singular_triplets
            return np.asarray((y.ravel() @ left / values) @ right)
        if self.shape[0] <= self.shape[1]:
            return self.adjoint(self._solve_gram(y, shift))
        return self._solve_gram(self.adjoint(y), shift)

    def project_on_range(self, y: Array) -> Array:
        """AA⁺y. The second round wins back what the Gram matrix's rounding lost."""
        part = self.forward(self.tikhonov_solve(y, 0.0))
        return part + self.forward(self.tikhonov_solve(y - part, 0.0))

    def solve_normal(self, y: Array, shift: float) -> Array:
        """(AAᵀ + shift I)⁺ y."""
        if self.shape[0] <= self.shape[1]:
            return self._solve_gram(y, shift)
        x = self.tikhonov_solve(y, shift)
        return (y - self.forward(x)) / shift if shift else self.forward(self._solve_gram(x, 0.0))

    def to_array(self) -> Array:
        """The matrix, dense and in float64. It may be the caller's own."""
        if self.is_dense:
            return np.asarray(self.entries, dtype=float)
        if scipy.sparse.issparse(self.entries):
            return np.asarray(self.entries.toarray())
        m, n = self.shape
        if m <= n:
            return np.array([self.adjoint(np.eye(1, m, i)) for i in range(m)])
        return np.column_stack([self.forward(np.eye(1, n, j)) for j in range(n)])

    def _vector(self, x: Array) -> Array:
        if x.size != self.shape[1]:
            raise ValueError(f"the matrix has {self.shape[1]} columns, but x has {x.size} entries")
        return x.ravel()

    def _times_gram(self, y: Array) -> Array:
        """The product with AAᵀ or AᵀA, whichever is smaller."""
        if self.shape[0] <= self.shape[1]:
            return self.forward(self.adjoint(y))
        return self.adjoint(self.forward(y))

    def _solve_gram(self, y: Array, shift: float) -> Array:
        order = min(self.shape)
        if not self.is_dense and order > _DIRECT_ORDER:
            system = LinearOperator((order, order), lambda v: self._times_gram(v) + shift * v)
            return np.asarray(cg(system, y, rtol=1e-12, maxiter=order)[0])
        squares, vectors = self._gram_eigenpairs
        inside = vectors.T @ y
        outside = (y - vectors @ inside) / shift if shift and len(squares) < order else 0
        return np.asarray(vectors @ (inside / (squares + shift)) + outside)

    @property
    def _needs_svd(self) -> bool:
        return bool(self.shape[0] * self.shape[1] <= _SVD_ENTRIES and self.spread > _GRAM_SPREAD)

    @cached_property
    def _singular_triplets(self) -> tuple[Array, Array, Array]:
        left, values, right = np.linalg.svd(self.to_array(), full_matrices=False)
        kept = values > len(values) * EPSILON * values[0]
        return left[:, kept], values[kept], right[kept]

    @cached_property
    def _gram_eigenpairs(self) -> tuple[Array, Array]:
        order = min(self.shape)
        if self.is_dense:
            dense = self.to_array()
            gram = dense @ dense.T if order == len(dense) else dense.T @ dense
        else:
            gram = np.array([self._times_gram(unit) for unit in np.eye(order)])
        squares, vectors = np.linalg.eigh(gram)
        kept = squares > order * EPSILON * squares[-1]
        return squares[kept], vectors[:, kept]


class ComplexMatrix(Operator):
    """A complex matrix, through its products alone."""

    dtype = np.dtype(complex)

    def __init__(self, entries: Any) -> None:
        self._products = aslinearoperator(entries)
        self.output_shape, self.input_shape = entries.shape[:1], entries.shape[1:]

    def forward(self, x: Array) -> Array:
        return np.asarray(self._products.matvec(x.ravel()), complex)

    def adjoint(self, y: Array) -> Array:
        return np.asarray(self._products.rmatvec(y.ravel()), complex)

    def for_input(self, shape: Shape) -> Operator:
        return _on_flattened(self, shape)


def _on_flattened(matrix: Operator, shape: Shape) -> Operator:
    return matrix if shape == matrix.input_shape else matrix @ Reshape(shape, matrix.input_shape)


def operator_and_data(A: Any, b: Any) -> tuple[Operator, Array]:
    """An operator or a matrix in any form, and a right-hand side that fits it. Either may be complex."""
    checked = complex_array if is_complex(b) else real_array
    if isinstance(A, Operator):
        if np.shape(b) != A.output_shape:
            raise ValueError(f"b must have the shape {A.output_shape}, not {np.shape(b)}")
        return A, checked("b", b, None) if is_complex(b) else np.ascontiguousarray(b, float)
    b = checked("b", b, [1, 2])
    if not is_complex(A):
        return Matrix(linear_system("A", A, np.abs(b))[0]), b.ravel()
    if isinstance(A, LinearOperator):  # the checks of a real one need only its shape and adjoint
        magnitudes = LinearOperator(A.shape, A.matvec, lambda y: np.abs(A.rmatvec(y)), dtype=float)
    else:
        A = A.copy() if scipy.sparse.issparse(A) else complex_array("A", A, [2])
        magnitudes = abs(A)
    linear_system("A", magnitudes, np.abs(b))
    return ComplexMatrix(A), b.ravel()
