"""Gradient steps on least squares, for the fixed-point iteration (2.2.1) on a dense matrix."""

import numpy as np

from workbench.arrays import Array, Indices
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.threads import part_count, share


@kernel
def descend_on_entries(
    x: Array, starts: Indices, columns: Indices, observed: Array, step: float
) -> tuple[Array, float]:
    """The gradient step X − τA*(A(X) − b) for entry sampling, and the gradient's norm."""
    y, squares = x.copy(), 0.0
    for i in range(len(x)):
        for e in range(starts[i], starts[i + 1]):
            residual = x[i, columns[e]] - observed[e]
            y[i, columns[e]] -= step * residual
            squares += residual * residual
    return y, np.sqrt(squares)


@kernel
def least_squares_gradient(matrix: Array, x: Array, b: Array) -> Array:
    """Aᵀ(Ax − b), reading A once: each group of rows is used again while it is in the cache."""
    count, length = matrix.shape
    gradient = np.zeros(length)
    for i in range(0, count, 4):
        i1, i2, i3 = min(i + 1, count - 1), min(i + 2, count - 1), min(i + 3, count - 1)
        r0, r1, r2, r3 = -b[i], -b[i1], -b[i2], -b[i3]
        for j in range(length):
            r0 += matrix[i, j] * x[j]
            r1 += matrix[i1, j] * x[j]
            r2 += matrix[i2, j] * x[j]
            r3 += matrix[i3, j] * x[j]
        r1, r2, r3 = r1 * (i + 1 < count), r2 * (i + 2 < count), r3 * (i + 3 < count)
        for j in range(length):
            gradient[j] += (
                r0 * matrix[i, j] + r1 * matrix[i1, j] + r2 * matrix[i2, j] + r3 * matrix[i3, j]
            )
    return gradient


@kernel
def distance_and_norm(new: Array, old: Array) -> tuple[float, float]:
    """‖new − old‖ and ‖old‖."""
    move = size = 0.0
    for i in range(old.shape[0]):
        for j in range(old.shape[1]):
            move += (new[i, j] - old[i, j]) ** 2
            size += old[i, j] ** 2
    return np.sqrt(move), np.sqrt(size)


@kernel
def wide_product(matrix: Array, x: Array) -> Array:
    """Ax in float64, for a matrix stored in float32."""
    out = np.empty(len(matrix))
    for i in range(len(matrix)):
        total = 0.0
        for j in range(len(x)):
            total += matrix[i, j] * x[j]
        out[i] = total
    return out


@kernel
def _add_rows(shares: Array, matrix: Array, y: Array, part: int) -> None:
    (first, last), out = share(len(y), part, len(shares)), shares[part]
    for i in range(first, last - 1, 2):
        for j in range(len(out)):
            out[j] += matrix[i, j] * y[i] + matrix[i + 1, j] * y[i + 1]
    if (last - first) % 2:
        for j in range(len(out)):
            out[j] += matrix[last - 1, j] * y[last - 1]


@kernel
def transposed_product(matrix: Array, y: Array, threads: int) -> Array:
    """Aᵀy in float64, for a matrix in either precision."""
    shares = np.zeros((part_count(matrix.size, threads), matrix.shape[1]))
    parallel_for(_add_rows, (shares, matrix, y), len(shares))
    return shares.sum(axis=0)


@kernel
def _add_squares(rows: Array, shares: Array, matrix: Array, part: int) -> None:
    (first, last), columns = share(len(matrix), part, len(shares)), shares[part]
    for i in range(first, last):
        total = 0.0
        for j in range(len(columns)):
            square = np.float64(matrix[i, j]) ** 2
            total += square
            columns[j] += square
        rows[i] = total


@kernel
def sums_of_squares(matrix: Array, threads: int) -> tuple[Array, Array]:
    """Each row's and each column's, in float64 and in one pass."""
    rows = np.empty(len(matrix))
    shares = np.zeros((part_count(matrix.size, threads), matrix.shape[1]))
    parallel_for(_add_squares, (rows, shares, matrix), len(shares))
    return rows, shares.sum(axis=0)
