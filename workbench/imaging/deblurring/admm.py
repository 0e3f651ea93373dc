"""The default method for deblurring with total variation and orthonormal wavelets.

It is over-relaxed ADMM, also known as split Bregman, with one split for the finite differences and
one for the wavelet coefficients. The penalties adapt, and the run stops on the duality gap.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from workbench.arrays import Array
from workbench.core.driver import Control, Step
from workbench.core.method import method
from workbench.imaging.deblurring import gap_schedule
from workbench.imaging.deblurring.admm_step import AdmmIteration, AdmmSplit, contrast, splits_at
from workbench.imaging.problem import Deblurring
from workbench.linalg.vectors import ratio

# The first penalty takes a typical difference or coefficient to be the contrast over this.
_FIRST_PENALTY = 3
# Later ones aim at this fraction of the multiplier's root mean square over the split variable's
# mean absolute value, and grow by a bounded factor.
_BALANCE, _MAX_GROWTH = 0.5, 100
# float32 is accurate enough for so many iterations, and down to this tolerance.
_FLOAT32_ITERATIONS, _FLOAT32_TOL = 200, 1e-4
# It needs a weight within this range of ‖K‖ ‖b‖∞, and a weight and a ‖K‖ whose squares it can hold.
_FLOAT32_WEIGHTS, _FLOAT32_RANGE = (1e-5, 1), 1e8


def first_splits(problem: Deblurring) -> list[AdmmSplit]:
    observed, x, weights = problem.observed, problem.start, (problem.tv, problem.wavelet)
    multipliers = [np.zeros((len(x), 2, *x.shape[1:])), np.zeros(x.shape)]
    penalties = [_FIRST_PENALTY * weight / contrast(observed, problem.blur) for weight in weights]
    for k, earlier in enumerate(problem.warm_splits):
        multiplier, penalty, weight = earlier
        if weight and weights[k]:
            multipliers[k] = multiplier.astype(float) * (weights[k] / weight)
            penalties[k] = min(penalty * weights[k] / weight, _MAX_GROWTH * penalties[k])
    return splits_at(x, multipliers, penalties)


def _suits_float32(problem: Deblurring, tol: float) -> bool:
    tv, gain, (low, high) = problem.tv, problem.blur.norm, _FLOAT32_WEIGHTS
    data_scale = gain * float(np.abs(problem.observed).max())
    in_range = all(1 / _FLOAT32_RANGE < value < _FLOAT32_RANGE for value in (tv, gain))
    is_moderate = low * data_scale < tv < high * data_scale
    return not problem.wavelet and tol >= _FLOAT32_TOL and in_range and is_moderate


def rebalance(split: AdmmSplit, balance: float) -> None:
    """Move the penalty halfway, on a log scale, to the one that balances primal and dual."""
    l1_norm = float(np.abs(split.point - split.multiplier).sum())
    factor = balance * ratio(
        float(np.linalg.norm(split.multiplier)) * math.sqrt(split.point.size), l1_norm
    )
    if factor > 0:
        split.set_penalty(split.penalty * math.sqrt(min(factor, _MAX_GROWTH)))


def _projected_bound(problem: Deblurring, x: Array, splits: list[AdmmSplit], threads: int) -> float:
    """A lower bound on the optimum, from the feasible dual point nearest to x's residual.

    The run's own multipliers give a poor bound, since the worst pixel scales them all down. The
    nearest feasible point is what remains after deblurring the residual itself. So the same iteration
    finds it, and quickly: that problem's solution is nearly zero, and its multipliers nearly these.
    """
    residual = problem.observed - problem.blur.forward(x)
    fresh = [
        AdmmSplit(split.multiplier, gap_schedule.PROJECTION_PENALTY * split.penalty)
        for split in splits
    ]
    projection = AdmmIteration(problem, residual, fresh, threads)
    for _ in range(gap_schedule.PROJECTION_STEPS):
        projection.advance()
    correction, multipliers = projection.exact_dual()
    del projection, fresh
    return problem.lower_bound(problem.blur.forward(correction) - residual, *multipliers)


@method(tol=1e-3, max_iter=20_000, stops_on_gap=True, stride=gap_schedule.CHECK_EVERY)
def admm(problem: Deblurring, control: Control) -> Iterator[Step]:
    """Split off the differences and the coefficients, and compute the gap once x has settled."""
    splits, weights = first_splits(problem), (problem.tv, problem.wavelet)
    if uses_float32 := _suits_float32(problem, control.tol):
        splits[0].use_precision(np.float32)
    iteration = AdmmIteration(problem, problem.observed, splits, control.threads)
    schedule, done, balance_at = (
        gap_schedule.GapSchedule(control, problem.largest_denominator),
        0,
        5,
    )
    while True:
        for _ in range(count := schedule.count):
            x, done = iteration.advance(), done + 1
            if done == balance_at:
                for split in splits:
                    rebalance(split, _BALANCE)
                iteration.factor()
                balance_at += 5 + done // 2  # ever more rarely: ADMM needs the penalty to settle
            if uses_float32 and done == _FLOAT32_ITERATIONS:
                splits[0].use_precision(np.float64)
                iteration = AdmmIteration(problem, problem.observed, splits, control.threads)
        x = x.astype(float, copy=False)
        bound = partial(_projected_bound, problem, x, splits, control.threads)
        dual = [(s.multiplier, s.penalty, w) for s, w in zip(splits, weights, strict=True)]
        yield Step(x, count=count, dual=dual, score=schedule.score(problem.value(x), bound))
