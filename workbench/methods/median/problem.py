"""The Fermat–Weber problem (thesis, section 5.4.1), and the default method for it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.kernels.arrays import Array
from workbench.kernels.distances import distances, mean_of_subproblems, weighted_offsets
from workbench.linalg.vectors import dot, norm
from workbench.methods.driver import Control, Score, Step, relative_gap
from workbench.methods.method import method
from workbench.methods.splitting.problem import Composite
from workbench.terms.distance import Distance

_NEWTON_ITERATIONS = 30


@dataclass(frozen=True)
class FermatWeber(Composite):
    """Minimise Σ‖x − pointᵢ‖, for points whose mean is zero."""

    points: Array

    def value(self, x: Array) -> float:
        return float(distances(self.points, x).sum())

    def smoothed_gradient(self, x: Array, rho: float) -> Array:
        return weighted_offsets(self.points, x, 1 / np.maximum(rho, distances(self.points, x)))

    def mean_of_subproblems(self, w: Array, rho: float, tau: float) -> Array:
        return mean_of_subproblems(self.points, w, self.smoothed_gradient(w, rho), rho, tau)

    def around(self, x: Array) -> tuple[Array, int, Array]:
        """The point nearest x, how often it occurs, and 1/distance for the others (0 for it)."""
        lengths = distances(self.points, x)
        nearest = self.points[lengths.argmin()]
        same = distances(self.points, nearest) == 0
        return nearest, int(same.sum()), np.where(same, 0, 1 / np.where(same, 1, lengths))

    def score(self, step: Step) -> Score:
        """The dual asks for vectors uᵢ in the unit ball whose sum is zero.

        Each is the direction from its point, but the nearest point's cancels the others' as far as
        it can. What is left of the sum is then taken from all alike.
        """
        x, count = step.x, len(self.points)
        nearest, repeats, inverses = self.around(x)
        pull, objective = weighted_offsets(self.points, x, inverses), self.value(x)
        answer = -pull * (repeats / max(repeats, norm(pull)))
        left_over = (pull + answer) / count
        lower = objective - repeats * norm(x - nearest) + dot(answer, x - nearest)
        lower -= dot(left_over, count * x - self.points.sum(axis=0))
        return Score(objective, relative_gap(objective, lower / (1 + norm(left_over))))


def from_points(points: Array) -> FermatWeber:
    start = np.zeros(points.shape[1])
    typical = float(np.median(distances(points, start))) or 1.0
    return FermatWeber(
        [Distance(point) for point in points],
        start,
        points,
        usual_smoothing=1e-3 * min(1.0, typical),
        usual_step=typical / (2 * len(points)),
    )


@method(tol=1e-10, max_iter=1000, stops_on_gap=True)
def weiszfeld(problem: FermatWeber, control: Control) -> Iterator[Step]:
    """Weiszfeld's step with the nearest point's term kept exact, so that it can land on that point.

    A Newton step follows, for points that lie near a line, where Weiszfeld's steps are short.
    """
    x = np.median(problem.points, axis=0)
    while True:
        nearest, repeats, inverses = problem.around(x)
        pull = weighted_offsets(problem.points, nearest, inverses)
        x = nearest
        if norm(pull) > repeats:
            x = nearest - pull * (1 - repeats / norm(pull)) / inverses.sum()
        yield Step(x)
        x = _newton_step(problem, x)


def _newton_step(problem: FermatWeber, x: Array) -> Array:
    from scipy.sparse.linalg import LinearOperator, cg

    points, lengths = problem.points, distances(problem.points, x)
    if lengths.min() == 0:
        return x
    inverses = 1 / lengths

    def curvature(v: Array) -> Array:
        along = weighted_offsets(points, x, (x @ v - points @ v) * inverses**3)
        return np.asarray((1 + 1e-10) * inverses.sum() * v - along)

    hessian = LinearOperator((len(x), len(x)), curvature, dtype=float)
    gradient = weighted_offsets(points, x, inverses)
    move = cg(hessian, gradient, rtol=1e-6, maxiter=_NEWTON_ITERATIONS)[0]
    for halvings in range(40):
        if problem.value(new := x - move / 2**halvings) <= lengths.sum() * (1 + 1e-15):
            return np.asarray(new)
    return x
