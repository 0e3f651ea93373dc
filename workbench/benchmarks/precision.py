"""The default sparse precision matrix on yeast genes, against GGLasso and scikit-learn."""

import contextlib
import io
import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from workbench.benchmarks.race import Race, history_curve, in_turns
from workbench.datasets.expression import most_variable
from workbench.datasets.readers import Arrays
from workbench.kernels.arrays import Array
from workbench.models.precision import sparse_precision
from workbench.terms.log_det import LogDetLoss

DATA = ("yeast",)


def _gglasso(correlation: Array, weight: float, by_blocks: bool) -> Array:
    from gglasso.solver.single_admm_solver import ADMM_SGL, block_SGL

    with contextlib.redirect_stdout(io.StringIO()):
        solved = (block_SGL if by_blocks else ADMM_SGL)(
            correlation, weight, np.eye(len(correlation)), rtol=1e-4
        )
    return np.asarray((solved if by_blocks else solved[0])["Theta"])


def _scikit_learn(correlation: Array, weight: float) -> Array:
    from sklearn.covariance import graphical_lasso

    try:
        return np.asarray(graphical_lasso(correlation, weight)[1])
    except FloatingPointError:
        return np.full(correlation.shape, math.nan)


def _races(correlation: Array, weight: float) -> Iterator[Race]:
    sparse_precision(correlation, weight, max_iter=1)  # so that the traced run loads no kernel
    best = sparse_precision(correlation, weight, tol=1e-10)

    def excess(x: Array) -> float:
        value = LogDetLoss(correlation).value(x) + weight * (np.abs(x).sum() - x.trace())
        return abs(value - best.objective) / len(x)

    peers = [partial(_gglasso, correlation, weight, by_blocks) for by_blocks in (False, True)]
    *gglasso, learn = in_turns(1, excess, *peers, partial(_scikit_learn, correlation, weight))
    peer = min(gglasso, key=lambda timing: timing.seconds)
    tol = min(1e-6, peer.error)
    (ours,) = in_turns(2, excess, lambda: sparse_precision(correlation, weight, tol=tol).x)
    problem = f"Sparse precision, {len(correlation)} genes, weight {weight}"
    measure = "objective's excess per gene"
    curves = {
        "ours": history_curve(best, lambda value: (value - best.objective) / len(correlation))
    }
    yield Race(problem, "GGLasso", measure, 5, ours, peer, curves=curves)
    yield Race(
        problem,
        "scikit-learn",
        measure,
        None,
        ours,
        learn,
        "" if math.isfinite(learn.error) else "It fails.",
    )


def run(quick: bool, yeast: Arrays) -> Iterator[Race]:
    genes = most_variable(np.random.default_rng(0), yeast, 30 if quick else 500)
    correlation = genes["correlation"]
    _gglasso(correlation[:9, :9].copy(), 0.1, False)  # it compiles kernels too
    for weight in [0.5] if quick else [0.5, 0.3, 0.1]:
        yield from _races(correlation, weight)
