"""Making fresh memory ready on all threads. The system clears each page when it is first written."""

from workbench.arrays import Array
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.threads import share

_PAGE_BYTES = 4096


@kernel
def touch_pages(memory: Array, parts: int) -> None:
    """Write to each page of these bytes, whose values are then lost."""
    parallel_for(_touch_part, (memory,), parts)


@kernel
def _touch_part(memory: Array, part: int, parts: int) -> None:
    for page in range(*share(len(memory) // _PAGE_BYTES, part, parts)):
        memory[page * _PAGE_BYTES] = 0
