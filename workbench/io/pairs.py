"""The (row, column) pairs whose values are asked for, and their places in a table."""

import unicodedata
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse

from workbench.checks.arrays import name_some
from workbench.io.layout import trim
from workbench.io.spreadsheet import from_text
from workbench.io.tables import Reading, Table, read_rows
from workbench.kernels.arrays import Array

_KINDS = ("row", "column")
# So many pairs show which of a file's columns holds which IDs.
_SAMPLE = 1000
# A sparse matrix with more lines than this, and than entries, is cut to those that have entries.
_MOST_IDLE_LINES = 100_000


@dataclass(frozen=True)
class Pairs:
    """The two columns of IDs as the file has them, and their positions: −1 if there is none."""

    ids: pd.DataFrame
    rows: Array
    columns: Array

    def beside(self, name: str, values: Array) -> pd.DataFrame:
        answer = self.ids.copy(deep=False)
        answer.insert(2, name, values, allow_duplicates=True)
        return answer


def without_idle_lines(table: Table) -> Table:
    """A file may declare millions of rows and list three. Its other rows cannot be predicted."""
    entries = table.values
    if not scipy.sparse.issparse(entries) or table.rows:
        return table
    if sum(entries.shape) <= max(_MOST_IDLE_LINES, 2 * entries.nnz):
        return table
    (rows, i), (columns, j) = (np.unique(axis, return_inverse=True) for axis in entries.coords)
    compact = scipy.sparse.coo_array((entries.data, (i, j)), (len(rows), len(columns)))
    return Table(compact, (rows + 1).astype(str).tolist(), (columns + 1).astype(str).tolist())


def read_pairs(path: Path, table: Table, reading: Reading) -> Pairs:
    """The headings say which column is which. Without them, rows come first."""
    cells = _cells(path, reading)
    if cells.shape[1] < 2:
        raise ValueError(f"{path} needs two columns: row and column")
    labels = [pd.Index(map(_spelt, table.names(axis)), dtype=object) for axis in (0, 1)]
    first = [from_text(cell) for cell in cells[0]]
    named = _by_heading(first, table)
    is_headed = (len(cells) > 1 and _is_heading(first, labels)) or None not in named
    cells = cells[is_headed:]
    if len(cells) == 0:
        raise ValueError(f"{path} has headings and no pairs")
    chosen = _by_content(named, cells[:_SAMPLE], labels, path) if is_headed else [0, 1]
    headings = first if is_headed else _KINDS
    ids, places = {}, []
    for axis, k in enumerate(chosen):
        codes, distinct = pd.factorize(cells[:, k])
        asked = np.array([from_text(cell) for cell in distinct], dtype=object)
        ids[k] = asked[codes]
        kind = _KINDS[axis], bool((table.rows, table.columns)[axis])
        places.append(_places(asked, labels[axis], *kind, path)[codes])
    frame = pd.DataFrame({k: ids[k] for k in sorted(ids)}, dtype=object)
    return Pairs(frame.set_axis([headings[k] for k in sorted(ids)], axis=1), *places)


def _cells(path: Path, reading: Reading) -> Array:
    lines = trim(read_rows(path, Reading(encoding=reading.encoding)), str(path))
    return np.array([cells for _, cells in lines if any(cells)], dtype=object)


def _spelt(label: str) -> str:
    """Two systems may spell one accented letter with other code points."""
    return unicodedata.normalize("NFC", label)


def _plain(heading: str) -> str:
    """userId, user_id and User ID are one heading."""
    return "".join(filter(str.isalnum, _spelt(heading).casefold()))


def _is_heading(cells: list[str], labels: list[pd.Index]) -> bool:
    return all(_spelt(cell) not in known for cell, known in zip(cells, labels, strict=False))


def _by_heading(cells: list[str], table: Table) -> list[int | None]:
    """The file's columns that are headed as the table's rows and columns are."""
    headings = [_plain(cell) for cell in cells]
    own = [table.corner, ""]
    found = [
        [
            headings.index(word)
            for word in (_plain(heading), kind, kind[:3])
            if word and word in headings
        ]
        for heading, kind in zip(own, _KINDS, strict=True)
    ]
    rows, columns = (places[0] if places else None for places in found)
    return [rows, None if columns == rows else columns]


def _by_content(
    named: list[int | None], sample: Array, labels: list[pd.Index], path: Path
) -> list[int]:
    """Where no heading tells: the first column that holds the table's IDs, or else the first."""
    chosen = list(named)
    for axis in (axis for axis, k in enumerate(named) if k is None):
        free = [k for k in range(sample.shape[1]) if k not in chosen]
        known = set(labels[axis])
        shares = [
            np.mean([_spelt(from_text(cell)) in known for cell in sample[:, k]]) for k in free
        ]
        chosen[axis] = free[int(np.argmax(np.array(shares) >= max(shares) / 2))]
    return [k for k in chosen if k is not None]


def _places(asked: Array, labels: pd.Index, kind: str, is_labelled: bool, path: Path) -> Array:
    spelt, repeated = pd.Index(map(_spelt, asked), dtype=object), labels.duplicated()
    for name in spelt[spelt.isin(labels[repeated])][:1]:
        raise ValueError(f"{path} asks for the {kind} {name!r}, but the table has several")
    places = np.append(np.flatnonzero(~repeated), -1)[labels[~repeated].get_indexer(spelt)]
    if (places < 0).any():
        origin = "" if is_labelled else " (without labels, they count from 1)"
        unknown = name_some(asked[places < 0])
        warnings.warn(f"no such {kind}{origin}, so left missing: {unknown}", stacklevel=2)
    return places
