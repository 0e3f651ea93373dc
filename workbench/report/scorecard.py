"""One line for each published number, with its verdict."""

from pathlib import Path
from typing import Any

import yaml

from workbench.io.atomic import write_text
from workbench.report.cells import score_lines
from workbench.report.evidence import Evidence
from workbench.report.tables import csv_text

COLUMNS = ("item", "row", "column", "published", "ours", "data", "verdict", "note")


def write_scorecard(spec: dict[str, Any], output: str) -> None:
    notes = yaml.safe_load(Path(spec["notes"]).read_text(encoding="utf-8"))
    lines = [line for item in spec["items"] for line in score_lines(Evidence(item), notes)]
    write_text(output, csv_text([COLUMNS, *([line[key] for key in COLUMNS] for line in lines)]))
