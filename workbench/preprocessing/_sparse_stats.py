"""Statistics of the rows and columns of a CSR matrix, each in one pass over its entries.

NumPy allocates the results, since each kind of allocation in a kernel adds to its compile time.
"""

import numpy as np
from numba import intp

from workbench.arrays import Array, Indices
from workbench.jit.decorator import kernel


@kernel
def _add_squares(
    by_row: Array, by_column: Array, starts: Indices, columns: Indices, values: Array
) -> None:
    for i in range(len(by_row)):
        total = 0.0
        for e in range(np.uintp(starts[i]), np.uintp(starts[i + 1])):
            total += values[e] * values[e]
            by_column[np.uintp(columns[e])] += values[e] * values[e]
        by_row[i] = total


def sums_of_squares(
    starts: Indices, columns: Indices, values: Array, column_count: int
) -> tuple[Array, Array]:
    """The sum of the squared values in each row, and in each column."""
    by_row, by_column = np.zeros(len(starts) - 1), np.zeros(column_count)
    _add_squares(by_row, by_column, starts, columns, values)
    return by_row, by_column


@kernel
def _add_moments(
    out: Array, starts: Indices, columns: Indices, values: Array, of_rows: bool
) -> None:
    for i in range(len(starts) - 1):
        for e in range(np.uintp(starts[i]), np.uintp(starts[i + 1])):
            index = np.uintp(i if of_rows else columns[e])
            if out[index, 0] == 0:
                out[index, 1] = values[e]
            difference = values[e] - out[index, 1]
            out[index, 0] += 1
            out[index, 2] += difference
            out[index, 3] += difference * difference


def shifted_moments(
    starts: Indices, columns: Indices, values: Array, column_count: int, of_rows: bool
) -> Array:
    """For each column, or each row: its count, its first value x₀, Σ(x − x₀) and Σ(x − x₀)².

    Unlike plain sums, these do not lose a small variance beside a huge mean.
    """
    out = np.zeros((len(starts) - 1 if of_rows else column_count, 4))
    _add_moments(out, starts, columns, values, of_rows)
    return out


@kernel
def _root(parents: Indices, j: int) -> int:
    while parents[j] != j:
        parents[j] = parents[parents[j]]
        j = parents[j]
    return j


@kernel
def _link(parents: Indices, starts: Indices, columns: Indices, blocks: int) -> None:
    for i in range(len(starts) - 1):
        if blocks == 1:
            break
        for e in range(starts[i] + 1, starts[i + 1]):
            a, b = _root(parents, intp(columns[e - 1])), _root(parents, intp(columns[e]))
            if a != b:
                parents[max(a, b)], blocks = min(a, b), blocks - 1
    for j in range(len(parents)):
        parents[j] = parents[parents[j]]  # a parent comes before its children


def linked_columns(starts: Indices, columns: Indices, column_count: int, in_use: int) -> Indices:
    """Label the connected components of the columns, by union–find.

    Two columns are connected if a row has entries in both. The pass ends as soon as the `in_use`
    columns that have entries are all connected.
    """
    parents = np.arange(column_count)
    _link(parents, starts, columns, in_use)
    return parents
