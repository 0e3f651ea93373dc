"""workbench impute, and the filling of a table that `workbench complete` shares with it."""

import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.common.draw_files import drawn_columns, numbered_paths
from workbench.cli.common.options import INPUT, output, reads_tables
from workbench.cli.common.outcome import NoRun
from workbench.cli.common.panel import panel_arguments, reads_panel
from workbench.cli.common.runner import Files, Outcome, summarised

if TYPE_CHECKING:
    from workbench.imputation.api import Imputation
    from workbench.io.tables.read import ReadOptions, Table

_USE_OF_A_FILL = "prediction, not inference: for slopes and intervals, use --draws"
_USE_OF_DRAWS = "inference: analyse each draw, and combine the results with `workbench pool`"

seeded = click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    metavar="NUMBER",
    help="The random seed. The default is 0.",
)


@click.command()
@click.argument("source", metavar="TABLE", type=INPUT)
@output("The file for the filled table. Its extension sets the format.")
@click.option(
    "--draws",
    type=click.IntRange(1),
    metavar="COUNT",
    help="Multiple imputation: write so many drawn tables in place of one fill, with a number after "
    "the output's name. 20 is usual. --plot then sets drawn beside observed values.",
)
@click.option(
    "--deviations",
    type=click.Path(path_type=Path),
    help="Also write each filled number's standard deviation to this file, in the output's layout.",
)
@click.option(
    "--probabilities",
    type=click.Path(path_type=Path),
    help="Also list in this file the probability of each level, for each filled category.",
)
@reads_panel
@seeded
@click.option(
    "--triplets/--matrix",
    default=False,
    help="With --triplets, the file lists (row, column, value), and the matrix that they span is "
    "filled. The default is to fill the table as it stands.",
)
@reads_tables
@summarised
def impute(
    source: Path,
    output: Path,
    draws: int | None,
    deviations: Path | None,
    probabilities: Path | None,
    subject: str | None,
    time: str | None,
    seed: int,
    reading: "ReadOptions",
    files: Files,
) -> Outcome:
    """Fill in a table's missing numbers and categories: imputation.

    Several models are tested on held-out cells, and the best are combined. A missing number gets its
    expected value, and a missing category its most probable level. The cells that you gave, and
    columns of names, codes and dates, are written back unchanged.

    Such a single fill is for prediction, and not for inference: it biases slopes and narrows their
    intervals. For those, use --draws and then `workbench pool`.

    For ratings, or to fill by a matrix of low rank, see `workbench complete`.

    \b
    Examples:
      workbench impute table.csv -o filled.csv --deviations deviations.csv
      workbench impute survey.csv -o filled.xlsx --probabilities levels.csv
      workbench impute table.csv --draws 5 -o drawn/table.csv --plot draws.png
      workbench impute jokes.zip --missing 99 -o filled.csv
    """
    import workbench as wb
    from workbench.io.tables.samples import warn_of_one_column
    from workbench.io.tables.write import table_format, write_rows
    from workbench.preprocessing.missing import labelled

    table_format(output)
    paths = numbered_paths(output, draws) if draws else [output]
    paths += [deviations] if deviations else []
    for path in paths:
        table_format(files.claim(path))
    if probabilities:
        table_format(files.claim(probabilities), arrays=False)
    table = read_incomplete(source, reading)
    check_fillable(table, source, paths)
    data = model_input(table)
    panel, panel_facts = panel_arguments(table, data, subject, time)
    if data.shape[1] == 1 and not any(panel_facts.values()):
        warn_of_one_column(table, source)
    with labelled(table.names(0), table.names(1)):
        found = wb.impute(data, draws=draws, seed=seed, **panel)
        tables = found.draws or [found.x]
        # With draws, only these two flags need the single fill, which is made when it is read.
        spread = found.deviation if deviations or probabilities else None
    counts = write_filled(table, data, paths, *tables, spread, verbatim=True)
    if probabilities:
        if not counts["filled_categories"]:
            warnings.warn(f"no category was filled, so {probabilities} lists none", stacklevel=1)
        write_rows(probabilities, _level_rows(table, data, found))
    facts: dict[str, Any] = table.summary() | {"shape": " x ".join(map(str, data.shape))} | counts
    facts |= panel_facts | {
        "held_out_error": None if draws else found.held_out_error,
        "draws": draws,
        "use": _USE_OF_DRAWS if draws else _USE_OF_A_FILL,
    }
    status = None if spread is None and draws else found.status
    return Outcome(
        NoRun(status, converged=status in (None, "converged")),
        facts,
        bars={"filled cells of each column": _filled(table, data, tables[0])},
        drawn=drawn_columns(table, data, found.draws) if draws else [],
    )


