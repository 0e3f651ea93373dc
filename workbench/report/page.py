"""The one page that shows everything. It needs no network and runs no script."""

import csv
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2

from workbench.io.atomic import write_text
from workbench.report.cells import table_rows
from workbench.report.evidence import Evidence
from workbench.report.tables import caption, display_grid
from workbench.report.verdicts import VERDICTS


def write_page(spec: dict[str, Any], page_path: str, notice_path: str) -> None:
    with Path(spec["scorecard"]).open(encoding="utf-8", newline="") as file:
        lines = list(csv.DictReader(file))
    evidence = [Evidence(item) for item in spec["items"]]
    sources, notices = _sources(evidence), _notices(evidence)
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True, lstrip_blocks=True).render(
        scale=spec["scale"],
        verdicts=VERDICTS,
        counts=Counter(line["verdict"] for line in lines),
        sections=[_section(one, lines) for one in evidence],
        sources=sources,
        notices=notices,
    )
    write_text(page_path, page)
    write_text(notice_path, "".join(f"{notice}\n" for notice in notices))


def _section(evidence: Evidence, all_lines: list[dict[str, str]]) -> dict[str, Any]:
    item = evidence.item
    lines = [line for line in all_lines if line["item"] == item["name"]]
    verdicts = {(line["row"], line["column"]): line["verdict"] for line in lines}
    rows = table_rows(evidence) if item["measures"] else []
    heading, *body = display_grid(rows)
    marked = [
        [
            (*cell, verdicts.get((row.case, f"{row.method} {name}"), ""))
            for (name, _), cell in zip(heading, line, strict=True)
        ]
        for row, line in zip(rows, body, strict=True)
    ]
    notes = Counter(line["note"] for line in lines if line["verdict"] == "differs")
    return item | {
        "text": caption(evidence, rows).removeprefix(f"{item['label']}. "),
        "heading": [name for name, _ in heading],
        "body": marked,
        "notes": notes,
    }


def _sources(evidence: list[Evidence]) -> list[dict[str, Any]]:
    """Each data set, with the items that ran on it."""
    sources: dict[str, dict[str, Any]] = {}
    for one in evidence:
        for source in one.sources:
            if "name" in source:
                entry = sources.setdefault(source["name"], source | {"used_by": []})
                entry["used_by"].append(one.item["name"])
    return list(sources.values())


def _notices(evidence: list[Evidence]) -> list[str]:
    """What a reader must be told: missing data, and trials that failed."""
    notices = [
        f"{', '.join(source['used_by'])} ran on {source['title']}. "
        f"For the real data, {source['advice']}, and run again."
        for source in _sources(evidence)
        if source["advice"]
    ]
    for one in evidence:
        failed = one.records[one.records["status"] == "failed"]
        if len(failed):
            first = failed["message"].iloc[0]
            notices.append(f"{one.item['name']}: {len(failed)} trial(s) failed. {first}")
    return notices
