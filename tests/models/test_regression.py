import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator
from sklearn.datasets import load_diabetes
from sklearn.linear_model import Lasso, QuantileRegressor

import workbench as wb

A, B = load_diabetes(return_X_y=True)
A = A + 1  # so that the intercept is not just the mean of B


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
def test_a_lasso_with_an_intercept_is_that_of_scikit_learn(form):
    ours = wb.regress(form(A), B, weight=50, intercept=True, tol=1e-12)
    peer = Lasso(50 / len(B), tol=1e-12).fit(A, B)
    np.testing.assert_allclose([*ours.x, ours.intercept], [*peer.coef_, peer.intercept_], atol=1e-2)


def test_a_lad_lasso_with_an_intercept_reaches_the_linear_programs_optimum():
    def objective(x, intercept):
        return np.abs(x).sum() + np.abs(A @ x + intercept - B).sum()

    ours = wb.regress(A, B, model="lad-lasso", weight=1, intercept=True)
    peer = QuantileRegressor(alpha=0.5 / len(B)).fit(A, B)
    least = objective(peer.coef_, peer.intercept_)
    assert objective(ours.x, ours.intercept) == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize("model", [wb.lasso, wb.lad_lasso])
def test_a_chosen_weight_beats_least_squares_on_a_sparse_truth(model):
    rng = np.random.default_rng(0)
    matrix, truth = rng.normal(size=(40, 20)), 3 * np.eye(20)[4]
    b = matrix @ truth + rng.normal(0, 0.5, 40)
    chosen, plain = model(matrix, b), np.linalg.lstsq(matrix, b, rcond=None)[0]
    assert np.linalg.norm(chosen.x - truth) < np.linalg.norm(plain - truth)
    np.testing.assert_allclose(model(matrix, b, chosen.weight).x, chosen.x)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: wb.lasso(aslinearoperator(A), B), "needs the rows of A"),
        (lambda: wb.lasso(A[:4], B[:4]), "at least 5 rows"),
        (lambda: wb.regress(aslinearoperator(A), B), "not an operator"),
        (lambda: wb.regress(A, B, model="ridge"), "model must be"),
        (lambda: wb.regress(A, B, noise=1), "is for basis-pursuit"),
    ],
)
def test_what_cannot_be_fitted_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
