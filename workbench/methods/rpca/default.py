"""The default method for robust PCA: over-relaxed ADMM with a balanced step, to a true gap."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.kernels import noise_ball
from workbench.kernels.arrays import EPSILON, Array
from workbench.kernels.entrywise import absolute_sum, soft_threshold
from workbench.kernels.rpca import Update
from workbench.kernels.shrinkage import shrink_tall
from workbench.linalg.lowrank import LowRank
from workbench.linalg.svd import spectral_norm
from workbench.linalg.vectors import norm
from workbench.methods.driver import Control, Score, Step, relative_gap
from workbench.methods.method import Method, method
from workbench.methods.rpca.iteration import FusedIteration
from workbench.methods.rpca.problem import Parts, Rpca

_OVERSHOOT = 0.7
_CHECK_EVERY = 10
# The two parts must also add up to the data, to this share of its norm.
_FEASIBLE = 1e-7
# The gap closes far more slowly than the objective settles, so large problems certify less.
_LARGE, _LARGE_TOL = 100_000, 1e-3


def choose(problem: Rpca) -> Method:
    return replace(admm, tol=_LARGE_TOL) if problem.data.size > _LARGE else admm


class _Exact:
    """The iteration without noise, on the fused kernel."""

    def __init__(self, problem: Rpca, control: Control) -> None:
        self._weight = problem.weight
        self._fused = FusedIteration(
            problem, replace(control, tol=min(control.tol, _FEASIBLE)), problem.filled()
        )
        self.z, self.first_step = self._fused.z, self._fused.spectral_norm / 1.25

    def advance(self, t: float, next_t: float, overshoot: float) -> tuple[Step, float]:
        """The step, and the l1 norm of the sparse part that would make its L feasible."""
        step, _ = self._fused.advance(Update(self._weight, t, next_t, overshoot=overshoot))
        return step, self._fused.rest


class _Noisy:
    """The same iteration, with NSA's search for the level at which the noise is used up."""

    def __init__(self, problem: Rpca, control: Control) -> None:
        self._problem, self._control, self.z = problem, control, problem.filled()
        self.first_step = spectral_norm(self.z, control.threads) / 1.25
        self._work, self._level, self._rest_level = np.empty(self.z.size), math.inf, math.inf

    def advance(self, t: float, next_t: float, overshoot: float) -> tuple[Step, float]:
        problem, z, work = self._problem, self.z.ravel(), self._work
        offset = problem.weight * next_t
        left, values, right = shrink_tall(
            self.z, t, max(self._control.tol / 1e3, EPSILON), self._control.threads
        )
        low = (left @ right.T).ravel()
        z -= low
        noise_ball.left_over(work, problem.data.ravel(), low, z, next_t / t)
        self._level = noise_ball.clipping_level(work, offset, problem.noise, self._level)
        np.clip(work, -self._level, self._level, out=work)
        work *= (1 + overshoot) * offset / self._level
        z *= -overshoot
        z += work
        z += low
        # The best sparse part for this L leaves exactly the noise.
        noise_ball.left_over(work, problem.data.ravel(), low, low, 0.0)
        del low
        self._rest_level = noise_ball.clipping_level(work, 0.0, problem.noise, self._rest_level)
        sparse = soft_threshold(work, self._rest_level).reshape(self.z.shape)
        rest = absolute_sum(sparse.ravel())
        score = Score(float(values.sum()) + problem.weight * rest)
        return Step(Parts(LowRank(left, right), values, sparse), 0.0, score=score), rest


def _dual_estimate(
    problem: Rpca, z: Array, parts: Parts, t: float, threads: int
) -> tuple[float, float]:
    """The dual objective at Y = (Z − L)/t, whose entries are feasible, and Y's spectral norm."""
    y = parts.low_rank.to_array()
    np.subtract(z, y, out=y)
    y /= t
    np.clip(y, -problem.weight, problem.weight, out=y)  # for rounding
    y[problem.missing] = 0
    value = noise_ball.seen_product(problem.data.ravel(), y.ravel()) - problem.noise * norm(y)
    return value, spectral_norm(y, threads)


@method(tol=1e-5, max_iter=20_000, takes=("noise",))
def admm(problem: Rpca, control: Control) -> Iterator[Step]:
    """A long step serves the dual and a short one the primal, so it follows the worse of the two.

    Once the gap is closed the step falls quickly, which makes the parts add up to the data.
    """
    iteration = (_Noisy if problem.noise else _Exact)(problem, control)
    seen = problem.data.size - int(problem.missing.sum())
    t = next_t = iteration.first_step
    least, feasible = t * 1e-14, min(control.tol, _FEASIBLE)
    lower, descending, resume_at, adapted = 0.0, True, None, 0
    for count in itertools.count(1):
        checks = count % _CHECK_EVERY == 0 and resume_at is None
        steady = next_t == t and not checks and count > 1
        step, rest = iteration.advance(t, next_t, _OVERSHOOT * steady)
        t, upper = next_t, float(step.x.singular_values.sum()) + problem.weight * rest
        if descending:  # to the size at which a typical sparse entry just survives
            descending = t > max(3 * rest / (seen * problem.weight), 1e-3 * iteration.first_step)
            next_t = t / 2
        if checks:
            value, size = _dual_estimate(problem, iteration.z, step.x, t, control.threads)
            lower = max(lower, value / max(1.0, size))
            primal_error, dual_error = abs(upper - value) / upper, max(0.0, size - 1)
            # Changes grow rarer, since ADMM converges only once the step stays put.
            if not descending and count >= 1.2 * adapted:
                if dual_error > 5 * primal_error:
                    next_t, adapted = 2 * t, count
                elif primal_error > 2 * dual_error:
                    next_t, adapted = max(least, t / 2), count
                else:
                    next_t = max(least, t)

        assert step.score is not None
        objective = step.score.objective
        gap = relative_gap(max(upper, objective), min(lower, objective))
        done = gap <= control.tol and step.residual <= feasible
        if resume_at is not None and step.residual <= feasible:
            next_t, resume_at = resume_at, None
        elif resume_at is not None or (checks and gap <= 0.8 * control.tol):
            resume_at, next_t, descending = resume_at or t, max(least, t / 2), False
        details = {"step": t, "infeasibility": step.residual}
        yield Step(
            step.x, score=Score(objective, gap), details=details, end="converged" if done else None
        )
