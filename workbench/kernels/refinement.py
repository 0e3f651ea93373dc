"""The ridge regressions of alternating least squares, solved roughly by conjugate gradients.

A step costs rank operations for each entry, where an exact solve costs rank squared. It works in
float64 or float32.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import intp, types
from numba.extending import intrinsic

from workbench.kernels.arrays import Array, Indices
from workbench.kernels.borrowing import borrowed
from workbench.kernels.jit import kernel
from workbench.kernels.parts import in_parts
from workbench.kernels.simd import (
    aligned_zeros,
    lane_count,
    load,
    shuffle,
    splat,
    store,
    total,
    totals,
)
from workbench.kernels.threads import part_count

# Rows are dealt out to the threads this many at a time.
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


@intrinsic
def _turned(typing: Any, lanes: Any, forwards: Any) -> tuple[Any, Callable[..., Any]]:
    """The register with each lane taking its next lane's number, or its previous one's."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        orders = ([(k + shift) % lanes.count for k in range(lanes.count)] for shift in (1, -1))
        return builder.select(values[1], *(shuffle(builder, values[0], order) for order in orders))

    return lanes(lanes, types.boolean), lower


@kernel
def _small_gram(gram: Array, design: Array, columns: Indices, targets: Array) -> Any:
    """VᵀV, as its nine cyclic diagonals, then Vᵀtargets and ‖targets‖², for 16 columns.

    Turning a register costs less than broadcasting each of its numbers.
    """
    d0 = d1 = d2 = d3 = d4 = d5 = d6 = d7 = d8 = pull = splat(design.dtype.type(0))
    size = design.dtype.type(0)
    for e in range(len(columns)):
        row = load(design, columns[e] * 16)
        t1 = _turned(row, True)
        t2 = _turned(t1, True)
        t3 = _turned(t2, True)
        t4 = _turned(t3, True)
        t5 = _turned(t4, True)
        t6 = _turned(t5, True)
        t7 = _turned(t6, True)
        d0, d1, d2 = d0 + row * row, d1 + row * t1, d2 + row * t2
        d3, d4, d5 = d3 + row * t3, d4 + row * t4, d5 + row * t5
        d6, d7, d8 = d6 + row * t6, d7 + row * t7, d8 + row * _turned(t7, True)
        pull, size = pull + splat(targets[e]) * row, size + targets[e] ** 2
    for index, diagonal in enumerate((d0, d1, d2, d3, d4, d5, d6, d7, d8)):
        store(gram, 16 * index, diagonal)
    return pull, size


@kernel
def _small_product(gram: Array, u: Any) -> Any:
    """The diagonals above the main one act on u turned forwards, and by symmetry backwards too."""
    above, below, turned = load(gram, 0) * u, u - u, u
    for index in range(1, 8):
        turned = _turned(turned, True)
        above += load(gram, 16 * index) * turned
        below = _turned(below + load(gram, 16 * (8 - index)) * u, False)
    return above + below + load(gram, 16 * 8) * _turned(turned, True)


@kernel
def _refine_part(
    sums: Array,
    factor: Array,
    entries: tuple[Array, ...],
    other: tuple[Array, ...],
    plan: tuple[int, int],
    part: int,
) -> None:
    (starts, columns, values), (design, energies, ridge) = borrowed(entries), borrowed(other)
    factor, (steps, measures) = borrowed(factor), plan
    width, lanes, real = design.shape[1], lane_count(design), design.dtype.type
    memory = aligned_zeros(13, width * design.itemsize // 8).view(design.dtype)
    work = borrowed(memory)
    descent, direction, image, scales, gram = work[0], work[1], work[2], work[3], work[4:]
    # Where a row is one register, its Gram matrix costs less than a single step on the entries.
    small = width == lanes == 16
    for first in range(part * _GROUP, len(factor), len(sums) * _GROUP):
        for i in range(first, min(first + _GROUP, len(factor))):
            u, named = factor[i], columns[starts[i] : starts[i + 1]]
            targets = values[starts[i] : starts[i + 1]]
            if small:
                pull, size = _small_gram(gram, design, named, targets)
                downhill = pull - _small_product(gram, load(u, 0))
                squares = size - total(load(u, 0) * (pull + downhill))
                if measures and squares < 1e-5 * size:  # it has cancelled
                    squares = _misfit(descent, u, design, named, targets, not small)
                store(descent, 0, downhill)
            else:
                squares = _misfit(descent, u, design, named, targets, not small)
            sums[part, 0] += squares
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
                if small:
                    store(image, 0, splat(real(0)) - _small_product(gram, load(direction, 0)))
                    bend = max(real(0), -total(load(image, 0) * load(direction, 0)))
                else:
                    bend = _misfit(image, direction, design, named, targets[:0], step + 1 < steps)
                length, previous = real(size / (bend + total(bends))), size
                for k in range(0, width, lanes):
                    along = splat(length) * load(direction, k)
                    store(u, k, load(u, k) + along)
                    turned = splat(length) * load(image, k) - load(ridge, k) * along
                    store(descent, k, load(descent, k) + turned)
    memory[0, 0] = 0  # the last mention, which keeps it alive


@kernel
def refine_rows(
    factor: Array,
    entries: tuple[Array, ...],
    other: tuple[Array, ...],
    steps: int,
    measures: bool,
    threads: int,
) -> float:
    """Move each row u of the factor towards the minimiser of Σ (y − ⟨u, v⟩)² + ⟨ridge, u²⟩.

    `entries` is (starts, columns, y) by rows. `other` is (v by column, the mean of v², ridge); the
    last two precondition the steps. If it `measures`, it returns the squared misfit before the move.
    """
    # A cache line for each thread's sum, so that the threads do not fight over one.
    sums = np.zeros((part_count(len(entries[1]) * factor.shape[1], threads), 16))
    in_parts(_refine_part, (sums, factor, entries, other, (steps, intp(measures))), len(sums))
    return float(sums.sum())
