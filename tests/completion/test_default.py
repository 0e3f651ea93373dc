import itertools

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.problems import low_rank, relative_error, seeds, with_missing, with_spectrum
from workbench.benchmarks.low_rank.completion import random_problem
from workbench.completion.api import complete_as_noisy
from workbench.completion.default import choose
from workbench.completion.default.variational import Variational
from workbench.completion.kernels.als_cg import refine_rows
from workbench.datasets.completion import determined_entries
from workbench.experiments.tasks import completion as task
from workbench.kernels.ridge import solve_rows
from workbench.linalg.lowrank import pad


def regressions(seed, rank):
    rng = np.random.default_rng(seed)
    sparse = scipy.sparse.random_array((11, 150), density=0.6, format="csr", rng=rng)
    return sparse, rng.normal(size=(150, rank)), rng.random(rank) + 0.1, rng


@given(seeds, st.integers(1, 20))
def test_exact_half_sweep_solves_each_ridge_regression(seed, rank):
    sparse, design, ridge, rng = regressions(seed, rank)
    variances, shifts = rng.random(design.shape), rng.normal(size=150)
    found = solve_rows(
        (sparse.indptr, sparse.indices, sparse.data),
        (pad(design), pad(variances), shifts),
        ridge,
        1,
    )
    for i in range(11):
        row = sparse[[i]]
        inverse = np.linalg.inv(
            design[row.indices].T @ design[row.indices]
            + np.diag(ridge + variances[row.indices].sum(0))
        )
        np.testing.assert_allclose(
            found[0, i, :rank],
            inverse @ design[row.indices].T @ (row.data - shifts[row.indices]),
            atol=1e-12,
        )
        np.testing.assert_allclose(found[1, i, :rank], inverse.diagonal())


@given(seeds, st.integers(1, 20), st.sampled_from([np.float32, np.float64]))
def test_inexact_half_sweep_converges_to_the_exact_one(seed, rank, dtype):
    sparse, design, ridge, _ = regressions(seed, rank)
    exact = solve_rows(
        (sparse.indptr, sparse.indices, sparse.data),
        (pad(design), pad(design)[:0], np.zeros(150)),
        ridge,
        1,
    )
    inexact, wide = (
        pad(a.astype(dtype), keep_precision=True) for a in (np.zeros((11, rank)), design)
    )
    ridges = np.append(ridge, np.ones(wide.shape[1] - rank)).astype(dtype)
    entries = sparse.indptr, sparse.indices, sparse.data.astype(dtype)
    squares = refine_rows(inexact, entries, (wide, np.ones_like(ridges), ridges), 25, 1)
    np.testing.assert_allclose(inexact[:, :rank], exact[0, :, :rank], atol=1e-5)
    assert squares == pytest.approx(sparse.data @ sparse.data, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("case", "rank"),
    [
        ((40, 800, 11), "known"),
        ((100, 2000, 9), "known"),
        ((40, 800, 10), None),
        ((100, 2000, 8), None),
        ((1000, 13_965, 5, 10), "known"),
        ((1000, 15_960, 5, 1e5), "known"),
    ],
)
def test_recovers_near_the_limit(case, rank, seed):
    record = task.run(
        determined_entries(np.random.default_rng(seed), *case), {"method": "auto", "rank": rank}, 0
    )
    assert (record["status"], record["rank"]) == ("converged", case[2])
    assert record["error"] < 1e-4


@pytest.mark.parametrize(
    ("truth", "rank"),
    [
        (low_rank((300, 200), 1), 1),
        (low_rank((200, 300), 16), 16),
        (low_rank((300, 300), 37), 37),
        (low_rank((2000, 20), 3), 3),
        (with_spectrum((300, 250), np.geomspace(1, 1e-4, 6)), 6),
        (1e3 + low_rank((200, 200), 4), 5),
    ],
)
def test_finds_the_rank_of_exact_data(truth, rank):
    result = wb.complete(with_missing(truth, 0.6))
    assert (result.rank, result.held_out_error) == (rank, None)
    assert relative_error(result.to_array(), truth) < 1e-6


@pytest.mark.filterwarnings("ignore::UserWarning")  # a few rows have too few entries
@pytest.mark.parametrize("seed", [10, 36, 42])
def test_leaves_a_local_minimum_of_a_few_short_rows(seed):
    rng, n = np.random.default_rng(seed), 2000
    i, j = np.divmod(np.unique(rng.integers(0, n * n, 8 * n)), n)
    left, right = rng.normal(size=(2, n, 2))
    data = scipy.sparse.coo_array(((left[i] * right[j]).sum(1), (i, j)), (n, n))
    result = wb.complete(data, max_iter=100)
    assert (result.status, result.rank, result.held_out_error) == ("converged", 2, None)
    determined = np.ix_(*(np.bincount(at, minlength=n) > 3 for at in (i, j)))
    assert relative_error(result.to_array()[determined], (left @ right.T)[determined]) < 1e-5


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::workbench.ConvergenceWarning")
def test_a_runaway_row_does_not_overflow():
    data, _ = random_problem(3800, 8 * 3800, 2)
    assert np.isfinite(wb.complete(data, max_iter=120).x.singular_values).all()


