"""One iteration of robust PCA on the fused kernel, which the default, ADM and ALM methods share."""

import math

import numpy as np

from workbench.arrays import EPSILON, Array
from workbench.core.driver import Control, Score, Step
from workbench.kernels.dense import gram
from workbench.kernels.singular_values import singular_pairs
from workbench.linalg.lowrank import LowRank
from workbench.linalg.svd import root_of_largest
from workbench.robust_pca.kernels.fused_pass import Update, sweep
from workbench.robust_pca.problem import Parts, Rpca


class FusedIteration:
    """The state between iterations: S, the next matrix Z to be thresholded, and ZᵀZ.

    Z is tall, so the small Gram matrix ZᵀZ gives its singular values and right vectors cheaply.
    """

    def __init__(self, problem: Rpca, control: Control, z: Array) -> None:
        self._problem, self._threads = problem, control.threads
        self._accuracy = max(problem.norm_share * control.tol / 10, EPSILON)
        self.z, self.sparse = z, np.zeros(z.shape)
        self._gram = gram(z, control.threads)
        self._left_buffer = np.empty(0)
        self.residual_l1 = self.sparse_l1 = 0.0  # ‖M − L‖₁ and ‖S‖₁, over the observed entries

    @property
    def spectral_norm(self) -> float:
        return root_of_largest(self._gram)

    def advance(self, update: Update, shrink: bool = True) -> tuple[Step, float]:
        """Threshold Z's singular values for L, or take L = 0, and then update S and Z.

        Returns the step, whose criterion is the relative infeasibility, and the relative change in S.
        """
        (m, n), problem = self.z.shape, self._problem
        values, right = np.empty(0), np.zeros((n, 0))
        cutoff = update.threshold + update.smoothing
        if shrink:
            values, right = singular_pairs(
                self.z, self._gram, cutoff, self._accuracy, self._threads
            )
        rank = right.shape[1]
        if self._left_buffer.size < m * rank:
            self._left_buffer = np.empty(m * min(2 * rank, max(n, rank)))
        left = self._left_buffer[: m * rank].reshape(m, rank)
        shrunk = right.copy()
        shrunk[:, : len(values)] *= np.maximum(1 - cutoff / values, 0)
        thin = shrunk, np.ascontiguousarray(right.T)
        tall = problem.data, self.z, self.sparse, left
        sums, self._gram = sweep(tall, thin, update, self._threads)
        infeasibility, change, self.residual_l1, self.sparse_l1 = sums.tolist()
        parts = Parts(LowRank(left, right), values - cutoff, self.sparse)
        score = Score(float(parts.singular_values.sum() + problem.weight * self.sparse_l1))
        details = {"rank": len(values), "step": update.threshold}
        scale = problem.norm_share * problem.data_norm
        step = Step(parts, math.sqrt(infeasibility) / scale, score=score, details=details)
        return step, math.sqrt(change) / scale
