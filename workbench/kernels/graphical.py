"""The graphical lasso's sweep."""

import numpy as np

from workbench.kernels.arrays import Array
from workbench.kernels.coordinates import _take, solve_on_gram
from workbench.kernels.jit import kernel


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
