"""One pass over some tiles: match each reference patch, find its group's noise, and add that up."""

from typing import Any, NamedTuple

import numpy as np
from numba import float32

from workbench.arrays import Array
from workbench.imaging.kernels.patch_matching import (
    LANES,
    ROWS,
    patch_distances,
    rounded_up,
    select_nearest,
)
from workbench.imaging.kernels.spectral_filter import noise_filter, product, transpose
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.simd import aligned_zeros, load, splat, store

_GENERAL, _SYMMETRIC = np.False_, np.True_  # Python's own would each be compiled apart


class Grouping(NamedTuple):
    """How groups are formed and filtered. A pair is (rows, columns)."""

    positions: tuple[int, int]  # of a patch in the image
    patch: tuple[int, int]
    window: tuple[int, int]  # of candidates
    size: int  # patches in a group
    ridges: Array  # for each channel, at a noise variance of 1
    folds: Array
    lanes: Array  # a register with ones over a row of the patch, and zeros to its right
    whitening: Array  # (channels, 2, pixels, pixels): a matrix and its inverse. Empty if white.


@kernel
def window_start(position: int, window: int, positions: int) -> int:
    """A window is centred on its reference patch, and moved back where it would leave the image."""
    return max(0, min(position - window // 2, positions - window))


@kernel
def _gather(group: Array, pixels: Array, places: Array, patch: tuple[int, int]) -> None:
    """One patch to a row. Each store overwrites the surplus of the one before."""
    for k, place in enumerate(places):
        for i in range(patch[0]):
            store(
                group, k * group.shape[1] + i * patch[1], load(pixels, place + i * pixels.shape[1])
            )


@kernel
def _centre(group: Array, size: int, pixels: int) -> None:
    stride = group.shape[1]
    for j in range(0, pixels, LANES):
        mean = splat(float32(0))
        for k in range(size):
            mean += load(group, k * stride + j)
        mean *= splat(float32(1 / size))
        for k in range(size):
            store(group, k * stride + j, load(group, k * stride + j) - mean)


@kernel
def _group_noise(work: Array, grouping: Grouping, ridge: float, whitening: Array) -> float:
    """Put the noise of the centred group ``work[0]`` in ``work[3]``. Return the rest's rank."""
    group, flipped, gram, scratch = work[0], work[1], work[2], work[3]
    size, pixels = grouping.size, grouping.patch[0] * grouping.patch[1]
    transpose(flipped, group, 0, size, pixels)
    if len(whitening):
        product(group, flipped, whitening[0], (size, pixels, pixels), _GENERAL)
        transpose(flipped, group, 0, size, pixels)
    if size <= pixels:  # the smaller of the two Gram matrices serves
        order, depth, factor, left, right = size, pixels, flipped, gram, group
    else:
        order, depth, factor, left, right = pixels, size, group, flipped, gram
    product(gram, factor, factor, (order, order, depth), _SYMMETRIC)
    rank = noise_filter(gram, order, ridge, grouping.folds, scratch)
    product(scratch, left, right, (size, pixels, order), _GENERAL)
    if len(whitening):
        transpose(flipped, scratch, 0, size, pixels)
        product(scratch, flipped, whitening[1], (size, pixels, pixels), _GENERAL)
    return rank


@kernel
def _scatter(sums: Array, group: Array, places: Array, weight: float, grouping: Grouping) -> None:
    """Add the weighted patches to ``sums[0]``, and their weight to ``sums[1]`` at their corners."""
    stride, weights = sums.shape[2], sums[1].reshape(-1)
    factors = load(grouping.lanes, 0) * splat(float32(weight))
    for k, place in enumerate(places):
        weights[place] += weight
        for i in range(grouping.patch[0]):
            at, row = place + i * stride, load(group, k * group.shape[1] + i * grouping.patch[1])
            store(sums, at, load(sums, at) + factors * row)


@kernel
def work_width(size: int, pixels: int) -> int:
    """The length of a work array's rows: an odd number of cache lines, which spreads a column."""
    return rounded_up(max(size, pixels + LANES), LANES) | LANES


@kernel
def _filter_part(
    sums: Array,
    tiles: Array,
    rows: Array,
    columns: Array,
    images: Any,
    grouping: Grouping,
    part: int,
    parts: int,
) -> None:
    image, guide, variances = images
    (height, width), size, stride = grouping.window, grouping.size, image.shape[2]
    pixels, padded = grouping.patch[0] * grouping.patch[1], rounded_up(width, LANES)
    side = work_width(size, pixels)
    work = aligned_zeros(4 * side, side // 2).view(np.float32).reshape(4, side, side)
    distances = np.empty((height + ROWS) * padded, np.float32)
    chosen, places, targets = (
        np.empty(size + 1, np.intp),
        np.empty(size, np.intp),
        np.empty(size, np.intp),
    )
    for tile in range(part, len(tiles), parts):
        first_row, last_row, first_column, last_column, tile_top, tile_left = tiles[tile]
        for row in rows[first_row:last_row]:
            top = window_start(row, height, grouping.positions[0])
            for column in columns[first_column:last_column]:
                left = window_start(column, width, grouping.positions[1])
                reference, corner = row * stride + column, top * stride + left
                patch_distances(
                    distances, guide, reference, corner, grouping.window, grouping.patch
                )
                distances[(row - top) * padded + column - left] = -1  # it wins any tie
                select_nearest(chosen, size, distances, height * padded)
                for k in range(size):
                    i, j = divmod(np.uint32(chosen[k]), np.uint32(padded))
                    places[k] = corner + i * stride + j
                    targets[k] = (top - tile_top + i) * sums.shape[4] + left - tile_left + j
                for channel in range(len(image)):
                    variance, plane = 0.0, variances[channel].reshape(-1)
                    for place in places:
                        variance += plane[place]
                    ridge = grouping.ridges[channel] * variance / size
                    _gather(work[0], image[channel], places, grouping.patch)
                    _centre(work[0], size, pixels)
                    rank = _group_noise(work, grouping, ridge, grouping.whitening[channel])
                    weight = 1 / np.sqrt(1 + rank)  # a group of low rank keeps less noise
                    _scatter(sums[tile, channel], work[3], targets, weight, grouping)


@kernel
def filter_tiles(
    sums: Array,
    tiles: Array,
    rows: Array,
    columns: Array,
    images: Any,
    grouping: Grouping,
    parts: int,
) -> None:
    """Add each tile's weighted noise to its own `sums`, so that threads share nothing.

    Args:
        sums: (tiles, channels, 2, height, width), the noise and the weights.
        tiles: For each, its range in `rows`, its range in `columns`, and the corner of its sums.
        rows: Those of the reference patches.
        columns: Likewise.
        images: The image to filter, the one to match on, and the noise's variance in each patch.
        grouping: The settings.
        parts: How many threads to use.
    """
    parallel_for(_filter_part, (sums, tiles, rows, columns, images, grouping), parts)
