"""The one chart of the benchmarks: each problem against its fastest peer, with the losses."""

import statistics
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from workbench.io.figure_style import COLOURS, WIDTH

# This peer is our own baseline, so the chart leaves it out.
_NO_RIVAL = "plain NumPy"
_INCHES_A_BAR = 0.2
# Times that differ by less than this factor are a tie, since runs differ by more.
_TIE = 1.1


class Bar(NamedTuple):
    ratio: float
    problem: str
    peer: str


def bars(races: list[dict[str, Any]]) -> list[Bar]:
    """The least ratio of each problem, or the geometric mean of a family's. Losses come first."""
    closest: dict[str, Bar] = {}
    for race in races:
        if race.get("is_charted", True) and _NO_RIVAL not in race["peer"]:
            ratio = race["theirs"]["seconds"] / race["ours"]["seconds"]
            bar = Bar(ratio, race.get("family") or race["problem"], race["peer"])
            closest[race["problem"]] = min(bar, closest.get(race["problem"], bar))
    families: dict[str, list[Bar]] = {}
    for bar in closest.values():
        families.setdefault(bar.problem, []).append(bar)
    return sorted(
        family[0]._replace(ratio=statistics.geometric_mean(bar.ratio for bar in family))
        for family in families.values()
    )


def ratios_chart(races: list[dict[str, Any]]) -> Figure:
    found = bars(races)
    figure = Figure(figsize=(1.25 * WIDTH, 1 + _INCHES_A_BAR * len(found)), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="the fastest peer's time over ours")
    for position, (ratio, _, peer) in enumerate(found):
        axes.barh(position, ratio - 1, 0.7, left=1, color=COLOURS[ratio < 1])
        label = f" {ratio:.2g} × {peer}" if ratio < 100 else f" {ratio:.0f} × {peer}"
        axes.text(max(ratio, 1), position, label, va="center", size=7)
    ratios = [1.0, *(bar.ratio for bar in found)]
    axes.set_xlim(min(ratios) / 1.5, 12 * max(ratios))
    axes.set_yticks(range(len(found)), [bar.problem for bar in found], size=7)
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.axvline(1, color="0.2", lw=0.8)
    axes.margins(y=0.01)
    ahead = sum(bar.ratio > _TIE for bar in found)
    ties = sum(1 / _TIE <= bar.ratio <= _TIE for bar in found)
    level = f", and within a tenth on {ties}" if ties else ""
    axes.set_title(f"Faster on {ahead} of {len(found)} problems{level}", loc="left")
    return figure
