import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.problems import seeds
from workbench.kernels.eigen import leading_eigenpairs


def check(matrix, most, floor=-np.inf, threads=1):
    values, padded = leading_eigenpairs(matrix, most, floor, threads)
    expected = np.linalg.eigvalsh(matrix)[::-1]
    norm = np.abs(expected).max() or 1
    np.testing.assert_allclose(values, expected[expected > floor][:most], atol=1e-13 * norm)
    vectors = padded[:, : len(values)]
    np.testing.assert_allclose(matrix @ vectors, vectors * values, atol=1e-12 * norm)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(len(values)), atol=1e-10)
    assert not padded[:, len(values) :].any()


@given(seeds, st.integers(1, 60), st.integers(1, 60), st.sampled_from([1e-200, 1, 1e200]))
def test_agrees_with_lapack(seed, order, most, scale):
    half = np.random.default_rng(seed).normal(size=(order, order))
    check(scale * (half + half.T), most)


@pytest.mark.parametrize("gap", [0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-6, 1e-3])
def test_clustered_eigenvalues_get_orthogonal_vectors(gap):
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(30, 30)))[0]
    values = np.concatenate([1 + gap * np.arange(8), np.linspace(0, 0.5, 22)])
    check((basis * values) @ basis.T, 12)


@pytest.mark.parametrize(
    "matrix",
    [
        np.zeros((4, 4)),
        np.eye(9),
        np.diag([3.0, 1, 2, 0]),
        np.ones((8, 8)),
        np.kron(np.diag([1.0, 2]), [[2.0, 1], [1, 2]]),
        np.diag(np.abs(np.arange(-10.0, 11))) + np.eye(21, k=1) + np.eye(21, k=-1),
        np.eye(7, k=1) + np.eye(7, k=-1),
    ],
)
def test_structured_matrices(matrix):
    for most in (1, 2, len(matrix)):
        check(matrix, most)


def test_floor_limits_the_count():
    check(np.diag([4.0, 3, 2, 1]), 4, floor=2.5)
    check(np.diag([4.0, 3, 2, 1]), 4, floor=9.0)


def test_large_matrix():
    half = np.random.default_rng(0).normal(size=(1510, 1510))
    check(half + half.T, 3)
    check((half + half.T)[:960, :960].copy(), 500)
    check((half + half.T)[:150, :150].copy(), 70, threads=2)
