"""One pass over a tall matrix M for each iteration of robust PCA.

The pass takes blocks of rows that fit in the cache. For each it forms the low-rank part L, updates
the sparse part S and the next Z to be thresholded, and adds the block to Z's Gram matrix. The
multiplier Y is never stored: with threshold t, it is (Z − L)/t. NaN in M marks a missing entry.
"""

from typing import Any, NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.threads import part_count, share
from workbench.kernels.entrywise import clip
from workbench.kernels.gemm import PLAIN, gram_into, multiply_into

# Squared norms of M − L − S and of the change in S; then ‖M − L‖₁ and ‖S‖₁ over the observed entries.
_SUMS = 4
_BLOCK_ENTRIES = 50_000


class Update(NamedTuple):
    """The scalars of one pass. With `smoothing` it is ALM's update, and otherwise ADM's."""

    weight: float
    threshold: float
    next_threshold: float
    dual_step: float = 1.0  # 0 keeps the multiplier, as exact ADM's inner iterations do
    smoothing: float = 0.0
    momentum: float = 0.0
    over_relaxation: float = 0.0  # over-relaxation of ADM's step in Z


@kernel
def _adm_block(flat: tuple[Array, ...], u: Update) -> tuple[float, ...]:
    data, z, sparse, low = flat
    ratio, level = u.next_threshold / u.threshold, u.weight * u.next_threshold
    infeasibility = change = residual_l1 = sparse_l1 = 0.0
    for i in range(len(data)):
        observed = data[i] == data[i]
        residual = (data[i] if observed else 0.0) - low[i]
        violation = residual - sparse[i]
        target = residual + ratio * (z[i] - low[i] - (1 - u.dual_step) * violation)
        clipped = clip(target, level if observed else 0.0)
        infeasibility += violation**2
        change += (target - clipped - sparse[i]) ** 2
        residual_l1 += abs(residual) if observed else 0.0
        sparse_l1 += abs(target - clipped) if observed else 0.0
        sparse[i] = target - clipped
        z[i] = low[i] + clipped + u.over_relaxation * (low[i] + clipped - z[i])
    return infeasibility, change, residual_l1, sparse_l1


@kernel
def _alm_block(flat: tuple[Array, ...], u: Update) -> tuple[float, ...]:
    """The thesis's equations 4.5.10 and 4.5.11. Only the clipped term is masked.

    `low` is Z with its singular values thresholded at μ + σ. The X of 4.5.10 lies a fraction
    σ/(μ + σ) of the way from it to Z.
    """
    (data, z, sparse, low), mu, sigma = flat, u.threshold, u.smoothing
    kept, gain = sigma / (mu + sigma), 1 / (mu + sigma)
    infeasibility = change = residual_l1 = sparse_l1 = 0.0
    for i in range(len(data)):
        observed = data[i] == data[i]
        entry, bound = (data[i], u.weight) if observed else (0.0, 0.0)
        x = low[i] + kept * (z[i] - low[i])
        b = z[i] - 2 * x + entry
        gradient = clip(b * gain, bound)
        y = b - mu * gradient
        infeasibility += (x + y - entry) ** 2
        change += (y - sparse[i]) ** 2
        residual_l1 += abs(entry - low[i]) if observed else 0.0
        sparse_l1 += abs(y) if observed else 0.0
        extrapolated = y + u.momentum * (y - sparse[i])
        gradient = clip(extrapolated * (1 / sigma), bound) if u.momentum else gradient
        sparse[i], z[i] = y, u.next_threshold * gradient - extrapolated + entry
    return infeasibility, change, residual_l1, sparse_l1


@kernel
def _sweep_part(
    sums: Array,
    grams: Array,
    tall: tuple[Array, ...],
    thin: tuple[Array, ...],
    u: Update,
    smoothing: float | None,
    part: int,
) -> None:
    """`smoothing` is an argument of its own, since ALM's update is not compiled for None."""
    (data, z, sparse, left), (shrunk_right, right_transposed) = tall, thin
    (first, last), n = share(len(z), part, len(sums)), z.shape[1]
    height = max(n, _BLOCK_ENTRIES // n)
    lows, block_gram = np.empty((min(height, last - first), n)), np.empty((n, n))
    for start in range(first, last, height):
        stop = min(start + height, last)
        low, block, scores = lows[: stop - start], z[start:stop], left[start:stop]
        multiply_into(scores, block, shrunk_right, PLAIN, PLAIN)
        multiply_into(low, scores, right_transposed, PLAIN, PLAIN)
        flat = data[start:stop].ravel(), block.ravel(), sparse[start:stop].ravel(), low.ravel()
        added = _adm_block(flat, u) if smoothing is None else _alm_block(flat, u)
        for k in range(_SUMS):
            sums[part, k] += added[k]
        gram_into(block_gram, block, PLAIN)
        for i in range(n):
            for j in range(n):
                grams[part, i, j] += block_gram[i, j]


@kernel
def _sweep_parts(arguments: tuple[Any, ...]) -> None:
    parallel_for(_sweep_part, arguments, len(arguments[0]))


def sweep(
    tall: tuple[Array, ...], thin: tuple[Array, ...], u: Update, threads: int
) -> tuple[Array, Array]:
    """Update Z, S and L's left factor in place. Returns the sums, and Z's Gram matrix.

    `tall` is (M, Z, S, left). `thin` is (V diag(1 − t/σ), Vᵀ), so that L = Z V diag(1 − t/σ) Vᵀ.
    """
    m, n = tall[0].shape
    parts = min(part_count(m * n * 8, threads), max(2, m // n))
    sums, grams = np.zeros((parts, _SUMS)), np.zeros((parts, n, n))
    _sweep_parts((sums, grams, tall, thin, u, u.smoothing or None))
    return sums.sum(axis=0), grams.sum(axis=0)
