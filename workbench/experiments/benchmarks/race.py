"""Timing two solvers of one problem against each other, in one process."""

import math
import platform
import time
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from workbench.io.bundle import read_arrays, write_bundle
from workbench.kernels.threads import thread_count

# Idle BLAS and OpenMP threads spin for a while, and would slow whoever runs next.
_SETTLING_SECONDS = 0.25


@dataclass(frozen=True)
class Timing:
    seconds: float
    error: float


@dataclass(frozen=True)
class Race:
    problem: str
    peer: str
    measure: str  # what the errors are
    target: float | None  # the least ratio of the peer's time to ours that we aim for
    ours: Timing
    theirs: Timing
    remark: str = ""


def in_turns(
    rounds: int, error: Callable[[Any], float], *solvers: Callable[[], Any]
) -> list[Timing]:
    """Each solver's least time, which is the least disturbed, and its error, which is not timed.

    They take turns, so that a slow spell of the machine falls on all alike.
    """
    seconds, solutions = [math.inf] * len(solvers), [None] * len(solvers)
    for _ in range(rounds):
        for index, solve in enumerate(solvers):
            time.sleep(_SETTLING_SECONDS)
            deadline = time.perf_counter() + _SETTLING_SECONDS
            while (started := time.perf_counter()) < deadline:  # quick solvers run several times
                solutions[index] = solve()
                seconds[index] = min(seconds[index], time.perf_counter() - started)
    return [Timing(t, float(error(x))) for t, x in zip(seconds, solutions, strict=True)]


def run_benchmark(spec: dict[str, Any], output: str) -> None:
    with warnings.catch_warnings(action="ignore"):
        data = map(read_arrays, spec["data"])
        races = list(map(asdict, import_module(spec["module"]).run(spec["quick"], *data)))
    blas = {pool.get("architecture") for pool in threadpool_info()} - {None}
    machine = f"{_processor()}, {thread_count()} threads, BLAS kernels {'/'.join(sorted(blas))}"
    write_bundle(output, {"races": races, "machine": machine})


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())
