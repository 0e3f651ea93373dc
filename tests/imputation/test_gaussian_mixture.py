"""The mixture's kernels against SciPy's densities and the textbook's conditional normal."""

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import multivariate_normal

from workbench.imputation.imputers.gaussian_mixture import MixtureBatch

STARTS = np.array([0, 1, 6, 16])


def conditionals(row, means, covariances, shares):
    """Each component's responsibility, completed row and covariance, given the row."""
    missing, observed = np.isnan(row), ~np.isnan(row)
    logs, rows, posteriors = (
        np.log(shares),
        np.tile(row, (len(shares), 1)),
        np.zeros(covariances.shape),
    )
    for k, (mean, whole) in enumerate(zip(means, covariances, strict=True)):
        gain = np.linalg.solve(
            whole[np.ix_(observed, observed)], whole[np.ix_(observed, missing)]
        ).T
        rows[k, missing] = mean[missing] + gain @ (row - mean)[observed]
        posteriors[k][np.ix_(missing, missing)] = (
            whole[np.ix_(missing, missing)] - gain @ whole[np.ix_(observed, missing)]
        )
        if observed.any():
            logs[k] += multivariate_normal(
                mean[observed], whole[np.ix_(observed, observed)]
            ).logpdf(row[observed])
    return (
        np.concatenate([softmax(part) for part in np.split(logs, STARTS[1:-1])]),
        rows,
        posteriors,
    )


@pytest.mark.parametrize("size", [1, 5, 40])
def test_moments_and_conditional_distributions(size):
    rng = np.random.default_rng(size)
    roots, means, shares = (
        rng.normal(size=(16, size, 9 * size)),
        rng.normal(size=(16, size)),
        rng.random(16),
    )
    covariances = roots @ roots.swapaxes(1, 2) / size
    table = np.where(
        rng.random((63, size)) < np.linspace(0, 1, 63)[:, None], np.nan, rng.normal(size=(63, size))
    )
    batch = MixtureBatch.of(means.T, covariances.transpose(1, 2, 0), shares, STARTS)
    weights, rows, posteriors = map(
        np.array,
        zip(*(conditionals(row, means, covariances, shares) for row in table), strict=True),
    )

    counts, firsts, seconds = batch.moments(table)
    offsets, lower = rows - means, np.tril_indices(size)
    squares = np.einsum(
        "ik,ikab->abk", weights, offsets[..., None] * offsets[..., None, :] + posteriors
    )
    np.testing.assert_allclose(counts, weights.sum(axis=0), atol=1e-6)
    np.testing.assert_allclose(firsts, np.einsum("ik,ika->ak", weights, offsets), atol=1e-6)
    np.testing.assert_allclose(seconds[lower], squares[lower], atol=1e-5)

    i, j = np.nonzero(np.isnan(table))
    np.testing.assert_allclose(
        batch.conditionals(table), [weights[i], rows[i, :, j], posteriors[i, :, j, j]], atol=1e-6
    )
