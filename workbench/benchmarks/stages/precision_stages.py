"""What each stage of the default graphical lasso gains, and each stage of the choice of its weight.

A solver's error is its relative duality gap. A network's is its number of false and missed edges.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any
from unittest.mock import patch

import numba
import numpy as np

from workbench.arrays import Array
from workbench.benchmarks.ablation import Ablation, Case, Stage, ablate
from workbench.benchmarks.sparse.network import GRAPHS, graph_samples
from workbench.benchmarks.sparse.precision import correlation_of
from workbench.benchmarks.stages.switches import Switch, replacing
from workbench.core.method import Request
from workbench.datasets.expression import most_variable
from workbench.precision import covariance, default, ebic, feasible, screening, weight_cv
from workbench.precision.api import sparse_precision
from workbench.precision.kernels import glasso_sweep, gram_cd
from workbench.precision.kernels.bounds import dual_bound
from workbench.precision.network import precision_network
from workbench.precision.pairwise import pairwise_correlations
from workbench.precision.samples import Samples
from workbench.storage.bundle import Arrays

DATA = ("yeast", "tables", "jester")
_TOL = 1e-6
_SOLVES = ("plain", "split", "singular")
_SWEEP_MODULES = gram_cd.__name__, glasso_sweep.__name__


def _factors(rng: np.random.Generator, rows: int, variables: int, rank: int, noise: float) -> Array:
    """Samples with common factors. A single one counts the same in every variable."""
    scores = rng.normal(size=(rows, rank))
    common = scores @ rng.normal(size=(rank, variables)) if rank > 1 else scores
    return common + noise * rng.normal(size=(rows, variables))


def _solve_case(name: str, matrix: Array, weight: float, max_iter: int = 30) -> Case:
    def gap() -> float:
        """A refusal, or a run that finds no bound, counts as a gap of 1."""
        try:
            return min(sparse_precision(matrix, weight, max_iter=max_iter).gap or 0, 1)
        except covariance.NoOptimumError:
            return 1

    return Case(f"{name}, weight {weight}", gap, float, _TOL)


def _network_case(
    name: str, kind: str, rows: int, variables: int, common: float = 0.0, **options: Any
) -> Case:
    samples, graph = graph_samples(rng := np.random.default_rng(1), kind, rows, variables)
    samples += common * _factors(rng, rows, variables, 3, 0)
    return Case(
        f"{name}, {kind} graph, {rows} x {variables}",
        partial(precision_network, samples, **options),
        lambda network: float(np.count_nonzero((np.triu(network.x, 1) != 0) != graph)),
        floor=1,
    )


def _dense_network_case(name: str, samples: Array) -> Case:
    """Many related variables. No true graph is known, so only the time counts."""
    return Case(f"validated dense, {name}", partial(precision_network, samples), lambda _: 1.0)


def _cases(quick: bool, yeast: Arrays, tables: Arrays, jester: Arrays) -> Iterator[Case]:
    rng = np.random.default_rng(0)

    def genes(count: int) -> Array:
        return most_variable(rng, yeast, count)["correlation"]

    factors = partial(_factors, rng)
    yield _solve_case("split, 30 genes", genes(30), 0.6)
    yield _solve_case("singular, 8 x 20", correlation_of(factors(8, 20, 8, 0)), 1e-3)
    # A fold of cross-validation has so many iterations.
    yield _solve_case(
        "ten iterations, 12 x 30", correlation_of(rng.normal(size=(12, 30))), 1e-7, 10
    )
    for seed, weight in [(5, 0.24), (19, 0.22), (27, 0.45)]:  # each is near the last optimum
        table = _factors(draw := np.random.default_rng(seed), 30, 20, 1, 0.2)
        matrix = pairwise_correlations(np.where(draw.random(table.shape) < 0.45, np.nan, table))[0]
        yield _solve_case(f"indefinite, draw {seed}", matrix, weight)
    yield _network_case("validated common causes", "chain", 15, 20, 0.6)
    yield _network_case("EBIC", "chain", 100, 10, criterion="ebic")
    yield _dense_network_case(
        "jokes", jester["ratings"][:40, :12] if quick else jester["ratings"][:300]
    )
    if quick:
        return
    plain = {"jokes": correlation_of(jester["ratings"]), "120 genes": genes(120)}
    for name in sorted(tables.keys() & {"brain_networks", "worldbank_life", "horse-colic"}):
        plain[name] = correlation_of(tables[name])
        if tables[name].shape[1] >= 50:
            yield _dense_network_case(name, tables[name])
    yield _dense_network_case("eight factors", factors(100, 200, 8, 2))
    plain["random walk"] = correlation_of(rng.normal(size=(200, 80)).cumsum(axis=1))
    plain["five factors"] = correlation_of(factors(300, 150, 5, 1))
    for name, matrix in plain.items():
        yield from (_solve_case(f"plain, {name}", matrix, weight) for weight in (0.3, 0.05))
    yield _solve_case("plain, 400 genes", genes(400), 0.3)
    for count, weight in [(500, 0.7), (1000, 0.8)]:
        yield _solve_case(f"split, {count} genes", genes(count), weight)
    chain = graph_samples(rng, "chain", 200, 400)[0]
    yield _solve_case("split, chain", correlation_of(chain), 0.45)
    yield _solve_case("singular, 12 x 40", correlation_of(factors(12, 40, 12, 0)), 1e-4)
    yield _solve_case("singular, rank 3", correlation_of(factors(50, 60, 3, 0)), 0.005)
    yield _solve_case("singular, 100 genes", genes(100), 0.005)
    for kind in GRAPHS:
        yield _network_case("validated", kind, 400, 50)
        yield _network_case("EBIC", kind, 200, 50, criterion="ebic")
    for common in (0.3, 0.6, 1.0):
        yield _network_case(f"validated common causes of {common}", "chain", 60, 200, common)
    yield _network_case("validated many variables", "random", 200, 700)
    yield _network_case("validated many rows", "hub", 50_000, 40)


def _recompiled(**constants: Any) -> Switch:
    """A kernel holds its constants as compiled code, so other values need uncached copies of it."""
    copies: dict[Any, Any] = {}

    @contextmanager
    def turned_off() -> Iterator[None]:
        with ExitStack() as stack:
            stack.enter_context(patch.multiple(gram_cd, **constants))
            for user in (gram_cd, glasso_sweep, default):
                for name, kernel in list(vars(user).items()):
                    if hasattr(kernel, "py_func") and kernel.__module__ in _SWEEP_MODULES:
                        copy = numba.jit(**kernel.targetoptions)(kernel.py_func)
                        stack.enter_context(patch.object(user, name, copies.setdefault(name, copy)))
            yield

    return turned_off


def _stages(quick: bool) -> Iterator[Stage]:
    def stage(name: str, cases: str | tuple[str, ...], owner: Any, **values: Any) -> Stage:
        return Stage(name, replacing(owner, **values), cases)

    def whole(matrix: Array, weights: Array) -> list[Array]:
        return [np.arange(len(matrix))]

    def unsnapped(*arguments: Any) -> float:
        return dual_bound(*arguments[:-1], False)  # type: ignore[call-arg]

    def cold(*arguments: Any) -> Any:
        return screening.block_of(*arguments[:-1], None)  # type: ignore[call-arg]

    def nothing(*arguments: Any) -> None:
        return None

    yield stage(
        "Split the variables into connected components", "split", covariance, component_groups=whole
    )
    yield stage("Solve small components together", "split", screening, _BUNDLE=0)
    yield stage(
        "Search for a start if the matrix is indefinite",
        "indefinite",
        feasible,
        _by_barrier=nothing,
    )
    yield stage(
        "Warm-start the folds' fits of a dense network",
        "validated dense",
        covariance,
        block_of=cold,
    )
    yield stage("Solve each row's lasso loosely at first", _SOLVES, default, _LOOSEST_TOL=1e-9)
    yield stage("Over-relax the sweeps", _SOLVES, default, _RELAXATION=0.0)
    yield stage(
        "Start again, more tightly, if the sweeps fail",
        "indefinite",
        default.BlockAscent,
        _start_with_more_care=nothing,
    )
    yield stage(
        "Start each lasso with the variables near their bounds", _SOLVES, default, _NEAR=-1.0
    )
    yield stage(
        "Compute the gap only when it is expected to pass", _SOLVES, default, _MOST_SWEEPS=1
    )
    unlearnt = property(lambda _: default._GAP_PER_SQUARE, nothing)
    yield stage(
        "Learn from each gap how long to sweep, which saves iterations",
        "ten iterations",
        default.BlockAscent,
        create=True,
        _gap_per_square=unlearnt,
    )
    yield stage(
        "Move edges to their bounds for the dual bound", _SOLVES, default, dual_bound=unsnapped
    )
    yield stage(
        "Fit the folds of a dense network loosely",
        "validated dense",
        weight_cv,
        _LOOSE_REQUEST=Request("auto", None, None, None, {}),
    )
    yield stage(
        "Stop cross-validating past the best weight", "validated,", weight_cv, _PATIENCE=None
    )
    yield stage(
        "Cross-validate on a subset of the variables",
        "validated many v",
        weight_cv,
        _MOST_VARIABLES=10**9,
    )
    yield stage(
        "Score each fold on a subset of its rows", "validated many r", weight_cv, _MOST_ROWS=10**9
    )
    yield stage(
        "Keep a chosen weight above the level of chance",
        "validated common",
        Samples,
        universal_weight=lambda _: 0.0,
    )
    yield stage("Stop the extended BIC past the best graph", "EBIC", ebic, _PATIENCE=10**9)
    if quick:  # the rest have to compile
        return
    in_order = _recompiled(_STRIDES=np.ones(1, np.uint32))
    yield Stage("Change the order of the coordinates in each pass", in_order, _SOLVES)
    no_newton = _recompiled(_PLAIN_PASSES=10**9)
    yield Stage("Take Newton steps in an ill-conditioned lasso", no_newton, "singular")


def run(quick: bool, yeast: Arrays, tables: Arrays, jester: Arrays) -> Iterator[Ablation]:
    cases = list(_cases(quick, yeast, tables, jester))
    yield from ablate("Graphical lasso", cases, list(_stages(quick)))
