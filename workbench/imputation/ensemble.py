"""A stacked ensemble of imputers (Breiman, 1996).

Each candidate is fitted without some held-out cells, and predicts them. `stacking.py` turns those
predictions into weights. The candidates that get a weight are then fitted again, to the whole table.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from workbench.arrays import Array
from workbench.imputation.bounds import OutlierBounds, fill_range
from workbench.imputation.imputers.base import BaseImputer, Prediction, column_scales
from workbench.imputation.stacking import Stacking
from workbench.jit.threads import kernel_threads

# Under this many cells, threads would only wait for each other to release the GIL.
_CELLS_FOR_THREADS = 2000

Answer = TypeVar("Answer")


class CandidateImputer(NamedTuple):
    """How to fit a base imputer."""

    fit: Callable[[Array, np.random.Generator], BaseImputer]
    is_threaded: bool = False  # it uses all the threads itself, so it runs alone
    fitted: BaseImputer | None = None  # a fit to the whole table, if one exists already
    is_baseline: bool = False  # it is used alone, unless the ensemble clearly beats it
    is_classifier: bool = False  # it predicts categories too, so it is kept whatever its weight
    refit: Callable[[Array, np.random.Generator], BaseImputer] | None = None  # a larger final fit
    resume: Callable[[Any, Array, np.random.Generator], BaseImputer] | None = (
        None  # from a fold's fit
    )


@dataclass(frozen=True)
class Ensemble:
    """The selected base imputers, their weights, and the bounds on their input and output."""

    imputers: list[BaseImputer]
    stacking: Stacking
    outlier_bounds: OutlierBounds
    fill_range: Array  # the least and the greatest fill of each column, as two rows
    errors: Array  # each column's root mean square error on held-out cells, or NaN

    @classmethod
    def fit(
        cls,
        table: Array,
        outlier_bounds: OutlierBounds,
        candidates: Sequence[CandidateImputer],
        folds: Sequence[Array],
        rng: np.random.Generator,
    ) -> "Ensemble":
        """Fit to a table whose outliers are masked. Each fold is a mask of the cells to hold out.

        If there is nothing to hold out, the first candidate is used alone.
        """
        n_columns, folds = table.shape[1], [held for held in folds if held.any()]
        if not folds:
            stacking = Stacking(np.ones((n_columns, 1)), np.ones(n_columns))
            imputers, unknown = [candidates[0].fit(table, rng)], np.full(n_columns, np.nan)
            return cls(imputers, stacking, outlier_bounds, fill_range(table, unknown), unknown)
        answers, candidates = out_of_fold(table, candidates, folds, rng, _predict)
        return cls.stacked(table, outlier_bounds, candidates, folds, answers, rng)

    @classmethod
    def stacked(
        cls,
        table: Array,
        outlier_bounds: OutlierBounds,
        candidates: Sequence[CandidateImputer],
        folds: Sequence[Array],
        answers: Sequence[Sequence[Prediction]],
        rng: np.random.Generator,
    ) -> "Ensemble":
        """Weigh the candidates by their predictions of each fold, and refit those that are needed."""
        n_columns, held_out = table.shape[1], [_concatenate(own, axis=0) for own in answers]
        truth = np.concatenate([table[held] for held in folds])
        columns = np.concatenate([np.nonzero(held)[1] for held in folds])
        scales = column_scales(table)
        # The candidate that each predictor belongs to.
        members = np.repeat(np.arange(len(held_out)), [each.means.shape[1] for each in held_out])
        baseline = next(
            (k for k, own in enumerate(members) if candidates[int(own)].is_baseline), None
        )
        prediction = _concatenate(held_out, axis=1)
        stacking = Stacking.fit(prediction, truth, columns, scales, baseline)
        values = stacking.combine(prediction, columns)[0]
        limits = fill_range(table, _column_rms(values - truth, columns, n_columns) / scales)
        errors = _column_rms(np.clip(values, *limits[:, columns]) - truth, columns, n_columns)

        weighted = set(members[stacking.weights.any(axis=0)])
        selected = [k for k, each in enumerate(candidates) if k in weighted or each.is_classifier]
        fits = [partial(_refit, candidates[k], table, *rng.spawn(1)) for k in selected]
        stacking = Stacking(stacking.weights[:, np.isin(members, selected)], stacking.calibration)
        return cls(_in_parallel(fits, table), stacking, outlier_bounds, limits, errors)

    def predict(self, table: Array, wanted: Array) -> tuple[Array, Array]:
        """The means and the standard deviations of the wanted cells, in row-major order."""
        table, columns = self.outlier_bounds.mask_isolated(table), np.nonzero(wanted)[1]
        jobs = [partial(imputer.predict, table, wanted) for imputer in self.imputers]
        prediction = _concatenate(_in_parallel(jobs, table), axis=1)
        values, stds = self.stacking.combine(prediction, columns)
        return np.clip(values, *self.fill_range[:, columns]), stds


def _predict(imputer: BaseImputer, table: Array, wanted: Array) -> Prediction:
    return imputer.predict(table, wanted)


def _refit(candidate: CandidateImputer, table: Array, rng: np.random.Generator) -> BaseImputer:
    return candidate.fitted or (candidate.refit or candidate.fit)(table, rng)


def out_of_fold(
    table: Array,
    candidates: Sequence[CandidateImputer],
    folds: Sequence[Array],
    rng: np.random.Generator,
    ask: Callable[[BaseImputer, Array, Array], Answer],
) -> tuple[list[list[Answer]], list[CandidateImputer]]:
    """For each candidate and fold, ``ask(imputer, rest, held)`` of a fit to the rest of the table.

    The candidates come back too. Where they can, their final fits resume those of the first fold.
    """
    resuming = list(candidates)

    def answer(k: int, held: Array, rng: np.random.Generator) -> Answer:
        rest, candidate = np.where(held, np.nan, table), candidates[k]
        imputer = candidate.fit(rest, rng)
        if candidate.resume and held is folds[0]:
            resuming[k] = candidate._replace(refit=partial(candidate.resume, imputer))
        return ask(imputer, rest, held)

    jobs = [
        [partial(answer, k, held, *rng.spawn(1)) for held in folds] for k in range(len(resuming))
    ]
    single_threaded = [
        j for k, own in enumerate(jobs) if not candidates[k].is_threaded for j in own
    ]
    done = dict(zip(single_threaded, _in_parallel(single_threaded, table), strict=True))
    return [[done.get(job) or job() for job in own] for own in jobs], resuming


def _in_parallel(jobs: Sequence[Callable[[], Any]], table: Array) -> list[Any]:
    with kernel_threads() as threads:
        if threads == 1 or table.size < _CELLS_FOR_THREADS:
            return [job() for job in jobs]
        pool = ThreadPoolExecutor(threads)
        try:
            return list(pool.map(lambda job: job(), jobs))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)  # so that Ctrl-C need not wait


def _concatenate(predictions: Sequence[Prediction], axis: int) -> Prediction:
    return Prediction(*(np.concatenate(parts, axis) for parts in zip(*predictions, strict=True)))


def _column_rms(errors: Array, columns: Array, n_columns: int) -> Array:
    counts = np.bincount(columns, minlength=n_columns)
    return np.sqrt(np.bincount(columns, errors**2, n_columns) / np.where(counts, counts, np.nan))
