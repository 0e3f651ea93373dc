import pytest

from workbench.report.ratios import bars, ratios_chart


def race(problem, peer, seconds, family=""):
    timings = {"ours": {"seconds": 1.0}, "theirs": {"seconds": seconds}}
    return {"problem": problem, "peer": peer, "family": family} | timings


def test_a_problem_is_shown_against_its_fastest_rival_and_losses_are_counted():
    races = [race("a", "slow", 9), race("a", "quick", 0.5), race("a", "plain NumPy", 0.1)]
    races += [race("b1", "forest", 2, "b"), race("b2", "forest", 8, "b")]
    assert bars(races) == [(0.5, "a", "quick"), (pytest.approx(4), "b", "forest")]
    assert ratios_chart(races).axes[0].get_title("left") == "Faster on 1 of 2 problems"


def test_a_tie_is_no_win():
    races = [race("a", "peer", 1.02), race("b", "peer", 0.95), race("c", "peer", 1.5)]
    title = ratios_chart(races).axes[0].get_title("left")
    assert title == "Faster on 1 of 3 problems, and within a tenth on 2"
