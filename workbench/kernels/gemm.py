"""BLAS's matrix products on one thread, in float64 or float32, and LAPACK's Cholesky solve."""

from typing import cast

import numpy as np
from numba import intp

from workbench.arrays import Array
from workbench.jit.decorator import kernel
from workbench.jit.native import fortran_routine

# Whether to transpose. Numba would compile a kernel once for Python's True and once for False.
PLAIN, FLIPPED = cast(bool, np.False_), cast(bool, np.True_)

_dgemm, _dsyrk = fortran_routine("dgemm", 13), fortran_routine("dsyrk", 10)
_sgemm, _ssyrk = fortran_routine("sgemm", 13), fortran_routine("ssyrk", 10)
_dposv = fortran_routine("dposv", 8, "lapack")
# Integers are passed in 64 bits, as some builds of SciPy want. The others read the lower half, which
# is at the same address on a little-endian processor.
# Fortran takes every argument by address, these constants too.
_LETTERS = np.frombuffer(b"NTUL", dtype=np.uint8)
_DOUBLES, _SINGLES = np.array([0, 1], np.float64), np.array([0, 1], np.float32)


@kernel
def multiply_into(out: Array, a: Array, b: Array, flip_a: bool, flip_b: bool) -> None:
    """``out = a @ b`` for C-contiguous matrices, with either one transposed first."""
    if out.size == 0:
        return
    sizes = np.zeros(5, np.int64)
    sizes[0], sizes[1], sizes[2] = out.shape[1], out.shape[0], a.shape[0 if flip_a else 1]
    sizes[3], sizes[4] = max(1, b.shape[1]), max(1, a.shape[1])
    size, letter, zero = _addresses(sizes, out)
    arguments = (
        letter + flip_b, letter + flip_a, size, size + 8, size + 16, zero + out.itemsize,
        b.ctypes.data, size + 24, a.ctypes.data, size + 32, zero, out.ctypes.data, size,
    )  # fmt: skip
    if out.itemsize == 8:
        _dgemm(*arguments)
    else:
        _sgemm(*arguments)
    _keep_alive(sizes)


@kernel
def gram_into(out: Array, a: Array, flip: bool) -> None:
    """``out = a.T @ a``, or ``a @ a.T`` if flipped, at half the cost of a general product."""
    sizes = np.zeros(3, np.int64)
    sizes[0], sizes[1], sizes[2] = len(out), a.shape[1 if flip else 0], a.shape[1]
    size, letter, zero = _addresses(sizes, out)
    arguments = (
        letter + 2, letter + flip, size, size + 8, zero + out.itemsize,
        a.ctypes.data, size + 16, zero, out.ctypes.data, size,
    )  # fmt: skip
    if out.itemsize == 8:
        _dsyrk(*arguments)
    else:
        _ssyrk(*arguments)
    _keep_alive(sizes)
    for band in range(0, len(out), 8):  # by bands, so that each cache line is written whole
        for j in range(min(band + 8, len(out))):
            for i in range(max(band, j + 1), min(band + 8, len(out))):
                out[j, i] = out[i, j]


@kernel
def cholesky_solve(matrix: Array, vector: Array) -> bool:
    """Overwrite both, the vector with the solution. False unless the matrix is definite."""
    sizes = np.zeros(3, np.int64)
    sizes[0], sizes[1] = len(vector), 1
    size, letter, _ = _addresses(sizes, matrix)
    _dposv(
        letter + 3, size, size + 8, matrix.ctypes.data, size, vector.ctypes.data, size, size + 16
    )
    return bool(sizes[2] == 0)


@kernel
def _addresses(sizes: Array, out: Array) -> tuple[int, int, int]:
    scalars = _DOUBLES.ctypes.data if out.itemsize == 8 else _SINGLES.ctypes.data
    return intp(sizes.ctypes.data), intp(_LETTERS.ctypes.data), intp(scalars)


@kernel
def _keep_alive(array: Array) -> None:
    """Numba frees an array after its last mention, even while BLAS holds its address."""
    array[0] = 0
