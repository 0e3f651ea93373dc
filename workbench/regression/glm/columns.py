"""The columns that the solver sees: scaled, and split into penalised and free ones.

The free columns are the intercept's and the unpenalised ones. Only their span matters, so the
solver gets an orthonormal basis of it, in which duplicates do no harm.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from workbench.arrays import Array, Indices
from workbench.checks.memory import require_memory
from workbench.regression.kernels.block_products import combine_rows, times_sparse

# A column whose standard deviation is at most this fraction of its mean is constant, but for rounding.
_CONSTANT = 1e-15
# A direction among the free columns, each of norm 1, that is shorter than this is only rounding.
_DEPENDENT = 1e-12
# The solver centres the columns implicitly, which would lose digits if the variance were under this
# fraction of the mean square. Such a column is centred beforehand. It is nearly full in any case.
_LEAST_VARIANCE = 0.01


@dataclass(frozen=True)
class Columns:
    """Column j of `matrix` is ``(A[:, j] − shifts[j]) * factors[j]``."""

    matrix: Any  # dense by rows, or sparse by columns
    shifts: Array
    factors: Array  # zero for a column that is left out
    norms: Array  # of the columns of `matrix`, weighted by the sample weights
    penalized: Array  # whether each column is, unless it is left out
    free: Indices
    basis: Array  # as rows
    from_basis: Array  # takes the basis's coefficients to the intercept and the `free` columns'

    @classmethod
    def of(
        cls,
        matrix: Any,
        sample_weight: Array,
        unpenalized: Array,
        intercept: bool,
        standardize: bool,
    ) -> "Columns":
        shares, is_sparse = sample_weight / sample_weight.sum(), scipy.sparse.issparse(matrix)
        if is_sparse:
            matrix = scipy.sparse.csc_array(matrix, copy=matrix.format == "csc")
            matrix.sum_duplicates()
        elif matrix.dtype != float:
            require_memory(8 * matrix.size, f"a {matrix.shape} matrix in float64")
            matrix = matrix.astype(float)
        shifts, (variances, squares) = np.zeros(matrix.shape[1]), _moments(matrix, shares)
        if not intercept:
            variances = squares
        elif (swamped := np.flatnonzero(variances < _LEAST_VARIANCE * squares)).size:
            matrix, shifts = _centre_columns(matrix, swamped, shares)
            variances = _moments(matrix, shares)[0]
        stds = np.sqrt(variances)
        varies = stds > _CONSTANT * np.abs(shifts)
        factors = np.divide(1, stds if standardize else 1, np.zeros(len(stds)), where=varies)
        if is_sparse:
            if max(matrix.nnz, *matrix.shape) < 2**31:  # other indices would compile other kernels
                matrix.indices = matrix.indices.astype(np.int32, copy=False)
                matrix.indptr = matrix.indptr.astype(np.int32, copy=False)
            matrix.data *= np.repeat(factors, np.diff(matrix.indptr))
        elif (factors != 1)[stds > 0].any():
            require_memory(matrix.nbytes, f"scaling a {matrix.shape} matrix")
            matrix = matrix * factors
        free = np.flatnonzero(unpenalized & varies)
        require_memory(40 * len(shares) * len(free), f"fitting {len(free)} unpenalised columns")
        block = matrix[:, free].toarray() if is_sparse else matrix[:, free]
        block = np.column_stack([np.full(len(shares), float(intercept)), block])
        norms = stds * factors * math.sqrt(sample_weight.sum())
        basis = _orthonormal_basis(block, sample_weight)
        return cls(matrix, shifts, factors, norms, varies & ~unpenalized, free, *basis)

    def correlations(self, residuals: Array, threads: int) -> Array:
        """Aᵀy for each of at most eight rows y, with zeros but for the penalised columns."""
        matrix = self.matrix
        if scipy.sparse.issparse(matrix):
            products = times_sparse(residuals, matrix.indptr, matrix.indices, matrix.data, threads)
        else:
            products = combine_rows(residuals, matrix, np.arange(len(matrix)), threads)
        products[:, self.free] = 0
        return products

    def in_own_units(self, x: Array, free: Array) -> tuple[Array, float]:
        """The user's coefficients and intercept, from the penalised ones and those of the basis."""
        own, unpenalized = x * self.factors, self.from_basis @ free
        own[self.free] = unpenalized[1:] * self.factors[self.free]
        return own, float(unpenalized[0] - self.shifts @ own) + 0.0  # never −0


def centred(values: Array, shares: Array) -> tuple[Array, Array]:
    """A copy less its weighted mean over the rows, and that mean. A constant becomes exactly zero."""
    first = values[shares.argmax()].astype(float)
    differences = values - first
    mean = shares @ differences
    differences -= mean
    return differences, first + mean


def _moments(matrix: Any, shares: Array) -> tuple[Array, Array]:
    """Each column's weighted variance and mean square."""
    if scipy.sparse.issparse(matrix):
        entries = matrix.data**2, matrix.indices, matrix.indptr
        squares = shares @ scipy.sparse.csc_array(entries, matrix.shape)
    else:
        squares = np.einsum("i,ij,ij->j", shares, matrix, matrix)
    return np.maximum(squares - (shares @ matrix) ** 2, 0), squares


def _centre_columns(matrix: Any, chosen: Indices, shares: Array) -> tuple[Any, Array]:
    """A copy in which at least the chosen columns are centred, and what each column lost."""
    if not scipy.sparse.issparse(matrix):
        require_memory(matrix.nbytes, f"centring a {matrix.shape} matrix")
        return centred(matrix, shares)
    shifts, order = np.zeros(matrix.shape[1]), np.arange(matrix.shape[1])
    block, shifts[chosen] = centred(matrix[:, chosen].toarray(), shares)
    order[chosen] = len(order) + np.arange(len(chosen))
    return scipy.sparse.hstack([matrix, scipy.sparse.csc_array(block)], "csc")[:, order], shifts


def _orthonormal_basis(block: Array, sample_weight: Array) -> tuple[Array, Array]:
    """Rows that span the block's columns, and the matrix T for which they are (block @ T)ᵀ."""
    weighted = block * np.sqrt(sample_weight)[:, None]
    norms = np.linalg.norm(weighted, axis=0)
    factors = np.divide(1, norms, np.zeros(len(norms)), where=norms > 0)
    _, lengths, directions = np.linalg.svd(weighted * factors, full_matrices=False)
    kept = lengths > _DEPENDENT
    transform = factors[:, None] * directions[kept].T / lengths[kept]
    return np.ascontiguousarray((block @ transform).T), transform