def test_the_noisy_fit_alone_is_as_good_and_takes_fewer_iterations():
    truth = low_rank((60, 40), 3)
    data = with_missing(truth + 0.3 * np.random.default_rng(3).normal(size=truth.shape), 0.7)
    alone, whole = complete_as_noisy(data, 0), wb.complete(data)
    assert alone.converged
    assert alone.iterations < whole.iterations / 2
    assert relative_error(alone.to_array(), truth) < 1.05 * relative_error(whole.to_array(), truth)


@pytest.mark.parametrize("rank", [None, 4])
@pytest.mark.parametrize("noise", [1e-4, 0.1, 1])
def test_noisy_data_gets_offsets_and_an_honest_error(noise, rank):
    rng = np.random.default_rng(3)
    truth = low_rank((300, 120), 4) + rng.normal(20, 3, (300, 1)) + rng.normal(0, 3, 120)
    noisy = truth + noise * rng.normal(size=truth.shape)
    data = with_missing(noisy, 0.4)
    result = wb.complete(data, rank=rank)
    # Least squares on the true model's degrees of freedom would leave this much.
    oracle = noise * np.sqrt(5 * 420 / (0.4 * truth.size - 5 * 420))
    assert np.sqrt(np.mean((result.to_array() - truth) ** 2)) < 1.25 * oracle
    actual = np.sqrt(np.mean((result.to_array() - noisy)[np.isnan(data)] ** 2))
    assert result.held_out_error == pytest.approx(actual, rel=0.12)
    assert result.rank == 4


def test_noise_without_offsets_gets_none():
    noise = 0.3 * np.random.default_rng(3).normal(size=(150, 100))
    result = wb.complete(with_missing(low_rank((150, 100), 3) + noise, 0.5))
    assert np.linalg.matrix_rank(result.to_array()) == result.rank == 3


def test_an_exact_fit_converges_only_by_its_tolerance():
    data = with_missing(low_rank((60, 50), 3), 0.6)
    assert 0 < wb.complete(data).history[-1]["residual"] < 1e-8
    assert wb.complete(data.astype(np.float32)).converged
    with pytest.warns(wb.ConvergenceWarning):
        assert relative_error(wb.complete(data, tol=0).to_array(), low_rank((60, 50), 3)) < 1e-10


def test_pure_noise_is_not_fitted():
    result = wb.complete(with_missing(np.random.default_rng(3).normal(5, 1, (80, 60)), 0.5))
    assert result.rank == 0
    assert np.abs(result.to_array() - 5).mean() < 0.1


def test_rows_with_too_few_entries_are_named():
    data = with_missing(low_rank((60, 50), 3), 0.7)
    data[7, 2:], data[7, :2] = np.nan, low_rank((60, 50), 3)[7, :2]
    with pytest.warns(UserWarning, match="fewer entries than the rank, 3.*rows 7$"):
        assert relative_error(wb.complete(data).to_array()[8:], low_rank((60, 50), 3)[8:]) < 1e-6


@pytest.mark.parametrize("weight", [0.5, 8])
def test_the_weighted_model_on_factors_equals_the_dense_one(weight, monkeypatch):
    data = with_missing(
        low_rank((70, 50), 12) + np.random.default_rng(3).normal(size=(70, 50)), 0.6
    )
    dense = wb.complete(data, weight=weight)
    monkeypatch.setattr(choose, "_DENSE_SIZE", 0)
    factored = wb.complete(data, weight=weight)
    assert factored.objective == pytest.approx(dense.objective, rel=1e-6)
    assert factored.rank == dense.rank


def test_a_noisy_fit_that_swings_a_little_settles(monkeypatch):
    """The swing is 3% of the noise, where a steady move must fall under 1%."""
    sweep, signs = Variational.sweep, itertools.cycle([1, -1])

    def swinging(self, learns_noise=False):
        rmse = sweep(self, learns_noise)
        self.rows.factor = self.rows.factor * (1 + 0.005 * next(signs))
        return rmse

    monkeypatch.setattr(Variational, "sweep", swinging)
    rng = np.random.default_rng(0)
    truth = rng.normal(size=(300, 3)) @ rng.normal(size=(3, 120))
    data = rng.normal(truth, 0.5)
    result = wb.complete(np.where(rng.random(data.shape) < 0.3, np.nan, data), max_iter=1500)
    assert result.converged
    assert np.std(result.to_array() - truth) < 0.2
