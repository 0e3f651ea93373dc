"""The kernels of `patch_denoise`, against plain statements with sorting and an SVD."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from workbench.imaging.patches import tiles
from workbench.imaging.patches.schedule import FOLDS, Pass


def removed_share(eigenvalues, ridge):
    share = ridge / (eigenvalues + ridge)
    for fold in FOLDS:
        share = share + fold * share * (1 - share)
    return share


def plain_pass(image, guide, variances, tiling, autocorrelation):
    settings, patch = tiling.settings, tiling.patch
    patches, guides = (sliding_window_view(x, patch, (1, 2)) for x in (image, guide))
    noise, weights = np.zeros(image.shape), np.zeros(image.shape)
    down, across = (
        abs(k[:, None] - k) for k in np.divmod(np.arange(patch[0] * patch[1]), patch[1])
    )
    for row, column in np.ndindex(len(tiling.rows), len(tiling.columns)):
        reference = tiling.rows[row], tiling.columns[column]
        spans = [
            np.arange(count)[max(0, min(at - settings.window // 2, count - settings.window)) :]
            for at, count in zip(reference, patches.shape[1:3], strict=True)
        ]
        rows, columns = np.reshape(np.meshgrid(*(s[: settings.window] for s in spans)), (2, -1))
        differences = guides[:, rows, columns] - guides[:, *reference, None]
        nearest = np.argsort(np.sum(differences**2, axis=(0, 2, 3)))[: settings.size]
        rows, columns = rows[nearest], columns[nearest]
        for c in range(len(image)):
            powers, basis = np.linalg.eigh(autocorrelation[c, down, across])
            scales = np.sqrt(powers.clip(tiles._LEAST_VARIANCE))
            group = patches[c, rows, columns].reshape(len(rows), -1)
            u, s, vt = np.linalg.svd((group - group.mean(0)) @ basis / scales, full_matrices=False)
            left = powers / scales**2
            edge = (np.sqrt(left.sum()) + np.sqrt(len(rows) * left.max())) ** 2
            ridge = settings.strength * edge * variances[c, rows, columns].mean()
            is_white = not autocorrelation[c, 1, 0]
            share = removed_share(s**2, ridge * (1 if is_white else tiles._CORRELATED_STRENGTH))
            removed = ((u * s * share) @ vt * scales @ basis.T).reshape(-1, *patch)
            weight = 1 / np.sqrt(1 + np.sum(1 - share))
            for i, j, each in zip(rows, columns, removed, strict=True):
                noise[c, i : i + patch[0], j : j + patch[1]] += weight * each
                weights[c, i : i + patch[0], j : j + patch[1]] += weight
    return image - noise / weights


def padded(values):
    whole, inner = tiles.with_margin(values.shape)
    inner[:] = values
    return whole


@pytest.mark.parametrize("is_white", [True, False])
@pytest.mark.parametrize(
    ("shape", "settings"),
    [
        ((1, 30, 75), Pass(7, 48, 5, 18, 0, 0.3)),  # two tiles, and fewer patches than pixels
        ((2, 23, 20), Pass(5, 37, 4, 11, 0, 0.1)),  # more patches than pixels
        ((1, 3, 19), Pass(6, 48, 5, 32, 0, 0.3)),  # an image narrower than a patch
    ],
)
def test_a_pass_shrinks_the_singular_values_of_the_nearest_patches(shape, settings, is_white):
    rng = np.random.default_rng(0)
    image, guide = rng.normal(size=(2, *shape)).cumsum(axis=-1) + rng.normal(size=shape)
    variances, lags = rng.uniform(0.5, 2, shape), (0 if is_white else 0.6) ** np.arange(8)
    autocorrelation = np.tile(np.outer(lags, lags**2), (shape[0], 1, 1))
    tiling, result = tiles.Tiling.of(settings, shape[1:]), padded(image)
    given = padded(guide), padded(variances), None if is_white else autocorrelation
    assert sum(tiling.subtract_noise(result, *given, 2)) == len(tiling)
    expected = plain_pass(image, guide, variances, tiling, autocorrelation)
    assert np.std(expected - image) > 0.2
    np.testing.assert_allclose(result[:, : shape[1], : shape[2]], expected, atol=2e-3)


def test_the_folds_make_a_threshold():
    share = removed_share(np.geomspace(1e-3, 1e6, 200), 1.0)
    assert np.all(np.diff(share) <= 1e-12)
    assert share[0] > 0.999
    assert 0 <= share[-1] < 1e-5
