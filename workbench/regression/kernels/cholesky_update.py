"""Adding and removing columns of a Cholesky factor R, with RᵀR = G[members, members].

R lies in the upper left corner of a larger array. Nothing under its diagonal is read.
"""

import numpy as np

from workbench.arrays import Array, Indices
from workbench.jit.decorator import kernel

# A relative ridge on G's diagonal. With dependent columns, a step then runs far along their null
# space, where it would otherwise not exist.
RIDGE = 1e-12
# New columns are eliminated in groups that stay in the cache.
_GROUP = 16


@kernel
def _subtract(target: Array, scale: float, source: Array) -> None:
    for j in range(len(target)):
        target[j] -= scale * source[j]


@kernel
def _solve_transposed(r: Array, size: int, right_sides: Array) -> None:
    """Overwrite the start of each row y with the z of Rᵀz = y, four rows of R at a time."""
    whole = size - size % 4
    for i in range(0, whole, 4):
        r0, r1 = r[i, i + 4 : size], r[i + 1, i + 4 : size]
        r2, r3 = r[i + 2, i + 4 : size], r[i + 3, i + 4 : size]
        for k in range(len(right_sides)):
            y = right_sides[k]
            z0 = y[i] / r[i, i]
            z1 = (y[i + 1] - z0 * r[i, i + 1]) / r[i + 1, i + 1]
            z2 = (y[i + 2] - z0 * r[i, i + 2] - z1 * r[i + 1, i + 2]) / r[i + 2, i + 2]
            z3 = y[i + 3] - z0 * r[i, i + 3] - z1 * r[i + 1, i + 3] - z2 * r[i + 2, i + 3]
            z3 /= r[i + 3, i + 3]
            y[i], y[i + 1], y[i + 2], y[i + 3] = z0, z1, z2, z3
            rest = y[i + 4 : size if z0 or z1 or z2 or z3 else 0]
            for j in range(len(rest)):
                rest[j] -= z0 * r0[j] + z1 * r1[j] + z2 * r2[j] + z3 * r3[j]
    for k in range(len(right_sides)):
        _eliminate(r, whole, size, right_sides[k])


@kernel
def _eliminate(r: Array, first: int, size: int, y: Array) -> None:
    for i in range(first, size):
        y[i] /= r[i, i]
        _subtract(y[i + 1 : size], y[i], r[i, i + 1 : size])


@kernel
def inner(a: Array, b: Array) -> float:
    total = 0.0
    for j in range(len(a)):
        total += a[j] * b[j]
    return total


@kernel
def solve_with_factor(r: Array, size: int, right_side: Array) -> None:
    """Overwrite the start of `right_side`, a matrix of one row y, with the z of RᵀRz = y."""
    _solve_transposed(r, size, right_side)
    y = right_side[0]
    for i in range(size - 1, -1, -1):
        y[i] = (y[i] - inner(r[i, i + 1 : size], y[i + 1 : size])) / r[i, i]


@kernel
def extend_factor(r: Array, gram: Array, members: Indices, size: int, new_size: int) -> None:
    """Add the columns ``members[size:new_size]``."""
    for first in range(size, new_size, _GROUP):
        right_sides = np.empty((min(_GROUP, new_size - first), new_size))
        for a in range(len(right_sides)):
            row = gram[members[first + a]]
            for i in range(first + a + 1):
                right_sides[a, i] = row[members[i]]
        _solve_transposed(r, first, right_sides)
        for a in range(len(right_sides)):
            y, last = right_sides[a], first + a
            for i in range(first, last):
                y[i] = (y[i] - inner(right_sides[i - first, :i], y[:i])) / right_sides[i - first, i]
            y[last] = np.sqrt(max(y[last] - inner(y[:last], y[:last]), 0.0) + RIDGE * y[last])
        for i in range(first + len(right_sides)):
            for a in range(max(0, i - first), len(right_sides)):
                r[i, first + a] = right_sides[a, i]


@kernel
def shrink_factor(r: Array, members: Indices, size: int, place: int) -> None:
    """Remove the column ``members[place]``. Givens rotations fold its row into those below."""
    spare = np.empty(size)
    for i in range(place + 1):
        tail = r[i, place:size]
        for j in range(len(tail) - 1):
            spare[j] = tail[j + 1]
        for j in range(len(tail) - 1):
            tail[j] = spare[j]
    for i in range(place + 1, size):
        members[i - 1] = members[i]
        old, new, folded = r[i, i:size], r[i - 1, i - 1 : size - 1], spare[i - place - 1 :]
        radius = np.hypot(old[0], folded[0])
        cosine, sine = old[0] / radius, folded[0] / radius
        for j in range(len(old)):
            new[j], folded[j] = (
                cosine * old[j] + sine * folded[j],
                cosine * folded[j] - sine * old[j],
            )
