"""Whether the graphical lasso has an optimum: it has if a positive definite W is near enough to S."""

import numpy as np
import scipy.linalg

from workbench.kernels.arrays import Array
from workbench.kernels.graphical import graphical_sweep
from workbench.linalg.vectors import dot
from workbench.terms.log_det import log_det

# A W whose least eigenvalue cannot be raised past this is singular, to rounding.
_SINGULAR = 1e-9
# Each round takes this share of W's least eigenvalue off its diagonal, and then sweeps.
_BOLDNESS, _SWEEPS, _MOST_ROUNDS = 0.7, 2, 200


def feasible_inverse(covariance: Array, weights: Array) -> Array | None:
    """A positive definite W with |W − S| ≤ weights, for S of unit diagonal. None if there is none.

    For a semidefinite S it is S, drawn towards the identity as far as the weights allow. Otherwise
    this is a barrier method: lift the diagonal until W is definite, and lower it again while sweeps
    raise log det W. It also ends on a direction along which the objective falls without bound.
    """
    identity = np.eye(len(weights))
    if not weights.any():
        return covariance if log_det(covariance - 1e-12 * identity) > -np.inf else None
    pull = 1 / max(1.0, np.max(np.abs(covariance - identity) / (weights + identity)))
    w = covariance + pull * (identity - covariance)
    if log_det(w - 1e-14 * identity) > -np.inf:
        return np.asarray(w)
    lift, betas = 0.1 - 1.5 * _least_eigenpair(w)[0], np.zeros(w.shape)
    least = 0.1
    for _ in range(_MOST_ROUNDS):
        np.fill_diagonal(w, 1 + lift)
        for _ in range(_SWEEPS):
            graphical_sweep(w, betas, covariance, weights, min(1e-3, least / 100))
        least, vector = _least_eigenpair(w)
        if least < _SINGULAR:
            return None
        inside = covariance + np.clip(w - covariance, -weights, weights)
        if least > 1.1 * lift and log_det(inside) > -np.inf:
            return np.asarray(inside)
        for ray in (np.outer(vector, vector), np.linalg.inv(w)):
            if dot(covariance, ray) + dot(weights, np.abs(ray)) <= 0:
                return None
        lift = max(0.0, lift - _BOLDNESS * least)
    return None


def _least_eigenpair(matrix: Array) -> tuple[float, Array]:
    if not np.isfinite(matrix).all():
        return -np.inf, matrix[0]
    values, vectors = scipy.linalg.eigh(matrix, subset_by_index=(0, 0))
    return float(values[0]), vectors[:, 0]
