"""LAPACK, BLAS and the C library, in the shape of the kernels that we wrote in their place."""

import math
from typing import Any

import numpy as np
from numba import intp

from workbench.arrays import Array, Indices
from workbench.jit.decorator import kernel
from workbench.jit.native import fortran_routine
from workbench.jit.simd import WIDTH, aligned_zeros, padded
from workbench.jit.simd_math import each_lane

_dsyevr = fortran_routine("dsyevr", 21, "lapack")
_dpotrf, _dpotri = fortran_routine("dpotrf", 5, "lapack"), fortran_routine("dpotri", 5, "lapack")
_spotrf, _spotri = fortran_routine("spotrf", 5, "lapack"), fortran_routine("spotri", 5, "lapack")
_dpotrs = fortran_routine("dpotrs", 8, "lapack")
_dsyrk, _ssyrk = fortran_routine("dsyrk", 10), fortran_routine("ssyrk", 10)
_sgemm = fortran_routine("sgemm", 13)
# Fortran takes every argument by address. Its upper triangle is our lower one.
_UPPER, _PLAIN, _FLIPPED, _VALUES, _INDICES = (np.array([ord(c)], np.uint8) for c in "UNTVI")
_DOUBLES, _SINGLES = np.array([0, 1], np.float64), np.array([0, 1], np.float32)
_COUNTS = np.arange(4096, dtype=np.int64)


@kernel
def _at(array: Array) -> int:
    return intp(array.ctypes.data)


@kernel
def _count(count: int) -> int:
    """The address of a small integer."""
    return _at(_COUNTS) + 8 * count


@kernel
def exp(x: Any) -> Any:
    return each_lane("exp", x)


@kernel
def log(x: Any) -> Any:
    return each_lane("log", x)


@kernel
def all_eigenpairs(matrix: Array, most: int, floor: float, threads: int) -> tuple[Any, ...]:
    """To find nothing leaves the matrix to the fallback, which is divide and conquer."""
    return np.empty(0), np.empty((0, 0)), False


@kernel
def wanted_eigenpairs(matrix: Array, most: int, floor: float, threads: int) -> tuple[Any, ...]:
    order = len(matrix)
    copy, columns, ascending = matrix.copy(), np.empty((order, order)), np.empty(order)
    sizes, bounds = np.zeros(4, np.int64), np.empty(2)
    sizes[0], bounds[0], bounds[1] = 64 * order, floor, 1e300
    work, integers, n = np.empty(64 * order), np.empty(66 * order, np.int64), _count(order)
    _dsyevr(
        _at(_VALUES), _at(_INDICES) if most < order else _at(_VALUES), _at(_UPPER), n, _at(copy), n,
        _at(bounds), _at(bounds) + 8, _count(max(1, order - most + 1)), n, _at(_DOUBLES),
        _at(sizes) + 8, _at(ascending), _at(columns), n, _at(integers), _at(work), _at(sizes),
        _at(integers) + 16 * order, _at(sizes), _at(sizes) + 16,
    )  # fmt: skip
    copy[0, 0] = work[0] = bounds[0] = integers[0] = 0  # the last mention keeps them alive
    last, count = sizes[1] - 1, 0
    while count <= last and ascending[last - count] > floor:
        count += 1
    values, vectors = np.empty(count), aligned_zeros(order, padded(count))
    for k in range(count):
        values[k] = ascending[last - k]
        for i in range(order):
            vectors[i, k] = columns[last - k, i]
    return values, vectors, True


@kernel
def _factor(matrix: Array, order: int, status: Array, inverts: Any) -> None:
    """The lower triangle becomes the Cholesky factor or, if that is there, the inverse."""
    arguments = _at(_UPPER), _count(order), _at(matrix), _count(matrix.shape[1]), _at(status)
    if matrix.itemsize == 8:
        _dpotri(*arguments) if inverts else _dpotrf(*arguments)
    else:
        _spotri(*arguments) if inverts else _spotrf(*arguments)


