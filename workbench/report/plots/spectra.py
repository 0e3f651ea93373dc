"""The singular values of recovered matrices (Figures 2.1 and 2.2)."""

from matplotlib.figure import Figure

from workbench.report.evidence import Evidence
from workbench.report.style import panels, show_spectrum


def draw(evidence: Evidence, columns: int) -> Figure:
    records = evidence.finished.drop_duplicates(["case", "method"])
    figure, all_axes = panels(len(records), columns)
    for axes, (_, record) in zip(all_axes, records.iterrows(), strict=True):
        title, case = f"{record['rows']:,} users", record["parameters"]
        title = title if "users" in case else record["case"]
        if records["method"].nunique() > 1:
            title = f"{record['method']}, {title}"
        if "columns" in case:
            title += rf", $\epsilon_{{k_s}}$ = {case['rank_tol']:g}, $c_s$ = {case['columns']}"
        show_spectrum(axes, record["spectrum"], title)
    return figure
