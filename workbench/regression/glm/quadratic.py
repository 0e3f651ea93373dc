"""The quadratic model of the loss in proximal Newton, in the form that its kernels take.

The free coefficients are eliminated by a Schur complement, which leaves a lasso. A small one is
solved exactly, by the lasso's active-set method, and a large one by coordinate descent.
"""

import numpy as np

from workbench.arrays import Array, Indices
from workbench.regression.glm.problem import definite
from workbench.regression.glm.working_set import WorkingColumns
from workbench.regression.kernels.subproblem import Model
from workbench.regression.lasso.working_set import MOST_COLUMNS

# The Schur complement of a column in the span of the free ones is rounding. This fraction of each
# diagonal entry is added to keep it positive.
_FLOOR, _FLOAT32_FLOOR = 1e-13, 1e-5
# So few columns are always factored, in float64.
_FEW_COLUMNS = 300
# A factor of k columns and its use cost as much as sweeps over about so many times k² entries.
_FACTOR_COST = 60
# Coordinate descent is tried if that pays for at least so many sweeps for each digit wanted.
_SWEEPS_A_DIGIT = 60


def affordable_sweeps(columns: WorkingColumns, tol: float) -> float:
    """How many sweeps of coordinate descent are cheaper than the active-set method."""
    count = columns.count - columns.free_count
    if count > MOST_COLUMNS:
        return np.inf
    sweeps = _FACTOR_COST * count**2 / max(columns.entries, 1)
    return sweeps if count > _FEW_COLUMNS and sweeps >= -_SWEEPS_A_DIGIT * np.log10(tol) else 0


def quadratic_model(
    columns: WorkingColumns,
    curvature: Array,
    l2: float,
    damping: float,
    sweeps: Indices | None,
    is_first: bool,
) -> Model:
    """With a counter of `sweeps`, the model is for coordinate descent.

    A factored model's diagonal grows by the fraction `damping`.
    A Hessian sets only the speed, and never the answer. So a large dense set's first is in float32.
    """
    free_rows, free = columns.free_rows(curvature), columns.free_count
    free_inverse = np.ascontiguousarray(np.linalg.inv(definite(free_rows[:, :free])))
    cross = np.ascontiguousarray(free_rows[:, free:])
    coupling = free_inverse @ cross
    if sweeps is None:
        is_rough = is_first and not columns.is_sparse and columns.count > _FEW_COLUMNS
        gram = columns.rough_gram(curvature) if is_rough else columns.gram(curvature)
        diagonal, sweeps = np.empty(0), np.zeros(1, np.intp)
        ridges = l2 + (damping + (_FLOAT32_FLOOR if is_rough else _FLOOR)) * gram.diagonal()
        gram -= np.dot(cross.T, coupling)
        gram.flat[:: len(gram) + 1] += ridges
    else:
        gram = np.empty((0, 0))
        diagonal = columns.diagonal(curvature) * (1 + _FLOOR) - (cross * coupling).sum(axis=0)
    factored = np.empty(gram.shape), gram, np.empty(len(gram), np.intp), np.zeros(1, np.intp)
    return free_inverse, coupling, curvature, factored, (diagonal, cross, sweeps)
