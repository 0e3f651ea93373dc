"""Every benchmark runs at its smallest size, and our side reaches the accuracy that it is raced at."""

import math
import os
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import yaml

from workbench.benchmarks import ablation, race
from workbench.benchmarks.subprocess_peer import r_package
from workbench.datasets import stand_ins
from workbench.experiments.source_code import benchmark_modules

CONFIG = Path(__file__).parents[2] / "config"
DATASETS = yaml.safe_load((CONFIG / "datasets.yaml").read_text("utf-8"))["datasets"]

# The largest error that our side may have in a race.
OWN_PEERS = {
    "basis_pursuit": 1e-6,
    "fista": 0.3,
    "fpca": 0.5,
    "imputation": 0.6,
    "lad": 1e-7,
    "reading": 0.0,
    "recovery": 1e-5,
}
# These need the `peers` extra, R or BART.
OUTSIDE_PEERS = {
    "completion": 1e-4,
    "ct": 0.3,
    "deblurring": 1e-3,
    "denoising": 3e-4,
    "inference": 0.15,
    "lasso": 1e-8,
    "lasso_path": 1e-6,
    "logistic_path": 1e-6,
    "mri": 0.04,
    "network": 3,
    "precision": 1e-6,
    "ratings": 1.1,
}
MEASUREMENTS = ["ceilings", "ratings", "scaling"]
ABLATIONS = [name for name in benchmark_modules() if name.endswith("_stages")]


def results_of(name):
    module = import_module(benchmark_modules()[name])
    makers = [getattr(stand_ins, DATASETS[data]["synthetic"]) for data in module.DATA]
    return list(module.run(True, *(make(np.random.default_rng(0)) for make in makers)))


def skip_without_peer(name):
    """These peers may live in environments of their own, which not every machine has."""
    if name == "precision" and not r_package("glassoFast"):
        pytest.skip("glassoFast is not installed")
    if name == "ratings" and not (r_package("recosystem") or os.environ.get("WORKBENCH_LIBMF")):
        pytest.skip("LIBMF is not installed")


def check_races(results, largest_error):
    races = [result for result in results if isinstance(result, race.Race)]
    assert races
    assert max(each.ours.error for each in races) <= largest_error
    assert all(0 < side.seconds < math.inf for each in races for side in (each.ours, each.theirs))


@pytest.fixture(autouse=True)
def untimed(monkeypatch, tmp_path):
    monkeypatch.setattr(race, "_SETTLING_SECONDS", 0)
    monkeypatch.setattr(ablation, "_LEAST_SECONDS", 1e-9)
    monkeypatch.chdir(tmp_path)


def test_every_benchmark_has_a_test():
    listed = yaml.safe_load((CONFIG / "config.yaml").read_text("utf-8"))["benchmarks"]
    elsewhere = {
        "patches",
        "recommendation",
        "video",
        "rpca",
        "first_call",
    }  # the last has no small size
    assert set(listed) == {*OWN_PEERS, *OUTSIDE_PEERS, *MEASUREMENTS, *ABLATIONS, *elsewhere}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", OWN_PEERS)
def test_races_whose_peers_come_with_the_package(name):
    check_races(results_of(name), OWN_PEERS[name])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", MEASUREMENTS)
def test_measurements_are_positive_numbers(name):
    values = [each.value for each in results_of(name) if isinstance(each, race.Measurement)]
    assert values
    assert all(0 < value < math.inf for value in values)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ABLATIONS)
def test_every_stage_can_be_turned_off_and_is_in_the_manual(name):
    results = results_of(name)
    assert results
    assert all(each.error_ratio > 0 and each.time_ratio > 0 for each in results)
    manual = (CONFIG.parent / "docs" / "defaults.md").read_text("utf-8")
    assert [each.stage for each in results if each.stage not in manual] == []


@pytest.mark.peers
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", OUTSIDE_PEERS)
def test_races_against_outside_peers(name):
    skip_without_peer(name)
    check_races(results_of(name), OUTSIDE_PEERS[name])


@pytest.mark.peers
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["deblurring", "precision"])
def test_the_peer_reaches_our_optimum(name):
    skip_without_peer(name)
    (result,) = results_of(name)
    assert abs(result.theirs.error) <= OUTSIDE_PEERS[name]


@pytest.mark.peers
@pytest.mark.filterwarnings("ignore")
def test_robust_pca_reaches_the_objective_of_its_peers():
    ratios = [each.ours.error / each.theirs.error for each in results_of("rpca")]
    assert len(ratios) == 3
    assert max(ratios) < 1.001


@pytest.mark.peers
@pytest.mark.filterwarnings("ignore")
def test_patches_denoise_about_as_well_as_bm3d():
    *races, cube = results_of("patches")
    assert min(each.ours.error - each.theirs.error for each in races) > -0.5
    assert cube.value > cube.reference


@pytest.mark.peers
@pytest.mark.filterwarnings("ignore")
def test_lists_are_as_precise_as_implicits():
    races = [each for each in results_of("recommendation") if isinstance(each, race.Race)]
    assert len(races) == 4
    assert all(each.ours.error >= each.theirs.error > 0 for each in races)
