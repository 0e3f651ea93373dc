"""Dense products, split over the kernels' threads and handed to SciPy's BLAS."""

import numpy as np
from llvmlite import binding
from numba import prange, types
from numba.extending import get_cython_function_address

from workbench.kernels.arrays import Array
from workbench.kernels.jit import kernel, parallel_kernel
from workbench.kernels.simd import aligned_zeros
from workbench.kernels.threads import part_count


def _blas(name: str, argument_count: int) -> types.ExternalFunction:
    # Linked by name: a kernel that held the routine's address could not be cached.
    address = get_cython_function_address("scipy.linalg.cython_blas", name)
    binding.add_symbol(f"workbench_{name}", address)
    return types.ExternalFunction(f"workbench_{name}", types.void(*[types.intp] * argument_count))


_dgemm, _dsyrk = _blas("dgemm", 13), _blas("dsyrk", 10)
# Fortran takes every argument by address, these constants too.
_LETTERS = np.frombuffer(b"NTU", dtype=np.uint8)
_SCALARS = np.array([0.0, 1.0])


@kernel
def multiply_into(out: Array, a: Array, b: Array, flip_a: bool, flip_b: bool) -> None:
    """``out = a @ b`` for C-contiguous matrices, with either one transposed first."""
    if out.size == 0:
        return
    sizes = np.empty(5, np.int32)
    sizes[0], sizes[1], sizes[2] = out.shape[1], out.shape[0], a.shape[0 if flip_a else 1]
    sizes[3], sizes[4] = max(1, b.shape[1]), max(1, a.shape[1])
    size, letter, zero = sizes.ctypes.data, _LETTERS.ctypes.data, _SCALARS.ctypes.data
    size, letter, zero = np.intp(size), np.intp(letter), np.intp(zero)
    _dgemm(
        letter + flip_b, letter + flip_a, size, size + 4, size + 8, zero + 8,
        b.ctypes.data, size + 12, a.ctypes.data, size + 16, zero, out.ctypes.data, size,
    )  # fmt: skip
    _keep_alive(sizes)


@kernel
def gram_into(out: Array, a: Array, flip: bool) -> None:
    """``out = a.T @ a``, or ``a @ a.T`` if flipped, at half the cost of a general product."""
    order = len(out)
    sizes = np.empty(3, np.int32)
    sizes[0], sizes[1], sizes[2] = order, a.shape[1 if flip else 0], a.shape[1]
    size, letter, zero = sizes.ctypes.data, _LETTERS.ctypes.data, _SCALARS.ctypes.data
    size, letter, zero = np.intp(size), np.intp(letter), np.intp(zero)
    _dsyrk(
        letter + 2, letter + flip, size, size + 4, zero + 8,
        a.ctypes.data, size + 8, zero, out.ctypes.data, size,
    )  # fmt: skip
    _keep_alive(sizes)
    for i in range(order):
        for j in range(i):
            out[j, i] = out[i, j]


@kernel
def _keep_alive(array: Array) -> None:
    """Numba frees an array after its last mention, even while BLAS holds its address."""
    array[0] = 0


@parallel_kernel
def _multiply_in_parts(out: Array, a: Array, b: Array, flip_b: bool, parts: int) -> None:
    for part in prange(parts):
        start, stop = len(a) * np.intp(part) // parts, len(a) * (np.intp(part) + 1) // parts
        multiply_into(out[start:stop], a[start:stop], b, np.bool_(False), flip_b)


@kernel
def multiply(a: Array, b: Array, flip_b: bool, threads: int) -> Array:
    """``a @ b``, or ``a @ b.T`` if flipped."""
    out = aligned_zeros(len(a), b.shape[0 if flip_b else 1])
    parts = part_count(len(a) * b.size // 8, threads)
    if parts > 1:
        _multiply_in_parts(out, a, b, flip_b, parts)
    else:
        multiply_into(out, a, b, np.bool_(False), flip_b)
    return out


@kernel
def cross(a: Array, b: Array) -> Array:
    """``a.T @ b``."""
    out = aligned_zeros(a.shape[1], b.shape[1])
    multiply_into(out, a, b, np.bool_(True), np.bool_(False))
    return out


@parallel_kernel
def _gram_in_parts(shares: Array, a: Array) -> None:
    parts = len(shares)
    for part in prange(parts):
        start, stop = len(a) * np.intp(part) // parts, len(a) * (np.intp(part) + 1) // parts
        gram_into(shares[part], a[start:stop], np.bool_(False))


@kernel
def gram(a: Array, threads: int) -> Array:
    """``a.T @ a``."""
    order = a.shape[1]
    parts = min(part_count(a.size * order // 16, threads), max(1, len(a) // order))
    shares = np.empty((parts, order, order))
    if parts > 1:
        _gram_in_parts(shares, a)
    else:
        gram_into(shares[0], a, np.bool_(False))
    for part in range(1, parts):
        for i in range(order):
            for j in range(order):
                shares[0, i, j] += shares[part, i, j]
    return shares[0]


@kernel
def inner(a: Array, b: Array) -> float:
    """The sum of the entrywise products of two matrices."""
    result = 0.0
    for i in range(a.shape[0]):
        for j in range(a.shape[1]):
            result += a[i, j] * b[i, j]
    return result


@kernel
def subtract_from(a: Array, b: Array) -> None:
    """``a -= b`` for matrices, without the compile time of Numba's array expressions."""
    for i in range(a.shape[0]):
        for j in range(a.shape[1]):
            a[i, j] -= b[i, j]
