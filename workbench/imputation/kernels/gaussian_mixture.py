"""Gaussian mixtures on incomplete rows: the E step of EM, and the missing values' distributions.

All components see the same missing columns in a row, so each takes one SIMD lane, and even the small
inversions vectorise fully. The last axis of every array counts components, in whole registers.
A model is (means, precisions, constants, starts): a constant is the log of a component's share
plus half its precision's log-determinant, and `starts` divides the lanes into separate mixtures.
"""

import math

import numpy as np

from workbench.arrays import Array
from workbench.jit.decorator import kernel
from workbench.jit.simd import WIDTH, aligned_empty, load, splat, store
from workbench.jit.simd_math import exp_of_negative, log
from workbench.kernels.gemm import PLAIN, multiply_into

# The product of so many pivots stays within float64, so one logarithm serves them all.
_PIVOTS_PER_LOGARITHM = 16
PIVOTS_AT_ONCE = 4  # so that an entry is read and written once for them all
# A block has so many numbers, which stay in the cache, but enough rows for a quick matrix product.
_NUMBERS_AT_ONCE, _FEWEST_AT_ONCE = 40_000, 48


@kernel
def invert_lanes(matrices: Array, size: int, log_determinants: Array, scratch: Array) -> None:
    """Invert positive definite matrices in place, by the sweep operator.

    Entry (a, b) is row ``a * size + b`` of `matrices`. Only the lower triangles are read and written.
    `scratch` has at least `PIVOTS_AT_ONCE` rows for each of a matrix's, and for one more.
    """
    lanes, zero, one = len(log_determinants), splat(0.0), splat(1.0)
    # A row of `scratch` has an entry of each pending pivot's column. The last has their reciprocals.
    stride = PIVOTS_AT_ONCE * WIDTH
    last = size * stride
    for lane in range(0, lanes, WIDTH):
        store(log_determinants, lane, zero)
        product = one
        for first in range(0, size, PIVOTS_AT_ONCE):
            for a in range(PIVOTS_AT_ONCE * (size + 1) if first + PIVOTS_AT_ONCE > size else 0):
                store(scratch, a * WIDTH, zero)
            for k in range(first, min(first + PIVOTS_AT_ONCE, size)):
                own = (k - first) * WIDTH
                for a in range(size):
                    at = (max(a, k) * size + min(a, k)) * lanes + lane
                    store(scratch, a * stride + own, load(matrices, at))
                    store(matrices, at, zero)
                for other in range(0, own, WIDTH):
                    factor = load(scratch, k * stride + other) * load(scratch, last + other)
                    for at in range(0, last, stride):
                        entry = load(scratch, at + own) - factor * load(scratch, at + other)
                        store(scratch, at + own, entry)
                    store(scratch, k * stride + other, zero)
                pivot = load(scratch, k * stride + own)
                store(scratch, last + own, one / pivot)
                # With −1 here, the update itself writes the swept column where the zeros are.
                store(scratch, k * stride + own, zero - one)
                product *= pivot
                if k == size - 1 or (k + 1) % _PIVOTS_PER_LOGARITHM == 0:
                    store(log_determinants, lane, load(log_determinants, lane) + log(product))
                    product = one
            for a in range(size):
                row, at = a * stride, a * size * lanes + lane
                p = load(scratch, row) * load(scratch, last)
                q = load(scratch, row + WIDTH) * load(scratch, last + WIDTH)
                r = load(scratch, row + 2 * WIDTH) * load(scratch, last + 2 * WIDTH)
                s = load(scratch, row + 3 * WIDTH) * load(scratch, last + 3 * WIDTH)
                for b in range(0, row + 1, stride):
                    entry = load(matrices, at) - p * load(scratch, b) - q * load(scratch, b + WIDTH)
                    entry -= r * load(scratch, b + 2 * WIDTH) + s * load(scratch, b + 3 * WIDTH)
                    store(matrices, at, entry)
                    at += lanes
        for a in range(size):
            for b in range(a + 1):
                at = (a * size + b) * lanes + lane
                store(matrices, at, zero - load(matrices, at))


@kernel
def condition(
    table: Array,
    model: tuple[Array, ...],
    rows: Array,
    weights: Array,
    seconds: Array,
    cells: Array,
) -> int:
    """Condition each component on each row, and count the missing values.

    With zeros for a row's missing values, `rows` holds precision @ (row − mean), and gets the completed
    row less the mean. `weights` holds further log-likelihoods, and gets the responsibilities.

    If they have room, the lower triangles of `seconds` gain the weighted conditional covariances, and
    `cells` get each missing value's responsibility, mean and variance, in row-major order.
    """
    means, precisions, constants, starts = model
    (columns, lanes), done = means.shape, 0
    missing, most = np.empty(columns, np.intp), 0
    for i in range(len(table)):
        most = max(most, _find_missing(table, i, missing))
    covariances = aligned_empty(most * most + 1, lanes)
    scratch = aligned_empty(most + 1, PIVOTS_AT_ONCE * WIDTH)
    log_determinants = np.empty(lanes)
    for i in range(len(table)):
        count, first = _find_missing(table, i, missing), i * columns * lanes
        for a in range(count):
            for b in range(a + 1):
                source = (missing[a] * columns + missing[b]) * lanes
                for lane in range(0, lanes, WIDTH):
                    entry = load(precisions, source + lane)
                    store(covariances, (a * count + b) * lanes + lane, entry)
        invert_lanes(covariances, count, log_determinants, scratch)

        for lane in range(0, lanes, WIDTH):
            distance = load(log_determinants, lane)
            for a in range(count):
                store(scratch, a * WIDTH, load(rows, first + missing[a] * lanes + lane))
            for j in range(columns):
                at = j * lanes + lane
                offset = splat(0.0 if math.isnan(table[i, j]) else table[i, j]) - load(means, at)
                distance += offset * load(rows, first + at)
                store(rows, first + at, offset)
            for a in range(count):
                shift = splat(0.0)
                for b in range(count):
                    at = (max(a, b) * count + min(a, b)) * lanes + lane
                    shift -= load(covariances, at) * load(scratch, b * WIDTH)
                at = first + missing[a] * lanes + lane
                store(rows, at, load(rows, at) + shift)
                distance += shift * load(scratch, a * WIDTH)
            at = i * lanes + lane
            store(weights, at, load(weights, at) + load(constants, lane) - splat(0.5) * distance)
        _normalise(weights[i], starts)

        for a in range(count if len(seconds) else 0):
            for b in range(a + 1):
                for lane in range(0, lanes, WIDTH):
                    at = (missing[a] * columns + missing[b]) * lanes + lane
                    entry = load(covariances, (a * count + b) * lanes + lane)
                    store(seconds, at, load(seconds, at) + load(weights, i * lanes + lane) * entry)
        for a in range(count if len(cells) else 0):
            for k in range(lanes):
                cells[done + a, 0, k] = weights[i, k]
                cells[done + a, 1, k] = means[missing[a], k] + rows[i, missing[a] * lanes + k]
                cells[done + a, 2, k] = covariances[a * count + a, k]
        done += count
    return done


