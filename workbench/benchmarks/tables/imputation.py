"""`impute` against scikit-learn's IterativeImputer and missForest on real tables, and on series."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import gmean

from workbench.arrays import Array
from workbench.benchmarks.race import Measurement, Race, in_turns
from workbench.benchmarks.tables import mixed_tables
from workbench.datasets.seeds import generator
from workbench.imputation.api import impute
from workbench.storage.bundle import Arrays

DATA = ("tables", "yeast", "traffic", "mixed_tables")
_BUNDLED = ("iris", "wine", "diabetes", "breast_cancer", "digits")
_HIDDEN, _HIDDEN_OF_TRAFFIC = 0.2, 0.4
# Larger tables are sampled, or the forest would take hours.
_MOST_ROWS, _MOST_COLUMNS = 1000, 30
_TREES, _NORMAL_QUANTILE = 30, 1.645
# For comparison alone: Chen and Sun's BTMF at 40% missing, with a mask of their own.
_PUBLISHED = {"hangzhou": 30.0, "birmingham": 18.2}


def _sample(table: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The truth, and a copy with more missing values. Rows are shuffled, so no neighbour helps us."""
    table = rng.permutation(table)[:_MOST_ROWS]
    table = table[:, np.nanstd(table, axis=0) > 0]
    table = table[:, np.sort(rng.permutation(table.shape[1])[:_MOST_COLUMNS])]
    data = np.where(rng.random(table.shape) < _HIDDEN, np.nan, table)
    kept = ~np.isnan(data).all(axis=1)
    return table[kept], data[kept]


def _chained(estimator: Any, data: Array) -> Array:
    from sklearn.experimental import enable_iterative_imputer  # noqa: F401
    from sklearn.impute import IterativeImputer

    centre, spread = np.nanmean(data, axis=0), np.nanstd(data, axis=0)
    scores = (data - centre) / np.where(spread > 0, spread, 1)
    return np.asarray(
        IterativeImputer(estimator, random_state=0).fit_transform(scores) * spread + centre
    )


def _race(name: str, truth: Array, data: Array) -> tuple[Race, float, float]:
    """Also our error over that of chained linear regressions, and the intervals' coverage."""
    from sklearn.ensemble import ExtraTreesRegressor

    hidden = np.isnan(data) & ~np.isnan(truth)

    def error(filled: Array) -> float:
        return float(np.sqrt(np.mean(((filled - truth) / np.nanstd(truth, axis=0))[hidden] ** 2)))

    result, linear = impute(data), error(_chained(None, data))
    coverage = np.mean((np.abs(result.x - truth) <= _NORMAL_QUANTILE * result.deviation)[hidden])
    # On two threads, so small a forest is slower than on one.
    forest = partial(_chained, ExtraTreesRegressor(_TREES, random_state=0), data)
    ours, theirs = in_turns(1, error, lambda: impute(data).x, forest)
    title = f"Imputation of {name}, {len(data)} x {data.shape[1]}"
    peer = f"IterativeImputer, {_TREES} extra trees"
    remark = f"plain IterativeImputer {linear:.3f}; 90% intervals cover {coverage:.1%}"
    race = Race(
        title,
        peer,
        "error in standard deviations",
        None,
        ours,
        theirs,
        remark,
        family="Imputation of real tables",
    )
    return race, ours.error / linear, float(coverage)


def _traffic(name: str, counts: Array) -> Measurement:
    hidden = (generator(0, name).random(counts.shape) < _HIDDEN_OF_TRAFFIC) & ~np.isnan(counts)
    errors = (impute(np.where(hidden, np.nan, counts)).x - counts)[hidden]
    error = float(np.sqrt(np.mean(errors**2)))
    return Measurement(
        f"{name.title()}, 40% hidden", error, _PUBLISHED[name], "RMSE; BTMF's, as published"
    )


def _growth(quick: bool) -> Iterator[Measurement]:
    """The time at ten times the rows, and at ten times the columns, of a noisy table of rank 4."""

    def seconds(n_rows: int, n_columns: int) -> float:
        rng = np.random.default_rng(0)
        table = rng.normal(size=(n_rows, 4)) @ rng.normal(size=(4, n_columns))
        table += rng.normal(0, 0.5, table.shape)
        table[rng.random(table.shape) < _HIDDEN] = np.nan
        return in_turns(1 if quick else 2, len, lambda: impute(table).x)[0].seconds

    m, n = (40, 2) if quick else (1000, 10)
    first = seconds(m, n)
    for side, shape in {"rows": (10 * m, n), "columns": (m, 10 * n)}.items():
        title = f"Imputation: time at ten times the {side}, from {m:,} x {n}"
        yield Measurement(title, seconds(*shape) / first, 12, "times; the most")


def run(
    quick: bool, tables: Arrays, yeast: Arrays, traffic: Arrays, mixed: Arrays
) -> Iterator[Race | Measurement]:
    from sklearn import datasets

    every = {name: getattr(datasets, f"load_{name}")().data for name in _BUNDLED}
    every = {"iris": every["iris"]} if quick else every | tables | {"yeast": yeast["levels"]}
    outcomes = [_race(name, *_sample(table, generator(0, name))) for name, table in every.items()]
    races, over_linear, coverages = zip(*outcomes, strict=True)
    yield from races
    errors = gmean([race.ours.error / race.theirs.error for race in races])
    times = gmean([race.ours.seconds / race.theirs.seconds for race in races])
    yield Measurement(
        "Imputation: error over the forest's", errors, 0.95, "geometric mean; the most"
    )
    yield Measurement("Imputation: time over the forest's", times, 0.1, "geometric mean; the most")
    yield Measurement(
        "Imputation: error over plain IterativeImputer's",
        max(over_linear),
        1.05,
        "worst table; the most",
    )
    yield Measurement("Imputation: coverage", float(np.mean(coverages)), 0.9, "mean; the nominal")
    yield from _growth(quick)
    yield from mixed_tables.run(quick, mixed)
    if not quick:
        yield from (_traffic(name, traffic[name]) for name in _PUBLISHED if name in traffic)
