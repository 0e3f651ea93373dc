"""Products of a matrix with a few vectors at once, which read the matrix only once."""

import numpy as np

from workbench.arrays import Array, Indices
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.simd import WIDTH, aligned_zeros, load, splat, store
from workbench.jit.threads import part_count, share

# The triangle of a Gram matrix is covered by products with so many rows at a time.
_BAND = 64


@kernel
def add_rows(
    out: Array, scales: Array, matrix: Array, rows: Indices, first: int, last: int
) -> None:
    """``out += scales[:, first:last] @ matrix[rows[first:last], :out.shape[1]]``."""
    width, stride = out.shape[1], matrix.shape[1]
    whole, wide = last - (last - first) % 8, width - width % WIDTH
    for i in range(first, whole, 8):
        p0, p1, p2 = rows[i] * stride, rows[i + 1] * stride, rows[i + 2] * stride
        p3, p4, p5 = rows[i + 3] * stride, rows[i + 4] * stride, rows[i + 5] * stride
        p6, p7 = rows[i + 6] * stride, rows[i + 7] * stride
        for j in range(0, wide, WIDTH):
            a0, a1, a2 = load(matrix, p0 + j), load(matrix, p1 + j), load(matrix, p2 + j)
            a3, a4, a5 = load(matrix, p3 + j), load(matrix, p4 + j), load(matrix, p5 + j)
            a6, a7 = load(matrix, p6 + j), load(matrix, p7 + j)
            for k in range(len(out)):
                s, at = scales[k, i:], k * width + j
                low = load(out, at) + splat(s[0]) * a0 + splat(s[1]) * a1
                low = low + splat(s[2]) * a2 + splat(s[3]) * a3
                high = splat(s[4]) * a4 + splat(s[5]) * a5
                high = high + splat(s[6]) * a6 + splat(s[7]) * a7
                store(out, at, low + high)
    for i in range(first if wide < width else whole, last):
        for k in range(len(out)):
            scale, row = scales[k, i], matrix[rows[i]]
            for j in range(np.uintp(wide if i < whole else 0), np.uintp(width)):
                out[k, j] += scale * row[j]


@kernel
def _combine_part(
    partial_sums: Array, scales: Array, matrix: Array, rows: Indices, part: int, parts: int
) -> None:
    first, last = share(len(rows), part, parts)
    add_rows(partial_sums[part], scales, matrix, rows, first, last)


@kernel
def combine_rows(scales: Array, matrix: Array, rows: Indices, threads: int) -> Array:
    """``scales @ matrix[rows]`` in float64."""
    parts = part_count(len(rows) * matrix.shape[1], threads)
    partial_sums = np.zeros((parts, len(scales), matrix.shape[1]))
    parallel_for(_combine_part, (partial_sums, scales, matrix, rows), parts)
    out: Array = partial_sums[0]
    for part in range(1, parts):
        for k in range(len(out)):
            for j in range(out.shape[1]):
                out[k, j] += partial_sums[part, k, j]
    return out


@kernel
def _take_part(out: Array, matrix: Array, chosen: Indices, part: int, parts: int) -> None:
    first, last = share(len(matrix), part, parts)
    for band in range(first, last, 16):  # by bands, so that each cache line is written whole
        for a in range(len(chosen)):
            for i in range(np.uintp(band), np.uintp(min(band + 16, last))):
                out[a, i] = matrix[i, np.uintp(chosen[a])]


@kernel
def take_columns(out: Array, matrix: Array, chosen: Indices, threads: int) -> None:
    """``out[:] = matrix[:, chosen].T``."""
    parallel_for(_take_part, (out, matrix, chosen), part_count(16 * out.size, threads))


@kernel
def _gram_part(gram: Array, rows: Array, first: int, part: int, parts: int) -> None:
    """The part's share of the products with the old rows, and of the bands among the new ones."""
    start, stop = share(first, part, parts)
    _put_products(gram, rows, first, start, stop)
    for band, start in enumerate(range(first, len(rows), _BAND)):
        if min(band % (2 * parts), ~band % (2 * parts)) == part:  # to and fro, as they get shorter
            _put_products(gram, rows, start, start, min(start + _BAND, len(rows)))


