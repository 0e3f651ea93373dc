"""Writing a table in the format that its file's name asks for."""

import csv
import gzip
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from workbench.io.atomic import atomic_path
from workbench.io.numbers import spell
from workbench.io.spreadsheet import as_text, write_workbook
from workbench.io.tables import ARRAY_SUFFIXES, Table

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384


def table_format(path: Path, shape: tuple[int, int] = (0, 0), arrays: bool = True) -> str:
    """The suffix that decides the format. Call it before a long run: it refuses what cannot be."""
    packed = path.suffix.lower() in (".gz", ".zip")
    suffix = (Path(path.stem).suffix or ".csv" if packed else path.suffix).lower()
    known = [*_DELIMITERS, *([] if packed else [".xlsx", *(ARRAY_SUFFIXES if arrays else [])])]
    if suffix not in known:
        raise ValueError(f"cannot write {path}: its name must end in {', '.join(known)}")
    if suffix == ".xlsx" and (shape[0] >= _SHEET_ROWS or shape[1] >= _SHEET_COLUMNS):
        raise ValueError(
            f"cannot write {path}: a sheet holds {_SHEET_ROWS:,} x {_SHEET_COLUMNS:,} cells"
        )
    return suffix


def write_table(path: Path, table: Table) -> None:
    suffix = table_format(path, table.values.shape)
    if suffix not in ARRAY_SUFFIXES:
        write_lines(path, _lines(table))
        return
    labels = {
        key: np.array(names)
        for key, names in [("rows", table.rows), ("columns", table.columns)]
        if names
    }
    if labels and suffix in (".npy", ".mtx"):
        warnings.warn(f"{path} holds no labels; .npz, .mat, .csv and .xlsx do", stacklevel=2)
    with atomic_path(path) as partial, partial.open("wb") as file:
        if suffix == ".npy":
            np.save(file, table.values)
        elif suffix == ".npz":
            np.savez(file, values=table.values, allow_pickle=False, **labels)
        elif suffix == ".mat":
            scipy.io.savemat(
                file, {"values": table.values} | {k: v.astype(object) for k, v in labels.items()}
            )
        else:
            scipy.io.mmwrite(file, table.values, symmetry="general")


def _lines(table: Table) -> Iterator[list[Any]]:
    if table.columns:
        yield [table.corner] * bool(table.rows) + table.columns
    for index, row in enumerate(table.values):
        yield (table.rows[index : index + 1] if table.rows else []) + row.tolist()


def write_lines(path: Path, lines: Iterable[Sequence[Any]]) -> None:
    """Lines of labels, which are `str`, and numbers, which are `float`."""
    suffix = table_format(path, arrays=False)
    with atomic_path(path) as partial, ExitStack() as stack:
        if suffix == ".xlsx":
            write_workbook(partial, lines)
            return
        stream: Any = stack.enter_context(partial.open("wb"))
        if path.suffix.lower() == ".gz":
            stream = stack.enter_context(gzip.GzipFile(path.stem, "wb", 6, stream))
        elif path.suffix.lower() == ".zip":
            archive = stack.enter_context(zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED))
            member = Path(path.stem).with_suffix(suffix).name
            stream = stack.enter_context(archive.open(member, "w", force_zip64=True))
        text = stack.enter_context(io.TextIOWrapper(stream, "utf-8", newline=""))
        writer = csv.writer(text, delimiter=_DELIMITERS[suffix], lineterminator="\n")
        for line in lines:
            writer.writerow([as_text(c) if isinstance(c, str) else spell(float(c)) for c in line])
