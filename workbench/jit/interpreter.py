"""Two costs of CPython itself, which a compiler written in Python would otherwise pay."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


def on_roomy_stack(function: Callable[[Any], Any], argument: Any) -> Any:
    """CPython keeps its frames in chunks of 16 kB, which it maps and unmaps as calls cross an edge.

    The compiler recurses deeply, so some busy loop of it always sits on one. This function's own
    frame claims just over half a megabyte, and the rest of that megabyte holds all of the compiler's.
    """
    return function(argument)


on_roomy_stack.__code__ = on_roomy_stack.__code__.replace(co_stacksize=2**16)


@contextmanager
def without_collection() -> Iterator[None]:
    """Compiling and importing make millions of objects, and collecting takes a tenth of their time."""
    if was_on := gc.isenabled():  # if not, another thread may be about to turn it back on
        gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
