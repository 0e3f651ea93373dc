"""Sparse precision matrices."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from workbench.checks.arrays import is_frame, name_some, real_array
from workbench.checks.memory import require_memory
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.kernels.threads import kernel_threads
from workbench.methods.driver import Callback, Result, Score, drive, warn
from workbench.methods.method import Request
from workbench.methods.precision.problem import Precision
from workbench.models.observed import warn_of_lines
from workbench.terms.log_det import log_det

# How far a correlation matrix may be from symmetric and semidefinite: about float32's rounding.
_SLACK = 1e-5
_COPIES = 12


class Edge(NamedTuple):
    """Two variables that depend on each other directly, by label or else by position."""

    source: Any
    target: Any
    partial_correlation: float
    precision: float


@dataclass(frozen=True, repr=False)
class NetworkResult(Result[Array]):
    """A `Result` whose precision matrix is also read as a graph. See `precision_network`."""

    weight: float
    used: Array
    partial_correlations: Array
    edges: list[Edge]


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

    Args:
        covariance: A symmetric, positive semidefinite matrix. For samples, see `precision_network`.
        weight: On the l1 norm. More makes X sparser.
        penalize_diagonal: Whether the l1 norm counts the diagonal too.
        method, tol, max_iter, callback, **options: As in `complete`.

    Returns:
        A `Result` whose `x` is symmetric and positive definite, with exact zeros.

    Reference:
        Friedman, Hastie and Tibshirani (2008), Sparse inverse covariance estimation with the
        graphical lasso.

    Example:
        >>> covariance = [[1.0, 0.6, 0.05], [0.6, 1.0, 0.05], [0.05, 0.05, 1.0]]
        >>> print(wb.sparse_precision(covariance, 0.1).x.round(2) + 0)
        [[ 1.33 -0.67  0.  ]
         [-0.67  1.33  0.  ]
         [ 0.    0.    1.  ]]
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


def precision_network(
    samples: Any,
    weight: float | None = None,
    *,
    penalize_diagonal: bool = False,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> NetworkResult:
    """Find which variables depend on each other directly: `sparse_precision`, from samples.

    Each nonzero Xᵢⱼ off the diagonal is an edge, of partial correlation ``−Xᵢⱼ / √(Xᵢᵢ Xⱼⱼ)``.

    Args:
        samples: An array, a masked array or a DataFrame, with n samples in rows and p variables.
            An empty row is dropped. With a warning, an empty or constant column is left out, and
            any other gap takes its column's mean.
        weight: Applies to the samples' covariance. Without one, √(log p / n) applies to their
            correlations, so that units do not matter; the objective and a callback's iterates
            are then those of the correlations.
        penalize_diagonal: Whether the l1 norm counts the diagonal too.
        method, tol, max_iter, callback, **options: As in `complete`.

    Returns:
        A `Result` with the precision matrix `x`, the `partial_correlations`, the `weight`, and the
        `edges`, strongest first and ready for ``pandas.DataFrame``. `used` is false for a column
        that was left out, which is NaN in both matrices.

    Example:
        >>> walks = np.random.default_rng(0).normal(size=(2000, 3)).cumsum(axis=1)
        >>> [(edge.source, edge.target) for edge in wb.precision_network(walks).edges[:2]]
        [(1, 2), (0, 1)]
    """
    table, used = _usable(samples)
    require_memory(8 * 3 * len(used) ** 2, f"a precision matrix of {len(used)} variables")
    options.update(method=method, tol=tol, max_iter=max_iter, callback=callback)
    result, weight = precision_of_samples(
        table, weight, penalize_diagonal=penalize_diagonal, **options
    )
    matrix = np.full((len(used), len(used)), np.nan)
    matrix[np.ix_(used, used)] = result.x
    partial = -matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    partial[np.diag_indices_from(partial)] *= -1
    names = list(samples.columns if is_frame(samples) else range(len(used)))
    edges = [
        Edge(names[i], names[j], float(partial[i, j]), float(matrix[i, j]))
        for i, j in np.argwhere(np.abs(np.triu(partial, 1)) > 0).tolist()
    ]
    return NetworkResult(
        **vars(replace(result, x=matrix)),
        weight=float(weight),
        used=used,
        partial_correlations=partial,
        edges=sorted(edges, key=lambda edge: -abs(edge.partial_correlation)),
    )


def _usable(samples: Any) -> tuple[Array, Array]:
    """The columns that vary, without gaps, and which those are."""
    table = real_array("samples", samples, [2], gaps=True)
    table = table[~np.isnan(table).all(axis=1)]
    varies = np.fmax.reduce(table, initial=-np.inf) > np.fmin.reduce(table, initial=np.inf)
    if not varies.any():
        raise ValueError("no column of the samples has two different values")
    warn_of_lines(samples, np.zeros(0, bool), ~varies, "empty or constant, so left missing")
    table = table[:, varies]
    if gaps := np.isnan(table).sum():
        warn(f"{gaps} gaps took their column's mean; `complete` fills them better")
        table = np.where(np.isnan(table), np.nanmean(table, axis=0), table)
    return table, varies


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
