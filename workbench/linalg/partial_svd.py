"""The singular triplets above a threshold, of a sparse matrix whose values change slowly."""

import itertools

import numpy as np
import scipy.linalg

from workbench.kernels.arrays import Array, Indices
from workbench.kernels.entries import sparse_product
from workbench.linalg.lowrank import LowRank, pad
from workbench.linalg.measurements import Sampling
from workbench.linalg.svd import DENSE_COLUMNS, shrink

# Vectors carried beyond the wanted ones, to open a gap for the subspace iteration.
_SPARE_VECTORS = 5
# After iterating has proved the dearer way, this many calls go straight to the dense matrix.
_DENSE_CALLS = 10
# The strips are cut once, for a block of 64 vectors.
_BLOCK_ROW_BYTES = 512

_Entries = tuple[Indices, Indices, Array]


class PartialSvd:
    """Subspace iteration with a Chebyshev filter, started from the last call's vectors."""

    def __init__(
        self, sampling: Sampling, accuracy: float, rng: np.random.Generator, threads: int
    ) -> None:
        self._sampling, self._accuracy, self._rng, self._threads = sampling, accuracy, rng, threads
        transposed, places = sampling.transposition
        starts, columns, order = transposed.in_strips(_BLOCK_ROW_BYTES)
        self._layouts = sampling.in_strips(_BLOCK_ROW_BYTES), (starts, columns, places[order])
        self._basis = np.empty((sampling.shape[1], 0))
        self._rest = 0  # calls left before iterating is tried again

    def shrink(self, values: Array, threshold: float) -> LowRank:
        """Shrink the tall matrix that has these values at the sampled places."""
        if self._sampling.shape[1] > DENSE_COLUMNS and not self._rest:
            tall, wide = ((starts, named, values[order]) for starts, named, order in self._layouts)
            if result := self._iterate(tall, wide, threshold):
                return result
        self._rest = (self._rest or _DENSE_CALLS) - 1
        result = shrink(self._sampling.adjoint(values), threshold, self._accuracy, self._threads)
        self._basis = result.right[:, result.right.any(axis=0)]
        return result

    def _iterate(self, tall: _Entries, wide: _Entries, threshold: float) -> LowRank | None:
        """None once it has cost as much as the dense way, as when values crowd the threshold."""
        (rows, columns), basis = self._sampling.shape, self._basis
        wanted = max(basis.shape[1], 1) + _SPARE_VECTORS
        budget = columns**2 * (rows + 8 * columns)  # rough operation counts
        for attempt in itertools.count():
            budget -= 60 * wanted * (self._sampling.count + wanted * columns)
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
        return None

    def _times(self, matrix: _Entries, block: Array) -> Array:
        return sparse_product(*matrix, pad(block), self._threads)[:, : block.shape[1]]

    def _filter(
        self, tall: _Entries, wide: _Entries, basis: Array, back: Array, squares: Array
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
