"""What each kernel that we wrote in place of LAPACK, BLAS or the C library gains, in whole solvers.

Machine code cannot be patched. So the library's side runs in a process of its own, which puts the
routine in place before its callers are compiled, and caches those under other names.
"""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, nullcontext
from itertools import cycle
from operator import itemgetter
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from sklearn.datasets import load_diabetes, load_iris, load_sample_image

import workbench as wb
from workbench.arrays import Array
from workbench.benchmarks.ablation import Ablation, Case, error_and_seconds, one_thread
from workbench.benchmarks.stages import library_routines
from workbench.core.driver import quietly
from workbench.imports import dependencies
from workbench.jit import cache

DATA = ()
_ROOT = Path(__file__).parents[3]


class _Kernel(NamedTuple):
    name: str
    cases: tuple[str, ...]  # the starts of their names
    places: tuple[str, ...]  # where it is looked up as its callers are compiled
    # Of `library_routines`, with "a+b" for one to each place. On each case the quickest counts.
    routines: tuple[str, ...]


_MIXTURE = "imputation.kernels.gaussian_mixture"
_KERNELS = [
    _Kernel(
        "Leading eigenpairs by bisection, in place of LAPACK's dsyevr or dsyevd",
        ("rpca", "nuclear norm"),
        ("kernels.eigen._by_bisection",),
        ("wanted_eigenpairs", "all_eigenpairs"),
    ),
    _Kernel(
        "Exponentials and logarithms of eight numbers at a time, in place of the C library's",
        ("impute: narrow",),
        (f"{_MIXTURE}.exp_of_negative", f"{_MIXTURE}.log"),
        ("exp+log",),
    ),
    _Kernel(
        "Inverses of a mixture's covariances, eight at a time, in place of dpotri",
        ("impute: narrow, iris", "impute: narrow, skewed", "impute: diabetes"),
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
    yield pursuit("rpca: photograph", photograph[::5, ::5])
    yield completion("nuclear norm", low_rank(300, 200, 5), 0.3, 0.5, weight=10.0)
    yield completion("noisy", low_rank(300, 300, 20), 0.4, 0.1)
    tastes = rng.normal(size=(1500, 20)) / np.arange(1, 21) @ rng.normal(size=(20, 800))
    yield completion("ratings", np.round(3 + tastes).clip(1, 5), 0.05, 0.0)
    yield imputation("impute: narrow, iris", load_iris().data)
    yield imputation("impute: narrow, skewed", rng.normal(low_rank(1000, 4, 2) ** 3, 0.3))
    yield imputation("impute: diabetes", load_diabetes().data)
    clean = photograph[100:228, 200:328]
    noisy = rng.normal(clean, 0.1)
    yield _case("patches", lambda: wb.patch_denoise(noisy, 0.1).x, clean)
    yield imputation("impute: narrow, long", rng.normal(low_rank(10_000, 6, 2) ** 3, 0.3))


def _measure(starts: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Each case's error and seconds."""
    chosen = (case for case in _cases() if case.name.startswith(tuple(starts)))
    with quietly(), one_thread():
        return {case.name: error_and_seconds(case, nullcontext) for case in chosen}


def _measure_with(routine: str, places: list[str], starts: list[str]) -> dict[str, Any]:
    modules = {f"workbench.{place.rpartition('.')[0]}" for place in places}
    digest = cache._source_digest

    def own_digest(source: Path) -> str:
        module = ".".join(source.relative_to(_ROOT).with_suffix("").parts)
        if modules.isdisjoint(dependencies([module])):
            return digest(source)
        return f"{digest(source)}-{routine}-{digest(Path(library_routines.__file__))}"

    if not modules.isdisjoint(sys.modules):
        raise RuntimeError("a kernel's module was imported before its cache could be renamed")
    with patch.object(cache, "_source_digest", own_digest), ExitStack() as stack:
        for place, name in zip(places, cycle(routine.split("+"))):
            stack.enter_context(patch(f"workbench.{place}", getattr(library_routines, name)))
        return _measure(starts)


def _in_child(*arguments: Any) -> dict[str, Any]:
    command = [sys.executable, "-m", __name__, json.dumps(arguments)]
    return dict(json.loads(subprocess.check_output(command, cwd=_ROOT)))


def run(quick: bool) -> Iterator[Ablation]:
    """Each side has to be compiled whatever the input's size, so a quick run takes one alone."""
    kernels = [_KERNELS[0]._replace(cases=("rpca: tall",), routines=("all_eigenpairs",))]
    kernels = kernels if quick else _KERNELS
    for kernel in kernels:
        ours = _measure(kernel.cases)  # just before the other side, since a machine's speed drifts
        sides = [_in_child(routine, kernel.places, kernel.cases) for routine in kernel.routines]
        quickest = {
            case: min((side[case] for side in sides), key=itemgetter(1)) for case in sides[0]
        }
        ratios = [np.divide(theirs, ours[case]) for case, theirs in quickest.items()]
        error_ratio, time_ratio = map(geometric_mean, zip(*ratios, strict=True))
        yield Ablation("kernels", kernel.name, list(quickest), error_ratio, time_ratio)


if __name__ == "__main__":
    print(json.dumps(_measure_with(*json.loads(sys.argv[1]))))
