"""The search for the weight at which the weighted model's residual meets a noise bound.

The residual norm φ rises with the weight λ, and φ/λ falls. So log φ has a slope between 0 and 1 in
log λ, and the secant method finds the root in a few steps. See van den Berg and Friedlander (2008),
Probing the Pareto frontier for basis pursuit solutions.
"""

import math
from dataclasses import replace

from workbench.arrays import Array
from workbench.completion.noise_bound import scaled_to_bound
from workbench.completion.problem import Completion
from workbench.core.driver import Control, Step
from workbench.linalg.lowrank import LowRank
from workbench.linalg.svd import spectral_norm
from workbench.linalg.vectors import norm

# A residual under this share of ‖b‖ has too few correct digits to serve as the dual point.
_LEAST_DUAL = 1e-8
# The sweeps between two tests of a dual point that is to be kept.
_TEST_SPACING = 10


class WeightSearch:
    """It is shown each sweep's residual norm, and moves `weight` whenever that has settled."""

    # φ has settled when so many sweeps move it by under this share of its distance from the bound.
    _WINDOW, _SETTLED = 4, 0.05
    # A weight that is too small raises the rank, which is costly. So a step goes at most this factor
    # beyond that for a slope of 1, which cannot pass the root.
    _BOLDEST = 2.0

    def __init__(self, weight: float, noise: float) -> None:
        self.weight, self._noise, self._slope = weight, noise, 1.0
        self._errors: list[float] = []  # log(φ / noise) after each sweep at this weight
        self._last: tuple[float, float] | None = None  # the weight before, and its last error

    def observe(self, residual_norm: float) -> None:
        """Record a sweep at the present weight."""
        error = math.log(max(residual_norm / self._noise, 1e-16))
        self._errors = recent = [*self._errors, error][-self._WINDOW :]
        if len(recent) < self._WINDOW or max(recent) - min(recent) > self._SETTLED * abs(error):
            return
        if self._last and (run := math.log(self.weight / self._last[0])):
            secant = (error - self._last[1]) / run
            if secant > 0:  # any other shows only that φ had not settled
                self._slope = min(1.0, secant)
        length = min(abs(error) / self._slope, abs(error) + math.log(self._BOLDEST))
        self._last, self._errors = (self.weight, error), []
        self.weight *= math.exp(-math.copysign(length, error))


class BoundedFit:
    """Turns the weighted model's iterates into steps of the bounded model, and steers their weight.

    For a tiny bound it first solves for a larger one, and keeps that residual as the dual point.
    """

    def __init__(self, problem: Completion, noise: float, control: Control) -> None:
        self._problem, self._noise, self._control = problem, noise, control
        self._bound = max(noise, _LEAST_DUAL * norm(problem.b))
        self._search = WeightSearch(_first_weight(problem, self._bound), self._bound)
        self._kept: Array | None = None
        self._sweeps = 0

    @property
    def weight(self) -> float:
        return self._search.weight

    def step(self, x: LowRank, is_at_weight: bool) -> Step:
        """`is_at_weight` is false while continuation is still on its way down to `weight`."""
        b, fitted = self._problem.b, self._problem.operator.forward(x, self._control.threads)
        residual, details = b - fitted, {"weight": self.weight}
        if is_at_weight:
            self._search.observe(norm(residual))
            self._sweeps += 1
            if self._bound > self._noise and self._sweeps % _TEST_SPACING == 0:
                self._keep_if_solved(
                    Step(scaled_to_bound(x, fitted, b, self._bound), dual=residual)
                )
        dual = residual if self._kept is None else self._kept
        return Step(scaled_to_bound(x, fitted, b, self._noise), dual=dual, details=details)

    def _keep_if_solved(self, step: Step) -> None:
        gap = replace(self._problem, noise=self._bound).score(step).gap
        if gap is not None and gap <= max(self._control.tol / 2, 10 * _LEAST_DUAL):
            # The weight is proportional to so small a bound. Half of it leaves the fit well inside.
            self._search = WeightSearch(
                self.weight * self._noise / self._bound / 2, self._noise / 2
            )
            self._bound, self._kept = self._noise, step.dual


def _first_weight(problem: Completion, noise: float) -> float:
    """‖A*r‖₂ for the start's residual r, scaled to the bound. At the solution, that is the weight."""
    if problem.start is not None:
        residual = problem.b - problem.operator.forward(problem.start)
        if residual.any():
            return spectral_norm(problem.operator.sparse_adjoint(residual)) * noise / norm(residual)
    return problem.largest_weight * noise / norm(problem.b)
