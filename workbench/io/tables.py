"""Reading a table of numbers, with its labels, from any of the usual files."""

import math
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from workbench.checks.arrays import real_array
from workbench.checks.memory import TooLargeError, require_memory
from workbench.io import layout, numbers, text
from workbench.io.arrays import ARRAY_SUFFIXES, load_array
from workbench.io.spreadsheet import from_text, read_workbook
from workbench.kernels.arrays import Array

_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")
_SENTINELS = (99, -99, 999, -999, 9999, -9999)


@dataclass(frozen=True)
class Reading:
    """What the command line's flags say about a file. None leaves it to be found."""

    missing: tuple[str, ...] = ()
    header: bool | None = None
    labels: bool | None = None
    triplets: bool | None = False
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    part: str | None = None
    columns: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """Numbers with NaN for gaps, or a sparse array of the entries that were listed."""

    values: Any
    rows: list[str] | None = None
    columns: list[str] | None = None
    corner: str = ""

    def names(self, axis: int) -> list[str]:
        """The labels, or else the positions from 1."""
        given = self.columns if axis else self.rows
        return given or [str(k + 1) for k in range(self.values.shape[axis])]

    def frame(self) -> pd.DataFrame:
        """The columns in use, under the row labels."""
        return pd.DataFrame(self.dense(), self.names(0), self.names(1))

    def with_frame(self, frame: pd.DataFrame) -> "Table":
        """This table with the cells of a frame that is shaped like `frame()`."""
        return replace(self, values=frame.to_numpy(float))

    def account(self) -> dict[str, str]:
        """How the file was read."""
        kind = "triplets" if scipy.sparse.issparse(self.values) else "matrix"
        return {"layout": kind, "used": f"{self.values.shape[1]} columns of numbers"}

    def dense(self) -> Array:
        if not scipy.sparse.issparse(self.values):
            return np.asarray(self.values)
        m, n = self.values.shape
        require_memory(16 * m * n, f"the whole {m} x {n} table (--predict gives single entries)")
        whole = np.full((m, n), np.nan)
        whole[self.values.coords] = self.values.data
        return whole


def read_table(path: Path, how: Reading) -> Table:
    content, suffix = text.unpack(path)
    if suffix in ARRAY_SUFFIXES and content:
        return _from_array(load_array(content, suffix, how.part, str(path)), how, str(path))
    rows = layout.trim(read_rows(path, how, (content, suffix)), str(path))
    triplets = (
        layout.is_triplets([cells for _, cells in rows], str(path))
        if how.triplets is None
        else how.triplets
    )
    return (_from_triplets if triplets else _from_grid)(rows, how, str(path))


def read_rows(
    path: Path, how: Reading, unpacked: tuple[bytes, str] | None = None
) -> list[text.Row]:
    """The cells of a text file or a workbook."""
    content, suffix = unpacked or text.unpack(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path} is an old or a protected Excel file; save it as xlsx or CSV")
    if content.startswith(b"PK\x03\x04") or (suffix == ".xlsx" and content):
        try:
            return read_workbook(content, how.part, str(path))
        except Exception as error:  # openpyxl passes on whatever its parsers raise
            if type(error) in (LookupError, TooLargeError):
                raise ValueError(str(error)) from None
            raise ValueError(f"{path} is truncated, or is no xlsx file: {error}") from None
    return text.split_cells(text.decode(content, how.encoding, str(path)), how.delimiter, str(path))


def _numbers(cells: Array, lines: list[int], columns: list[str], how: Reading, name: str) -> Array:
    """Each distinct text is parsed once. `how` says which of header and labels were taken off."""
    codes, distinct = pd.factorize(cells.ravel())
    decimal = how.decimal or numbers.find_decimal(distinct, name)
    parsed = [
        math.nan if cell in how.missing else numbers.parse(cell, decimal) for cell in distinct
    ]
    for code, value in enumerate(parsed):
        if value is None or math.isinf(value):
            i, j = divmod(int(np.argmax(codes == code)), cells.shape[1])
            fault = "is infinite" if value else "is not a number"
            advice = "mend it, or use --missing"
            if i == 0 and not how.header:
                advice += ", or --header if that line is one"
            elif j == 0 and not how.labels:
                advice += ", or --labels if that column holds them"
            elif all(map(numbers.is_text, cells[:100, j])):
                advice = "only the first column may hold labels, so move or delete this one"
            raise ValueError(
                f"{name}: {distinct[code][:60]!r} at line {lines[i]}, column {columns[j]}, {fault}; "
                + advice
            )
    return _without_missing(np.array(parsed, float)[codes].reshape(cells.shape), how, name)


