"""The first call on an empty kernel cache, which imports its libraries and compiles its kernels."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from workbench.benchmarks.race import Measurement

DATA = ()
_TIMED = """
import time, numpy as np, workbench as wb
rng = np.random.default_rng(0)
truth = rng.normal(size=(200, 3)) @ rng.normal(size=(3, 100))
noisy = rng.normal(truth, 0.3)
def hidden(table, share):
    return np.where(rng.random(table.shape) < share, np.nan, table)
started = time.perf_counter()
result = wb.{name}({arguments})
print(time.perf_counter() - started)
assert {check}
"""
# Each function's arguments, and what shows that it did its work.
_CALLS = {
    "complete": ("hidden(truth, 0.5)", "np.allclose(result.to_array(), truth, atol=0.01)"),
    "rpca": (
        "truth + 10 * (rng.random(truth.shape) < 0.05)",
        "np.allclose(result.low_rank, truth, atol=0.01)",
    ),
    "impute": ("hidden(noisy[:, :8], 0.2)", "np.std(result.x - noisy[:, :8]) < 0.4"),
    "lasso": ("noisy[:, 1:], noisy[:, 0], 1.0", "result.converged"),
    "sparse_precision": ("np.corrcoef(noisy[:, :20].T), 0.1", "result.converged"),
    "tv_denoise": ("noisy, 1.0", "result.converged"),
}


def _seconds(name: str, cache: str) -> float:
    arguments, check = _CALLS[name]
    command = [sys.executable, "-c", _TIMED.format(name=name, arguments=arguments, check=check)]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    return float(subprocess.check_output(command, cwd=Path(__file__).parents[3], env=environment))


def run(quick: bool) -> Iterator[Measurement]:
    """Compiling takes as long for any size of input, so a quick run measures nothing."""
    for name in () if quick else _CALLS:
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = _seconds(name, cache), _seconds(name, cache)
        unit = "seconds; the same in a new process, once the cache is filled"
        yield Measurement(f"First call of {name} on an empty cache", cold, warm, unit)
