"""What each stage gains in the completion of noisy matrices, and in the lists of recommendations.

The error of a completion is the root mean square on entries that it has not seen. For a synthetic
matrix it is measured against the matrix without noise. That of a list is one over its precision.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from workbench.arrays import Array
from workbench.benchmarks.ablation import Ablation, Case, Stage, ablate
from workbench.benchmarks.low_rank.recommendation import Split, as_array
from workbench.benchmarks.stages.switches import returning, setting
from workbench.completion.api import complete
from workbench.completion.default import choose, gibbs, validated_fit, variational
from workbench.completion.default.als import Als
from workbench.completion.default.schedules import NoisePath
from workbench.completion.default.variational import Variational
from workbench.completion.ranking import affinity
from workbench.completion.ranking.ratings import Ratings
from workbench.storage.bundle import Arrays

DATA = (
    "movielens_100k",
    "movielens_latest",
    "movielens",
    "jester",
    "traffic",
    "tables",
    "cameraman",
)
_TABLES = "penguins", "mpg", "horse-colic", "occupancy"


_COMPLETION = [
    Stage(
        "Ratings put off the search for an exact fit",
        setting(choose, "_MANY_RATINGS", math.inf),
        "ratings, MovieLens",
    ),
    Stage(
        "Each column has its own noise level",
        returning(Variational, "_learn_noise_ratios", None),
        ("table", "synthetic, unequal"),
    ),
    Stage(
        "The noise levels of short columns are pooled",
        setting(variational, "_LOG_VARIANCE", 1e-9),
        "synthetic, equal, sparse",
    ),
    Stage(
        "They are pooled along a trend in the columns' scales",
        setting(variational, "_STEEPEST_TREND", 0),
        "synthetic, equal, sparse",
    ),
    Stage(
        "The noise bulk edge allows for unequal noise",
        setting(Variational, "bulk_edge", Als.bulk_edge),
        "synthetic, unequal",
    ),
    Stage(
        "Offsets that are only noise are dropped",
        returning(Variational, "drop_insignificant_offsets", None),
        "rank",
    ),
    Stage("A small table has several folds", setting(validated_fit, "_MAX_FOLDS", 1), "table"),
    Stage(
        "The path skips noise levels above the held-out error",
        setting(NoisePath, "_MAX_OVER_ERROR", math.inf),
        ("synthetic", "table", "dense"),
    ),
    Stage(
        "A Gibbs sampler competes", setting(validated_fit, "_SAMPLED_ENTRIES", math.inf), "ratings"
    ),
    Stage(
        "Only a weak component calls for the sampler",
        setting(validated_fit, "_has_weak_component", lambda *_: True),
        "synthetic, equal, strong",
    ),
    Stage(
        "The sampler learns from which items were rated", setting(gibbs, "_FEATURES", 1), "ratings"
    ),
    Stage(
        "The sampler gives each user a noise level", setting(gibbs, "_NOISE_PRIOR", 1e9), "ratings"
    ),
    Stage("The sampler over-relaxes its draws", setting(gibbs, "_RELAXATION", 0), "ratings"),
]
_LISTS = [
    Stage("Lists use which items a user rated", setting(affinity, "_SIGNIFICANCE", math.inf)),
    Stage("Better ratings count for more", setting(Ratings, "gain", lambda _, x: np.ones(x.shape))),
    Stage("Power steps refine the spectrum", setting(affinity, "_POWER_STEPS", 0)),
    Stage("The ridge is chosen on held-out ratings", setting(affinity, "_RIDGES", np.ones(2))),
]


def _case(name: str, data: Any, cells: tuple[Array, ...], truth: Array, units: Any = 1) -> Case:
    def error(result: Any) -> float:
        """An item that nobody rated is predicted as NaN, and is not scored."""
        return math.sqrt(np.nanmean(((result.predict(*cells) - truth) / units) ** 2))

    return Case(name, partial(complete, data), error)


def _hidden(name: str, matrix: Array, share: float = 0.2, truth: Array | None = None) -> Case:
    """A case with a share of the entries hidden. A table's columns are scored in their own units."""
    is_hidden = np.random.default_rng(0).random(matrix.shape) < share
    cells = np.nonzero(is_hidden)
    units = np.nanstd(matrix, axis=0)[cells[1]] if name.startswith("table") else 1
    wanted = (matrix if truth is None else truth)[cells]
    return _case(name, np.where(is_hidden, np.nan, matrix), cells, wanted, units)


def _synthetic(
    name: str, shape: tuple[int, int], scales: Array, noise: Any, share: float = 0.5
) -> Case:
    rng = np.random.default_rng(1)
    left, right = (rng.normal(size=(side, len(scales))) for side in shape)
    truth = left * scales @ right.T
    return _hidden(f"synthetic, {name}", truth + noise * rng.normal(size=shape), share, truth)


def _rank_case(shape: tuple[int, int], rank: int, noise: float) -> Case:
    """Its error is the rank of the whole completed matrix, offsets included, over the true rank."""
    case = _synthetic("", shape, np.ones(rank), noise)
    return Case(
        f"rank {rank}, {shape[0]} rows",
        case.solve,
        lambda fit: np.linalg.matrix_rank(fit.to_array()) / rank,
    )


def _rated(name: str, split: Split) -> Case:
    held = scipy.sparse.coo_array(split.held)
    return _case(f"ratings, {name}", split.seen, (held.row, held.col), held.data)


def _listed(name: str, split: Split) -> Case:
    recommender = complete(split.seen)._recommender

    def solve() -> Any:
        assert recommender is not None
        return replace(recommender, affinity=None).for_all(10)

    return Case(
        name, solve, lambda lists: 1 / split.precision(as_array(lists, split.seen.shape[0]))
    )


def run(quick: bool, *data: Arrays) -> Iterator[Ablation]:
    small, latest, large, jester, traffic, tables, picture = data
    splits = {"MovieLens-100k": Split.of(small, 40 if quick else None)}
    cases = [_synthetic("unequal noise", (300, 20), np.ones(3), np.geomspace(0.05, 2, 20), 0.3)]
    if not quick:
        splits |= {
            "MovieLens-latest-small": Split.of(latest, None),
            "Jester": Split.of(jester, 1500),
        }
        splits["MovieLens-1M, 2,000 users"] = Split.of(large, 2000)
        cases += [_hidden(f"table, {name}", tables[name]) for name in _TABLES if name in tables]
        cases += [_hidden(f"dense, {name}", flows[:, :600]) for name, flows in traffic.items()]
        cases += [
            _hidden("dense, Cameraman", picture["image"].astype(float), 0.5),
            _synthetic(
                "unequal noise, tall", (1000, 20), np.ones(3), np.geomspace(0.05, 2, 20), 0.3
            ),
            _synthetic("equal, strong components", (400, 300), np.ones(5), 0.3),
            _synthetic("equal, weak components", (400, 300), np.ones(4), 5),
            _synthetic("equal, sparse", (500, 300), np.ones(5), 0.3, 0.94),
            _synthetic("equal, sparse, rank 10", (300, 300), np.ones(10), 0.1, 0.88),
            _synthetic("equal, decaying spectrum", (400, 300), 1 / np.arange(1, 41), 0.5),
            _rank_case((60, 40), 4, 1),
            _rank_case((100, 60), 4, 0.1),
            _rank_case((300, 200), 3, 0.3),
            _rank_case((400, 200), 6, 2),
        ]
    cases += [_rated(name, split) for name, split in splits.items()]
    yield from ablate("Noisy completion", cases, _COMPLETION)
    yield from ablate("Recommendation", [_listed(*each) for each in splits.items()], _LISTS)
