"""Refusing at once a job that cannot fit in memory."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import psutil

# Less than the interpreter and its libraries take, so not worth reading the limits for.
_ALWAYS_FITS = 2**28
_PROCESS = Path("/proc/self")

# Bytes, and the words for what allows no more.
_Limit = tuple[int, str]


class TooLargeError(ValueError):
    """A job needs more memory than there is."""


def require_memory(size: float, what: str) -> None:
    """Refuse `what` if it needs more bytes than the machine, a cgroup or `ulimit` allows."""
    if size < _ALWAYS_FITS:
        return
    machine = (psutil.virtual_memory().total, "this machine has")
    limit, allows = min([machine, *_cgroup_limits(), *_process_limits()])
    if size > limit:
        raise TooLargeError(
            f"{what} needs about {size / 1e9:,.1f} GB of memory, and {allows} {limit / 1e9:,.1f} GB"
        )


def _cgroup_limits() -> Iterator[_Limit]:
    """Slurm, systemd and containers may set theirs on any ancestor of the process's own group."""
    for mount, group, name in _memory_cgroups():
        for ancestor in (group, *group.parents):
            with contextlib.suppress(OSError, ValueError):  # no limit: no file, or "max"
                limit = int((mount / ancestor / name).read_text())
                yield limit, "this job or container (its cgroup) is allowed"


def _memory_cgroups() -> Iterator[tuple[Path, Path, str]]:
    """Each mounted hierarchy, the process's group within it, and the name of a limit's file."""
    try:
        memberships = os.fsdecode((_PROCESS / "cgroup").read_bytes()).splitlines()
        mounts = os.fsdecode((_PROCESS / "mountinfo").read_bytes()).splitlines()
    except OSError:
        return
    groups: dict[str, Path] = {}
    for line in memberships:
        controllers, _, path = line.partition(":")[2].partition(":")
        groups |= dict.fromkeys(controllers.split(","), Path(path))
    for line in mounts:
        place, _, system = (part.split(" ") for part in line.partition(" - "))
        if system[0] == "cgroup2":
            group, name = groups.get(""), "memory.max"
        elif system[0] == "cgroup" and "memory" in system[-1].split(","):
            group, name = groups.get("memory"), "memory.limit_in_bytes"
        else:
            continue
        # A container may have only its own part of the hierarchy mounted.
        top, mount = map(_unescaped, place[3:5])
        if group and group.is_relative_to(top):
            yield mount, group.relative_to(top), name


def _unescaped(field: str) -> Path:
    """The table of mounts has spaces and backslashes in octal."""
    return Path(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field))


def _process_limits() -> Iterator[_Limit]:
    """These count libraries and threads' stacks, which are mapped but mostly not resident.

    What is resident is not taken off: it may be the job's input, which its size already counts.
    """
    if sys.platform != "linux":  # other systems lack these limits, or do not hold arrays to them
        return
    import resource

    used = psutil.Process().memory_info()
    for kind, mapped, flag in (
        (resource.RLIMIT_AS, used.vms, "-v"),
        (resource.RLIMIT_DATA, used.data, "-d"),
    ):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            yield max(limit - max(mapped - used.rss, 0), 0), f"`ulimit {flag}` leaves"
