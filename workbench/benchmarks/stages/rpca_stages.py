"""What each stage of the default robust PCA gains, and each stage of `find_outliers`.

The error of a pursuit is its duality gap, and any gap within the tolerance counts as that. The error
of a search for outliers is the number of cells that it misjudges, in a table with planted errors.
Without noise, it is the relative error of the low-rank part.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from functools import partial
from itertools import product
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.random import Generator

from workbench.arrays import Array
from workbench.background.by_rpca import to_matrix
from workbench.benchmarks.ablation import Ablation, Case, Stage, ablate
from workbench.benchmarks.stages.switches import returning, sample, setting
from workbench.core.driver import quietly
from workbench.linalg.lowrank import LowRank
from workbench.preprocessing import robust_scale
from workbench.preprocessing.robust_scale import Marginal
from workbench.robust_pca import api, clipping, default, schedule
from workbench.robust_pca.cellwise import detect, fit
from workbench.storage.bundle import Arrays

DATA = ("hall", "yeast", "tables", "jasper_ridge")
_MAX_ITER = 3000


def _low_rank(rng: Generator, shape: tuple[int, int], rank: int) -> Array:
    return rng.normal(size=(shape[0], rank)) @ rng.normal(size=(rank, shape[1]))


def _corrupted(rng: Generator, matrix: Array, share: float) -> Array:
    return matrix + rng.uniform(-20, 20, matrix.shape) * (rng.random(matrix.shape) < share)


def _pursuit(name: str, data: Array, noise: float = 0.0, tol: float = 1e-5) -> Case:
    """`noise` is a share of the data's norm."""
    bound = noise * float(np.sqrt(np.nansum(data**2)))
    solve = partial(api.rpca, data, noise=bound, tol=tol, max_iter=_MAX_ITER)
    return Case(name, solve, lambda result: np.nan_to_num(result.gap, nan=1.0), tol)


def _distance(truth: Array, result: api.RpcaResult) -> float:
    return float(np.linalg.norm(result.low_rank - truth) / np.linalg.norm(truth))


def _cycling(seed: int) -> Array:
    """For a few seeds in a hundred, a step that is free to change goes up and down for long."""
    rng = np.random.default_rng(seed)
    matrix = _corrupted(rng, _low_rank(rng, (24, 5), 2), 0.3) * rng.lognormal(0, 3.5, 5)
    return np.where(rng.random(matrix.shape) < 0.2, np.nan, matrix)


def _pursuit_cases(rng: Generator, real: dict[str, Array], video: Array) -> Iterator[Case]:
    truth = _low_rank(rng, (120, 60), 3)
    easy = _corrupted(rng, truth, 0.05)
    matrices = real | {
        "recoverable": easy,
        "missing values": np.where(rng.random(easy.shape) < 0.2, np.nan, easy),
        "unrecoverable": _corrupted(rng, _low_rank(rng, (60, 50), 10), 0.2),
        "noisy": rng.normal(easy, 0.1),
    }
    for index, (name, matrix) in enumerate(matrices.items()):
        yield _pursuit(f"exact: {name}", matrix)
        yield _pursuit(f"noise bound: {name}", matrix, (1e-3, 3e-2)[index % 2])
    endless = partial(api.rpca, np.ones((1, 1)), tol=0, max_iter=1100)
    yield Case("endless", endless, lambda result: 1.0 + (result.status == "diverged"))
    for seed in (10, 111, 187):
        yield _pursuit(f"cycling: {seed}", _cycling(seed), tol=1e-7)
    for size in (1e5, 1e12):
        huge = easy + size * (rng.random(easy.shape) < 0.001)
        yield Case(
            f"huge cells: {size:g}", partial(api.rpca, huge), partial(_distance, truth), 1e-3
        )
    for name, matrix in {"video": video, "noisy": np.tile(matrices["noisy"], (15, 1))}.items():
        solve = partial(api.rpca, rng.normal(matrix, 0.01), max_iter=_MAX_ITER)
        yield Case(f"large: {name}", solve, lambda result: result.objective)


def _search(name: str, rng: Generator, table: Array, share: float, size: float) -> Case:
    """The errors have about `size` times their column's standard deviation."""
    planted = (rng.random(table.shape) < share) & ~np.isnan(table)
    errors = rng.choice([-size, size], table.shape) * rng.uniform(0.7, 1.5, table.shape)
    spoilt = table + planted * errors * np.nanstd(table, axis=0)
    solve = partial(api.find_outliers, spoilt)
    return Case(name, solve, lambda result: 1.0 + np.sum((result.sparse != 0) != planted))


