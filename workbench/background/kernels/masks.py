"""From frames to masks: foreground scores, and a mean-field fit of a Potts model to them.

Scores and beliefs are 16-bit integers, so that a register holds many. Both have a margin of zeros.
A frame's rules are a record of float32 numbers, which `segmentation` explains.
"""

import numpy as np
from numba import float32

from workbench.arrays import Array
from workbench.background.kernels.mahalanobis import row_distances
from workbench.background.kernels.rendering import Arrays, subtract
from workbench.jit.borrowing import borrowed
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.threads import share

BLOCK = 4  # cells along the side of a block; the sums below are spelt out for it
_AREA, _ONE = np.float32(BLOCK**2), np.float32(1)
MARGIN = 2  # a cell's neighbours are the square of 5 x 5 around it; spelt out likewise
_CERTAIN = 64  # a belief runs from minus this, for background, to this
_SOFTNESS = 2  # a belief is the sum of a score and its neighbours' beliefs, halved so many times
NEIGHBOURS = 25 * _CERTAIN  # the sum of their beliefs, if all are foreground


@kernel
def segment(clip: Arrays, scene: Arrays, state: Arrays, parts: int) -> None:
    """Make masks, in runs of frames. `clip` is (frames, which of them, masks).

    `state` is each frame's rules, the cell, the cells' noise, the blocks', and for each run the
    cells' residuals, the blocks', and the beliefs. It is left with those of each run's last frame.
    """
    parallel_for(_segment_runs, (clip, scene, state), parts)


@kernel
def _segment_runs(clip: Arrays, scene: Arrays, state: Arrays, part: int, parts: int) -> None:
    frames, slots, masks = borrowed(clip)
    rules, cell, fine, coarse, residuals, means, beliefs = borrowed(state)
    scores, sweeps = np.zeros(beliefs.shape[1:], np.int16), int(rules[0].sweeps) // 2
    for run in range(*share(len(beliefs), part, parts)):
        residual, mean, belief = residuals[run], means[run], beliefs[run]
        for t in range(*share(len(slots), run, len(beliefs))):
            subtract(residual, frames[slots[t]], borrowed(scene), t, cell)
            _score(scores, (residual, mean, fine, coarse), rules[t])
            belief[:] = 0
            _relax(belief, scores, sweeps + 1)
            _fill_holes(belief, scores, mean, rules[t])
            _relax(belief, scores, sweeps)
            upsample_mask(masks[t], belief, cell[0])


@kernel
def _score(scores: Array, fields: Arrays, rules: np.record) -> None:
    """The larger of a cell's and its block's distance/threshold − 1, under a cap.

    A cell that is detected alone fades out of its block's mean, or it would spread over the block.
    """
    residual, means, fine, coarse = fields
    (height, colours, width), columns = residual.shape, means.shape[2]
    rows, peaks = np.zeros((9, 4 * columns), np.float32), _nearby_peaks(residual)
    distances, sums, weights, blocks = borrowed((rows[:4], rows[4:7], rows[7], rows[8]))
    scale, fade, cap, unit = _ONE / rules.threshold, rules.fade, rules.cap, rules.unit
    shade, halo = rules.shade**2 * peaks.sum() / float32(peaks.size), rules.halo**2
    floors, floor, block_floor = np.empty_like(blocks), rules.floor, rules.block_floor
    for band in range(len(means)):
        for j in range(columns):
            extra = shade + halo * peaks[band, j]
            blocks[j], own = block_floor + extra, floor + extra
            floors[4 * j] = floors[4 * j + 1] = floors[4 * j + 2] = floors[4 * j + 3] = own
        for k in range(min(4, height - 4 * band)):
            i = 4 * band + k
            row_distances(distances[k], residual[i], fine[i], floors)
            for j in range(width):
                weights[j] = min(max(fade - distances[k, j] * scale, float32(0)), _ONE)
            for c in range(colours):
                row = residual[i, c]
                for j in range(width):
                    sums[c, j] = weights[j] * row[j] + (sums[c, j] if k else float32(0))
        for c in range(colours):
            mean, row = means[band, c], sums[c]
            for j in range(columns):
                mean[j] = (row[4 * j] + row[4 * j + 1] + row[4 * j + 2] + row[4 * j + 3]) / _AREA
        row_distances(weights, means[band], coarse[band], blocks)
        for j in range(columns):
            score = weights[j] / rules.block_threshold
            blocks[4 * j] = blocks[4 * j + 1] = blocks[4 * j + 2] = blocks[4 * j + 3] = score
        for k in range(min(4, height - 4 * band)):
            out = scores[MARGIN + 4 * band + k, MARGIN:]
            for j in range(width):
                out[j] = np.int32(unit * min(cap, max(distances[k, j] * scale, blocks[j]) - _ONE))
    rows[0, 0] = 0  # keeps what was borrowed alive


