"""Spectral norms, and the part of a singular value decomposition that lies above a threshold."""

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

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
    return operator_norm(tall) if tall.count_nonzero() else 0.0


def operator_norm(operator: scipy.sparse.linalg.LinearOperator) -> float:
    """The largest singular value of anything that multiplies vectors, by Lanczos iteration."""
    rows, columns = operator.shape
    if columns < rows:
        return operator_norm(operator.T)
    if rows < 3:
        return float(np.linalg.norm(operator.T @ np.eye(rows), 2))
    square = scipy.sparse.linalg.LinearOperator(
        (rows, rows), lambda y: operator @ (operator.T @ y), dtype=float
    )
    start = np.random.default_rng(0).standard_normal(rows)
    if not (square @ start).any():
        return 0.0
    largest = scipy.sparse.linalg.eigsh(square, 1, v0=start, tol=1e-10, return_eigenvectors=False)
    return float(np.sqrt(largest[0]))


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

    def shrink(
        self, tall: scipy.sparse.csr_array, wide: scipy.sparse.csr_array, threshold: float
    ) -> LowRank:
        """Shrink `tall`; `wide` is its transpose, also stored by rows."""
        columns = tall.shape[1]
        basis = np.empty((columns, 0)) if self._basis is None else self._basis
        wanted = max(basis.shape[1], 1 + _SPARE_VECTORS)
        for attempt in range(100):
            if columns <= _DENSE_COLUMNS or 4 * wanted > columns:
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
                self._basis = basis[:, : kept + 2 * _SPARE_VECTORS]
                scales = 1 - threshold / np.sqrt(squares[:kept])
                return LowRank(pad(image[:, :kept] * scales), pad(basis[:, :kept]))
            basis = self._filter(tall, wide, basis, back, squares)
        self._basis = np.zeros((columns, wanted)) if 4 * wanted > columns else None
        return shrink(tall.toarray(), threshold, self._accuracy, self._threads)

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
