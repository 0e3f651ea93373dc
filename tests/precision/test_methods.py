import tracemalloc

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag, hilbert

import workbench as wb
from tests.problems import relative_error

METHODS = ["auto", "alm"]


def covariance(samples, variables, seed=0):
    rng = np.random.default_rng(seed)
    mixing = np.eye(variables) + 0.3 * rng.normal(size=(variables, variables))
    return np.cov(rng.normal(size=(samples, variables)) @ mixing, rowvar=False)


@pytest.mark.parametrize("diagonal", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_optimum_and_true_gap(method, diagonal):
    matrix, x = covariance(6, 8), cp.Variable((8, 8), symmetric=True)
    penalty = cp.sum(cp.multiply(1 - (not diagonal) * np.eye(8), cp.abs(x)))
    best = cp.Problem(cp.Minimize(cp.trace(matrix @ x) - cp.log_det(x) + 0.2 * penalty)).solve(
        "CLARABEL"
    )
    result = wb.sparse_precision(matrix, 0.2, penalize_diagonal=diagonal, method=method)
    assert result.objective == pytest.approx(best, abs=1e-5)
    np.testing.assert_array_equal(result.x == 0, np.abs(x.value) < 1e-5)
    assert result.history
    for record in result.history:
        assert record["objective"] - best <= record["gap"] * max(1, abs(record["objective"])) + 1e-6


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
@pytest.mark.parametrize("weight", [0.3, 1e-2, 1e-4])
@pytest.mark.parametrize("method", METHODS)
def test_few_samples_small_weights_and_any_units(method, weight, unit):
    matrix = covariance(12, 30)
    result = wb.sparse_precision(unit * matrix, unit * weight, method=method)
    assert result.gap <= 1e-6
    np.testing.assert_array_equal(result.x, result.x.T)
    assert np.linalg.eigvalsh(result.x)[0] > 0
    assert np.any(result.x == 0)
    assert relative_error(unit * result.x, wb.sparse_precision(matrix, weight).x) < 5e-3


@pytest.mark.parametrize("method", METHODS)
def test_closed_forms(method):
    matrix = covariance(50, 5)
    assert (
        relative_error(wb.sparse_precision(matrix, 0, method=method).x, np.linalg.inv(matrix))
        < 2e-3
    )
    np.testing.assert_allclose(
        wb.sparse_precision(matrix, 99, method=method).x, np.diag(1 / matrix.diagonal())
    )
    np.testing.assert_allclose(wb.sparse_precision([[4.0]], 1, method=method).x, 0.25)


@pytest.mark.parametrize("method", METHODS)
def test_an_unfinished_run_is_still_positive_definite(method):
    with pytest.warns(wb.ConvergenceWarning):
        result = wb.sparse_precision(covariance(5, 30), 1e-4, method=method, max_iter=1)
    assert np.linalg.eigvalsh(result.x)[0] > 0


@pytest.mark.parametrize(
    ("matrix", "weight", "message"),
    [
        (np.ones((5, 2)), 1, "must be square"),
        ([[1, 0.5], [0.1, 1]], 1, r"not symmetric: entries \(0, 1\)"),
        ([[1, 2], [2, 1]], 1, "not positive semidefinite.* -1"),
        ([[1, 0], [0, -1]], 1, "negative variance, at row 1"),
        ([[1, np.nan], [np.nan, 1]], 1, "missing value"),
        (pd.DataFrame({"a": [1, 0], "b": [0, 0]}), 1, "b have no variance"),
        (np.ones((2, 2)), 0, "singular, so weight must be positive"),
    ],
)
def test_what_is_no_covariance_is_named(matrix, weight, message):
    with pytest.raises(ValueError, match=message):
        wb.sparse_precision(matrix, weight)


@pytest.mark.parametrize("diagonal", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_an_indefinite_matrix_is_taken_just_when_there_is_an_optimum(seed, diagonal):
    rng = np.random.default_rng(seed)
    samples = rng.normal(size=(30, 1)) + 0.4 * rng.normal(size=(30, 8))
    matrix = pd.DataFrame(samples).mask(rng.random((30, 8)) < 0.45).corr().fillna(0).to_numpy()
    counted = 1 - (not diagonal) * np.eye(8)
    x, edge = cp.Variable((8, 8), PSD=True), cp.Variable()
    least = cp.Problem(cp.Minimize(edge), [cp.abs(x - matrix) <= edge * counted]).solve("CLARABEL")
    with pytest.raises(ValueError, match="no optimum"):
        wb.sparse_precision(matrix, 0.99 * least, penalize_diagonal=diagonal)
    penalty = 1.05 * least * cp.sum(cp.multiply(counted, cp.abs(x)))
    best = cp.Problem(cp.Minimize(cp.trace(matrix @ x) - cp.log_det(x) + penalty)).solve("CLARABEL")
    result = wb.sparse_precision(matrix, 1.05 * least, penalize_diagonal=diagonal)
    assert result.objective == pytest.approx(best, abs=1e-3)


def test_the_optimality_conditions_hold_in_very_different_units():
    units = np.outer(*[np.logspace(-6, 6, 10)] * 2)
    matrix = covariance(40, 10) * units
    x = wb.sparse_precision(matrix, 0.1, tol=1e-10).x
    gradient = np.linalg.inv(x * units) - matrix / units
    bounds = 0.1 / units * (1 - np.eye(10))
    wanted = np.where(x == 0, gradient.clip(-bounds, bounds), bounds * np.sign(x))
    np.testing.assert_allclose(gradient, wanted, atol=1e-4)


def assert_optimal(result, matrix, weight, on_diagonal=0.0):
    """The objective and the optimality conditions, from a dense inverse."""
    x, bounds = result.x, np.where(np.eye(len(matrix)), on_diagonal, weight)
    objective = np.sum(matrix * x + bounds * np.abs(x)) - np.linalg.slogdet(x)[1]
    assert result.objective == pytest.approx(objective, abs=1e-8)
    gradient = np.linalg.inv(x) - matrix
    wanted = np.where(x == 0, gradient.clip(-bounds, bounds), bounds * np.sign(x))
    np.testing.assert_allclose(gradient, wanted, atol=1e-3)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 70), min_size=1, max_size=8), st.floats(0.2, 3), st.booleans())
