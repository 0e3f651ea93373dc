"""What each kernel that we wrote in place of LAPACK, BLAS or the C library gains, in whole solvers.

Machine code cannot be patched. So each side runs in a process of its own, and the library's side
puts its routine in place before anything is compiled, and keeps what it compiles in its own folder.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, nullcontext
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from sklearn.datasets import load_breast_cancer, load_diabetes, load_iris, load_sample_image

import workbench as wb
from workbench.arrays import Array
from workbench.benchmarks import ablation
from workbench.benchmarks.ablation import Ablation, Case
from workbench.benchmarks.stages import library_routines
from workbench.core.driver import quietly

DATA = ()


class _Kernel(NamedTuple):
    name: str
    cases: tuple[str, ...]  # the starts of their names
    places: tuple[str, ...]  # where it is looked up as its callers are compiled
    routines: tuple[str, ...]  # of `library_routines`; on each case the quickest counts


_MIXTURE = "imputation.kernels.gaussian_mixture"
_KERNELS = [
    _Kernel(
        "Leading eigenpairs by bisection, in place of LAPACK's dsyevr or dsyevd",
        ("rpca", "nuclear norm"),
        ("kernels.eigen._by_bisection",),
        ("wanted_eigenpairs", "all_eigenpairs"),
    ),
    _Kernel("exp", ("impute",), (f"{_MIXTURE}.exp_of_negative",), ("exp",)),
    _Kernel("log", ("impute",), (f"{_MIXTURE}.log",), ("log",)),
    _Kernel(
        "Inverses of a mixture's covariances, eight at a time, in place of dpotri",
        ("impute",),
        (f"{_MIXTURE}.invert_lanes",),
        ("invert_lanes",),
    ),
    _Kernel(
        "Ridge regressions of eight rows at a time, in place of dposv",
        ("noisy",),
        ("kernels.ridge._solve_lanes",),
        ("solve_lanes",),
    ),
    _Kernel(
        "The sampler's factorisations, sixteen at a time, in place of spotrf",
        ("ratings",),
        ("completion.kernels.gibbs._factorize",),
        ("factorize_lanes",),
    ),
    _Kernel(
        "Gram matrices of rows where they lie, in place of a copy and syrk",
        ("noisy", "ratings"),
        ("kernels.ridge.add_gram", "completion.kernels.gibbs.add_gram"),
        ("add_gram",),
    ),
    _Kernel(
        "Products of groups of patches in tiles, in place of sgemm",
        ("patches",),
        ("imaging.kernels.spectral_filter.product", "imaging.kernels.patch_groups.product"),
        ("product",),
    ),
    _Kernel(
        "Gauss–Jordan inverses for groups of patches, in place of spotri",
        ("patches",),
        ("imaging.kernels.spectral_filter._invert",),
        ("invert",),
    ),
]


def _case(name: str, solve: Callable[[], Any], truth: Array) -> Case:
    def error(answer: Any) -> float:
        return float(np.linalg.norm(answer - truth) / np.linalg.norm(truth))

    return Case(name, solve, error, floor=1e-4)


def _cases() -> Iterator[Case]:
    rng = np.random.default_rng(0)

    def low_rank(rows: int, columns: int, rank: int) -> Array:
        return rng.normal(size=(rows, rank)) @ rng.normal(size=(rank, columns))

    def completion(name: str, truth: Array, share: float, noise: float, **options: Any) -> Case:
        given = np.where(rng.random(truth.shape) < share, rng.normal(truth, noise), np.nan)
        return _case(name, lambda: wb.complete(given, **options).to_array(), truth)

    def pursuit(name: str, truth: Array) -> Case:
        given = truth + 10 * truth.std() * (rng.random(truth.shape) < 0.05)
        return _case(name, lambda: wb.rpca(given).low_rank, truth)

    def imputation(name: str, truth: Array) -> Case:
        given = np.where(rng.random(truth.shape) < 0.8, truth, np.nan)
        return _case(name, lambda: wb.impute(given).x, truth)

    photograph = load_sample_image("china.jpg").mean(axis=2) / 255
    yield pursuit("rpca: square", low_rank(200, 200, 10))
    yield pursuit("rpca: tall", low_rank(3000, 50, 3))
    yield pursuit("rpca: photograph", photograph[::4, ::4])
    yield completion("nuclear norm: rank 5", low_rank(300, 200, 5), 0.3, 0.5, weight=10.0)
    yield completion("nuclear norm: photograph", photograph[::3, ::3], 0.5, 0.0, weight=0.5)
    yield completion("noisy: rank 5", low_rank(300, 200, 5), 0.3, 0.1)
    yield completion("noisy: rank 20", low_rank(300, 300, 20), 0.4, 0.1)
    tastes = rng.normal(size=(400, 20)) / np.arange(1, 21) @ rng.normal(size=(20, 300))
    yield completion("ratings", tastes, 0.15, 1.0)
    for load in (load_iris, load_diabetes, load_breast_cancer):
        yield imputation(f"impute: {load.__name__[5:]}", load().data / load().data.std(axis=0))
    clean = photograph[100:228, 200:328]
    noisy = rng.normal(clean, 0.1)
    yield _case("patches", lambda: wb.patch_denoise(noisy, 0.1).x, clean)


def _measure(starts: list[str], places: list[str], routine: str) -> dict[str, tuple[float, float]]:
    with ExitStack() as stack, quietly():
        for place in places:
            stack.enter_context(patch(f"workbench.{place}", getattr(library_routines, routine)))
        chosen = (case for case in _cases() if case.name.startswith(tuple(starts)))
        return {case.name: ablation._error_and_seconds(case, nullcontext) for case in chosen}


def _in_child(starts: Any, places: Any = (), routine: str = "") -> dict[str, list[float]]:
    """Each case's error and seconds."""
    command = [sys.executable, "-m", __name__, json.dumps([starts, places, routine])]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if places else {})
        printed = subprocess.check_output(command, cwd=Path(__file__).parents[3], env=environment)
    return dict(json.loads(printed))


def run(quick: bool) -> Iterator[Ablation]:
    for kernel in _KERNELS[:1] if quick else _KERNELS:
        ours = _in_child(kernel.cases)
        sides = [_in_child(kernel.cases, kernel.places, routine) for routine in kernel.routines]
        print(ours, sides, file=sys.stderr)
        ratios = [
            np.divide(min((side[case] for side in sides), key=lambda pair: pair[1]), ours[case])
            for case in ours
        ]
        error_ratio, time_ratio = map(geometric_mean, zip(*ratios, strict=True))
        yield Ablation("kernels", kernel.name, list(ours), error_ratio, time_ratio)


if __name__ == "__main__":
    print(json.dumps(_measure(*json.loads(sys.argv[1]))))
