"""Basis pursuit and the LAD lasso: the problems, and their gaps."""

from dataclasses import dataclass

import numpy as np

from workbench.kernels.arrays import Array
from workbench.kernels.entrywise import absolute_sum
from workbench.linalg.matrices import Matrix
from workbench.linalg.vectors import dot, norm
from workbench.methods.driver import Score, Step, relative_gap


@dataclass(frozen=True)
class LadLasso:
    """Minimise weight ‖x‖₁ + ‖Ax − b‖₁."""

    matrix: Matrix
    b: Array
    weight: float

    def score(self, step: Step) -> Score:
        """The dual maximises ⟨b, y⟩ subject to ‖y‖∞ ≤ 1 and ‖Aᵀy‖∞ ≤ weight."""
        misfit = self.matrix.forward(step.x) - self.b
        objective = self.weight * absolute_sum(step.x) + absolute_sum(misfit)
        y = np.clip(step.dual, -1, 1)
        excess = float(np.abs(self.matrix.adjoint(y)).max()) / self.weight
        return Score(objective, relative_gap(objective, dot(self.b, y) / max(1.0, excess)))

    def split_measures(self, x: Array, y: Array, multiplier: Array) -> dict[str, float]:
        """What the report tabulates, where y stands for Ax − b (its Table 1 and Algorithm 4).

        Neither side is quite feasible, so this gap is no bound.
        """
        objective = self.weight * absolute_sum(x) + absolute_sum(y)
        return {"split_objective": objective, "split_gap": abs(objective + dot(self.b, multiplier))}


@dataclass(frozen=True)
class BasisPursuit:
    """Minimise ‖x‖₁ subject to ‖Ax − b‖₂ ≤ noise. b is in the range of A."""

    matrix: Matrix
    b: Array
    noise: float

    def score(self, step: Step) -> Score:
        """The dual maximises ⟨b, y⟩ − noise ‖y‖₂ subject to ‖Aᵀy‖∞ ≤ 1.

        x may miss the constraint slightly. The upper bound pays for moving it there.
        """
        objective, misfit = absolute_sum(step.x), self.b - self.matrix.forward(step.x)
        upper = objective
        if norm(misfit) > self.noise:
            surplus = misfit * (1 - self.noise / norm(misfit))
            upper += absolute_sum(self.matrix.damped_inverse(surplus, 0.0))
        excess = float(np.abs(self.matrix.adjoint(step.dual)).max())
        lower = (dot(self.b, step.dual) - self.noise * norm(step.dual)) / (excess or 1.0)
        return Score(objective, relative_gap(upper, min(lower, objective)))
