"""Gaussian mixtures of the rows, fitted to incomplete data by EM (Ghahramani and Jordan, 1994).

A row has the density Σₖ πₖ N(μₖ, Σₖ), and a missing value is predicted by its conditional mean. One
mixture depends much on its start, so several of different sizes are fitted at once and averaged.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.imputation.imputers.base import Prediction, in_blocks
from workbench.imputation.imputers.transforms import ColumnTransform
from workbench.imputation.kernels.gaussian_mixture import (
    PIVOTS_AT_ONCE,
    expectation,
    invert_lanes,
)
from workbench.jit.simd import WIDTH

ITERATIONS = 10  # later ones fit the observed values better, and the missing ones no better
_RESUMED = 2  # further iterations, which take in the cells that were held out
_LEAST_VARIANCE = 1e-5  # keeps a covariance definite when one column is the sum of others
# Single Gaussians are shrunk towards independence by a prior worth so many rows for each column.
_RIDGES = np.array([1e-3, 0.01, 0.05, 0.15, 0.4, 1, 2.5, 6])
_COARSE = (2, 2, 4, 4, 4, 8)  # components in each of the small mixtures
_FINEST = 96  # components in the largest mixture
# Vector operations that one iteration may take, about a tenth of a second's worth, and the share
# of those from which a fit is costly.
_BUDGET, _COSTLY = 8e7, 0.2
# Rows are sampled to fit the budget. Mixtures are made smaller before the sample falls under the second.
_MOST_ROWS, _ROWS_FOR_MIXTURES, _MOST_COLUMNS = 20_000, 1000, 500
_NO_ROOM = np.empty((0, 0, 0))


@dataclass(frozen=True)
class MixtureBatch:
    """Several mixtures. The last axis counts components, and `starts` divides them into mixtures.

    A component's constant is log π + ½ log det(precision).
    """

    means: Array
    precisions: Array
    constants: Array
    starts: Array

    @classmethod
    def of(cls, means: Array, covariances: Array, shares: Array, starts: Array) -> "MixtureBatch":
        """Only the covariances' lower triangles are read. The `shares` π need not sum to 1."""
        size, lanes = means.shape
        lower, log_determinants = covariances.copy(), np.empty(lanes)
        scratch = np.empty((size + 1, PIVOTS_AT_ONCE * WIDTH))
        invert_lanes(lower.reshape(-1, lanes), size, log_determinants, scratch)
        precisions = np.where(np.tri(size, dtype=bool)[..., None], lower, lower.swapaxes(0, 1))
        return cls(means.copy(), precisions.copy(), np.log(shares) - log_determinants / 2, starts)

    @property
    def arrays(self) -> tuple[Array, ...]:
        return self.means, self.precisions, self.constants, self.starts

    def moments(self, scores: Array, weights: Array | None = None) -> tuple[Array, ...]:
        """The E step: each component's expected count, and two moments about its mean.

        `weights` may hold the log-likelihoods of the rest of each row, and gets the responsibilities.
        """
        moments = [np.zeros(each.shape) for each in (self.constants, self.means, self.precisions)]
        self._expect(scores, weights, tuple(moments), _NO_ROOM)
        return tuple(moments)

    def conditionals(self, scores: Array, weights: Array | None = None) -> Array:
        """Each component's responsibility, conditional mean and variance, at each missing value."""
        cells = np.empty((np.isnan(scores).sum(), 3, len(self.constants)))
        self._expect(scores, weights, (np.empty(0), np.empty((0, 0)), _NO_ROOM), cells)
        return cells.swapaxes(0, 1)

    def _expect(
        self, scores: Array, weights: Array | None, moments: tuple[Array, ...], cells: Array
    ) -> None:
        if weights is None:
            weights = np.empty((0, len(self.constants)))
        expectation(np.ascontiguousarray(scores), self.arrays, weights, moments, cells)


def maximisation(
    batch: MixtureBatch, moments: tuple[Array, ...], n_rows: int
) -> tuple[MixtureBatch, Array]:
    """The M step: the mixtures and their covariances, from the moments of the E step.

    A prior shrinks each covariance towards its mixture's pooled covariance. The single Gaussians, which
    come first, are shrunk towards the identity.
    """
    (counts, sums, scatter), size, sizes = moments, len(batch.means), np.diff(batch.starts)
    shifts, identity = sums / np.maximum(counts, 1e-3), np.eye(size)[..., None]
    scatter = scatter - shifts[:, None] * sums
    prior = np.repeat(np.add.reduceat(scatter, batch.starts[:-1], axis=2) / n_rows, sizes, axis=2)
    prior_rows, singles = np.full(len(counts), 2 + size / 2), slice(np.sum(sizes == 1))
    prior[..., singles], prior_rows[singles] = identity, size * _RIDGES[singles]
    covariances = (scatter + prior_rows * prior) / (counts + prior_rows)
    covariances += _LEAST_VARIANCE * identity
    return MixtureBatch.of(batch.means + shifts, covariances, counts + 1, batch.starts), covariances


def expectation_maximisation(
    scores: Array, batch: MixtureBatch, iterations: int = ITERATIONS
) -> tuple[MixtureBatch, Array]:
    for _ in range(iterations):
        batch, covariances = maximisation(batch, batch.moments(scores), len(scores))
    return batch, covariances


