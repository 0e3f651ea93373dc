"""The tables on which the stages of `impute` are judged. A case's name starts with its kind."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.benchmarks.ablation import Case
from workbench.benchmarks.tables.mixed_tables import Task
from workbench.datasets.seeds import generator
from workbench.imputation.api import Imputation, impute
from workbench.storage.bundle import Arrays

_HIDDEN, _MOST_ROWS, _MOST_COLUMNS, _MOST_TIMES = 0.2, 300, 8, 600
_HEAVY_TAILS = "hpc_data"
_NOMINAL, _NORMAL_QUANTILE = 0.9, 1.645

Measure = Callable[[Array, Array, Imputation], float]


def _error(truth: Array, hidden: Array, result: Imputation) -> float:
    """Of the numbers, in their columns' standard deviations."""
    errors = ((result.x - truth) / np.nanstd(truth, axis=0))[hidden & ~np.isnan(result.deviation)]
    return float(np.sqrt(np.nanmean(errors**2)))


def _miscoverage(truth: Array, hidden: Array, result: Imputation) -> float:
    inside = np.abs(result.x - truth) <= _NORMAL_QUANTILE * result.deviation
    return abs(float(inside[hidden & ~np.isnan(result.x)].mean()) - _NOMINAL)


def _brier_score(truth: Array, hidden: Array, result: Imputation) -> float:
    squares = [
        (chances.to_numpy() - (chances.columns.to_numpy() == truth[:, [j]]))[hidden[:, j]] ** 2
        for j, chances in result.probabilities.items()
    ]
    return float(np.mean(np.concatenate([each.sum(axis=1) for each in squares])))


def _impossible(truth: Array, hidden: Array, result: Imputation) -> float:
    """The share of the fills that lie off the table's scale."""
    return float(np.mean(((result.x < truth.min()) | (result.x > truth.max()))[hidden]))


def _case(name: str, truth: Array, hidden: Array, measure: Measure = _error, **given: Any) -> Case:
    solve = partial(impute, np.where(hidden, np.nan, truth), **given)
    floor = 1e-4 if measure is _error else 0.005  # for a share of the cells, or a Brier score
    return Case(name, solve, partial(measure, truth, hidden & ~np.isnan(truth)), floor)


def _scattered(table: Array, rng: np.random.Generator, share: float = _HIDDEN) -> Array:
    return np.asarray(rng.random(table.shape) < share)


def _varying(table: Array) -> Array:
    return table[:, np.nanstd(table, axis=0) > 0]


def of_numbers(tables: Arrays, rng: np.random.Generator) -> Iterator[Case]:
    for place, (name, whole) in enumerate(tables.items()):
        table = _varying(rng.permutation(whole)[:_MOST_ROWS])[:, :_MOST_COLUMNS]
        hidden = _scattered(table, rng)
        yield _case(f"numbers: {name}", table, hidden)
        if place % 2:  # half of the tables are enough for the rest
            continue
        yield _case(f"intervals: {name}", table, hidden, _miscoverage)
        numbered = np.column_stack([np.arange(len(table)), table])
        yield _case(f"numbered rows: {name}", numbered, _scattered(numbered, rng))


def of_series(series: Arrays, rng: np.random.Generator) -> Iterator[Case]:
    """Each of the `series` has one in each row."""
    for name, rows in series.items():
        for first in range(0, min(len(rows), 8), 4):
            table = _varying(rows[first : first + 4, :_MOST_TIMES].T)
            runs = np.repeat(_scattered(table, rng), 10, axis=0)[: len(table)]
            yield _case(f"series: {name} {first}", table, _scattered(table, rng))
            yield _case(f"series with gaps: {name} {first}", table, runs)
            yield _case(f"intervals in gaps: {name} {first}", table, runs, _miscoverage)


def of_categories(tables: Arrays, rng: np.random.Generator) -> Iterator[Case]:
    for name in [name for name in tables if f"{name}.is_category" in tables]:
        task = Task.of(tables[name], tables[f"{name}.is_category"], _MOST_ROWS, rng)
        given: Any = {"categorical": np.flatnonzero(task.is_category).tolist()}
        given |= {"subject": False, "time": False}
        yield _case(f"beside categories: {name}", task.truth, task.hidden, **given)
        yield _case(f"levels: {name}", task.truth, task.hidden, _brier_score, **given)
        if name == _HEAVY_TAILS:  # as it is raced, since a few hundred rows would miss its tails
            task = Task.of(tables[name], tables[f"{name}.is_category"], 1000, generator(0, name))
            given["categorical"] = np.flatnonzero(task.is_category).tolist()
            yield _case(f"heavy tails: {name}", task.truth, task.hidden, **given)


