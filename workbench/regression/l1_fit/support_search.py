"""Basis pursuit with a sparse solution: a search for its support, with a dual certificate.

The solution is the lasso's at the weight where the residual's norm equals the noise. The search
lowers the weight towards that one, and adds and drops columns in batches. So it reads A a few dozen
times, where a homotopy method reads it once for each column. If it fails, its steps just end, and
the general method takes over.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.linalg.lapack import dpotrf, dpotrs

from workbench.arrays import EPSILON, Array, Indices
from workbench.core.driver import Control, Score, Step, relative_gap
from workbench.kernels.least_squares import transposed_product
from workbench.linalg.vectors import dot, norm
from workbench.regression.problem import BasisPursuit

# A batch is this fraction of the active columns, or of the rows less those, and at least a few.
_GROWTH, _ROOM, _FEW = 0.5, 0.25, 16
# With more nonzeros than this fraction of the rows, pivots cost more than they save.
_SPARSE = 0.95
# The active columns are held dense, and their Gram matrix is factored.
_MOST_COLUMNS, _MOST_ENTRIES = 4000, 10**8
# A column is dependent if its squared pivot is under this fraction of its squared norm.
_DEPENDENT = 1e-10
# A residual of this fraction of ‖b‖ is rounding error.
_ROUNDING = 16 * EPSILON
# If rows or columns differ in norm by over this factor, the large ones' rounding hides the others.
_UNEVEN = 1e6
# The first weight is at most this fraction of the one that gives x = 0, even where columns tie.
_FIRST = 0.9


class _Fit(NamedTuple):
    x: Array  # on the support
    y: Array  # the dual point: the residual over the weight
    weight: float
    is_feasible: bool


class _Support:
    """The active columns, with their signs and their Gram matrix."""

    def __init__(self, problem: BasisPursuit) -> None:
        entries, self._b, self._noise = problem.matrix.entries, problem.b, problem.noise
        self._entries = entries.tocsc() if scipy.sparse.issparse(entries) else entries
        self.indices: Indices = np.empty(0, int)
        self._signs: Array = np.empty(0)
        self._columns, self._gram = np.empty((0, len(self._b))), np.empty((0, 0))

    def add(self, indices: Indices, signs: Array) -> None:
        new, old = self._entries[:, indices].T, len(self.indices)
        new = new.toarray() if scipy.sparse.issparse(new) else new
        self._columns = np.vstack([self._columns, new])
        products = self._columns[old:] @ self._columns.T
        self._gram = np.block([[self._gram, products[:, :old].T], [products]])
        self.indices, self._signs = np.append(self.indices, indices), np.append(self._signs, signs)

    def forward(self, x: Array) -> Array:
        return np.asarray(x @ self._columns)

    def fit(self, weight: float) -> _Fit | None:
        """The lasso at about this weight, without the columns that would take the wrong sign.

        A weight of 0 leaves the choice to the fit.
        """
        kept = np.arange(len(self.indices))
        while len(kept):
            gram = self._gram.take(kept, 0).take(kept, 1)
            squares = gram.diagonal().copy()
            np.fill_diagonal(gram, squares * (1 + _DEPENDENT / 100))
            factor, failed = dpotrf(gram.T, lower=True, clean=False, overwrite_a=True)
            if failed:
                break
            dropped = factor.diagonal() ** 2 < _DEPENDENT * squares
            if not dropped.any():
                fit, dropped = self._fit_signs(kept, factor, np.sqrt(squares), weight)
                if not dropped.any():
                    self.indices, self._signs = self.indices[kept], self._signs[kept]
                    self._columns = self._columns[kept]
                    self._gram = self._gram.take(kept, 0).take(kept, 1)
                    return fit
            kept = kept[~dropped]
        return None

    def _fit_signs(
        self, kept: Indices, factor: Array, norms: Array, weight: float
    ) -> tuple[_Fit, Array]:
        """x is the least-squares fit less weight × shrinkage. Also says which signs are wrong."""
        signs, b, columns = self._signs[kept], self._b, self._columns

        def solve(target: Array) -> Array:
            return np.asarray(dpotrs(factor, target, lower=True)[0])

        def combine(x: Array) -> Array:
            return np.asarray(np.bincount(kept, x, len(columns)) @ columns)

        x, shrinkage = solve((columns @ b)[kept]), solve(signs)
        x += solve((columns @ (b - combine(x)))[kept])
        shrinkage += solve(signs - (columns @ combine(shrinkage))[kept])
        residual, y, rounding = b - combine(x), combine(shrinkage), _ROUNDING * norm(b)
        if max(norm(residual), self._noise) <= rounding:  # the limit as the weight goes to zero
            x[np.abs(x) * norms <= rounding] = 0
            return _Fit(x, y, weight, True), signs * np.where(x, x, -shrinkage) < 0
        least = math.sqrt(max(0.0, self._noise**2 - dot(residual, residual))) / norm(y)
        # At a larger weight, the shrinkage would hide the residual that the missing columns leave.
        balance = norm(residual) / norm(y)
        weight = max(least, min(weight, balance)) or balance
        x -= weight * shrinkage
        return _Fit(x, y + residual / weight, weight, weight == least), signs * x < 0


def search_support(problem: BasisPursuit, control: Control) -> Iterator[Step]:
    """An iteration reads A once. b need not be in the range of A."""
    matrix, (m, n) = problem.matrix, problem.matrix.shape
    if any(
        side.max() > _UNEVEN * side.min(where=side > 0, initial=np.inf)
        for side in matrix.row_and_column_norms
    ):
        return
    most = min(m if problem.noise else math.ceil(_SPARSE * m), _MOST_COLUMNS, _MOST_ENTRIES // m)
    support, fit = _first_fit(problem, most)
    least_objective, setbacks = math.inf, 0
    while fit is not None:
        if matrix.is_dense:
            correlations = transposed_product(matrix.entries, fit.y, control.threads)
        else:
            correlations = matrix.adjoint(fit.y)
        x = np.zeros(n)
        x[support.indices], abs_correlations = fit.x, np.abs(correlations)
        score = _score(problem, support, fit, float(abs_correlations.max()))
        yield Step(x, dual=fit.y, score=score)
        if fit.is_feasible and problem.noise:  # large batches can cycle
            setbacks += score.objective >= least_objective
            least_objective = min(least_objective, score.objective)
        abs_correlations[support.indices], used = 0, len(support.indices)
        batch = max(_FEW, int(min(_GROWTH * used, _ROOM * (m - used))))
        entering = np.argsort(-abs_correlations)[: min(most - used, max(1, batch >> setbacks))]
        entering = entering[
            abs_correlations[entering] > (1 + control.tol / 2 if fit.is_feasible else 0)
        ]
        if not len(entering):
            return
        support.add(entering, np.sign(correlations[entering]))
        most_ratio = 1.0 if used else _FIRST * abs_correlations[entering[0]]
        fit = support.fit(fit.weight * min(most_ratio, abs_correlations[entering[-1]]))


def _first_fit(problem: BasisPursuit, most: int) -> tuple[_Support, _Fit | None]:
    """On the start's support, if that is sparse and fits better than none."""
    support, start, b = _Support(problem), problem.start, problem.b
    if start is not None and 0 < np.count_nonzero(start) <= most:
        support.add(np.flatnonzero(start), np.sign(start[start != 0]))
        fit = support.fit(0.0)
        if fit and (fit.is_feasible or fit.weight * norm(fit.y) < _FIRST * norm(b)):
            return support, fit
    return _Support(problem), _Fit(np.empty(0), b, 1.0, False)


def _score(
    problem: BasisPursuit, support: _Support, fit: _Fit, largest_correlation: float
) -> Score:
    """A gap below 1 needs an x that meets the constraint, but for the rounding of b."""
    objective, b = float(np.abs(fit.x).sum()), problem.b
    if not fit.is_feasible:
        return Score(objective, 1.0)
    violation = max(0.0, norm(b - support.forward(fit.x)) - problem.noise)
    if violation > 4 * _ROUNDING * norm(b):
        return Score(objective, 1.0)
    y = fit.y / largest_correlation
    lower = dot(b, y) - problem.noise * norm(y)
    return Score(objective, relative_gap(objective + violation * norm(y), min(lower, objective)))
