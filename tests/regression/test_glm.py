"""Generalised linear models: against CVXPY, closed forms, and their own invariances."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator
from scipy.special import expit, xlogy

import workbench as wb
from workbench.regression.glm import newton, quadratic
from workbench.regression.glm.api import solve_glm
from workbench.regression.glm.families import family_named
from workbench.regression.glm.problem import Glm

FAMILIES = ["gaussian", "binomial", "poisson"]
FORMS = [np.asarray, scipy.sparse.csr_array]
pytestmark = pytest.mark.filterwarnings("error")


def sample(family, rows=60, count=12, seed=0):
    rng = np.random.default_rng(seed)
    A = (rng.normal(size=(rows, count)) + 0.5) * (
        rng.random((rows, count)) < rng.uniform(0.3, 0.7, count)
    )
    eta = 0.3 + A[:, :3] @ [1.0, -1.0, 0.5]
    b = {
        "gaussian": eta + rng.normal(size=rows),
        "binomial": rng.random(rows) < expit(eta),
        "poisson": rng.poisson(np.exp(eta)),
    }
    return A, b[family].astype(float)


def by_cvxpy(A, b, family, l1_ratio=1.0, intercept=False, sample_weight=None, unpenalized=()):
    """Two functions of the weight: the optimum, and the objective of a given fit."""
    x, constant, weight = cp.Variable(A.shape[1]), cp.Variable(), cp.Parameter(nonneg=True)
    eta = A @ x + constant * intercept
    if family == "gaussian":
        loss = cp.square(eta - b) / 2
    elif family == "binomial":
        loss = cp.logistic(eta) - cp.multiply(b, eta) + xlogy(b, b) + xlogy(1 - b, 1 - b)
    else:
        loss = cp.exp(eta) - cp.multiply(b, eta) + xlogy(b, b) - b
    rest = x[np.setdiff1d(np.arange(A.shape[1]), unpenalized)]
    penalty = l1_ratio * cp.norm1(rest) + (1 - l1_ratio) / 2 * cp.sum_squares(rest)
    total = cp.sum(loss) if sample_weight is None else sample_weight @ loss
    problem = cp.Problem(cp.Minimize(total + weight * penalty))

    def optimum(value):
        weight.value = value
        return problem.solve(solver="CLARABEL", max_step_fraction=0.9)

    def objective(fit):
        x.value, constant.value, weight.value = fit.x, fit.intercept, fit.weight
        return problem.objective.value

    return optimum, objective


def assert_same(path, other, atol=1e-6):
    for fit, expected in zip(path, other, strict=True):
        assert fit.converged
        np.testing.assert_allclose(fit.x, expected.x, atol=atol)
        assert fit.intercept == pytest.approx(expected.intercept, abs=atol)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_and_the_gap_agree_with_cvxpy(family, seed):
    A, b = sample(family, count=[12, 90][seed % 2], seed=seed)
    model = {"family": family, "l1_ratio": [1.0, 0.4, 0.0][seed % 3], "intercept": seed != 3}
    if seed > 1:
        model |= {"sample_weight": np.arange(60) % 4 / 2, "unpenalized": [(A != 0).sum(0).argmax()]}
    optimum, objective = by_cvxpy(A, b, **model)
    weights = [4.0, 0.3]
    optima = [optimum(weight) for weight in weights]
    for form in FORMS:
        for tol in (1e-8, 0.5):
            path = wb.lasso_path(form(A), b, weights, tol=tol, **model)
            for fit, best in zip(path, optima, strict=True):
                assert fit.converged
                assert fit.gap <= tol
                assert fit.objective == pytest.approx(objective(fit), rel=1e-10)
                assert fit.objective * (1 - fit.gap) <= best * (1 + 1e-6)
                assert best <= fit.objective * (1 + 1e-6)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("l1_ratio", [1.0, 0.5])
def test_the_gap_bounds_the_error_of_any_point(family, l1_ratio):
    A, b = sample(family)
    problem = Glm.of(A, b, family=family, l1_ratio=l1_ratio, intercept=True, unpenalized=[1])
    fit, rng = solve_glm(problem, 2.0), np.random.default_rng(0)
    chosen, basis = np.flatnonzero(problem.columns.penalized), problem.columns.basis
    rows = np.vstack([basis, problem.columns.matrix[:, chosen].T])
    best = np.linalg.lstsq(rows.T, A @ fit.x + fit.intercept - problem.centre)[0]
    gaps = []
    for size in np.geomspace(3, 1e-6, 40):
        z = (best + size * rng.normal(size=len(best)))[None]
        with np.errstate(all="ignore"):
            objective, gap = problem.score(problem.points([2.0], chosen, z, z @ rows, 1)[0], 2.0)
        assert objective * (1 - gap) <= fit.objective * (1 + 1e-12)
        gaps.append(gap)
    assert gaps[0] > 0.1
    assert gaps[-1] < 1e-4


@pytest.mark.parametrize("family", FAMILIES)
def test_the_default_path_starts_where_the_first_column_enters(family):
    A, b = sample(family)
    path = wb.lasso_path(A, b, family=family, l1_ratio=0.5, intercept=True, unpenalized=[1])
    assert len(path) == 100
    assert all(fit.converged for fit in path)
    assert np.flatnonzero(path[0].x).tolist() == [1]
    assert np.count_nonzero(path[1].x) > 1


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("form", FORMS)
def test_a_sample_weight_counts_as_so_many_rows(family, form):
    (A, b), counts = sample(family), np.arange(60) % 3
    model = {"weights": [3.0, 0.5], "family": family, "intercept": True}
    repeated = wb.lasso_path(A.repeat(counts, axis=0), b.repeat(counts), **model)
    A[counts == 0] = 1e50
    assert_same(wb.lasso_path(form(A), b, sample_weight=counts, **model), repeated)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("form", FORMS)
def test_constant_and_duplicate_columns_change_no_prediction(family, form):
    A, b = sample(family)
    model = {"weights": [3.0, 0.01], "family": family, "intercept": True}
    wider = np.column_stack([A, np.full(60, 0.1), np.zeros(60), A[:, :2], A[:, :2]])
    plain = wb.lasso_path(A, b, unpenalized=[1], **model)
    path = wb.lasso_path(form(wider), b, unpenalized=[1, 12, 15], **model)
    for fit, expected in zip(path, plain, strict=True):
        assert fit.converged
        assert not fit.x[[12, 13, 17]].any()
        eta = A @ expected.x + expected.intercept
        np.testing.assert_allclose(wider @ fit.x + fit.intercept, eta, atol=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("form", FORMS)
def test_a_standardised_fit_does_not_depend_on_the_units(family, form):
    (A, b), weights = sample(family), 1.0 + np.arange(60) % 3
    stds = np.sqrt(np.cov(A.T, aweights=weights, ddof=0).diagonal())
    model = {"family": family, "intercept": True, "sample_weight": weights}
    (expected,) = wb.lasso_path(A / stds, b, [3.0], **model)
    units = np.geomspace(1e-8, 1e8, 12)
    moved = (A + 1e7 * (np.arange(12) == 0)) * units
    fit = solve_glm(Glm.of(form(moved), b, standardize=True, **model), 3.0)
    np.testing.assert_allclose(fit.x * units * stds, expected.x, atol=1e-6)
    eta = A / stds @ expected.x + expected.intercept
    np.testing.assert_allclose(moved @ fit.x + fit.intercept, eta, atol=1e-6)


def test_ridge_regression_has_its_closed_form():
    A, b = sample("gaussian", count=90)
    (fit,) = wb.lasso_path(A, b, [2.0], l1_ratio=0)
    expected = np.linalg.solve(A.T @ A + 2 * np.eye(90), A.T @ b)
    np.testing.assert_allclose(fit.x, expected, atol=1e-7)


@pytest.mark.parametrize("weight", [0.5, 1e-4, 1e-12])
def test_separable_labels_have_their_closed_form(weight):
    """The slope solves 2 (1 − expit(x)) = weight."""
    (fit,) = wb.lasso_path([[-1.0], [1.0]], [0, 1], [weight], family="binomial", intercept=True)
    assert fit.converged
    assert fit.x[0] == pytest.approx(np.log(2 / weight - 1), rel=1e-7)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("form", FORMS)
def test_coordinate_descent_agrees_with_the_active_set_method(family, form, monkeypatch):
    A, b = sample(family, count=40)
    model = {"family": family, "l1_ratio": 0.7, "intercept": True, "unpenalized": [1]}
    expected = wb.lasso_path(A, b, [3.0, 1.0], **model)
    monkeypatch.setattr(quadratic, "MOST_COLUMNS", 0)
    assert_same(wb.lasso_path(form(A), b, [3.0, 1.0], **model), expected)


@pytest.mark.parametrize(
    ("family", "level"), [("gaussian", 0.3), ("binomial", 0.3), ("poisson", 7)]
)
def test_a_constant_response_is_fitted_by_the_intercept(family, level):
    A = sample(family)[0]
    for fit in wb.lasso_path(A, np.full(60, level), family=family, intercept=True):
        mean = {"gaussian": float, "binomial": expit, "poisson": np.exp}[family](fit.intercept)
        assert fit.converged
        assert not fit.x.any()
        assert mean == pytest.approx(level)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("l1_ratio", [1.0, 0.0])
def test_wild_entries_overflow_nothing(seed, l1_ratio):
    rng = np.random.default_rng(seed)
    A = rng.standard_cauchy((50, 20))
    b = rng.poisson(np.exp(np.clip(10 * A[:, 0], -12, 12)))
    problem = Glm.of(A, b, family="poisson", l1_ratio=l1_ratio, intercept=True)
    fit = solve_glm(problem, 1e-6 * problem.largest_weight)
    residual = b - np.exp(A @ fit.x + fit.intercept)
    slopes = residual @ A / fit.weight - (1 - l1_ratio) * fit.x
    assert np.abs(slopes - l1_ratio * np.sign(fit.x))[fit.x != 0].max() < 1e-5
    assert np.abs(slopes).max() < l1_ratio + 1e-5


def test_the_active_set_method_takes_over_from_slow_coordinate_descent(monkeypatch):
    A, b = sample("binomial", count=40)
    A += 100 * A[:, :1]
    expected = wb.lasso_path(A, b, [1.0], family="binomial")
    monkeypatch.setattr(newton, "affordable_sweeps", lambda columns, tol: 10)
    assert_same(wb.lasso_path(A, b, [1.0], family="binomial"), expected)


def test_a_large_sparse_matrix_is_never_made_dense():
    size = 200_000  # it would take 320 GB
    b = np.where(np.arange(size) < 3, 50.0, 1.0)
    (fit,) = wb.lasso_path(scipy.sparse.eye_array(size), b, [9], family="poisson", intercept=True)
    assert np.flatnonzero(fit.x).tolist() == [0, 1, 2]
    np.testing.assert_allclose(np.exp(fit.x[:3] + fit.intercept), 50 - 9)


@pytest.mark.parametrize("spread", [1.0, 1e-3])
@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_a_hessian_in_float32_leaves_the_answer_exact(spread, unit, monkeypatch):
    A, b = sample("binomial", count=40)
    A = A[:, :1] + spread * A
    expected = wb.lasso_path(A, b, [spread], family="binomial", intercept=True)[0]
    monkeypatch.setattr(quadratic, "_FEW_COLUMNS", 0)
    (fit,) = wb.lasso_path(A * unit, b, [spread * unit], family="binomial", intercept=True)
    assert fit.objective == pytest.approx(expected.objective, rel=1e-8)


@pytest.mark.parametrize(
    ("family", "conjugate"),
    [("binomial", 0.7 * np.log(0.7) + 0.3 * np.log(0.3)), ("poisson", 0.7 * np.log(0.7) - 0.7)],
)
def test_the_dual_allows_a_mean_of_zero_but_none_below(family, conjugate):
    residuals = np.array([0.7, np.nextafter(0.7, 1), 0.7001])
    values = family_named(family).dual(np.full(3, 0.7), residuals)
    np.testing.assert_allclose(values, [conjugate, conjugate, np.nan])


def test_any_two_labels_are_binomial():
    A, b = sample("binomial")
    expected = wb.lasso_path(A, b, [1.0], family="binomial")
    for labels in (2 * b - 1, np.where(b, "yes", "no"), b > 0):
        assert_same(wb.lasso_path(A, labels, [1.0], family="binomial"), expected, atol=0)


def test_the_plain_lasso_has_a_zero_intercept_and_the_same_answer():
    A, b = sample("gaussian")
    plain = wb.lasso_path(A, b, [0.5, 3.0])
    assert [fit.intercept for fit in plain] == [0, 0]
    assert_same(wb.lasso_path(A, b, [0.5, 3.0], sample_weight=np.ones(60)), plain)


def test_a_callback_sees_the_coefficients_and_can_stop_the_run():
    problem, seen = Glm.of(*sample("binomial"), family="binomial", standardize=True), []
    fit = solve_glm(problem, 0.01, callback=lambda now: seen.append(now.x) or True)
    assert fit.status == "stopped"
    assert np.array_equal(seen, [fit.x])
    with pytest.warns(wb.ConvergenceWarning):
        assert solve_glm(problem, 0.01, max_iter=1).gap > 1e-3


A, B = sample("binomial")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "gamma"}, "family must be one of"),
        ({"l1_ratio": 1.5}, "l1_ratio must be from 0 to 1"),
        ({"intercept": "no"}, "intercept must be True or False"),
        ({"sample_weight": -B}, "must not be negative"),
        ({"sample_weight": 0 * B}, "zero in every row"),
        ({"sample_weight": B[1:]}, "has 59 entries"),
        ({"sample_weight": B}, "b is 1 in every row"),
        ({"unpenalized": [12]}, "from 0 to 11"),
        ({"unpenalized": ["age"]}, "by position"),
        ({"b": np.arange(60)}, "holds 2, at index 2"),
        ({"b": np.where(B, 1, np.nan)}, "missing value"),
        ({"b": np.resize(["a", "b", "c"], 60)}, "two labels, but b has 3: a, b, c"),
        ({"b": np.where(B, "yes", None)}, "no label at index"),
        ({"b": -B, "family": "poisson"}, "from 0 up"),
        ({"b": 0 * B, "family": "poisson"}, "b is 0 in every row"),
        ({"A": aslinearoperator(A)}, "operator"),
        ({"A": np.column_stack([B + A[:, 0] / 20, A]), "unpenalized": [0]}, "separate"),
        ({"A": np.column_stack([B * (A[:, 1] > 0), A]), "unpenalized": [0, 1]}, "separate"),
        ({"A": np.column_stack([1 - B, A]), "unpenalized": [0], "family": "poisson"}, "separate"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        wb.lasso_path(**{"A": A, "b": B, "family": "binomial", "intercept": True} | arguments)
