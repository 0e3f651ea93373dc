"""The table of benchmark results."""

from typing import Any

from workbench.io.atomic import write_text
from workbench.io.bundle import read_header
from workbench.report.tables import csv_text, markdown_table

_HEADINGS = [
    "problem",
    "peer",
    "ours, s",
    "peer, s",
    "ratio",
    "target",
    "our error",
    "peer's error",
]


def write_speed_report(spec: dict[str, Any], csv_path: str, markdown_path: str) -> None:
    headers = [read_header(path) for path in spec["results"]]
    grid = [[*_HEADINGS, "error measure", "remark"]]
    for race in (race for header in headers for race in header["races"]):
        ours, theirs = race["ours"], race["theirs"]
        times = [ours["seconds"], theirs["seconds"], theirs["seconds"] / ours["seconds"]]
        line = [race["problem"], race["peer"], *(f"{time:.3g}" for time in times)]
        line += [f"{race['target'] or ''}", f"{ours['error']:.7g}", f"{theirs['error']:.7g}"]
        grid.append([*line, race["measure"], race["remark"]])
    write_text(csv_path, csv_text(grid))
    write_text(markdown_path, f"Measured on {headers[0]['machine']}.\n\n{markdown_table(grid)}")
