"""The one decorator that compiles a kernel and caches it on disk.

Numba's own cache has three gaps, closed here. It misses an edit to a callee in another file, so
each module's cache folder is named by a hash of all the kernel sources it imports. Processes that
start cold race on its index, so compiling holds a file lock. A read-only install has nowhere to
write, so the cache lives with the user's other caches.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNEL_IMPORT = re.compile(rb"^from workbench\.kernels\.(\w+) import", re.MULTILINE)
# Reordering lets sums vectorise. NaN and infinity keep their meaning, so divergence shows.
_FAST_MATH = {"reassoc", "contract", "nsz"}


def kernel(function: Function) -> Function:
    """Compile a serial kernel on its first call."""
    return _compile_lazily(function, parallel=False)


def parallel_kernel(function: Function) -> Function:
    """Compile a kernel whose ``prange`` loop hands parts of the work to serial kernels."""
    return _compile_lazily(function, parallel=True)


def _compile_lazily(function: Function, parallel: bool) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename))
    jit = numba.njit(
        cache=folder is not None,
        parallel=parallel,
        fastmath=_FAST_MATH,
        error_model="numpy",
        nogil=True,
        no_cfunc_wrapper=True,
    )
    if folder is None:
        return cast(Function, jit(function))

    # Numba reads this setting when it decorates; other people's kernels keep their own.
    setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = jit(function)
    finally:
        numba.config.CACHE_DIR = setting
    compile_signature = dispatcher.compile

    def compile_alone(signature: Any) -> Any:
        # Numba's lock comes first, as it does when one kernel's compilation starts another's.
        with (
            numba.core.compiler_lock.global_compiler_lock,
            FileLock(folder / f"{function.__name__}.lock", is_singleton=True),
        ):
            return compile_signature(signature)

    dispatcher.compile = compile_alone
    return cast(Function, dispatcher)


@cache
def _cache_folder(source: Path) -> Path | None:
    """A writable folder for this version of a kernel module, or None if there is none."""
    digest = hashlib.sha256()
    for path in sorted(_sources(source)):
        digest.update(path.read_bytes())
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    roots = [numba.config.CACHE_DIR, Path(user_cache, "lowrank-workbench")]
    for root in [*filter(None, roots), source.parent / "__pycache__"]:
        folder = Path(root, f"{source.stem}-{digest.hexdigest()[:16]}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def _sources(source: Path) -> frozenset[Path]:
    imported = _KERNEL_IMPORT.findall(source.read_bytes())
    return frozenset([source]).union(
        *(_sources(Path(__file__).with_name(f"{name.decode()}.py")) for name in imported)
    )
