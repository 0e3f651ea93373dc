"""Nuclear-norm minimisation, as every low-rank method sees it, and its duality gap.

A is the linear map from a matrix to its measurements b, and A* is its adjoint. The nuclear norm
``‖X‖_*`` is the sum of X's singular values. S stands for singular value thresholding, which is the
proximal map of the nuclear norm. The dual of the constrained problem is to maximise bᵀy subject to
``‖A*y‖₂ ≤ 1``.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.arrays import EPSILON, Array
from workbench.checks.memory import require_memory
from workbench.completion.partial_svd import PartialSvd
from workbench.core.driver import Control, Score, Step, relative_gap
from workbench.linalg.dominance import DOMINANCE
from workbench.linalg.lowrank import LowRank
from workbench.linalg.svd import shrink, spectral_norm
from workbench.linalg.vectors import norm
from workbench.operators.sampling import Measurements, Sampling

# A measurement is poorly fitted if its residual is over this share of its absolute value.
_POOR_FIT = 0.05
# A gap that is known to be this near to 1 is reported as 1, which saves a spectral norm.
_NEAR_ONE = 0.01


@dataclass(frozen=True)
class Completion:
    """Minimise ‖X‖_* subject to A(X) = b or, with a weight, weight ‖X‖_* + ½‖A(X) − b‖².

    With `noise`, the constraint is ‖A(X) − b‖ ≤ noise, and b lies in the range of A.
    X has at least as many rows as columns; `complete` and `recover` transpose a wide matrix.
    """

    operator: Measurements
    b: Array
    rank: int | None = None
    weight: float | None = None
    transposed: bool = False  # whether X's rows are the user's columns
    start: LowRank | None = None  # a warm start, for a convex model
    noise: float | None = None
    may_be_exact: bool = True  # if not, the default completion seeks no exact fit

    @property
    def shape(self) -> tuple[int, int]:
        return self.operator.input_shape

    @property
    def largest_rank(self) -> int:
        """The largest rank with no more degrees of freedom than there are measurements."""
        m, n = self.shape
        root = math.sqrt(max(0, (m + n) ** 2 - 4 * self.operator.count))
        return min(n, max(1, int((m + n - root) / 2)))

    @cached_property
    def largest_weight(self) -> float:
        """‖A*b‖₂, the smallest weight at which the solution is zero."""
        return spectral_norm(self.operator.sparse_adjoint(self.b))

    @cached_property
    def unit(self) -> float:
        """The 1 in the thesis's absolute tolerances, lowered for data in very small units."""
        b_norm = float(np.linalg.norm(self.b))
        return min(1.0, b_norm / self.operator.norm) if b_norm else 1.0

    @property
    def safe_step(self) -> float:
        """1/‖A‖², the gradient step that every fixed-point method defaults to."""
        return 1 / self.operator.norm**2

    def require_dense(self, copies: int) -> None:
        """Refuse the problem if this many dense copies of X would not fit in memory."""
        m, n = self.shape
        require_memory(8 * copies * m * n, f"this method, which forms the {m} x {n} matrix,")

    def adjoint_shrinker(
        self, threshold: float, control: Control
    ) -> Callable[[Array], tuple[LowRank, Array]]:
        """The map from y to X = S(A*y) and A(X). For entry sampling A*y stays sparse."""
        operator, accuracy = self.operator, max(control.tol / 100, 1e-13)
        partial_svd = None
        if isinstance(operator, Sampling):
            partial_svd = PartialSvd(operator, accuracy, control.rng, control.threads)

        def shrink_adjoint(y: Array) -> tuple[LowRank, Array]:
            if partial_svd:
                x = partial_svd.shrink(y, threshold)
            else:
                x = shrink(operator.adjoint(y), threshold, accuracy, control.threads)
            return x, operator.forward(x, control.threads)

        return shrink_adjoint

    def score(self, step: Step) -> Score:
        """The objective and, with a weight or a dual estimate, the relative duality gap."""
        nuclear_norm = float(step.x.singular_values.sum())
        if self.noise is not None:
            return Score(nuclear_norm, self._gap_under_noise(step, nuclear_norm, self.noise))
        if self.weight is None and step.dual is None:
            return Score(nuclear_norm)
        residual = self.b - self.operator.forward(step.x)
        if self.weight is None:
            # Projecting X onto the constraint gives an upper bound, as ‖·‖_* ≤ √n ‖·‖_F.
            correction = self.operator.adjoint(self.operator.solve_normal(residual, 0.0))
            upper = nuclear_norm + math.sqrt(self.shape[1]) * float(np.linalg.norm(correction))
            lower = min(nuclear_norm, float(self.b @ self._dual_feasible(step.dual)))
            return Score(nuclear_norm, relative_gap(upper, lower))
        objective = self.weight * nuclear_norm + float(residual @ residual) / 2
        if not math.isfinite(objective):
            return Score(objective)
        if isinstance(self.operator, Sampling):
            # X = A*b shows that the optimum is at most this, so a poor iterate needs no dual point.
            optimum_bound = self.weight * math.sqrt(self.shape[1]) * float(np.linalg.norm(self.b))
            if optimum_bound < _NEAR_ONE * objective:
                return Score(objective, 1.0)
        y = self.weight * self._dual_feasible(
            residual / self.weight if step.dual is None else step.dual
        )
        return Score(objective, relative_gap(objective, float(self.b @ y - y @ y / 2)))

    def _gap_under_noise(self, step: Step, nuclear_norm: float, noise: float) -> float:
        """The dual maximises bᵀy − noise ‖y‖. An infeasible X bounds nothing, so its gap is 1."""
        if not norm(self.b - self.operator.forward(step.x)) <= noise or not step.dual.any():
            return 1.0
        y = step.dual / norm(step.dual)
        # Where the bound is nearly ‖b‖ the two terms cancel, and leave their rounding error.
        lower = float(self.b @ y) - noise + 16 * EPSILON * noise
        lower /= spectral_norm(self.operator.sparse_adjoint(y))
        return relative_gap(nuclear_norm, max(lower, 0.0))

    def is_dominated(self, x: LowRank) -> bool:
        """Whether a few huge measurements make the residual look small, while x misses most others."""
        if self.noise is not None:
            return False  # the user has said how large a residual may be
        magnitudes = np.abs(self.b)
        ordinary = (magnitudes > 0) & (magnitudes < magnitudes.max() / DOMINANCE)
        if 2 * ordinary.sum() <= np.count_nonzero(magnitudes):
            return False
        if self.weight and not isinstance(self.operator, Sampling):
            return False  # the optimum's own residual has no simple bound
        residual = np.abs(self.b - self.operator.forward(x))
        # At the optimum, no entry's residual exceeds the weight.
        is_poor = residual[ordinary] > _POOR_FIT * magnitudes[ordinary] + (self.weight or 0)
        return bool(is_poor.mean() > 0.5 and residual.max() < magnitudes.max() / DOMINANCE)

    def _dual_feasible(self, y: Array) -> Array:
        """y, scaled down if necessary so that ‖A*y‖₂ ≤ 1."""
        return y / max(1.0, spectral_norm(self.operator.sparse_adjoint(y)))
