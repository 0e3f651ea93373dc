"""Stability selection: the share of random halves of the rows in which each edge is found.

See Meinshausen and Bühlmann (2010), Stability selection. The halves come in complementary pairs, as
in Shah and Samworth (2013), so that every row counts equally.
"""

from collections.abc import Iterator

import numpy as np

from workbench.arrays import Array, Indices
from workbench.core.driver import quietly, warn
from workbench.core.method import Request
from workbench.precision.covariance import Covariance
from workbench.precision.pairwise import pairwise_correlations

_REQUEST = Request("auto", 1e-5, 30, None, {})


def edge_stability(
    table: Array,
    weights: Array,
    on_diagonal: float,
    *,
    standardize: bool,
    resamples: int,
    seed: int,
) -> Array:
    """The share of the halves in which each entry of the precision matrix is nonzero."""
    found, raised = np.zeros((table.shape[1],) * 2), 0
    with quietly():
        for rows in _halves(len(table), resamples, np.random.default_rng(seed)):
            matrix, _, stds = pairwise_correlations(table[rows])
            # A variable that is constant in this half stays in the problem, without edges.
            np.fill_diagonal(matrix, 1)
            if not standardize:
                matrix *= np.outer(*[np.where(stds > 0, stds, 1)] * 2)
            covariance = Covariance(matrix)
            factor = covariance.growth_to_optimum(weights, on_diagonal)
            raised += factor > 1
            found += covariance.solve(factor * weights, on_diagonal, _REQUEST).x != 0
    if raised:
        warn(
            f"{raised} of {resamples} resamples had no optimum at this weight and took a larger "
            "one, so weak edges may be more stable than they seem"
        )
    return found / resamples


def _halves(rows: int, count: int, rng: np.random.Generator) -> Iterator[Indices]:
    for done in range(0, count, 2):
        yield from np.array_split(rng.permutation(rows), 2)[: count - done]
