"""FISTA and linearized ADMM with continuation, for the weighted model (report, section 2).

The report's loss has no factor ½, so its μ is twice our weight and its step half of ours. Its ISTA
is FPC1.
"""

import math
from collections.abc import Iterator

import numpy as np

from workbench.kernels.arrays import EPSILON, Array
from workbench.kernels.descent import distance_and_norm
from workbench.linalg.lowrank import LowRank
from workbench.linalg.svd import shrink
from workbench.linalg.vectors import add_difference, add_scaled, norm
from workbench.methods.completion.continuation import continuation, falling_weights
from workbench.methods.completion.problem import Completion
from workbench.methods.driver import Control, Step
from workbench.methods.method import method
from workbench.methods.splitting.momentum import next_time


class _Iteration:
    def __init__(self, problem: Completion, control: Control, step: float | None) -> None:
        problem.require_dense(copies=7)
        self._problem, self._control = problem, control
        self._step = step or problem.safe_step
        self.x = LowRank.zeros(problem.shape)
        self._dense = self.x.to_array()

    def _move(self, point: Array, weight: float) -> float:
        accuracy = max(self._control.tol / 100, EPSILON)
        self.x = shrink(point, self._step * weight, accuracy, self._control.threads)
        self._dense, self._previous = self.x.to_array(), self._dense
        move, size = distance_and_norm(self._dense, self._previous)
        return move / max(self._problem.unit, size)


class _Accelerated(_Iteration):
    _weight = math.nan

    def advance(self, weight: float, most: int) -> tuple[int, float]:
        if weight != self._weight:
            self._weight, self._t, self._ahead = weight, 1.0, self._dense
        point, _ = self._problem.operator.descend(self._ahead, self._problem.b, self._step)
        change = self._move(point, weight)
        self._t, last = next_time(self._t), self._t
        self._ahead = add_difference(self._dense, (last - 1) / self._t, self._dense, self._previous)
        return 1, change


class _Linearized(_Iteration):
    """Algorithm 8 and equation 16, with Y = A(X) − b."""

    def __init__(
        self,
        problem: Completion,
        control: Control,
        step: float | None,
        penalty: float,
        gamma: float,
    ) -> None:
        super().__init__(problem, control, step or problem.safe_step / penalty)
        self._penalty, self._gamma = penalty, gamma
        self._multiplier, self._violation = np.zeros(len(problem.b)), -problem.b

    def advance(self, weight: float, most: int) -> tuple[int, float]:
        operator, tau = self._problem.operator, self._penalty
        gradient = operator.adjoint(add_scaled(self._multiplier, tau, self._violation))
        change = self._move(add_scaled(self._dense, -self._step, gradient), weight)
        misfit = operator.forward(self._dense) - self._problem.b
        self._violation = (misfit - self._multiplier) / (1 + tau)
        self._multiplier = add_scaled(self._multiplier, self._gamma * tau, self._violation)
        return 1, max(change, norm(self._violation) / norm(self._problem.b))


@method(tol=1e-8, max_iter=100_000, takes=("weight",))
def fista(
    problem: Completion,
    control: Control,
    *,
    step: float | None = None,
    decay: float = 0.25,
    inner_iter: int = 500,
) -> Iterator[Step]:
    """The momentum starts anew at each weight."""
    iteration = _Accelerated(problem, control, step)
    yield from continuation(iteration, falling_weights(problem, decay), inner_iter, control)


@method(tol=1e-8, max_iter=100_000, takes=("weight",))
def linearized_admm(
    problem: Completion,
    control: Control,
    *,
    step: float | None = None,
    penalty: float = 0.5,
    dual_step: float = 1.0,
    decay: float = 0.25,
    inner_iter: int = 500,
) -> Iterator[Step]:
    """The default penalty is the report's τ = 1, for our loss."""
    iteration = _Linearized(problem, control, step, penalty, dual_step)
    yield from continuation(iteration, falling_weights(problem, decay), inner_iter, control)
