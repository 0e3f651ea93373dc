"""The share of instances recovered, against rank and sampling ratio."""

import numpy as np
from matplotlib.figure import Figure

from workbench.report.evidence import Evidence
from workbench.report.style import COLOURS, panels


def draw(evidence: Evidence) -> Figure:
    records = evidence.finished
    records = records.assign(r=[case["r"] for case in records["parameters"]])
    n = records["parameters"].iloc[0]["n"]
    methods = records.groupby("method", sort=False)
    figure, all_axes = panels(len(methods), 3, aspect=0.85)
    for axes, (method, trials) in zip(all_axes, methods, strict=True):
        shares = trials.pivot_table("recovered", "r", "sampling_ratio").astype(float)
        mesh = axes.pcolormesh(shares.columns, shares.index, shares, cmap="cividis", vmin=0, vmax=1)
        limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
        ratios = np.linspace(0, 1, 200)
        (bound,) = axes.plot(ratios, n * (1 - np.sqrt(1 - ratios)), "--", color=COLOURS[5])
        axes.set(title=method, xlabel="sampling ratio $p/n^2$", ylabel="rank $r$", **limits)
        axes.set_yticks(shares.index)
    legend = "as many degrees of freedom as entries"
    figure.legend([bound], [legend], loc="outside upper center")
    figure.colorbar(mesh, ax=all_axes, label="share recovered")
    return figure
