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
    reading: "Reading",
    solver: dict[str, Any],
    files: Files,
    **model: Any,
) -> Outcome:
    """Fill the gaps in a table, or in (row, column, value) triplets.

    Observed values and labels come back unchanged.

    \b
    Examples:
      workbench complete table.csv -o filled.csv
      workbench complete jokes.zip --missing 99 -o filled.xlsx
      workbench complete ratings.csv --predict pairs.csv -o scores.csv
    """
    import numpy as np

    import workbench as wb
    from workbench.io.table_writing import table_format, write_lines, write_table
    from workbench.io.tables import read_table
    from workbench.models.imputation import filled_cells, filled_table
    from workbench.models.observed import labelled

    table_format(files.claim(output), arrays=predict is None)
    table = read_table(source, reading)
    if predict is None:
        table_format(output, table.values.shape)
        known = table.dense()
        if not np.isnan(known).any():
            warnings.warn(
                f"{source} has no gaps; if a value marks them, use --missing", stacklevel=1
            )
    else:
        heading, pairs, rows, columns = _read_pairs(predict, table, reading)
    with labelled(table.names(0), table.names(1)):
        result = wb.complete(table.values, **model, **solver)

    if predict is None:
        filled = filled_table(result, known)
        write_table(output, replace(table, values=filled))
        count = int(np.isnan(known).sum() - np.isnan(filled).sum())
    else:
        values = filled_cells(result, table.values, rows, columns)
        write_lines(
            output, [heading, *([*pair, value] for pair, value in zip(pairs, values, strict=True))]
        )
        count = int(np.isfinite(values).sum())
    facts = {
        "shape": " x ".join(map(str, table.values.shape)),
        "filled": count,
        "rank": result.rank,
    }
    facts["held_out_error"] = result.held_out_error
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
    heading, pairs = [*(pairs[0] if headed else ["row", "column"]), "value"], pairs[headed:]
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
