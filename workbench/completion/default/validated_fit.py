"""Completion of noisy entries, with the rank and the regularisation chosen on held-out entries.

A variational Bayesian factorisation (`variational`) follows a regularisation path along which the
assumed noise σ falls. The path stops early, once the held-out error no longer improves. The best
model is then refitted to all the entries.

Two other models can win on the held-out entries: the column means, and on a large table the
posterior mean from a Gibbs sampler (`gibbs`). While the path goes on, each step shows the best fit
so far, so a run that is stopped early loses only time.
"""

import math
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from workbench.arrays import Array
from workbench.completion.default.gibbs import Gibbs
from workbench.completion.default.schedules import NoisePath, next_working_rank
from workbench.completion.default.standardize import StandardizedTable, moments, subset
from workbench.completion.default.variational import Variational
from workbench.completion.factorization import Fit
from workbench.core.driver import Control

# A fit, its root mean square residual in standardised units, and how far it is from having settled.
_Step = tuple[Fit, float, float]

# More entries than this would hardly improve the estimate of the error.
_HELD_OUT_SHARE, _MAX_HELD_OUT = 0.1, 25_000
# Small problems hold out several tenths in turn, until about this many entries have been.
_ENOUGH_HELD_OUT, _MAX_FOLDS = 1000, 4
_SWEEPS_PER_LEVEL = 5  # each level starts from the last, so a few will do
# The last fit has settled when a sweep moves its predictions by this share of their error. Some
# fits go on swinging a little, so the net move over up to so many sweeps counts too.
_SETTLED, _LAGS = 1e-2, 8
_LEAST_GAIN = 1e-4  # a further component must cut the squared error by this share
# A given rank loses to the column means when its held-out error is this many times theirs.
_CLEAR_LOSS = 1.02
# Gibbs sampling is tried on a table with at least so many entries, and so many rows and columns. In
# a smaller one the held-out entries could not show its gain, and a narrower one has no weak
# components to find.
_SAMPLED_ENTRIES, _SAMPLED_SIDE = 50_000, 48
_DRAWS_PER_LEVEL = 10


class _Fold:
    """A fit to the training entries, and the held-out entries on which it is scored."""

    def __init__(self, table: StandardizedTable, held: Array, control: Control) -> None:
        sampling, b = table.sampling, table.values
        kept = np.ones(len(b), bool)
        kept[held] = False
        training = subset(sampling, kept)
        self.state, self.size = Variational(table, training, b[kept], control), len(held)
        self._rows = np.searchsorted(sampling.starts, held, side="right") - 1
        self._columns, self._truth = sampling.columns[held], b[held]
        self._units = table.scales[self._columns] * table.row_scales[self._rows]
        self._given = table.given[held] - table.centres[self._columns]
        self._means = moments(training, b[kept])[1][self._columns] / table.row_scales[self._rows]

    def predictions(self, fit: Fit) -> Array:
        """The held-out predictions of each truncation of a fit, in rows from rank 0 up."""
        i, j = self._rows, self._columns
        assert fit.row_offsets is not None
        assert fit.column_offsets is not None
        offsets = fit.row_offsets[i] * self.state.columns.offset_loadings[j]
        offsets += fit.column_offsets[j] * self.state.rows.offset_loadings[i]
        return np.vstack([offsets, (fit.left[i] * fit.right[j]).T]).cumsum(axis=0)

    def squared_errors(self, fit: Fit | None = None) -> Array:
        """Each truncation's mean squared error: a row in standardised units, and one in the user's.

        Without a fit, it is that of the column means.
        """
        predicted = self._means[None] if fit is None else self.predictions(fit)
        errors = predicted - self._truth, predicted * self._units - self._given
        return np.array([np.einsum("ij,ij->i", each, each) for each in errors]) / self.size


@dataclass(frozen=True)
class _Candidate:
    """A model of the first fold, its fit at the chosen rank, and that fit's errors."""

    state: Variational | Gibbs
    fit: Fit
    rmse: float
    error: float  # on the held-out entries, in standardised units

    @classmethod
    def of(
        cls, states: list[Variational | Gibbs], folds: list[_Fold], rank: int | None, rmse: float
    ) -> "_Candidate":
        """The rank defaults to the least whose held-out error is about the best."""
        pairs = zip(folds, states, strict=True)
        errors, in_users_units = np.mean([f.squared_errors(s.fit()) for f, s in pairs], axis=0)
        rank = rank or int(np.argmax(errors <= errors.min() * (1 + _LEAST_GAIN)))
        fit = replace(states[0].fit(rank), held_out_error=math.sqrt(in_users_units[rank]))
        return cls(states[0], fit, rmse, math.sqrt(errors[rank]))

    @property
    def rank(self) -> int:
        return int(self.fit.left.shape[1])


def _in_users_units(table: StandardizedTable, fit: Fit) -> Fit:
    assert fit.row_offsets is not None
    assert fit.column_offsets is not None
    return replace(
        fit,
        row_offsets=table.row_scales * table.offset_unit * fit.row_offsets,
        column_offsets=table.centres + table.scales * fit.column_offsets,
        scales=(table.row_scales, table.scales),
        outliers=table.outliers,
    )


