"""Which base imputers are worth trying on a table, and on which held-out cells."""

from functools import partial
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.completion.api import complete, complete_as_noisy
from workbench.completion.result import LowRankResult
from workbench.core.driver import quietly
from workbench.imputation.bounds import OutlierBounds
from workbench.imputation.ensemble import CandidateImputer, Ensemble
from workbench.imputation.imputers.base import (
    BaseImputer,
    ColumnMeans,
    ColumnSubset,
    Reordered,
    Transposed,
)
from workbench.imputation.imputers.gaussian_mixture import (
    GaussianMixtures,
    MixturePlan,
    plan_mixtures,
)
from workbench.imputation.imputers.panel import (
    MixedModel,
    SubjectLevels,
    TimeInterpolation,
    Timeline,
)
from workbench.imputation.imputers.ppca import FactorModel
from workbench.imputation.imputers.time_series import (
    Autoregression,
    LinearInterpolation,
    in_time_order,
)
from workbench.imputation.imputers.transforms import ColumnTransform
from workbench.imputation.mixed_candidates import classifiers
from workbench.imputation.mixed_ensemble import MixedEnsemble
from workbench.imputation.validation_masks import held_out_cells, held_out_subjects
from workbench.preprocessing.moments import column_moments, z_scores
from workbench.preprocessing.panel import Panel

# Full covariances are estimated poorly, and the factor model helps, when a table has this many columns
# and fewer rows than this for each, or when under this share of it is observed.
_WIDE, _ROWS_PER_COLUMN, _UNDERSAMPLED = 15, 20, 0.5
# Fits with categories cost more, so their folds are larger and fewer: the share, and the most folds.
_MIXED_FOLDS = 0.15, 2
_FEWEST_TIMES = 8  # for rows to count as series
_LONG_SERIES = 50  # rows a subject, from which an autoregression can ignore where subjects meet
# The share of the missing numbers, in columns that their subjects lack, that is worth its own ensemble.
_MANY_UNSEEN = 0.05
_MEANS = CandidateImputer(lambda table, _: ColumnMeans(*column_moments(table)))


def needs_factors(table: Array) -> bool:
    """Whether Gaussian mixtures alone would serve the table badly."""
    (n_rows, n_columns), plan = table.shape, plan_mixtures(table)
    is_wide = n_columns >= _WIDE and n_rows < _ROWS_PER_COLUMN * n_columns
    return is_wide or not (plan and plan.groups) or bool(np.isnan(table).mean() > 1 - _UNDERSAMPLED)


def ensemble_for_numbers(
    table: Array,
    factors: LowRankResult | None,
    seed: int | None,
    *,
    across_rows: bool,
    panel: Panel | None = None,
) -> Ensemble:
    """For missing numbers whose row and column both have an observed entry.

    `factors`, the numeric columns' completion, are tried too if they are given. Without `across_rows`,
    a fill depends on its own row alone, so that new rows can be filled. With a `panel`, the rows are
    in its order.
    """
    rng, bounds = np.random.default_rng(seed), OutlierBounds.fit(table)
    table = bounds.mask(table)
    candidates = [_MEANS, *_mixtures(table), *_structured(table, factors, across_rows, panel)]
    # A panel's IDs and times are complete, and easy to predict, so they would sway the weights.
    incomplete = np.asarray(np.isnan(table).any(axis=0))
    asked = incomplete if panel and not panel.is_even_series and incomplete.any() else True
    return Ensemble.fit(
        table, bounds, candidates, _folds(table, table.shape[1], asked, panel, rng), rng
    )


def ensemble_with_categories(
    table: Array,
    level_counts: Array,
    factors: LowRankResult | None,
    seed: int | None,
    *,
    across_rows: bool,
    panel: Panel | None = None,
) -> MixedEnsemble:
    """The same for a coded table. With `across_rows`, it fills that table alone."""
    rng, bounds = np.random.default_rng(seed), OutlierBounds.fit(table)
    n_numeric, missing = table.shape[1] - len(level_counts), np.isnan(table)
    bounds.radius[n_numeric:] = np.inf
    table = bounds.mask(table)
    asked = np.asarray(missing.any(axis=0) | (not across_rows))
    asked[:n_numeric] |= not asked[:n_numeric].any()  # a complete table has a held-out error too
    asked &= ~missing.all(axis=0)

    candidates = _with_categories(table, level_counts, asked, factors, across_rows, panel)
    if panel and not panel.is_even_series and asked[n_numeric:].any():
        levels = SubjectLevels.fit(table, Timeline.of(panel), level_counts)
        candidates.append(CandidateImputer(lambda *_: levels, is_classifier=True))
    return MixedEnsemble.fit(
        table,
        level_counts,
        bounds,
        candidates,
        _folds(table, n_numeric, asked, panel, rng, *_MIXED_FOLDS),
        rng,
    )


