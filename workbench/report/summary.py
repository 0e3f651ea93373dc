"""The scorecard as a page of the manual. It holds numbers alone, and no picture of any data set."""

import shutil
from collections import Counter
from pathlib import Path
from typing import Any

import matplotlib

from workbench.io.atomic import atomic_path, write_text
from workbench.io.bundle import read_header
from workbench.report.agreement import draw_agreement, draw_verdicts
from workbench.report.evidence import Evidence
from workbench.report.remarks import Line
from workbench.report.scorecard import read_scorecard
from workbench.report.style import STYLE
from workbench.report.tables import markdown_table
from workbench.report.verdicts import VERDICTS

_COSTLIEST = 8
_PAGE = """\
# The scorecard

`snakemake publish --config scale={scale}` wrote this page, with the base seed {seed}.
[The reproduction](reproduction.md#verdicts) defines the verdicts, and [the full list]({lines})
has a line for each published number.

{totals}
Of the {comparable:,} comparable numbers, {agreeing:.1%} are reproduced or better.
{reproduced:.1%} are within their bands.

![Each item's comparable numbers, by verdict]({verdicts})

On the random problems, which follow the sources' own recipes:

![Our recovery rates and errors against the published ones]({agreement})

Beyond the tables: the share of random matrices that FPCA, the nuclear norm and the default method
recover.

![The share recovered, by rank and sampling ratio]({phases})

## What differs

{differs}
## What is better

{better}
## What cannot be compared

{incomparable}
## Where the time goes

The solvers of {jobs} jobs took {minutes:.0f} minutes together. The costliest are below; the first ran on
{machine}.

{costs}"""


def write_summary(spec: dict[str, Any], page: str, *files: str) -> None:
    places = dict(zip(("lines", "verdicts", "agreement", "phases"), map(Path, files), strict=True))
    lines, evidence = read_scorecard(spec["scorecard"]), [Evidence(item) for item in spec["items"]]
    labels = {item["name"]: item["label"] for item in spec["items"]}
    for name, source in [("lines", spec["scorecard"]), ("phases", spec["phases"])]:
        with atomic_path(places[name]) as partial:
            shutil.copyfile(source, partial)
    with matplotlib.rc_context(STYLE):
        drawn = {"verdicts": draw_verdicts(lines, labels), "agreement": draw_agreement(evidence)}
        for name, figure in drawn.items():
            with atomic_path(places[name]) as partial:
                figure.savefig(partial, dpi=130)

    counts = Counter(line["verdict"] for line in lines)
    comparable = counts["reproduced"] + counts["better"] + counts["differs"]
    text = _PAGE.format(
        scale=spec["scale"],
        seed=spec["seed"],
        totals=markdown_table([VERDICTS, [f"{counts[verdict]:,}" for verdict in VERDICTS]]),
        comparable=comparable,
        agreeing=(comparable - counts["differs"]) / max(1, comparable),
        reproduced=counts["reproduced"] / max(1, comparable),
        differs=_by_note(lines, "differs", labels),
        better=_by_note(lines, "better", labels),
        incomparable=_by_note(lines, "not comparable", labels),
        **{name: path.relative_to(Path(page).parent).as_posix() for name, path in places.items()},
        **_costs({path for item in spec["items"] for path in item["runs"]}),
    )
    write_text(page, text)


def _by_note(lines: list[Line], verdict: str, labels: dict[str, str]) -> str:
    """A row for each note: how many lines have it, and in which items."""
    items: dict[str, list[str]] = {}
    for line in lines:
        if line["verdict"] == verdict:
            items.setdefault(line["note"], []).append(labels[line["item"]])
    rows = [
        [str(len(named)), "; ".join(dict.fromkeys(named)), note or "No note."]
        for note, named in items.items()
    ]
    return markdown_table([["numbers", "where", "what is known"], *rows])


def _costs(runs: set[str]) -> dict[str, Any]:
    headers = {Path(path): read_header(path) for path in sorted(runs)}
    seconds = {
        path: sum(record.get("seconds", 0) for record in header["records"])
        for path, header in headers.items()
    }
    rows = [
        [path.parent.name, path.stem, str(len(headers[path]["records"])), f"{seconds[path]:.0f}"]
        for path in sorted(seconds, key=seconds.__getitem__, reverse=True)[:_COSTLIEST]
    ]
    return {
        "jobs": len(runs),
        "minutes": sum(seconds.values()) / 60,
        "machine": headers[max(seconds, key=seconds.__getitem__)]["machine"],
        "costs": markdown_table([["experiment", "method", "runs", "seconds"], *rows]),
    }
