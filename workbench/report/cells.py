"""An item's numbers: ours, reduced over the trials, each beside the published one."""

import csv
import math
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import pandas as pd

from workbench.report.evidence import Evidence, value_at
from workbench.report.verdicts import Count, Value, judge

_UNEXPLAINED = "The cause is not known."


@dataclass(frozen=True)
class Cell:
    ours: Value | None
    published: str | None
    style: str  # a format specification

    def __str__(self) -> str:
        if isinstance(self.ours, Count):
            return str(self.ours)
        return "" if self.ours is None else format(self.ours, self.style)


@dataclass(frozen=True)
class Row:
    case: str
    method: str
    trials: int
    trouble: str  # how many trials failed or diverged, if any did
    data: str
    source: str
    cells: dict[str, Cell]


def table_rows(evidence: Evidence) -> list[Row]:
    """A row for each case and method that we ran or that was published, in the published order."""
    published = _read_published(evidence.item.get("published"))
    groups = dict(iter(evidence.records.groupby(["case", "method"], sort=False)))
    keys = list(dict.fromkeys([*published, *groups]))
    cases = list(dict.fromkeys(case for case, _ in keys))
    rows = []
    for case, method in sorted(keys, key=lambda key: cases.index(key[0])):
        group = groups.get((case, method), evidence.records.iloc[:0])
        printed = published.get((case, method), {})
        cells = {
            measure.get("heading", name): Cell(
                _reduce(group, measure), printed.get(name) or None, measure.get("format", ".2e")
            )
            for name, measure in evidence.item["measures"].items()
        }
        counts = group["status"].value_counts()
        trouble = ", ".join(f"{counts[s]} {s}" for s in ("failed", "diverged") if s in counts)
        data, source = group[["data", "source"]].iloc[0] if len(group) else (evidence.kind, "")
        rows.append(Row(case, method, len(group), trouble, data, source, cells))
    return rows


def _read_published(path: str | None) -> dict[tuple[str, str], dict[str, str]]:
    if path is None:
        return {}
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return {(line["case"], line["method"]): line for line in csv.DictReader(file)}


def _reduce(group: pd.DataFrame, measure: dict[str, Any]) -> Value | None:
    field, condition = measure["field"], measure.get("where")
    if field not in group or (condition and condition not in group):
        return None
    if condition:
        group = group[group[condition].eq(True)]
    if group.empty:
        return None
    if measure.get("reduce") == "count":
        return Count(int(group[field].eq(True).sum()), len(group))
    values = group[field]
    if "at" in measure:
        values = values.map(lambda curve: value_at(curve, measure["at"]))
    value = float(values.astype(float).agg(measure.get("reduce", "mean")))
    return None if math.isnan(value) else value


def score_lines(evidence: Evidence, notes: list[dict[str, str]]) -> list[dict[str, str]]:
    """The scorecard's line for each published number of an item."""
    item, lines = evidence.item, []
    for row in table_rows(evidence):
        for measure, (heading, cell) in zip(
            item["measures"].values(), row.cells.items(), strict=True
        ):
            if cell.published is None or "band" not in measure:
                continue
            line = {"item": item["name"], "row": row.case, "column": f"{row.method} {heading}"}
            verdict, reason = _verdict(row, cell, measure)
            if verdict in ("differs", "better"):
                facts = line | {"ours": str(cell) or "none"}
                fallback = _UNEXPLAINED if verdict == "differs" and not reason else ""
                reason = f"{reason} {_note(facts, verdict, notes) or fallback}".strip()
            ours = {"published": cell.published, "ours": str(cell), "data": row.data}
            ours["data"] = "stand-in" if row.data == "own" else row.data
            lines.append(line | ours | {"verdict": verdict, "note": reason})
    return lines


def _verdict(row: Row, cell: Cell, measure: dict[str, Any]) -> tuple[str, str]:
    if row.trials == 0:
        return "not run", ""
    if row.data != "original":
        return "not comparable", f"Ran on {row.source}."
    if measure["band"] == "time":
        return "not comparable", "A time from other hardware."
    trouble = f"Of {row.trials} trial(s), {row.trouble}." if row.trouble else ""
    if cell.ours is None:
        condition = measure.get("where", "measured")
        return "differs", trouble or f"No trial of ours was {condition}, so there is no value."
    assert cell.published is not None
    successes, _, trials = cell.published.partition("/")
    published = Count(int(successes), int(trials)) if trials else float(successes)
    return judge(measure["band"], published, cell.ours), trouble


def _note(line: dict[str, str], verdict: str, notes: list[dict[str, str]]) -> str | None:
    """The first note whose patterns match. A pattern may list several, parted by ``|``."""
    for note in notes:
        if note.get("verdict", "differs") == verdict and all(
            any(fnmatchcase(value, pattern) for pattern in note.get(key, "*").split("|"))
            for key, value in line.items()
        ):
            return note["note"].strip()
    return None
