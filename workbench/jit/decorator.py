"""The one decorator that compiles a kernel and caches it on disk."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from workbench.jit.cache import KernelCache
from workbench.jit.compiler.pipeline import Compiler, LinkOnly
from workbench.jit.headroom import require_room_for_kernel
from workbench.jit.interpreter import on_roomy_stack, without_collection
from workbench.jit.interrupts import interruptible, wraps_interrupt
from workbench.jit.pool import handle, start_pool

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering lets sums vectorise. NaN and infinity keep their meaning, so divergence shows.
_FAST_MATH = {"reassoc", "contract", "nsz"}


def kernel(function: Function) -> Function:
    """Compile a kernel on its first call."""
    options: dict[str, Any] = {"fastmath": _FAST_MATH, "error_model": "numpy"}
    options |= dict.fromkeys(["nopython", "nogil", "no_cfunc_wrapper"], True)
    dispatcher = _Kernel(function, locals={}, targetoptions=options, pipeline_class=Compiler)
    dispatcher.link_only = LinkOnly(function, options)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


class _Kernel(CPUDispatcher):
    link_only: LinkOnly

    @property
    def _numba_type_(self) -> Any:
        """What another kernel sees."""
        return numba.types.Dispatcher(self.link_only)

    def __call__(self, *arguments: Any) -> Any:
        try:
            answer = super().__call__(*arguments)
        except SystemError as error:  # what Ctrl-C becomes while an array is handed back
            if wraps_interrupt(error):
                raise KeyboardInterrupt from None
            raise
        if handle.is_wanted:
            with interruptible():
                start_pool()
        return answer

    def compile(self, signature: Any) -> Any:
        # Numba's lock comes first, as it does when one kernel's compilation starts another's.
        with interruptible(), global_compiler_lock, self._cache.locked(), _jit_enabled():
            require_room_for_kernel()
            with without_collection():
                return on_roomy_stack(super().compile, signature)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is for the user's own code: vector registers have no meaning in Python."""
    setting, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = setting
