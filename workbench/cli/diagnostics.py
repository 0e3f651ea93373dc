"""The picture that --plot draws: the run's convergence, and a view of its result."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.io.atomic import atomic_path
from workbench.report.style import COLOURS, STYLE, WIDTH, line_style, panels, show_picture

_TITLE_INCHES, _CHART_INCHES, _TALLEST_INCHES = 0.25, 1.8, 3.0


def _video_panels(pictures: list[Any], charts: int) -> tuple[Figure, list[Axes]]:
    """A row of frames, their masks under them, and the charts across the whole width."""
    columns, (height, width) = len(pictures) // 2, pictures[0].shape[:2]
    rows = 2 * (min(WIDTH / columns * height / width, _TALLEST_INCHES) + _TITLE_INCHES)
    figure = Figure(figsize=(WIDTH, rows + _CHART_INCHES), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=[rows, _CHART_INCHES])
    above = figure.add_subfigure(grid[0]).subplots(2, columns, squeeze=False)
    below = figure.add_subfigure(grid[1]).subplots(1, charts, squeeze=False)
    return figure, [*above.flat, *below.flat]


def draw(
    path: Path,
    result: Any,
    bars: dict[str, Any],
    pictures: dict[str, Any],
    by_frame: dict[str, Any],
) -> None:
    history = pd.DataFrame(result.history).replace([np.inf, 0], np.nan)
    curves = [
        name
        for name in ("gap", "misfit", "residual")
        if name in history and history[name].notna().any()
    ]
    with matplotlib.rc_context(STYLE):
        charts = bool(curves) + len(bars) + len(by_frame)
        if by_frame:
            figure, all_axes = _video_panels(list(pictures.values()), charts)
        else:
            count = len(pictures) + charts
            figure, all_axes = panels(count, 2 if count == 4 else 3)
        places = iter(all_axes)
        for title, picture in pictures.items():
            picture = np.nan_to_num(picture).astype(float)
            picture -= min(0, picture.min())
            show_picture(next(places), picture, title, white=picture.max() or 1)
        for title, shares in by_frame.items():
            axes = next(places)
            axes.plot(100 * np.array(shares), **line_style(0))
            axes.set(title=title, xlabel="frame", ylabel="%", ylim=0, xmargin=0)
            axes.locator_params("x", integer=True)
        if curves:
            axes = next(places)
            axes.semilogy(
                history["iteration"], history[curves[0]].astype(float), marker=".", **line_style(0)
            )
            axes.set(xlabel="iteration", ylabel=f"relative {curves[0]}", title=result.status)
        for title, values in bars.items():
            axes = next(places)
            axes.vlines(np.arange(1, len(values) + 1), 0, values, COLOURS[0])
            axes.set(title=title, xlabel="index")
            axes.locator_params("x", integer=True)
        with atomic_path(path) as partial:
            figure.savefig(partial)
