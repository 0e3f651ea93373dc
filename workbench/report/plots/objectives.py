"""The objective against the iteration (Figure 4.1)."""

import numpy as np
from matplotlib.figure import Figure

from workbench.report.evidence import Evidence
from workbench.report.style import line_style, panels


def draw(evidence: Evidence) -> Figure:
    figure, (axes,) = panels(1, 1, aspect=0.7)
    curves = evidence.finished.set_index("method")["objectives"]
    for index, (method, values) in enumerate(curves.items()):
        axes.plot(np.arange(1, len(values) + 1), values, label=method, **line_style(index))
    # The first iterations are orders of magnitude higher, and would flatten the rest.
    low, high = min(map(min, curves)), max(values[len(values) // 25] for values in curves)
    axes.set(xlabel="iteration", ylabel="objective", ylim=(low - (high - low) / 20, high))
    axes.legend(ncols=2, handlelength=3.5)
    return figure
