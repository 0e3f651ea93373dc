"""The support search and Portnoy and Koenker's band of rows, against linear and cone programs."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import workbench as wb
from workbench.datasets.regression import exact_system
from workbench.operators.matrix import Matrix
from workbench.regression.l1_fit import default

seeds = st.integers(0, 10**6)


@pytest.fixture
def no_factoring(monkeypatch):
    monkeypatch.delattr(Matrix, "project_on_range")


@pytest.fixture
def no_fallback(monkeypatch):
    monkeypatch.setattr(default, "interior_point", replace(default.interior_point, algorithm=None))


def least_l1(matrix, b):
    return linprog(np.ones(2 * matrix.shape[1]), A_eq=np.hstack([matrix, -matrix]), b_eq=b).fun


def least_deviations(matrix, b, weight):
    """By the dual, which is small when the matrix is tall."""
    limits = np.full(2 * matrix.shape[1], weight)
    return -linprog(-b, np.vstack([matrix.T, -matrix.T]), limits, bounds=(-1, 1)).fun


def assert_true_gaps(result, best):
    assert result.converged
    assert result.objective == pytest.approx(best, rel=1e-7)
    assert result.history
    for record in result.history:
        assert record["objective"] - best <= (record["gap"] + 1e-7) * record["objective"]


def tall(kind, seed=0, m=2500, n=8):
    rng = np.random.default_rng(seed)
    matrix, errors = rng.normal(size=(m, n)), rng.standard_t(2, m)
    if kind == "rare":
        matrix[:, 4:] = rng.random((m, n - 4)) < np.geomspace(1e-3, 0.3, n - 4)
    elif kind == "repeated":
        matrix[:, 1], matrix[:, 2], matrix[:50] = matrix[:, 0], 0, 0
    elif kind == "units":
        matrix *= np.geomspace(1e-3, 1e3, n)
    elif kind == "sorted":
        matrix = np.vander(np.linspace(0, 1, m), n)
    elif kind == "exact":
        errors *= rng.random(m) < 0.1
    elif kind == "outliers":
        errors[:3] = 1e6
    b = matrix[:, ::2].sum(axis=1) + errors
    return (matrix.round(), b.round()) if kind == "ties" else (matrix, b)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
@pytest.mark.parametrize("nonzeros", [1, 5, 20])
def test_a_sparse_solution_is_exact_and_needs_no_factoring(nonzeros, form, no_factoring):
    system = exact_system(np.random.default_rng(0), 100, 400, nonzeros / 400)
    result = wb.basis_pursuit(form(system["matrix"]), system["b"])
    np.testing.assert_allclose(result.x, system["truth"], rtol=1e-10)
    assert result.gap <= 1e-8


@settings(max_examples=25)
@given(seeds, st.integers(1, 20), st.sampled_from(["plain", "signs", "twice", "walk", "units"]))
def test_basis_pursuit_is_right_whether_the_search_ends_well_or_not(seed, nonzeros, kind):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(20, 50))
    matrix = {
        "plain": matrix,
        "signs": np.sign(matrix),
        "twice": np.hstack([matrix, -matrix]),
        "walk": matrix.cumsum(axis=1),
        "units": matrix * 10 ** rng.uniform(-2, 2, 50),
    }[kind]
    b = matrix[:, :nonzeros] @ rng.integers(1, 3, nonzeros)
    for x0 in (None, rng.normal(size=matrix.shape[1]) * (rng.random(matrix.shape[1]) < 0.1)):
        result = wb.basis_pursuit(matrix, b, x0=x0)
        assert_true_gaps(result, least_l1(matrix, b))
        np.testing.assert_allclose(matrix @ result.x, b, atol=1e-6 * np.abs(b).max())


@pytest.mark.parametrize("fraction", [1e-3, 0.1, 0.99])
def test_the_search_meets_the_noise(fraction, no_factoring):
    rng = np.random.default_rng(0)
    system = exact_system(rng, 50, 120, 0.05)
    matrix, b = system["matrix"], system["b"] + rng.normal(0, 1e-3, 50)
    noise, x = fraction * np.linalg.norm(b), cp.Variable(120)
    best = cp.Problem(cp.Minimize(cp.norm1(x)), [cp.norm(matrix @ x - b) <= noise]).solve()
    result = wb.basis_pursuit(matrix, b, noise=noise)
    assert result.objective == pytest.approx(best, rel=1e-5)
    assert np.linalg.norm(matrix @ result.x - b) == pytest.approx(noise, rel=1e-10)


def test_columns_that_all_tie():
    np.testing.assert_allclose(wb.basis_pursuit(np.eye(60) / 3, np.ones(60)).x, 3)


@pytest.mark.parametrize("weight", [0.01, 300])
@pytest.mark.parametrize(
    "kind", ["rare", "repeated", "units", "sorted", "exact", "outliers", "ties"]
)
def test_tall_lad_lasso_optimum(kind, weight):
    matrix, b = tall(kind)
    assert_true_gaps(wb.lad_lasso(matrix, b, weight), least_deviations(matrix, b, weight))


@pytest.mark.parametrize("seed", range(3))
def test_columns_that_differ_from_the_constant_only_outside_the_band(seed):
    rng = np.random.default_rng(seed)
    matrix = np.c_[np.ones(4000), rng.random((4000, 6)) > np.geomspace(5e-4, 0.01, 6)]
    b = matrix.sum(axis=1) + rng.standard_t(2, 4000) * np.where(matrix.all(axis=1), 1, 100)
    assert_true_gaps(wb.lad_lasso(matrix, b, 0.01), least_deviations(matrix, b, 0.01))


def test_the_band_alone_finds_the_exact_zeros(no_fallback):
    matrix, b = tall("plain")
    result = wb.lad_lasso(matrix, b, 300)
    assert_true_gaps(result, least_deviations(matrix, b, 300))
    assert np.flatnonzero(result.x).tolist() == [0, 2, 4, 6]


@settings(max_examples=15)
@given(seeds, st.integers(-40, 40), st.integers(-40, 40))
def test_neither_units_nor_a_bad_start_change_a_tall_fit(seed, decade, start):
    (matrix, b), unit = tall("plain", seed), 10.0**decade
    result = wb.lad_lasso(matrix, unit * b, 5, x0=np.full(8, 10.0**start))
    assert result.converged
    assert result.objective / unit == pytest.approx(wb.lad_lasso(matrix, b, 5).objective, rel=1e-7)


def test_a_start_saves_iterations_and_is_left_as_it_was():
    system = exact_system(np.random.default_rng(0), 100, 400, 0.04)
    wide, (matrix, b) = (system["matrix"], system["b"]), tall("outliers")
    points = np.random.default_rng(0).exponential(size=(200, 5)) ** 3
    for solve in (
        lambda **start: wb.basis_pursuit(*wide, **start),
        lambda **start: wb.basis_pursuit(*wide, noise=1.0, **start),
        lambda **start: wb.lad_lasso(matrix, b, 5, **start),
        lambda **start: wb.geometric_median(points, **start),
    ):
        cold = solve()
        x0 = cold.x.copy()
        warm = solve(x0=x0)
        assert warm.iterations < cold.iterations
        assert warm.objective == pytest.approx(cold.objective, rel=1e-8)
        np.testing.assert_array_equal(x0, cold.x)


@pytest.mark.parametrize("shape", [(30, 60), (60, 5)])
def test_a_start_is_kept_only_while_it_is_optimal(shape):
    rng = np.random.default_rng(0)
    matrix, b = rng.normal(size=shape), rng.normal(size=shape[0])
    x0 = wb.lad_lasso(matrix, b, 2).x
    assert wb.lad_lasso(matrix, b, 2, x0=x0).iterations == 1
    for weight in (0.5, 1.99, 4):
        result = wb.lad_lasso(matrix, b, weight, x0=x0)
        assert_true_gaps(result, least_deviations(matrix, b, weight))


@pytest.mark.parametrize(
    ("x0", "message"),
    [([1, 2], "must have 3 entries"), ([1, np.nan, 2], "x0 holds a missing"), (0, "1 dimension")],
)
def test_a_bad_start_is_refused(x0, message):
    for model, arguments in (
        (wb.basis_pursuit, [np.ones(3)]),
        (wb.lad_lasso, [np.ones(3), 0.1]),
        (wb.geometric_median, []),
    ):
        with pytest.raises(ValueError, match=message):
            model(np.eye(3), *arguments, x0=x0)
