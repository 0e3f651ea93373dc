"""Covariances of samples with gaps."""

import numpy as np

from workbench.kernels.arrays import Array

# Two points always lie on a line, so they say nothing of a correlation.
FEWEST_SHARED = 3


def pairwise_correlations(samples: Array) -> tuple[Array, Array, Array]:
    """Each pair's correlation over the rows that hold both, the counts of those, and the deviations.

    A pair with too few such rows, or one that does not vary in them, gets 0. So does a constant
    column, also on the diagonal. With gaps, the matrix need not be semidefinite.
    """
    seen = ~np.isnan(samples)
    varies = np.fmax.reduce(samples) > np.fmin.reduce(samples)
    centred = np.where(seen & varies, samples - np.nanmean(samples, axis=0), 0)
    deviations = np.sqrt((centred**2).sum(axis=0) / seen.sum(axis=0))
    centred /= np.where(varies, deviations, 1)
    if seen.all():
        return centred.T @ centred / len(samples), np.array(float(len(samples))), deviations
    ones = seen.astype(float)
    counts = ones.T @ ones
    means = centred.T @ ones / counts.clip(1)
    variances = (centred**2).T @ ones / counts.clip(1) - means**2
    products = centred.T @ centred / counts.clip(1) - means * means.T
    known = (counts >= FEWEST_SHARED) & (np.minimum(variances, variances.T) > 1e-12)
    correlations = np.where(
        known, products / np.sqrt(np.where(known, variances * variances.T, 1)), 0
    )
    np.fill_diagonal(correlations, varies)
    return correlations, counts, deviations
