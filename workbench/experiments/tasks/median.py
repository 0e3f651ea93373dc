"""The Fermat–Weber problem, run until the objective is near an independent optimum."""

from typing import Any

import numpy as np

from workbench.datasets.readers import Arrays
from workbench.experiments.tasks.outcome import Record, timed, with_gradient_step
from workbench.models.median import geometric_median

MODEL = "geometric_median"


def run(instance: Arrays, settings: dict[str, Any], seed: int, target: float) -> Record:
    points, optimum = instance["points"], float(instance["optimum"])
    result, record = timed(
        geometric_median,
        points,
        callback=lambda now: now.objective - optimum < target * optimum,
        **with_gradient_step(settings, len(points)),
    )
    return record | {"error": abs(result.objective - optimum) / optimum}


def warm_up(method: str) -> None:
    geometric_median(np.random.default_rng(0).random((5, 3)), method=method, max_iter=3)