def single_gaussians(scores: Array) -> tuple[MixtureBatch, Array]:
    """One for each ridge, and their covariances."""
    size = scores.shape[1]
    means, identities = np.zeros((size, WIDTH)), np.repeat(np.eye(size)[..., None], WIDTH, 2)
    start = MixtureBatch.of(means, identities, np.ones(WIDTH), np.arange(WIDTH + 1))
    return expectation_maximisation(scores, start)


class MixturePlan(NamedTuple):
    """What the budget allows: how many rows to fit, and the sizes of the mixtures in each group."""

    rows: int
    groups: list[tuple[int, ...]]
    is_costly: bool = False  # the final fit then resumes a fold's, and does not start anew

    def sample(self, table: Array, rng: np.random.Generator) -> Array:
        return table[np.sort(rng.choice(len(table), self.rows, replace=False))]


def plan_mixtures(table: Array) -> MixturePlan | None:
    """None where even single Gaussians would take too long."""
    (n_rows, n_columns), n_missing = table.shape, np.isnan(table).sum(axis=1).astype(float)
    row_cost = 1.5 * n_columns**2 + float(np.mean(n_missing**3)) / 2
    affordable = _BUDGET / max(row_cost, 1)  # rows, if the components fit in one register
    if n_columns > _MOST_COLUMNS or affordable < min(n_rows, 3 * n_columns):
        return None
    fine = min(_FINEST // 2, WIDTH * max(1, round(math.sqrt(n_rows) / 16)))
    richest: list[tuple[int, ...]] = [_COARSE, (fine, 2 * fine)]
    for groups in (richest, [_COARSE, (WIDTH, 2 * WIDTH)], richest[:1], richest[:0]):
        most = int(affordable / max(1, sum(map(sum, groups)) / WIDTH))
        rows = min(n_rows, _MOST_ROWS, most)
        # Components can be told apart only with more rows than columns.
        if not groups or (rows >= min(n_rows, _ROWS_FOR_MIXTURES) and n_rows > 2 * n_columns):
            break
    return MixturePlan(rows, groups, is_costly=rows > _COSTLY * most)


@dataclass(frozen=True)
class GaussianMixtures:
    """A base imputer with several predictors. Each is the average of a group of mixtures."""

    transform: ColumnTransform
    batch: MixtureBatch
    group_starts: Array  # the first mixture of each group

    @classmethod
    def fit(
        cls, table: Array, transform: ColumnTransform, plan: MixturePlan, rng: np.random.Generator
    ) -> "GaussianMixtures":
        """First a single Gaussian for each ridge, grouped in pairs, and then the plan's mixtures."""
        scores = transform.forward(plan.sample(table, rng))
        (batch, covariances), starts = single_gaussians(scores), np.arange(0, WIDTH, 2)
        if plan.groups:
            sizes = np.concatenate(plan.groups)
            start = around_rows(
                scores[random_rows(len(scores), sizes, rng)], batch, covariances, sizes
            )
            mixtures, _ = expectation_maximisation(scores, start)
            batch = _concatenate(batch, mixtures)
            starts = np.append(starts, np.cumsum([WIDTH, *map(len, plan.groups[:-1])]))
        return cls(transform, batch, starts)

    def resumed(
        self, table: Array, rng: np.random.Generator, plan: MixturePlan
    ) -> "GaussianMixtures":
        """After a few more iterations, on a table that has further entries."""
        scores = self.transform.forward(plan.sample(table, rng))
        return replace(self, batch=expectation_maximisation(scores, self.batch, _RESUMED)[0])

    def predict(self, table: Array, wanted: Array) -> Prediction:
        return in_blocks(self.predict_block, table, wanted)

    def predict_block(
        self, table: Array, wanted: Array, evidence: Array | None = None
    ) -> Prediction:
        """`evidence` is the log-likelihood of the rest of each row, in each component."""
        cells = self.batch.conditionals(self.transform.forward(table), evidence)
        weights, *normals = cells[:, wanted[np.isnan(table)]]
        means, variances = self.transform.backward(Prediction(*normals), np.nonzero(wanted)[1])
        firsts = self.batch.starts[self.group_starts]
        totals = np.add.reduceat(weights, firsts, axis=1)
        # Moments about the first component's mean, so that a large offset costs no digits.
        offsets = means - means[:, :1]
        mean = np.add.reduceat(weights * offsets, firsts, axis=1) / totals
        square = np.add.reduceat(weights * (variances + offsets**2), firsts, axis=1) / totals
        return Prediction(means[:, :1] + mean, np.maximum(square - mean**2, 0))


def random_rows(n_rows: int, sizes: Array, rng: np.random.Generator) -> Array:
    """A row for each component of mixtures of these sizes."""
    return np.concatenate([rng.choice(n_rows, size, size > n_rows) for size in sizes])


def around_rows(
    rows: Array, singles: MixtureBatch, covariances: Array, sizes: Array
) -> MixtureBatch:
    """Each component starts at a row, which is filled in place, with the whole table's covariance."""
    lanes, mild_ridge = int(sizes.sum()), 2  # an index into _RIDGES
    rows[np.isnan(rows)] = singles.conditionals(rows)[1, :, mild_ridge]
    shared = np.repeat(covariances[..., [mild_ridge]], lanes, axis=2)
    return MixtureBatch.of(rows.T, shared, np.ones(lanes), np.append(0, np.cumsum(sizes)))


def _concatenate(first: MixtureBatch, second: MixtureBatch) -> MixtureBatch:
    second = replace(second, starts=second.starts[1:] + first.starts[-1])
    pairs = zip(first.arrays, second.arrays, strict=True)
    return MixtureBatch(*(np.concatenate(pair, axis=-1) for pair in pairs))
