"""Rendering the background ``gain * mean + Σ score * component + offset``, in float32.

A frame is (height, width * channels), with the channels interleaved. `images` stacks the mean and the
components. Positions x and y run from −1 to 1 across and down the frame. `lighting` is (x, each frame's
gain along y = 0, each frame's other terms). Those are the gain's coefficients of y, xy and y², the
offset, and the scores.
"""

import numpy as np
from numba import float32

from workbench.arrays import Array
from workbench.jit.borrowing import borrowed
from workbench.jit.decorator import kernel

Arrays = tuple[Array, ...]
OFFSET = 3  # its place among the other terms


@kernel
def gain_line(terms: Array, i: int, height: int) -> tuple[float, float]:
    """Row i's gain exceeds that along y = 0 by a linear function of x: its constant and slope."""
    y = float32((2 * i + 1) / height - 1)
    return y * (terms[0] + y * terms[2]), y * terms[1]


@kernel
def accumulate(out: Array, factor: float, values: Array) -> None:
    for j in range(len(values)):
        out[j] += factor * values[j]


@kernel
def dot(left: Array, right: Array) -> float:
    total = float32(0)
    for j in range(len(left)):
        total += left[j] * right[j]
    return total


@kernel
def _render_row(out: Array, scene: Arrays, t: int, i: int) -> None:
    images, limits, x, gains, terms = scene
    (lift, tilt), offset = gain_line(terms[t], i, images.shape[1]), terms[t, OFFSET]
    low, high = limits[0], limits[1]
    for j in range(len(out)):
        out[j] = (gains[t, j] + lift + tilt * x[j]) * images[0, i, j] + offset
    for a in range(1, len(images)):
        accumulate(out, terms[t, OFFSET + a], images[a, i])
    for j in range(len(out)):
        out[j] = min(max(out[j], low), high)


@kernel
def render(out: Array, scene: Arrays, t: int, step: int) -> None:
    """One row in `step` of frame t's background. `scene` is (images, value limits, *lighting)."""
    for i in range(len(out)):
        _render_row(borrowed(out)[i], borrowed(scene), t, step * i)


@kernel
def subtract(residual: Array, frame: Array, scene: Arrays, t: int, cell: Array) -> None:
    """Frame t minus its background, as (rows, colours, columns) of means over square cells.

    `cell` holds the side of a cell and the frame's count of channels.
    """
    (height, width), side, channels = frame.shape, cell[0], cell[1]
    rows = np.zeros((2, width + side * channels), np.float32)
    background, sums = borrowed((rows[0, :width], rows[1]))
    for band in range(len(residual)):
        for k in range(side):
            i = min(band * side + k, height - 1)
            _render_row(background, scene, t, i)
            for j in range(width):
                sums[j] = float32(frame[i, j]) - background[j] + (sums[j] if k else float32(0))
        for j in range(width, len(sums)):  # the last cell is made up with its last pixel
            sums[j] = sums[j - channels]
        for c in range(residual.shape[1]):
            if channels == 3 and side == 1:  # the usual strides vectorise, as constants
                _pool(residual[band, c], sums[c:], 1, 3)
            elif channels == 3 and side == 2:
                _pool(residual[band, c], sums[c:], 2, 3)
            else:
                _pool(residual[band, c], sums[c:], side, channels)
    rows[0, 0] = 0  # keeps what was borrowed alive


@kernel
def _pool(out: Array, sums: Array, side: int, channels: int) -> None:
    for j in range(len(out)):
        total = float32(0)
        for k in range(side):
            total += sums[np.uintp((side * j + k) * channels)]
        out[j] = total * float32(1 / side**2)
