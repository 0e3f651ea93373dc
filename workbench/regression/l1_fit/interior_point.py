"""Mehrotra's predictor-corrector interior point method, for the LAD lasso and basis pursuit.

Both are linear programs: they minimise Σ costᵢ|zᵢ| subject to Bz = b. For basis pursuit B is A.
For the LAD lasso B is [A, I], and z holds x and then the residual. A is made dense.
"""

from collections.abc import Callable, Iterator

import numpy as np
import scipy.linalg

from workbench.arrays import Array
from workbench.core.driver import Control, Step
from workbench.core.method import method
from workbench.kernels.dense import gram
from workbench.kernels.entrywise import max_abs
from workbench.linalg.dominance import DOMINANCE
from workbench.linalg.vectors import dot
from workbench.regression.l1_fit.newton_tall import tall_solver
from workbench.regression.l1_fit.refinement import refined
from workbench.regression.problem import BasisPursuit, LadLasso

# A step goes this fraction of the way to the boundary, so that the iterate stays interior.
_TO_THE_BOUNDARY = 0.995
# From this order up, the first systems are factored in float32, until a pivot or the gap is this small.
_FLOAT32_ORDER, _FLOAT32_PIVOT, _FLOAT32_GAP = 128, 1e-3, 1e-3
# Where one term dominates the others, a slack under this fraction of its cost counts as zero.
_NO_SLACK = 1e-2
# A column shapes the fit if its contribution is this fraction of the objective's largest term.
_SHAPING = 1e-5
_SIGNS = np.array([[1.0], [-1.0]])


def semidefinite_solver(matrix: Array) -> Callable[[Array], Array]:
    """A solver for a semidefinite matrix, whose diagonal gets the least jitter that Cholesky needs."""
    diagonal = matrix.diagonal().copy()
    for jitter in 10.0 ** np.arange(-15, 1):
        np.fill_diagonal(matrix, diagonal * (1 + jitter) + (diagonal == 0))
        factor, failed = scipy.linalg.lapack.dpotrf(matrix.T, lower=True, clean=False)
        if not failed:
            break
    return lambda y: np.asarray(scipy.linalg.lapack.dpotrs(factor, y, lower=True)[0])


class _System:
    """The products with B, and the solves with B diag(d) Bᵀ through A's short side."""

    def __init__(self, a: Array, has_residual: bool, threads: int) -> None:
        self.a, self._has_residual, self._threads = a, has_residual, threads
        self._by_columns = has_residual and a.shape[0] > a.shape[1]
        self._long = a if self._by_columns else np.ascontiguousarray(a.T)
        self._long32: Array | None = None
        # Solved by columns, the error would land in the dual, where the gap is most sensitive.
        if len(a) >= _FLOAT32_ORDER and not self._by_columns:
            self._unit = max_abs(self._long.ravel(), False) or 1.0
            self._long32 = np.empty(self._long.shape, np.float32)
            np.multiply(self._long, 1 / self._unit, out=self._long32, casting="same_kind")

    def use_float64(self) -> None:
        self._long32 = None

    def _float32_solver(self, scales: Array, added: Array) -> Callable[[Array], Array] | None:
        """An inexact step does no lasting harm: the next one corrects the infeasibility it leaves."""
        if self._long32 is None:
            return None
        unit = scales.max() * self._unit**2
        roots = np.sqrt(scales / scales.max()).astype(np.float32)
        matrix = self._normal_matrix(self._long32, roots, added / unit)
        diagonal = matrix.diagonal().copy()
        factor, failed = scipy.linalg.lapack.spotrf(matrix.T, True, False, overwrite_a=True)
        if failed or not np.all(factor.diagonal() ** 2 > _FLOAT32_PIVOT * diagonal + 1e-25):
            self.use_float64()
            return None

        def solve(y: Array) -> Array:
            largest = np.abs(y).max() or 1.0
            found = scipy.linalg.lapack.spotrs(factor, y / largest, lower=True)[0]
            return np.asarray(found.astype(float) * (largest / unit))

        return solve

    def _normal_matrix(self, long: Array, roots: Array, added: Array) -> Array:
        matrix = gram(long * roots[:, None], self._threads)
        if self._has_residual:
            matrix[np.diag_indices_from(matrix)] += added
        return matrix

    def forward(self, z: Array) -> Array:
        n = self.a.shape[1]
        return np.asarray(self.a @ z[:n] + (z[n:] if self._has_residual else 0))

    def adjoint(self, y: Array) -> Array:
        return np.append(y @ self.a, y) if self._has_residual else y @ self.a

    def newton_solver(
        self, d: Array, y: Array, slacks: Array
    ) -> Callable[[Array, Array], tuple[Array, Array]]:
        """A solver that gives the step v of y, and Bᵀv, such that B(direct + d Bᵀv) = infeasibility."""
        n = self.a.shape[1]
        if self._by_columns:
            drift = y @ self.a - (slacks[1, :n] - slacks[0, :n]) / 2
            return tall_solver(self.a, d, drift, self._threads)
        inexact = self._float32_solver(d[:n], d[n:])
        solve = inexact or semidefinite_solver(
            self._normal_matrix(self._long, np.sqrt(d[:n]), d[n:])
        )

        def by_rows(direct: Array, infeasibility: Array) -> tuple[Array, Array]:
            move = solve(infeasibility - self.forward(direct))
            return move, self.adjoint(move)

        return by_rows


