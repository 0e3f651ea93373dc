"""ALM with skipping steps and FALM for the graphical lasso: the ALM paper's section 5.4.

The loss f = −log det X + ⟨S, X⟩ is finite on positive definite matrices alone, and its gradient has
no Lipschitz constant. The paper keeps Y in range by "a line search on μ" that it does not state. Ours
is the backtracking of its remark 2.8, which fails any Y that is not positive definite. So μ falls to
about the square of the solution's least eigenvalue, and SADAL, which has no such limit, is quicker.
"""

import math
from collections.abc import Iterator

import numpy as np

from workbench.arrays import Array
from workbench.core.driver import Control, Step
from workbench.core.method import method
from workbench.linalg.vectors import add_difference, add_scaled
from workbench.precision.problem import Incumbent, Precision
from workbench.splitting.alm import linearised_y_step, must_skip
from workbench.splitting.momentum import nesterov_sequence
from workbench.splitting.prox_steps import multiplier_at
from workbench.splitting.step_size import StepSize
from workbench.terms.log_det import LogDetLoss, definite_inverse
from workbench.terms.norms import L1


class _Loss(LogDetLoss):
    """f with its gradient, which is NaN where f is infinite."""

    def gradient(self, x: Array) -> Array:
        inverse = definite_inverse(x)
        return np.full(x.shape, np.nan) if inverse is None else self.covariance - inverse


def _set_up(problem: Precision, step: float) -> tuple[Incumbent, _Loss, L1, StepSize]:
    run = Incumbent(problem, problem.start)
    # The solution is at least αI, and problem (5.17) holds X above half of that.
    alpha = 1 / (np.linalg.norm(problem.covariance, 2) + len(run.best) * problem.weights.max())
    step_size = StepSize(step, [], run.best)
    step_size.backtracks = True
    return run, _Loss(problem.covariance, floor=float(alpha) / 2), L1(problem.weights), step_size


@method(tol=1e-6, max_iter=10_000, stops_on_gap=True, takes=("x0",))
def alm_s(problem: Precision, control: Control, *, step: float = 1.0) -> Iterator[Step]:
    """Algorithm 4 on problem (5.17). `step` is the first μ."""
    run, f, g, step_size = _set_up(problem, step)
    y, skips = run.best, 0
    multiplier = multiplier_at(g, y)
    while True:
        mu = step_size.value
        x = f.prox(add_scaled(y, mu, multiplier), mu)
        if must_skip(g, x, y, multiplier, mu):
            x, skips = y, skips + 1
        gradient = f.gradient(x)
        y, multiplier = linearised_y_step(f, g, x, gradient, step_size)
        yield run.report(y, gradient, skips=skips, step=step_size.value)


@method(tol=1e-6, max_iter=10_000, stops_on_gap=True, takes=("x0",))
def falm(
    problem: Precision, control: Control, *, step: float = 1.0, restart: bool = False
) -> Iterator[Step]:
    """Algorithm 6. `step` is the first μ.

    It needs the gradient of the l1 norm, and the paper does not say how it smoothed that. A slight
    smoothing leaves the method oscillating, so ours takes the subgradient that the last Y step found,
    as SADAL does. No theorem covers this. With `restart`, the momentum is dropped whenever the
    objective rises.
    """
    run, f, g, step_size = _set_up(problem, step)
    y = z = run.best
    multiplier, value, t_values = multiplier_at(g, y), math.inf, nesterov_sequence()
    while True:
        mu, previous = step_size.value, y
        x = f.prox(add_scaled(z, mu, multiplier), mu)
        gradient = f.gradient(x)
        y, multiplier = linearised_y_step(f, g, x, gradient, step_size)
        yield run.report(y, gradient, step=step_size.value)
        if restart:
            value, last_value = problem.primal(y), value
            t_values = nesterov_sequence() if value > last_value else t_values
        t, next_t = next(t_values)
        z = add_difference(y, (t - 1) / next_t, y, previous)
