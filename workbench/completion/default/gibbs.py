"""Bayesian probabilistic matrix factorisation (BPMF) by Gibbs sampling, for ratings and the like.

The method follows Salakhutdinov and Mnih (ICML 2008). It estimates the posterior mean, in which
components that are too weak for any single fit still add up.

Each row's factor and offset have a normal prior with a learnt covariance. The prior's mean is a
learnt linear function of which entries the row has, which is implicit feedback. Columns are treated
alike. Each row and each column has its own noise precision.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from workbench.arrays import Array
from workbench.completion.default.als import Side, both_sides
from workbench.completion.default.variational import Variational
from workbench.completion.factorization import Fit, balancing
from workbench.completion.kernels.gibbs import draw_rows
from workbench.core.driver import Control
from workbench.linalg.lowrank import pad
from workbench.operators.sampling import Sampling

# The pattern of observed entries is described by up to this many singular vectors, with at least
# this many rows (or columns) for each. They are found by this many power iterations.
_FEATURES, _ROWS_PER_FEATURE, _POWER_STEPS = 32, 10, 3
# The noise of a row or column has a prior that is worth this many entries.
_NOISE_PRIOR = 20.0
# With the offsets' column, this many components fill whole tiles of the kernel.
_WORKING_RANK = 23
# An added component starts as one of the pattern's singular vectors plus noise, each with this
# standard deviation in standardised units. The chain would be slow to grow a smaller one.
_INITIAL_STD = 0.25
# Each draw leans away from the last by this correlation (over-relaxation; Adler, Physical Review D,
# 1981). The posterior is the same, and the chain crosses it sooner.
_RELAXATION = -0.75
_LEAST_NOISE = 0.02  # with less, float32 would lose the prior


@dataclass
class _ChainSide:
    """The chain's state for the rows, or for the columns."""

    entries: tuple[Array, Array, Array]
    features: Array  # orthonormal
    offset_loadings: Array
    draws: Array  # of the factor and, in one more column, of the offsets
    precisions: Array  # an entry's is its row's times its column's
    prior_precisions: Array  # their prior means, up to a common factor
    average: Array  # of the conditional means, which are less noisy than the draws


