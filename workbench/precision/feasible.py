"""A dual feasible start for the graphical lasso.

The problem has an optimum if and only if some positive definite W has |W − S| ≤ weights, entry by
entry. So the search for such a W is also the test of whether there is an optimum.
"""

import numpy as np
import scipy.linalg

from workbench.arrays import Array
from workbench.linalg.vectors import dot
from workbench.precision.kernels.bounds import move_within_weights
from workbench.precision.kernels.glasso_sweep import graphical_sweep, padded_copy
from workbench.terms.log_det import log_det

# A W whose least eigenvalue cannot be raised past this is singular, to rounding.
_SINGULAR = 1e-9
# Each round takes this fraction of W's least eigenvalue off its diagonal, and then sweeps.
_SHIFT_DECREASE, _SWEEPS, _MOST_ROUNDS = 0.7, 2, 200


def feasible_inverse(covariance: Array, weights: Array) -> Array | None:
    """A positive definite W with |W − S| ≤ weights, for S of unit diagonal. None if there is none.

    For a semidefinite S it is S, shrunk towards the identity as far as the weights allow.
    """
    w, is_penalised = np.zeros(covariance.shape), weights.any()
    if move_within_weights(w, covariance, weights, 1e-14 if is_penalised else 1e-12):
        return w
    return _by_barrier(w, covariance, weights) if is_penalised else None


def _by_barrier(w: Array, covariance: Array, weights: Array) -> Array | None:
    """Shift the diagonal up until W is definite, and lower it again while sweeps raise log det W.

    It gives up on finding a ray along which the primal objective is unbounded below.
    """
    shift, betas = 0.1 - 1.5 * _least_eigenpair(w)[0], np.zeros(w.shape)
    least = 0.1
    for _ in range(_MOST_ROUNDS):
        np.fill_diagonal(w, scale := 1 + shift)
        unit, loosest = padded_copy(w / scale), min(1e-3, least / 100)
        for _ in range(_SWEEPS):
            graphical_sweep(unit, betas, covariance / scale, weights / scale, loosest, 0.0, 0.0)
        w = scale * unit[:, : len(w)]
        least, vector = _least_eigenpair(w)
        if least < _SINGULAR:
            return None
        inside = covariance + np.clip(w - covariance, -weights, weights)
        if least > 1.1 * shift and log_det(inside) > -np.inf:
            return np.asarray(inside)
        for ray in (np.outer(vector, vector), np.linalg.inv(w)):
            if dot(covariance, ray) + dot(weights, np.abs(ray)) <= 0:
                return None
        shift = max(0.0, shift - _SHIFT_DECREASE * least)
    return None


def _least_eigenpair(matrix: Array) -> tuple[float, Array]:
    if not np.isfinite(matrix).all():
        return -np.inf, matrix[0]
    values, vectors = scipy.linalg.eigh(matrix, subset_by_index=(0, 0))
    return float(values[0]), vectors[:, 0]
