"""One slice of parallel MRI: min ½‖M F S x − y‖² + weight · STV(x), with x = 0 where S is.

S multiplies the image by each coil's sensitivity, F is the unitary Fourier transform, and M keeps
the measured samples. STV is structure tensor total variation. The solver's arrays are complex64,
and have the image's centre at index 0, so that no iteration has to shift them.
"""

import math
from collections.abc import Iterator
from itertools import repeat

import numpy as np
import scipy.fft

from workbench.arrays import Array
from workbench.core.driver import Step
from workbench.linalg.vectors import norm
from workbench.operators.base import Operator
from workbench.operators.diagonal import Multiply, Select
from workbench.operators.fourier import FFT2
from workbench.reconstruction.mri.structure_tensor import StructureTensorVariation
from workbench.reconstruction.mri.weight import brightness_of
from workbench.splitting.primal_dual import DualLeastSquares, DualTerm, Map, primal_dual

# Only the prior fills in k-space, so the primal step is long where much is missing and the weight is
# small. These settings change how soon the solver ends, and not the optimum.
_STEP, _SHORTEST_STEP, _LONGEST_STEP = 1.2, 0.5, 60.0
_DATA_SHARE = 0.5
# So many entries in single precision take a megabyte, about the size of a core's own cache.
_GROUP_ENTRIES = 2**17
# Beside samples of size 1, a smaller weight is lost in single precision.
_NEGLIGIBLE_WEIGHT = 1e-12
# The noise's variance is known only to within this factor.
_NOISE_MARGIN = 2


class Slice:
    """The problem for centred `kspace` and `maps`, both (coils, rows, columns) and of size near 1."""

    def __init__(self, kspace: Array, seen: Array, maps: Array, weight: float) -> None:
        kspace, seen, maps = (scipy.fft.ifftshift(a, (-2, -1)) for a in (kspace, seen, maps))
        gains = np.linalg.norm(maps, axis=0)
        self._support, self._gain, self._weight = gains > 0, float(gains.max()), weight
        self._missing = 1 - float(seen.mean())
        sampler, self._samples = _sampler(kspace, seen)
        # A term for each group of coils keeps its arrays in the cache, and gives threads their work.
        size = max(1, _GROUP_ENTRIES // seen.size)
        groups = [slice(first, first + size) for first in range(0, len(maps), size)]
        scanners = [(sampler @ Multiply(maps[group]), self._samples[group]) for group in groups]
        combined = sum(scanner.adjoint(samples) for scanner, samples in scanners)
        self.zero_filled: Array = combined / np.where(self._support, gains**2, 1)
        self._losses = [DualLeastSquares(*scanner) for scanner in scanners]
        self._priors = [StructureTensorVariation(weight, seen.shape)] * (
            weight > _NEGLIGIBLE_WEIGHT
        )
        self._squared_residual = 0.0

    def steps(self, each: Map) -> Iterator[Step]:
        if not self.zero_filled.any():
            return repeat(Step(self.zero_filled, 0.0))
        relative_weight = self._weight / (brightness_of([self.zero_filled]) * self._gain**2)
        length = _STEP * self._missing**2 / math.sqrt(max(relative_weight, _NEGLIGIBLE_WEIGHT))
        length = min(max(length, _SHORTEST_STEP), _LONGEST_STEP)
        # The largest gain bounds the norm of all the coils' operators together.
        step = length / self._gain**2
        terms: list[tuple[DualTerm, float]] = [
            *(
                (prior, (1 - _DATA_SHARE) / (step * prior.operator_norm**2))
                for prior in self._priors
            ),
            *((loss, _DATA_SHARE / length) for loss in self._losses),
        ]
        return primal_dual(terms, self.zero_filled, step, lambda x: x * self._support, each)

    def value(self, x: Array, each: Map) -> float:
        terms = [*self._priors, *self._losses]
        values: list[float] = list(each(lambda term: term.value(x), terms))
        self._squared_residual = 2 * sum(values[len(self._priors) :])
        return sum(values)

    def misfit(self, noise: float) -> float:
        """The share of the samples' norm that neither the last image scored nor the noise explains."""
        excess = self._squared_residual - _NOISE_MARGIN * noise**2 * self._samples.size
        return math.sqrt(excess) / norm(self._samples) if excess > 0 else 0.0


def _sampler(kspace: Array, seen: Array) -> tuple[Operator, Array]:
    """M F and y. Along an axis that is measured in full, y is transformed once, in place of each x."""
    axes: tuple[int, ...] = (-2, -1)
    for full, other in (-2, -1), (-1, -2):
        if (seen.all(axis=full) == seen.any(axis=full)).all():
            axes, kspace = (other,), FFT2(axes=(full,)).adjoint(kspace)
            break
    return Select(seen) @ FFT2(seen.shape, axes), Select(seen, kspace.shape).forward(kspace)
