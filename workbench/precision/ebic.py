"""The extended BIC of a graph, ``−2 log L + edges (log n + 4 γ log p)``, along the lasso's path.

As in Foygel and Drton (2010), Extended Bayesian information criteria for Gaussian graphical models,
the graphical lasso only proposes the graphs, and L is each graph's own maximised likelihood. That of
the shrunken estimate would reward a small weight for shrinking less, whatever edges it lets in.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.core.cross_validation import geometric_grid
from workbench.core.driver import quietly
from workbench.core.method import Request
from workbench.linalg.vectors import dot
from workbench.precision.covariance import Covariance, NoOptimumError, largest_off_diagonal
from workbench.precision.refit import is_too_dense, refit_weights
from workbench.precision.weight_cv import row_losses
from workbench.terms.log_det import log_det

# The weights decrease by this ratio, over three decades. The best graph may hold for a short range.
_RATIO, _WEIGHTS = 0.96, 170
# The search may end once so many graphs in a row are no better than the best.
_PATIENCE = 8
_REQUEST = Request("auto", 1e-6, 30, None, {})


@dataclass(frozen=True)
class EbicPath:
    """The graphs that the extended BIC compared.

    Attributes:
        weights: The largest weight that gave each graph, in decreasing order.
        edges: Each graph's number of edges.
        values: Each graph's extended BIC, for the standardised samples.
        chosen: The weight of the graph with the least value.
    """

    weights: Array
    edges: Array
    values: Array

    @property
    def chosen(self) -> float:
        return float(self.weights[np.argmin(self.values)])


def ebic_path(
    scores: Array, correlations: Array, relative: Array, gamma: float, penalize_diagonal: bool
) -> EbicPath:
    """`scores` are the samples' z-scores, and `relative` is each pair's share of the weight."""
    rows, variables = scores.shape
    price = math.log(rows) + 4 * gamma * math.log(variables)
    # Above this weight, an edge that is yet to enter may still pay its price.
    weakest_worthwhile = math.sqrt(price / rows)
    weights, edges, values = [], [], []
    with quietly():
        for weight, count, refit in _refits(correlations, relative, penalize_diagonal, rows):
            weights.append(weight)
            edges.append(count)
            values.append(_deviance(refit, scores, correlations) + price * count)
            best = int(np.argmin(values))
            is_far_denser = count > 2 * (edges[best] + variables)
            if len(values) > best + _PATIENCE and (weight < weakest_worthwhile or is_far_denser):
                break
    return EbicPath(np.array(weights), np.array(edges), np.array(values))


def _refits(
    correlations: Array, relative: Array, penalize_diagonal: bool, rows: int
) -> Iterator[tuple[float, int, Array]]:
    """Each new graph on the path: its weight, its number of edges, and its unpenalised fit."""
    covariance, previous = Covariance(correlations), None
    # The margin keeps rounding from letting the first edge in.
    largest = largest_off_diagonal(correlations / relative) * (1 + 1e-9)
    for weight in geometric_grid(largest, _RATIO, _WEIGHTS).tolist():
        try:
            x = covariance.solve(weight * relative, weight * penalize_diagonal, _REQUEST).x
        except NoOptimumError:
            return
        graph = x != 0
        if previous is not None and np.array_equal(graph, previous):
            continue
        if is_too_dense(graph, rows):
            return
        previous = graph
        try:
            refit = covariance.solve(refit_weights(graph), 0.0, _REQUEST).x
        except NoOptimumError:  # pairwise correlations contradict each other on this graph
            refit = x
        yield weight, (int(graph.sum()) - len(graph)) // 2, refit


def _deviance(precision: Array, scores: Array, correlations: Array) -> float:
    """−2 log-likelihood of the observed values."""
    if np.isnan(scores).any():
        return 2 * float(row_losses(precision, scores).sum())
    constant = len(precision) * math.log(2 * math.pi)
    return len(scores) * (dot(correlations, precision) - log_det(precision) + constant)