def read_incomplete(source: Path, reading: "ReadOptions") -> "Table":
    import scipy.sparse

    from workbench.io.tables.read import read_table

    table = read_table(source, reading)
    if scipy.sparse.issparse(table.values) and table.rows is None:
        warnings.warn(f"the cells that {source} does not list are missing, not zeros", stacklevel=1)
    return table


def model_input(table: "Table") -> Any:
    """A sparse array of the listed values, or a DataFrame whose columns have distinct names."""
    import scipy.sparse

    from workbench.io.tables.samples import typed_frame

    if scipy.sparse.issparse(table.values):
        return table.values
    frame = typed_frame(table)
    counts = Counter(frame.columns)
    frame.columns = [
        name if counts[name] == 1 else f"{name} ({k})" for k, name in enumerate(frame.columns, 1)
    ]
    return frame


def check_fillable(table: "Table", source: Path, paths: list[Path]) -> None:
    """Before the run, refuse an output that cannot hold the table, and say if nothing is missing."""
    from workbench.io.tables.write import check_table

    for path in paths:
        check_table(path, table)
    if not table.frame().isna().to_numpy().any():
        warnings.warn(
            f"{source} has no missing values; if a number marks them, use --missing",
            stacklevel=1,
        )


def write_filled(
    table: "Table",
    data: Any,
    paths: list[Path],
    values: Any,
    *further: Any,
    verbatim: bool = False,
) -> dict[str, int]:
    """Write the values, and as many further tables as there are paths. Returns the counts of fills."""
    import pandas as pd

    from workbench.io.tables.write import write_table

    is_frame = isinstance(data, pd.DataFrame)
    for path, cells in zip(paths, (values, *further), strict=False):
        filled = table.with_frame(cells) if is_frame else replace(table, values=cells)
        write_table(path, filled, verbatim)
    counts = _filled(table, data, values)
    levels = counts[(data.dtypes == "category").to_numpy()].sum() if is_frame else 0
    return fill_counts(int(counts.sum() - levels), int(levels))


def fill_counts(numbers: int, categories: int) -> dict[str, int]:
    return {
        "filled": numbers + categories,
        "filled_numbers": numbers,
        "filled_categories": categories,
    }


def _filled(table: "Table", data: Any, values: Any) -> Any:
    """How many cells were filled in each column."""
    import numpy as np
    import pandas as pd

    before = data if isinstance(data, pd.DataFrame) else table.dense()
    return np.sum(np.asarray(pd.isna(before)) & np.asarray(pd.notna(values)), axis=0)


def _level_rows(table: "Table", data: Any, found: "Imputation") -> Iterator[list[Any]]:
    """A header, and then the levels of each filled category, the most probable first."""
    import numpy as np

    from workbench.io.tables.samples import row_names

    yield ["row", "column", "level", "probability"]
    rows = row_names(table)
    for name, levels in found.probabilities.items():
        filled = np.flatnonzero(data[name].isna().to_numpy() & found.x[name].notna().to_numpy())
        labels = list(map(str, levels.columns))
        for i, chances in zip(filled, levels.iloc[filled].to_numpy(), strict=True):
            for k in np.argsort(-chances, kind="stable"):
                yield [rows[i], name, labels[k], float(chances[k])]
