"""An exact active-set method for the lasso, for columns that stall coordinate descent.

It works on a QR factorization, since the Gram matrix squares the condition number.
"""

import math
from collections.abc import Iterator

import numpy as np
import scipy.sparse
from scipy.linalg import qr, qr_delete, solve_triangular

from workbench.kernels.arrays import Array
from workbench.linalg.matrices import Matrix
from workbench.methods.driver import Step
from workbench.methods.regression.problem import Lasso

# A column depends on those before it when they leave no more than this share of its length.
_DEPENDENT = 1e-14
# Each step lowers the objective. When so many in a row lower neither it nor the gap, rounding rules.
_PATIENCE = 20


def active_set(problem: Lasso, matrix: Matrix, x: Array) -> Iterator[Step]:
    """An iteration solves exactly for the present signs, and lets in the worst violator."""
    signs, idle, least_objective, least_gap = np.sign(x), 0, math.inf, math.inf
    while True:
        x, y = _solve_for_signs(problem, matrix, x, signs)
        score = problem.certify_pair(matrix, x, y)
        gap = score.gap or 0.0
        idle = 0 if score.objective < least_objective or gap < least_gap else idle + 1
        least_objective, least_gap = min(least_objective, score.objective), min(least_gap, gap)
        yield Step(x, score=score, end="max_iter" if idle >= _PATIENCE else None)
        slopes, signs = matrix.adjoint(y), np.sign(x)
        sizes = (np.abs(slopes) - matrix.adjoint_rounding(y)) * (x == 0)
        if sizes[worst := sizes.argmax()] > problem.weight:
            signs[worst] = np.sign(slopes[worst])


def _solve_for_signs(problem: Lasso, matrix: Matrix, x: Array, signs: Array) -> tuple[Array, Array]:
    """Go towards the optimum for these signs, dropping each column whose coefficient reaches zero.

    Returns x and the dual point, which is the misfit without the rounding of b − Ax.
    """
    support = np.flatnonzero(signs)
    block = matrix.entries[:, support]
    block = np.asarray(block.toarray() if scipy.sparse.issparse(block) else block, dtype=float)
    # With the large rows first, Householder's reflections keep the small ones accurate.
    order = np.argsort(-np.abs(block).max(axis=1, initial=0))
    block, b, x = block[order], problem.b[order], x.copy()
    lengths = np.linalg.norm(block, axis=0)
    q, r = qr(block, mode="economic") if len(support) else (block, block)
    while len(support):
        pulls, part = problem.weight * signs[support], x[support]
        move, longest = _null_direction(r, lengths), math.inf
        if move is None:
            q, r = q[:, : len(support)], r[: len(support)]
            balance = solve_triangular(r, pulls, trans="T")
            move, longest = solve_triangular(r, (b - block @ part) @ q - balance), 1.0
        elif pulls @ move > 0:
            move = -move
        closing = np.flatnonzero(pulls * move < 0)
        distances = -part[closing] / move[closing]
        length = min(longest, distances.min(initial=math.inf))
        x[support] = part + length * move
        if length == longest:
            break
        dropped = closing[distances.argmin()]
        x[support[dropped]] = 0.0
        support, lengths = np.delete(support, dropped), np.delete(lengths, dropped)
        block = np.delete(block, dropped, axis=1)
        if len(support):
            q, r = qr_delete(q, r, dropped, which="col")
    y = b - block @ x[support]
    for _ in range(3 if len(support) else 0):
        y += q @ solve_triangular(r, problem.weight * signs[support] - y @ block, trans="T")
    return x, y[np.argsort(order)]


def _null_direction(r: Array, lengths: Array) -> Array | None:
    """A move that leaves the fit as it is, if the columns are dependent."""
    pivots = np.abs(r.diagonal())
    first = min(np.flatnonzero(pivots <= _DEPENDENT * lengths[: len(pivots)]), default=len(pivots))
    if first == len(lengths):
        return None
    move = -np.eye(1, len(lengths), int(first))[0]
    move[:first] = solve_triangular(r[:first, :first], r[:first, first])
    return move
