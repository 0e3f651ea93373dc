import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares
from scipy.sparse.linalg import aslinearoperator

import workbench as wb
from tests.problems import low_rank, relative_error
from workbench.completion.default.rank_schedule import RankSchedule

FORMS = [np.asarray, np.float32, scipy.sparse.csr_array, aslinearoperator]


@given(
    st.integers(0, 99),
    st.integers(8, 16),
    st.integers(8, 16),
    st.integers(1, 3),
    st.sampled_from(FORMS),
)
def test_twice_the_degrees_of_freedom_recover_any_shape_and_conditioning(seed, m, n, rank, form):
    rng = np.random.default_rng(seed)
    truth = rng.normal(size=(m, rank)) * np.geomspace(1e3, 1, rank) @ rng.normal(size=(rank, n))
    operator = rng.normal(size=(2 * rank * (m + n) + 20, m * n)).astype(np.float32).astype(float)
    result = wb.recover(form(operator), operator @ truth.ravel(), (m, n))
    assert (result.converged, result.rank) == (True, rank)
    assert relative_error(result.to_array(), truth) < 1e-6


@pytest.mark.parametrize("rank", [None, 2])
def test_noisy_measurements_get_the_least_squares_fit_of_the_true_rank(rank):
    rng = np.random.default_rng(0)
    factors, operator = rng.normal(size=48), rng.normal(size=(130, 144))

    def matrix(x):
        return x[:24].reshape(12, 2) @ x[24:].reshape(2, 12)

    b = operator @ matrix(factors).ravel() + 0.3 * rng.normal(size=130)
    best = least_squares(lambda x: operator @ matrix(x).ravel() - b, factors).x
    result = wb.recover(operator, b, (12, 12), rank=rank)
    assert result.rank == 2
    assert relative_error(result.to_array(), matrix(best)) < 1e-3


def test_a_rank_given_too_high_still_recovers():
    truth, operator = low_rank((12, 12), 1), np.random.default_rng(1).normal(size=(110, 144))
    result = wb.recover(operator, operator @ truth.ravel(), truth.shape, rank=3)
    assert relative_error(result.to_array(), truth) < 1e-6


@pytest.mark.parametrize("unit", [1e-60, 1e60])
def test_an_operator_may_be_outside_the_range_of_float32(unit):
    truth, operator = low_rank((12, 9), 1), unit * np.random.default_rng(1).normal(size=(70, 108))
    result = wb.recover(operator, operator @ truth.ravel(), truth.shape)
    assert relative_error(result.to_array(), truth) < 1e-7


def test_what_no_rank_explains_is_left_to_fpca():
    rng = np.random.default_rng(0)
    operator, b = rng.normal(size=(30, 100)), rng.normal(size=30)
    history = wb.recover(operator, b, (10, 10), callback=lambda now: now.iteration > 100).history
    assert "misfit" in history[0]
    assert "misfit" not in history[-1]


def test_the_schedule_goes_back_from_a_rank_that_does_not_help():
    schedule, ranks = RankSchedule((60, 60), 2000, None, 1e-6), []
    while schedule.criterion >= 1e-6:
        ranks.append(schedule.rank)
        schedule.observe({1: 0.5, 2: 0.01, 3: 0.0095}[schedule.rank])
    assert (list(dict.fromkeys(ranks)), ranks[-1], schedule.has_failed) == ([1, 2, 3], 2, False)
