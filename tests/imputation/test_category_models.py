"""The parts that know categories, against closed forms, SciPy and scikit-learn."""

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import multivariate_normal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import ExtraTreesClassifier, ExtraTreesRegressor

from workbench.imputation.imputers.forests import Forest
from workbench.imputation.imputers.gaussian import Gaussian
from workbench.imputation.imputers.gaussian_mixture import MixturePlan
from workbench.imputation.imputers.latent_classes import LatentClasses
from workbench.imputation.imputers.level_scores import Embedding
from workbench.imputation.imputers.linear import LinearModel
from workbench.imputation.imputers.transforms import ColumnTransform
from workbench.imputation.kernels.trees import PLACES
from workbench.imputation.pooling import Pooling


@pytest.mark.parametrize("size", [2, 9, 40])
def test_a_gaussians_conditionals_are_the_textbooks(size):
    rng = np.random.default_rng(size)
    covariance, mean = np.cov(rng.normal(size=(size, 3 * size))), rng.normal(size=size)
    table = rng.normal(size=(8, size))
    table[rng.random(table.shape) < np.linspace(0, 1, 8)[:, None]] = table[:, 1] = np.nan
    total, variances, blocks = np.zeros((size, size)), np.zeros(table.shape), np.empty((8, 1, 1))
    offsets = Gaussian(mean, np.linalg.inv(covariance)).offsets(
        table, total=total, variances=variances, first=1, blocks=blocks
    )
    for row, found, own in zip(table, offsets, variances, strict=True):
        m, o = np.isnan(row), ~np.isnan(row)
        gain = np.linalg.solve(covariance[np.ix_(o, o)], covariance[np.ix_(o, m)]).T
        conditional = covariance[np.ix_(m, m)] - gain @ covariance[np.ix_(o, m)]
        np.testing.assert_allclose(found[m], gain @ (row - mean)[o], atol=1e-10)
        np.testing.assert_allclose(own[m], np.diag(conditional))
        total[np.ix_(m, m)] -= conditional
    np.testing.assert_allclose(total, 0, atol=1e-10)
    np.testing.assert_array_equal(blocks.ravel(), variances[:, 1])


def clusters(levels, rows, spread=1.0):
    """A coded table of three numbers and a category, the levels' centres, and a transform."""
    rng = np.random.default_rng(0)
    codes, centres = rng.integers(levels, size=rows), spread * rng.normal(size=(levels, 3))
    table = np.column_stack([centres[codes] + rng.normal(size=(rows, 3)), codes])
    return table, centres, ColumnTransform.standardising(table[:, :3])


@pytest.mark.parametrize("levels", [2, 5, 30])
def test_the_linear_models_probabilities_are_those_of_discriminant_analysis(levels):
    table, _, transform = clusters(levels, 6000)
    rows = np.column_stack([table[:50, :3], np.full(50, np.nan)])
    ours = LinearModel.fit(table, np.array([levels]), transform).probabilities(
        rows, {0: np.full(50, True)}
    )[0][:, 0]
    theirs = LinearDiscriminantAnalysis().fit(table[:, :3], table[:, 3]).predict_proba(rows[:, :3])
    np.testing.assert_allclose(ours, theirs, atol=0.01)


@pytest.mark.parametrize(("spread", "variates"), [(0, 0), (1, 3)])
def test_levels_get_scores_only_where_they_differ_by_more_than_chance(spread, variates):
    table, _, transform = clusters(200, 1000, spread)
    assert Embedding.fit(table, np.array([200]), transform).scores[0].shape == (200, variates)


def test_latent_classes_follow_bayes_rule():
    table, _, transform = clusters(4, 200)
    table = np.column_stack([table, (table[:, 0] > 0).astype(float)])
    plan, rng = MixturePlan(200, [(8,)]), np.random.default_rng(0)
    model = LatentClasses.fit(table, np.array([4, 2]), transform, plan, rng)
    batch, row = model.mixtures.batch, np.array([[0.3, np.nan, -1, np.nan, 1]])
    seen, logs = transform.forward(row[:, :3])[0, ::2], np.log(model.chances[5])
    for k, precision in enumerate(batch.precisions.T):
        density = multivariate_normal(batch.means[::2, k], np.linalg.inv(precision)[::2, ::2])
        logs[k] += batch.constants[k] - np.linalg.slogdet(precision)[1] / 2 + density.logpdf(seen)
    expected = model.chances[:4] @ softmax(logs)
    np.testing.assert_allclose(
        model.probabilities(row, {0: np.array([True])})[0][0, 0], expected, rtol=1e-5
    )


@pytest.mark.parametrize("levels", [0, 4])
def test_a_forest_learns_an_interaction_as_well_as_scikit_learns(levels):
    rng = np.random.default_rng(0)
    features = np.zeros((1500, 32), np.float32)
    features[:, 14:19] = x = rng.uniform(-1, 1, (1500, 5))
    y = x[:, 0] * x[:, 4] + rng.normal(0, 0.05, 1500)
    y = np.digitize(y, [-0.2, 0, 0.2]) if levels else y
    draws = 1 - rng.random((2, PLACES + 32), np.float32)
    forest = Forest.fit(features[:1000], y[:1000], levels, (40, 1000), draws)
    leaves = forest.distributions(features[1000:], levels)
    peer = (ExtraTreesClassifier if levels else ExtraTreesRegressor)(40, random_state=0)
    theirs = peer.fit(x[:1000], y[:1000]).predict(x[1000:])
    ours = leaves.argmax(axis=1) if levels else leaves[:, 0]
    assert np.std(ours - y[1000:]) < 1.15 * np.std(theirs - y[1000:])


def test_pooling_finds_the_informed_forecast_and_sharpens_a_timid_one():
    rng = np.random.default_rng(0)
    logs = 1.5 * rng.normal(size=(3000, 3))
    codes = np.argmax(logs + rng.gumbel(size=logs.shape), axis=1)
    forecasts = softmax(np.stack([logs / 2, rng.normal(size=logs.shape)], axis=1), axis=2)
    pooling = Pooling.fit([np.full(3, 1 / 3)], {0: (forecasts, codes)}, 2)
    np.testing.assert_allclose(pooling.combine(0, forecasts), softmax(logs, axis=1), atol=0.05)
