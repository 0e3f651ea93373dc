"""The graphical lasso (sparse inverse covariance selection): the problem and its duality gap.

The primal problem minimises −log det X + ⟨S, X⟩ + Σ weights |X|. The dual maximises log det W + n
subject to |W − S| ≤ weights, entry by entry. At the optimum W is the inverse of X.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.core.driver import Score, Step
from workbench.linalg.vectors import dot
from workbench.terms.log_det import log_det


@dataclass(frozen=True)
class Precision:
    """Minimise −log det X + ⟨S, X⟩ + Σ weights |X| + offset.

    The model has scaled S to a unit diagonal, and moved any weight on the diagonal into S.
    `start` is a positive definite matrix within the weights of S, which shows that an optimum exists.
    If there is a warm start `guess` for X, `start` is near its inverse.
    """

    covariance: Array
    weights: Array
    offset: float
    start: Array
    guess: Array | None = None

    def primal(self, x: Array) -> float:
        """The objective without the offset. It is infinite unless x is positive definite."""
        return dot(self.covariance, x) + dot(self.weights, np.abs(x)) - log_det(x)

    def dual(self, w: Array) -> float:
        """A lower bound from any guess W at the inverse of X, moved to within the weights of S."""
        feasible = self.covariance + np.clip(w - self.covariance, -self.weights, self.weights)
        return log_det(feasible) + len(w)


@dataclass(frozen=True)
class Screened:
    """Problems that share no edge, of `size` variables in all. An iterate is a list of matrices.

    The variables that are in no block have no edge, and their objective is part of the offset.
    """

    blocks: Iterable[Precision]
    size: int
    offset: float

    def divisor(self, upper: float) -> float:
        """A change of units shifts the objective, so the gap's divisor is held between 1 and n."""
        return max(1, min(abs(upper + self.offset), self.size))

    def bounded(self, upper: float, gap: float) -> Score:
        return Score(upper + self.offset, max(gap, 0.0) / self.divisor(upper))


class Incumbent:
    """The best positive definite X of a published method's run, and its best bounds so far."""

    def __init__(self, problem: Precision, inverse: Array) -> None:
        self._problem, size = problem, len(problem.weights)
        self._whole = Screened([problem], size, problem.offset)
        self.best = np.eye(size) if problem.guess is None else problem.guess
        self._upper, self._lower = problem.primal(self.best), problem.dual(inverse)

    def report(self, y: Array, gradient: Array, **details: float) -> Step:
        """Offer a sparse Y. The loss's gradient at X gives X's inverse, which is the dual point."""
        problem = self._problem
        if (value := problem.primal(y)) < self._upper:
            self.best, self._upper = y, value
        self._lower = max(self._lower, problem.dual(problem.covariance - gradient))
        score = self._whole.bounded(self._upper, self._upper - self._lower)
        return Step(self.best, score=score, details=details)
