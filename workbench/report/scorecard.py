"""One line for each published number, with its verdict."""

import csv
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import yaml

from workbench.io.atomic import write_text
from workbench.report.cells import Cell, Row, inferred_rows, table_rows
from workbench.report.evidence import Evidence
from workbench.report.tables import csv_text
from workbench.report.verdicts import judge

Line = dict[str, str]

_COLUMNS = (
    *("item", "row", "column", "published", "ours", "data", "verdict", "note"),
    *("counted", "inferred", "inferred_verdict"),
)


def write_scorecard(spec: dict[str, Any], output: str) -> None:
    files = (Path(path).read_text(encoding="utf-8") for path in spec["notes"])
    notes = [note for text in files for note in yaml.safe_load(text)]
    lines = [line for item in spec["items"] for line in score_lines(Evidence(item), notes)]
    write_text(output, csv_text([_COLUMNS, *([line[key] for key in _COLUMNS] for line in lines)]))


def read_scorecard(path: str) -> list[Line]:
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def score_lines(evidence: Evidence, notes: list[Line]) -> list[Line]:
    """The scorecard's line for each published number of an item."""
    lines, twins = [], inferred_rows(evidence)
    for row in table_rows(evidence):
        for heading, cell in row.cells.items():
            if cell.published is None or "band" not in cell.measure:
                continue
            line = {"item": evidence.item["name"], "row": row.case}
            line["column"] = f"{row.method} {heading}"
            verdict, reason = _verdict(row, cell)
            if verdict in ("differs", "better"):
                facts = line | {"ours": str(cell) or "none"}
                reason = f"{reason} {_note(facts, verdict, notes) or ''}".strip()
            line |= {"published": cell.published, "ours": str(cell)}
            line["data"] = "stand-in" if row.data == "own" else row.data
            line |= {"verdict": verdict, "note": reason}
            line["counted"] = str(verdict in ("reproduced", "better", "differs"))
            lines.append(line | _inferred(twins.get((row.case, row.method)), heading))
    return lines


def _inferred(row: Row | None, heading: str) -> Line:
    if row is None:
        return {"inferred": "", "inferred_verdict": ""}
    cell = row.cells[heading]
    return {"inferred": str(cell), "inferred_verdict": _verdict(row, cell)[0]}


def _verdict(row: Row, cell: Cell) -> tuple[str, str]:
    if row.trials == 0:
        return "not run", ""
    if row.data != "original":
        return "not comparable", f"Ran on {row.source}."
    if cell.measure["band"] == "time":
        return "not comparable", "A time from other hardware."
    trouble = f"Of {row.trials} trial(s), {row.trouble}." if row.trouble else ""
    if cell.ours is None:
        condition = cell.measure.get("where", "measured")
        return "differs", trouble or f"No trial of ours was {condition}, so there is no value."
    assert cell.published_value is not None
    return judge(cell.measure["band"], cell.published_value, cell.ours), trouble


def _note(line: Line, verdict: str, notes: list[Line]) -> str | None:
    """The first note whose patterns match. A pattern may list several, parted by ``|``."""
    for note in notes:
        if note.get("verdict", verdict) == verdict and all(
            any(fnmatchcase(value, pattern) for pattern in note.get(key, "*").split("|"))
            for key, value in line.items()
        ):
            return note["note"].strip()
    return None
