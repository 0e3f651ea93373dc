"""Total variation denoising: the problem, the poster's ADAL, and the default method."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.kernels.arrays import Array
from workbench.kernels.entrywise import squared_distance_and_norm
from workbench.kernels.variation import adal_sweep, ascend_dual
from workbench.linalg.differences import less_adjoint, project
from workbench.linalg.vectors import add_scaled, dot
from workbench.methods.driver import Control, Score, Step, relative_gap
from workbench.methods.method import method
from workbench.terms.pictures import TotalVariation


@dataclass(frozen=True)
class Denoising:
    """Minimise TV(x) + ½‖x − noisy‖². Each channel of `noisy` has a mean of zero."""

    noisy: Array
    penalty: TotalVariation

    def score(self, step: Step) -> Score:
        """`step.dual` is Dᵀp for a feasible field p, whose value is ⟨noisy, Dᵀp⟩ − ½‖Dᵀp‖²."""
        misfit, _ = squared_distance_and_norm(step.x.ravel(), self.noisy.ravel())
        objective = self.penalty.value(step.x) + misfit / 2
        lower = dot(self.noisy, step.dual) - dot(step.dual, step.dual) / 2
        return Score(objective, relative_gap(objective, lower))


@method(tol=1e-5, max_iter=10_000, stops_on_gap=True)
def adal(problem: Denoising, control: Control, *, step: float = 0.2) -> Iterator[Step]:
    """Two copies of the picture, each differenced one way, so that the solves are tridiagonal.

    `step` is both of the poster's μ₁ and μ₂. For isotropic TV the two differences shrink together.
    """
    b, weight, isotropic = problem.noisy, problem.penalty.weight, problem.penalty.isotropic
    u, v, multipliers = b.copy(), b.copy(), np.zeros((len(b), 3, *b.shape[1:]))
    while True:
        count = control.batch
        for channel in zip(b, u, v, multipliers, strict=True):
            for _ in range(count):
                adal_sweep(*channel, weight, isotropic, np.array([step, step]))
        field = project(multipliers[:, :2], weight, isotropic)
        yield Step((u + v) / 2, count=count, dual=b - less_adjoint(b, field))


@method(tol=1e-5, max_iter=50_000, stops_on_gap=True)
def dual_fista(problem: Denoising, control: Control) -> Iterator[Step]:
    """Beck and Teboulle's fast gradient projection, with restarts."""
    b, weight, isotropic = problem.noisy, problem.penalty.weight, problem.penalty.isotropic
    p, q = np.zeros((2, len(b), 2, *b.shape[1:]))
    times = [1.0] * len(b)
    while True:
        count = control.batch
        for c, t in enumerate(times):
            times[c] = ascend_dual(b[c], p[c], q[c], weight, isotropic, t, count, control.threads)
        x = less_adjoint(b, p)
        yield Step(x, count=count, dual=add_scaled(b, -1, x))
