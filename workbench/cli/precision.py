"""workbench precision."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.options import INPUT, reads_tables, solves
from workbench.cli.surroundings import Files, Outcome, summarised

if TYPE_CHECKING:
    from workbench.io.tables import Reading


@click.command()
@click.argument("source", metavar="SAMPLES", type=INPUT)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    default=".",
    help="The folder for precision.csv and edges.csv. The default is this one.",
)
@click.option(
    "--weight",
    type=click.FloatRange(0),
    metavar="NUMBER",
    help="On the covariance. The default is sqrt(log p / n), on the correlations.",
)
@click.option("--penalize-diagonal", is_flag=True, help="Put the weight on the diagonal too.")
@reads_tables
@solves
@summarised
def precision(
    source: Path,
    output: Path,
    reading: "Reading",
    solver: dict[str, Any],
    files: Files,
    **model: Any,
) -> Outcome:
    """Find which variables depend on each other directly: a sparse precision matrix.

    Each row is a sample and each column a variable. The edges come strongest first.

    \b
    Examples:
      workbench precision samples.csv
      workbench precision samples.xlsx -o network/ --weight 0.2
    """
    import numpy as np

    from workbench.checks.arrays import name_some
    from workbench.io.table_writing import write_lines, write_table
    from workbench.io.tables import Table, read_table
    from workbench.models.precision import precision_of_samples

    matrix_path, edges_path = (
        files.claim(output / f"{name}.csv") for name in ("precision", "edges")
    )
    table = read_table(source, reading)
    samples, names = table.dense(), table.names(1)
    samples = samples[~np.isnan(samples).all(axis=1)]
    varies = np.fmax.reduce(samples, initial=-np.inf) > np.fmin.reduce(samples, initial=np.inf)
    if not varies.any():
        raise ValueError(f"no column of {source} has two different values")
    if not varies.all():
        idle = [name for name, used in zip(names, varies, strict=True) if not used]
        warnings.warn(
            f"empty or constant, so left missing: columns {name_some(idle)}", stacklevel=1
        )
    samples = samples[:, varies]
    if gaps := np.isnan(samples).sum():
        warnings.warn(
            f"{gaps} gaps took their column's mean; `workbench complete` fills them better",
            stacklevel=1,
        )
        samples = np.where(np.isnan(samples), np.nanmean(samples, axis=0), samples)
    result, weight = precision_of_samples(samples, **model, **solver)

    matrix = np.full((len(names), len(names)), np.nan)
    matrix[np.ix_(varies, varies)] = result.x
    partial = -matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    pairs = sorted(
        np.argwhere(np.abs(np.triu(partial, 1)) > 0).tolist(), key=lambda p: -abs(partial[*p])
    )
    edges = [[names[i], names[j], partial[i, j], matrix[i, j]] for i, j in pairs]
    write_table(matrix_path, Table(matrix, names, names))
    write_lines(edges_path, [["source", "target", "partial_correlation", "precision"], *edges])
    facts = {"variables": len(result.x), "edges": len(edges), "weight": weight}
    return Outcome(result, facts, {"nonzero entries": result.x != 0})
