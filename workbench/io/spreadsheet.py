"""Spreadsheets: reading and writing xlsx, and keeping text from running as a formula."""

import datetime
import io
import math
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from workbench.checks.memory import require_memory

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(value: Any) -> Any:
    """The value, behind an apostrophe if a spreadsheet would take it for a formula."""
    if not isinstance(value, str) or not value.lstrip(" ").startswith(_FORMULA_STARTS):
        return value
    try:
        return value if math.isfinite(float(value)) else f"'{value}"
    except ValueError:
        return f"'{value}"


def from_text(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell


def read_workbook(content: bytes, sheet: str | None, name: str) -> list[tuple[int, list[str]]]:
    """The numbered rows of one sheet, as text. A formula gives its saved value, or else itself."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_memory(
            10 * sum(member.file_size for member in archive.infolist()), f"reading {name}"
        )
    with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), data_only=only) for only in (True, False)
        )
    filled = [
        page.title
        for page in formulas.worksheets
        if any(any(c is not None for c in r) for r in page.values)
    ]
    if sheet is None and len(filled) > 1:
        warnings.warn(
            f"{name} has several sheets, and {filled[0]!r} was read; --part names another",
            stacklevel=2,
        )
    if sheet is not None and sheet not in filled:
        raise LookupError(f"{name} has no sheet {sheet!r}; --part may be {', '.join(filled)}")
    if not filled:
        return []
    lines = zip(values[sheet or filled[0]].values, formulas[sheet or filled[0]].values, strict=True)
    return [(number, list(map(_cell_text, *line))) for number, line in enumerate(lines, start=1)]


def _cell_text(saved: Any, formula: Any) -> str:
    value = formula if saved is None else saved
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value).strip()


def write_workbook(path: Path, lines: Iterable[Sequence[Any]]) -> None:
    """Text is stored as text, so that no label is taken for a formula, a number or a date."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet()

    def cell(value: Any) -> Any:
        is_text = isinstance(value, str)
        if value == "" or (not is_text and math.isnan(value)):
            return None
        # openpyxl would round a number to 16 digits, so it gets the digits ready-made.
        made = WriteOnlyCell(page, ILLEGAL_CHARACTERS_RE.sub("", value) if is_text else repr(value))
        made.data_type = "s" if is_text else "n"
        return made

    for line in lines:
        page.append([cell(value) for value in line])
    book.save(path)