@kernel
def _factor_lane(matrix: Array, lanes: Array, lane: int, status: Array) -> None:
    for a in range(len(matrix)):
        for b in range(a + 1):
            matrix[a, b] = lanes[a * len(matrix) + b, lane]
    _factor(matrix, len(matrix), status, np.False_)


@kernel
def solve_lanes(system: Array, count: int, inverts: bool) -> None:
    matrix, right, status = np.empty((count, count)), np.empty(count), np.zeros(1, np.int64)
    for lane in range(WIDTH):
        _factor_lane(matrix, system, lane, status)
        for a in range(count):
            right[a] = system[count * count + a, lane]
        n = _count(count)
        _dpotrs(_at(_UPPER), n, _count(1), _at(matrix), n, _at(right), n, _at(status))
        if inverts:
            _factor(matrix, count, status, inverts)
        for a in range(count):
            system[count * count + a, lane] = right[a]
            system[(count + 1) * count + a, lane] = matrix[a, a] if inverts else 0.0


@kernel
def factorize_lanes(system: Array, count: int) -> None:
    matrix, status = np.empty((count, count), np.float32), np.zeros(1, np.int64)
    right = np.empty(count, np.float32)
    for lane in range(system.shape[1]):
        _factor_lane(matrix, system, lane, status)
        for a in range(count):
            rest, reciprocal = system[count * count + a, lane], np.float32(1) / matrix[a, a]
            for b in range(a):
                rest -= matrix[a, b] * right[b]
                system[a * count + b, lane] = matrix[a, b] * matrix[b, b]
            right[a], matrix[a, a] = rest * reciprocal, reciprocal
            system[a * count + a, lane] = reciprocal * reciprocal
            system[count * count + a, lane] = right[a] * reciprocal


@kernel
def invert_lanes(matrices: Array, size: int, log_determinants: Array, scratch: Array) -> None:
    matrix, status = np.empty((size, size)), np.zeros(1, np.int64)
    for lane in range(len(log_determinants)):
        log_determinants[lane], product = 0.0, 1.0
        if size:
            _factor_lane(matrix, matrices, lane, status)
            for a in range(size):
                product *= matrix[a, a]
            log_determinants[lane] = 2 * math.log(product)
            _factor(matrix, size, status, np.True_)
        for a in range(size):
            for b in range(a + 1):
                matrices[a * size + b, lane] = matrix[a, b]


@kernel
def invert(matrix: Array, order: int, scratch: Array) -> None:
    _factor(matrix, order, scratch, np.False_)
    _factor(matrix, order, scratch, np.True_)
    for a in range(order):
        for b in range(a):
            matrix[b, a] = matrix[a, b]


@kernel
def product(out: Array, a: Array, b: Array, shape: tuple[int, ...], is_symmetric: Any) -> None:
    (m, n, depth), stride, zero = shape, _count(out.shape[1]), _at(_SINGLES)
    _sgemm(
        _at(_PLAIN), _at(_FLIPPED), _count(n), _count(m), _count(depth), zero + 4,
        _at(b), stride, _at(a), stride, zero, _at(out), stride,
    )  # fmt: skip


@kernel
def add_gram(
    gram: Array, design: Array, count: int, columns: Indices, first: int, last: int
) -> None:
    rows = np.empty((last - first, count), design.dtype)
    for e in range(len(rows)):
        row = design[columns[first + e]]
        for k in range(count):
            rows[e, k] = row[k]
    one = _at(_DOUBLES) + 8 if gram.itemsize == 8 else _at(_SINGLES) + 4
    arguments = (
        _at(_UPPER), _at(_PLAIN), _count(count), _count(len(rows)), one, _at(rows), _count(count),
        one, _at(gram), _count(design.shape[1]),
    )  # fmt: skip
    _dsyrk(*arguments) if gram.itemsize == 8 else _ssyrk(*arguments)
    rows[0, 0] = 0  # the last mention keeps it alive
