"""The one page that shows everything. It needs no network and runs no script."""

from collections import Counter
from pathlib import Path
from typing import Any

import jinja2

from workbench.io.atomic import write_text
from workbench.report.cells import table_rows
from workbench.report.evidence import Evidence
from workbench.report.notices import data_sets, notices
from workbench.report.scorecard import read_scorecard
from workbench.report.tables import caption, display_grid
from workbench.report.verdicts import VERDICTS


def write_page(spec: dict[str, Any], page_path: str, notice_path: str) -> None:
    lines = read_scorecard(spec["scorecard"])
    evidence = [Evidence(item) for item in spec["items"]]
    said = notices(evidence)
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True, lstrip_blocks=True).render(
        scale=spec["scale"],
        verdicts=VERDICTS,
        counts=Counter(line["verdict"] for line in lines),
        sections=[_section(one, lines) for one in evidence],
        sources=data_sets(evidence),
        notices=said,
    )
    write_text(page_path, page)
    write_text(notice_path, "".join(f"{notice}\n" for notice in said))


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
