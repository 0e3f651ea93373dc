"""The graphical lasso on samples in rows, which may have missing values."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.checks.arrays import name_some
from workbench.checks.memory import require_memory
from workbench.checks.scalars import number
from workbench.core.cross_validation import Fold, Rule, WeightPath
from workbench.core.driver import Result, warn
from workbench.core.method import Request
from workbench.precision.covariance import GROWTH, Covariance, NoOptimumError, largest_off_diagonal
from workbench.precision.ebic import EbicPath, ebic_path
from workbench.precision.pairwise import (
    FEWEST_SHARED,
    pairwise_correlations,
    relative_weights,
    standardised,
)
from workbench.precision.refit import is_too_dense, refit_weights
from workbench.precision.stability import edge_stability
from workbench.precision.weight_cv import choose_weight, default_weights

# Dense matrices held at once: the correlations, the solution and what is derived from it. Missing
# values need more.
_COPIES, _COPIES_WITH_MISSING = 4, 9


class Samples:
    """The samples' correlations, from which the graphical lasso is solved at any weight.

    With missing values each pair has its own weight on the correlations. The one that is passed and
    returned is that of a pair with the median count of shared rows.
    """

    def __init__(self, table: Array, penalize_diagonal: bool) -> None:
        count, variables = table.shape
        if count < 2:
            raise ValueError(f"at least 2 samples are needed, and there is {count} sample")
        self._table, self._penalize_diagonal = table, bool(penalize_diagonal)
        self._missing = np.count_nonzero(np.isnan(table))
        copies = _COPIES_WITH_MISSING if self._missing else _COPIES
        require_memory(8 * copies * variables**2, f"a precision matrix of {variables} variables")
        if len(empty := np.flatnonzero(np.isnan(table).all(axis=0))):
            raise ValueError(f"variable(s) {name_some(empty)} have no observed value")
        self._correlations, self._counts, self._stds = pairwise_correlations(table)
        self._relative = relative_weights(self._counts)
        if self._missing:
            unknown = np.count_nonzero(np.triu(self._counts < FEWEST_SHARED, 1))
            warn(
                f"{self._missing} missing values: each pair of variables was correlated over the "
                "rows that hold both"
                + f", and {unknown} pairs with under {FEWEST_SHARED} such rows count as uncorrelated"
                * bool(unknown)
            )

    def universal_weight(self) -> float:
        """√(log p / n): about the largest correlation that chance gives one variable."""
        log_p = math.log(max(2, len(self._correlations)))
        return float(np.median(np.sqrt(log_p / self._counts.clip(1))))

    def search(self, folds: Sequence[Fold], rule: Rule, weights: Array | None = None) -> WeightPath:
        """Cross-validate the weight. By default the grid starts at the least that leaves no edge."""
        scaled = self._correlations / self._relative if self._missing else self._correlations
        # A constant's likelihood would grow without end as the weight on the diagonal fell.
        varies = self._stds > 0
        path = choose_weight(
            standardised(self._table[:, varies] if varies.any() else self._table)[0],
            folds,
            default_weights(largest_off_diagonal(scaled)) if weights is None else weights,
            penalize_diagonal=self._penalize_diagonal,
            rule=rule,
            are_given=weights is not None,
        )
        if rule == "best" or weights is not None:
            return path
        # With no more rows than variables, edges weaker than chance help to predict, by standing in
        # for common causes. They are false edges, and they are what makes a large problem slow.
        rows, variables = self._table.shape
        return replace(
            path, chosen=max(path.chosen, self.universal_weight() * min(1, variables / rows))
        )

    def search_by_ebic(self, gamma: float) -> EbicPath:
        """The extended BIC of the graphs on the path, from the empty one to past the best."""
        scores, correlations = standardised(self._table)[0], self._correlations.copy()
        np.fill_diagonal(correlations, 1)
        return ebic_path(scores, correlations, self._relative, gamma, self._penalize_diagonal)

    def stability(self, weight: float, *, standardize: bool, resamples: int, seed: int) -> Array:
        """The share of random halves of the rows that give each edge at this weight."""
        return edge_stability(
            self._table,
            weight * self._relative if standardize else np.array(weight),
            weight * self._penalize_diagonal,
            standardize=standardize,
            resamples=resamples,
            seed=seed,
        )

    def on_covariance(self, weight: float, request: Request) -> Result[Array]:
        """The solution with the weight applied to the covariance."""
        weight = number("weight", weight, zero_allowed=True)
        covariance = np.outer(self._stds, self._stds)
        covariance *= self._correlations
        return Covariance(covariance).solve(weight, weight * self._penalize_diagonal, request)

    def on_correlations(
        self, weight: float, request: Request, *, may_grow: bool = True
    ) -> tuple[Result[Array], float]:
        """The solution with the weight applied to the correlations, in the samples' units.

        Also returns the weight, which may grow if missing values leave the problem without an optimum.
        """
        correlations = Covariance(self._correlations)
        if may_grow and self._missing and weight > 0:
            # At the very limit the solution is nearly singular, so the weight goes a step past it.
            factor = correlations.growth_to_optimum(
                weight / GROWTH * self._relative, weight * self._penalize_diagonal
            )
            if factor > 1:
                warn(
                    "the pairs' correlations contradict each other, "
                    f"so the weight rose {factor:.3g}-fold"
                )
            weight *= factor
        on_diagonal = weight * self._penalize_diagonal
        result = correlations.solve(weight * self._relative, on_diagonal, request)
        return self._in_units(result), float(weight)

    def on_graph(self, graph: Array, request: Request) -> Result[Array]:
        """The maximum likelihood solution with these nonzero entries, in the samples' units."""
        remedy = "leave out `refit`, or give a larger `weight`"
        if is_too_dense(graph, len(self._table)):
            raise ValueError(
                f"{len(self._table)} rows are too few to refit so dense a graph; {remedy}"
            )
        try:
            result = Covariance(self._correlations).solve(refit_weights(graph), 0.0, request)
        except NoOptimumError:
            raise ValueError(
                f"with these missing values, the edges' correlations contradict each other; {remedy}"
            ) from None
        return self._in_units(result)

    def _in_units(self, result: Result[Array]) -> Result[Array]:
        stds = np.where(self._stds > 0, self._stds, 1)
        for row, std in zip(result.x, stds, strict=True):
            row /= std * stds
        return result
