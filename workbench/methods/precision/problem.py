"""Sparse inverse covariance selection: the problem, and ALM for it (ALM paper, section 5.4)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.kernels.arrays import Array
from workbench.linalg.vectors import dot, norm, ratio
from workbench.methods.driver import Control, Score, Step
from workbench.methods.method import method
from workbench.methods.splitting.adal import alternate
from workbench.methods.splitting.problem import StepSize
from workbench.terms.log_det import LogDetLoss, log_det
from workbench.terms.norms import L1


@dataclass(frozen=True)
class Selection:
    """Minimise −log det X + ⟨S, X⟩ + Σ weights |X| + offset.

    The model has scaled S to a unit diagonal, and moved any weight on the diagonal into S.
    """

    covariance: Array
    weights: Array
    offset: float

    def primal(self, x: Array) -> float:
        """The objective without the offset. It is infinite unless x is positive definite."""
        return dot(self.covariance, x) + dot(self.weights, np.abs(x)) - log_det(x)

    def dual(self, w: Array) -> float:
        """A lower bound from any guess W at the inverse of X, moved to within the weights of S."""
        feasible = self.covariance + np.clip(w - self.covariance, -self.weights, self.weights)
        return log_det(feasible) + len(w)

    def bounded(self, upper: float, lower: float) -> Score:
        """A change of units shifts the objective, so the gap's divisor is held between 1 and n."""
        objective = upper + self.offset
        divisor = max(1, min(abs(objective), len(self.weights)))
        return Score(objective, max(upper - lower, 0.0) / divisor)


@method(tol=1e-6, max_iter=10_000, stops_on_gap=True)
def sadal(
    problem: Selection, control: Control, *, step: float | None = None, damping: float = 0.8
) -> Iterator[Step]:
    """ALM, run as SADAL, on the log-likelihood and the l1 term.

    It yields the best positive definite Y so far, so that any answer is a sparse precision matrix.
    Without a given step, μ follows the size of X's off-diagonal part over the multiplier's.
    `damping` shortens both multiplier steps. At the paper's 1, small weights make X oscillate.
    """
    best = np.eye(len(problem.weights))
    upper, lower = problem.primal(best), problem.dual(best)
    size = StepSize(step or 1.0, [], best)
    loss, penalty = LogDetLoss(problem.covariance), L1(problem.weights)
    iterates = alternate(loss, penalty, best, np.zeros(best.shape), size, (damping, damping))
    due = 1
    for count, (x, y, multiplier) in enumerate(iterates, start=1):
        inverse = problem.covariance - multiplier
        if (value := problem.primal(y)) < upper:
            best, upper = y, value
        lower = max(lower, problem.dual(inverse))
        yield Step(best, score=problem.bounded(upper, lower), details={"step": size.value})
        if step is None and count >= due and multiplier.any():
            due = math.ceil(1.3 * count)
            size.value = ratio(norm(x - np.diag(x.diagonal())), norm(multiplier)) or size.value
