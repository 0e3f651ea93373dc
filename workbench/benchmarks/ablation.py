"""Measuring what a stage of a default method gains, by running the method without it.

A stage is turned off from outside, by patching a function or a constant for a while. So the
solvers carry no switches, and a stage that is renamed or deleted fails its benchmark's test.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Any

import numba
from threadpoolctl import threadpool_limits

from workbench.jit.compile_time import compile_seconds
from workbench.jit.pool import start_pool

# A quick run is repeated until it has had this long. One that compiled a kernel does not count.
_LEAST_SECONDS = 0.1


@dataclass(frozen=True)
class Case:
    """One input. Errors under `floor`, such as the solver's tolerance, count as equal."""

    name: str
    solve: Callable[[], Any]
    error: Callable[[Any], float]
    floor: float = 1e-12


@dataclass(frozen=True)
class Stage:
    name: str
    turned_off: Callable[[], AbstractContextManager[Any]]
    # The kind of input that the stage is for, as the start of those cases' names.
    cases: str | tuple[str, ...] = ""


@dataclass(frozen=True)
class Ablation:
    """The error and the time without a stage over those with it, as geometric means over the cases."""

    family: str
    stage: str
    cases: list[str]
    error_ratio: float
    time_ratio: float


def ablate(family: str, cases: Sequence[Case], stages: Sequence[Stage]) -> Iterator[Ablation]:
    whole: dict[str, tuple[float, float]] = {}
    for stage in stages:
        chosen = [case for case in cases if case.name.startswith(stage.cases)]
        if not chosen:  # a quick run has fewer
            continue
        ratios = []
        with one_thread():
            for case in chosen:
                if case.name not in whole:
                    whole[case.name] = error_and_seconds(case, nullcontext)
                without = error_and_seconds(case, stage.turned_off)
                ratios.append([off / on for off, on in zip(without, whole[case.name], strict=True)])
        error_ratio, time_ratio = map(geometric_mean, zip(*ratios, strict=True))
        yield Ablation(family, stage.name, [case.name for case in chosen], error_ratio, time_ratio)


@contextmanager
def one_thread() -> Iterator[None]:
    """An idle thread spins, which would count as the processor's time."""
    start_pool()
    count = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        numba.set_num_threads(count)


def error_and_seconds(
    case: Case, setting: Callable[[], AbstractContextManager[Any]]
) -> tuple[float, float]:
    """The time is the processor's, which other programs disturb less than they do the clock's."""
    least, spent = math.inf, 0.0
    with setting():
        while spent < _LEAST_SECONDS:
            started, compiling = time.process_time(), compile_seconds()
            solution = case.solve()
            seconds = time.process_time() - started
            if compile_seconds() == compiling:
                least, spent = min(least, seconds), spent + seconds
    return max(float(case.error(solution)), case.floor), least
