"""The default LAD lasso against HiGHS."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import scipy.sparse
from scipy.optimize import linprog

from workbench.benchmarks.race import Race, history_curve, in_turns
from workbench.datasets.regression import exact_system
from workbench.kernels.arrays import Array
from workbench.models.l1_fitting import lad_lasso

DATA = ()
_WEIGHT = 0.01


def _highs(matrix: Array, b: Array, method: str) -> Array:
    """On the dual, which has half the variables: max ⟨b, y⟩ with Aᵀy = s and both in boxes."""
    m, n = matrix.shape
    equations = scipy.sparse.hstack([scipy.sparse.csc_array(matrix.T), -scipy.sparse.eye_array(n)])
    bounds = np.repeat([[-1, 1], [-_WEIGHT, _WEIGHT]], [m, n], axis=0)
    costs = np.append(-b, np.zeros(n))
    solved = linprog(
        costs,
        A_eq=equations,
        b_eq=np.zeros(n),
        bounds=bounds,
        method=method,
        options={"presolve": False},
    )
    return np.asarray(-solved.eqlin.marginals)


def run(quick: bool) -> Iterator[Race]:
    m = 32 if quick else 512
    system = exact_system(np.random.default_rng(0), m, 2 * m, density=0.1)
    matrix, b = system["matrix"], system["b"]
    lad_lasso(matrix, b, _WEIGHT)  # so that the traced run loads no kernel
    best = lad_lasso(matrix, b, _WEIGHT, tol=1e-10)

    def excess(x: Array) -> float:
        return abs(
            float(_WEIGHT * np.abs(x).sum() + np.abs(matrix @ x - b).sum()) / best.objective - 1
        )

    ours, *peers = in_turns(
        1 if quick else 3,
        excess,
        lambda: lad_lasso(matrix, b, _WEIGHT).x,
        lambda: lad_lasso(matrix, b, _WEIGHT, method="highs").x,
        *(partial(_highs, matrix, b, method) for method in ("highs-ds", "highs-ipm")),
    )
    peer = min(peers, key=lambda timing: timing.seconds)
    remark = (
        "The quickest of the simplex method on the primal and on the dual, and interior points."
    )
    curves = {"ours": history_curve(best, lambda value: value / best.objective - 1)}
    problem = f"LAD lasso, {m} x {2 * m}, to 1e-8"
    yield Race(problem, "HiGHS", "objective's relative excess", 30, ours, peer, remark, curves)
