"""A forest of extremely randomised trees for each column (Geurts, Ernst and Wehenkel, 2006).

As in missForest (Stekhoven and Bühlmann, 2012), a column is predicted from the completed rest of its
row. Here a linear model completes the rest, with that column hidden. So no feature has seen its own
target, the rows that a forest learns from are like those that it fills, and one pass is enough.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.imputation.imputers.base import Prediction, in_blocks, level_codes
from workbench.imputation.imputers.level_scores import MOST_INDICATORS, looked_up
from workbench.imputation.imputers.linear import LinearModel
from workbench.imputation.kernels.trees import LANES, PLACES, add_leaves, grow
from workbench.preprocessing.moments import column_moments, z_scores

_SMALLEST_SPLIT = 4
# Random numbers for each level of a category without indicators, by which trees tell its levels apart.
_TAGS = 4
_CELLS_AT_ONCE = 65_536  # many, so that a tree serves many rows while it is in the cache


@dataclass(frozen=True)
class Forest:
    """Trees as `kernels/trees.py` lays them out."""

    roots: Array
    nodes: Array
    cuts: Array
    targets: Array  # a row for each tree, in that tree's order

    @classmethod
    def fit(
        cls, features: Array, targets: Array, n_levels: int, shape: tuple[int, int], draws: Array
    ) -> "Forest":
        """`shape` counts the trees and the rows of each, which are a run of the shuffled rows given.

        Targets are codes of `n_levels` levels, or numbers if that is 0.
        """
        n_trees, n_rows = shape[0], min(shape[1], len(targets))
        starts = np.arange(n_trees, dtype=np.uint32) * (len(targets) // n_trees + 1)
        orders: Array = (starts[:, None] + np.arange(n_rows, dtype=np.uint32)) % np.uint32(
            len(targets)
        )
        roots, nodes = np.empty(n_trees, np.int32), np.empty((orders.size, 4), np.int32)
        cuts, targets = np.empty(orders.size, np.float32), targets.astype(np.float32)
        work = (
            np.zeros(n_levels, np.float32),
            np.empty(n_levels + 1, np.intp),
            np.zeros((n_levels, LANES), np.float32),
            np.empty((3, LANES), np.float32),
        )
        count = grow(features, targets, draws, _SMALLEST_SPLIT, orders, (roots, nodes, cuts), work)
        return cls(roots, nodes[:count].copy(), cuts[:count].copy(), targets[orders])

    def distributions(self, features: Array, n_levels: int) -> Array:
        """For each row, in its leaves: the levels' shares, or two moments."""
        out = np.zeros((len(features), n_levels or 2))
        trees = self.roots, self.nodes, self.cuts
        add_leaves(features, trees, self.targets, n_levels > 0, out)
        return out / len(self.roots)


class ForestPlan(NamedTuple):
    """Which columns get a forest, and how large it is."""

    columns: Array
    trees: int
    rows_of_a_tree: int
    rows_of_a_forest: int


@dataclass(frozen=True)
class Forests:
    """A base imputer and classifier that predicts by its leaves, and by its linear model."""

    linear: LinearModel
    tags: list[Array]  # for each category, a row for each level
    centre: Array  # of the numbers, which are standardised as targets
    scale: Array
    columns: Array
    forests: list[Forest]  # one for each of the columns

    @classmethod
    def fit(
        cls, table: Array, linear: LinearModel, plan: ForestPlan, rng: np.random.Generator
    ) -> "Forests":
        n_numeric, level_counts = linear.embedding.n_numeric, list(map(len, linear.frequencies))
        tags = [rng.normal(size=(n, _TAGS * (n > MOST_INDICATORS))) for n in level_counts]
        centre, scale = column_moments(table[:, :n_numeric])
        fitted = cls(linear, tags, centre, scale, plan.columns, [])
        table = table[rng.permutation(len(table))]
        targets = np.hstack([z_scores(table[:, :n_numeric], centre, scale), table[:, n_numeric:]])
        embedded = fitted._embedded(table)
        draws = 1 - rng.random((2, PLACES + embedded.shape[1] + LANES), np.float32)
        shape = plan.trees, plan.rows_of_a_tree
        for column in plan.columns:
            rows = np.flatnonzero(~np.isnan(table[:, column]))[: plan.rows_of_a_forest]
            n_levels = level_counts[column - n_numeric] if column >= n_numeric else 0
            features = fitted._features(embedded[rows], column)
            fitted.forests.append(
                Forest.fit(features, targets[rows, column], n_levels, shape, draws)
            )
        return fitted

    def predict(self, table: Array, wanted: Array) -> Prediction:
        own = in_blocks(self._predict_block, table, wanted, _CELLS_AT_ONCE)
        return Prediction(
            *map(np.hstack, zip(own, self.linear.predict(table, wanted), strict=True))
        )

    def _predict_block(self, table: Array, wanted: Array) -> Prediction:
        embedded, (rows, columns) = self._embedded(table), np.nonzero(wanted)
        moments = np.empty((len(rows), 2))
        for column in np.flatnonzero(wanted.any(axis=0)).tolist():
            cells = columns == column
            moments[cells] = self._distributions(embedded[rows[cells]], column, 0)
        means, squares, scale = moments[:, :1], moments[:, 1:], self.scale[columns, None]
        variances = scale**2 * np.maximum(squares - means**2, 0)
        return Prediction(self.centre[columns, None] + scale * means, variances)

    def probabilities(self, table: Array, wanted: dict[int, Array]) -> list[Array]:
        embedded, size, found = self._embedded(table), len(self.linear.embedding.noise), []
        for k, rows in wanted.items():
            own = self._distributions(embedded[rows], len(self.centre) + k, len(self.tags[k]))
            found.append(
                np.hstack([own[:, None], self.linear.posteriors(embedded[rows, :size], k)])
            )
        return found

    def _distributions(self, embedded: Array, column: int, n_levels: int) -> Array:
        forest = self.forests[self.columns.tolist().index(column)]
        return forest.distributions(self._features(embedded, column), n_levels)

    def _embedded(self, table: Array) -> Array:
        """The linear model's embedding, and then the tags."""
        codes = level_codes(table[:, len(self.centre) :]).T
        tags = [looked_up(*pair, 0) for pair in zip(self.tags, codes, strict=True)]
        return np.hstack([self.linear.embedding.forward(table), *tags])

    def _features(self, embedded: Array, column: int) -> Array:
        """The rows, with the linear model's predictions for `column` and for their missing values."""
        gaussian, (n_rows, width) = self.linear.gaussians[0], embedded.shape
        size, category = len(gaussian.mean), column - len(self.centre)
        hidden = embedded[:, :size].copy()
        hidden[:, self.linear.embedding.block(column)] = np.nan
        features = np.zeros((n_rows, -(-width // LANES) * LANES), np.float32)
        features[:, :size], features[:, size:width] = gaussian.offsets(hidden), embedded[:, size:]
        if category >= 0:
            first = size + sum(tags.shape[1] for tags in self.tags[:category])
            features[:, first : first + self.tags[category].shape[1]] = 0
        return features
