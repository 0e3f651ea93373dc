"""workbench complete."""

import unicodedata
import warnings
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.options import INPUT, POSITIVE, output, reads_tables, solves
from workbench.cli.surroundings import Files, Outcome, summarised

if TYPE_CHECKING:
    from workbench.io.tables import Reading, Table


@click.command()
@click.argument("source", metavar="TABLE", type=INPUT)
@output("The filled table, or the predictions. Its ending picks the format.")
@click.option(
    "--predict", type=INPUT, help="A table of (row, column) pairs: write their values alone."
)
@click.option(
    "--deviations",
    type=click.Path(path_type=Path),
    help="Write each value's standard deviation to this file, laid out as the output is.",
)
@click.option("--rank", type=int, metavar="COUNT", help="The rank, if you know it.")
@click.option(
    "--weight", type=POSITIVE, metavar="NUMBER", help="Fit the nuclear-norm model with this weight."
)
@click.option(
    "--seed", type=click.IntRange(0), default=0, metavar="NUMBER", help="Seeds the random choices."
)
@click.option(
    "--triplets/--matrix", default=None, help="Whether each line is (row, column, value)."
)
@reads_tables
@solves
@summarised
def complete(
    source: Path,
    output: Path,
    predict: Path | None,
    deviations: Path | None,
    reading: "Reading",
    solver: dict[str, Any],
    files: Files,
    **model: Any,
) -> Outcome:
    """Fill the gaps in a table, or in (row, column, value) triplets.

    Observed values and labels come back unchanged. Without --rank, --weight or --method, the gaps
    are filled by whatever predicts held-out cells best.

    \b
    Examples:
      workbench complete table.csv -o filled.csv
      workbench complete jokes.zip --missing 99 -o filled.xlsx
      workbench complete ratings.csv --predict pairs.csv -o scores.csv
    """
    import numpy as np

    from workbench.io.table_writing import table_format, write_lines, write_table
    from workbench.io.tables import read_table
    from workbench.models.filling import fill, states_a_model
    from workbench.models.observed import labelled

    if deviations and states_a_model(model | solver):
        raise ValueError("--deviations cannot be had with --rank, --weight or --method")
    paths = [output, deviations] if deviations else [output]
    for path in paths:
        table_format(files.claim(path), arrays=predict is None)
    table, cells = read_table(source, reading), None
    if predict is None:
        for path in paths:
            table_format(path, table.values.shape)
        gaps = int(np.isnan(table.dense()).sum())
        if not gaps:
            warnings.warn(
                f"{source} has no gaps; if a value marks them, use --missing", stacklevel=1
            )
    else:
        heading, pairs, rows, columns = _read_pairs(predict, table, reading)
        cells, gaps = (rows, columns), len(pairs)
    with labelled(table.names(0), table.names(1)):
        result, filled, doubts, error = fill(table.values, cells, **model, **solver)
    answers = [filled] if doubts is None else [filled, doubts]

    for path, values, name in zip(paths, answers, ["value", "deviation"], strict=False):
        if predict is None:
            write_table(path, replace(table, values=values))
        else:
            lines = ([*pair, value] for pair, value in zip(pairs, values, strict=True))
            write_lines(path, [[*heading, name], *lines])
    facts = {
        "shape": " x ".join(map(str, table.values.shape)),
        "filled": gaps - int(np.isnan(filled).sum()),
        "rank": result.rank,
        "held_out_error": error,
    }
    return Outcome(result, facts, bars={"singular values": result.x.singular_values})


def _read_pairs(
    path: Path, table: "Table", reading: "Reading"
) -> tuple[list[str], list[list[str]], Any, Any]:
    """The heading to write, the pairs, and their positions: −1 for an ID that the table lacks."""
    import numpy as np

    from workbench.checks.arrays import name_some
    from workbench.io.layout import trim
    from workbench.io.spreadsheet import from_text
    from workbench.io.tables import Reading, read_rows

    lines = trim(read_rows(path, Reading(encoding=reading.encoding)), str(path))
    pairs = [[from_text(cell) for cell in cells[:2]] for _, cells in lines if any(cells)]
    if len(pairs[0]) < 2:
        raise ValueError(f"{path} needs two columns: row and column")
    # Two systems may spell one accented letter with other code points.
    spelt = partial(unicodedata.normalize, "NFC")
    names = [list(map(spelt, table.names(axis))) for axis in (0, 1)]
    places = [{name: index for index, name in enumerate(labels)} for labels in names]
    headed = len(pairs) > 1 and all(
        spelt(cell) not in known for cell, known in zip(pairs[0], places, strict=True)
    )
    heading, pairs = pairs[0] if headed else ["row", "column"], pairs[headed:]
    positions = []
    for axis, kind in enumerate(("row", "column")):
        asked, counts = dict.fromkeys(spelt(pair[axis]) for pair in pairs), Counter(names[axis])
        if twice := [name for name in asked if counts[name] > 1]:
            raise ValueError(f"{path} asks for the {kind} {twice[0]!r}, but the table has several")
        if unknown := [name for name in asked if name not in places[axis]]:
            origin = (
                "" if (table.rows, table.columns)[axis] else " (without labels, they count from 1)"
            )
            warnings.warn(
                f"no such {kind}{origin}, so left missing: {name_some(unknown)}", stacklevel=1
            )
        positions.append(np.array([places[axis].get(spelt(pair[axis]), -1) for pair in pairs]))
    return heading, pairs, positions[0], positions[1]
