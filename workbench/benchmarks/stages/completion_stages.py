"""What each stage of the default `complete` and `recover` gains, other than the validated fit's."""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from workbench.benchmarks.ablation import Ablation, Stage, ablate
from workbench.benchmarks.stages import completion_cases as inputs
from workbench.benchmarks.stages.switches import setting
from workbench.completion.default import (
    choose,
    equilibration,
    exact_fit,
    gauss_newton,
    pareto,
    rank_schedule,
    spectral_init,
    standardize,
)
from workbench.completion.default.als import Als
from workbench.completion.default.equilibration import Equilibrated
from workbench.completion.default.schedules import RidgeSchedule, WorkingRankSchedule
from workbench.core.driver import quietly
from workbench.operators import sampling
from workbench.storage.bundle import Arrays

DATA = ("yeast", "cameraman", "tables")
_NEVER = math.inf


def _stage(name: str, cases: str | tuple[str, ...], owner: Any, part: str, without: Any) -> Stage:
    return Stage(name, setting(owner, part, without), cases)


def _giving(value: Any) -> Callable[..., Any]:
    return lambda *_: value


def _cut_short(search: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: islice(search(*arguments), 1)


def _without_spare(state: Als, rank: int, largest: int, decay: float) -> exact_fit.Search:
    return islice(exact_fit.slow_search(state, rank, largest, decay), 1 if largest > rank else None)


# fmt: off
_STAGES = [
    _stage("A quick search by inexact sweeps comes first",
           "well sampled, small", choose, "quick_search", _cut_short(exact_fit.quick_search)),
    _stage("Its early sweeps are in float32",
           "well sampled, large", exact_fit, "_MANY_ENTRIES", _NEVER),
    _stage("Its sweeps have momentum",
           "well sampled, large", WorkingRankSchedule, "_MOMENTUM", 0),
    _stage("Its working rank starts high, and doubles",
           "well sampled, small", WorkingRankSchedule, "_ENTRIES_PER_COMPONENT", _NEVER),
    _stage("It stops growing when that has not helped",
           "noise alone", WorkingRankSchedule, "_GROWTH_HELPED", _NEVER),
    _stage("A large matrix with short rows starts from its singular vectors",
           "sparse", choose, "_LARGE", _NEVER),
    _stage("The entries are clipped for that start",
           "sparse", spectral_init, "_CLIP", _NEVER),
    _stage("Such a matrix gets more momentum",
           "sparse", exact_fit, "_UNDERSAMPLED_BOOST", 1),
    _stage("Its worst rows and columns get sweeps of their own",
           "sparse", Als, "relax_locally", _giving(None)),
    _stage("A few of them that stall the search restart at random",
           "stalling", exact_fit, "_MOST_RESTARTS", 0),
    _stage("A slow search anneals the penalty",
           "undersampled", choose, "slow_search", _cut_short(exact_fit.slow_search)),
    _stage("With the rank given, it is repeated with spare components",
           "undersampled, rank given", choose, "slow_search", _without_spare),
    _stage("A fully observed block rules out low ranks",
           "noisy table", equilibration, "_NARROW", 0),
    _stage("The slow search is hurried on a tall table of high rank",
           "noisy table", choose, "_TALL", _NEVER),
    _stage("It is not hurried on a tiny table",
           "tiny", choose, "_FEW_ENTRIES", 0),
    _stage("Very large rows are scaled",
           "units of one row", Equilibrated, "_scales_of_large_rows", _giving(None)),
    _stage("Very large and very small columns are scaled",
           "units of one column", equilibration, "_column_scales", _giving(None)),
    _stage("All columns are scaled if many differ",
           "units of each column", equilibration, "_MIXED_SHARE", 1),
    _stage("Columns with huge means are shifted",
           "huge offset", choose, "_HUGE_OFFSET", _NEVER),
    _stage("A fit with a component for one column is rejected, and the columns are shifted",
           "offset", Equilibrated, "is_identifiable", _giving(True)),
    _stage("A residual of float32's rounding counts as exact",
           "rounded", choose, "_ROUNDING", 0),
    _stage("A spurious component on short rows is dropped (the error is the rank)",
           "short rows", choose, "reduce_rank", lambda _, fit, rmse, __: (fit, rmse)),
    _stage("Gross outliers are left out of a noisy fit, and heavy tails are clipped",
           "noisy outliers", standardize, "_FENCE", _NEVER),
    _stage("A column's second mode is kept",
           "noisy second mode", standardize, "_OUTLIER_SHARE", 1),
    _stage("A noisy row in other units gets its own scale",
           "noisy row", standardize, "_row_scales", lambda s, *_: np.ones(s.input_shape[0])),
    _stage("Similar columns share a centre",
           "noisy ratings", standardize, "_CENTRE_APART", 0),
    _stage("A slight centre is left to the fit (the error is the rank)",
           "noisy without offsets", standardize, "_SLIGHT_CENTRE", 0),
    _stage("Similar columns pool their scales",
           "noisy ratings", standardize, "_LOG_VARIANCE", 1e-9),
    _stage("With a weight, the sweeps have momentum",
           "convex gap", RidgeSchedule, "_MOMENTUM", 0),
    _stage("The weight is reached by continuation (the error is the rank)",
           "convex rank", RidgeSchedule, "_DECAY", 0),
    _stage("A tiny noise bound takes its dual point from a larger one",
           "convex bound of zero", pareto, "_LEAST_DUAL", 0),
    _stage("`recover` contracts a dense operator with the factors",
           "measured well", sampling, "_MOST_TO_CONTRACT", 0),
    _stage("It is more patient with a rank that is barely determined",
           "measured barely", rank_schedule, "_UNDERSAMPLED", _NEVER),
    _stage("It drops negligible components (the error is the rank)",
           "measured at high rank", gauss_newton, "_NEGLIGIBLE", 0),
]
# fmt: on


def run(quick: bool, yeast: Arrays, picture: Arrays, tables: Arrays) -> Iterator[Ablation]:
    rng = np.random.default_rng(0)
    cases = list(inputs.awkward_cases(rng))
    if quick:
        cases = cases[::4]
    else:
        cases += [
            *inputs.exact_cases(rng, yeast, picture["image"].astype(float)),
            *inputs.sparse_cases(),
            *inputs.noisy_cases(rng, tables),
            *inputs.convex_cases(rng),
            *inputs.measurement_cases(rng),
        ]
    with quietly():
        results = list(ablate("Completion", cases, _STAGES))
    yield from results
