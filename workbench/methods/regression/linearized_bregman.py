"""Linearized Bregman and its accelerated form (the poster), for vectors and for matrices.

They minimise J(x) + ‖x‖²/(2μ) subject to Ax = b, by gradient ascent on the dual. For a large
enough μ, that solution also minimises J alone.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from workbench.kernels.arrays import Array
from workbench.kernels.entrywise import soft_threshold
from workbench.linalg.vectors import add_difference, add_scaled, norm
from workbench.methods.completion.problem import Recovery
from workbench.methods.driver import Control, Step
from workbench.methods.method import Method, method
from workbench.methods.regression.problem import BasisPursuit


def _ascend(
    shrink: Callable[[Array], tuple[Any, Array]], b: Array, mu: float, step: float, fast: bool
) -> Iterator[Step]:
    """y is μ times the poster's, so `shrink(y)`, by μ, gives its w and Aw."""
    y = ahead = step * b
    for k in itertools.count():
        x, image = shrink(ahead)
        yield Step(x, norm(b - image) / norm(b), dual=ahead / mu)
        y, previous = add_difference(ahead, step, b, image), y
        # The poster prints the weight 3/(k + 2), which slows the method down.
        ahead = add_scaled(y, (2 * k + 3) / (k + 3) - 1, y - previous) if fast else y


def _for_vectors(fast: bool) -> Method:
    @method(tol=1e-7, max_iter=200_000)
    def algorithm(
        problem: BasisPursuit, control: Control, *, mu: float | None = None
    ) -> Iterator[Step]:
        """μ defaults to ten times an estimate of the solution's largest entry."""
        matrix, (m, n) = problem.matrix, problem.matrix.shape
        least_norm = matrix.damped_inverse(problem.b, 0.0)
        level = mu or 10 * max(1, n / m) * float(np.abs(least_norm).max())

        def shrink(y: Array) -> tuple[Array, Array]:
            x = soft_threshold(matrix.adjoint(y), level)
            return x, matrix.forward(x)

        yield from _ascend(shrink, problem.b, level, 1 / matrix.norm**2, fast)

    return algorithm


def _for_matrices(fast: bool) -> Method:
    @method(tol=1e-4, max_iter=20_000)
    def algorithm(
        problem: Recovery, control: Control, *, mu: float | None = None
    ) -> Iterator[Step]:
        """μ defaults to 5√(mn), which suits entries of about unit size."""
        level, step = mu or 5 * math.sqrt(math.prod(problem.shape)), problem.safe_step
        for last in _ascend(problem.adjoint_shrinker(level, control), problem.b, level, step, fast):
            last.dual = None  # a gap would need the dense matrix
            yield last

    return algorithm


lb, alb = _for_vectors(fast=False), _for_vectors(fast=True)
matrix_lb, matrix_alb = _for_matrices(fast=False), _for_matrices(fast=True)
