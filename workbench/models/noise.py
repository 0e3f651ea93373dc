"""A picture's noise, and the weights that follow from it."""

import math
from typing import Any

import numpy as np

from workbench.checks.arrays import real_array

_NORMAL_QUARTILE = 0.6745
# Rounding to whole numbers is noise too, even where the median misses it.
_ROUNDING_DEVIATION = 12**-0.5
# A picture of floats is taken to have this share of its own deviation as noise, so no weight is 0.
_LEAST_NOISE = 1e-3
# A weight as large as the noise's deviation flattens texture along with the noise.
_WEIGHT_PER_DEVIATION = 0.75
# A typical gradient, as a share of the picture's deviation.
_TYPICAL_GRADIENT = 0.2


def noise_deviation(image: Any) -> float:
    """Donoho and Johnstone's estimate, from the median size of the finest diagonal Haar details."""
    details = pixels = real_array("image", image, [2, 3])
    for axis in (0, 1):
        if details.shape[axis] > 1:
            details = np.diff(details, axis=axis) / math.sqrt(2)
    is_rounded = np.asarray(image).dtype.kind in "iu"
    floor = _ROUNDING_DEVIATION if is_rounded else _LEAST_NOISE * float(pixels.std())
    return max(floor, float(np.median(np.abs(details))) / _NORMAL_QUARTILE)


def denoising_weight(deviation: float) -> float:
    return _WEIGHT_PER_DEVIATION * deviation


def deblurring_weight(image: Any) -> float:
    """The noise's variance over a typical gradient."""
    gradient = _TYPICAL_GRADIENT * float(real_array("image", image, [2, 3]).std())
    return noise_deviation(image) ** 2 / (gradient or 1.0)
