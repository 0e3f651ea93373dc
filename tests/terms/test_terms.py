import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.problems import seeds
from workbench.terms.log_det import LogDetLoss

steps = st.floats(0.01, 20)
WEIGHTS = np.linspace(0, 2, 20).reshape(4, 5)
MATRIX = np.random.default_rng(0).normal(size=(20, 20))


def onto_spectral_ball(z, radius):
    u, values, vt = np.linalg.svd(z, full_matrices=False)
    return (u * np.minimum(values, radius)) @ vt


def least_squares_conjugate_prox(z, step):
    """For f = ½‖Ax − 1‖², f*(z) = ½‖A⁻ᵀz‖² + ⟨A⁻ᵀz, 1⟩."""
    inverse = np.linalg.inv(MATRIX)
    system = np.eye(20) + step * inverse @ inverse.T
    return np.linalg.solve(system, z.ravel() - step * inverse.sum(axis=1)).reshape(z.shape)


# Each term with the prox of its conjugate, stated independently.
CONJUGATES = {
    "l1": (wb.L1(0.7), lambda z, step: np.clip(z, -0.7, 0.7)),
    "weighted l1": (wb.L1(WEIGHTS), lambda z, step: np.clip(z, -WEIGHTS, WEIGHTS)),
    "nuclear": (wb.NuclearNorm(0.7), lambda z, step: onto_spectral_ball(z, 0.7)),
    "least squares": (wb.LeastSquares(MATRIX, np.ones(20)), least_squares_conjugate_prox),
    "smoothed l1": (
        wb.Smoothed(wb.L1(0.7), 0.3),
        lambda z, t: np.clip(z / (1 + 0.3 * t), -0.7, 0.7),
    ),
    "smoothed nuclear": (
        wb.Smoothed(wb.NuclearNorm(), 0.3),
        lambda z, step: onto_spectral_ball(z / (1 + 0.3 * step), 1),
    ),
}


@pytest.mark.parametrize("name", CONJUGATES)
@given(seed=seeds, step=steps)
def test_moreau_identity(name, seed, step):
    term, conjugate_prox = CONJUGATES[name]
    x = 3 * np.random.default_rng(seed).normal(size=(4, 5))
    np.testing.assert_allclose(
        term.prox(x, step) + step * conjugate_prox(x / step, 1 / step), x, atol=1e-8
    )


@given(seeds, steps)
def test_moreau_identity_of_the_log_likelihood(seed, step):
    """The conjugate is −log det(S − Z) − n, so its prox is the same map reflected about S."""
    half, other = np.random.default_rng(seed).normal(size=(2, 4, 4))
    x, covariance = half + half.T, other @ other.T
    values, vectors = np.linalg.eigh(covariance - x / step)
    roots = (values + np.sqrt(values**2 + 4 / step)) / 2
    dual = covariance - (vectors * roots) @ vectors.T
    np.testing.assert_allclose(LogDetLoss(covariance).prox(x, step) + step * dual, x, atol=1e-9)


@pytest.mark.parametrize("name", ["least squares", "smoothed l1", "smoothed nuclear"])
@given(seed=seeds)
def test_gradient_is_the_derivative_and_keeps_its_constant(name, seed):
    term = CONJUGATES[name][0]
    x, move = np.random.default_rng(seed).normal(size=(2, 4, 5))
    slope = (term.value(x + 1e-6 * move) - term.value(x - 1e-6 * move)) / 2e-6
    assert np.vdot(term.gradient(x), move) == pytest.approx(slope, rel=1e-4, abs=1e-5)
    change = np.linalg.norm(term.gradient(x + move) - term.gradient(x))
    assert change <= term.lipschitz * np.linalg.norm(move)


@given(seeds, steps)
def test_smoothing_stays_within_equation_4_4_5(seed, sigma):
    x, norm = np.random.default_rng(seed).normal(size=9), wb.L1(0.7)
    assert 0 <= norm.value(x) - wb.Smoothed(norm, sigma).value(x) <= sigma * 9 * 0.7**2 / 2 + 1e-12
