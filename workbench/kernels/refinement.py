"""The ridge regressions of alternating least squares, solved roughly by conjugate gradients.

A step costs rank operations for each entry, where an exact solve costs rank squared. It works in
float64 or float32.
"""

import numpy as np
from numba import intp, prange

from workbench.kernels.arrays import Array, Indices
from workbench.kernels.borrowing import borrowed
from workbench.kernels.jit import kernel, parallel_kernel
from workbench.kernels.simd import aligned_zeros, lane_count, load, splat, store, total, totals
from workbench.kernels.threads import part_count

_GROUP = 16


@kernel
def _misfit(
    out: Array, u: Array, design: Array, columns: Indices, targets: Array, pull: bool
) -> float:
    """‖targets − Vu‖² for the design's rows V that the columns name; empty targets are zeros.

    With `pull`, Vᵀ(targets − Vu) is written to `out`.
    """
    width, lanes, end = design.shape[1], lane_count(design), len(columns) - 1
    zero, aimed = design.dtype.type(0), len(targets) > 0
    squares = zero
    for k in range(0, width, lanes):
        store(out, k, splat(zero))
    for e in range(0, end + 1, 4):
        e0, e1 = np.uintp(e), np.uintp(min(e + 1, end))
        e2, e3 = np.uintp(min(e + 2, end)), np.uintp(min(e + 3, end))
        at0, at1 = columns[e0] * width, columns[e1] * width
        at2, at3 = columns[e2] * width, columns[e3] * width
        sum0 = sum1 = sum2 = sum3 = splat(zero)
        for k in range(0, width, lanes):
            part = load(u, k)
            sum0 -= part * load(design, at0 + k)
            sum1 -= part * load(design, at1 + k)
            sum2 -= part * load(design, at2 + k)
            sum3 -= part * load(design, at3 + k)
        r0, r1, r2, r3 = totals(sum0, sum1, sum2, sum3)
        if aimed:
            r0, r1, r2, r3 = r0 + targets[e0], r1 + targets[e1], r2 + targets[e2], r3 + targets[e3]
        if e + 3 > end:
            r1, r2, r3 = r1 if e + 1 <= end else zero, r2 if e + 2 <= end else zero, zero
        squares += (r0 * r0 + r1 * r1) + (r2 * r2 + r3 * r3)
        if pull:
            for k in range(0, width, lanes):
                low = splat(r0) * load(design, at0 + k) + splat(r1) * load(design, at1 + k)
                high = splat(r2) * load(design, at2 + k) + splat(r3) * load(design, at3 + k)
                store(out, k, load(out, k) + (low + high))
    return squares


@kernel
def _refine_part(
    sums: Array,
    factor: Array,
    entries: tuple[Array, ...],
    other: tuple[Array, ...],
    steps: int,
    part: int,
) -> None:
    (starts, columns, values), (design, energies, ridge) = borrowed(entries), borrowed(other)
    factor = borrowed(factor)
    width, lanes, real = design.shape[1], lane_count(design), design.dtype.type
    memory = aligned_zeros(4, width * design.itemsize // 8).view(design.dtype)
    work = borrowed(memory)
    descent, direction, image, scales = work[0], work[1], work[2], work[3]
    for first in range(part * _GROUP, len(factor), len(sums) * _GROUP):
        for i in range(first, min(first + _GROUP, len(factor))):
            u, named, targets = (
                factor[i],
                columns[starts[i] : starts[i + 1]],
                values[starts[i] : starts[i + 1]],
            )
            squares = _misfit(descent, u, design, named, targets, steps > 0)
            for k in range(0, width, lanes):
                diagonal = splat(real(len(named))) * load(energies, k) + load(ridge, k)
                store(scales, k, splat(real(1)) / diagonal)
                store(descent, k, load(descent, k) - load(ridge, k) * load(u, k))
            previous = np.inf
            for step in range(steps):
                products = bends = splat(real(0))
                for k in range(0, width, lanes):
                    products += load(descent, k) * load(descent, k) * load(scales, k)
                size = total(products)
                if not size > 1e-30:
                    break
                for k in range(0, width, lanes):
                    carried = splat(real(size / previous)) * load(direction, k)
                    new = load(descent, k) * load(scales, k) + carried
                    store(direction, k, new)
                    bends += load(ridge, k) * new * new
                bend = _misfit(image, direction, design, named, targets[:0], step + 1 < steps)
                length, previous = real(size / (bend + total(bends))), size
                for k in range(0, width, lanes):
                    along = splat(length) * load(direction, k)
                    store(u, k, load(u, k) + along)
                    turned = splat(length) * load(image, k) - load(ridge, k) * along
                    store(descent, k, load(descent, k) + turned)
            sums[part, 0] += squares
    memory[0, 0] = 0  # the last mention, which keeps it alive


@parallel_kernel
def _refine_in_parts(
    sums: Array, factor: Array, entries: tuple[Array, ...], other: tuple[Array, ...], steps: int
) -> None:
    for part in prange(len(sums)):
        _refine_part(sums, factor, entries, other, steps, intp(part))


@kernel
def refine_rows(
    factor: Array, entries: tuple[Array, ...], other: tuple[Array, ...], steps: int, threads: int
) -> float:
    """Move each row u of the factor towards the minimiser of Σ (y − ⟨u, v⟩)² + ⟨ridge, u²⟩.

    `entries` is (starts, columns, y) by rows. `other` is (v by column, the mean of v², ridge); the
    last two precondition the steps. Returns the sum of the squared misfits before the move.
    """
    # A cache line for each thread's sum, so that the threads do not fight over one.
    sums = np.zeros((part_count(len(entries[1]) * factor.shape[1], threads), 16))
    if len(sums) > 1:
        _refine_in_parts(sums, factor, entries, other, steps)
    else:
        _refine_part(sums, factor, entries, other, steps, intp(0))
    return float(sums.sum())