@kernel
def _put_products(gram: Array, rows: Array, first: int, start: int, stop: int) -> None:
    products = np.dot(rows[first:], rows[start:stop].T)
    for i in range(len(products)):
        target = gram[first + i, start:stop]
        for j in range(len(target)):
            target[j] = products[i, j]


@kernel
def extend_gram(gram: Array, rows: Array, first: int, threads: int) -> None:
    """Fill ``rows @ rows.T`` from row and column `first` on."""
    parallel_for(
        _gram_part, (gram, rows, first), part_count((len(rows) - first) * rows.size // 8, threads)
    )
    _mirror(gram, first, len(rows))


@kernel
def _mirror(gram: Array, first: int, count: int) -> None:
    for band in range(first, count, 8):  # by bands, so that each cache line is written whole
        for j in range(min(band + 8, count)):
            for i in range(max(band, j + 1), min(band + 8, count)):
                gram[j, i] = gram[i, j]


@kernel
def _gather_part(
    out: Array, starts: Indices, rows: Indices, values: Array, lanes: Array, part: int, parts: int
) -> None:
    first, last = share(len(values), part, parts)
    sums = np.empty(WIDTH)
    for j in range(out.shape[1]):
        if first <= starts[j] < last:
            total = splat(0.0)
            for e in range(np.uintp(starts[j]), np.uintp(starts[j + 1])):
                total = total + splat(values[e]) * load(lanes, WIDTH * np.intp(rows[e]))
            store(sums, 0, total)
            for k in range(len(out)):
                out[k, j] = sums[k]


@kernel
def times_sparse(y: Array, starts: Indices, rows: Indices, values: Array, threads: int) -> Array:
    """``y @ A``, for a CSC matrix A and at most `WIDTH` rows in y."""
    lanes, out = aligned_zeros(y.shape[1], WIDTH), np.zeros((len(y), len(starts) - 1))
    for i in range(y.shape[1]):
        for k in range(len(y)):
            lanes[i, k] = y[k, i]
    parallel_for(_gather_part, (out, starts, rows, values, lanes), part_count(len(values), threads))
    return out


@kernel
def combine_sparse(
    x: Array, chosen: Indices, starts: Indices, rows: Indices, values: Array, height: int
) -> Array:
    """``A[:, chosen] @ x.T``, for a CSC matrix A, with zeros up to `WIDTH` columns."""
    out, scales = aligned_zeros(height, WIDTH), np.zeros(WIDTH)
    for a in range(len(chosen)):
        for k in range(len(x)):
            scales[k] = x[k, a]
        lanes = load(scales, 0)
        for e in range(np.uintp(starts[chosen[a]]), np.uintp(starts[chosen[a] + 1])):
            at = WIDTH * np.intp(rows[e])
            store(out, at, load(out, at) + splat(values[e]) * lanes)
    return out


@kernel
def extend_sparse_gram(
    gram: Array,
    chosen: Indices,
    first: int,
    columns: tuple[Indices, Indices, Array],
    by_rows: tuple[Indices, Indices, Indices, Array],
) -> None:
    """Fill the Gram matrix's rows from `first` on, for these columns of a CSC matrix.

    `by_rows` holds the earlier columns' entries row by row, and gains the new ones: each row's
    start and present end, and each entry's place among the chosen and its value.
    """
    (starts, rows, values), (row_starts, row_ends, places, row_values) = columns, by_rows
    for a in range(first, len(chosen)):
        products = gram[a]
        for c in range(a + 1):
            products[c] = 0.0
        for e in range(starts[chosen[a]], starts[chosen[a] + 1]):
            i, value = rows[e], values[e]
            places[row_ends[i]], row_values[row_ends[i]] = a, value
            row_ends[i] += 1
            for f in range(np.uintp(row_starts[i]), np.uintp(row_ends[i])):
                products[np.uintp(places[f])] += value * row_values[f]
    _mirror(gram, first, len(chosen))