def ensemble_between_subjects(
    table: Array, level_counts: Array, factors: LowRankResult | None, seed: int | None, panel: Panel
) -> Ensemble | None:
    """For numbers whose subject has no entry in their column, or None if there are few.

    Other weights suit them, and their errors are larger. So whole subjects' columns are held out.
    """
    n_numeric = table.shape[1] - len(level_counts)
    if (unseen := _unseen(~np.isnan(table), n_numeric, panel)) is None:
        return None
    rng, bounds, asked = (
        np.random.default_rng(seed),
        OutlierBounds.fit(table),
        np.asarray(unseen.any(axis=0)),
    )
    bounds.radius[n_numeric:] = np.inf
    table = bounds.mask(table)
    if len(level_counts):
        candidates = _with_categories(table, level_counts, asked, factors, False, None)
    else:
        candidates = [_MEANS, *_mixtures(table), *_structured(table, factors, False, None)]
    as_given = _in_given_order(table[:, :n_numeric], panel)
    candidates += [_on_first_columns(each, n_numeric) for each in as_given]
    candidates = [each._replace(is_classifier=False) for each in candidates]
    folds = held_out_subjects(~np.isnan(table), asked, panel.subjects, rng)
    return Ensemble.fit(table, bounds, candidates, folds, rng)


def _unseen(observed: Array, n_numeric: int, panel: Panel) -> Array | None:
    """The missing numbers whose subject has no entry in their column, if there are many."""
    wanted = ~observed & observed.any(axis=0) & observed.any(axis=1, keepdims=True)
    wanted[:, n_numeric:] = False
    unseen = wanted & (panel.totals(observed) == 0)
    return unseen if unseen.sum() > _MANY_UNSEEN * wanted.sum() else None


def _with_categories(
    table: Array,
    level_counts: Array,
    asked: Array,
    factors: LowRankResult | None,
    across_rows: bool,
    panel: Panel | None,
) -> list[CandidateImputer]:
    """The candidates for the `asked` columns of a coded table."""
    n_numeric = table.shape[1] - len(level_counts)
    numbers, numeric = table[:, :n_numeric].copy(), []
    if asked[:n_numeric].any():
        # Where latent classes are too dear, single Gaussians of the numbers may not be.
        plan = plan_mixtures(numbers)
        numeric = [] if plan and plan.groups else _mixtures(numbers)
        numeric += _structured(numbers, factors, across_rows, panel)
    candidates = [_MEANS, *classifiers(table, level_counts, np.flatnonzero(asked))]
    return candidates + [_on_first_columns(each, n_numeric) for each in numeric]


def _folds(
    table: Array,
    n_numeric: int,
    columns: Array | bool,
    panel: Panel | None,
    rng: np.random.Generator,
    *sizes: Any,
) -> list[Array]:
    observed = ~np.isnan(table)
    eligible = observed.any(axis=1, keepdims=True) & observed.any(axis=0) & columns
    missing, subjects = eligible & ~observed, None
    if panel and panel.has_subjects:  # `ensemble_between_subjects` answers for the rest
        missing, subjects = missing & (panel.totals(observed) > 0), panel.subjects
    folds = held_out_cells(missing, eligible & observed, rng, subjects, *sizes)
    if panel and _unseen(observed, n_numeric, panel) is not None:
        folds = [held & (panel.totals(observed & ~held) > 0) for held in folds]
    # These ensembles fill no empty row, so no fold may empty one.
    return [held & (observed & ~held).any(axis=1, keepdims=True) for held in folds]


def ensemble_for_empty_rows(
    table: Array, rng: np.random.Generator, panel: Panel | None = None
) -> Ensemble:
    """For a table whose columns are series, or whose rows have subjects. Whole rows are held out."""
    bounds = OutlierBounds.fit(table)
    table = bounds.mask(table)
    observed = ~np.isnan(table)
    empty = np.asarray(~observed.any(axis=1, keepdims=True))
    folds = [
        observed & held
        for held in held_out_cells(empty, ~empty, rng, panel.subjects if panel else None)
    ]
    candidates = (
        _of_panel(table, panel) if panel and not panel.is_even_series else _series(table, True)
    )
    return Ensemble.fit(table, bounds, [*candidates, _MEANS], folds, rng)


def columns_are_series(table: Array) -> bool:
    """Whether at least half of the columns that vary are in time order."""
    ordered = in_time_order(table)
    return bool(ordered.any() and 2 * ordered.sum() >= np.count_nonzero(column_moments(table)[1]))


