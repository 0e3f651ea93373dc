"""Products between low-rank factors and a sparse set of entries, stored row by row (CSR).

Factors are padded to whole registers. The work is linear in the number of entries.
"""

import numpy as np
from numba import prange

from workbench.kernels.arrays import Array, Indices
from workbench.kernels.jit import kernel, parallel_kernel
from workbench.kernels.simd import WIDTH, aligned_zeros, load, splat, store, total
from workbench.kernels.threads import part_count


@kernel
def _sample_rows(
    out: Array, starts: Indices, columns: Indices, left: Array, right: Array, first: int, last: int
) -> None:
    width = left.shape[1]
    for i in range(first, last):
        stop = starts[i + 1]
        # Four entries at once share the loads from `left`; the last group repeats its final entry.
        for e0 in range(starts[i], stop, 4):
            e1, e2, e3 = min(e0 + 1, stop - 1), min(e0 + 2, stop - 1), min(e0 + 3, stop - 1)
            at0, at1 = columns[np.uintp(e0)] * width, columns[np.uintp(e1)] * width
            at2, at3 = columns[np.uintp(e2)] * width, columns[np.uintp(e3)] * width
            sum0 = sum1 = sum2 = sum3 = splat(0.0)
            for k in range(0, width, WIDTH):
                row = load(left, i * width + k)
                sum0 += row * load(right, at0 + k)
                sum1 += row * load(right, at1 + k)
                sum2 += row * load(right, at2 + k)
                sum3 += row * load(right, at3 + k)
            out[np.uintp(e0)], out[np.uintp(e1)] = total(sum0), total(sum1)
            out[np.uintp(e2)], out[np.uintp(e3)] = total(sum2), total(sum3)


@kernel
def _multiply_rows(
    out: Array,
    starts: Indices,
    columns: Indices,
    values: Array,
    right: Array,
    first: int,
    last: int,
) -> None:
    width = right.shape[1]
    for i in range(first, last):
        stop = starts[i + 1]
        whole = stop - (stop - starts[i]) % 4
        for e in range(starts[i], whole, 4):
            e0, e1, e2, e3 = np.uintp(e), np.uintp(e + 1), np.uintp(e + 2), np.uintp(e + 3)
            at0, at1 = columns[e0] * width, columns[e1] * width
            at2, at3 = columns[e2] * width, columns[e3] * width
            value0, value1 = splat(values[e0]), splat(values[e1])
            value2, value3 = splat(values[e2]), splat(values[e3])
            for k in range(0, width, WIDTH):
                low = value0 * load(right, at0 + k) + value1 * load(right, at1 + k)
                high = value2 * load(right, at2 + k) + value3 * load(right, at3 + k)
                store(out, i * width + k, load(out, i * width + k) + (low + high))
        for e in range(whole, stop):
            for k in range(0, width, WIDTH):
                term = splat(values[e]) * load(right, columns[e] * width + k)
                store(out, i * width + k, load(out, i * width + k) + term)


@parallel_kernel
def _sample_in_parts(
    out: Array, starts: Indices, columns: Indices, left: Array, right: Array, parts: int
) -> None:
    for part in prange(parts):
        first, last = len(left) * np.intp(part) // parts, len(left) * (np.intp(part) + 1) // parts
        _sample_rows(out, starts, columns, left, right, first, last)


@parallel_kernel
def _multiply_in_parts(
    out: Array, starts: Indices, columns: Indices, values: Array, right: Array, parts: int
) -> None:
    for part in prange(parts):
        first, last = len(out) * np.intp(part) // parts, len(out) * (np.intp(part) + 1) // parts
        _multiply_rows(out, starts, columns, values, right, first, last)


@kernel
def sample_product(
    starts: Indices, columns: Indices, left: Array, right: Array, threads: int
) -> Array:
    """The entries of ``left @ right.T`` at the stored places."""
    out = np.empty(len(columns))
    parts = part_count(len(columns) * left.shape[1], threads)
    if parts > 1:
        _sample_in_parts(out, starts, columns, left, right, parts)
    else:
        _sample_rows(out, starts, columns, left, right, np.intp(0), len(left))
    return out


@kernel
def sparse_product(
    starts: Indices, columns: Indices, values: Array, right: Array, threads: int
) -> Array:
    """The sparse matrix times ``right``."""
    out = aligned_zeros(len(starts) - 1, right.shape[1])
    parts = part_count(len(columns) * right.shape[1], threads)
    if parts > 1:
        _multiply_in_parts(out, starts, columns, values, right, parts)
    else:
        _multiply_rows(out, starts, columns, values, right, np.intp(0), len(out))
    return out
