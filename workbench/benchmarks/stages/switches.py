"""Short ways to turn a stage off, and to choose the cases of a quick run."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any
from unittest.mock import patch

from workbench.benchmarks.ablation import Case, Stage

Switch = Callable[[], AbstractContextManager[Any]]


def replacing(owner: Any, **values: Any) -> Switch:
    """Give attributes other values. Their owner is a module or a class, or its dotted name."""
    return partial(patch.multiple, owner, **values)


def setting(owner: Any, name: str, value: Any) -> Switch:
    return replacing(owner, **{name: value})


def returning(owner: Any, name: str, value: Any) -> Switch:
    """Replace a function by one that gives this value."""
    return setting(owner, name, lambda *_: value)


def sample(cases: Sequence[Case], stages: Sequence[Stage], quick: bool) -> Sequence[Case]:
    """All the cases, or for a quick run the first that each stage has."""
    firsts = {next(c.name for c in cases if c.name.startswith(stage.cases)) for stage in stages}
    return [case for case in cases if case.name in firsts] if quick else cases
