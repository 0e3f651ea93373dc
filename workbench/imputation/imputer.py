"""The model inside `LowRankImputer`. It fills each row from that row's own entries."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.checks.arrays import is_frame, real_array
from workbench.completion.api import complete
from workbench.completion.result import LowRankResult
from workbench.imputation.api import pooled_error, require_memory_to_fill
from workbench.imputation.candidates import ensemble_with_categories
from workbench.imputation.ensemble import Ensemble
from workbench.imputation.fill_table import states_a_model
from workbench.imputation.imputers.ppca import FactorModel
from workbench.imputation.mixed_ensemble import MixedEnsemble
from workbench.imputation.models import best_models, quiet_completion
from workbench.preprocessing.coding import Coded
from workbench.preprocessing.column_types import Columns
from workbench.preprocessing.missing import warn_of_lines
from workbench.preprocessing.moments import column_moments


@dataclass(frozen=True)
class Imputer:
    """`model` fills the rows that have a number, `categories` what is left, and `means` the rest.

    One that an earlier release stored has no `means`. Its `categories` are a plain `Ensemble`, and
    its ensembles take the categories one-hot encoded.
    """

    model: Ensemble | FactorModel | None
    columns: Columns | None = None  # of a table that holds more than numbers
    categories: MixedEnsemble | Ensemble | None = None
    means: Array | None = None
    booleans: tuple[int, ...] = ()  # positions, since a batch's types need not show them
    takes_arrays: bool = False  # it was fitted to one

    @classmethod
    def fit(
        cls, table: Any, categorical: Any = None, **settings: Any
    ) -> tuple["Imputer", LowRankResult | None, float | None]:
        """The imputer, the completion of the table's numbers if it has any, and the held-out error."""
        coded, seed = Coded.of("X", table, categorical), settings["seed"]
        rows, level_counts = (
            real_array("X", coded.with_codes(), [2], missing=True),
            coded.level_counts,
        )
        numbers = np.ascontiguousarray(rows[:, : rows.shape[1] - len(level_counts)])
        model: Ensemble | FactorModel | None
        if states_a_model(settings):
            if not numbers.size:
                raise ValueError(
                    "X has no column of numbers for a rank, a weight or a method to fit"
                )
            stated = complete(coded.numbers, triplets=False, **settings)
            factors: LowRankResult | None = stated
            model, error, mixed = FactorModel.of(stated, numbers), stated.held_out_error, None
            if len(level_counts):
                mixed = ensemble_with_categories(rows, level_counts, None, seed, across_rows=False)
        else:
            require_memory_to_fill(coded)
            only_levels = len(level_counts) and np.isnan(numbers).all()
            factors = None if only_levels else quiet_completion(numbers, **settings)
            exact, ensemble, mixed, *_ = best_models(
                rows, level_counts, factors, seed, across_rows=False
            )
            model, error = None if mixed else ensemble, None
            if exact:
                model = FactorModel.of(exact, numbers)
            elif ensemble:
                error = pooled_error((np.isnan(rows), ensemble.errors))
        empty = np.isnan(numbers).all(axis=0)
        warn_of_lines(
            coded.numbers, np.zeros(0, bool), empty, "no observed entry, so filled with 0"
        )
        columns = coded.columns if numbers.shape != np.shape(table) else None
        means = column_moments(numbers)[0]
        return (
            cls(model, columns, mixed, means, coded.booleans, not is_frame(table)),
            factors,
            error,
        )

    @property
    def needs_frame(self) -> bool:
        return self.columns is not None and not self.takes_arrays

    def fill(self, table: Any) -> Any:
        """The table with every missing number and level filled."""
        coded = Coded.like("X", table, self.columns, self.booleans)
        rows = real_array("X", coded.with_codes(), [2], missing=True)
        filled = rows[:, : rows.shape[1] - len(coded.level_counts)].copy()
        numbers, chances = filled.copy(), None
        if isinstance(self.categories, Ensemble) and self.columns:
            rows = np.hstack([numbers, self.columns.indicators(table)])
            chances = _one_hot_chances(self.categories, rows, coded.level_counts)
        if self.model:
            _fill_numbers(self.model, rows if isinstance(self.model, Ensemble) else numbers, filled)
        if isinstance(self.categories, MixedEnsemble):
            _fill_numbers(self.categories.ensemble, rows, filled)
            chances = self.categories.probabilities(rows)
        if self.means is not None:
            return coded.filled(np.where(np.isnan(filled), self.means, filled), chances)
        empty_rows, fault = np.isnan(filled).all(axis=1), "no observed entry, so left missing"
        warn_of_lines(coded.numbers, empty_rows, np.zeros(0, bool), fault)
        return coded.filled(filled, chances, np.asarray(~np.isnan(rows).all(axis=1)))


def _fill_numbers(model: Ensemble | FactorModel, rows: Array, filled: Array) -> None:
    """Fill what is still NaN in `filled`, the first columns of `rows`, where the model can."""
    unknown = np.isnan(
        model.outlier_bounds.median if isinstance(model, Ensemble) else model.loadings[:, 0]
    )
    wanted = np.pad(np.isnan(filled), [(0, 0), (0, rows.shape[1] - filled.shape[1])]) & ~unknown
    wanted &= (~np.isnan(rows) & ~unknown).any(axis=1, keepdims=True)
    if wanted.any():
        filled[wanted[:, : filled.shape[1]]] = model.predict(rows, wanted)[0].ravel()


def _one_hot_chances(ensemble: Ensemble, encoded: Array, level_counts: Array) -> list[Array]:
    """An earlier release's predictions of each category's indicators, in the rows that lack it."""
    missing, predicted = np.isnan(encoded), np.zeros(encoded.shape)
    starts = encoded.shape[1] - level_counts.sum() + np.cumsum([0, *level_counts[:-1]])
    wanted = (
        missing & ~missing.all(axis=1, keepdims=True) & (np.arange(len(missing.T)) >= starts[0])
    )
    predicted[wanted] = ensemble.predict(encoded, wanted)[0]
    return [predicted[missing[:, k], k : k + n] for k, n in zip(starts, level_counts, strict=True)]
