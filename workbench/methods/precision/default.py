"""The default method for a sparse precision matrix: block coordinate ascent on the dual."""

from collections.abc import Iterator

import numpy as np

from workbench.kernels.graphical import graphical_sweep, precision_from_regressions
from workbench.methods.driver import Control, Step
from workbench.methods.method import method
from workbench.methods.precision.problem import Precision

# The gap costs several sweeps, so it waits until W's change has fallen this far, or for so many.
_PROGRESS, _MOST_SWEEPS = 5, 10
# Each lasso is solved this much more accurately than W last changed, within these bounds.
_MARGIN, _ROUGHEST, _FINEST = 30, 1e-2, 1e-12


@method(tol=1e-6, max_iter=1000, stops_on_gap=True)
def graphical_lasso(problem: Precision, control: Control) -> Iterator[Step]:
    """An iteration is several sweeps. It yields the best positive definite matrix so far."""
    covariance, weights, n = problem.covariance, problem.weights, len(problem.weights)
    best = np.eye(n)
    if not weights.any():
        best = np.linalg.inv(covariance)
        best = (best + best.T) / 2
        yield Step(
            best,
            score=problem.bounded(problem.primal(best), problem.dual(covariance)),
            end="converged",
        )
    w, betas = problem.start.copy(), np.zeros((n, n))
    upper, lower, change, accuracy = problem.primal(best), problem.dual(w), 1.0, _ROUGHEST
    while True:
        target = change / _PROGRESS
        for _ in range(_MOST_SWEEPS):
            accuracy = max(_FINEST, min(accuracy, change / _MARGIN))
            change = graphical_sweep(w, betas, covariance, weights, accuracy)
            if change < target:
                break
        x = precision_from_regressions(w, betas)
        if (value := problem.primal(x)) < upper:
            best, upper = x, value
        lower = max(lower, problem.dual(w))
        yield Step(best, score=problem.bounded(upper, lower))
