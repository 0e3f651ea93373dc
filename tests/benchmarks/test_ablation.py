"""An ablation compares each stage's cases with and without it, and leaves the method as it was."""

import math
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from workbench.benchmarks import ablation
from workbench.benchmarks.ablation import Case, Stage, ablate


@pytest.fixture(autouse=True)
def untimed(monkeypatch):
    monkeypatch.setattr(ablation, "_LEAST_SECONDS", 1e-9)


def test_the_error_ratio_is_a_geometric_mean_over_the_cases_of_the_stage():
    method = SimpleNamespace(error=1.0)
    cases = [
        Case("noisy: linear", lambda: method.error, abs),
        Case("noisy: cubic", lambda: method.error**3, abs),
        Case("exact", lambda: 1e-9 * method.error, abs, floor=1e-6),
    ]
    stages = [
        Stage(kind, lambda: patch.object(method, "error", 2.0), kind)
        for kind in ("noisy", "exact", "absent")
    ]
    noisy, exact = ablate("family", cases, stages)
    assert noisy.cases == ["noisy: linear", "noisy: cubic"]
    assert noisy.error_ratio == pytest.approx(math.sqrt(2 * 8))
    assert exact.error_ratio == 1
    assert method.error == 1
