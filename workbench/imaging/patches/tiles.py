"""One pass over the image, tile by tile.

A tile is a square of reference patches. Their groups reach into the whole image, and all tiles add
to one sum, so there are no seams. They add in a fixed order, whatever the number of threads.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from workbench.arrays import Array
from workbench.imaging.kernels.patch_groups import Grouping, filter_tiles, window_start, work_width
from workbench.imaging.kernels.patch_matching import LANES, ROWS
from workbench.imaging.patches.schedule import FOLDS, Pass

_TILE = 12  # reference patches along a side
# The tiles of one call of the kernel, times their channels. Ctrl-C and progress wait for a call.
_BATCH = 96
# Whitening damps the directions with more than the mean variance, and lifts no others. Where JPEG's
# noise has little power, it comes in rare bursts, which would pass for signal.
_LEAST_VARIANCE = 1.0
# More of correlated noise outlasts a pass, since it is smooth. The ridge is raised by this factor.
_CORRELATED_STRENGTH = 1.4


def with_margin(shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Zeros with the spare rows and columns that the kernels read, and the view without them."""
    *channels, height, width = shape
    padded = np.zeros((*channels, height + ROWS, width + LANES), np.float32)
    return padded, padded[..., :height, :width]


@dataclass(frozen=True)
class Tiling:
    """A pass, fitted to an image's size."""

    settings: Pass
    shape: tuple[int, int]
    patch: tuple[int, int]
    rows: Array  # of the reference patches
    columns: Array

    @classmethod
    def of(cls, settings: Pass, shape: tuple[int, int]) -> "Tiling":
        height, width = (min(settings.side, (length + 1) // 2) for length in shape)
        rows, columns = (
            np.r_[0 : length - side : min(settings.step, side), length - side]
            for length, side in zip(shape, (height, width), strict=True)
        )
        return cls(settings, shape, (height, width), rows, columns)

    def __len__(self) -> int:
        return len(self.rows[::_TILE]) * len(self.columns[::_TILE])

    def subtract_noise(
        self,
        image: Array,
        guide: Array,
        variances: Array,
        autocorrelation: Array | None,
        threads: int,
    ) -> Iterator[int]:
        """Denoise `image` in place, and yield the number of tiles in each batch that is done.

        Args:
            image: The components, `with_margin`.
            guide: The components on which patches are matched, likewise.
            variances: The noise's variance in the patch that has its corner at each pixel, likewise.
            autocorrelation: (components, lags, lags), or None for white noise.
            threads: How many to use.
        """
        grouping = self._grouping(len(image), autocorrelation)
        sums, (height, width) = np.zeros((len(image), 2, *image.shape[1:]), np.float32), self.shape
        reach = (_TILE - 1) * self.settings.step + self.settings.window + self.settings.side
        extent = min(reach, height), min(reach, width)
        tiles, count = self._tiles(grouping), max(1, _BATCH // len(image) // threads) * threads
        for batch in np.split(tiles, range(count, len(tiles), count)):
            own, inner = with_margin((len(batch), len(image), 2, *extent))
            images, parts = (image, guide, variances), min(threads, len(batch))
            filter_tiles(own, batch, self.rows, self.columns, images, grouping, parts)
            for (top, left), added in zip(batch[:, 4:], inner, strict=True):
                target = sums[..., top : top + extent[0], left : left + extent[1]]
                target += added[..., : target.shape[2], : target.shape[3]]
            yield len(batch)
        for plane, (noise, weights) in zip(image, sums[..., :height, :width], strict=True):
            for axis, side in enumerate(self.patch):  # from each patch's corner to all its pixels
                weights = ndimage.convolve1d(
                    weights, np.ones(side), axis, mode="constant", origin=-(side // 2)
                )
            plane[:height, :width] -= noise / weights

    def _tiles(self, grouping: Grouping) -> Array:
        def spans(grid: Array, axis: int) -> list[tuple[int, int, int]]:
            limits = grouping.window[axis], grouping.positions[axis]
            firsts = range(0, len(grid), _TILE)
            return [(k, k + _TILE, window_start(grid[k], *limits)) for k in firsts]

        pairs = itertools.product(spans(self.rows, 0), spans(self.columns, 1))
        return np.array([(*down[:2], *across[:2], down[2], across[2]) for down, across in pairs])

    def _grouping(self, count: int, autocorrelation: Array | None) -> Grouping:
        positions = self.shape[0] - self.patch[0] + 1, self.shape[1] - self.patch[1] + 1
        window = min(self.settings.window, positions[0]), min(self.settings.window, positions[1])
        size = min(self.settings.size, window[0] * window[1])
        pixels = self.patch[0] * self.patch[1]
        whitening, variances = np.zeros((count, 0, 1, 1), np.float32), np.ones((count, pixels))
        if autocorrelation is not None:
            whitening, variances = _whitening(autocorrelation, self.patch, work_width(size, pixels))
        # The largest singular value of a group of noise is about the sum of these (Chevet's bound).
        edges = np.sqrt(variances.sum(axis=1)) + np.sqrt(size * variances.max(axis=1))
        strength = self.settings.strength * (1 if autocorrelation is None else _CORRELATED_STRENGTH)
        ridges = strength * edges**2
        lanes = (np.arange(LANES) < self.patch[1]).astype(np.float32)
        return Grouping(
            positions, self.patch, window, size, ridges, np.array(FOLDS), lanes, whitening
        )


def _whitening(autocorrelation: Array, patch: tuple[int, int], width: int) -> tuple[Array, Array]:
    """Each component's whitening of a patch with its inverse, and the variances that it leaves."""
    pixels = patch[0] * patch[1]
    down, across = (abs(k[:, None] - k) for k in np.indices(patch).reshape(2, -1))
    variances, vectors = np.linalg.eigh(autocorrelation[:, down, across])
    scales = np.sqrt(variances.clip(_LEAST_VARIANCE))[:, None]
    matrices = np.zeros((len(vectors), 2, width, width), np.float32)
    matrices[:, 0, :pixels, :pixels] = vectors / scales
    matrices[:, 1, :pixels, :pixels] = (vectors * scales).swapaxes(1, 2)
    return matrices, variances.clip(0) / scales[:, 0] ** 2
