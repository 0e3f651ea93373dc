import itertools
import time

import numpy as np
import pytest

from workbench import ConvergenceWarning
from workbench.core.driver import Control, Score, Step, drive


def run(factor, tol=1e-3, max_iter=100, **settings):
    steps = (Step(factor**k, factor**k) for k in itertools.count(1))
    control = Control(tol, max_iter, np.random.default_rng, **settings)
    return drive(steps, control, lambda step: Score(1 + step.x, 10 * step.x))


def test_stops_at_the_first_residual_under_the_tolerance():
    result = run(0.5)
    assert (result.status, result.iterations, result.x) == ("converged", 10, 0.5**10)
    assert result.history[-1]["objective"] == result.objective == 1 + 0.5**10


def test_stops_on_the_gap_when_the_method_asks():
    assert run(0.5, stops_on_gap=True).iterations == 14


def test_warns_at_the_callers_line_when_iterations_run_out():
    with pytest.warns(ConvergenceWarning, match="after 37 iterations") as caught:
        result = run(0.99, max_iter=37)
    assert (result.status, result.converged) == ("max_iter", False)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("factor", [10.0, np.nan])
def test_reports_divergence(factor):
    with pytest.warns(ConvergenceWarning, match="diverged"):
        assert run(factor).status == "diverged"


@pytest.mark.parametrize(("max_iter", "last"), [(50, 50), (500, 309)])
def test_without_a_tolerance_a_diverging_run_goes_on_until_it_overflows(max_iter, last):
    with pytest.warns(ConvergenceWarning, match="diverged"):
        result = run(np.float64(10), tol=0, max_iter=max_iter, callback=lambda _: False)
    assert (result.status, result.iterations) == ("diverged", last)


def test_callback_sees_every_iteration_and_can_stop():
    seen = []
    result = run(0.99, callback=lambda now: seen.append(now.iteration) or now.iteration == 30)
    assert (result.status, seen) == ("stopped", list(range(1, 31)))


def test_clock_stands_still_in_the_callback(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    result = run(0.5, callback=lambda _: clock.__setitem__(0, clock[0] + 1))
    assert (result.history[-1]["time"], clock[0]) == (0, 10)
