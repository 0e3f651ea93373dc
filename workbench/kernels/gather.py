"""Gram matrices of gathered rows of a design matrix, in float64 or float32."""

import numpy as np

from workbench.arrays import Array, Indices
from workbench.jit.decorator import kernel
from workbench.jit.native import HAS_WIDE_REGISTERS
from workbench.jit.simd import lane_count, load, splat, store

# A long row's entries are taken this many at a time, so that their factors stay in the cache.
RUN = 64
# The rows of a tile. Without AVX-512, eight rows of sums would spill out of the registers.
_TILE = 8 if HAS_WIDE_REGISTERS else 4


@kernel
def add_gram(
    gram: Array, design: Array, count: int, columns: Indices, first: int, last: int
) -> None:
    """Add the lower tiles of Σ vvᵀ, for the first `count` numbers of each v."""
    width, zero = design.shape[1], splat(design.dtype.type(0))
    flat = design.reshape(design.size)
    for a in range(0, count, _TILE):
        for b in range(0, a + 1, lane_count(design)):
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = zero
            for e in range(np.uintp(first), np.uintp(last)):
                start = columns[e] * width
                row, at = load(design, start + b), start + a
                s0 += splat(flat[np.uintp(at)]) * row
                s1 += splat(flat[np.uintp(at + 1)]) * row
                s2 += splat(flat[np.uintp(at + 2)]) * row
                s3 += splat(flat[np.uintp(at + 3)]) * row
                if _TILE == 8:
                    s4 += splat(flat[np.uintp(at + 4)]) * row
                    s5 += splat(flat[np.uintp(at + 5)]) * row
                    s6 += splat(flat[np.uintp(at + 6)]) * row
                    s7 += splat(flat[np.uintp(at + 7)]) * row
            at = a * width + b
            for sums in (s0, s1, s2, s3, s4, s5, s6, s7)[:_TILE]:
                store(gram, at, load(gram, at) + sums)
                at += width
