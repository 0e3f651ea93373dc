"""The LAD lasso on a system with a planted sparse solution (report, section 1.4)."""

from typing import Any

import numpy as np

from workbench.datasets.readers import Arrays
from workbench.experiments.tasks.outcome import Record, relative_error, timed
from workbench.models.regression import lad_lasso

MODEL = "lad_lasso"


def run(instance: Arrays, settings: dict[str, Any], seed: int, weight: float) -> Record:
    result, record = timed(lad_lasso, instance["matrix"], instance["b"], weight, **settings)
    planted = weight * np.abs(instance["truth"]).sum()
    record["objective_error"] = abs(result.objective - planted) / planted
    record["error"] = relative_error(result.x, instance["truth"])
    return record | {"violation": result.history[-1].get("violation"), "l1": np.abs(result.x).sum()}


def warm_up(method: str) -> None:
    lad_lasso(np.random.default_rng(0).random((4, 6)), np.ones(4), 0.1, method=method, max_iter=3)
