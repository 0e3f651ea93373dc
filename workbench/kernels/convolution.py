"""Periodic convolution with a separable kernel. For a short one it is far quicker than FFTs."""

import numpy as np

from workbench.kernels.arrays import Array
from workbench.kernels.jit import kernel
from workbench.kernels.simd import WIDTH, load, splat, store


@kernel
def _weighted_sum(out: Array, source: Array, starts: Array, taps: Array) -> None:
    """out[j] = Σ taps[t] source[starts[t] + j]."""
    whole = len(out) - len(out) % (2 * WIDTH)
    for j in range(0, whole, 2 * WIDTH):
        low = high = splat(0.0)
        for t in range(len(taps)):
            low += splat(taps[t]) * load(source, starts[t] + j)
            high += splat(taps[t]) * load(source, starts[t] + j + WIDTH)
        store(out, j, low)
        store(out, j + WIDTH, high)
    for j in range(whole, len(out)):
        out[j] = 0.0
        for t in range(len(taps)):
            out[j] += taps[t] * source[starts[t] + j]


@kernel
def convolve(picture: Array, down: Array, across: Array) -> Array:
    """Convolve each channel with the outer product of two odd-length lists of taps, centred."""
    (channels, height, width), reach = picture.shape, len(across) // 2
    out, line = np.empty_like(picture), np.empty(width + 2 * reach)
    rows, columns = np.empty(len(down), np.intp), np.arange(2 * reach, -1, -1)
    for channel in range(channels):
        source = picture[channel].ravel()
        for i in range(height):
            for t in range(len(down)):
                rows[t] = (i + len(down) // 2 - t) % height * width
            _weighted_sum(line[reach : reach + width], source, rows, down)
            for j in range(reach):
                line[reach + width + j] = line[reach + j]
                line[reach - 1 - j] = line[reach + width - 1 - j]
            _weighted_sum(out[channel, i], line, columns, across)
    return out
