"""Iterative regularisation: each pass puts back a little of what was removed, and denoises again."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import ndimage

from workbench.arrays import Array
from workbench.imaging.patches.schedule import Pass
from workbench.imaging.patches.tiles import Tiling, with_margin

Progress = Callable[[int, int], object]

_MATCHED = 3  # patches are matched on so many of the strongest components
# Where a patch has lost less than the noise's variance, more noise is left in it. With m the mean
# square that was removed, the next pass expects a variance of _FLOOR + _SLOPE |1 − _REMOVED m|.
_FLOOR, _SLOPE, _REMOVED = 0.42, 1.8, 0.8


def denoise_components(
    noisy: Array,
    autocorrelation: Array | None,
    schedule: Sequence[Pass],
    threads: int,
    progress: Progress,
) -> Array:
    """Denoise (components, height, width), whose noise has a variance of 1."""
    tilings = [Tiling.of(each, noisy.shape[1:]) for each in schedule]
    done, total = 0, sum(map(len, tilings))
    progress(done, total)
    (padded, estimate), (padded_variances, variances) = (with_margin(noisy.shape) for _ in range(2))
    estimate[:], variances[:] = noisy, 1
    for index, tiling in enumerate(tilings):
        guide = padded[:_MATCHED].copy()
        if index:
            for given, plane, variance in zip(noisy, estimate, variances, strict=True):
                removed = given - plane
                variance[:] = _variance_left(removed, tiling.patch)
                plane += tiling.settings.feedback * removed
        for tiles in tiling.subtract_noise(
            padded, guide, padded_variances, autocorrelation, threads
        ):
            done += tiles
            progress(done, total)
    return estimate


def _variance_left(removed: Array, patch: tuple[int, int]) -> Array:
    mean_squares = ndimage.uniform_filter(removed**2, patch, origin=[-(k // 2) for k in patch])
    return np.asarray(_FLOOR + _SLOPE * abs(1 - _REMOVED * mean_squares))
