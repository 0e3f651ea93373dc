"""Turning what users pass into clean float64 arrays, or into an error that names the fault."""

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from workbench.arrays import Array
from workbench.checks.frames import to_pandas

# Squares and sums of squares of the data must neither overflow nor vanish.
_LARGEST, _SMALLEST = 1e100, 1e-100
# From this many numbers on, one compiled pass beats NumPy's two.
_LARGE = 100_000


def is_frame(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def real_array(
    name: str, value: Any, dimensions: Sequence[int] | None, *, missing: bool = False
) -> Array:
    """A C-contiguous float64 array, which may be the caller's own: never write to it.

    With `missing`, NaN and masked entries are allowed, and stand for missing values.
    """
    if scipy.sparse.issparse(value):
        raise ValueError(f"{name} must be a dense array, not a sparse one")
    array = _as_floats(name, value)
    if dimensions is not None and array.ndim not in dimensions:
        wanted = " or ".join(map(str, dimensions))
        raise ValueError(f"{name} must have {wanted} dimension(s), but its shape is {array.shape}")
    if array.size == 0:
        raise ValueError(f"{name} is empty: its shape is {array.shape}")
    check_values(name, array, missing=missing)
    # Numba compiles anew for read-only and misaligned arrays.
    return array if array.flags.carray else array.copy()


def is_complex(value: Any) -> bool:
    try:
        return bool(np.iscomplexobj(value))
    except ValueError:  # a ragged list, which `real_array` has words for
        return False


def complex_array(name: str, value: Any, dimensions: Sequence[int] | None) -> Array:
    """As `real_array`, in complex128."""
    if not is_complex(value):
        return real_array(name, value, dimensions).astype(complex)
    real_array(name, np.abs(value), dimensions)
    return np.require(np.asarray(value), complex, ["C", "A", "W"])


def _as_floats(name: str, value: Any) -> Array:
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, _as_floats(name, value.filled(0)))
    value = to_pandas(name, value)
    if is_frame(value) and all(dtype.kind in "biuf" for dtype in value.dtypes):
        # Columns of several types, or with pandas.NA, would otherwise go cell by cell.
        return np.asarray(value.to_numpy(float, na_value=np.nan))
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be an array, but its rows differ in length") from None
    if array.dtype.kind in "biuf":
        return array.astype(float, copy=False)
    if array.dtype.kind not in "OUS":
        raise ValueError(f"{name} must hold real numbers, not {array.dtype}")
    absent = getattr(sys.modules.get("pandas"), "NA", None)
    floats = np.empty(array.shape)
    for place, cell in np.ndenumerate(array):
        try:
            floats[place] = np.nan if cell is None or cell is absent else float(cell)
        except (TypeError, ValueError):
            raise ValueError(
                f"{name} holds {str(cell)!r}, which is not a number{_at(place, value)}"
            ) from None
    return floats


def check_values(name: str, array: Array, *, missing: bool = False) -> None:
    """Refuse infinities, NaN unless values may be `missing`, and what float64 cannot square."""
    if array.size == 0:
        return
    if array.size > _LARGE and array.dtype == float and array.flags.forc:
        from workbench.kernels.entrywise import max_abs

        size = max_abs(array.ravel("K"), missing)
    else:
        low, high = (np.fmin, np.fmax) if missing else (np.minimum, np.maximum)
        size = max(abs(float(low.reduce(array, None))), abs(float(high.reduce(array, None))))
    if size == np.inf or (math.isnan(size) and not missing):
        faulty = np.isinf(array) if missing else ~np.isfinite(array)
        place = tuple(int(i) for i in np.unravel_index(faulty.argmax(), array.shape))
        fault = "an infinite value" if np.isinf(array[place]) else "a missing value (NaN)"
        raise ValueError(f"{name} holds {fault}{_at(place, array)}")
    if size > _LARGEST or 0 < size < _SMALLEST:
        raise ValueError(
            f"the largest value in {name} has size {size:.3g}; "
            f"rescale it to between {_SMALLEST:g} and {_LARGEST:g}"
        )


def _at(place: tuple[int, ...], value: Any) -> str:
    if len(place) != 2:
        return f", at index {', '.join(map(str, place))}" if place else ""
    row, column = (value.index[place[0]], value.columns[place[1]]) if is_frame(value) else place
    return f", at row {row}, column {column}"


def linear_system(name: str, matrix: Any, b: Any) -> tuple[Any, Array]:
    """A dense matrix, sparse matrix or SciPy operator, and a right-hand side that fits it."""
    if isinstance(matrix, LinearOperator) or scipy.sparse.issparse(matrix):
        if np.dtype(matrix.dtype).kind == "c":
            raise ValueError(f"{name} must hold real numbers, not {matrix.dtype}")
        if len(matrix.shape) != 2 or 0 in matrix.shape:
            raise ValueError(
                f"{name} must be a matrix with entries, but its shape is {matrix.shape}"
            )
    if isinstance(matrix, LinearOperator):
        try:
            check_values(f"the image of {name}", matrix.rmatvec(np.ones(matrix.shape[0])))
        except (NotImplementedError, TypeError):
            raise ValueError(f"{name} must define its adjoint, rmatvec") from None
    elif scipy.sparse.issparse(matrix):
        matrix = scipy.sparse.csr_array(matrix, dtype=float, copy=True)
        check_values(f"the stored entries of {name}", matrix.data)
    elif type(matrix) is np.ndarray and matrix.dtype == np.float32 and matrix.ndim == 2:
        check_values(name, matrix)  # a large matrix is not doubled in size
        matrix = np.require(matrix, requirements=["C", "A", "W"])
    else:
        matrix = real_array(name, matrix, [2])
    b = real_array("b", b, [1, 2])
    if b.shape not in [(matrix.shape[0],), (matrix.shape[0], 1)]:
        raise ValueError(
            f"{name} has {matrix.shape[0]} rows, so b must have as many entries, "
            f"but its shape is {b.shape}"
        )
    return matrix, b.ravel()


def warm_start(x0: Any, size: int) -> Array | None:
    """A copy of a vector to start from, if there is one."""
    if x0 is None:
        return None
    start = real_array("x0", x0, [1])
    if len(start) != size:
        raise ValueError(f"x0 must have {size} entries, as x does, but it has {len(start)}")
    return start.copy()


def stored_entries(matrix: Any) -> scipy.sparse.coo_array:
    """Every entry that a sparse array stores. SciPy's own conversion drops a DIA array's zeros."""
    if matrix.format != "dia":
        return scipy.sparse.coo_array(matrix)
    columns = np.broadcast_to(np.arange(matrix.data.shape[1]), matrix.data.shape)
    rows = columns - matrix.offsets[:, None]
    inside = (rows >= 0) & (rows < matrix.shape[0]) & (columns < matrix.shape[1])
    entries = matrix.data[inside], (rows[inside], columns[inside])
    return scipy.sparse.coo_array(entries, matrix.shape)


def name_some(labels: Sequence[Any] | Array, most: int = 10) -> str:
    """A list for a message: the first few, and how many more."""
    listed = ", ".join(str(label) for label in labels[:most])
    return listed + (f" and {len(labels) - most} more" if len(labels) > most else "")
