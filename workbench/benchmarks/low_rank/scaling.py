"""Cost against size over a tenfold range, the largest problem, and the time to a first answer."""

import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from workbench.benchmarks.low_rank.completion import random_problem
from workbench.benchmarks.race import Growth, Measurement, in_turns
from workbench.completion.api import complete
from workbench.datasets.regression import noisy_system
from workbench.imaging.api import tv_denoise
from workbench.regression.lasso.api import lasso
from workbench.robust_pca.api import rpca

DATA = ()

_SMALL = "import numpy as np, workbench as wb; wb.complete([[1, 2, 3], [2, np.nan, 6], [3, 6, 9]])"
_LARGE = """
import resource, time, workbench as wb
from workbench.benchmarks.low_rank.completion import random_problem
data, error = random_problem({n}, 100 * {n}, 10)
started = time.perf_counter()
x = wb.complete(data).x
seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(seconds, peak / 1e6, error((x.left * x.singular_values, x.right)))
"""


def _completion(entries: int) -> Callable[[], Any]:
    return partial(complete, random_problem(entries // 100, entries, 10)[0], rank=10)


def _robust(entries: int) -> Callable[[], Any]:
    rng = np.random.default_rng(0)
    data = rng.normal(size=(entries // 100, 5)) @ rng.normal(size=(5, 100))
    return partial(rpca, data + 20 * (rng.random(data.shape) < 0.05), tol=1e-3)


def _denoising(entries: int) -> Callable[[], Any]:
    side = int(entries**0.5)
    stripes = np.arange(side) // 32 % 2
    noise = np.random.default_rng(0).normal(0, 0.2, (side, side))
    return partial(tv_denoise, (stripes[:, None] ^ stripes) + noise, 0.2, tol=1e-3)


def _lasso(entries: int) -> Callable[[], Any]:
    columns = entries // 200
    system = noisy_system(np.random.default_rng(0), 200, columns, density=20 / columns)
    return partial(lasso, system["matrix"], system["b"], 40.0)


def run(quick: bool) -> Iterator[Growth | Measurement]:
    sizes = [20_000, 40_000] if quick else [400_000, 900_000, 1_900_000, 4_000_000]
    makers = {"complete": _completion, "rpca": _robust, "tv_denoise": _denoising, "lasso": _lasso}
    for name, make in makers.items():
        make(20_000)()
        yield Growth(
            name, [(size, in_turns(1, lambda _: 0, make(size))[0].seconds) for size in sizes]
        )

    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        subprocess.run([sys.executable, "-c", _SMALL], check=True)
        seconds.append(time.perf_counter() - started)
    yield Measurement("A new process completes a 3 x 3 matrix", min(seconds), 2, "s; the aim")

    n = 1000 if quick else 100_000
    printed = subprocess.check_output([sys.executable, "-c", _LARGE.format(n=n)], text=True)
    took, peak, error = map(float, printed.split())
    what = f"Completion at {n:,} x {n:,}, rank 10 not given, {100 * n:,} entries, in {took:.1f} s"
    yield Measurement(f"{what}: peak memory", peak, 2, "GB; the aim")
    yield Measurement(f"{what}: relative error", error, 1e-6, "the aim")

    data, error_of = random_problem(n, 10 * n, 2)
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):  # a few rows and columns have too few entries
        x = complete(data).x
    what = f"The same size at rank 2, not given, from {10 * n:,} entries"
    yield Measurement(f"{what}: time", time.perf_counter() - started, 15, "s; the aim")
    yield Measurement(f"{what}: rank found", x.rank, 2, "the truth")
    error = error_of((x.left * x.singular_values, x.right))
    what += ": relative error on the rows and columns that are determined"
    yield Measurement(what, error, 1e-6, "the aim")
