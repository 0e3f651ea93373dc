"""Networks of direct dependence, from samples."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from workbench.checks.arrays import is_frame, name_some, real_array
from workbench.checks.memory import require_memory
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.methods.driver import Callback, Result, warn
from workbench.methods.method import Request
from workbench.models.covariance import Covariance
from workbench.models.frames import numbers_of
from workbench.models.observed import warn_of_lines
from workbench.models.pairwise import FEWEST_SHARED, pairwise_correlations

# Dense matrices held at once: the correlations, the answer and what is made of it; and with gaps.
_COPIES, _COPIES_WITH_GAPS = 4, 9
# A chosen weight grows by this factor, to a step past the first that has an optimum: at the very
# edge the answer is nearly singular.
_RAISE = 1.25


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
    variables: list[Any] = field(default_factory=list)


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
            Columns of text or dates are no variables.
            An empty row is dropped. With a warning, an empty or constant column is left out, and
            with other gaps each pair's correlation comes from the rows that hold both.
        weight: Applies to the samples' covariance. Without one, √(log p / n) applies to their
            correlations, so that units do not matter; the objective and a callback's iterates
            are then those of the correlations. With gaps, each pair has its own n, and the
            weights grow if the problem has no optimum; the result holds the median pair's.
        penalize_diagonal: Whether the l1 norm counts the diagonal too.
        method, tol, max_iter, callback, **options: As in `complete`.

    Returns:
        A `Result` with the precision matrix `x`, the `partial_correlations`, the `weight`, and the
        `edges`, strongest first and ready for ``pandas.DataFrame``. `used` is false for a column
        that was left out, which is NaN in both matrices. `variables` names their rows.

    Example:
        >>> walks = np.random.default_rng(0).normal(size=(2000, 3)).cumsum(axis=1)
        >>> [(edge.source, edge.target) for edge in wb.precision_network(walks).edges[:2]]
        [(1, 2), (0, 1)]
    """
    samples = numbers_of("samples", samples)
    table, used = _usable(samples)
    require_memory(8 * 3 * len(used) ** 2, f"a precision matrix of {len(used)} variables")
    request = Request(method, tol, max_iter, callback, options)
    result, weight = precision_of_samples(table, weight, penalize_diagonal, request)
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
        variables=names,
        partial_correlations=partial,
        edges=sorted(edges, key=lambda edge: -abs(edge.partial_correlation)),
    )


def _usable(samples: Any) -> tuple[Array, Array]:
    """The columns that vary, and which those are."""
    table = real_array("samples", samples, [2], gaps=True)
    table = table[~np.isnan(table).all(axis=1)]
    varies = np.fmax.reduce(table, initial=-np.inf) > np.fmin.reduce(table, initial=np.inf)
    if not varies.any():
        raise ValueError("no column of the samples has two different values")
    warn_of_lines(samples, np.zeros(0, bool), ~varies, "empty or constant, so left missing")
    return table[:, varies], varies


def precision_of_samples(
    samples: Array, weight: float | None, penalize_diagonal: bool, request: Request
) -> tuple[Result[Array], float]:
    """The sparse precision matrix of samples in rows, and the weight that was used.

    A given weight applies to their covariance. Without one, √(log p / n) applies to their
    correlations, so that the variables' units do not matter.
    """
    count, variables = samples.shape
    if count < 2:
        raise ValueError(f"at least 2 samples are needed, and there is {count} sample")
    copies = _COPIES_WITH_GAPS if np.isnan(samples).any() else _COPIES
    require_memory(8 * copies * variables**2, f"a precision matrix of {variables} variables")
    if len(empty := np.flatnonzero(np.isnan(samples).all(axis=0))):
        raise ValueError(f"variable(s) {name_some(empty)} have no observed value")
    correlations, counts, deviations = pairwise_correlations(samples)
    if gaps := np.isnan(samples).sum():
        unknown = np.count_nonzero(np.triu(counts < FEWEST_SHARED, 1))
        warn(
            f"{gaps} gaps: each pair of variables was correlated over the rows that hold both"
            + f", and {unknown} pairs with under {FEWEST_SHARED} such rows count as uncorrelated"
            * bool(unknown)
        )
    if weight is not None:
        weight = number("weight", weight, zero_allowed=True)
        covariance = correlations * np.outer(deviations, deviations)
        return Covariance(covariance).solve(weight, weight * penalize_diagonal, request), weight
    weights = np.sqrt(math.log(max(2, variables)) / counts.clip(1))
    if gaps:
        weights = _with_an_optimum(
            Covariance(np.where(np.eye(variables), 1.0, correlations)), weights
        )
    weight = float(np.median(weights))
    result = Covariance(correlations).solve(weights, weight * penalize_diagonal, request)
    deviations[deviations == 0] = 1
    return replace(result, x=result.x / np.outer(deviations, deviations)), weight


def _with_an_optimum(correlations: Covariance, weights: Array) -> Array:
    """The weights, raised if need be. It ends, since at weights of 1 the identity is near enough."""
    factor = 1.0
    while not correlations.has_optimum(factor / _RAISE * weights, 0.0):
        factor *= _RAISE
    if factor > 1:
        warn(f"the pairs' correlations contradict each other, so the weight rose {factor:.3g}-fold")
    return factor * weights
