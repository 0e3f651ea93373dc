"""Portnoy and Koenker's (1997) preprocessing: a tall LAD lasso, solved on the rows near the fit.

Outside that band of rows the residuals keep their signs, so those rows add up to a single one. Here
the first fit comes from Newton's method on Huber's loss, which allows a far narrower band than the
paper's subsample does. If it fails, its steps just end, and the general method takes over.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.core.driver import Control, Score, Step
from workbench.kernels.dense import gram
from workbench.linalg.vectors import dot, norm
from workbench.operators.matrix import Matrix
from workbench.regression.l1_fit.interior_point import interior_point, semidefinite_solver
from workbench.regression.problem import LadLasso

# The band has at least so many rows for each column, and pays if it has at most this fraction of all.
_ROWS_PER_COLUMN, _WIDEST = 10, 0.3
# With fewer entries than this, an iteration's time does not depend on the rows.
_LEAST_ENTRIES = 20_000
# So many random probes estimate each row's leverage to within about a quarter.
_PROBES = 8
# The fraction of the Hessian that comes from all rows, for directions in which the band has none.
_DAMPING = 0.02
# Newton's method ends when a step moves the fit by this fraction of the band's width.
_NEWTON_TOL, _NEWTON_STEPS = 0.15, 20
# The fit only has to pick the band, so its inner loops are short.
_REWEIGHTINGS, _BISECTIONS = 12, 8
# Rows whose residuals change sign join the band, which is solved at most so many times.
_BANDS = 4
# Stands in for zero in a divisor, and is far below any value that the input checks let through.
_TINY = 1e-150


def band_size(shape: tuple[int, int]) -> int:
    """How many rows the band has, or 0 if all rows are as quick."""
    m, n = shape
    size = max(_ROWS_PER_COLUMN * n, math.isqrt(m * n), 100)
    return size if size <= _WIDEST * m and m * n >= _LEAST_ENTRIES else 0


def solve_on_band(problem: LadLasso, control: Control) -> Iterator[Step]:
    """An iteration is a Newton step, or a whole solve on a band."""
    a, b, size = problem.matrix.to_array(), problem.b, band_size(problem.matrix.shape)
    full_gram = gram(a, control.threads)
    solve_gram = semidefinite_solver(full_gram.copy())
    root_leverages = _root_leverages(a, solve_gram, control.rng)
    x = solve_gram(b @ a) if problem.start is None else problem.start
    residual = b - a @ x
    for _ in range(_NEWTON_STEPS):
        widths = root_leverages * np.partition(np.abs(residual) / root_leverages, size)[size]
        if not widths.min() > 0:  # most rows are fitted exactly, so their residuals have no sign
            return
        move = _newton_move(problem, a, full_gram, x, residual, widths)
        change = a @ move
        length = _step_length(problem.weight, x, move, residual, change, widths)
        x, residual = x + length * move, residual - length * change
        objective = problem.weight * np.abs(x).sum() + np.abs(residual).sum()
        yield Step(x, dual=np.clip(residual / widths, -1, 1), score=Score(float(objective), 1.0))
        if length * norm(change / widths) <= _NEWTON_TOL * math.sqrt(len(b)):
            break
    else:
        return

    distances, signs = np.abs(residual) / root_leverages, np.sign(residual)
    inside = distances <= np.partition(distances, size)[size]
    for _ in range(_BANDS):
        if inside.mean() > 2 * _WIDEST:
            return
        step = _solve_with_signs(problem, a, x, np.where(inside, 0, signs), control)
        yield step
        crossed = ~inside & (signs * (b - a @ step.x) < 0)
        if not crossed.any():
            return
        inside |= crossed


def _root_leverages(
    a: Array, solve_gram: Callable[[Array], Array], rng: np.random.Generator
) -> Array:
    """How far an error in x moves the fit at each row: about the root of its leverage."""
    products = a @ solve_gram((rng.standard_normal((_PROBES, len(a))) @ a).T)
    squares = np.einsum("ij,ij->i", products, products)
    return np.asarray(np.sqrt(squares + squares.mean()) + _TINY)


def _newton_move(
    problem: LadLasso, a: Array, full_gram: Array, x: Array, residual: Array, widths: Array
) -> Array:
    """Newton's direction for Huber's loss. The l1 penalty is handled by reweighted least squares."""
    near = np.flatnonzero(np.abs(residual) <= widths)
    hessian = gram(a[near] / np.sqrt(widths[near, None]), 1)
    hessian += _DAMPING * np.sum(1 / widths[near]) / len(a) * full_gram
    right_side = np.clip(residual / widths, -1, 1) @ a
    move = semidefinite_solver(hessian.copy())(right_side)
    for _ in range(_REWEIGHTINGS):
        ridge = problem.weight / np.maximum(np.abs(x + move), _TINY)
        move = semidefinite_solver(hessian + np.diag(ridge))(right_side - ridge * x)
    return move


def _step_length(
    weight: float, x: Array, move: Array, residual: Array, change: Array, widths: Array
) -> float:
    """Roughly where the smoothed objective is least along the move."""
    residual, scaled = residual / widths, change / widths

    def decreases_at(length: float) -> bool:
        gain = dot(np.clip(residual - length * scaled, -1, 1), change)
        return gain > weight * dot(np.sign(x + length * move), move)

    low, high = 0.0, 1.0
    while decreases_at(high):
        low, high = high, 2 * high
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if decreases_at(middle) else (low, middle)
    return (low + high) / 2


def _solve_with_signs(
    problem: LadLasso, a: Array, x: Array, signs: Array, control: Control
) -> Step:
    """Solve on the rows of sign 0. The dual point is feasible even if the other signs are wrong."""
    band = np.flatnonzero(signs == 0)
    rows = np.vstack([a[band], signs @ a])
    # The summed row only has to keep its sign. Its true residual would dominate the band's.
    margin = np.abs(problem.b[band] - rows[:-1] @ x).sum() + problem.weight * np.abs(x).sum()
    b = np.append(problem.b[band], min(dot(signs, problem.b), dot(rows[-1], x) + margin))
    small = LadLasso(Matrix(rows), b, problem.weight)
    tol = control.tol / 10  # which leaves room for the rounding of the whole
    steps = interior_point.algorithm(small, replace(control, tol=tol, batch=1))
    for step in itertools.islice(steps, interior_point.max_iter):
        if step.end or (small.score(step).gap or 0) <= tol:
            break
    dual = signs * step.dual[-1]
    dual[band] = step.dual[:-1]
    found = Step(step.x, dual=dual)
    return replace(found, score=problem.score(found))
