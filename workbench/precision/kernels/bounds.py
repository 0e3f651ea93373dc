"""Kernels for the graphical lasso's screening, its primal and dual bounds, and its likelihood."""

import numpy as np

from workbench.arrays import Array, Indices
from workbench.jit.decorator import kernel
from workbench.kernels.entrywise import clip
from workbench.kernels.gemm import cholesky_solve

# A matrix and its transpose are read together in tiles of this side, which stay in the cache.
_TILE = 32
# On the scale of correlations a weight this large forbids an edge, and is still safe to square.
_LARGEST_WEIGHT = 1e100


@kernel
def find_asymmetry(matrix: Array, slack: float) -> tuple[int, int]:
    """A place where the matrix and its transpose differ by over `slack` in correlation, or (0, 0)."""
    n, stds = len(matrix), np.empty(len(matrix))
    for j in range(n):
        stds[j] = np.sqrt(matrix[j, j]) if matrix[j, j] > 0 else 1.0
    for top in range(0, n, _TILE):
        for j in range(top, n):
            for i in range(np.uintp(top), np.uintp(min(top + _TILE, j))):
                if abs(matrix[i, j] - matrix[j, i]) > slack * stds[i] * stds[j]:
                    return int(np.intp(i)), j
    return 0, 0


@kernel
def label_components(covariance: Array, weights: Array, labels: Indices) -> None:
    """Merge the labels of variables that |S| > weight links. One row of `weights` may serve all."""
    n = len(labels)
    for i in range(n):
        row, bounds, own, links = covariance[i], weights[i % len(weights)], labels[i], 0
        for j in range(n):
            links += (abs(row[j]) > bounds[j]) & (labels[j] != own)
        for j in range(n if links else 0):
            other = labels[j]
            if other != own and abs(row[j]) > bounds[j]:
                for k in range(n):
                    labels[k] = own if labels[k] == other else labels[k]


@kernel
def scaled_block(
    covariance: Array, weights: Array, scales: Array, chosen: Indices, block: Array, bounds: Array
) -> None:
    """Fill `block` and `bounds` with the chosen variables' correlations, and their weights."""
    n = len(chosen)
    for top in range(0, n, _TILE):
        for left in range(0, top + 1, _TILE):
            for a in range(top, min(top + _TILE, n)):
                i = chosen[a]
                own = weights[i % len(weights)]
                for b in range(left, min(left + _TILE, a)):
                    j = np.uintp(chosen[b])
                    scale = scales[i] * scales[j]
                    value = (covariance[i, j] + covariance[j, i]) / 2 * scale
                    bound = min(own[j] * scale, _LARGEST_WEIGHT)
                    block[a, b] = block[b, a] = value
                    bounds[a, b] = bounds[b, a] = bound
                block[a, a], bounds[a, a] = 1.0, 0.0


@kernel
def place_block(block: Array, stds: Array, chosen: Indices, x: Array) -> None:
    """Copy a block's precision matrix into the whole one, in the user's units."""
    for a, i in enumerate(chosen):
        for b, j in enumerate(chosen):
            if block[a, b] != 0:
                x[i, j] = block[a, b] / (stds[i] * stds[j])


@kernel
def _log_det(matrix: Array, vector: Array) -> float:
    """As `cholesky_solve`, but it returns the log-determinant, or −∞."""
    if not cholesky_solve(matrix, vector):
        return -np.inf
    total = 0.0
    for i in range(len(matrix)):
        total += 2 * np.log(matrix[i, i])
    return total if np.isfinite(total) else -np.inf


@kernel
def move_within_weights(w: Array, covariance: Array, weights: Array, margin: float) -> bool:
    """Give W a unit diagonal, and move it straight towards S until it is within the weights.

    Returns whether its least eigenvalue is then over `margin`.
    """
    n, share, work = len(w), 1.0, np.empty(w.shape)
    for j in range(n):
        for k in range(j):
            if share * abs(w[j, k] - covariance[j, k]) > weights[j, k]:
                share = weights[j, k] / abs(w[j, k] - covariance[j, k])
    for j in range(n):
        for k in range(n):
            w[j, k] = work[j, k] = covariance[j, k] + share * (w[j, k] - covariance[j, k])
        w[j, j], work[j, j] = 1.0, 1 - margin
    return _log_det(work, np.zeros(n)) > -np.inf


@kernel
def primal_bound(betas: Array, covariance: Array, weights: Array, x: Array) -> float:
    """Fill a zero X from the sweep's regressions, and return its objective.

    A pair that only one of its two regressions uses is not yet an edge.
    """
    n, linear = len(x), 0.0
    for j in range(n):
        x[j, j] = betas[j, j]
        linear += x[j, j] * covariance[j, j]
        for k in range(j):
            if betas[j, k] != 0 and betas[k, j] != 0:
                value = -(betas[j, k] * betas[j, j] + betas[k, j] * betas[k, k]) / 2
                x[j, k] = x[k, j] = value
                linear += 2 * (value * covariance[j, k] + abs(value) * weights[j, k])
    return linear - _log_det(x.copy(), np.zeros(n))


@kernel
def dual_bound(w: Array, betas: Array, covariance: Array, weights: Array, snaps: bool) -> float:
    """The dual objective log det W + n, with W projected onto the box |W − S| ≤ weights.

    If it `snaps`, an edge's entry goes to its bound. The slack that inexact sweeps leave there would
    otherwise loosen the lower bound to first order.
    """
    n, work = len(w), np.empty(covariance.shape)
    for j in range(n):
        for k in range(n):
            offset, bound = clip(w[j, k] - covariance[j, k], weights[j, k]), weights[j, k]
            is_edge = snaps & (betas[j, k] * offset < 0)
            work[j, k] = covariance[j, k] + (np.copysign(bound, offset) if is_edge else offset)
    return _log_det(work, np.zeros(n)) + n  # it reads one triangle


@kernel
def marginal_corrections(x: Array, is_missing: Array, products: Array, out: Array) -> None:
    """What marginalising each row's missing variables M adds to zᵀXz − log det X, with z zero on M.

    `products` holds each row's Xz. The amount is log det X_MM − (Xz)_Mᵀ X_MM⁻¹ (Xz)_M.
    """
    missing = np.empty(len(x), np.intp)
    for row in range(len(is_missing)):
        count = 0
        for j in range(len(x)):
            missing[count] = j
            count += is_missing[row, j]
        out[row] = 0.0
        if count:
            system, solution = np.empty((count, count)), np.empty(count)
            for a in range(count):
                solution[a] = products[row, missing[a]]
                for b in range(count):
                    system[a, b] = x[missing[a], missing[b]]
            out[row] = _log_det(system, solution)
            for a in range(count):
                out[row] -= solution[a] * products[row, missing[a]]
