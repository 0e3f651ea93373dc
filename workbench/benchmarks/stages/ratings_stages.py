"""What each stage gains in the completion of noisy matrices, and in the lists of recommendations.

The error of a completion is the root mean square on entries that it has not seen. For a synthetic
matrix it is measured against the matrix without noise. That of a list is one over its precision.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any
from unittest.mock import patch

import numpy as np
import scipy.sparse

from workbench.arrays import Array
from workbench.benchmarks.ablation import Ablation, Case, Stage, ablate
from workbench.benchmarks.low_rank.recommendation import Split, as_array
from workbench.completion.api import complete
from workbench.completion.default import choose, gibbs, validated_fit, variational
from workbench.completion.default.schedules import NoisePath
from workbench.completion.default.variational import Variational
from workbench.completion.ranking import affinity
from workbench.completion.ranking.ratings import Ratings
from workbench.storage.bundle import Arrays

DATA = ("movielens_100k", "movielens_latest", "jester", "traffic", "tables", "cameraman")
_TABLES = "penguins", "mpg", "horse-colic", "occupancy"


def _off(name: str, owner: Any, attribute: str, value: Any, cases: Any = "") -> Stage:
    return Stage(name, partial(patch.object, owner, attribute, value), cases)


def _nothing(*_: Any) -> None:
    pass


_COMPLETION = [
    _off("Ratings put off the exact search", choose, "_MANY_RATINGS", math.inf, "ratings, Movie"),
    _off("Each column has its own noise", Variational, "_learn_noise_ratios", _nothing, "table"),
    _off("Noise levels are pooled", variational, "_LOG_VARIANCE", 1e-9, ("table", "synthetic")),
    _off("A column's noise has a floor", variational, "_LEAST_NOISE_RATIO", 1e-12, "table"),
    _off("Edge", Variational, "bulk_edge", lambda s,n: variational.Als.bulk_edge(s,n), "table"),
    _off("Insignificant offsets are dropped", Variational, "drop_insignificant_offsets", _nothing, "synthetic"),
    _off("Small tables have several folds", validated_fit, "_MAX_FOLDS", 1, "table"),
    _off("Spare components limit the working rank", validated_fit, "_ENOUGH_SPARE", math.inf, ("synthetic", "dense")),
    _off("chance", validated_fit, "_GAIN_BY_CHANCE", 0, ("table", "synthetic")),
    _off("The path skips noise levels above the error", NoisePath, "_MAX_OVER_ERROR", math.inf, ("synthetic", "table")),
    _off("The path goes on through ties", NoisePath, "_TIE", NoisePath._GAIN, ("synthetic", "table", "dense")),
    _off("past", NoisePath, "_LEVELS_PAST_THE_BEST", 1, ("synthetic", "table", "dense")),
    _off("sweeps4", validated_fit, "_SWEEPS_PER_LEVEL", 4),
    _off("The last fit goes on until it settles", validated_fit, "_SETTLED", math.inf, ("synthetic", "table", "dense")),
    _off("A Gibbs sampler competes", validated_fit, "_SAMPLED_ENTRIES", math.inf, "ratings"),
    _off("Only weak components call for the sampler", validated_fit, "_has_weak_component", lambda *_: True, "synthetic"),
    _off("head", validated_fit, "_HEAD_START", 1, "ratings"),
    _off("The sampler learns from which entries are seen", gibbs, "_FEATURES", 1, "ratings"),
    _off("Each row has its own noise in the sampler", gibbs, "_NOISE_PRIOR", 1e9, "ratings"),
    _off("The sampler over-relaxes", gibbs, "_RELAXATION", 0, "ratings"),
]
_LISTS = [
    _off("The ridge is chosen on held-out ratings", affinity, "_RIDGES", np.ones(2)),
    _off("Power steps refine the spectrum", affinity, "_POWER_STEPS", 0),
    _off("Better ratings count for more", Ratings, "gain", lambda _, x: np.ones(x.shape)),
    _off("Which items a user rated counts", affinity, "_SIGNIFICANCE", math.inf),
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


def _synthetic(name: str, shape: tuple[int, int], scales: Array, noise: float) -> Case:
    rng = np.random.default_rng(1)
    truth = rng.normal(size=(shape[0], len(scales))) * scales @ rng.normal(size=(len(scales), shape[1]))
    return _hidden(f"synthetic, {name}", truth + rng.normal(0, noise, shape), 0.5, truth)


def _rated(name: str, split: Split) -> Case:
    held = scipy.sparse.coo_array(split.held)
    return _case(f"ratings, {name}", split.seen, (held.row, held.col), held.data)


def _listed(name: str, split: Split) -> Case:
    completed = cache(partial(complete, split.seen))

    def solve() -> Any:
        recommender = completed()._recommender
        assert recommender is not None
        return replace(recommender, affinity=None).for_all(10)

    completed()
    return Case(name, solve, lambda lists: 1 / split.precision(as_array(lists, split.seen.shape[0])))


def run(
    quick: bool, small: Arrays, latest: Arrays, jester: Arrays, traffic: Arrays, tables: Arrays, picture: Arrays
) -> Iterator[Ablation]:
    splits = {"MovieLens-100k": Split.of(small, 40 if quick else None)}
    cases = [_synthetic("small", (200, 12), np.ones(2), 0.5)] if quick else []
    if not quick:
        splits |= {"MovieLens-latest-small": Split.of(latest, None), "Jester": Split.of(jester, 1500)}
        cases = [_hidden(f"table, {name}", tables[name]) for name in _TABLES if name in tables]
        cases += [_hidden(f"dense, {name}", flows[:, :600]) for name, flows in traffic.items()]
        cases += [
            _hidden("dense, Cameraman", picture["image"][::2, ::2].astype(float), 0.5),
            _synthetic("rank 10, little noise", (400, 300), np.ones(10), 0.01),
            _synthetic("rank 4, much noise", (400, 300), np.ones(4), 5),
            _synthetic("rank 3, narrow", (1000, 30), np.ones(3), 1),
            _synthetic("decaying spectrum", (400, 300), 1 / np.arange(1, 41), 0.5),
        ]
    cases += [_rated(name, split) for name, split in splits.items()]
    yield from ablate("Noisy completion", cases, _COMPLETION)
    yield from ablate("Recommendation", [_listed(*each) for each in splits.items()], _LISTS)
