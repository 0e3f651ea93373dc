"""Spectral norms, and the part of a singular value decomposition that lies above a threshold."""

import itertools
from collections.abc import Callable

import numpy as np
import scipy.linalg
import scipy.sparse

from workbench.kernels.arrays import Array
from workbench.kernels.dense import gram
from workbench.kernels.eigen import leading_eigenpairs
from workbench.kernels.entries import sparse_product
from workbench.kernels.shrinkage import shrink_tall
from workbench.linalg.lowrank import LowRank, pad

# Up to this many columns, a dense Gram matrix is quicker than an iteration on the sparse matrix.
_DENSE_COLUMNS = 300
# Vectors carried beyond the wanted ones, to open a gap for the subspace iteration.
_SPARE_VECTORS = 5
_DENSE_CALLS = 10


def spectral_norm(matrix: Array | scipy.sparse.csr_array, threads: int = 1) -> float:
    """The largest singular value of a dense or sparse matrix."""
    if scipy.sparse.issparse(matrix):
        return _sparse_spectral_norm(matrix)
    tall = matrix if matrix.shape[0] >= matrix.shape[1] else matrix.T
    return root_of_largest(gram(np.ascontiguousarray(tall), threads))


def root_of_largest(product: Array) -> float:
    """The spectral norm of a matrix, from its Gram matrix."""
    squares, _ = leading_eigenpairs(product, 1, 0.0, 1)
    return float(np.sqrt(squares[0])) if len(squares) else 0.0


def _sparse_spectral_norm(matrix: scipy.sparse.csr_array) -> float:
    tall = matrix if matrix.shape[0] >= matrix.shape[1] else matrix.T
    if tall.shape[1] <= _DENSE_COLUMNS:
        return root_of_largest(np.ascontiguousarray((tall.T @ tall).toarray()))
    return operator_norm(tall.dot, tall.T.dot, tall.shape[1])


def operator_norm(
    forward: Callable[[Array], Array], adjoint: Callable[[Array], Array], columns: int
) -> float:
    """The largest singular value of a linear map, by Lanczos iteration, from just above."""
    v = np.random.default_rng(0).standard_normal(columns)
    v = adjoint(forward(v))
    if not v.any():
        return 0.0
    v, previous, diagonal, couplings = v / np.linalg.norm(v), 0 * v, [], [0.0]
    for count in range(1, 1000):
        w = adjoint(forward(v)) - couplings[-1] * previous
        diagonal.append(w @ v)
        w -= diagonal[-1] * v
        couplings.append(float(np.linalg.norm(w)))
        values, vectors = scipy.linalg.eigh_tridiagonal(
            diagonal, couplings[1:-1], select="i", select_range=(count - 1, count - 1)
        )
        error = couplings[-1] * abs(vectors[-1, 0])
        if error <= 1e-7 * values[0]:
            break
        v, previous = w / couplings[-1], v
    return float(np.sqrt(values[0] + error))


def shrink(tall: Array, threshold: float, accuracy: float, threads: int) -> LowRank:
    """Lower each singular value by the threshold, to within ``accuracy * ‖tall‖``."""
    left, _, right = shrink_tall(tall, threshold, accuracy, threads)
    return LowRank(left, right)


class PartialSvd:
    """Shrinks a slowly changing sparse matrix, finding only the triplets above the threshold.

    It is subspace iteration with a Chebyshev filter, started from the last call's vectors.
    """

    def __init__(self, accuracy: float, rng: np.random.Generator, threads: int) -> None:
        self._accuracy, self._rng, self._threads = accuracy, rng, threads
        self._basis: Array | None = None
        self._rest = 0  # calls left before iterating is tried again

    def shrink(
        self, tall: scipy.sparse.csr_array, wide: scipy.sparse.csr_array, threshold: float
    ) -> LowRank:
        """Shrink `tall`; `wide` is its transpose, also stored by rows."""
        columns = tall.shape[1]
        basis = np.empty((columns, 0)) if self._basis is None else self._basis
        wanted = max(basis.shape[1], 1) + _SPARE_VECTORS
        # Rough operation counts. Values that crowd the threshold can make iterating the dearer way.
        budget = (
            0
            if columns <= _DENSE_COLUMNS or self._rest
            else columns**2 * (tall.shape[0] + 8 * columns)
        )
        for attempt in itertools.count():
            budget -= wanted * (60 * tall.nnz + 60 * wanted * columns)
            if budget < 0 or 4 * wanted > columns:
                break
            fresh = self._rng.standard_normal((columns, wanted - basis.shape[1]))
            basis = scipy.linalg.qr(np.hstack([basis, fresh]), mode="economic")[0]
            image = self._times(tall, basis)
            squares, rotation = (part[..., ::-1] for part in np.linalg.eigh(image.T @ image))
            basis, image = basis @ rotation, image @ rotation
            back = self._times(wide, image)
            errors = np.linalg.norm(back - basis * squares, axis=0)
            kept = int(np.sum(squares > threshold**2))
            if kept + _SPARE_VECTORS > wanted:
                wanted = kept + max(_SPARE_VECTORS, kept // 2)
            elif (
                attempt > 0
                and np.all(errors[:kept] <= self._accuracy * squares[0])
                # The first value left out must be known well enough to be under the threshold.
                and errors[kept] <= max(threshold**2 - squares[kept], 1e-3 * threshold**2) / 2
            ):
                self._basis = basis[:, : kept + _SPARE_VECTORS]
                scales = 1 - threshold / np.sqrt(squares[:kept])
                return LowRank(pad(image[:, :kept] * scales), pad(basis[:, :kept]))
            basis = self._filter(tall, wide, basis, back, squares)
        self._rest = (self._rest or _DENSE_CALLS) - 1
        result = shrink(tall.toarray(), threshold, self._accuracy, self._threads)
        self._basis = result.right[:, result.right.any(axis=0)]
        return result

    def _times(self, matrix: scipy.sparse.csr_array, block: Array) -> Array:
        product = sparse_product(
            matrix.indptr[None], matrix.indices, matrix.data, pad(block), self._threads
        )
        return product[:, : block.shape[1]]

    def _filter(
        self,
        tall: scipy.sparse.csr_array,
        wide: scipy.sparse.csr_array,
        basis: Array,
        back: Array,
        squares: Array,
    ) -> Array:
        """Damp the spectrum under the block's least Ritz value; `back` is YᵀY times `basis`."""
        centre = max(squares[-1], 1e-8 * squares[0]) / 2
        # More growth than 1e8 would drown the block's last vectors in its first.
        degree = min(4, int(8 / np.log10(2 * squares[0] / centre)))
        previous, current = basis, back / centre - basis
        for _ in range(degree - 1):
            image = self._times(wide, self._times(tall, current)) / centre - current
            previous, current = current, 2 * image - previous
        return current
