"""Sparse precision matrices."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.checks.arrays import is_frame, name_some, real_array
from workbench.checks.memory import require_memory
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.kernels.threads import kernel_threads
from workbench.methods.driver import Callback, Result, Score, drive
from workbench.methods.method import Request
from workbench.methods.precision.problem import Precision
from workbench.terms.log_det import log_det

# How far a correlation matrix may be from symmetric and semidefinite: about float32's rounding.
_SLACK = 1e-5
_COPIES = 12


def sparse_precision(
    covariance: Any,
    weight: float,
    *,
    penalize_diagonal: bool = False,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> Result[Array]:
    """Minimise ``−log det X + ⟨covariance, X⟩ + weight * ‖X‖₁``: the graphical lasso.

    The l1 norm leaves out the diagonal unless `penalize_diagonal` is set. The result is symmetric
    and positive definite, with exact zeros. The other arguments are those of `complete`.
    """
    weight = number("weight", weight, zero_allowed=True)
    with kernel_threads():
        matrix = _checked_covariance(covariance)
    # The diagonal of X is positive, so a weight on it is the same as more variance.
    matrix[np.diag_indices_from(matrix)] += weight if penalize_diagonal else 0
    if len(constant := np.flatnonzero(matrix.diagonal() == 0)):
        names = covariance.columns[constant] if is_frame(covariance) else constant
        raise ValueError(
            f"variable(s) {name_some(names)} have no variance, so their precision is unbounded; "
            "drop them or penalize the diagonal"
        )
    deviations = np.sqrt(matrix.diagonal())
    scales = np.outer(deviations, deviations)
    weights = weight / scales * (1 - np.eye(len(matrix)))
    problem = Precision(matrix / scales, weights, 2 * float(np.log(deviations).sum()))
    if weight == 0 and log_det(problem.covariance - 1e-12 * np.eye(len(matrix))) == -np.inf:
        raise ValueError("covariance is singular, so weight must be positive")
    request = Request(method, tol, max_iter, callback, options)
    steps, control = request.start("sparse_precision", problem)
    return drive(
        steps,
        control,
        lambda step: Score(problem.primal(step.x) + problem.offset),
        lambda x: x / scales,
    )


def _checked_covariance(covariance: Any) -> Array:
    """A symmetric copy, or an error that says why this is no covariance matrix."""
    matrix = real_array("covariance", covariance, [2])
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"covariance must be square, but its shape is {matrix.shape}; "
            "for samples in rows, pass numpy.cov(samples, rowvar=False)"
        )
    require_memory(_COPIES * matrix.nbytes, f"a precision matrix of {len(matrix)} variables")
    for index in np.flatnonzero(matrix.diagonal() < 0)[:1]:
        raise ValueError(f"covariance has a negative variance, at row {index}")
    deviations = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1.0))
    correlation = matrix / np.outer(deviations, deviations)
    for i, j in np.argwhere(np.abs(correlation - correlation.T) > _SLACK)[:1]:
        raise ValueError(f"covariance is not symmetric: entries ({i}, {j}) and ({j}, {i}) differ")
    if log_det(correlation + _SLACK * np.sqrt(len(matrix)) * np.eye(len(matrix))) == -np.inf:
        raise ValueError(
            "covariance is not positive semidefinite: as a correlation matrix, its least "
            f"eigenvalue is {np.linalg.eigvalsh(correlation)[0]:.3g}"
        )
    return (matrix + matrix.T) / 2


def precision_of_samples(
    samples: Array, weight: float | None, **settings: Any
) -> tuple[Result[Array], float]:
    """The sparse precision matrix of samples in rows, and the weight that was used.

    A given weight applies to their covariance. Without one, √(log p / n) applies to their
    correlations, so that the variables' units do not matter.
    """
    count, variables = samples.shape
    if count < 2:
        raise ValueError(f"at least 2 samples are needed, and there is {count} sample")
    require_memory(8 * _COPIES * variables**2, f"a precision matrix of {variables} variables")
    covariance = np.atleast_2d(np.cov(samples, rowvar=False, bias=True))
    covariance[np.ptp(samples, axis=0) == 0] = covariance[:, np.ptp(samples, axis=0) == 0] = 0
    if weight is not None:
        return sparse_precision(covariance, weight, **settings), weight
    deviations = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), 1))
    weight = math.sqrt(math.log(max(2, variables)) / count)
    scales = np.outer(deviations, deviations)
    result = sparse_precision(covariance / scales, weight, **settings)
    return replace(result, x=result.x / scales), weight
