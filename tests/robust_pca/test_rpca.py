import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from sklearn.datasets import load_breast_cancer

import workbench as wb
from tests.problems import low_rank, relative_error, seeds, shrunk, with_missing, with_spectrum
from workbench.background.by_rpca import foreground_mask, to_frames, to_matrix
from workbench.datasets.stand_ins import colour_video
from workbench.robust_pca.kernels.noise_ball import clipping_level

UNFINISHED = pytest.mark.filterwarnings("ignore::workbench.ConvergenceWarning")


def corrupted(shape, rank=2):
    rng = np.random.default_rng(2)
    return low_rank(shape, rank), rng.uniform(-20, 20, shape) * (rng.random(shape) < 0.05)


def optimum(data, noise=0.0):
    observed, low, sparse = ~np.isnan(data), cp.Variable(data.shape), cp.Variable(data.shape)
    objective = cp.normNuc(low) + cp.sum(cp.abs(sparse)) / np.sqrt(max(data.shape))
    residual = (low + sparse)[observed] - data[observed]
    constraint = cp.norm(residual) <= noise if noise else residual == 0
    return cp.Problem(cp.Minimize(objective), [constraint]).solve(solver="CLARABEL")


def soft_threshold(x, level):
    return x - np.clip(x, -level, level)


@pytest.mark.parametrize("observed", [1, 0.9])
@pytest.mark.parametrize("shape", [(120, 80), (80, 120)])
@pytest.mark.parametrize("method", ["auto", "alm", "falm", "ialm", "ealm", "nsa", "asalm"])
def test_recovers_both_parts(method, shape, observed):
    low, sparse = corrupted(shape)
    data = with_missing(low + sparse, observed)
    before = data.copy()
    result = wb.rpca(data, method=method)
    assert result.converged
    assert relative_error(result.low_rank, low) < 1e-3
    assert relative_error(result.sparse, np.where(np.isnan(data), 0, sparse)) < 1e-3
    np.testing.assert_array_equal(data, before)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "noise", "options"),
    [
        ("ialm", 0, {"growth": 1.02}),
        ("ealm", 0, {"growth": 2}),
        ("alm", 0, {"decay": 0.98}),
        ("falm", 0, {"smoothing": 1e-3, "final_step": 1e-3, "tol": 1e-11}),
        ("nsa", 2, {"final_step": 1, "tol": 1e-7}),
        ("asalm", 2, {"tol": 1e-7}),
    ],
)
@pytest.mark.parametrize("observed", [1, 0.8])
def test_optimum_where_recovery_fails(method, noise, options, observed):
    data = with_missing(sum(corrupted((12, 9), 4)), observed)
    result = wb.rpca(data, noise=noise, method=method, max_iter=50_000, **options)
    assert result.objective == pytest.approx(optimum(data, noise), rel=2e-4)
    assert np.sqrt(np.nansum((result.low_rank + result.sparse - data) ** 2)) <= noise + 3e-3


@UNFINISHED
def test_fused_inexact_adm_follows_the_plain_statement():
    data, weight = sum(corrupted((3000, 40))), 0.02
    t = np.linalg.norm(data, 2) / 1.25
    y, sparse = data / max(1.25 * t, np.abs(data).max() / weight), 0
    low = shrunk(data + t * y, t)
    for _ in range(11):
        y, t = y + (data - low - sparse) / t, t / 1.5
        sparse = soft_threshold(data - low + t * y, weight * t)
        low = shrunk(data - sparse + t * y, t)
    result = wb.rpca(data, weight=weight, method="ialm", growth=1.5, max_iter=12)
    np.testing.assert_allclose(result.low_rank, low, atol=1e-8)


@UNFINISHED
def test_fused_alm_follows_equations_4_5_10_and_4_5_11():
    data, sigma, weight = with_missing(sum(corrupted((30, 20))), 0.9), 1e-2, 0.2
    bound, filled = weight * ~np.isnan(data), np.nan_to_num(data)
    mu, y = np.linalg.norm(filled, 2) / 1.25, 0
    for _ in range(10):
        u, g, vt = np.linalg.svd(mu * np.clip(y / sigma, -bound, bound) - y + filled, False)
        values = g - mu * g / np.maximum(g, mu + sigma)
        b = mu * (u * np.minimum(values / sigma, 1)) @ vt - (u * values) @ vt + filled
        y, mu = b - mu * np.clip(b / (sigma + mu), -bound, bound), mu * 2 / 3
    result = wb.rpca(data, weight=weight, method="alm", smoothing=sigma, max_iter=10)
    np.testing.assert_allclose(result.sparse, y * (bound > 0), atol=1e-8)


