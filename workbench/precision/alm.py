"""The alternating linearization method (ALM) for the graphical lasso.

It is that of Goldfarb, Ma and Scheinberg's paper, section 5.4.
"""

import math
from collections.abc import Iterator

import numpy as np

from workbench.core.driver import Control, Step
from workbench.core.method import method
from workbench.linalg.vectors import norm, ratio
from workbench.precision.problem import Incumbent, Precision
from workbench.splitting.adal import alternate
from workbench.splitting.step_size import StepSize
from workbench.terms.log_det import LogDetLoss
from workbench.terms.norms import L1


@method(tol=1e-6, max_iter=10_000, stops_on_gap=True, takes=("x0",))
def sadal(
    problem: Precision, control: Control, *, step: float | None = None, damping: float = 0.8
) -> Iterator[Step]:
    """ALM, run as SADAL, on the log-likelihood and the l1 term.

    It yields the best positive definite Y so far, so that any result is a sparse precision matrix.
    Without a given step, μ follows the norm of X's off-diagonal part over the multiplier's.
    `damping` shortens both multiplier steps. At the paper's 1, small weights make X oscillate.
    """
    run = Incumbent(problem, np.eye(len(problem.weights)))
    best, multiplier = run.best, np.zeros(problem.weights.shape)
    if problem.guess is not None:
        multiplier = problem.covariance - problem.start
    step_size = StepSize(step or 1.0, [], best)
    loss, penalty = LogDetLoss(problem.covariance), L1(problem.weights)
    iterates = alternate(loss, penalty, best, multiplier, step_size, (damping, damping))
    next_update = 1
    for count, (x, y, multiplier) in enumerate(iterates, start=1):
        yield run.report(y, multiplier, step=step_size.value)
        if step is None and count >= next_update and multiplier.any():
            next_update = math.ceil(1.3 * count)
            step_size.value = (
                ratio(norm(x - np.diag(x.diagonal())), norm(multiplier)) or step_size.value
            )
