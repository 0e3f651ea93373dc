"""The default method for robust PCA: over-relaxed ADMM, stopped by the duality gap.

An iteration thresholds the singular values of Z = L + tY for L, soft-thresholds the entries for S,
and updates the multiplier Y. The step t is the inverse of ADMM's penalty, and `schedule` adapts it.

The dual problem maximises ``⟨M, Y⟩ − noise ‖Y‖_F`` subject to ‖Y‖₂ ≤ 1 and ``max |Yᵢⱼ| ≤ weight``.
So any multiplier, scaled to meet those constraints, gives a lower bound on the optimum.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.arrays import EPSILON, Array
from workbench.core.driver import Control, Score, Step, relative_gap
from workbench.core.method import Method, method
from workbench.kernels.entrywise import absolute_sum, soft_threshold
from workbench.kernels.singular_values import shrink_tall
from workbench.linalg.lowrank import LowRank
from workbench.linalg.svd import spectral_norm
from workbench.linalg.vectors import norm
from workbench.robust_pca.iteration import FusedIteration
from workbench.robust_pca.kernels import noise_ball
from workbench.robust_pca.kernels.fused_pass import Update
from workbench.robust_pca.problem import FIRST_STEP_DIVISOR, Parts, Rpca
from workbench.robust_pca.schedule import Errors, StepSchedule

# The two parts must also add up to the data, to this fraction of its norm.
_FEASIBILITY_TOL = 1e-7
# The gap closes far more slowly than the objective settles, so problems of more cells than this
# get a looser tolerance.
_LARGE, _LARGE_TOL = 100_000, 1e-3
# A warm start's soft threshold is this fraction of a typical entry of S, so that L stays near.
_WARM_STEP = 0.1
# As a fraction of the data's norm. A start that fits exactly would otherwise get no step.
_MIN_WARM_STEP = 1e-3


def choose(problem: Rpca) -> Method:
    return replace(admm, tol=_LARGE_TOL) if problem.data.size > _LARGE else admm


class _NoiselessIteration:
    """The iteration under the constraint L + S = M, on the fused kernel."""

    def __init__(self, problem: Rpca, control: Control, z: Array) -> None:
        self._weight = problem.weight
        self._fused = FusedIteration(
            problem, replace(control, tol=min(control.tol, _FEASIBILITY_TOL)), z
        )
        self.z, self.first_step = self._fused.z, self._fused.spectral_norm / FIRST_STEP_DIVISOR

    def advance(self, t: float, next_t: float, over_relaxation: float) -> tuple[Step, float, float]:
        """The step, the l1 norm of ADMM's own S, and that of the best S that makes L feasible."""
        update = Update(self._weight, t, next_t, over_relaxation=over_relaxation)
        return self._fused.advance(update)[0], self._fused.sparse_l1, self._fused.residual_l1


class _NoisyIteration:
    """The iteration under a noise bound, with NSA's search for that constraint's multiplier."""

    def __init__(self, problem: Rpca, control: Control, z: Array) -> None:
        self._problem, self._control, self.z = problem, control, z
        self.first_step = spectral_norm(self.z, control.threads) / FIRST_STEP_DIVISOR
        self._work, self._level, self._sparse_level = np.empty(self.z.size), math.inf, math.inf

    def advance(self, t: float, next_t: float, over_relaxation: float) -> tuple[Step, float, float]:
        problem, z, work = self._problem, self.z.ravel(), self._work
        offset = problem.weight * next_t
        left, values, right = shrink_tall(
            self.z, t, max(self._control.tol / 1e3, EPSILON), self._control.threads
        )
        low = (left @ right.T).ravel()
        z -= low
        noise_ball.observed_residual(work, problem.data.ravel(), low, z, next_t / t)
        self._level = noise_ball.clipping_level(work, offset, problem.noise, self._level)
        unclipped_l1 = absolute_sum(work)
        np.clip(work, -self._level, self._level, out=work)
        own_l1 = unclipped_l1 - absolute_sum(work)
        work *= (1 + over_relaxation) * offset / self._level
        z *= -over_relaxation
        z += work
        z += low
        # The best S for this L leaves a residual whose norm is exactly the noise bound.
        noise_ball.observed_residual(work, problem.data.ravel(), low, low, 0.0)
        del low
        self._sparse_level = noise_ball.clipping_level(work, 0.0, problem.noise, self._sparse_level)
        sparse = soft_threshold(work, self._sparse_level).reshape(self.z.shape)
        sparse_l1 = absolute_sum(sparse.ravel())
        score = Score(float(values.sum()) + problem.weight * sparse_l1)
        return (
            Step(Parts(LowRank(left, right), values, sparse), 0.0, score=score),
            own_l1,
            sparse_l1,
        )


