"""workbench regress."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.options import INPUT, POSITIVE, output, reads_tables, solves
from workbench.cli.surroundings import Files, Outcome, summarised

if TYPE_CHECKING:
    from workbench.io.tables import Reading, Table


@click.command()
@click.argument("source", metavar="TABLE", type=INPUT)
@click.argument("responses", metavar="[RESPONSES]", type=INPUT, required=False)
@output("The table of coefficients.")
@click.option(
    "--target",
    metavar="COLUMN",
    help="The column to predict, by name or from 1. The default is the last.",
)
@click.option(
    "--model",
    type=click.Choice(["lasso", "lad-lasso", "basis-pursuit"]),
    default="lasso",
    help="The default is lasso.",
)
@click.option(
    "--weight",
    type=POSITIVE,
    metavar="NUMBER",
    help="On the l1 norm. The default is cross-validated.",
)
@click.option(
    "--noise",
    type=click.FloatRange(0),
    default=0.0,
    metavar="NUMBER",
    help="For basis pursuit, the misfit's largest norm.",
)
@click.option("--intercept", is_flag=True, help="Fit a constant too, without a penalty.")
@click.option(
    "--standardize/--no-standardize",
    default=None,
    help="Penalise the columns alike, whatever their units. The default when the weight is chosen.",
)
@reads_tables
@solves
@summarised
def regress(
    source: Path,
    responses: Path | None,
    output: Path,
    target: str | None,
    intercept: bool,
    reading: "Reading",
    solver: dict[str, Any],
    files: Files,
    **model: Any,
) -> Outcome:
    """Predict one column from few of the others.

    lasso fits squares, lad-lasso resists outliers, and basis-pursuit fits exactly or within --noise.
    The responses may be a file of their own.

    \b
    Examples:
      workbench regress houses.csv --target price --intercept -o coefficients.csv
      workbench regress A.npy b.npy --model basis-pursuit -o x.npy
    """
    import numpy as np

    import workbench as wb
    from workbench.io.table_writing import table_format, write_table
    from workbench.io.tables import ARRAY_SUFFIXES, Table

    labelled = table_format(files.claim(output)) not in ARRAY_SUFFIXES
    matrix, b, names = _system(source, responses, target, reading)
    result = wb.regress(matrix, b, intercept=intercept, **model, **solver)
    x, rows = result.x, [*names, *["(intercept)"] * intercept]
    values = np.append(x, [result.intercept] * intercept)[:, None]
    write_table(
        output, Table(values, rows, ["coefficient"], "variable") if labelled else Table(values)
    )
    facts = {"variables": len(x), "nonzeros": int(np.count_nonzero(x)), "weight": result.weight}
    facts["standardized"] = result.standardized
    if result.held_out_error is not None:
        facts |= {"held_out_error": result.held_out_error, "baseline_error": result.baseline_error}
    return Outcome(result, facts, bars={"coefficients": x})


def _filled(table: "Table", path: Path) -> Any:
    """A table's numbers. Unlike in completion, what a sparse file does not list is zero."""
    import numpy as np
    import scipy.sparse

    values = table.dense()
    if scipy.sparse.issparse(table.values):
        return table.values.toarray()
    for i, j in np.argwhere(np.isnan(values))[:1]:
        place = f"row {table.names(0)[i]!r}, column {table.names(1)[j]!r}"
        raise ValueError(
            f"{path} has a gap at {place}; drop that row, or use `workbench complete` first"
        )
    return values


def _system(
    source: Path, responses: Path | None, target: str | None, reading: "Reading"
) -> tuple[Any, Any, list[str]]:
    import numpy as np

    from workbench.checks.arrays import name_some
    from workbench.io.tables import Reading, read_table

    table = read_table(source, reading)
    matrix, names = _filled(table, source), list(table.names(1))
    if responses is not None:
        other = read_table(
            responses, Reading(reading.missing, decimal=reading.decimal, encoding=reading.encoding)
        )
        b = _filled(other, responses)
        if target or 1 not in b.shape or b.size != len(matrix):
            raise ValueError(
                f"{responses} must be one column of {len(matrix)} numbers, without --target; "
                f"its shape is {b.shape}"
            )
        if table.rows and other.rows and table.rows != other.rows:
            raise ValueError(f"{source} and {responses} label their rows differently")
        return matrix, b.ravel(), names
    positions = {str(index + 1): index for index in range(len(names))}
    positions |= {name: index for index, name in enumerate(names)}
    if target is not None and target not in positions:
        raise ValueError(
            f"{source} has no column {target!r} for --target; it has {name_some(names)}"
        )
    if len(names) < 2:
        raise ValueError(
            f"{source} needs a --target and one more column; it has {name_some(names)}"
        )
    column = positions[target] if target else len(names) - 1
    del names[column]
    return np.delete(matrix, column, axis=1), matrix[:, column], names
