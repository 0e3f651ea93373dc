"""Matrix completion, scored against the true matrix or against held-out ratings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse

from workbench.datasets.readers import Arrays
from workbench.experiments.tasks.outcome import RECOVERED, Record, timed
from workbench.models.completion import complete

MODEL = "complete"


def run(instance: Arrays, settings: dict[str, Any], seed: int, keep: Sequence[str] = ()) -> Record:
    m, n = (int(size) for size in instance["shape"])
    data = scipy.sparse.coo_array((instance["values"], divmod(instance["places"], n)), (m, n))
    result, record = timed(complete, data, seed=seed, **settings)
    spectrum = result.x.singular_values
    record |= {"rank": result.rank, "sigma_max": spectrum[0], "sigma_min": spectrum[-1]}
    record |= {"rows": m, "samples": data.nnz, "sampling_ratio": data.nnz / (m * n)}

    if "held_places" in instance:
        low, high = instance["bounds"]
        predicted = result.predict(*divmod(instance["held_places"], n))
        # An item that nobody rated gets the middle of the scale.
        predicted = np.clip(np.nan_to_num(predicted, nan=(low + high) / 2), low, high)
        record["nmae"] = np.mean(np.abs(predicted - instance["held_values"])) / (high - low)
    else:
        truth, rank = instance["left"] @ instance["right"].T, instance["left"].shape[1]
        # A line without entries counts as zero, which is what the published methods leave there.
        error = np.linalg.norm(np.nan_to_num(result.to_array()) - truth) / np.linalg.norm(truth)
        record |= {"error": error, "recovered": error < RECOVERED}
        record["freedom_ratio"] = rank * (m + n - rank) / data.nnz
    if "spectrum" in keep:
        record["spectrum"] = spectrum
    if "estimate" in keep:
        record["estimate"] = result.to_array().astype(np.float32)
    return record


def warm_up(method: str) -> None:
    rng = np.random.default_rng(0)
    data = np.where(rng.random((12, 12)) < 0.8, np.outer(*rng.normal(size=(2, 12))), np.nan)
    complete(data, method=method, max_iter=50)