def _column_means(table: StandardizedTable, error: float | None) -> Iterator[_Step]:
    m, n = table.sampling.input_shape
    counts, means, stds = moments(table.sampling, table.values)
    offsets = np.zeros(m), table.centres + table.scales * means
    fit = Fit(np.zeros((m, 0)), np.zeros((n, 0)), *offsets, error, outliers=table.outliers)
    return repeat((fit, math.sqrt(counts @ stds**2 / counts.sum()), 0.0))


def _raise_working_rank(folds: list[_Fold], rank: int | None, largest: int) -> None:
    """Add components if all the present ones are active."""
    working_rank = folds[0].state.working_rank
    is_saturated = any(fold.state.active_rank == working_rank for fold in folds)
    if working_rank < (rank or largest) and is_saturated:
        for fold in folds:
            fold.state.resize(rank or min(largest, next_working_rank(working_rank)))


def _make_folds(table: StandardizedTable, control: Control) -> list[_Fold]:
    total = len(table.values)
    size = min(math.ceil(_HELD_OUT_SHARE * total), _MAX_HELD_OUT)
    count = min(math.ceil(_ENOUGH_HELD_OUT / size), total // size, _MAX_FOLDS)
    chosen = control.rng.choice(total, (count, size), replace=False)
    return [_Fold(table, np.sort(held), control) for held in chosen]


def validated_fits(table: StandardizedTable, rank: int | None, control: Control) -> Iterator[_Step]:
    """Choose a model on held-out entries, and then fit it to all the entries."""
    if len(table.values) == 1:  # nothing can be held out, and the mean is exact
        yield from _column_means(table, None)
    folds = _make_folds(table, control)
    winner = yield from _contest(table, folds, rank, control)
    error_of_means, users_error = np.sqrt(np.mean([f.squared_errors() for f in folds], axis=0))
    if not rank and error_of_means.item() < winner.error:
        yield from _column_means(table, users_error.item())
    loses = winner.error > _CLEAR_LOSS * error_of_means.item()
    for fit, rmse, unsettled in _refit(table, winner, folds[0], control):
        fit = replace(fit, held_out_error=winner.fit.held_out_error, loses_to_means=loses)
        yield _in_users_units(table, fit), rmse, unsettled


def _contest(
    table: StandardizedTable, folds: list[_Fold], rank: int | None, control: Control
) -> Generator[_Step, None, _Candidate]:
    """Lower σ until the held-out error rises. A sampler takes turns with that, until one has lost."""
    path, first = NoisePath(float(table.values.std()) or 1.0), folds[0]
    best = leader = chain = None
    side = min(table.sampling.input_shape)
    is_large = len(table.values) >= _SAMPLED_ENTRIES and side >= _SAMPLED_SIDE

    def step(state: Variational | Gibbs, rmse: float) -> _Step:
        if leader is None or leader.state is state:
            return _in_users_units(table, state.fit(rank)), rmse, math.inf
        return _in_users_units(table, leader.fit), leader.rmse, math.inf

    while path.makes_progress:
        for fold in folds:
            fold.state.noise = path.noise
        _raise_working_rank(folds, rank, side)
        for sweep in range(_SWEEPS_PER_LEVEL):
            rmse, *_ = [fold.state.sweep(learns_noise=sweep % 2 == 1) for fold in folds]
            yield step(first.state, rmse)
        level = _Candidate.of([fold.state.snapshot() for fold in folds], folds, rank, rmse)
        if best is None and is_large and not rank and _has_weak_component(first.state, level):
            chain = Gibbs(first.state, control)
        gain = path.least_error - level.error
        path.observe(level.error)
        best = level if best is None or gain > 0 else best
        if chain is None:
            leader = best
            continue
        for _ in range(_DRAWS_PER_LEVEL):
            yield step(chain, rmse := chain.sweep())
        leader = sampled = _Candidate.of([chain], [first], None, rmse)
        if best.error < sampled.error:
            leader, chain = best, None
        elif level.rank < first.state.working_rank and gain < best.error - sampled.error:
            break  # with components to spare, the path's gains only shrink
    assert leader is not None
    return leader


def _has_weak_component(state: Variational, level: _Candidate) -> bool:
    """Whether the weakest useful component is under the noise bulk edge."""
    return bool(state.singular_values[level.rank - 1] < state.bulk_edge(level.error))


def _refit(
    table: StandardizedTable, winner: _Candidate, fold: _Fold, control: Control
) -> Iterator[_Step]:
    """Continue the validated model on all the entries, at its rank and its σ."""
    state, earlier = winner.state, deque([fold.predictions(winner.fit)[-1]], _LAGS)
    if isinstance(state, Gibbs):
        state.take_entries(table.sampling, table.values)
    else:
        start, state = state, Variational(table, table.sampling, table.values, control)
        state.adopt(start)
        state.drop_insignificant_offsets()
        state.resize(max(1, winner.rank))
    while True:
        rmse, fit = state.sweep(), state.fit(winner.rank)
        predicted = fold.predictions(fit)[-1].copy()
        moves = [math.sqrt(np.mean((predicted - each) ** 2)) for each in earlier]
        earlier.appendleft(predicted)
        drift = min(move / lag for lag, move in enumerate(moves, 1))
        unsettled = max(drift, moves[0] / _LAGS) / max(winner.error, 1e-12)
        yield fit, rmse, max(0.0, unsettled - _SETTLED)
