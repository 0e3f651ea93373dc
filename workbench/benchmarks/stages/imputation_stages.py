"""What each stage of `impute` gains.

The error is that of the fills. For a stage that serves the intervals it is their coverage's distance
from 90%, and for one that serves the levels it is the Brier score.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.benchmarks.ablation import Ablation, Stage, ablate
from workbench.benchmarks.stages import imputation_cases
from workbench.benchmarks.stages.switches import setting
from workbench.core.driver import quietly
from workbench.imputation import candidates, stacking
from workbench.imputation.imputers.base import Prediction
from workbench.imputation.imputers.gaussian_mixture import GaussianMixtures, MixturePlan
from workbench.storage.bundle import Arrays

DATA = ("tables", "traffic", "mixed_tables")
_BUNDLED = ("iris", "wine", "diabetes", "breast_cancer")
_mixtures, _fit = candidates._mixtures, GaussianMixtures.fit


def _stage(name: str, cases: str | tuple[str, ...], target: str, replacement: Any) -> Stage:
    owner, attribute = f"workbench.imputation.{target}".rsplit(".", 1)
    return Stage(name, setting(owner, attribute, replacement), cases)


def _by_column(rule: Callable[[Array], Array]) -> Callable[[Array, list[Array]], Array]:
    """Weights by a `rule` of each column's errors. A column with none takes the whole table's."""
    return lambda errors, cells: np.array([rule(errors[c] if len(c) else errors) for c in cells])


def _least_squares(errors: Array) -> Array:
    return stacking.minimise_on_simplex(errors.T @ errors + 1e-9 * np.eye(errors.shape[1]))


def _best(errors: Array) -> Array:
    return np.asarray(np.eye(errors.shape[1])[np.argmin(np.sum(errors**2, axis=0))])


def _equal(errors: Array) -> Array:
    return np.full(errors.shape[1], 1 / errors.shape[1])


def _no_predictor(imputer: Any, table: Array, wanted: Array) -> Prediction:
    return Prediction(*np.empty((2, int(wanted.sum()), 0)))


def _no_forecast(imputer: Any, table: Array, wanted: dict[int, Array]) -> list[Array]:
    return [np.empty((rows.sum(), 0, imputer.level_counts[k])) for k, rows in wanted.items()]


def _single_gaussians(
    table: Array, transform: Any, plan: MixturePlan, rng: Any
) -> GaussianMixtures:
    return _fit(table, transform, plan._replace(groups=[]), rng)


def _any_value(table: Array, errors: Array) -> Array:
    return np.tile([[-np.inf], [np.inf]], table.shape[1])


_TABLES, _WEIGHTS = ("numbers", "numbered rows"), "stacking._weights"
_MODELS = [
    (
        "Mixtures of several Gaussians",
        "numbers",
        "candidates.GaussianMixtures.fit",
        _single_gaussians,
    ),
    (
        "Mixtures of the logarithms too",
        "numbers",
        "candidates._mixtures",
        lambda t: _mixtures(t)[:1],
    ),
    ("A factor model of a wide table", "wide", "models.needs_factors", lambda _: False),
    ("The exact completion of a table of low rank", "exact", "models._is_exact", lambda *_: False),
    ("An autoregression of series", "series", "candidates.Autoregression.suits", lambda _: False),
    ("Its seasonal lags", "series with gaps", "imputers.time_series._PROMINENCE", 10),
    ("Interpolation along the rows", "rows are", "candidates.rows_are_series", lambda _: False),
    ("Forests, for the levels", "levels", "mixed_candidates._plan_forests", lambda *_: None),
    ("Latent classes, for the numbers", "beside", "mixed_candidates.plan_mixtures", lambda _: None),
]
_PANELS = [
    ("A mixed model of a panel", "panel", "candidates.MixedModel.predict", _no_predictor),
    (
        "Its correction by the other subjects at that time",
        "panel",
        "candidates.MixedModel._at_the_same_time",
        lambda _, errors: errors[:, :0],
    ),
    ("Interpolation in time", "meter", "candidates.TimeInterpolation.predict", _no_predictor),
    ("An autoregression of a long panel", "long panel", "candidates._LONG_SERIES", np.inf),
    (
        "Interpolation in the rows' given order",
        "drifting",
        "candidates._in_given_order",
        lambda *_: [],
    ),
    (
        "A subject's own levels",
        "subjects' ",
        "candidates.SubjectLevels.probabilities",
        _no_forecast,
    ),
    ("Own intervals where a subject lacks a column", "subjects w", "candidates._MANY_UNSEEN", 1),
]
_STACKING = [
    ("Stacking, against the plain mean", _TABLES, _WEIGHTS, _by_column(_equal)),
    ("Stacking, against the best single model", _TABLES, _WEIGHTS, _by_column(_best)),
    ("Weights shrunk towards the whole table's", _TABLES, _WEIGHTS, _by_column(_least_squares)),
    ("A column with one far better model is set apart", "numbered", "stacking._EXCEPTIONAL", 1e-12),
    ("A column unlike the rest keeps its own weights", "drifting", "stacking._UNLIKE", 1e99),
    ("A cell that every model misses counts less", "heavy tails", "stacking._LARGEST_MISS", 1e99),
    (
        "Interpolation stands unless clearly beaten",
        "meter",
        "stacking._is_significant",
        lambda *_: True,
    ),
    (
        "Intervals calibrated on held-out cells",
        "intervals:",
        "stacking._calibration",
        lambda errors, stds, cells: np.ones(len(cells)),
    ),
]
_BOUNDS_AND_MASKS = [
    ("Gross outliers left out of the fit", "outlier", "bounds._JUMP", 1e99),
    ("Fills kept on the column's scale", "ratings", "ensemble.fill_range", _any_value),
    (
        "Accurate fills may leave the observed range",
        "largest values",
        "bounds._ERROR_TO_EXTRAPOLATE",
        0,
    ),
    ("Cells held out in runs", "intervals in gaps", "validation_masks._block_length", lambda _: 1),
    (
        "Columns held out together",
        "columns missing together",
        "validation_masks._column_groups",
        lambda missing: np.arange(missing.shape[1]),
    ),
    (
        "Cells held out as subjects drop out",
        "drop-outs",
        "validation_masks._FEWEST_SUBJECTS",
        np.inf,
    ),
]


def run(quick: bool, tables: Arrays, traffic: Arrays, mixed: Arrays) -> Iterator[Ablation]:
    from sklearn import datasets

    rng = np.random.default_rng(0)
    bundled = {name: getattr(datasets, f"load_{name}")().data for name in _BUNDLED}
    cases = [
        *imputation_cases.of_numbers(bundled | tables, rng),
        *imputation_cases.of_series(traffic, rng),
        *imputation_cases.of_categories(mixed, rng),
        *imputation_cases.of_panels(traffic, rng),
        *imputation_cases.made_up(rng),
    ]
    stages = [_stage(*each) for each in _MODELS + _PANELS + _STACKING + _BOUNDS_AND_MASKS]
    if quick:  # every stage is turned off, on one small table
        cases, stages = cases[:1], [Stage(each.name, each.turned_off) for each in stages]
    with quietly():
        results = list(ablate("Imputation", cases, stages))
    yield from results
