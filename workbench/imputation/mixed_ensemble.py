"""The stacked ensemble of a table with categories. One fit serves both numbers and levels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.imputation.bounds import OutlierBounds
from workbench.imputation.ensemble import CandidateImputer, Ensemble, out_of_fold
from workbench.imputation.imputers.base import (
    BaseImputer,
    Classifier,
    Prediction,
    level_codes,
    level_frequencies,
)
from workbench.imputation.imputers.panel import SubjectLevels
from workbench.imputation.pooling import Pooling
from workbench.jit.threads import kernel_threads

# These bound the memory: cells times levels, held out of a category or predicted at once, and rows.
_MOST_PROBABILITIES, _ROWS_AT_ONCE = 500_000, 4096


@dataclass(frozen=True)
class MixedEnsemble:
    """The ensemble of the numbers, and the pooling of those of its imputers that are classifiers."""

    ensemble: Ensemble
    pooling: Pooling

    @classmethod
    def fit(
        cls,
        table: Array,
        level_counts: Array,
        bounds: OutlierBounds,
        candidates: Sequence[CandidateImputer],
        folds: Sequence[Array],
        rng: np.random.Generator,
    ) -> "MixedEnsemble":
        """As `Ensemble.fit`, for a coded table. The folds hold out numbers and levels."""
        n_numeric = table.shape[1] - len(level_counts)
        is_numeric = np.arange(table.shape[1]) < n_numeric
        frequencies, folds = level_frequencies(table, level_counts), [f for f in folds if f.any()]
        if not folds:
            return cls(
                Ensemble.fit(table, bounds, candidates, [], rng), Pooling.fit(frequencies, {}, 0)
            )
        folds = [_thinned(held, level_counts * len(folds), rng) for held in folds]
        scored = np.flatnonzero(np.any(folds, axis=(0, 1))[n_numeric:]).tolist()

        def ask(imputer: BaseImputer, rest: Array, held: Array) -> tuple[Prediction, list[Array]]:
            forecasts = []
            if isinstance(imputer, Classifier):
                rows = np.flatnonzero(held[:, n_numeric:].any(axis=1))
                wanted = {k: held[rows, n_numeric + k] for k in scored}
                forecasts = _forecasts(imputer, rest, rows, wanted)
            return imputer.predict(rest, held & is_numeric), forecasts

        answers, candidates = out_of_fold(table, candidates, folds, rng, ask)
        classifiers = [a for a, c in zip(answers, candidates, strict=True) if c.is_classifier]
        held_out, n_predictors = {}, 0
        for place, category in enumerate(scored if classifiers else []):
            each = [np.concatenate([fold[1][place] for fold in own]) for own in classifiers]
            column, forecasts = n_numeric + category, np.concatenate(each, axis=1)
            truth = np.concatenate([table[held[:, column], column] for held in folds])
            held_out[category], n_predictors = (forecasts, level_codes(truth)), forecasts.shape[1]
        numbers = [[fold[0] for fold in own] for own in answers]
        folds = [held & is_numeric for held in folds]
        ensemble = Ensemble.stacked(table, bounds, candidates, folds, numbers, rng)
        return cls(ensemble, Pooling.fit(frequencies, held_out, n_predictors))

    def probabilities(self, table: Array) -> list[Array]:
        """For each category, the levels' probabilities in the rows where it is missing.

        A row with no entry gets the frequencies, unless other rows inform it.
        """
        table, pooling = self.ensemble.outlier_bounds.mask_isolated(table), self.pooling
        classifiers = [each for each in self.ensemble.imputers if isinstance(each, Classifier)]
        missing = np.isnan(table[:, -len(pooling.frequencies) :])
        counts, places = missing.sum(axis=0), np.cumsum(missing, axis=0) - 1
        found = [np.tile(own, (n, 1)) for own, n in zip(pooling.frequencies, counts, strict=True)]
        missing &= pooling.weights[:, 1:].any(axis=1)
        if not any(isinstance(each, SubjectLevels) for each in classifiers):
            missing &= ~np.isnan(table).all(axis=1, keepdims=True)
        rows, size = np.flatnonzero(missing.any(axis=1)), sum(each.size for each in found)
        n_blocks = min(len(rows), 1 + max(len(rows) // _ROWS_AT_ONCE, size // _MOST_PROBABILITIES))
        with kernel_threads():
            for block in np.array_split(rows, n_blocks) if n_blocks else ():
                wanted = {k: own for k, own in enumerate(missing[block].T) if own.any()}
                answers = [_forecasts(each, table, block, wanted) for each in classifiers]
                for (k, own), *forecasts in zip(wanted.items(), *answers, strict=True):
                    found[k][places[block[own], k]] = pooling.combine(k, np.hstack(forecasts))
        return found


def _forecasts(
    classifier: Classifier, table: Array, rows: Array, wanted: dict[int, Array]
) -> list[Array]:
    """`wanted` has masks of the `rows`. Most classifiers need to see no other row."""
    if not isinstance(classifier, SubjectLevels):
        return classifier.probabilities(table[rows], wanted)
    places = np.arange(len(table))
    return classifier.probabilities(
        table, {k: np.isin(places, rows[own]) for k, own in wanted.items()}
    )


def _thinned(held: Array, costs: Array, rng: np.random.Generator) -> Array:
    """The fold, with fewer cells of a category whose cells cost so many probabilities each."""
    held = held.copy()
    for cells, cost in zip(held.T[-len(costs) :], costs, strict=True):
        cells[rng.permutation(np.flatnonzero(cells))[max(1, _MOST_PROBABILITIES // cost) :]] = False
    return held
