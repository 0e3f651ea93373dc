"""A file as samples in rows, and the target of a regression among its columns."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from workbench.checks.arrays import name_some
from workbench.checks.memory import require_memory
from workbench.io.tables import Reading, Table, read_table


class System(NamedTuple):
    predictors: pd.DataFrame
    target: Any
    facts: dict[str, Any]


def read_samples(path: Path, reading: Reading) -> Table:
    """A table in which what a sparse file does not list is zero, as those formats say."""
    table = read_table(path, reading)
    if not scipy.sparse.issparse(table.values):
        return table
    shape = table.values.shape
    require_memory(24 * math.prod(shape), f"the {shape[0]} x {shape[1]} matrix in {path}")
    return replace(table, values=table.values.toarray())


def read_system(path: Path, target: str | None, reading: Reading) -> System:
    """The target is a column's name or its place from 1, or else the last column of numbers."""
    table = read_samples(path, replace(reading, keep=(target,) if target else ()))
    frame = table.frame()
    names = list(frame.columns)
    is_number = np.array([dtype.kind == "f" for dtype in frame.dtypes])
    if target is None:
        column = int(np.append(0, np.flatnonzero(is_number & frame.notna().any().to_numpy()))[-1])
    else:
        column = _position(target, names, is_number, path)
    if len(names) < 2:
        raise ValueError(f"{path} needs a --target and one more column; it has {name_some(names)}")
    if not is_number[column]:
        raise ValueError(
            f"{path}: the column {names[column]!r} holds text, and --target needs numbers, "
            f"as in {name_some(frame.columns[is_number])}"
        )
    others = frame.iloc[:, np.arange(len(names)) != column]
    return System(others, frame.iloc[:, column], table.account() | {"target": names[column]})


def _position(target: str, names: list[str], is_number: Any, path: Path) -> int:
    if names.count(target) > 1:
        raise ValueError(f"{path} has several columns {target!r}; give --target a place, from 1")
    if target in names:
        return names.index(target)
    if target.isdecimal() and 1 <= int(target) <= is_number.sum():
        return int(np.flatnonzero(is_number)[int(target) - 1])
    raise ValueError(f"{path} has no column {target!r} for --target; it has {name_some(names, 30)}")


def read_split_system(path: Path, responses: Path, reading: Reading) -> System:
    table = read_samples(path, reading)
    alike = Reading(reading.missing, decimal=reading.decimal, encoding=reading.encoding)
    other = read_samples(responses, alike)
    b, count = other.dense(), table.values.shape[0]
    if 1 not in b.shape or b.size != count:
        raise ValueError(
            f"{responses} must be one column of {count} numbers; its shape is {b.shape}"
        )
    if table.rows and other.rows and table.rows != other.rows:
        raise ValueError(f"{path} and {responses} label their rows differently")
    return System(table.frame(), b.ravel(), table.account())