def test_shuffled_components_with_weak_links_between_them(sizes, weight, diagonal):
    rng = np.random.default_rng(sum(sizes))
    matrix = block_diag(*[covariance(40, size, seed) for seed, size in enumerate(sizes)])
    links, order = rng.uniform(-0.3, 0.3, len(matrix)), rng.permutation(len(matrix))
    matrix = (matrix + np.outer(links, links))[np.ix_(order, order)]
    result = wb.sparse_precision(matrix, weight, penalize_diagonal=diagonal, tol=1e-11)
    assert_optimal(result, matrix, weight, weight * diagonal)


def test_many_variables_in_small_components_take_one_more_matrix_of_memory():
    matrix = np.kron(np.eye(750), [[1, 0.6], [0.6, 1]])
    wb.sparse_precision(matrix[:4, :4], 0.1)
    tracemalloc.start()
    x = wb.sparse_precision(matrix, 0.1).x
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * matrix.nbytes
    np.testing.assert_allclose(x, np.kron(np.eye(750), np.linalg.inv([[1, 0.5], [0.5, 1]])))


def test_asymmetry_is_placed_in_a_large_matrix():
    matrix = np.eye(600)
    matrix[590, 300] = 0.1
    with pytest.raises(ValueError, match=r"entries \(300, 590\)"):
        wb.sparse_precision(matrix, 0.5)


@pytest.mark.parametrize("method", METHODS)
def test_any_start_gives_the_optimum_and_a_good_one_sooner(method):
    matrix = covariance(12, 30)
    cold = wb.sparse_precision(matrix, 0.05, method=method, tol=1e-10)
    for x0 in (1e6 * np.eye(30), np.linalg.inv(covariance(40, 30, 1)), cold.x):
        kept = x0.copy()
        warm = wb.sparse_precision(matrix, 0.05, x0=x0, method=method, tol=1e-10)
        assert_optimal(warm, matrix, 0.05)
        np.testing.assert_array_equal(x0, kept)
    warm, cold = (
        wb.sparse_precision(matrix, 0.05, x0=x0, method=method, tol=1e-2) for x0 in (cold.x, None)
    )
    assert warm.history[0]["gap"] < cold.history[0]["gap"] / 100


@pytest.mark.parametrize(
    ("x0", "message"),
    [
        (np.eye(3), "x0 has shape"),
        ([[1, 0.5], [0, 1]], "x0 is not symmetric"),
        ([[1, 2], [2, 1]], "x0 must be positive definite"),
        (np.zeros((2, 2)), "x0 must be positive definite"),
    ],
)
def test_what_is_no_start_is_named(x0, message):
    with pytest.raises(ValueError, match=message):
        wb.sparse_precision([[1, 0.5], [0.5, 1]], 0.1, x0=x0)


@pytest.mark.parametrize("diagonal", [False, True])
def test_a_path_is_optimal_at_each_weight_in_the_given_order(diagonal):
    matrix, weights = covariance(12, 30), [0.3, 0.01, 5.0, 1.0, 0.3]
    path = wb.precision_path(matrix, weights, penalize_diagonal=diagonal, tol=1e-10)
    assert [result.weight for result in path] == weights
    for result in path:
        assert_optimal(result, matrix, result.weight, result.weight * diagonal)


def test_the_default_path_runs_from_no_edge_to_the_last_optimum():
    edges = [np.count_nonzero(np.triu(r.x, 1)) for r in wb.precision_path(covariance(12, 30))]
    assert (len(edges), edges[0]) == (10, 0)
    assert 0 < edges[1] < edges[-1]
    contradictory = [[1, 1, -1], [1, 1, 1], [-1, 1, 1]]  # each must give up a half
    assert 0.5 < wb.precision_path(contradictory)[-1].weight < 0.65
    with pytest.raises(ValueError, match=r"at the weight 0\.4, .*no optimum"):
        wb.precision_path(contradictory, [0.9, 0.4])


def test_sweeps_that_lose_definiteness_start_again():
    rng = np.random.default_rng(5)
    samples = rng.normal(size=(30, 1)) + 0.2 * rng.normal(size=(30, 20))
    matrix = pd.DataFrame(samples).mask(rng.random((30, 20)) < 0.45).corr(min_periods=3)
    matrix = matrix.fillna(0).to_numpy()
    assert_optimal(wb.sparse_precision(matrix, 0.24, tol=1e-11), matrix, 0.24)


def test_a_closed_form_that_rounding_spoils_is_not_called_converged():
    with pytest.warns(wb.ConvergenceWarning):
        result = wb.sparse_precision(hilbert(8), 0, tol=1e-12, max_iter=3)
    assert 1e-12 < result.gap < 1e-4