def _without_missing(values: Array, how: Reading, name: str) -> Array:
    codes = [numbers.parse(code, ".") or numbers.parse(code, ",") for code in how.missing]
    values = np.where(np.isin(values, [code for code in codes if code is not None]), np.nan, values)
    for code in () if how.missing else _SENTINELS:
        marked = values == code
        if marked.sum() <= max(2, 0.02 * marked.size):
            continue
        others = np.nan_to_num(np.abs(values[~marked]))
        if 0 < others.sum() < abs(code) / 8 * others.size:
            advice = f"if it marks gaps, use --missing {code}"
            warnings.warn(f"{name}: {code} is taken as a value; {advice}", stacklevel=2)
    return values


def _from_grid(rows: list[text.Row], how: Reading, name: str) -> Table:
    grid = [cells for _, cells in rows if any(cells)]
    header = (
        grid[0] if (layout.has_header(grid, name) if how.header is None else how.header) else None
    )
    rows = rows[header is not None :]
    if not any(any(cells) for _, cells in rows):
        raise ValueError(f"{name} has a header and no rows")
    body = [cells for _, cells in rows if any(cells)]
    labelled = (
        layout.has_labels(header, body, frozenset(how.missing))
        if how.labels is None
        else how.labels
    )
    how = replace(how, header=header is not None, labels=labelled)
    # Without labels, a row of empty cells cannot be told from a row of gaps, and stays.
    if labelled:
        rows = [row for row in rows if any(row[1])]
    cells = np.array([cells for _, cells in rows], dtype=object)
    heads = [from_text(cell) for cell in header] if header else None
    shown = [repr(head) for head in heads] if heads else [str(j + 1) for j in range(cells.shape[1])]
    if cells.shape[1] == labelled:
        raise ValueError(f"{name} has labels and no numbers; --delimiter may be needed")
    if labelled and cells[-1, 0].lower() in _SUMMARIES:
        warnings.warn(f"{name}: the last row, {cells[-1, 0]!r}, is taken as data", stacklevel=2)
    return Table(
        _numbers(cells[:, labelled:], [line for line, _ in rows], shown[labelled:], how, name),
        [from_text(cell) for cell in cells[:, 0]] if labelled else None,
        heads[labelled:] if heads else None,
        heads[0] if heads and labelled else "",
    )


def _from_triplets(rows: list[text.Row], how: Reading, name: str) -> Table:
    rows = [row for row in rows if any(row[1])]
    if len(rows[0][1]) < 3:
        raise ValueError(f"{name} needs three columns for triplets: row, column and value")
    headed = numbers.is_text(rows[0][1][2]) if how.header is None else how.header
    corner, rows = from_text(rows[0][1][0]) if headed else "", rows[headed:]
    if not rows:
        raise ValueError(f"{name} has a header and no rows")
    cells = np.array([cells[:3] for _, cells in rows], dtype=object)
    lines = [line for line, _ in rows]
    for index in np.flatnonzero((cells[:, :2] == "").any(axis=1))[:1]:
        raise ValueError(
            f"{name}: line {lines[index]} lacks an ID; if the file is a matrix, use --matrix"
        )
    (i, row_ids), (j, column_ids) = (pd.factorize(cells[:, k]) for k in (0, 1))
    for index in np.flatnonzero(pd.Series(i * len(column_ids) + j).duplicated())[:1]:
        earlier = lines[int(np.argmax((i == i[index]) & (j == j[index])))]
        raise ValueError(
            f"{name}: the pair {tuple(cells[index, :2])} is on lines {earlier} and {lines[index]}; "
            "keep one, or if the file is a matrix, use --matrix"
        )
    values = _numbers(
        cells[:, 2:], lines, ["3"], replace(how, header=headed, labels=True), name
    ).ravel()
    entries = scipy.sparse.coo_array((values, (i, j)), (len(row_ids), len(column_ids)))
    return Table(entries, list(map(from_text, row_ids)), list(map(from_text, column_ids)), corner)


def _from_array(array: Any, how: Reading, name: str) -> Table:
    if scipy.sparse.issparse(array):
        entries = scipy.sparse.coo_array(array)
        require_memory(100 * sum(entries.shape), f"the {entries.shape} matrix in {name}")
        values = _without_missing(real_array(name, entries.data, [1], gaps=True), how, name)
        return Table(scipy.sparse.coo_array((values, entries.coords), entries.shape))
    values = real_array(name, array, [1, 2], gaps=True)
    if how.triplets:
        rows = [
            (k + 1, [numbers.spell(cell) for cell in row])
            for k, row in enumerate(np.c_[values].tolist())
        ]
        return _from_triplets(rows, replace(how, header=False, decimal="."), name)
    return Table(_without_missing(values.reshape(len(values), -1), how, name))
