import pytest

from workbench.robust_pca.schedule import Errors, StepSchedule


def descended():
    schedule = StepSchedule(first=64.0)
    for _ in range(20):
        schedule.observe(typical_step=1.0, errors=None, is_closed=False)
    return schedule


def test_the_step_halves_down_to_the_sparse_entries_and_stays():
    schedule = descended()
    assert schedule.step == schedule.next_step == 1.0


@pytest.mark.parametrize(
    ("errors", "factor"), [(Errors(1, 100), 2), (Errors(100, 1), 0.5), (Errors(1, 5), 1)]
)
def test_the_step_balances_the_primal_and_dual_errors(errors, factor):
    schedule = descended()
    schedule.observe(1.0, errors, is_closed=False)
    assert schedule.next_step == factor * schedule.step
    assert (schedule.over_relaxation == 0) == (factor != 1)


def test_the_step_halves_for_as_long_as_the_gap_is_closed():
    schedule, steps = descended(), []
    for is_closed in (True, True, False):
        schedule.observe(1.0, None, is_closed)
        steps.append(schedule.next_step)
    assert steps == [0.5, 0.25, 0.25]
