"""Latent class models: Gaussian mixtures whose components also have a multinomial for each category.

A row has the density Σₖ πₖ N(x; μₖ, Σₖ) Πⱼ θₖⱼ(cⱼ), for its numbers x and its levels cⱼ (Hunt and
Jorgensen, 2003). A category costs one look-up, however many levels it has.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from workbench.arrays import Array
from workbench.imputation.imputers.base import Prediction, in_blocks, level_codes, level_frequencies
from workbench.imputation.imputers.gaussian_mixture import (
    ITERATIONS,
    GaussianMixtures,
    MixturePlan,
    around_rows,
    maximisation,
    random_rows,
    single_gaussians,
)
from workbench.imputation.imputers.transforms import ColumnTransform

# A component's chances are shrunk towards the frequencies, by a prior worth so many rows for each level.
_ROWS_A_LEVEL = 0.5


@dataclass(frozen=True)
class LatentClasses:
    """A base imputer and classifier. Each predictor is the average of a group of mixtures."""

    mixtures: GaussianMixtures
    chances: Array  # a row for each level of each category, and a column for each component
    level_starts: Array  # each category's first row there, and the end

    @classmethod
    def fit(
        cls,
        table: Array,
        level_counts: Array,
        transform: ColumnTransform,
        plan: MixturePlan,
        rng: np.random.Generator,
    ) -> "LatentClasses":
        table = plan.sample(table, rng)
        starts, size = np.append(0, np.cumsum(level_counts)), len(transform.centre)
        scores, levels = transform.forward(table[:, :size]), _indicators(table, starts)
        sizes = np.concatenate(plan.groups)
        seeds = random_rows(len(table), sizes, rng)
        batch = around_rows(scores[seeds], *single_gaussians(scores), sizes)

        frequencies = np.concatenate(level_frequencies(table, level_counts))[:, None]
        prior = _ROWS_A_LEVEL * np.repeat(level_counts, level_counts)[:, None] * frequencies

        def normalised(tallies: Array) -> Array:
            totals = np.add.reduceat(tallies, starts[:-1])
            return np.asarray(tallies / np.repeat(totals, level_counts, axis=0))

        # Each component starts halfway between its row's levels and the frequencies.
        chances = normalised(levels[seeds].toarray().T + frequencies)
        for _ in range(ITERATIONS):
            weights = levels @ np.log(chances)
            moments = batch.moments(scores, weights)
            batch, _ = maximisation(batch, moments, len(scores))
            chances = normalised(levels.T @ weights + prior)
        group_starts = np.cumsum([0, *map(len, plan.groups[:-1])])
        return cls(GaussianMixtures(transform, batch, group_starts), chances, starts)

    def predict(self, table: Array, wanted: Array) -> Prediction:
        return in_blocks(self._predict_block, table, wanted)

    def _predict_block(self, table: Array, wanted: Array) -> Prediction:
        size = len(self.mixtures.batch.means)
        return self.mixtures.predict_block(table[:, :size], wanted[:, :size], self._evidence(table))

    def probabilities(self, table: Array, wanted: dict[int, Array]) -> list[Array]:
        batch, weights, found = self.mixtures.batch, self._evidence(table), []
        batch.conditionals(self.mixtures.transform.forward(table[:, : len(batch.means)]), weights)
        bounds = [*batch.starts[self.mixtures.group_starts], weights.shape[1]]
        for category, rows in wanted.items():
            chances = self.chances[self.level_starts[category] : self.level_starts[category + 1]]
            groups = [weights[rows, a:b] @ chances[:, a:b].T for a, b in pairwise(bounds)]
            sums = np.stack(groups, axis=1)
            found.append(sums / sums.sum(axis=2, keepdims=True))
        return found

    def _evidence(self, table: Array) -> Array:
        """The log-likelihood of each row's levels, in each component."""
        return np.asarray(_indicators(table, self.level_starts) @ np.log(self.chances))


def _indicators(table: Array, starts: Array) -> csr_array:
    """For each row, a 1 at the row of `chances` of each level that it has."""
    codes = level_codes(table[:, 1 - len(starts) :])
    rows, categories = np.nonzero(codes >= 0)
    cells = rows, codes[rows, categories] + starts[categories]
    return csr_array((np.ones(len(rows)), cells), (len(table), starts[-1]))
