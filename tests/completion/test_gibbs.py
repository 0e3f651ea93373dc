import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.problems import seeds
from workbench.completion.default import validated_fit
from workbench.completion.kernels.gibbs import draw_rows
from workbench.datasets.stand_ins import film_ratings
from workbench.linalg.lowrank import pad


@given(seeds, st.integers(1, 40), st.integers(1, 2))
def test_a_draw_is_the_mean_plus_a_root_of_the_covariance_times_the_normals(seed, count, threads):
    rng = np.random.default_rng(seed)
    seen = rng.random((37, 400)) < np.linspace(0, 1, 37)[:, None]
    sparse = scipy.sparse.csr_array(seen * rng.normal(size=seen.shape), dtype=np.float32)
    design = rng.standard_normal((400, count), np.float32)
    priors, normals = rng.standard_normal((2, 37, count), np.float32)
    (shifts, gains), (weights, loadings) = (0.5 + rng.random((2, n), np.float32) for n in (400, 37))
    means, draws = priors.copy(), normals.copy()
    squares = draw_rows(
        (sparse.indptr, sparse.indices, sparse.data),
        (pad(design, keep_precision=True), shifts, gains),
        (means, draws, weights, loadings),
        threads,
    )
    for i, observed in enumerate(seen):
        v = design[observed].astype(float)
        targets = gains[observed] * (sparse[[i]].data - loadings[i] * shifts[observed])
        precision = np.eye(count) + weights[i] * v.T @ v
        mean = np.linalg.solve(precision, priors[i] + weights[i] * targets @ v)
        draw = mean + np.linalg.solve(np.linalg.cholesky(precision).T, normals[i])
        np.testing.assert_allclose([means[i], draws[i]], [mean, draw], atol=1e-3)
        assert squares[i] == pytest.approx(np.sum((targets - v @ draw) ** 2), rel=1e-3, abs=1e-2)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fewer entries than the rank")
@pytest.mark.parametrize(("is_wide", "unit"), [(False, 1.0), (True, 1e30)])
def test_sampling_predicts_ratings_better_than_one_fit(is_wide, unit, monkeypatch):
    train, probe = film_ratings(np.random.default_rng(0)).values()
    axes = [1, 0] if is_wide else [0, 1]
    data = scipy.sparse.coo_array((unit * train[:, 2], tuple(train.T[axes])))

    def error(result):
        return np.sqrt(np.mean((result.predict(*probe.T[axes]) / unit - probe[:, 2]) ** 2))

    sampled = wb.complete(data)
    monkeypatch.setattr(validated_fit, "_SAMPLED_ENTRIES", np.inf)
    assert sampled.converged
    assert error(sampled) < 0.99 * error(wb.complete(data))
    assert sampled.held_out_error / unit == pytest.approx(error(sampled), rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(("rank", "noise"), [(0, 1), (4, 1), (4, 6), (30, 1)])
def test_a_large_noisy_matrix_keeps_its_true_rank(rank, noise):
    rng = np.random.default_rng(0)
    data = rng.normal(size=(400, rank)) @ rng.normal(size=(rank, 400))
    data += rng.normal(0, noise, data.shape)
    assert wb.complete(np.where(rng.random(data.shape) < 0.4, data, np.nan)).rank == rank


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fewer entries than the rank")
def test_the_error_on_ratings_falls_steadily():
    train, probe = film_ratings(np.random.default_rng(0)).values()
    errors = []

    def record(progress):
        errors.append(np.sqrt(np.mean((progress.x.predict(*probe.T[:2]) - probe[:, 2]) ** 2)))

    wb.complete(scipy.sparse.coo_array((train[:, 2], tuple(train.T[:2]))), callback=record)
    assert np.all(errors < 1.02 * np.minimum.accumulate(errors))
    assert errors[10] < 1.02 * min(errors)


@pytest.mark.slow
@pytest.mark.parametrize("groups", [2, 4])
def test_grades_of_low_rank_are_still_fitted_exactly(groups):
    rng = np.random.default_rng(0)
    truth = rng.integers(1, 6, (groups, 400))[rng.integers(groups, size=500)]
    result = wb.complete(np.where(rng.random(truth.shape) < 0.3, truth, np.nan))
    assert (result.rank, result.held_out_error) == (groups, None)
    np.testing.assert_allclose(result.to_array(), truth, atol=1e-5)


@pytest.mark.filterwarnings("ignore:.*fewer entries than the rank")
def test_a_noisy_fit_that_has_not_settled_is_not_called_converged():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(200, 2)) @ rng.normal(size=(2, 12)) + rng.normal(size=(200, 12))
    data[rng.random(data.shape) < 0.2] = np.nan
    whole = wb.complete(data)
    assert whole.converged
    assert whole.history[-1]["residual"] < 1e-8 < whole.history[-2]["residual"]
    with pytest.warns(wb.ConvergenceWarning):
        assert wb.complete(data, max_iter=whole.iterations - 1).status == "max_iter"
