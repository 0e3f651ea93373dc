"""The default basis pursuit against scikit-learn's homotopy."""

from collections.abc import Iterator

import numpy as np
from sklearn.linear_model import lars_path

from workbench.arrays import Array
from workbench.benchmarks.race import Race, in_turns
from workbench.datasets.regression import exact_system
from workbench.linalg.vectors import relative_distance
from workbench.regression.l1_fit.api import basis_pursuit

DATA = ()


def _race(m: int, nonzeros: int, rounds: int) -> Race:
    n = 4 * m
    system = exact_system(np.random.default_rng(0), m, n, nonzeros / n)
    matrix, b = system["matrix"], system["b"]
    by_columns = np.asfortranarray(matrix)  # the order that the peer works in

    def homotopy() -> Array:
        path = lars_path(by_columns, b, method="lasso", max_iter=10 * m, return_path=False)
        return np.asarray(path[2])

    ours, peer = in_turns(
        rounds,
        lambda x: relative_distance(x, system["truth"]),
        lambda: basis_pursuit(matrix, b).x,
        homotopy,
    )
    problem = f"Basis pursuit, {m} x {n}, {nonzeros} nonzeros"
    remark = "Ours includes the proof of its gap; the peer gives none."
    return Race(problem, "scikit-learn's lars_path", "relative error", 3, ours, peer, remark)


def run(quick: bool) -> Iterator[Race]:
    m = 100 if quick else 1000
    for nonzeros in (m // 20, m // 5):
        yield _race(m, nonzeros, 1 if quick else 3)
