"""Nuclear-norm minimisation as a semidefinite program (thesis, section 2.1), solved by CVXPY."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.arrays import EPSILON
from workbench.completion.problem import Completion
from workbench.core.driver import Control, Step
from workbench.core.method import method
from workbench.linalg.lowrank import LowRank
from workbench.linalg.svd import shrink

_LARGEST_CONE = 400  # the order m + n of the semidefinite cone


@method(tol=1e-8, max_iter=100_000, takes=("weight",))
def semidefinite_program(problem: Completion, control: Control) -> Iterator[Step]:
    """One call of SCS, which stands in for the thesis's SDPT3."""
    if sum(problem.shape) > _LARGEST_CONE:
        raise ValueError(
            f"method 'sdp' is for at most {_LARGEST_CONE} rows and columns together, "
            f"not {sum(problem.shape)}; method 'nuclear' solves the same problem"
        )
    import cvxpy
    import scs

    # SCS has an absolute tolerance too, so it sees data scaled to a root mean square of 1.
    operator_norm = problem.operator.norm
    unit = float(np.sqrt(np.mean(problem.b**2)))
    x = cvxpy.Variable(problem.shape)
    residual = (problem.operator.as_matrix() / operator_norm) @ cvxpy.vec(
        x, order="C"
    ) - problem.b / unit
    if problem.weight is None:
        program = cvxpy.Problem(cvxpy.Minimize(cvxpy.normNuc(x)), [residual == 0])
    else:
        penalty = problem.weight / (operator_norm * unit) * cvxpy.normNuc(x)
        program = cvxpy.Problem(cvxpy.Minimize(penalty + cvxpy.sum_squares(residual) / 2))
    settings = {"eps_abs": control.tol, "eps_rel": control.tol, "max_iters": control.max_iter}
    data, chain, inverse = program.get_problem_data("SCS", solver_opts=settings)
    answer = chain.solve_via_data(program, data, solver_opts=settings)
    if answer["info"]["status_val"] == scs.SIGINT:  # SCS catches Ctrl-C itself
        raise KeyboardInterrupt
    # Not `unpack_results`, which warns of an inaccurate solution. The driver does that.
    found = chain.invert(answer, inverse)
    if found.status not in cvxpy.settings.SOLUTION_PRESENT:
        raise ValueError(f"SCS found no solution: it reports the problem as {found.status}")
    program.unpack(found)
    solution = np.ascontiguousarray(x.value * (unit / operator_norm))
    # Singular values under the solver's accuracy do not count towards the rank.
    kept = shrink(solution, control.tol * float(np.linalg.norm(solution)), EPSILON, 1).right
    yield Step(
        LowRank(solution @ kept, kept),
        _scs_criterion(data, answer),
        count=answer["info"]["iter"],
        dual=-program.constraints[0].dual_value / operator_norm if program.constraints else None,
        end="max_iter",
    )


def _scs_criterion(data: dict[str, Any], answer: dict[str, Any]) -> float:
    """The largest of the primal residual, the dual residual and the gap, each as SCS scales it."""
    x, y, info = answer["x"], answer["y"], answer["info"]
    curvature = data["P"] @ x if "P" in data else 0 * x
    terms = {
        "res_pri": (data["A"] @ x, answer["s"], data["b"]),
        "res_dual": (curvature, y @ data["A"], data["c"]),
        "gap": (x @ curvature, data["c"] @ x, data["b"] @ y),
    }
    return float(max(info[k] / (1 + np.abs(np.hstack(terms[k])).max()) for k in terms))
