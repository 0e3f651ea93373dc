"""Which items a user is likely to rate: a linear autoencoder (EASE) of low rank.

X has a positive gain for each rating, and zeros elsewhere. Each column is regressed on the others::

    minimise  ‖X − XB‖² + ridge ‖B‖²  subject to  diag B = 0

With XᵀX = V diag(e) Vᵀ, let H = V diag(e / (e + ridge)) Vᵀ. Off its diagonal, the solution is
B[i, j] = H[i, j] / (1 − H[j, j]). So one eigendecomposition serves every ridge, and B is never formed.

H. Steck, "Embarrassingly shallow autoencoders for sparse data", The Web Conference, 2019.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.linalg
import scipy.sparse

from workbench.arrays import Array
from workbench.checks.memory import require_memory

# The ridge damps the later components so much that more of them change few lists.
_RANK = 128
_POWER_STEPS = 2  # on the training ratings, and as many again on all of them
# The ridges that may be tried, as multiples of the tenth eigenvalue. The first few eigenvalues stand
# for popularity, and would make a poor unit.
_RIDGES, _UNIT_EIGENVALUE = 3.0 ** np.arange(-3, 3), 10
_HELD_OUT_SHARE = 0.15
# The ridge is chosen on so many users, or on fewer if their scores would have too many cells.
_MOST_JUDGES, _FEWEST_JUDGES, _MOST_JUDGED_CELLS = 3000, 300, 30_000_000
# Lists are judged to this depth, which is less noisy than the top ten.
_DEPTH = 50
# The best ridge must beat random lists by so many standard deviations.
_SIGNIFICANCE = 3.0
# Scores are formed for this many cells at a time.
_BLOCK_CELLS = 500_000


@dataclass(frozen=True)
class Affinity:
    """B, as ``(basis @ basis.T) * scales``. A basis without columns rates all items alike."""

    basis: Array
    scales: Array

    @classmethod
    def of(cls, eigenvalues: Array, eigenvectors: Array, ridge: float) -> "Affinity":
        basis = eigenvectors * np.sqrt(eigenvalues / (eigenvalues + ridge))
        return cls(basis, 1 / (1 - np.einsum("ij,ij->i", basis, basis)))

    def scores(self, gains: scipy.sparse.csr_array) -> Array:
        """A row of scores for each row of gains. Those of the rated items mean nothing."""
        if not self.basis.shape[1]:
            return np.ones(gains.shape)
        scores: Array = (gains @ self.basis) @ self.basis.T
        scores *= self.scales
        return scores


def fit_affinity(gains: scipy.sparse.csr_array, rng: np.random.Generator) -> Affinity:
    """Choose the ridge by how high it ranks held-out ratings, and then fit to all of them."""
    m, n = gains.shape
    require_memory(32 * min(m, n, _RANK) * (m + n), f"the ranking of {n} items for {m} users")
    gains, is_held = gains.astype(np.float32), rng.random(gains.nnz) < _HELD_OUT_SHARE
    seen, held = _part(gains, ~is_held), _part(gains, is_held)
    eigenvalues, eigenvectors = spectrum(seen, rng)
    ridge = _chosen_ridge(seen, held, eigenvalues, eigenvectors, rng)
    if ridge is None:
        return Affinity(np.empty((n, 0)), np.ones(n))
    return Affinity.of(*spectrum(gains, rng, eigenvectors), ridge)


def spectrum(
    gains: scipy.sparse.csr_array, rng: np.random.Generator, start: Array | None = None
) -> tuple[Array, Array]:
    """The leading eigenvalues and eigenvectors of XᵀX, by subspace iteration in X's precision.

    If some are left out, the last is subtracted from all. The weights of the components then fall
    smoothly to zero, and the cut costs no accuracy.
    """
    rank = min(*gains.shape, _RANK)
    is_whole = rank == min(gains.shape)

    def independent(left: Array) -> Array:
        return scipy.linalg.lu(gains.T @ left.astype(gains.dtype), permute_l=True)[0]

    if start is None or is_whole:
        start = independent(rng.standard_normal((gains.shape[0], rank)))
    for _ in range(0 if is_whole else _POWER_STEPS):
        start = independent(gains @ start.astype(gains.dtype))
    basis = start.astype(float)
    projected = gains @ basis
    eigenvalues, rotation = scipy.linalg.eigh(projected.T @ projected, basis.T @ basis)
    eigenvalues = np.maximum(eigenvalues - (0 if is_whole else eigenvalues[0]), 0)
    return eigenvalues[::-1], basis @ rotation[:, ::-1]


def blocks(rows: Array, width: int) -> Iterator[Array]:
    """The rows, in as many parts as keep each one's scores small."""
    size = max(1, _BLOCK_CELLS // width)
    return (rows[start : start + size] for start in range(0, len(rows), size))


def best_columns(scores: Array, count: int) -> Array:
    """The positions of each row's largest scores, best first."""
    count = min(count, scores.shape[1])
    best = np.sort(np.argpartition(scores, -count, axis=1)[:, -count:], axis=1)
    order = np.argsort(-np.take_along_axis(scores, best, axis=1), axis=1, kind="stable")
    return np.take_along_axis(best, order, axis=1)


def _chosen_ridge(
    seen: scipy.sparse.csr_array,
    held: scipy.sparse.csr_array,
    eigenvalues: Array,
    eigenvectors: Array,
    rng: np.random.Generator,
) -> float | None:
    """The ridge of best normalised discounted cumulative gain (NDCG). None, if chance is as good."""
    n = seen.shape[1]
    judges = np.flatnonzero((np.diff(seen.indptr) > 0) & (np.diff(held.indptr) > 0))
    if not len(judges):
        return None
    count = int(np.clip(_MOST_JUDGED_CELLS // n, _FEWEST_JUDGES, _MOST_JUDGES))
    parts = [(seen[rows], held[rows]) for rows in blocks(rng.permutation(judges)[:count], n)]
    # The unit is at least 1, the square of a typical gain, for data of a lower rank.
    ridges = _RIDGES * max(1.0, eigenvalues[:_UNIT_EIGENVALUE][-1])

    @cache
    def totals(index: int) -> Array:
        model = Affinity.of(eigenvalues, eigenvectors, ridges[index])
        model = Affinity(model.basis.astype(np.float32), model.scales.astype(np.float32))
        return np.sum([_lead(model, *part) for part in parts], axis=0)

    best = _peak(lambda index: totals(index)[0], len(_RIDGES))
    lead, variance = totals(best)
    if lead <= _SIGNIFICANCE * np.sqrt(variance):
        return None
    if best in (0, len(_RIDGES) - 1):
        return float(ridges[best])
    # The top of the parabola through the best and its neighbours, which may be all but tied with it.
    before, after = lead - totals(best - 1)[0], lead - totals(best + 1)[0]
    shift = (before - after) / (2 * (before + after) or 1)
    return float(ridges[best] * (_RIDGES[1] / _RIDGES[0]) ** shift)


def _peak(height: Callable[[int], float], count: int) -> int:
    """The index of a local maximum, by climbing from the middle."""
    best = count // 2
    for step in (-1, 1):
        while 0 <= best + step < count and height(best + step) > height(best):
            best += step
    return best


def _lead(model: Affinity, seen: scipy.sparse.csr_array, held: scipy.sparse.csr_array) -> Array:
    """The lists' total NDCG above that of random lists, and the variance of the latter."""
    scores = model.scores(seen)
    scores[seen.nonzero()] = -np.inf
    best = best_columns(scores, _DEPTH)
    unseen, wanted = seen.shape[1] - np.diff(seen.indptr), np.diff(held.indptr)
    places, chance = np.arange(best.shape[1]), wanted / unseen
    discounts = (places < unseen[:, None]) / np.log2(places + 2)
    discounts /= np.sum(discounts * (places < wanted[:, None]), axis=1, keepdims=True)
    hits = np.take_along_axis(held.toarray(), best, axis=1) > 0
    # A random list draws its items without replacement.
    spread = unseen * np.sum(discounts**2, axis=1) - discounts.sum(axis=1) ** 2
    variances = chance * (1 - chance) * np.maximum(spread, 0) / np.maximum(unseen - 1, 1)
    return np.array([np.sum(discounts * (hits - chance[:, None])), variances.sum()])


def _part(gains: scipy.sparse.csr_array, kept: Array) -> scipy.sparse.csr_array:
    part = gains.copy()
    part.data[~kept] = 0
    part.eliminate_zeros()
    return part
