"""The graphical lasso's sweep: Friedman, Hastie and Tibshirani's lasso for each row of W = X⁻¹."""

import numpy as np

from workbench.arrays import Array, Indices
from workbench.jit.borrowing import borrowed
from workbench.jit.decorator import kernel
from workbench.jit.simd import WIDTH, aligned_empty, load, padded, splat, store
from workbench.kernels.entrywise import clip
from workbench.precision.kernels.gram_cd import solve_on_gram, violation

# Rounding keeps a lasso from a smaller violation than this.
TIGHTEST_TOL = 1e-12
# Each lasso is solved until it has this fraction of the violation that it started with.
_REDUCTION = 0.1


def padded_copy(matrix: Array) -> Array:
    """W as a sweep takes it. Rows of an odd number of cache lines spread a column over the cache."""
    w = aligned_empty(len(matrix), padded(len(matrix)) | WIDTH)
    w[:, : len(w)], w[:, len(w) :] = matrix, 0
    return w


@kernel
def graphical_sweep(
    w: Array,
    betas: Array,
    covariance: Array,
    weights: Array,
    loosest: float,
    near: float,
    relaxation: float,
) -> float:
    """Update each row of a `padded_copy` of W, whose diagonal is 1.

    Row j of `betas` regresses variable j on the others, and its diagonal holds that of X. No lasso
    ends with more `violation` than `loosest`. A variable starts in a lasso's working set if W is
    within the fraction `near` of its bound. An entry of W that is no edge moves further than its
    lasso says by the fraction `relaxation`, as in successive over-relaxation.

    Returns the sum of the squares of W's changes, each times X's diagonal. That is infinite if the
    sweep was too inexact to keep W definite, and stopped.
    """
    width = w.shape[1]
    work = aligned_empty(4, width + WIDTH), aligned_empty(1, width * width)[0]
    indices = np.empty(width + WIDTH, np.uint32), np.empty(len(w), np.bool_)
    return _update_rows((w, betas, covariance, weights, *work, *indices), loosest, near, relaxation)


@kernel
def _update_rows(
    arrays: tuple[Array, ...], loosest: float, near: float, relaxation: float
) -> float:
    w, betas, covariance, weights, vectors, gram, chosen, is_chosen = borrowed(arrays)
    n, fitted, squares = len(w), vectors[3], 0.0
    for j in range(n):
        row, beta, target, bounds = w[j], betas[j], covariance[j], weights[j]
        for k in range(n):
            is_chosen[k] = (beta[k] != 0) | (abs(target[k] - row[k]) > (1 - near) * bounds[k])
        for attempt in range(100):
            is_chosen[j] = False
            count = _set_up_lasso(w, beta, target, bounds, is_chosen, chosen, vectors, gram)
            if attempt == 0:
                tol = _REDUCTION * violation(vectors, count) if count else loosest
                tol = max(TIGHTEST_TOL, min(tol, loosest))
            solve_on_gram(gram, vectors, count, tol)
            _fit_row(w, beta, chosen, vectors[0], count, fitted)
            fitted[j], violators = target[j], 0
            for k in range(n):
                distance = abs(target[k] - fitted[k])
                is_chosen[k] = (beta[k] != 0) | (distance > bounds[k])
                violators += (beta[k] == 0) & (distance > (1 + tol) * bounds[k])
            if violators == 0:
                break
        fitted[j], beta[j], residual_variance, moved = 1.0, 0.0, 1.0, 0.0
        for k in range(n):
            residual_variance -= beta[k] * fitted[k]
            moved += (fitted[k] - row[k]) ** 2
        if not residual_variance > 0:
            return np.inf
        beta[j] = 1 / residual_variance
        squares += moved * beta[j] ** 2
        for k in range(n):
            beyond = fitted[k] + relaxation * (fitted[k] - row[k]) - target[k]
            row[k] = target[k] + clip(beyond, bounds[k]) if beta[k] == 0 else fitted[k]
        for k in range(n):
            w[k, np.uintp(j)] = row[k]
    return squares


@kernel
def _set_up_lasso(
    w: Array,
    beta: Array,
    target: Array,
    bounds: Array,
    is_chosen: Array,
    chosen: Indices,
    vectors: Array,
    gram: Array,
) -> int:
    """List the working set in `chosen`, copy its lasso for `solve_on_gram`, and return its size."""
    x, correlations, penalties, count = vectors[0], vectors[1], vectors[2], 0
    for k in range(len(w)):
        chosen[np.uintp(count)] = k
        count += is_chosen[k]
    for a in range(count):
        x[a], correlations[a], penalties[a] = beta[chosen[a]], target[chosen[a]], bounds[chosen[a]]
    for a in range(np.uintp(count), np.uintp(count + WIDTH)):
        chosen[a], x[a], correlations[a], penalties[a] = 0, 0.0, 0.0, np.inf
    width = padded(count)
    for a in range(0, count, 4):
        rows = chosen[a], chosen[a + 1], chosen[a + 2], chosen[a + 3]
        for b in range(width):
            for i in range(4):
                gram[np.uintp((a + i) * width + b)] = w[rows[i], chosen[b]]
    for b in range(0, width, WIDTH):
        rest = load(correlations, b)
        for a in range(count):
            rest -= splat(x[a]) * load(gram, a * width + b)
        store(correlations, b, rest)
    return count


@kernel
def _fit_row(w: Array, beta: Array, chosen: Indices, x: Array, count: int, fitted: Array) -> None:
    """Copy the working set's solution x to `beta`, and set ``fitted = beta @ w``."""
    width, kept = w.shape[1], 0
    for a in range(count):
        k, value = chosen[a], x[a]
        beta[k], chosen[np.uintp(kept)], x[np.uintp(kept)] = value, k, value
        kept += value != 0
    for a in range(4):
        x[kept + a] = 0.0
    for i in range(0, width, WIDTH):
        store(fitted, i, splat(0.0))
    for a in range(0, kept, 4):
        rows = chosen[a], chosen[a + 1], chosen[a + 2], chosen[a + 3]
        scales = splat(x[a]), splat(x[a + 1]), splat(x[a + 2]), splat(x[a + 3])
        for i in range(0, width, WIDTH):
            total = load(fitted, i)
            for b in range(4):
                total += scales[b] * load(w, np.intp(rows[b]) * width + i)
            store(fitted, i, total)
