"""Total variation denoising: the problem, the poster's ADAL, and the default method."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.kernels.arrays import Array
from workbench.kernels.variation import FIRST_STEP, adal_sweep, gap_terms, primal_dual_steps
from workbench.linalg.differences import project
from workbench.linalg.vectors import dot
from workbench.methods.driver import Control, Score, Step, relative_gap
from workbench.methods.method import method
from workbench.terms.pictures import TotalVariation

_SINGLE_GAP, _SINGLE_ITERATIONS = 1e-5, 500
_FIRST_RESTART = 3e-6


@dataclass(frozen=True)
class Denoising:
    """Minimise TV(x) + ½‖x − noisy‖². Each channel of `noisy` has a mean of zero.

    An iterate is a picture and the unit that it is in.
    """

    noisy: Array
    penalty: TotalVariation

    def score(self, step: Step) -> Score:
        return self.certify(step.x[0], step.dual, step.x[1], 1)

    def certify(self, x: Array, field: Array, unit: float, threads: int) -> Score:
        """For x and a feasible field p in some unit. The dual value is ⟨noisy, Dᵀp⟩ − ½‖Dᵀp‖²."""
        channels = zip(self.noisy, x, field, strict=True)
        rows = [gap_terms(fields, unit, self.penalty.isotropic, threads) for fields in channels]
        sizes, misfit, product, squares = np.vstack(rows).sum(axis=0).tolist()
        objective = self.penalty.weight * sizes + misfit / 2
        inside = 1 - 4 * float(np.finfo(field.dtype).eps)  # rounding may have left p just outside
        return Score(objective, relative_gap(objective, inside * product - inside**2 * squares / 2))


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
        yield Step(((u + v) / 2, 1.0), count=count, dual=field)


@method(tol=1e-5, max_iter=100_000, stops_on_gap=True, stride=8)
def primal_dual(problem: Denoising, control: Control) -> Iterator[Step]:
    """Chambolle and Pock's accelerated method, in float32 while that is accurate enough.

    It starts anew from where it is whenever the gap has fallen far, which makes the rate linear.
    """
    unit = math.sqrt(dot(problem.noisy, problem.noisy) / problem.noisy.size) or 1.0
    weight, isotropic = problem.penalty.weight / unit, problem.penalty.isotropic
    b = np.empty(problem.noisy.shape, np.float32 if 1e-4 < weight < 1e4 else float)
    np.multiply(problem.noisy, 1 / unit, out=b, casting="same_kind")
    x, ahead, p = b.copy(), b.copy(), np.zeros((len(b), 2, *b.shape[1:]), b.dtype)
    tau, done, restart_at = FIRST_STEP, 0, _FIRST_RESTART
    while True:
        count = control.batch
        for fields in zip(b, x, ahead, p, strict=True):
            next_tau = primal_dual_steps(fields, weight, isotropic, tau, count, control.threads)
        tau, done, score = next_tau, done + count, problem.certify(x, p, unit, control.threads)
        yield Step((x, unit), count=count, score=score)
        gap = score.gap or 0.0
        if b.dtype != float and (gap < _SINGLE_GAP or done > _SINGLE_ITERATIONS):
            b = problem.noisy / unit
            x, ahead, p = x.astype(float), ahead.astype(float), p.astype(float)
        if gap < restart_at:
            tau, restart_at = min(FIRST_STEP, 30 * tau), gap / 30
