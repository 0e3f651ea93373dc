"""Deblurring where some samples are saturated, and say only that the light was at least so bright.

The loss is ½ dist(Kx, [floor, ceiling])². Both limits are the observed value at an ordinary sample.
A saturated one has no ceiling, and a free border's margin has neither. The method is that of
`admm`, with one more split u = Kx, as in Almeida and Figueiredo (2013).
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import partial
from itertools import count, islice

import numpy as np

from workbench.arrays import Array
from workbench.core.driver import Control, Step
from workbench.core.method import method
from workbench.imaging.deblurring import gap_schedule
from workbench.imaging.deblurring.admm import first_splits, rebalance
from workbench.imaging.deblurring.admm_step import RELAXATION, AdmmIteration, AdmmSplit
from workbench.imaging.problem import Deblurring
from workbench.linalg.vectors import dot
from workbench.operators.wavelets import HaarBasis

# The penalty on the blurred image, over the others. A small one lets the unseen values move.
_BALANCE = 10.0
_SPLIT_BALANCE = 0.3  # the others' own are lower than in `admm`, for the same reason


@dataclass(frozen=True)
class SaturatedDeblurring(Deblurring):
    """Minimise tv TV(x) + wavelet ‖Φx‖₁ + ½‖misfit(Kx − observed)‖²."""

    # The least and the greatest Kx − observed that costs nothing. Each is 0 or an infinity.
    slack: tuple[Array, Array] = field(kw_only=True)

    @classmethod
    def of(
        cls, problem: Deblurring, saturated: Array, interior: tuple[slice, ...]
    ) -> "SaturatedDeblurring":
        """`saturated` is the mask of the `interior`, outside which nothing was observed."""
        below, above = (np.full(problem.observed.shape, k * np.inf, np.float32) for k in (-1, 1))
        below[interior], above[interior] = 0, np.where(saturated, np.inf, 0)
        given = {f.name: getattr(problem, f.name) for f in fields(problem)}
        return cls(**given, slack=(below, above))

    def misfit(self, difference: Array) -> Array:
        return np.asarray(difference - np.clip(difference, *self.slack))

    def value(self, x: Array) -> float:
        misfit, penalties = self.misfit(self.blur.forward(x) - self.observed), self.terms[:-1]
        return float(sum(term.value(x) for term in penalties)) + dot(misfit, misfit) / 2

    def lower_bound(self, y: Array, p: Array, q: Array) -> float:
        """The dual is the usual one, except that y must be a misfit: zero where there is slack.

        The usual bound adds a constant to y, to meet the mean of the dual's equation. That would
        spoil the zeros, so the mean is met here, on the ordinary samples alone.
        """
        y, is_ordinary = self.misfit(y), self.slack[1] == 0
        counts = is_ordinary.sum(axis=(1, 2), keepdims=True)
        y *= counts > 0  # a channel that is saturated all over contributes nothing
        excess = y.sum(axis=(1, 2), keepdims=True)
        if self.wavelet and self.passes_mean:
            q = q * (counts > 0)
            sums = HaarBasis(q.shape).adjoint(q).sum(axis=(1, 2), keepdims=True)
            excess += sums / self.blur.response[0, 0].real
        return super().lower_bound(y - is_ordinary * excess / counts.clip(1), p, q)


class SaturatedIteration(AdmmIteration):
    """`AdmmIteration` with the split u = Kx, which it keeps as the point u + multiplier/penalty."""

    def __init__(
        self,
        problem: SaturatedDeblurring,
        observed: Array,
        splits: list[AdmmSplit],
        threads: int,
        blurred: Array | float,
        multiplier: Array | float = 0.0,
    ) -> None:
        self._misfit, self._observed = problem.misfit, observed
        self._data_penalty = _data_penalty(problem, splits)
        self._point = np.asarray(blurred + multiplier / self._data_penalty)
        super().__init__(problem, observed, splits, threads)
        self._take_prox()

    @property
    def multiplier(self) -> Array:
        return self._data_penalty * self._shift

    def rebalance(self) -> None:
        """Adapt every penalty, keeping the split variables and the multipliers as they are."""
        for split in self.splits:
            rebalance(split, _SPLIT_BALANCE)
        penalty = _data_penalty(self._problem, self.splits)
        self._point += self.multiplier / penalty - self._shift
        self._data_penalty = penalty
        self._take_prox()
        self.factor()

    def advance(self) -> Array:
        x = super().advance()
        self._point += RELAXATION * (self._problem.blur.forward(x) + self._shift - self._point)
        self._take_prox()
        return x

    def exact_multiplier(self, x: Array) -> Array:
        """The multiplier that meets the dual's equation together with those of `exact_dual`."""
        return self._data_penalty * (self._problem.blur.forward(x) + 2 * self._shift - self._point)

    def _take_prox(self) -> None:
        self._shift: Array = self._misfit(self._point - self._observed) / (1 + self._data_penalty)
        target = self._data_penalty * (self._point - 2 * self._shift)
        self._adjoint_data = self._problem.blur.adjoint(target)


def _data_penalty(problem: Deblurring, splits: list[AdmmSplit]) -> float:
    return min(1.0, _BALANCE * sum(split.penalty for split in splits) / problem.blur.norm**2)


def _projected_bound(
    problem: SaturatedDeblurring, x: Array, run: SaturatedIteration, threads: int
) -> float:
    """As in `admm`: the same iteration on x's residual finds the nearest feasible dual point."""
    residual = problem.observed - problem.blur.forward(x)
    fresh = [
        AdmmSplit(split.multiplier, gap_schedule.PROJECTION_PENALTY * split.penalty)
        for split in run.splits
    ]
    projection = SaturatedIteration(problem, residual, fresh, threads, 0.0, run.multiplier)
    for _ in range(2 * gap_schedule.PROJECTION_STEPS):
        projection.advance()
    correction, multipliers = projection.exact_dual()
    y = projection.exact_multiplier(correction)
    del projection, fresh
    return problem.lower_bound(y, *multipliers)


def iterates(
    problem: SaturatedDeblurring, threads: int
) -> Iterator[tuple[Array, SaturatedIteration]]:
    """Each x from the problem's start, with the iteration that made it."""
    blurred = problem.blur.forward(problem.start)
    multiplier = problem.misfit(blurred - problem.observed) if problem.warm_splits else 0.0
    splits, balance_at = first_splits(problem), 5
    run = SaturatedIteration(problem, problem.observed, splits, threads, blurred, multiplier)
    del blurred, multiplier
    for done in count(1):
        x = run.advance()
        if done == balance_at:
            run.rebalance()
            balance_at += 5 + done // 2  # ever more rarely: ADMM needs the penalty to settle
        yield x, run


@method(tol=1e-3, max_iter=20_000, stops_on_gap=True, stride=gap_schedule.CHECK_EVERY)
def admm_saturated(problem: SaturatedDeblurring, control: Control) -> Iterator[Step]:
    """Split off the blurred image as well, and compute the gap once x has settled."""
    steps, weights = iterates(problem, control.threads), (problem.tv, problem.wavelet)
    schedule = gap_schedule.GapSchedule(control, problem.largest_denominator)
    while True:
        x, run = next(islice(steps, (taken := schedule.count) - 1, None))
        bound = partial(_projected_bound, problem, x, run, control.threads)
        dual = [(s.multiplier, s.penalty, w) for s, w in zip(run.splits, weights, strict=True)]
        yield Step(x, count=taken, dual=dual, score=schedule.score(problem.value(x), bound))