def _search_cases(rng: Generator, real: dict[str, Array]) -> Iterator[Case]:
    for name, table in real.items():
        skewed = any(Marginal.of(column, unskew=True).knee for column in table.T)
        yield _search(f"noisy, {'skewed' if skewed else 'real'}: {name}", rng, table, 0.02, 6)
    for shape, share in [((300, 15), 0.05), ((90, 90), 0.1), ((40, 150), 0.02)]:
        truth, levels = (
            _low_rank(rng, shape, 2),
            rng.choice([0.1, 0.6], (shape[0], 1), p=[0.9, 0.1]),
        )
        yield _search(f"noisy: {shape}", rng, rng.normal(truth, 0.1), share, 2)
        yield _search(f"noisy, uneven: {shape}", rng, rng.normal(truth, levels), 0.01, 3)
        yield _search(f"noisy, skewed: {shape}", rng, np.exp(rng.normal(truth, 0.2) / 2), 0.02, 5)
        yield _search(f"noisy, heavy: {shape}", rng, truth + rng.standard_t(2, shape) / 50, 0.02, 5)
    for shape, rank, share in product([(50, 50), (100, 30), (40, 80)], (2, 4), (0.1, 0.2)):
        truth = _low_rank(rng, shape, rank)
        solve = _search("", rng, truth, share, 2).solve
        yield Case(f"exact: {shape, rank, share}", solve, partial(_distance, truth), 1e-5)


def _drifts(name: str, table: Array) -> Case:
    """The error is the last change in the predictions, which stays large if the flags cycle."""
    solve = partial(api.find_outliers, table, max_iter=100)
    return Case(f"settling: {name}", solve, lambda result: result.history[-1]["residual"], 1e-2)


def _never_closed() -> AbstractContextManager[Any]:
    observe = schedule.StepSchedule.observe
    return patch.object(
        schedule.StepSchedule,
        "observe",
        lambda self, step, errors, _: observe(self, step, errors, False),
    )


def _from_the_medians() -> AbstractContextManager[Any]:
    """The first predictions are zero, which is each standardised column's median."""
    pursuit = detect._pursuit

    def unless_first(table: Array, *settings: Any) -> LowRank:
        return pursuit(table, *settings) if len(settings) > 2 else LowRank.zeros(table.shape)

    return patch.object(detect, "_pursuit", unless_first)


_ANY, _SKEWED, _UNEVEN = ("exact", "noise bound"), "noisy, skewed", "noisy, uneven"
_PURSUIT_STAGES = [
    Stage("Over-relaxes the step", setting(schedule, "_OVER_RELAXATION", 0.0), _ANY),
    Stage("Halves the step at first", setting(schedule, "_DESCENT_MARGIN", np.inf), "large"),
    Stage("Balances the primal and dual errors", setting(schedule, "_BALANCED", (0, np.inf)), _ANY),
    Stage("Halves the step once the gap is closed", _never_closed, _ANY),
    Stage("Changes the step ever more rarely", setting(schedule, "_CHANGE_SPACING", 1), "cycling"),
    Stage("Keeps the step above rounding", setting(schedule, "_MIN_STEP", 0), "endless"),
    Stage("Clips huge cells", setting(clipping, "_HUGE", np.inf), "huge"),
    Stage("Loosens the tolerance for a large matrix", setting(default, "_LARGE", np.inf), "large"),
]
_SEARCH_STAGES = [
    Stage("Looks for a split without noise", returning(detect, "_exact_split", None), "exact"),
    Stage("Tries that split again, slowly", setting(detect, "_SLOW_GROWTH", 1.3), "exact"),
    Stage("Starts from a loose robust PCA", _from_the_medians, "noisy"),
    Stage("Fits a full covariance to a narrow table", setting(fit, "MAX_COLUMNS", 0), "noisy"),
    Stage("Transforms skewed columns", setting(robust_scale, "_SKEWED", np.inf), _SKEWED),
    Stage("Checks those in raw units too", returning(detect, "_flag_gross_errors", None), _SKEWED),
    Stage("Allows for a noisier row", returning(fit, "_row_noise_ratio", np.ones((1, 1))), _UNEVEN),
    Stage("Judges a long row's noise by its median", setting(fit, "_LONG_ROW", np.inf), _UNEVEN),
    Stage(
        "Raises the threshold for heavy tails", setting(detect, "_FEW_OUTLIERS", 1), "noisy, heavy"
    ),
    Stage(
        "Fixes the flags once the fit settles", setting(fit, "_SETTLED_ROUNDS", np.inf), "settling"
    ),
]


def run(
    quick: bool, hall: Arrays, yeast: Arrays, tables: Arrays, cube: Arrays
) -> Iterator[Ablation]:
    rng, spectra = np.random.default_rng(0), cube["cube"][::7, ::7, ::8].astype(float)
    real = {name: table[:300, :30] for name, table in tables.items()} | {
        "video": to_matrix(hall["frames"][:60:2, ::6, ::6]).astype(float),
        "genes": yeast["levels"][:300, -14:],
        "spectra": spectra.reshape(-1, spectra.shape[2]),
    }
    video = to_matrix(hall["frames"][:50, ::3, ::3]).astype(float)
    pursuits = list(_pursuit_cases(rng, {} if quick else real, video[:: 50 if quick else 1]))
    searches = list(_search_cases(rng, real))
    searches += [_drifts(name, table[:1000, :15]) for name, table in tables.items()]
    with quietly():
        yield from ablate("Robust PCA", sample(pursuits, _PURSUIT_STAGES, quick), _PURSUIT_STAGES)
        yield from ablate("Outliers", sample(searches, _SEARCH_STAGES, quick), _SEARCH_STAGES)
