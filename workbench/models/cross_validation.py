"""Weights chosen from the data, for those who give none."""

import math
import warnings
from collections.abc import Callable

import numpy as np

from workbench.kernels.arrays import Array
from workbench.methods.driver import ConvergenceWarning, Result

_NORMAL_QUARTILE = 0.6745
_FOLDS = 5


def noise_deviation(image: Array) -> float:
    """Donoho and Johnstone's estimate, from the median size of the finest diagonal Haar details."""
    details = image.astype(float)
    for axis in (0, 1):
        if details.shape[axis] > 1:
            details = np.diff(details, axis=axis) / math.sqrt(2)
    # Rounding to whole numbers is noise too, even where the median misses it.
    floor = 12**-0.5 if image.dtype.kind in "iu" else 1e-3 * float(image.std())
    return max(floor, float(np.median(np.abs(details))) / _NORMAL_QUARTILE)


def denoising_weight(deviation: float) -> float:
    return 0.75 * deviation


def deblurring_weight(image: Array) -> float:
    """The noise's variance over a typical gradient, here a fifth of the picture's deviation."""
    return noise_deviation(image) ** 2 / (0.2 * float(image.std()) or 1.0)


def cross_validated_weight(
    model: Callable[..., Result[Array]], matrix: Array, b: Array, largest: float, power: int
) -> float:
    """Of weights falling from the largest useful one, the one that best predicts held-out rows."""
    if len(b) < _FOLDS:
        raise ValueError(f"choosing a weight needs at least {_FOLDS} rows; set --weight")
    folds = np.random.default_rng(0).permutation(len(b)) % _FOLDS
    errors: dict[float, float] = {}
    for weight in (largest or 1.0) * 0.6 ** np.arange(1, 20):
        errors[weight] = 0.0
        for held in (folds == fold for fold in range(_FOLDS)):
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                x = model(matrix[~held], b[~held], weight * np.mean(~held), tol=1e-5).x
            errors[weight] += float(np.sum(np.abs(matrix[held] @ x - b[held]) ** power))
        if len(errors) > 3 and min(errors.values()) < min(list(errors.values())[-3:]):
            break
    return float(min(errors, key=errors.__getitem__))
