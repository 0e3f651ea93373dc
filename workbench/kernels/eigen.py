"""The leading eigenpairs of a small symmetric matrix.

Every shrinkage of singular values ends here, on a Gram matrix of order 10 to a few hundred.
LAPACK's drivers spend most of their time at such sizes on overhead and on unwanted pairs. This is
the classical route (Householder reduction, bisection, twisted factorization) with one eigenvalue
in each vector lane. Large matrices and repeated eigenvalues go to LAPACK.
"""

import numpy as np

from workbench.kernels.arrays import EPSILON, Array
from workbench.kernels.jit import kernel
from workbench.kernels.simd import (
    WIDTH,
    aligned_zeros,
    load,
    padded,
    splat,
    store,
    total,
    where_less,
)

# Past this order the matrix leaves the second-level cache, and LAPACK's blocking wins.
_LARGEST_ORDER = 400
# Gaps between eigenvalues, relative to the norm. Below the first, eigenvectors need
# orthogonalising; below the second, a twisted factorization may give the same vector twice.
_CLOSE, _REPEATED = 1e-2, 1e-12
_TINY = 1e-30


@kernel
def leading_eigenpairs(matrix: Array, most: int, floor: float) -> tuple[Array, Array]:
    """Up to `most` eigenvalues above `floor`, largest first, and their eigenvectors.

    The eigenvectors are columns, followed by zero columns up to a whole number of registers.
    """
    order = len(matrix)
    norm = 0.0
    for i in range(order):
        row_sum = 0.0
        for j in range(order):
            row_sum += abs(matrix[i, j])
        if not row_sum < np.inf:
            return np.full(1, np.nan), np.zeros((order, WIDTH))
        norm = max(norm, row_sum)
    if order > _LARGEST_ORDER or norm < 1e-290:
        return _by_lapack(matrix, most, floor)

    work = aligned_zeros(order, padded(order))
    for i in range(order):
        for j in range(order):
            work[i, j] = matrix[i, j] * (1 / norm)
    diagonal, coupling = _tridiagonalise(work)
    count = min(most, _count_above(diagonal, coupling, floor / norm))
    values = _bisect(diagonal, coupling, count)
    for k in range(1, count):
        if values[k - 1] - values[k] < _REPEATED:
            return _by_lapack(matrix, most, floor)
    vectors = _tridiagonal_eigenvectors(diagonal, coupling, values)
    _reflect_back(work, vectors)
    for k in range(count):
        values[k] *= norm
    return values, vectors


@kernel
def _by_lapack(matrix: Array, most: int, floor: float) -> tuple[Array, Array]:
    order = len(matrix)
    ascending, columns = np.linalg.eigh(matrix)
    count = 0
    while count < min(most, order) and ascending[order - 1 - count] > floor:
        count += 1
    values, vectors = np.empty(count), aligned_zeros(order, padded(count))
    for k in range(count):
        values[k] = ascending[order - 1 - k]
        for i in range(order):
            vectors[i, k] = columns[i, order - 1 - k]
    return values, vectors


@kernel
def _tridiagonalise(work: Array) -> tuple[Array, Array]:
    """Reduce from the last row up, leaving in each row the v of its reflection I − vvᵀ.

    ``coupling[i]`` joins rows i − 1 and i.
    """
    order, width = work.shape
    diagonal, coupling, image = np.empty(order), np.zeros(order + 1), np.zeros(width)
    for size in range(order - 1, -1, -1):
        diagonal[size] = work[size, size]
        for j in range(size, width):
            work[size, j] = 0.0
        v, squares = size * width, splat(0.0)
        for j in range(0, size, WIDTH):
            squares += load(work, v + j) * load(work, v + j)
        length = np.sqrt(total(squares))
        if length < _TINY:
            continue
        last = work[size, size - 1]
        coupling[size] = -length if last > 0 else length
        work[size, size - 1] -= coupling[size]
        scale = splat(1 / np.sqrt(length * (length + abs(last))))
        for j in range(0, size, WIDTH):
            store(work, v + j, load(work, v + j) * scale)

        curvature = 0.0
        for i in range(size):
            products = splat(0.0)
            for j in range(0, size, WIDTH):
                products += load(work, i * width + j) * load(work, v + j)
            image[i] = total(products)
            curvature += image[i] * work[size, i]
        for j in range(0, size, WIDTH):
            store(image, j, load(image, j) - splat(curvature / 2) * load(work, v + j))
        for i in range(size):
            v_i, image_i = splat(work[size, i]), splat(image[i])
            for j in range(0, size, WIDTH):
                entries = load(work, i * width + j) - v_i * load(image, j)
                store(work, i * width + j, entries - image_i * load(work, v + j))
    return diagonal, coupling


