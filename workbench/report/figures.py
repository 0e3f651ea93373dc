"""Draws a figure in the house style and saves it, with a line that names its data."""

import textwrap
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from PIL import Image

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
            figure = _plot(item).draw(evidence, **item.get("options", {}))
        footer = textwrap.fill(evidence.ran_on, 130)
        figure.text(0.5, -0.005, footer, ha="center", va="top", size=7, c="0.3", parse_math=False)
        for path in paths:
            with atomic_path(path) as partial:
                # Without a date, the same numbers give the same file.
                undated = {"CreationDate": None} if Path(path).suffix == ".pdf" else None
                figure.savefig(partial, metadata=undated, bbox_inches="tight")


def write_animation(item: dict[str, Any], path: str) -> None:
    """A GIF of the pictures that the plot's ``animate`` yields."""
    evidence = Evidence(item)
    pictures = (
        [Image.new("L", (1, 1))] if evidence.finished.empty else _plot(item).animate(evidence)
    )
    first, *rest = pictures
    with atomic_path(path) as partial:
        first.save(partial, save_all=True, append_images=rest, duration=120, loop=0)


def _plot(item: dict[str, Any]) -> Any:
    return import_module(f"workbench.report.plots.{item['plot']}")


def _placeholder(message: str) -> Figure:
    figure = Figure(figsize=(WIDTH, 0.6))
    figure.text(0.5, 0.5, message, ha="center")
    return figure