def pattern_features(rows: Side, column_count: int, rng: np.random.Generator) -> list[Array]:
    """For rows and for columns: a basis of 1, the log count and the pattern's singular vectors."""
    starts, columns, _ = rows.entries
    counts = np.diff(starts), np.bincount(columns, minlength=column_count)
    weights = np.repeat(np.maximum(counts[0], 1) ** -0.5, counts[0]) * counts[1][columns] ** -0.25
    shape = len(counts[0]), column_count
    pattern = scipy.sparse.csr_array((weights.astype(np.float32), columns, starts), shape=shape)
    right = rng.standard_normal((column_count, min(_FEATURES, *shape)), np.float32)
    for _ in range(_POWER_STEPS):
        left = np.linalg.qr(pattern @ right)[0]
        right = pattern.T @ left
    rotation = np.linalg.eigh(right.T @ right)[1][:, ::-1]
    vectors = left @ rotation, right @ rotation * np.maximum(counts[1], 1)[:, None] ** -0.25
    bases = []
    for count, vector in zip(counts, vectors, strict=True):
        kept = vector[:, : len(count) // _ROWS_PER_FEATURE]
        features = np.column_stack([np.ones(len(count)), np.log1p(count), kept])
        bases.append(np.linalg.qr(features)[0].astype(np.float32))
    return bases


class Gibbs:
    """A Markov chain that starts at a variational fit, on the same entries."""

    def __init__(self, start: Variational, control: Control) -> None:
        self._rng, self._threads, self._sweeps = control.rng, control.threads, 0
        kept, self._sides = start.active_rank, []
        features = pattern_features(start.rows, len(start.columns.factor), self._rng)
        both = zip((start.rows, start.columns), features, (0, start.mean), strict=True)
        for side, basis, mean in both:
            added = self._rng.standard_normal((len(basis), _WORKING_RANK - kept))
            vectors = basis[:, 2 : 2 + added.shape[1]]
            added[:, : vectors.shape[1]] += math.sqrt(len(basis)) * vectors
            parts = [side.factor[:, :kept], _INITIAL_STD * added, side.offsets + mean]
            draws = np.column_stack(parts).astype(np.float32)
            loadings = side.offset_loadings.astype(np.float32)
            precisions = 1 / (side.noise_ratios * start.noise)
            self._sides.append(
                _ChainSide(_in_float32(side), basis, loadings, draws, precisions, precisions, draws)
            )

    def take_entries(self, sampling: Sampling, b: Array) -> None:
        """Go on with other entries of the same table."""
        sides, self._sweeps = both_sides(sampling, b), self._sweeps // 2  # the average must adapt
        features = pattern_features(sides[0], sampling.input_shape[1], self._rng)
        for own, side, basis in zip(self._sides, sides, features, strict=True):
            own.entries, own.features = _in_float32(side), basis

    def sweep(self) -> float:
        """Draw both sides. Returns the root mean square residual of the draw."""
        self._sweeps += 1
        self._draw(*self._sides)
        return self._draw(*self._sides[::-1])

    def fit(self, rank: int | None = None) -> Fit:
        """The average so far, with its strongest components first."""
        left, right = (side.average.astype(float) for side in self._sides)
        _, to_left, to_right = balancing(left[:, :-1], right[:, :-1])
        factors = left[:, :-1] @ to_left[:, :rank], right[:, :-1] @ to_right[:, :rank]
        return Fit(*factors, left[:, -1], right[:, -1])

    def _draw(self, side: _ChainSide, other: _ChainSide) -> float:
        """Draw one side given the other, in coordinates where the prior's covariance is I."""
        root, means = self._draw_prior(side)
        gains = np.sqrt(other.precisions).astype(np.float32)
        design = (
            np.column_stack([other.draws[:, :-1], other.offset_loadings]) @ root * gains[:, None]
        )
        known = pad(design, keep_precision=True), other.draws[:, -1].copy(), gains
        draws = self._rng.standard_normal(means.shape, np.float32)
        own = means, draws, side.precisions.astype(np.float32), side.offset_loadings
        squares = draw_rows(side.entries, known, own, self._threads)
        means, noise, counts = means @ root.T, (draws - means) @ root.T, np.diff(side.entries[0])
        lean = _RELAXATION * (1 - 1 / self._sweeps)  # the start is no draw to lean away from
        side.draws = means + lean * (side.draws - means) + math.sqrt(1 - lean**2) * noise
        # Sweep k has a weight of about k², so the start is forgotten without a burn-in.
        side.average = side.average + 3 / (self._sweeps + 2) * (means - side.average)
        least = _LEAST_NOISE**2 * other.precisions.mean() * side.prior_precisions.mean()
        level = 1 / max(squares @ side.prior_precisions / counts.sum(), least)
        rates = _NOISE_PRIOR / (level * side.prior_precisions) + squares
        side.precisions = self._rng.chisquare(_NOISE_PRIOR + counts) / rates
        return math.sqrt(squares.sum() / other.precisions.mean() / counts.sum())

    def _draw_prior(self, side: _ChainSide) -> tuple[Array, Array]:
        """Draw the prior: a root R of its covariance (inverse Wishart), and its means times R⁻ᵀ."""
        (count, dimension), rng = side.draws.shape, self._rng
        coefficients = side.features.T @ side.draws
        residuals = side.draws - side.features @ coefficients
        scatter = np.linalg.cholesky(residuals.T @ residuals + np.eye(dimension))
        bartlett = np.tril(rng.standard_normal((dimension, dimension)), -1)
        bartlett += np.diag(np.sqrt(rng.chisquare(count + dimension - np.arange(dimension))))
        root = np.linalg.solve(bartlett, scatter.T).T
        whitened = np.linalg.solve(root, coefficients.T).T
        whitened += rng.standard_normal(whitened.shape)
        return root.astype(np.float32), side.features @ whitened.astype(np.float32)


def _in_float32(side: Side) -> tuple[Array, Array, Array]:
    return *side.entries[:2], side.entries[2].astype(np.float32)
