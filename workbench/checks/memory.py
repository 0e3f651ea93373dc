"""Refusing at once a job that cannot fit in memory."""

import contextlib
from pathlib import Path

import psutil

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class TooLargeError(ValueError):
    """A job needs more memory than there is."""


def require_memory(size: float, what: str) -> None:
    """Refuse `what` if it needs more bytes than the machine, or its container, has."""
    if size < 2**28:
        return
    limit = psutil.virtual_memory().total
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            limit = min(limit, int(Path(path).read_text()))
    if size > limit:
        raise TooLargeError(
            f"{what} needs about {size / 1e9:,.1f} GB of memory, "
            f"and this machine has {limit / 1e9:,.1f} GB"
        )
