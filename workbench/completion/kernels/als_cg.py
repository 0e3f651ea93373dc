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

    If `with_gradient`, Vᵀ(targets − Vu) is added to `out`.
    """
    width, lanes, last = design.shape[1], lane_count(design), len(columns) - 1
    squares = zero = design.dtype.type(0)
    # Four entries at a time hide the latency of their sums. The last four repeat the final entry.
    for e in range(0, len(columns), 4):
        e0, e1 = np.uintp(e), np.uintp(e + 1 if e < last else last)
        e2, e3 = (
            np.uintp(e + 2 if e + 1 < last else last),
            np.uintp(e + 3 if e + 2 < last else last),
        )
        at0, at1 = columns[e0] * width, columns[e1] * width
        at2, at3 = columns[e2] * width, columns[e3] * width
        part = load(u, 0)
        s0, s1 = part * load(design, at0), part * load(design, at1)
        s2, s3 = part * load(design, at2), part * load(design, at3)
        for k in range(lanes, width, lanes):
            part = load(u, k)
            s0 += part * load(design, at0 + k)
            s1 += part * load(design, at1 + k)
            s2 += part * load(design, at2 + k)
            s3 += part * load(design, at3 + k)
        r0, r1, r2, r3 = totals(s0, s1, s2, s3)
        if len(targets):
            r0, r1, r2, r3 = r0 - targets[e0], r1 - targets[e1], r2 - targets[e2], r3 - targets[e3]
        if e + 3 > last:
            r1, r2, r3 = r1 if e1 > e0 else zero, r2 if e2 > e1 else zero, zero
        squares += r0 * r0 + r1 * r1 + r2 * r2 + r3 * r3
        for k in range(0, width * with_gradient, lanes):
            low = splat(r0) * load(design, at0 + k) + splat(r1) * load(design, at1 + k)
            high = splat(r2) * load(design, at2 + k) + splat(r3) * load(design, at3 + k)
            store(out, k, load(out, k) - (low + high))
    return squares


@kernel
def _refine_part(
    sums: Array,
    scratch: Array,
    factor: Array,
    entries: tuple[Array, ...],
    other: tuple[Array, ...],
    steps: int,
    part: int,
    parts: int,
) -> None:
    (starts, columns, values), (design, mean_squares, ridge) = borrowed(entries), borrowed(other)
    factor, work = borrowed(factor), borrowed(scratch)[part]
    width, lanes, real = design.shape[1], lane_count(design), design.dtype.type
    descent, direction, image, preconditioner = work[0], work[1], work[2], work[3]
    zero = splat(real(0))
    for first in range(part * _GROUP, len(factor), parts * _GROUP):
        for i in range(first, min(first + _GROUP, len(factor))):
            u, observed = factor[i], columns[starts[i] : starts[i + 1]]
            targets = values[starts[i] : starts[i + 1]]
            for e in range(starts[i] + _AHEAD, min(starts[i + 1] + _AHEAD, len(columns))):
                prefetch(design, columns[np.uintp(e)] * width)
            for k in range(0, width, lanes):
                diagonal = splat(real(len(observed))) * load(mean_squares, k) + load(ridge, k)
                store(preconditioner, k, splat(real(1)) / diagonal)
                store(descent, k, zero - load(ridge, k) * load(u, k))
            sums[part, 0] += _squared_residual(descent, u, design, observed, targets, steps > 0)
            last_rho = np.inf
            for step in range(steps):
                products = ridge_terms = zero
                for k in range(0, width, lanes):
                    products += load(descent, k) * load(descent, k) * load(preconditioner, k)
                rho = total(products)
                if not rho > 1e-30:
                    break
                for k in range(0, width, lanes):
                    carried = splat(real(rho / last_rho)) * load(direction, k)
                    new = load(descent, k) * load(preconditioner, k) + carried
                    store(direction, k, new)
                    store(image, k, zero - load(ridge, k) * new)
                    ridge_terms += load(ridge, k) * new * new
                curvature = _squared_residual(
                    image, direction, design, observed, targets[:0], step + 1 < steps
                )
                alpha, last_rho = splat(real(rho / (curvature + total(ridge_terms)))), rho
                for k in range(0, width, lanes):
                    store(u, k, load(u, k) + alpha * load(direction, k))
                    store(descent, k, load(descent, k) + alpha * load(image, k))


@kernel
def _refine_parts(arguments: tuple[Any, ...], parts: int) -> None:
    parallel_for(_refine_part, arguments, parts)


def refine_rows(
    factor: Array, entries: tuple[Array, ...], other: tuple[Array, ...], steps: int, threads: int
) -> float:
    """Move each row u of the factor towards the minimiser of Σ (y − ⟨u, v⟩)² + ⟨ridge, u²⟩.

    `entries` is (starts, columns, y) by rows. `other` is (v by column, the mean of v², ridge), and
    the last two precondition the steps. Returns the sum of squared residuals before the move.
    """
    width = factor.shape[1]
    parts = part_count(len(entries[1]) * width, threads)
    # A cache line for each thread's sum, so that the threads do not share one (false sharing).
    sums = np.zeros((parts, 16))
    scratch = aligned_zeros(parts * 4, width * factor.itemsize // 8).view(factor.dtype)
    _refine_parts((sums, scratch.reshape(parts, -1, width), factor, entries, other, steps), parts)
    return float(sums.sum())
