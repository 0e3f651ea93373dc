"""One face for dense matrices, sparse matrices and SciPy operators."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, cg

from workbench.kernels.arrays import EPSILON, Array
from workbench.kernels.descent import least_squares_gradient, transposed_product, wide_product
from workbench.linalg.operator import Operator
from workbench.linalg.svd import operator_norm

# Up to this order, the Gram matrix of a sparse matrix or an operator is formed and factored.
_DIRECT_ORDER = 2000


class Matrix(Operator):
    """Products are taken in float64, even when a dense matrix is stored in float32."""

    def __init__(self, entries: Any) -> None:
        self.entries, self.shape = entries, entries.shape
        self.is_dense = isinstance(entries, np.ndarray)
        self._is_single = self.is_dense and entries.dtype == np.float32
        self._transposed = entries.T

    @cached_property
    def norm(self) -> float:
        return operator_norm(self.forward, self.adjoint, self.shape[1])

    def forward(self, x: Array) -> Array:
        if self._is_single:
            return wide_product(self.entries, self._vector(x))
        return np.asarray(self.entries @ self._vector(x), dtype=float)

    def adjoint(self, y: Array) -> Array:
        if self._is_single:
            return transposed_product(self.entries, y.ravel(), 1)
        return np.asarray(self._transposed @ y.ravel(), dtype=float)

    def misfit_gradient(self, b: Array) -> Callable[[Array], Array]:
        if self.is_dense:
            return lambda x: least_squares_gradient(self.entries, self._vector(x), b)
        return super().misfit_gradient(b)

    def damped_inverse(self, y: Array, shift: float) -> Array:
        if self.shape[0] <= self.shape[1]:
            return self.adjoint(self._solve_gram(y, shift))
        return self._solve_gram(self.adjoint(y), shift)

    def project_on_range(self, y: Array) -> Array:
        """AA⁺y. The second round wins back what the Gram matrix's rounding lost."""
        part = self.forward(self.damped_inverse(y, 0.0))
        return part + self.forward(self.damped_inverse(y - part, 0.0))

    def solve_normal(self, y: Array, shift: float) -> Array:
        """(AAᵀ + shift I)⁺ y."""
        if self.shape[0] <= self.shape[1]:
            return self._solve_gram(y, shift)
        x = self.damped_inverse(y, shift)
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