@kernel
def _nearby_peaks(residual: Array) -> Array:
    """For each block, the largest mean square of it and its eight neighbours, on alternate rows."""
    (height, colours, width), columns = residual.shape, -(-residual.shape[2] // 4)
    peaks = np.zeros((-(-height // 4) + 2, columns), np.float32)
    sums, squares = np.zeros(4 * columns, np.float32), np.zeros(columns + 2, np.float32)
    for band in range(len(peaks) - 2):
        a, b = residual[4 * band], residual[min(4 * band + 2, height - 1)]
        for c in range(colours):
            for j in range(width):
                sums[j] = a[c, j] * a[c, j] + b[c, j] * b[c, j] + (sums[j] if c else float32(0))
        for j in range(columns):
            squares[j + 1] = sums[4 * j] + sums[4 * j + 1] + sums[4 * j + 2] + sums[4 * j + 3]
        for row in peaks[band : band + 3]:
            for j in range(columns):
                row[j] = max(row[j], squares[j], squares[j + 1], squares[j + 2])
    return peaks[1:-1] * float32(1 / (8 * colours))


@kernel
def _relax(beliefs: Array, scores: Array, sweeps: int) -> None:
    """Mean-field updates of all cells at once. The rows are taken end to end, as one long loop."""
    (height, stride), flat, own = beliefs.shape, beliefs.ravel(), scores.ravel()
    sums, first = np.empty((height - 2 * MARGIN) * stride, np.int16), MARGIN * stride + MARGIN
    for _ in range(sweeps):
        _sum_of_five(sums, flat, stride)
        _update(flat[first:], own[first:], sums)
        for i in range(height):
            for j in range(MARGIN):
                beliefs[i, j] = beliefs[i, stride - 1 - j] = 0


@kernel
def _sum_of_five(sums: Array, flat: Array, stride: int) -> None:
    a, b, c, d = flat[stride:], flat[2 * stride :], flat[3 * stride :], flat[4 * stride :]
    for k in range(len(sums)):
        sums[k] = flat[k] + a[k] + b[k] + c[k] + d[k]


@kernel
def _update(out: Array, own: Array, sums: Array) -> None:
    for k in range(len(sums) - 4):
        total = np.int16(own[k] + sums[k] + sums[k + 1] + sums[k + 2] + sums[k + 3] + sums[k + 4])
        out[k] = min(max(total >> _SOFTNESS, -_CERTAIN), _CERTAIN)


@kernel
def _fill_holes(beliefs: Array, scores: Array, means: Array, rules: np.record) -> None:
    """Mark the blocks that differ a little, and have foreground on all four sides."""
    (bands, colours, columns), centres = means.shape, beliefs[MARGIN + 1 :: 4, MARGIN + 1 :: 4]
    sides, inside = np.zeros((bands, columns), np.uint8), scores[MARGIN:-MARGIN, MARGIN:-MARGIN]
    _count_flanks(sides[:, ::1], centres)
    _count_flanks(sides.T, centres.T)
    for i in range(bands):
        for j in range(columns):
            for c in range(colours if sides[i, j] == 2 else 0):
                if abs(means[i, c, j]) > rules.least_in_hole:
                    inside[4 * i : 4 * i + 4, 4 * j : 4 * j + 4] = NEIGHBOURS


@kernel
def _count_flanks(counts: Array, centres: Array) -> None:
    """Add one to the free blocks that lie between two marked ones of their row."""
    for i in range(len(counts)):
        last = counts.shape[1]
        for j in range(counts.shape[1]):
            if centres[i, j] > 0:
                for k in range(last + 1, j):
                    counts[i, k] += 1
                last = j


@kernel
def upsample_mask(mask: Array, beliefs: Array, cell: int) -> None:
    """Set an empty mask where the beliefs, interpolated bilinearly between cells, are positive."""
    (height, width), columns = mask.shape, beliefs.shape[1]
    if cell == 1:
        for i in range(height):
            for j in range(width):
                mask[i, j] = beliefs[i + MARGIN, j + MARGIN] > 0
        return
    row = np.empty(columns, np.float32)
    for i in range(height):
        position, positive = (i + 0.5) / cell - 0.5 + MARGIN, False
        above, below = beliefs[int(position)], beliefs[int(position) + 1]
        down = float32(position % 1)
        for j in range(columns):
            row[j] = float32(above[j]) * (_ONE - down) + float32(below[j]) * down
            positive |= row[j] > 0
        for k in range(cell if positive else 0):
            across = (k + 0.5) / cell - 0.5 + MARGIN
            left, fraction = row[int(across) :], float32(across % 1)
            for j in range((width - k + cell - 1) // cell):
                mask[i, np.uintp(j * cell + k)] = left[j] + fraction * (left[j + 1] - left[j]) > 0
