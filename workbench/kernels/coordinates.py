"""Coordinate descent on ½xᵀGx − cᵀx + Σ weightⱼ|xⱼ|, and the graphical lasso built on it."""

import numpy as np

from workbench.kernels.arrays import Array, Indices
from workbench.kernels.entrywise import clip
from workbench.kernels.gemm import cholesky_solve
from workbench.kernels.jit import kernel


@kernel
def _sweep(gram: Array, weights: Array, x: Array, slopes: Array) -> tuple[float, int]:
    """One pass; `slopes` is c − Gx. Returns the largest move, in units of its weight, and how many
    coordinates changed sign, or came to or left zero.
    """
    largest, flips = 0.0, 0
    for j in range(len(x)):
        pushed = slopes[j] + gram[j, j] * x[j]
        new = (pushed - clip(pushed, weights[j])) / gram[j, j] if gram[j, j] > 0 else 0.0
        move = new - x[j]
        if move != 0:
            flips += np.sign(new) != np.sign(x[j])
            largest, x[j] = max(largest, abs(move) * gram[j, j] / weights[j]), new
            for i in range(len(x)):
                slopes[i] -= move * gram[j, i]
    return largest, flips


@kernel
def _take(matrix: Array, chosen: Indices) -> Array:
    part = np.empty((len(chosen), len(chosen)))
    for a in range(len(chosen)):
        row = matrix[chosen[a]]
        for b in range(len(chosen)):
            part[a, b] = row[np.uintp(chosen[b])]
    return part


@kernel
def _newton(gram: Array, weights: Array, x: Array, slopes: Array) -> None:
    """Solve exactly for the present signs, and go as far that way as lowers the objective."""
    support = np.flatnonzero(x)
    system, move = _take(gram, support), np.empty(len(support))
    for a, j in enumerate(support):
        system[a, a] *= 1 + 1e-12  # with dependent columns, the move runs along their null space
        move[a] = slopes[j] - weights[j] * np.sign(x[j])
    slope = 0.0
    downhill = move.copy()
    if not cholesky_solve(system, move):
        return
    image, kinks, curvature = np.zeros(len(x)), np.empty(len(support)), 0.0
    for a, j in enumerate(support):
        for i in range(len(x)):
            image[i] += move[a] * gram[j, i]
    for a, j in enumerate(support):
        slope, curvature = slope + downhill[a] * move[a], curvature + image[j] * move[a]
        kinks[a] = -x[j] / move[a] if x[j] * move[a] < 0 else np.inf
    # Along the line the objective is a parabola that bends up wherever a coordinate crosses zero.
    length, stopped = 0.0, -1
    while True:
        a = int(np.argmin(kinks))
        if slope <= curvature * kinks[a] or kinks[a] == np.inf:
            if curvature > 0 and slope > curvature * length:
                length, stopped = slope / curvature, -1
            break
        length, stopped, kinks[a] = kinks[a], a, np.inf
        slope -= 2 * weights[support[a]] * abs(move[a])
    for a, j in enumerate(support):
        x[j] = 0.0 if a == stopped else x[j] + length * move[a]
    for i in range(len(x)):
        slopes[i] -= length * image[i]


@kernel
def solve_on_gram(
    gram: Array, weights: Array, x: Array, slopes: Array, tol: float, most: int
) -> None:
    """Sweep until no move is over `tol`, with a Newton step when the sweeps have cost as much."""
    since_newton = 0
    for _ in range(most):
        largest, flips = _sweep(gram, weights, x, slopes)
        if largest <= tol:
            return
        since_newton += 1
        size = np.count_nonzero(x)
        price = 2 + size * size // (16 * len(x))
        if size > 0 and since_newton >= (price if flips == 0 else 2 * price):
            _newton(gram, weights, x, slopes)
            since_newton = 0


@kernel
def graphical_sweep(w: Array, betas: Array, covariance: Array, weights: Array, tol: float) -> float:
    """Friedman, Hastie and Tibshirani's update of each row of W = X⁻¹ in turn, by a lasso.

    Row j of `betas` regresses variable j on the others. Returns W's largest change over its weight.
    """
    n, largest = len(w), 0.0
    fitted, active = np.empty(n), np.empty(n, np.intp)
    for j in range(n):
        beta, target, bounds = betas[j], covariance[j], weights[j]
        for attempt in range(100):
            fitted.fill(0.0)
            for k in range(n):
                if beta[k] != 0:
                    for i in range(n):
                        fitted[i] += beta[k] * w[k, i]
            count, worst = 0, 0.0
            for k in range(n):
                if beta[k] == 0 and k != j:
                    worst = max(worst, abs(target[k] - fitted[k]) / bounds[k] - 1)
            if attempt > 0 and worst <= tol:
                break
            # From a cold start nearly all violate. The worst go first, and explain most others.
            bar = 1 + (worst / 2 if worst > 0.5 else 0.0)
            for k in range(n):
                if beta[k] != 0 or (k != j and abs(target[k] - fitted[k]) > bar * bounds[k]):
                    active[count] = k
                    count += 1
            chosen = active[:count]
            x, slopes, own = np.empty(count), np.empty(count), np.empty(count)
            for a, k in enumerate(chosen):
                x[a], slopes[a], own[a] = beta[k], target[k] - fitted[k], bounds[k]
            solve_on_gram(_take(w, chosen), own, x, slopes, tol, 1000)
            for a, k in enumerate(chosen):
                beta[k] = x[a]
        for i in range(n):
            if i != j:
                largest = max(largest, abs(fitted[i] - w[j, i]) / bounds[i])
                w[j, i] = w[i, j] = fitted[i]
    return largest


@kernel
def precision_from_regressions(w: Array, betas: Array) -> Array:
    """X from its columns. A pair that only one of its two regressions uses is not yet an edge."""
    n = len(w)
    x = np.zeros((n, n))
    for j in range(n):
        explained = 0.0
        for k in range(n):
            explained += w[j, k] * betas[j, k]
        x[j, j] = 1 / (w[j, j] - explained)
    for j in range(n):
        for k in range(j):
            if betas[j, k] != 0 and betas[k, j] != 0:
                x[j, k] = x[k, j] = -(betas[j, k] * x[j, j] + betas[k, j] * x[k, k]) / 2
    return x
