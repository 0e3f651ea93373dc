"""Mahalanobis distances of a residual under each cell's own covariance, in float32.

A residual is (height, colours, width), of one colour or three. `noise` holds, for each cell, its
effective count of frames and then its covariance: entry 00, or 00, 11, 22, 01, 02 and 12.
"""

import numpy as np
from numba import float32

from workbench.arrays import Array
from workbench.jit.borrowing import borrowed
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.threads import share

_MEMORY = np.float32(60)  # the covariance is a mean over about this many frames


@kernel
def row_distances(out: Array, residual: Array, noise: Array, floors: Array) -> None:
    """The distances in one row, where `floors` add to the cells' variances."""
    if len(residual) == 1:
        for j in range(residual.shape[1]):
            out[j] = abs(residual[0, j]) / np.sqrt(noise[1, j] + floors[j])
        return
    red, green, blue = residual[0], residual[1], residual[2]
    n00, n11, n22, n01, n02, n12 = noise[1], noise[2], noise[3], noise[4], noise[5], noise[6]
    for j in range(len(red)):
        # Red is eliminated first. The ridge keeps the pivots positive if three channels hold grey.
        ridge = floors[j] + float32(1e-3) * (n00[j] + n11[j] + n22[j])
        first = float32(1) / (n00[j] + ridge)
        green_on_red, blue_on_red = n01[j] * first, n02[j] * first
        gg, bb = n11[j] + ridge - green_on_red * n01[j], n22[j] + ridge - blue_on_red * n02[j]
        gb = n12[j] - green_on_red * n02[j]
        g, b = green[j] - green_on_red * red[j], blue[j] - blue_on_red * red[j]
        rest = (g * (bb * g - gb * b) + b * (gg * b - gb * g)) / (gg * bb - gb * gb)
        out[j] = np.sqrt(red[j] * red[j] * first + rest)


@kernel
def update_covariances(fields: tuple[Array, ...], weight: np.float32, parts: int) -> None:
    """Move the covariances towards the outer product of each residual in turn.

    `fields` is (noise, residuals, marks). A marked cell counts as `weight` frames.
    """
    parallel_for(_learn_rows, (fields, weight), parts)


@kernel
def _learn_rows(fields: tuple[Array, ...], weight: np.float32, part: int, parts: int) -> None:
    noise, residuals, marks = borrowed(fields)
    _, height, colours, width = residuals.shape
    rates = np.empty(width, np.float32)
    for i in range(*share(height, part, parts)):
        for t in range(len(residuals)):
            count, marked = noise[i, 0], marks[t, i]
            for j in range(width):
                frames = weight if marked[j] else float32(1)
                count[j] = min(count[j] + frames, _MEMORY)
                rates[j] = frames / count[j]
            for entry in range(noise.shape[1] - 1):
                a, b = (entry, entry) if entry < colours else (entry // 5, 1 + (entry > 3))
                moment, left, right = noise[i, 1 + entry], residuals[t, i, a], residuals[t, i, b]
                for j in range(width):
                    moment[j] += rates[j] * (left[j] * right[j] - moment[j])
