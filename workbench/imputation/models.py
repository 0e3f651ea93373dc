"""The choice between a table's exact completion and a stacked ensemble."""

from typing import Any, NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.completion.api import complete
from workbench.completion.result import LowRankResult
from workbench.core.driver import ConvergenceWarning, Status, quietly, warn
from workbench.imputation.candidates import (
    ensemble_between_subjects,
    ensemble_for_numbers,
    ensemble_with_categories,
    needs_factors,
)
from workbench.imputation.ensemble import Ensemble
from workbench.imputation.imputers.base import column_scales
from workbench.imputation.imputers.ppca import FactorModel
from workbench.imputation.mixed_ensemble import MixedEnsemble
from workbench.preprocessing.panel import Panel

# An exact fit does not determine a row or column with fewer entries than its rank. If more than this
# share of the missing values lies in those, the ensemble is used instead.
_MOST_UNDETERMINED = 0.01
_LOOSE = 0.1  # nor is a value determined if its standard deviation is this share of its column's
# An exact fit is looked for if the ensemble's error is within this share of the columns' standard
# deviations, or if the table has too few cells for that error to mean much.
_MAYBE_EXACT, _FEW_CELLS = 0.2, 200


class Models(NamedTuple):
    """An exact completion fills the rows that have a number, and the ensemble fills what is left."""

    exact: LowRankResult | None
    ensemble: Ensemble | None
    mixed: MixedEnsemble | None  # of a table with categories; `ensemble` is then its part
    between_subjects: Ensemble | None = None  # for a column in which a subject has no entry
    status: Status | None = None  # of the completion, if one is used


def quiet_completion(data: Any, **settings: Any) -> LowRankResult:
    """`complete`, which warns only if it does not converge. Its factors are just one base imputer."""
    with quietly():
        factors = complete(data, triplets=False, **settings)
    if not factors.converged:
        message = f"the run did not converge: it ended after {factors.iterations} iterations"
        warn(message, ConvergenceWarning)
    return factors


def best_models(
    table: Array,
    level_counts: Array,
    factors: LowRankResult | None,
    seed: int | None,
    *,
    across_rows: bool,
    panel: Panel | None = None,
) -> Models:
    """For a coded table. `factors` are its numbers' completion, if the caller holds that already.

    With a `panel`, the rows are in its order.
    """
    numbers = table[:, : table.shape[1] - len(level_counts)]

    def stacked(tried: LowRankResult | None) -> Models:
        status = tried.status if tried else None
        between = (
            ensemble_between_subjects(table, level_counts, tried, seed, panel) if panel else None
        )
        if not len(level_counts):
            ensemble = ensemble_for_numbers(
                table, tried, seed, across_rows=across_rows, panel=panel
            )
            return Models(None, ensemble, None, between, status)
        mixed = ensemble_with_categories(
            table, level_counts, tried, seed, across_rows=across_rows, panel=panel
        )
        return Models(None, mixed.ensemble, mixed, between, status)

    def with_exact(found: LowRankResult, models: Models | None) -> Models:
        if not len(level_counts):
            return Models(found, None, None, status=found.status)
        return (models or stacked(None))._replace(exact=found, status=found.status)

    if (len(level_counts) or (panel and panel.has_subjects)) and np.sum(
        ~np.isnan(numbers).all(axis=0)
    ) < 2:
        return stacked(None)  # one column is trivially of low rank
    if needs_factors(numbers):
        found = factors or quiet_completion(numbers, seed=seed)
        return with_exact(found, None) if _is_exact(found, numbers) else stacked(found)
    models = stacked(None)
    if numbers.size > _FEW_CELLS and _typical_error(models.ensemble, numbers) > _MAYBE_EXACT:
        return models
    with quietly():
        found = factors or complete(numbers, seed=seed)
    return with_exact(found, models) if _is_exact(found, numbers) else models


def _typical_error(ensemble: Ensemble | None, numbers: Array) -> float:
    """The median column's held-out error in its standard deviations, or 0 if none is known."""
    if ensemble is None:
        return 0.0
    errors = ensemble.errors[: numbers.shape[1]] / column_scales(numbers)
    return 0.0 if np.isnan(errors).all() else float(np.nanmedian(errors))


def _is_exact(factors: LowRankResult, numbers: Array) -> bool:
    """Whether they fit the observed entries exactly, and determine the missing ones."""
    if not factors.converged or factors.held_out_error is not None:
        return False
    missing = np.isnan(numbers)
    counts = [np.sum(~missing, axis=axis, keepdims=True) for axis in (0, 1)]
    fewest = np.minimum(*counts)[missing]
    # Entries of constant or repeated columns add to a row's count, but determine nothing.
    variances = FactorModel.of(factors, numbers).predict(numbers, missing).variances[:, 0]
    is_loose = np.sqrt(variances) > _LOOSE * column_scales(numbers)[np.nonzero(missing)[1]]
    undetermined = np.sum((fewest > 0) & (is_loose | (fewest < factors.rank)))
    return bool(undetermined <= _MOST_UNDETERMINED * len(fewest))
