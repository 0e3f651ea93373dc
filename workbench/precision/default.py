"""The default method for the graphical lasso: block coordinate ascent on the dual.

This is the glasso algorithm of Friedman, Hastie and Tibshirani (2008). It updates W, the estimate of
the covariance, one row at a time by solving a lasso. Here it stops on a true duality gap.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from workbench.arrays import Array
from workbench.core.driver import Control, Step
from workbench.core.method import method
from workbench.precision.kernels.bounds import dual_bound, primal_bound
from workbench.precision.kernels.glasso_sweep import TIGHTEST_TOL, graphical_sweep, padded_copy
from workbench.precision.problem import Precision, Screened
from workbench.terms.log_det import definite_inverse

# The gap costs as much as sweeps do, so it waits until it is expected to pass, or for so many.
_MOST_SWEEPS = 10
# The gap is expected to be this fraction of a sweep's squared changes, until one has been measured.
_GAP_PER_SQUARE = 0.1
# Sweeps are loose and over-relaxed at first. If that fails they start again, plain and tighter.
_LOOSEST_TOL, _RELAXATION, _TIGHTENING = 0.03, 0.3, 30
# A lasso's first working set is usually its last, if it has the variables so near to their bounds.
_NEAR = 0.02
# With fewer variables in blocks, starting a thread costs more than it saves.
_FEWEST_FOR_THREADS = 300


class BlockAscent:
    """The dual ascent on one block, with the best positive definite X and the best bounds so far."""

    def __init__(self, block: Precision) -> None:
        self.block, self.size = block, len(block.weights)
        self.best: Array = np.eye(self.size)
        self.upper, self.lower, self.gap = float(self.size), -math.inf, math.inf
        self._squares, self._gap_per_square = math.inf, _GAP_PER_SQUARE
        self._start(_LOOSEST_TOL, _RELAXATION)
        self.is_exact = not block.weights.any()
        if self.is_exact and (inverse := definite_inverse(block.covariance)) is not None:
            self.best, self.upper = inverse, block.primal(inverse)
            self.gap = abs(self.upper - block.dual(block.start))  # rounding alone

    def _start(self, loosest: float, relaxation: float) -> None:
        self._loosest, self._relaxation = loosest, relaxation
        self._w, guess = padded_copy(self.block.start), self.block.guess
        self._betas = (
            np.zeros(self.best.shape) if guess is None else guess / -guess.diagonal()[:, None]
        )

    def _start_with_more_care(self) -> None:
        self._start(max(self._loosest / _TIGHTENING, TIGHTEST_TOL), 0.0)

    def sweep_until(self, gap: float) -> None:
        data = self.block.covariance, self.block.weights
        for _ in range(_MOST_SWEEPS):
            self._squares = graphical_sweep(
                self._w, self._betas, *data, self._loosest, _NEAR, self._relaxation
            )
            if not self._squares < math.inf:
                self._start_with_more_care()
            elif self._gap_per_square * self._squares <= gap:
                break

    def bound_above(self) -> None:
        block, x = self.block, np.zeros(self.best.shape)
        value = primal_bound(self._betas, block.covariance, block.weights, x)
        if value < self.upper:
            self.best, self.upper = x, value

    def bound_below(self) -> None:
        block = self.block
        for snaps in (True, False):
            value = dual_bound(self._w, self._betas, block.covariance, block.weights, snaps)
            if value > -math.inf:
                break
        self.lower = max(self.lower, value)

    def take_stock(self) -> None:
        """Learn from the new bounds. Over-relaxed sweeps need not ascend, so they end if they stall."""
        previous, self.gap = self.gap, max(self.upper - self.lower, 0.0)
        if 0 < self.gap < math.inf and 0 < self._squares < math.inf:
            self._gap_per_square = self.gap / self._squares
        if self._relaxation and not self.gap < previous:
            self._start_with_more_care()


@method(tol=1e-6, max_iter=1000, stops_on_gap=True, takes=("x0",))
def graphical_lasso(problem: Screened, control: Control) -> Iterator[Step]:
    """An iteration is several sweeps of each block that is over its share of the allowed gap."""
    ascents = [BlockAscent(block) for block in problem.blocks]
    variables = sum(ascent.size for ascent in ascents)
    threads = control.threads if variables >= _FEWEST_FOR_THREADS else 1
    upper = float(variables)
    while True:
        allowed = control.tol * problem.divisor(upper) / max(variables, 1)
        unfinished = [a for a in ascents if not a.is_exact and a.gap > allowed * a.size]
        _run_all([partial(a.sweep_until, allowed * a.size) for a in unfinished], threads)
        _run_all([bound for a in unfinished for bound in (a.bound_above, a.bound_below)], threads)
        for ascent in unfinished:
            ascent.take_stock()
        upper = sum(ascent.upper for ascent in ascents)
        score = problem.bounded(upper, sum(ascent.gap for ascent in ascents))
        yield Step([ascent.best for ascent in ascents], score=score)


def _run_all(tasks: list[Callable[[], None]], threads: int) -> None:
    if min(threads, len(tasks)) <= 1:
        for task in tasks:
            task()
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda task: task(), tasks))
