"""Robust PCA of a surveillance video, against pyrpca."""

import math
from collections.abc import Iterator

import numpy as np

from workbench.datasets.readers import Arrays
from workbench.experiments.benchmarks.race import Race, in_turns
from workbench.kernels.arrays import Array
from workbench.models.foreground import to_matrix
from workbench.models.robust import rpca

DATA = ("hall",)


def run(quick: bool, hall: Arrays) -> Iterator[Race]:
    import pyrpca

    data = to_matrix(hall["frames"][:20, ::4, ::4] if quick else hall["frames"]).astype(float)
    weight = 1 / math.sqrt(max(data.shape))

    def objective(low_rank: Array) -> float:
        """With all the rest counted as sparse, so that every answer is feasible."""
        return float(np.linalg.norm(low_rank, "nuc") + weight * np.abs(data - low_rank).sum())

    rpca(data, method="ialm", max_iter=2)
    ialm, peer = in_turns(
        1 if quick else 2,
        objective,
        lambda: rpca(data, method="ialm").low_rank,
        lambda: pyrpca.rpca_pcp_ialm(data, weight, verbose=False)[0],
    )
    problem = f"Robust PCA by inexact ADM, {data.shape[0]:,} x {data.shape[1]}"
    yield Race(problem, "pyrpca", "objective", 10, ialm, peer)
