import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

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
    for line in result.history:
        assert line["objective"] - best <= line["gap"] * max(1, abs(line["objective"])) + 1e-6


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
    slopes = np.linalg.inv(x * units) - matrix / units
    bounds = 0.1 / units * (1 - np.eye(10))
    wanted = np.where(x == 0, slopes.clip(-bounds, bounds), bounds * np.sign(x))
    np.testing.assert_allclose(slopes, wanted, atol=1e-4)
