"""The LAD lasso as a linear program, handed to HiGHS in place of the report's Mosek and Gurobi."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse
from scipy.optimize import linprog

from workbench.core.driver import Control, Step
from workbench.core.method import method
from workbench.regression.problem import LadLasso
from workbench.regression.published.measures import split_measures


@method(tol=1e-8, max_iter=1_000_000)
def highs(problem: LadLasso, control: Control) -> Iterator[Step]:
    """Each of x and Ax − b is a difference of two non-negative vectors."""
    (m, n), unit = problem.matrix.shape, float(np.abs(problem.b).max())
    matrix, slack = scipy.sparse.csc_array(problem.matrix.to_array()), scipy.sparse.eye_array(m)
    tolerances = dict.fromkeys(
        ["primal_feasibility_tolerance", "dual_feasibility_tolerance"], max(control.tol, 1e-10)
    )
    solved = linprog(
        np.repeat([problem.weight, 1.0], [2 * n, 2 * m]),
        A_eq=scipy.sparse.hstack([matrix, -matrix, -slack, slack]),
        b_eq=problem.b / unit,
        options=tolerances | {"maxiter": control.max_iter},
    )
    if not solved.success:
        yield Step(np.zeros(n), count=max(1, solved.nit), dual=np.zeros(m), end="max_iter")
    x_up, x_down, y_up, y_down = np.split(unit * solved.x, [n, 2 * n, 2 * n + m])
    x, dual = x_up - x_down, solved.eqlin.marginals
    details = split_measures(problem, x, y_up - y_down, -dual)
    own_gap = details["split_gap"] / (details["split_objective"] or 1.0)
    yield Step(x, own_gap, max(1, solved.nit), dual=dual, details=details, end="max_iter")
