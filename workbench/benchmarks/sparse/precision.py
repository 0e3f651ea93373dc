"""The default sparse precision matrix of real correlations, against R's glassoFast.

Each side gets the loosest tolerance that reaches the same objective. `WORKBENCH_GLASSOFAST` names
an Rscript that has the package. It is called on the whole matrix, as its users call it, while we
split the problem into connected components.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from workbench.arrays import Array
from workbench.benchmarks.race import Race, Timing, in_turns
from workbench.benchmarks.subprocess_peer import RPackage, r_package
from workbench.datasets.expression import most_variable
from workbench.precision.api import sparse_precision
from workbench.storage.bundle import Arrays
from workbench.terms.log_det import LogDetLoss

DATA = ("yeast", "tables", "jester")
_MEASURE, _ACCURACY, _TARGET, _ROUNDS = "objective's excess per variable", 1e-6, 3, 2
_TOLERANCES = np.geomspace(1e-1, 1e-9, 17).tolist()
_GENES = {120: (0.3, 0.1), 500: (0.5, 0.3, 0.1), 3000: (0.7,)}  # and their weights
_WEIGHTS = 0.1, 0.02  # for the tables
# A matrix of weights spares the diagonal, as ours does.
_SETUP = """
S <- read("S"); n <- sqrt(length(S)); dim(S) <- c(n, n)
rho <- read("weight") * (1 - diag(n)); thr <- read("tol")
"""
_CALL = "glassoFast(S, rho, thr)"


def _loosest(error_at: Callable[[float], float]) -> float:
    return next((tol for tol in _TOLERANCES if error_at(tol) <= _ACCURACY), _TOLERANCES[-1])


def _race(peer: RPackage, variables: str, correlation: Array, weight: float) -> Race:
    size, best = len(correlation), sparse_precision(correlation, weight, tol=1e-11).objective

    def excess(x: Array) -> float:
        x = x.reshape(size, size)
        value = LogDetLoss(correlation).value(x) + weight * (np.abs(x).sum() - x.trace())
        return abs(value - best) / size

    def solve(tol: float | None = None) -> Array:
        return sparse_precision(correlation, weight, tol=tol).x

    def theirs(tol: float, rounds: int) -> Timing:
        return peer.time(
            _SETUP, _CALL, "fit$wi", excess, rounds, S=correlation, weight=weight, tol=tol
        )

    our_tol = _loosest(lambda tol: excess(solve(tol)))
    their_tol = _loosest(lambda tol: theirs(tol, 0).error)
    ours, default = in_turns(_ROUNDS, excess, partial(solve, our_tol), solve)
    remark = (
        f"{peer.build}. Our tol is {our_tol:.1g}, and its thr {their_tol:.1g}. "
        f"At our default tol we take {default.seconds:.3g} s."
    )
    problem = f"Sparse precision, {size} {variables}, weight {weight}"
    return Race(problem, "glassoFast", _MEASURE, _TARGET, ours, theirs(their_tol, _ROUNDS), remark)


def correlation_of(table: Array) -> Array:
    """A missing value takes its column's mean."""
    return np.corrcoef(np.nan_to_num(table - np.nanmean(table, axis=0)), rowvar=False)


def run(quick: bool, yeast: Arrays, tables: Arrays, jester: Arrays) -> Iterator[Race]:
    if (peer := r_package("glassoFast")) is None:
        return
    samples = {"brain regions": tables.get("brain_networks"), "rated items": jester["ratings"]}
    for variables, table in () if quick else samples.items():
        if table is not None:  # the tables' stand-in has no brain
            yield from (_race(peer, variables, correlation_of(table), each) for each in _WEIGHTS)
    for genes, weights in ({30: (0.5,)} if quick else _GENES).items():
        correlation = most_variable(np.random.default_rng(0), yeast, genes)["correlation"]
        yield from (_race(peer, "genes", correlation, weight) for weight in weights)
