"""Telling a table's title, header and row labels from its numbers.

Each guess has a flag that overrides it. Where the cells do not decide, the error names that flag.
"""

import re
from collections import Counter
from collections.abc import Sequence

from workbench.io.numbers import is_gap, is_text, looks_numeric
from workbench.io.text import Row

_INTEGER = re.compile(r"[+-]?[0-9]+")
_PADDED = re.compile(r"0[0-9]+")
_LABEL_HEADING = re.compile(
    r"(?i:(.*[ _.])?(id|index|name|label)|year|date|sample|subject|gene|user|row|unnamed: 0)"
    r"|.*[a-z](Id|ID)"
)
_SAMPLE_ROWS = 500
_WIDEST_LIST = 5  # ratings often come with a time or a source beside them


def trim(rows: list[Row], name: str) -> list[Row]:
    """The table proper: no title or footnote, no empty margins, and all rows equally long."""
    filled = [index for index, (_, cells) in enumerate(rows) if any(cells)]
    if not filled:
        raise ValueError(f"{name} is empty")
    counts = Counter(len(rows[index][1]) for index in filled if not _is_remark(rows[index][1]))
    width = max(counts, key=lambda size: (counts[size], size), default=1)
    while len(filled) > 1 and _is_title(rows[filled[0]][1], rows[filled[1]][1], width):
        filled.pop(0)
    while len(filled) > 2 and _is_footnote(rows[filled[-1]], rows[filled[-2]][0]):
        filled.pop()
    rows = rows[filled[0] : filled[-1] + 1]

    for index, (line, cells) in enumerate(rows):
        if index == 0 and len(cells) == width - 1 and not any(map(looks_numeric, cells)):
            # R leaves out the corner. So does a file whose other lines end in a delimiter.
            cells.insert(0 if any(row[-1] for _, row in rows[1:]) else width, "")
        elif any(cells[width:]) or (len(cells) < width and any(cells)):
            raise ValueError(
                f"{name}: line {line} has {len(cells)} cells and most have {width}; "
                "the file may be truncated, or need --delimiter"
            )
        cells[:] = (cells + [""] * (width - len(cells)))[:width] if len(cells) != width else cells
    used = [j for j in range(width) if any(cells[j] for _, cells in rows)]
    # Without any label, an empty first column may be a column of gaps, so it stays.
    first = used[0] if any(map(is_text, [*rows[0][1], rows[-1][1][used[0]]])) else 0
    return [(line, cells[first : used[-1] + 1]) for line, cells in rows]


def _is_remark(cells: Sequence[str]) -> bool:
    return (
        bool(cells) and cells[0].startswith(("#", "%")) and not any(map(looks_numeric, cells[1:]))
    )


def _is_title(cells: list[str], following: list[str], width: int) -> bool:
    said = [cell for cell in cells if cell]
    if len(cells) < width - 1 or (_is_remark(cells) and len(cells) != width):
        return is_text(said[0])
    if len(said) > 1 or not is_text(said[0]):
        return False
    # A lone word is a title if a header follows. Otherwise it may head one column, or label a row.
    heads_follow = is_text(following[-1]) or not any(map(looks_numeric, following))
    return heads_follow or (width > 2 and (len(cells) < width or not is_text(following[0])))


def _is_footnote(row: Row, previous_line: int) -> bool:
    """A lone text that stands apart from the table."""
    line, cells = row
    return (
        is_text(cells[0]) and not any(cells[1:]) and (line > previous_line + 1 or _is_remark(cells))
    )


def _integers(cells: Sequence[str]) -> list[int] | None:
    return [int(cell) for cell in cells] if all(map(_INTEGER.fullmatch, cells)) else None


def _counts_up(cells: Sequence[str]) -> bool:
    numbers = _integers(cells)
    return numbers is not None and len(numbers) > 1 and numbers == sorted(set(numbers))


def _are_labels(cells: Sequence[str]) -> bool:
    words = sum(is_text(cell) or bool(_PADDED.fullmatch(cell)) for cell in cells)
    return words > 0 and 2 * words >= sum(not is_gap(cell) for cell in cells)


def has_header(grid: list[list[str]], name: str) -> bool:
    (corner, *heads), body = grid[0], grid[1 : 1 + _SAMPLE_ROWS]
    if not body:
        return not any(map(looks_numeric, grid[0]))
    first_column = [cells[0] for cells in body if any(cells)]
    labelled = _are_labels(first_column)
    if _are_labels(heads) or (
        is_text(corner) and not labelled and (not heads or _counts_up(heads))
    ):
        return True
    numeric_heads = [cell for cell in heads if looks_numeric(cell)]
    if any(map(is_text, heads)):
        return not looks_numeric(corner) and (not labelled or _counts_up(numeric_heads))
    if not corner:  # as pandas writes it, even when both kinds of label are numbers
        return labelled or (
            _counts_up(heads) and _counts_up(first_column) and "0" in (heads[0], first_column[0])
        )
    if _LABEL_HEADING.fullmatch(corner) and all(heads):
        return True
    others = [cell for cells in body for cell in cells[1:] if not is_gap(cell)]
    if labelled and is_text(corner) and _counts_up(heads) and len(heads) > 2:
        # Years above measurements, or a first row of data that happens to rise?
        sizes = _integers(others)
        if sizes is None or int(heads[0]) > max(sizes, default=0) + 100:
            return True
        if int(heads[0]) > 1500:
            raise ValueError(
                f"{name}: the first row may be a header or data; set --header or --no-header"
            )
    return (
        grid[0] == [str(k) for k in range(len(grid[0]))]
        and len(heads) > 1
        and _integers(others + first_column) is None
    )


def has_labels(header: list[str] | None, body: list[list[str]], missing: frozenset[str]) -> bool:
    if len(body[0]) == 1:
        return False
    column = [cells[0] for cells in body if any(cells)]
    if _are_labels(column[:_SAMPLE_ROWS]):
        return True
    if header is not None:
        distinct = len(set(column)) == len(column) and all(column)
        return distinct and (not header[0] or bool(_LABEL_HEADING.fullmatch(header[0])))
    # Jester and its like begin each row with the number of its entries, which is no entry itself.
    counts = (
        cells[0] == str(sum(not is_gap(cell) and cell not in missing for cell in cells[1:]))
        for cells in body[:_SAMPLE_ROWS]
    )
    return len(body) >= 10 and all(counts)


def is_triplets(grid: list[list[str]], name: str) -> bool:
    """Whether the columns are (row, column, value), and not a matrix."""
    body = [cells for cells in grid[1:] if any(cells)]
    if not 3 <= len(grid[0]) <= _WIDEST_LIST or not body or not _lists_pairs(body):
        return False
    if len(grid[0]) == 3:
        return True
    gapless = not any(is_gap(cell) for cells in body for cell in cells)
    if gapless and len({tuple(cells[:2]) for cells in body}) == len(body):
        raise ValueError(
            f"{name} may list (row, column, value) with further columns; "
            "set --triplets to read its first three, or --matrix"
        )
    return False


def _lists_pairs(body: list[list[str]]) -> bool:
    rows, columns, values = zip(*(cells[:3] for cells in body), strict=True)
    if _are_labels(columns[:_SAMPLE_ROWS]):
        return True
    are_ids = (_are_labels(rows[:_SAMPLE_ROWS]) or _integers(rows)) and _integers(columns)
    repeats = len(set(rows)) < len(rows) and len(set(columns)) < len(columns)
    return bool(are_ids) and repeats and 2 * sum(map(is_gap, values)) < len(values)
