"""The lasso, as a sum of two terms with a duality gap."""

from dataclasses import dataclass

import numpy as np

from workbench.kernels.arrays import Array
from workbench.kernels.entrywise import largest_size
from workbench.linalg.matrices import Matrix
from workbench.linalg.operator import Operator
from workbench.linalg.vectors import dot
from workbench.methods.driver import Score, Step, relative_gap
from workbench.methods.splitting.problem import Composite
from workbench.terms.norms import L1
from workbench.terms.smooth import LeastSquares, gradient_blocks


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
