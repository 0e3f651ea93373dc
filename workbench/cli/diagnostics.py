"""The picture that --plot draws: the run's convergence, and a view of its result."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd

from workbench.io.atomic import atomic_path
from workbench.report.style import COLOURS, STYLE, line_style, panels, show_picture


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
        count = bool(curves) + len(pictures) + len(bars) + len(by_frame)
        figure, all_axes = panels(count, 2 if count == 4 else 3)
        places = iter(all_axes)
        for title, picture in pictures.items():
            picture = np.nan_to_num(picture).astype(float)
            picture -= min(0, picture.min())
            show_picture(next(places), picture, title, white=picture.max() or 1)
        for title, shares in by_frame.items():
            axes = next(places)
            axes.plot(100 * np.array(shares), **line_style(0))
            axes.set(title=title, xlabel="frame", ylabel="%", ylim=0)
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