class _DualBound:
    """The best lower bound so far, from the multipliers Y = (Z − L)/t."""

    def __init__(self, problem: Rpca, threads: int) -> None:
        self._problem, self._threads, self._lower = problem, threads, 0.0

    def improve(self, z: Array, parts: Parts, t: float, upper: float) -> float:
        """Keep Y's value, once made feasible, if it is the best so far. Returns Y's relative error."""
        problem, y = self._problem, parts.low_rank.to_array()
        np.subtract(z, y, out=y)
        np.clip(y, -t * problem.weight, t * problem.weight, out=y)  # for rounding
        y[problem.missing] = 0
        y_norm, slack = spectral_norm(y, self._threads) / t, problem.noise * norm(y)
        y *= problem.data
        y[problem.missing] = 0
        dual_value = (float(y.sum()) - slack) / t
        self._lower = max(self._lower, dual_value / max(1.0, y_norm))
        return max(abs(upper - dual_value) / upper, y_norm - 1)

    def gap(self, upper: float, objective: float) -> float:
        return relative_gap(max(upper, objective), min(self._lower, objective))


def _first_point(problem: Rpca) -> tuple[Array, float | None]:
    """The first matrix Z = L + tY to threshold, and the step t if the start is warm."""
    start, cold = problem.start, problem.filled()
    if start is None:
        return cold, None
    z = np.where(problem.missing, 0.0, problem.data - start.low_rank)  # M − L, to begin with
    residual_l1 = absolute_sum(z.ravel())
    if not residual_l1 < absolute_sum(cold.ravel()):  # the start is no better than zero
        return cold, None
    typical_step = residual_l1 / (np.count_nonzero(~problem.missing) * problem.weight)
    t = max(_WARM_STEP * typical_step, _MIN_WARM_STEP * problem.norm_share * problem.data_norm)
    if start.multiplier is not None:
        z += (t * problem.weight) * start.multiplier
    np.clip(z, -t * problem.weight, t * problem.weight, out=z)
    z[problem.missing] = 0
    z += start.low_rank
    return z, t


@method(tol=1e-5, max_iter=20_000, takes=("noise", "x0"))
def admm(problem: Rpca, control: Control) -> Iterator[Step]:
    """It ends when the duality gap is under the tolerance and L + S is feasible."""
    z, warm_step = _first_point(problem)
    iteration = (_NoisyIteration if problem.noise else _NoiselessIteration)(problem, control, z)
    schedule = StepSchedule(iteration.first_step, warm_step)
    dual_bound = _DualBound(problem, control.threads)
    n_observed = np.count_nonzero(~problem.missing)
    while True:
        t, errors = schedule.next_step, None
        step, own_l1, feasible_l1 = iteration.advance(schedule.step, t, schedule.over_relaxation)
        assert step.score is not None
        upper = float(step.x.singular_values.sum()) + problem.weight * feasible_l1
        if schedule.checks_gap:
            primal_error = problem.weight * abs(feasible_l1 - own_l1) / upper
            errors = Errors(primal_error, dual_bound.improve(iteration.z, step.x, t, upper))
        gap = dual_bound.gap(upper, step.score.objective)
        # On the scale of the gap, so that one tolerance bounds both.
        infeasibility = step.criterion * max(1.0, control.tol / _FEASIBILITY_TOL)
        typical_step = feasible_l1 / (n_observed * problem.weight)
        schedule.observe(typical_step, errors, gap <= control.tol)
        yield Step(
            step.x,
            max(infeasibility, gap),
            dual=(z, t),
            score=Score(step.score.objective, gap),
            details={"step": t, "infeasibility": step.criterion},
        )
