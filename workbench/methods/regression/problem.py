"""The lasso, the LAD lasso and basis pursuit: the problems, and their gaps."""

from dataclasses import dataclass

import numpy as np

from workbench.kernels.arrays import Array
from workbench.kernels.entrywise import absolute_sum, largest_size
from workbench.linalg.matrices import Matrix
from workbench.linalg.operator import Operator
from workbench.linalg.vectors import dot, norm
from workbench.methods.driver import Score, Step, relative_gap
from workbench.methods.splitting.problem import Composite
from workbench.terms.norms import L1
from workbench.terms.smooth import LeastSquares, gradient_blocks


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


@dataclass(frozen=True)
class Lasso(Composite):
    """Minimise weight ‖x‖₁ + ½‖Ax − b‖²."""

    operator: Operator
    b: Array
    weight: float

    @classmethod
    def of(cls, operator: Operator, b: Array, weight: float) -> "Lasso":
        start = np.zeros(
            operator.shape[1] if isinstance(operator, Matrix) else operator.adjoint(b).shape
        )
        return cls([LeastSquares(operator, b), L1(weight)], start, operator, b, weight)

    def score(self, step: Step) -> Score:
        blocks = gradient_blocks(self.terms[0], step.x)
        largest = max(largest_size(block, False) for _, block in blocks)
        return self.certify(step.x, self.b - self.operator.forward(step.x), float(largest))

    def certify(self, x: Array, y: Array, largest: float) -> Score:
        """The dual point is the misfit y, scaled to bring ‖Aᵀy‖∞ from `largest` to the weight."""
        objective = self.terms[1].value(x) + dot(y, y) / 2
        scale = self.weight / max(self.weight, largest)
        lower = scale * dot(self.b, y) - scale**2 * dot(y, y) / 2
        return Score(objective, relative_gap(objective, lower))
