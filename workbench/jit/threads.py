"""How many threads the kernels use, and how they share them with BLAS."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from threadpoolctl import LibController, ThreadpoolController

from workbench.jit.decorator import kernel
from workbench.jit.pool import thread_count

# Below about this many multiply-adds, waking a thread costs more than it saves.
_WORK_PER_THREAD = 200_000

# glibc hands freed blocks back to the system, and the next iteration faults them in again, until it
# has once seen a larger block freed. This block is never touched, so it costs nothing.
np.empty(31 * 2**20, np.uint8)

# The thread count of each process and thread that is inside `kernel_threads`.
_granted: dict[tuple[int, int], int] = {}


@contextmanager
def kernel_threads() -> Iterator[int]:
    """Give all threads to the kernels, which then call BLAS on one thread each.

    Idle threads of either pool spin, so two pools in turn are slower than one alone. BLAS's spin
    for a tenth of a second, so a model's checks before a short run belong in such a block too.
    """
    owner = os.getpid(), threading.get_ident()
    if owner in _granted:  # a path enters once more for each of its weights
        yield _granted[owner]
        return
    threads = thread_count()
    # threadpoolctl's own `limit` takes a tenth of a small problem's time.
    counts = [(blas, blas.num_threads) for blas in _blas_libraries()] if threads > 1 else []
    limited = [(blas, count) for blas, count in counts if count != 1]
    try:
        _granted[owner] = threads
        for blas, _ in limited:
            blas.set_num_threads(1)
        yield threads
    finally:
        _granted.pop(owner, None)
        for blas, count in limited:
            blas.set_num_threads(count)


@cache
def _blas_libraries() -> list[LibController]:
    import scipy.linalg  # noqa: F401  (SciPy has its own BLAS, which must be loaded to be found)

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@kernel
def part_count(work: int, threads: int) -> int:
    """Into how many parts it pays to split so many multiply-adds."""
    return max(1, min(threads, work // _WORK_PER_THREAD))


@kernel
def share(count: int, part: int, parts: int) -> tuple[int, int]:
    """The start and end of one part of ``range(count)``."""
    return count * part // parts, count * (part + 1) // parts
