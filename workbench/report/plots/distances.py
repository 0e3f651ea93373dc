"""The error against the iteration (Figure 3.1, and the poster's Bregman figure)."""

import numpy as np
from matplotlib.figure import Figure

from workbench.report.evidence import Evidence
from workbench.report.style import line_style, panels


def draw(evidence: Evidence, curves: dict[str, str]) -> Figure:
    """`curves` gives the label of each field to draw."""
    figure, all_axes = panels(len(curves), 2, aspect=0.7)
    for axes, (field, label) in zip(all_axes, curves.items(), strict=True):
        for index, (_, record) in enumerate(evidence.finished.iterrows()):
            k = np.arange(1, len(record[field]) + 1)
            axes.semilogy(k, record[field], label=record["method"], **line_style(index))
        axes.set(xlabel="iteration $k$", ylabel=label)
    all_axes[0].legend(handlelength=3)
    return figure
