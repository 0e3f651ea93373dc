"""The objective and the ISNR against the iteration, for each step (Figure 5.1)."""

import numpy as np
from matplotlib.figure import Figure

from workbench.report.evidence import Evidence
from workbench.report.style import line_style, panels


def draw(evidence: Evidence) -> Figure:
    cases = evidence.finished.groupby("case", sort=False)
    figure, all_axes = panels(2 * len(cases), len(cases), aspect=0.85)
    for column, (_, records) in enumerate(cases):
        top, bottom = all_axes[column], all_axes[len(cases) + column]
        for index, (_, record) in enumerate(records.iterrows()):
            k = np.arange(1, len(record["objectives"]) + 1)
            top.semilogy(k, record["objectives"], label=record["method"], **line_style(index))
            bottom.plot(k, record["isnrs"], **line_style(index))
        least = min(map(min, records["objectives"]))
        top.set(title=rf"$\mu$ = {2 * records['parameters'].iloc[0]['tau']:g}", ylabel="objective")
        top.set_ylim(0.8 * least, 40 * least)
        bottom.set(xlabel="iteration", ylabel="ISNR, dB")
        bottom.set_ylim(bottom=0, top=1.1 * max(1, *map(max, records["isnrs"])))
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