@kernel
def _pivot(shifted: float, coupling: float, previous: float) -> float:
    pivot = shifted - coupling * coupling / previous
    return pivot if abs(pivot) > _TINY else -_TINY


@kernel
def _count_above(diagonal: Array, coupling: Array, shift: float) -> int:
    count, pivot = 0, 1.0
    for i in range(len(diagonal)):
        pivot = _pivot(diagonal[i] - shift, coupling[i], pivot)
        count += pivot > 0
    return count


@kernel
def _bisect(diagonal: Array, coupling: Array, count: int) -> Array:
    """The largest eigenvalues of a tridiagonal matrix of norm at most 1, by Sturm counts.

    Each round tries three shifts, whose divisions overlap in the pipeline.
    """
    values = np.empty(padded(count))
    for k in range(len(values)):
        values[k] = k + 0.5
    zero, one = splat(0.0), splat(1.0)
    for first in range(0, count, WIDTH):
        place, low, quarter = load(values, first), splat(-2.0), 1.0
        while quarter > EPSILON / 8:
            step = splat(quarter)
            shift_1, shift_2, shift_3 = low + step, low + step + step, low + step * splat(3.0)
            pivot_1 = pivot_2 = pivot_3 = one
            above_1 = above_2 = above_3 = zero
            for i in range(len(diagonal)):
                # The floor keeps 0/0 out; a zero pivot then passes through infinity unharmed.
                entry, square = splat(diagonal[i]), splat(max(coupling[i] ** 2, _TINY**2))
                pivot_1 = entry - shift_1 - square / pivot_1
                pivot_2 = entry - shift_2 - square / pivot_2
                pivot_3 = entry - shift_3 - square / pivot_3
                above_1 += where_less(pivot_1, zero, zero, one)
                above_2 += where_less(pivot_2, zero, zero, one)
                above_3 += where_less(pivot_3, zero, zero, one)
            low = where_less(place, above_1, shift_1, low)
            low = where_less(place, above_2, shift_2, low)
            low = where_less(place, above_3, shift_3, low)
            quarter /= 4
        store(values, first, low)
    return values[:count]


@kernel
def _tridiagonal_eigenvectors(diagonal: Array, coupling: Array, values: Array) -> Array:
    order, width = len(diagonal), padded(len(diagonal))
    rows, columns = aligned_zeros(len(values), width), aligned_zeros(order, padded(len(values)))
    down, up = np.empty(order), np.empty(order)
    for k in range(len(values)):
        # Factor from both ends, and join the two where the eigenvector is largest.
        from_top = from_bottom = 1.0
        for i in range(order):
            j = order - 1 - i
            from_top = down[i] = _pivot(diagonal[i] - values[k], coupling[i], from_top)
            from_bottom = up[j] = _pivot(diagonal[j] - values[k], coupling[j + 1], from_bottom)
        twist, least = 0, np.inf
        for i in range(order):
            defect = abs(down[i] + up[i] - (diagonal[i] - values[k]))
            if defect < least:
                twist, least = i, defect
        rows[k, twist] = 1.0
        for i in range(twist - 1, -1, -1):
            rows[k, i] = -coupling[i + 1] / down[i] * rows[k, i + 1]
        for i in range(twist + 1, order):
            rows[k, i] = -coupling[i] / up[i] * rows[k, i - 1]

        for other in range(k):
            if values[other] - values[k] < _CLOSE:
                overlap = splat(_row_product(rows, k, other))
                for j in range(0, width, WIDTH):
                    part = overlap * load(rows, other * width + j)
                    store(rows, k * width + j, load(rows, k * width + j) - part)
        scale = 1 / np.sqrt(_row_product(rows, k, k))
        for i in range(order):
            rows[k, i] *= scale
            columns[i, k] = rows[k, i]
    return columns


@kernel
def _row_product(rows: Array, first: int, second: int) -> float:
    width, products = rows.shape[1], splat(0.0)
    for j in range(0, width, WIDTH):
        products += load(rows, first * width + j) * load(rows, second * width + j)
    return total(products)


@kernel
def _reflect_back(reflections: Array, vectors: Array) -> None:
    order, width = vectors.shape
    for first in range(0, width, WIDTH):
        for size in range(1, order):
            # Row `size` of the reflection is zero, so the pairs may run one past the end.
            even = odd = splat(0.0)
            for i in range(0, size, 2):
                even += splat(reflections[size, i]) * load(vectors, i * width + first)
                odd += splat(reflections[size, i + 1]) * load(vectors, (i + 1) * width + first)
            overlap = even + odd
            for i in range(size):
                at = i * width + first
                store(vectors, at, load(vectors, at) - splat(reflections[size, i]) * overlap)