def test_small_singular_values_survive_the_gram_route():
    spectrum = np.array([1, 1e-3, 1e-6, 1e-9, 1e-11])
    result = wb.rpca(with_spectrum((300, 40), spectrum), weight=1, method="ialm", tol=1e-14)
    np.testing.assert_allclose(result.x.singular_values[:5], spectrum, rtol=1e-3)


@given(seeds, st.floats(0.01, 5), st.floats(0.001, 0.99), st.floats(0.01, 100))
def test_multiplier_search_is_exact(seed, offset, share, guess):
    values = np.random.default_rng(seed).standard_t(2, size=200)
    noise = share * np.linalg.norm(values)
    root = brentq(
        lambda c: (1 - offset / c) * np.linalg.norm(np.clip(values, -c, c)) - noise,
        offset,
        1e9,
        xtol=1e-14,
    )
    assert clipping_level(values, offset, noise, guess) == pytest.approx(root, rel=1e-11)


@pytest.mark.parametrize("unit", [1e-8, 1e8])
@pytest.mark.parametrize("method", ["auto", "alm", "ialm", "ealm"])
def test_units_do_not_matter(method, unit):
    data = sum(corrupted((80, 60)))
    expected = unit * wb.rpca(data, method=method).low_rank
    assert relative_error(wb.rpca(unit * data, method=method).low_rank, expected) < 1e-4


@UNFINISHED
@pytest.mark.parametrize("shape", [(40_000, 24), (24, 40_000)])
@pytest.mark.parametrize(("method", "noise"), [("auto", 0), ("ialm", 0), ("nsa", 1), ("asalm", 1)])
def test_memory_is_a_few_copies(method, noise, shape):
    data = sum(corrupted(shape))
    wb.rpca(data[:20, :20], method=method, noise=noise, max_iter=2)
    tracemalloc.start()
    wb.rpca(data, method=method, noise=noise, max_iter=8)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * data.nbytes


def test_data_within_the_noise_bound_give_zero_parts():
    for result in (wb.rpca(np.zeros((4, 3))), wb.rpca(np.ones((4, 3)), noise=4)):
        assert (result.rank, result.objective, result.sparse.any()) == (0, 0, False)


def test_an_empty_column_is_named_and_stays_missing():
    data = sum(corrupted((40, 50)))
    data[:, 3] = np.nan
    with pytest.warns(UserWarning, match="left missing: columns 3"):
        np.testing.assert_array_equal(np.isnan(wb.rpca(data).low_rank), np.isnan(data))


def test_a_method_for_exact_data_refuses_noise():
    with pytest.raises(ValueError, match="'ialm' does not take `noise`"):
        wb.rpca(np.eye(3), noise=0.1, method="ialm")


@pytest.mark.filterwarnings("ignore:.*came out sparse")
def test_finds_the_known_masks_of_the_synthetic_video():
    video = colour_video(np.random.default_rng(0), 30, 48, 56)
    low_rank = wb.rpca(to_matrix(video["frames"]), method="ialm").low_rank
    background = to_frames(low_rank, video["frames"].shape)
    found, true = foreground_mask(video["frames"], background), video["masks"]
    assert 2 * np.sum(found & true) / (found.sum() + true.sum()) > 0.9


def test_converges_in_mixed_units_and_says_that_little_is_sparse():
    with pytest.warns(UserWarning, match="% of the cells came out sparse"):
        assert wb.rpca(load_breast_cancer().data).gap <= 1e-5


@pytest.mark.parametrize("method", ["auto", "ialm"])
@pytest.mark.parametrize("place", [(0, 0), 0])
def test_a_huge_cell_or_row_does_not_dominate_the_tolerance(place, method):
    low, sparse = corrupted((80, 60))
    data = low + sparse
    data[place] *= 1e12
    result = wb.rpca(data, method=method)
    assert relative_error(result.low_rank[1:], low[1:]) < 1e-4
    np.testing.assert_allclose(result.low_rank + result.sparse, data, rtol=1e-9, atol=1e-2)


def test_huge_entries_that_belong_to_the_low_rank_part_stay_there():
    data = sum(corrupted((12, 9)))
    data[:2] = 3000 * low_rank((2, 9), 1)
    assert wb.rpca(data).objective == pytest.approx(optimum(data), rel=1e-6)


@pytest.mark.filterwarnings("ignore:.*came out sparse")
@pytest.mark.parametrize("seed", range(3))
def test_a_small_noise_bound_converges_in_mixed_units(seed):
    data = sum(corrupted((12, 9), 3)) * np.random.default_rng(seed).lognormal(0, 3, 9)
    noise = 1e-4 * np.linalg.norm(data)
    result = wb.rpca(data, noise=noise)
    assert result.converged
    assert result.objective == pytest.approx(optimum(data, noise), rel=2e-5)