@kernel
def _find_missing(table: Array, i: int, missing: Array) -> int:
    count = 0
    for j in range(table.shape[1]):
        missing[count] = j
        count += math.isnan(table[i, j])
    return count


@kernel
def _normalise(weights: Array, starts: Array) -> None:
    """The softmax within each mixture, in place."""
    for mixture in range(len(starts) - 1):
        first, last, top = np.uintp(starts[mixture]), np.uintp(starts[mixture + 1]), -np.inf
        for k in range(first, last):
            top = max(top, weights[k])
        for k in range(first, last):
            weights[k] -= top
    for lane in range(0, len(weights), WIDTH):
        store(weights, lane, exp_of_negative(load(weights, lane)))
    for mixture in range(len(starts) - 1):
        first, last, total = np.uintp(starts[mixture]), np.uintp(starts[mixture + 1]), 0.0
        for k in range(first, last):
            total += weights[k]
        reciprocal = 1 / total
        for k in range(first, last):
            weights[k] *= reciprocal


@kernel
def add_moments(rows: Array, weights: Array, counts: Array, firsts: Array, seconds: Array) -> None:
    """Add the weighted moments of what `condition` gave. Of the second, the lower triangles alone.

    Four rows go at once, since `seconds` may not fit in the cache. Past the end, they have no weight.
    """
    (columns, lanes), last = firsts.shape, len(rows) - 1
    for i in range(0, len(rows), 4):
        p, q, r, s = i, min(i + 1, last), min(i + 2, last), min(i + 3, last)
        for lane in range(0, lanes, WIDTH):
            wp = load(weights, p * lanes + lane)
            wq = load(weights, q * lanes + lane) * splat(float(q - p))
            wr = load(weights, r * lanes + lane) * splat(float(r - q))
            ws = load(weights, s * lanes + lane) * splat(float(s - r))
            store(counts, lane, load(counts, lane) + wp + wq + wr + ws)
            at_p, at_q = p * columns * lanes + lane, q * columns * lanes + lane
            at_r, at_s = r * columns * lanes + lane, s * columns * lanes + lane
            for j in range(0, columns * lanes, lanes):
                xp, xq = wp * load(rows, at_p + j), wq * load(rows, at_q + j)
                xr, xs = wr * load(rows, at_r + j), ws * load(rows, at_s + j)
                store(firsts, j + lane, load(firsts, j + lane) + xp + xq + xr + xs)
                k = 0
                while k <= j:
                    at = j * columns + k + lane
                    total = load(seconds, at) + xp * load(rows, at_p + k)
                    total = total + xq * load(rows, at_q + k) + xr * load(rows, at_r + k)
                    store(seconds, at, total + xs * load(rows, at_s + k))
                    k += lanes


@kernel
def expectation(
    table: Array, model: tuple[Array, ...], weights: Array, moments: tuple[Array, ...], cells: Array
) -> None:
    """`condition` and `add_moments` on blocks of rows. `weights` and `moments` may have no room.

    One matrix product gives a block's precision @ (row − mean) for all the components.
    """
    means, precisions, (counts, firsts, seconds), done = model[0], model[1], moments, 0
    columns, lanes = means.shape
    design = np.zeros((columns + 1, columns * lanes))
    for a in range(columns):
        for b in range(columns):
            for k in range(lanes):
                design[a, b * lanes + k] = precisions[a, b, k]
                design[columns, b * lanes + k] -= precisions[a, b, k] * means[a, k]
    step = min(len(table), max(_FEWEST_AT_ONCE, _NUMBERS_AT_ONCE // design.shape[1]))
    filled, products = np.empty((step, columns + 1)), aligned_empty(step, design.shape[1])
    for start in range(0, len(table), max(1, step)):
        block = table[start : start + step]
        for i in range(len(block)):
            for j in range(columns):
                filled[i, j] = 0.0 if math.isnan(block[i, j]) else block[i, j]
            filled[i, columns] = 1
        rows = products[: len(block)]
        multiply_into(rows, filled[: len(block)], design, PLAIN, PLAIN)
        own = weights[start : start + step] if len(weights) else np.zeros((len(block), lanes))
        done += condition(block, model, rows, own, seconds, cells[done:])
        if len(counts):
            add_moments(rows, own, counts, firsts, seconds)
