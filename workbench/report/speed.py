"""The benchmarks' tables and figures."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from workbench.io.figure_style import STYLE, line_style, panels
from workbench.report.csv_files import csv_text
from workbench.report.ratios import ratios_chart
from workbench.report.tables import markdown_table
from workbench.storage.atomic import atomic_path, write_text
from workbench.storage.bundle import read_header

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
_STAGE_HEADINGS = ["default", "stage", "inputs", "error without it", "time without it"]
_MARKERS = "os^D"


def write_speed_report(
    spec: dict[str, Any], csv_path: str, markdown_path: str, *figures: str
) -> None:
    headers = [read_header(path) for path in spec["results"]]
    races, growths, measurements, ablations = (
        [entry for header in headers for entry in header.get(kind, [])]
        for kind in ("Race", "Growth", "Measurement", "Ablation")
    )
    grid = [[*_HEADINGS, "error measure", "remark"], *map(_race_row, races)]
    write_text(csv_path, csv_text(grid))
    others = [["measurement", "value", "reference", "share", "unit; the reference"]]
    for entry in measurements:
        value, reference = entry["value"], entry["reference"]
        others.append(
            [
                entry["what"],
                f"{value:.3g}",
                f"{reference:.3g}",
                f"{value / reference:.0%}" if reference else "",
                entry["unit"],
            ]
        )
    machine = f"Measured on {headers[0]['machine']}."
    stages = [[_STAGE_HEADINGS, *map(_stage_row, ablations)]] if ablations else []
    tables = "\n".join(map(markdown_table, [grid, others, *stages]))
    write_text(markdown_path, f"{machine}\n\n{tables}")
    with matplotlib.rc_context(STYLE):
        drawn = {
            "ratio": ratios_chart(races),
            "error": _error_against_time(races),
            "size": _cost_against_size(growths),
        }
        for path in figures:
            with atomic_path(path) as partial:
                drawn[Path(path).suffixes[0][1:]].savefig(partial)


def _race_row(race: dict[str, Any]) -> list[str]:
    ours, theirs = race["ours"], race["theirs"]
    times = [ours["seconds"], theirs["seconds"], theirs["seconds"] / ours["seconds"]]
    digits = 7 if race["measure"] == "objective" else 3
    errors = [f"{side['error']:.{digits}g}" for side in (ours, theirs)]
    row = [race["problem"], race["peer"], *(f"{time:.3g}" for time in times)]
    return [*row, f"{race['target'] or ''}", *errors, race["measure"], race["remark"]]


def _stage_row(ablation: dict[str, Any]) -> list[str]:
    ratios = [f"{ablation[name]:.3g}" for name in ("error_ratio", "time_ratio")]
    return [ablation["family"], ablation["stage"], str(len(ablation["cases"])), *ratios]


def _error_against_time(races: list[dict[str, Any]]) -> Figure:
    traced = [race for race in races if race["curves"]]
    figure, all_axes = panels(max(1, len(traced)), 2, aspect=0.5)
    for axes, race in zip(all_axes, traced, strict=False):
        # A peer that cannot be stopped early is one point.
        curves = {race["peer"]: [(race["theirs"]["seconds"], race["theirs"]["error"])]}
        for index, (name, curve) in enumerate(({"ours": []} | curves | race["curves"]).items()):
            seconds, errors = [t for t, _ in curve], [max(e, 1e-16) for _, e in curve]
            axes.loglog(
                seconds, errors, marker=_MARKERS[index], ms=3, label=name, **line_style(index)
            )
        axes.set_title(race["problem"], size=7.5)
        axes.set_xlabel("seconds", size=8)
        axes.set_ylabel(race["measure"], size=7)
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
        axes.legend(fontsize=7)
    return figure


def _cost_against_size(growths: list[dict[str, Any]]) -> Figure:
    figure, (axes,) = panels(1, 1, aspect=0.7)
    for index, growth in enumerate(growths):
        sizes, seconds = zip(*growth["curve"], strict=True)
        axes.loglog(
            sizes, seconds, marker=_MARKERS[index % 4], label=growth["name"], **line_style(index)
        )
    if growths:
        axes.axline(
            (sizes[0], seconds[0] / 2), (2 * sizes[0], seconds[0]), c="0.6", lw=0.8, label="linear"
        )
        axes.legend()
    axes.set(xlabel="numbers in the input", ylabel="seconds")
    return figure
