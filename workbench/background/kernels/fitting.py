"""Fitting the background's images, and each frame's coefficients, in float32.

Both fits are iteratively reweighted least squares under the Geman–McClure loss, which ignores gross
outliers. `rendering` describes the arrays.
"""

import numpy as np
from numba import float32

from workbench.arrays import Array
from workbench.background.kernels.rendering import OFFSET, Arrays, accumulate, dot, gain_line
from workbench.jit.borrowing import borrowed
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.simd import WIDTH, load, splat, store, where_less
from workbench.jit.threads import share
from workbench.kernels.gemm import cholesky_solve

# The loss's scale, as a multiple of the weighted mean absolute residual. A narrow loss rejects
# outliers quickly, and a wide one in the last pass uses all the inliers.
_NARROW, _WIDE = 1.3, 3.5
_PASSES = 6
_RIDGE = np.float32(1e-5)
_DOUBTED = 0.03  # the first weight of a value that is far from a frame's starting fit
_SETTLED = 0.1  # a step that moves the fit by this share of the loss's scale is the last but one
# On a flat image the offset and the gain are collinear. Lighting is a gain, so penalise the offset.
_OFFSET_RIDGE = 3e-3
_LANES = 2 * WIDTH
_CHUNK = 15 * _LANES  # values at a time. An odd count of lines spreads the frames over the cache.


@kernel
def _fit_lanes(columns: Array, fit: Array, floor: float, first: int) -> None:
    """Regress one register of pixels, one image at a time. Below those goes their mean error.

    For each frame, `columns` holds the gain, the scores, and the residual of the fit so far.
    """
    size, step, zero, one = len(fit) - 1, columns[0].size, splat(float32(0)), splat(float32(1))
    sharpness = change = weight_sum = error_sum = zero
    for iteration in range(_PASSES):
        for a in range(size):
            weight_sum = error_sum = square = product = zero
            before, place = (a - 1) % size * step, first + a * _CHUNK
            for at in range(first, step, _CHUNK):
                residual = load(columns, at + size * step) - change * load(columns, at + before)
                store(columns, at + size * step, residual)
                root, opposite = one / (one + residual * residual * sharpness), zero - residual
                weight, column = root * root, load(columns, at + a * step)
                weight_sum += weight
                error_sum += weight * where_less(opposite, residual, residual, opposite)
                square += weight * column * column
                product += weight * column * residual
            change = product / (square + splat(_RIDGE) * weight_sum)
            store(fit, place, load(fit, place) + change)
        if iteration:  # the first pass is least squares, and the second measures its residuals
            width = splat(float32(_WIDE if iteration == _PASSES - 2 else _NARROW))
            spread = width * error_sum / weight_sum + splat(float32(floor))
            sharpness = one / (spread * spread)
    store(fit, first + size * _CHUNK, error_sum / weight_sum)


@kernel
def _fit_chunks(out: Array, sample: Arrays, floor: float, part: int, parts: int) -> None:
    (frames, slots, x, gains, terms), (_, height, width) = borrowed(sample), out.shape
    size, chunks = len(out) - 1, -(-width // _CHUNK)
    columns = np.zeros((size + 1, len(slots), _CHUNK), np.float32)
    for a in range(1, size):
        for t in range(len(slots)):
            columns[a, t] = terms[t, OFFSET + a]
    for chunk in range(*share(height * chunks, part, parts)):
        i, first = chunk // chunks, chunk % chunks * _CHUNK
        count, across = min(_CHUNK, width - first), x[first:]
        for t in range(len(slots)):
            row, gain, offset = frames[slots[t], i, first:], gains[t, first:], terms[t, OFFSET]
            lift, tilt = gain_line(terms[t], i, height)
            for j in range(count):
                columns[0, t, j] = gain[j] + lift + tilt * across[j]
                columns[size, t, j] = float32(row[j]) - offset
        fit = np.zeros((size + 1, _CHUNK), np.float32)
        for j in range(0, count, _LANES):
            _fit_lanes(columns, fit, floor, j)
        for a in range(size + 1):
            for j in range(count):
                out[a, i, np.uintp(first + j)] = fit[a, j]


@kernel
def fit_images(out: Array, sample: Arrays, floor: float, parts: int) -> None:
    """Regress each pixel of the sample's frames on its gains and the frames' scores.

    `sample` is (frames, which of them, *lighting). `out` gets the images, and
    then the inliers' mean absolute residual.
    """
    parallel_for(_fit_chunks, (out, sample, floor), parts)


@kernel
def project(arrays: Arrays, floor: float, near: float, offset: int, parts: int) -> None:
    """Move each row x of xs to the robust fit of ``x @ design`` to that row of the values.

    `arrays` is (design, values, their weights, xs), and x[offset] is the offset. The fit starts from
    the values that are `near` it already, so that an object may cover most of the others.
    """
    parallel_for(_project_rows, (arrays, floor, near, offset), parts)


@kernel
def _project_rows(
    arrays: Arrays, floor: float, near: float, offset: int, part: int, parts: int
) -> None:
    design, values, trust, xs = borrowed(arrays)
    size, count = design.shape
    gram, step, rows = np.empty((size, size)), np.empty(size), np.empty((3, count), np.float32)
    residuals, weights, weighted = borrowed((rows[0], rows[1], rows[2]))
    for t in range(*share(len(xs), part, parts)):
        x, is_last = xs[t], False
        for iteration in range(_PASSES):
            for j in range(count):
                residuals[j] = values[t, j]
            for a in range(size):
                accumulate(residuals, -x[a], design[a])
            if iteration == 0:
                _reweigh(weights, residuals, trust[t], near, _DOUBTED)
            for _ in range(1 if iteration else 3):
                weight_sum = error_sum = float32(0)
                for j in range(count):
                    weight_sum += weights[j]
                    error_sum += weights[j] * abs(residuals[j])
                spread = (_WIDE if is_last else _NARROW) * error_sum / weight_sum + floor
                _reweigh(weights, residuals, trust[t], spread, 0.0)
            for a in range(size):
                for j in range(count):
                    weighted[j] = weights[j] * design[a, j]
                step[a] = dot(weighted, residuals)
                for b in range(a + 1):
                    gram[a, b] = gram[b, a] = dot(weighted, design[b])
                ridge = _OFFSET_RIDGE * gram[a, a] * (a == offset)
                step[a] -= ridge * x[a]
                gram[a, a] += ridge + 1e-4 * gram[a, a] + 1e-30  # what is undetermined stays
            gradient, decrease = step.copy(), 0.0
            for a in range(size if cholesky_solve(gram, step) else 0):
                x[a] += step[a]
                decrease += step[a] * gradient[a]
            if is_last:
                break
            is_last = decrease < (_SETTLED * spread) ** 2 * weight_sum or iteration == _PASSES - 2
    rows[0, 0] = 0  # keeps what was borrowed alive


@kernel
def _reweigh(weights: Array, residuals: Array, trust: Array, scale: float, least: float) -> None:
    sharpness = float32(1 / scale**2)
    for j in range(len(weights)):
        root = float32(1) / (float32(1) + residuals[j] * residuals[j] * sharpness)
        weights[j] = trust[j] * (root * root + float32(least))
