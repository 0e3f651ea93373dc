"""The ridge regressions of alternating least squares, solved inexactly by conjugate gradients.

A step costs O(rank) for each entry, where an exact solve costs O(rank²). The preconditioner is
diagonal. It works in float64 or float32.
"""

from typing import Any

import numpy as np

from workbench.arrays import Array, Indices
from workbench.jit.borrowing import borrowed
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.simd import (
    aligned_zeros,
    lane_count,
    load,
    prefetch,
    splat,
    store,
    total,
    totals,
)
from workbench.jit.threads import part_count

_AHEAD = 16  # entries, whose work takes about as long as a fetch from the last-level cache
_GROUP = 16  # rows are dealt out to the threads this many at a time


@kernel
def _squared_residual(
    out: Array, u: Array, design: Array, columns: Indices, targets: Array, with_gradient: bool
) -> float:
    """‖targets − Vu‖² for the design's rows V that `columns` lists; empty targets are zeros.

    If `with_gradient`, Vᵀ(targets − Vu) is written to `out`.
    """
    width, lanes, count = design.shape[1], lane_count(design), len(columns)
    zero, has_targets = design.dtype.type(0), len(targets) > 0
    squares = zero
    for k in range(0, width, lanes):
        store(out, k, splat(zero))
    whole = count - count % 8  # eight entries at a time hide the latency of their sums
    for e in range(0, whole, 8):
        at0 = columns[np.uintp(e + 0)] * width
        at1 = columns[np.uintp(e + 1)] * width
        at2 = columns[np.uintp(e + 2)] * width
        at3 = columns[np.uintp(e + 3)] * width
        at4 = columns[np.uintp(e + 4)] * width
        at5 = columns[np.uintp(e + 5)] * width
        at6 = columns[np.uintp(e + 6)] * width
        at7 = columns[np.uintp(e + 7)] * width
        if has_targets and e + _AHEAD < whole:  # later passes find the rows in the cache
            for later in range(e + _AHEAD, e + _AHEAD + 8):
                for k in range(0, width, lanes):
                    prefetch(design, columns[np.uintp(later)] * width + k)
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = splat(zero)
        for k in range(0, width, lanes):
            part = load(u, k)
            s0 -= part * load(design, at0 + k)
            s1 -= part * load(design, at1 + k)
            s2 -= part * load(design, at2 + k)
            s3 -= part * load(design, at3 + k)
            s4 -= part * load(design, at4 + k)
            s5 -= part * load(design, at5 + k)
            s6 -= part * load(design, at6 + k)
            s7 -= part * load(design, at7 + k)
        r0, r1, r2, r3 = totals(s0, s1, s2, s3)
        r4, r5, r6, r7 = totals(s4, s5, s6, s7)
        if has_targets:
            r0 += targets[np.uintp(e + 0)]
            r1 += targets[np.uintp(e + 1)]
            r2 += targets[np.uintp(e + 2)]
            r3 += targets[np.uintp(e + 3)]
            r4 += targets[np.uintp(e + 4)]
            r5 += targets[np.uintp(e + 5)]
            r6 += targets[np.uintp(e + 6)]
            r7 += targets[np.uintp(e + 7)]
        squares += r0 * r0 + r1 * r1 + r2 * r2 + r3 * r3 + r4 * r4 + r5 * r5 + r6 * r6 + r7 * r7
        if with_gradient:
            for k in range(0, width, lanes):
                low = (
                    splat(r0) * load(design, at0 + k)
                    + splat(r1) * load(design, at1 + k)
                    + splat(r2) * load(design, at2 + k)
                    + splat(r3) * load(design, at3 + k)
                )
                high = (
                    splat(r4) * load(design, at4 + k)
                    + splat(r5) * load(design, at5 + k)
                    + splat(r6) * load(design, at6 + k)
                    + splat(r7) * load(design, at7 + k)
                )
                store(out, k, load(out, k) + (low + high))
    for e in range(whole, count):
        at0, s0 = columns[e] * width, splat(zero)
        for k in range(0, width, lanes):
            s0 -= load(u, k) * load(design, at0 + k)
        r0 = total(s0) + (targets[e] if has_targets else zero)
        squares += r0 * r0
        for k in range(0, width, lanes):
            store(out, k, load(out, k) + splat(r0) * load(design, at0 + k))
    return squares


@kernel
def _refine_part(
    sums: Array,
    scratch: Array,
    factor: Array,
    entries: tuple[Array, ...],
    other: tuple[Array, ...],
    settings: tuple[int, int],
    part: int,
) -> None:
    (starts, columns, values), (design, mean_squares, ridge) = borrowed(entries), borrowed(other)
    factor, work, steps = borrowed(factor), borrowed(scratch)[part], settings[0]
    width, lanes, real = design.shape[1], lane_count(design), design.dtype.type
    descent, direction, image, preconditioner = work[0], work[1], work[2], work[3]
    for first in range(part * _GROUP, len(factor), len(sums) * _GROUP):
        for i in range(first, min(first + _GROUP, len(factor))):
            u, observed = factor[i], columns[starts[i] : starts[i + 1]]
            targets = values[starts[i] : starts[i + 1]]
            sums[part, 0] += _squared_residual(descent, u, design, observed, targets, steps > 0)
            for k in range(0, width, lanes):
                diagonal = splat(real(len(observed))) * load(mean_squares, k) + load(ridge, k)
                store(preconditioner, k, splat(real(1)) / diagonal)
                store(descent, k, load(descent, k) - load(ridge, k) * load(u, k))
            last_rho = np.inf
            for step in range(steps):
                products = ridge_terms = splat(real(0))
                for k in range(0, width, lanes):
                    products += load(descent, k) * load(descent, k) * load(preconditioner, k)
                rho = total(products)
                if not rho > 1e-30:
                    break
                for k in range(0, width, lanes):
                    carried = splat(real(rho / last_rho)) * load(direction, k)
                    new = load(descent, k) * load(preconditioner, k) + carried
                    store(direction, k, new)
                    ridge_terms += load(ridge, k) * new * new
                curvature = _squared_residual(
                    image, direction, design, observed, targets[:0], step + 1 < steps
                )
                alpha, last_rho = real(rho / (curvature + total(ridge_terms))), rho
                for k in range(0, width, lanes):
                    update = splat(alpha) * load(direction, k)
                    store(u, k, load(u, k) + update)
                    change = splat(alpha) * load(image, k) - load(ridge, k) * update
                    store(descent, k, load(descent, k) + change)


@kernel
def _refine_wide(arguments: tuple[Any, ...], parts: int) -> None:
    parallel_for(_refine_part, arguments, parts)


def refine_rows(
    factor: Array,
    entries: tuple[Array, ...],
    other: tuple[Array, ...],
    steps: int,
    with_loss: bool,
    threads: int,
) -> float:
    """Move each row u of the factor towards the minimiser of Σ (y − ⟨u, v⟩)² + ⟨ridge, u²⟩.

    `entries` is (starts, columns, y) by rows. `other` is (v by column, the mean of v², ridge), and
    the last two precondition the steps. If `with_loss`, it returns the sum of squared residuals
    before the move.
    """
    width = factor.shape[1]
    parts = part_count(len(entries[1]) * width, threads)
    # A cache line for each thread's sum, so that the threads do not share one (false sharing).
    sums = np.zeros((parts, 16))
    scratch = aligned_zeros(parts * 4, width * factor.itemsize // 8).view(factor.dtype)
    settings = steps, int(with_loss)
    _refine_wide((sums, scratch.reshape(parts, -1, width), factor, entries, other, settings), parts)
    return float(sums.sum())