def _longest_step(values: Array, moves: Array) -> float:
    return 1 / max(1e-300, float(np.max(-moves / values)))


@method(tol=1e-8, max_iter=200, stops_on_gap=True, takes=("noise",))
def interior_point(problem: BasisPursuit | LadLasso, control: Control) -> Iterator[Step]:
    return refined(_iterates, problem, control)


def _iterates(problem: BasisPursuit | LadLasso, control: Control) -> Iterator[Step]:
    """z is split into positive and negative `parts`. A last crossover gives x exact zeros."""
    a, b, (m, n) = problem.matrix.to_array(), problem.b, problem.matrix.shape
    costs = (
        np.repeat([problem.weight, 1.0], [n, m]) if isinstance(problem, LadLasso) else np.ones(n)
    )
    system, y = _System(a, len(costs) > n, control.threads), np.zeros(m)
    slacks = np.array([costs, costs])
    z = system.newton_solver(costs**-2, y, slacks)(0 * costs, b)[1] / costs**2
    parts = np.maximum(_SIGNS * z, 0) + np.mean(costs * np.abs(z)) / costs
    while True:
        products, scaling = parts * slacks, (parts / slacks).sum(axis=0)
        solve, infeasibility = (
            system.newton_solver(scaling, y, slacks),
            b - system.forward(parts[0] - parts[1]),
        )
        target = -products
        for is_predictor in (True, False):
            direct = target / slacks
            y_move, adjoint_move = solve(direct[0] - direct[1], infeasibility)
            slack_moves = -_SIGNS * adjoint_move
            moves = direct - parts / slacks * slack_moves
            primal = min(1.0, _TO_THE_BOUNDARY * _longest_step(parts, moves))
            dual = min(1.0, _TO_THE_BOUNDARY * _longest_step(slacks, slack_moves))
            if is_predictor:
                reduction = (
                    dot(parts + primal * moves, slacks + dual * slack_moves) / products.sum()
                )
                target = reduction**3 * products.mean() - products - moves * slack_moves
        parts, slacks, y = parts + primal * moves, slacks + dual * slack_moves, y + dual * y_move

        z, complementarity = parts[0] - parts[1], dot(parts, slacks) / dot(costs, parts.sum(axis=0))
        step = Step(z[:n], dual=y, end="max_iter" if complementarity < 1e-17 else None)
        if complementarity < _FLOAT32_GAP:
            system.use_float64()
        if complementarity < 10 * control.tol:
            for used in _supports(problem, costs, z, slacks.min(axis=0) / costs):
                vertex = Step(_on_support(a, b, z[:n] * used[:n], ~used[n:]), dual=y)
                if (problem.score(vertex).gap or 0) <= control.tol:
                    step = vertex
                    break
        yield step


def _supports(
    problem: BasisPursuit | LadLasso, costs: Array, z: Array, slacks: Array
) -> Iterator[Array]:
    """Guesses at the support of z: the coordinates that exceed their dual slack, both scaled."""
    terms = costs * np.abs(z)
    is_dominated = terms.max() > DOMINANCE * (terms.sum() - terms.max())
    used = slacks < (_NO_SLACK if is_dominated else terms / terms.max() / _NO_SLACK)
    yield used
    if isinstance(problem, LadLasso):  # a column of large norm can cost little, yet shape the fit
        n, widened = problem.matrix.shape[1], used.copy()
        widened[:n] |= (
            problem.matrix.row_and_column_norms[1] * np.abs(z[:n]) > _SHAPING * terms.max()
        )
        if (widened != used).any():
            yield widened


def _on_support(a: Array, b: Array, x: Array, exact_rows: Array) -> Array:
    """x refitted on its support to the rows of zero residual. Empty `exact_rows` means all rows."""
    rows = np.flatnonzero(exact_rows) if len(exact_rows) else np.arange(len(b))
    support = np.flatnonzero(x)
    if len(support) and len(rows):
        block = a[np.ix_(rows, support)]
        solve = semidefinite_solver(block.T @ block)
        for _ in range(2):
            x[support] += solve((b[rows] - block @ x[support]) @ block)
    return x
