"""Draws a figure in the house style and saves it, with a line that names its data."""

import textwrap
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from workbench.io.atomic import atomic_path
from workbench.report.evidence import Evidence
from workbench.report.style import STYLE, WIDTH


def write_figure(item: dict[str, Any], *paths: str) -> None:
    evidence = Evidence(item)
    with matplotlib.rc_context(STYLE):
        if item["runs"] and evidence.finished.empty:
            figure = _placeholder("Every trial failed: see results/logs.")
        elif not item["runs"] and not item["data"]:
            figure = _placeholder("")
        else:
            plot = import_module(f"workbench.report.plots.{item['plot']}")
            figure = plot.draw(evidence, **item.get("options", {}))
        footer = textwrap.fill(evidence.ran_on, 130)
        figure.text(0.5, -0.005, footer, ha="center", va="top", size=7, c="0.3", parse_math=False)
        for path in paths:
            with atomic_path(path) as partial:
                # Without a date, the same numbers give the same file.
                undated = {"CreationDate": None} if Path(path).suffix == ".pdf" else None
                figure.savefig(partial, metadata=undated, bbox_inches="tight")


def _placeholder(message: str) -> Figure:
    figure = Figure(figsize=(WIDTH, 0.6))
    figure.text(0.5, 0.5, message, ha="center")
    return figure