def of_panels(series: Arrays, rng: np.random.Generator) -> Iterator[Case]:
    """A station is a subject, and its first, second and third stretches of time are the columns."""
    for name, rows in series.items():
        rows = rows[~np.isnan(rows[:, :30]).any(axis=1), : min(30, rows.shape[1] // 3 * 3)][:40]
        table = rows.reshape(len(rows), 3, -1).swapaxes(1, 2).reshape(-1, 3)
        who, when = np.divmod(np.arange(len(table)), len(table) // len(rows))
        case = partial(_case, subject=who, time=when)
        yield case(f"panel: {name}", table, _scattered(table, rng))
        last = rng.integers(5, 13, (len(rows), 3))[who]
        yield case(f"drop-outs: {name}", table, when[:, None] > last)
        lacking = _scattered(table, rng, 0.1) | _scattered(table, rng, 0.15)[who]
        yield case(f"subjects without a column: {name}", table, lacking, _miscoverage)
        levels = np.column_stack([table, rng.integers(3, size=len(rows))[who]])
        hidden = _scattered(levels, rng)
        yield case(f"subjects' levels: {name}", levels, hidden, _brier_score, categorical=[3])


def made_up(rng: np.random.Generator) -> Iterator[Case]:
    """For the stages that serve one kind of table, or that guard against one fault."""

    def case(name: str, table: Array, measure: Measure = _error, **given: Any) -> Case:
        return _case(name, table, _scattered(table, rng), measure, **given)

    def low_rank(n_rows: int, n_columns: int, noise: float) -> Array:
        table = rng.normal(size=(n_rows, 2)) @ rng.normal(size=(2, n_columns))
        return table + rng.normal(0, noise, table.shape)

    yield case("wide", low_rank(20, 80, 0.5))
    yield case("exact", low_rank(20, 20, 0))
    yield case("ratings", np.clip(3 + 2 * low_rank(200, 8, 0.3), 1, 5).round(), _impossible)
    yield case("rows are series", rng.normal(size=(20, 12)).cumsum(axis=1))

    table = rng.normal(size=(300, 3))
    table = np.column_stack([table, table[:, 0] * table[:, 1] > 0, table[:, 2] > 0])
    hidden = _scattered(table, rng) & (np.arange(5) > 2)
    yield _case("levels: thresholds", table, hidden, _brier_score, categorical=[3, 4])

    table = low_rank(200, 5, 0.3)
    hidden = _scattered(table, rng)
    spoilt = np.where(hidden, np.nan, table)
    spoilt[0], hidden[0] = [9999, *table[0, 1:]], False
    yield Case("outlier", partial(impute, spoilt), partial(_error, table, hidden))

    table = low_rank(200, 5, 0.05)
    hidden = _scattered(table, rng, 0.1)
    hidden[:, 0] |= table[:, 0] > np.quantile(table[:, 0], 0.95)
    yield _case("largest values missing", table, hidden)
    for k in range(3):
        hours = rng.choice([0, 1, 2, 30], 240, p=[0.05, 0.4, 0.4, 0.15])  # some are read twice
        meter = np.column_stack([np.cumsum(hours * rng.normal(2, 0.2, 240)), rng.normal(size=240)])
        hidden = _scattered(meter, rng) & (np.arange(240)[:, None] % 239 > [0, 240])
        yield _case(f"meter {k}", meter, hidden, time=hours.cumsum())
        who = rng.permutation(np.arange(350) // 5)
        traits = rng.normal(size=(70, 2))[who] + rng.normal(0, [0, 0.08], (350, 2))
        table = np.column_stack([traits, rng.normal(size=350).cumsum()])
        yield case(f"drifting instrument {k}", table, subject=who)
        # Each instrument has three columns, which agree better with each other than with the rest.
        table = np.repeat(low_rank(400, 3, 1), 3, axis=1) + rng.normal(0, 0.3, (400, 9))
        hidden = np.repeat(_scattered(table[:, :3], rng), 3, axis=1)
        yield _case(f"columns missing together {k}", table, hidden, _miscoverage)
    who, when = np.divmod(np.arange(600), 200)
    daily = np.sin(when * np.pi / 6)[:, None] ** 5 + rng.normal(0, 0.05, (600, 1))
    yield case("long panel", daily + who[:, None], subject=who, time=when)
