"""Proximal Newton (Lee, Sun and Saunders, 2014) on a working set of columns.

A Hessian costs as much as many steps, so one is kept, from weight to weight too, until the steps
slow down.
"""

import math

import numpy as np

from workbench.arrays import Array
from workbench.regression.glm.problem import Glm, Penalty
from workbench.regression.glm.quadratic import affordable_sweeps, quadratic_model
from workbench.regression.glm.working_set import WorkingColumns
from workbench.regression.kernels.proximal_newton import LONG, SHORT_STEP, SOLVED, take_steps
from workbench.regression.kernels.subproblem import Model

# One call has at most so many runs of short steps. Its caller checks the gap, and may call again.
_MOST_RUNS = 60
# If a new Hessian leaves this fraction of the error, the error is rounding.
_STALLED = 0.7
# No step changes η by more than this. Where the curvature has vanished, Newton's has no bound.
_LONGEST_STEP = 30.0
# If rounding has made the Hessian indefinite, its step overflows. It is then damped, ever more.
_FIRST_DAMPING, _DAMPING_GROWTH = 1e-11, 100


class Newton:
    """The solver for one working set, which keeps its quadratic model between calls."""

    def __init__(self, problem: Glm, columns: WorkingColumns, tol: float) -> None:
        self._problem, self._columns, self._tol = problem, columns, tol
        self._model: Model | None = None
        self._is_first = True
        self._sweeps, self._most_sweeps = np.zeros(1, np.intp), affordable_sweeps(columns, tol)

    def minimise(self, guess: Array, penalty: Penalty, objective: float) -> Array:
        """Meet the KKT conditions to the relative tolerance. `objective` need only be a rough size."""
        problem, columns, z = self._problem, self._columns, guess.copy()
        data = problem.family.code, problem.b, problem.sample_weight
        least, damping = math.inf, 0.0
        for _ in range(_MOST_RUNS):
            if self._sweeps[0] > self._most_sweeps > 0:  # from here on, the active-set method
                self._model, self._most_sweeps = None, 0
            if self._model is None:
                curvature = problem.derivatives(columns.forward(z))[1]
                sweeps = self._sweeps if self._most_sweeps else None
                self._model = quadratic_model(
                    columns, curvature, penalty.l2, damping, sweeps, self._is_first
                )
                self._is_first = False
            outcome, error, step = take_steps(
                data,
                columns.arrays,
                self._model,
                z,
                *penalty,
                self._tol,
                objective,
                columns.threads,
            )
            if outcome == SOLVED:
                break
            if outcome == LONG:
                if size := self._step_size(z, step, penalty):
                    z += size * step
                else:
                    damping = _DAMPING_GROWTH * damping or _FIRST_DAMPING
                least = math.inf
                if size == 1:
                    continue
            elif not error < _STALLED * least and not self._most_sweeps:
                break
            else:
                least = error
            self._model = None
        return z

    def _step_size(self, z: Array, step: Array, penalty: Penalty) -> float:
        """Halve a long step until the objective falls, or until the quadratic model can be trusted."""
        eta, image = self._columns.forward(z), self._columns.forward(step)
        if not 0 < (length := float(np.abs(image).max())) < math.inf:
            return 0.0

        def objective(size: float) -> float:
            x = (z + size * step)[self._columns.free_count :]
            return self._problem.loss(eta + size * image) + penalty.value(x)

        size, start = min(1.0, _LONGEST_STEP / length), objective(0.0)
        while size * length > SHORT_STEP and not objective(size) < start:
            size /= 2
        return size