def rows_are_series(table: Array) -> bool:
    """Judged on standardised columns too, or their units alone could look like a trend."""
    if table.shape[1] < _FEWEST_TIMES:
        return False
    scores = z_scores(table, *column_moments(table)) if len(table) >= _FEWEST_TIMES else table
    return columns_are_series(scores.T) and columns_are_series(table.T)


def _structured(
    table: Array, factors: LowRankResult | None, across_rows: bool, panel: Panel | None
) -> list[CandidateImputer]:
    """The candidates that suit numbers of low rank, series and panels."""
    n_columns, candidates = table.shape[1], []
    if factors:
        fitted = FactorModel.of(factors, table)
        fit = partial(_fit_factors, factors.held_out_error is not None)
        candidates.append(CandidateImputer(fit, is_threaded=True, fitted=fitted))
    if panel and not panel.is_even_series:
        candidates += _of_panel(table, panel)
    elif across_rows and in_time_order(table).any():
        candidates += _series(table, is_baseline=columns_are_series(table))
    if panel:
        candidates += _in_given_order(table, panel)
    if rows_are_series(table):  # whose values share a unit, so the columns are not scaled
        along_rows = Transposed(LinearInterpolation(), np.zeros(n_columns), np.ones(n_columns))
        candidates.append(_fitted_once(along_rows, is_baseline=True))
    return candidates


def _mixtures(table: Array) -> list[CandidateImputer]:
    def fit(
        plan: MixturePlan, transform: ColumnTransform, table: Array, rng: np.random.Generator
    ) -> BaseImputer:
        return GaussianMixtures.fit(table, transform, plan, rng)

    if not (plan := plan_mixtures(table)):
        return []
    transforms = ColumnTransform.standardising(table), ColumnTransform.logarithmic(table)
    resume = partial(GaussianMixtures.resumed, plan=plan) if plan.is_costly else None
    return [CandidateImputer(partial(fit, plan, each), resume=resume) for each in transforms]


def _fit_factors(is_noisy: bool, table: Array, rng: np.random.Generator) -> BaseImputer:
    """If the whole table had no exact fit, its folds are spared the search for one."""
    seed = int(rng.integers(2**31))
    with quietly():
        factors = complete_as_noisy(table, seed) if is_noisy else complete(table, seed=seed)
        return FactorModel.of(factors, table)


def _series(table: Array, is_baseline: bool) -> list[CandidateImputer]:
    interpolation = _fitted_once(LinearInterpolation(), is_baseline)
    autoregression = CandidateImputer(lambda _, rng: Autoregression(int(rng.integers(2**31))))
    return [interpolation, autoregression] if Autoregression.suits(table) else [interpolation]


def _of_panel(table: Array, panel: Panel) -> list[CandidateImputer]:
    """The candidates that use a subject's other rows, or the times between rows."""
    timeline, is_series = Timeline.of(panel), not panel.has_subjects and columns_are_series(table)
    candidates = [_fitted_once(TimeInterpolation(timeline), is_baseline=is_series)]
    for transform in ColumnTransform.standardising(table), ColumnTransform.logarithmic(table):
        # Like a transform, its few parameters are fitted once. Its predictions use only the given cells.
        candidates.append(_fitted_once(MixedModel.fit(table, timeline, transform)))
    if len(table) >= _LONG_SERIES * (panel.subjects.max() + 1) and in_time_order(table).any():
        candidates += _series(table, is_baseline=False)
    return candidates


def _in_given_order(table: Array, panel: Panel) -> list[CandidateImputer]:
    """Interpolation between the rows as they stood, if sorting them lost an order that matters."""
    if panel.positions is None or np.all(np.diff(panel.positions) > 0):
        return []
    order = np.argsort(panel.positions)
    is_ordered = in_time_order(table[order]).any()
    return [_fitted_once(Reordered(LinearInterpolation(), order))] if is_ordered else []


def _fitted_once(imputer: BaseImputer, is_baseline: bool = False) -> CandidateImputer:
    return CandidateImputer(lambda *_: imputer, is_baseline=is_baseline)


def _on_first_columns(candidate: CandidateImputer, n_columns: int) -> CandidateImputer:
    def fit(table: Array, rng: np.random.Generator) -> BaseImputer:
        return ColumnSubset(candidate.fit(table[:, :n_columns].copy(), rng), np.array(n_columns))

    fitted = candidate.fitted and ColumnSubset(candidate.fitted, np.array(n_columns))
    return candidate._replace(fit=fit, fitted=fitted, resume=None)
