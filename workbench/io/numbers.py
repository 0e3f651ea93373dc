"""Numbers and gaps as people write them."""

import math
import re
from collections.abc import Iterable

_GAP_WORDS = "na n/a n.a. #n/a #na <na> nan -nan null none nil missing"
_GAPS = frozenset(["", *_GAP_WORDS.split(), "?", "-", "--", ".", "..", "–", "—", "\\n"])

_PLAIN = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|(?i:inf|infinity))")
# Thousands, in groups of three, for each decimal mark.
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}([,'’\u00a0\u202f ][0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}([.'’\u00a0\u202f ][0-9]{3})+(,[0-9]*)?"),
}


def parse(cell: str, decimal: str) -> float | None:
    """The cell's number, NaN for a gap, or None for other text."""
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    if cell.lower() in _GAPS:
        return math.nan
    cell = cell.replace("−", "-")
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^0-9+\-{decimal}]", "", cell)
    if decimal == "," and "." in cell:
        return None
    cell = cell.replace(decimal, ".")
    return float(cell) if _PLAIN.fullmatch(cell) else None


def is_gap(cell: str) -> bool:
    return cell.lower() in _GAPS


def looks_numeric(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return not is_gap(cell) and any(parse(cell, decimal) is not None for decimal in ".,")


def is_text(cell: str) -> bool:
    return not is_gap(cell) and not looks_numeric(cell)


def find_decimal(cells: Iterable[str], name: str) -> str:
    """The decimal mark under which the cells are numbers. ``1,234`` alone does not say."""
    cells = list(cells)
    with_commas = [cell for cell in cells if "," in cell and looks_numeric(cell)]
    if not with_commas:
        return "."
    votes = {
        decimal: sum(parse(c, decimal) is not None and parse(c, other) is None for c in cells)
        for decimal, other in (".,", ",.")
    }
    if not any(votes.values()):
        raise ValueError(
            f"{name}: the comma in {with_commas[0]!r} may mark decimals or thousands; "
            "set --decimal to ',' or '.'"
        )
    return max(votes, key=votes.__getitem__)


def spell(value: float) -> str:
    """The shortest text that reads back as the same number. A gap is empty."""
    return "" if math.isnan(value) else repr(value).removesuffix(".0")
