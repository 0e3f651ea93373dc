"""One line for each published number, with its verdict."""

import csv
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import yaml

from workbench.io.atomic import write_text
from workbench.report.cells import Cell, Row, table_rows
from workbench.report.evidence import Evidence
from workbench.report.tables import csv_text
from workbench.report.verdicts import judge

Line = dict[str, str]

_COLUMNS = ("item", "row", "column", "published", "ours", "data", "verdict", "note")
_UNEXPLAINED = "The cause is not known."


def write_scorecard(spec: dict[str, Any], output: str) -> None:
    notes = yaml.safe_load(Path(spec["notes"]).read_text(encoding="utf-8"))
    lines = [line for item in spec["items"] for line in score_lines(Evidence(item), notes)]
    write_text(output, csv_text([_COLUMNS, *([line[key] for key in _COLUMNS] for line in lines)]))


def read_scorecard(path: str) -> list[Line]:
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def score_lines(evidence: Evidence, notes: list[Line]) -> list[Line]:
    """The scorecard's line for each published number of an item."""
    lines = []
    for row in table_rows(evidence):
        for heading, cell in row.cells.items():
            if cell.published is None or "band" not in cell.measure:
                continue
            line = {"item": evidence.item["name"], "row": row.case}
            line["column"] = f"{row.method} {heading}"
            verdict, reason = _verdict(row, cell)
            if verdict in ("differs", "better"):
                facts = line | {"ours": str(cell) or "none"}
                fallback = _UNEXPLAINED if verdict == "differs" and not reason else ""
                reason = f"{reason} {_note(facts, verdict, notes) or fallback}".strip()
            line |= {"published": cell.published, "ours": str(cell)}
            line["data"] = "stand-in" if row.data == "own" else row.data
            lines.append(line | {"verdict": verdict, "note": reason})
    return lines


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
        if note.get("verdict", "differs") == verdict and all(
            any(fnmatchcase(value, pattern) for pattern in note.get(key, "*").split("|"))
            for key, value in line.items()
        ):
            return note["note"].strip()
    return None
