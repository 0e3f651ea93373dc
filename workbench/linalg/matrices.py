"""One face for dense matrices, sparse matrices and SciPy operators."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from workbench.kernels.arrays import Array
from workbench.kernels.descent import wide_product, wide_transposed_product


def as_operator(matrix: Any) -> LinearOperator:
    """An operator whose products are taken in float64, without a float64 copy of the matrix."""
    if isinstance(matrix, np.ndarray) and matrix.dtype == np.float32:
        return LinearOperator(
            matrix.shape,
            lambda x: wide_product(matrix, _flat(x)),
            lambda y: wide_transposed_product(matrix, _flat(y)),
            dtype=float,
        )
    transposed = matrix.T
    return LinearOperator(
        matrix.shape,
        lambda x: _flat(matrix @ x.ravel()),
        lambda y: _flat(transposed @ y.ravel()),
        dtype=float,
    )


def _flat(vector: Array) -> Array:
    return np.asarray(vector, dtype=float).ravel()
