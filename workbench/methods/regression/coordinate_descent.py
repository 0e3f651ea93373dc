"""The default method for the lasso: coordinate descent on a growing set of columns."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse

from workbench.kernels.arrays import Array
from workbench.kernels.coordinates import solve_on_gram
from workbench.kernels.dense import multiply
from workbench.kernels.descent import transposed_product
from workbench.kernels.gemm import PLAIN
from workbench.linalg.matrices import Matrix
from workbench.methods.driver import Control, Step
from workbench.methods.method import method
from workbench.methods.regression.active_set import active_set
from workbench.methods.regression.problem import Lasso
from workbench.methods.splitting.ista import fista

# The fewest columns that may come in at once. After that, their number may double.
_FIRST_COLUMNS = 128
# A small weight is reached by way of larger ones, this far apart, whose solutions are sparser.
_LEVEL_RATIO = 5
# An idle column stays while its slope is this near the level, since it may well come back.
_NEAR = 0.9
# Dropping columns copies the Gram matrix, so it waits until under this share of them would stay.
_WORTH_DROPPING = 0.6
# While columns still come in, a solution to this share of their violation will do.
_ROUGH = 1e-2
# The set is solved this much more accurately than the gap, which adds up its coordinates' errors.
_MARGIN = 20
_MOST_SWEEPS = 1000
# The Gram matrix of more columns than this is too dear, and FISTA takes over.
_MOST_COLUMNS = 4000
# At the final weight, descent has stalled after so many rounds with no new column, or so many in all.
_IDLE_ROUNDS, _MOST_ROUNDS = 4, 40
# The active-set method then takes over, if its dense columns have no more entries than this.
_MOST_EXACT_ENTRIES = 5 * 10**7


@method(tol=1e-8, max_iter=100_000, stops_on_gap=True)
def lasso(problem: Lasso, control: Control) -> Iterator[Step]:
    """An iteration adds the columns that most violate optimality, and solves on the set."""
    operator, x = problem.operator, problem.start
    assert isinstance(operator, Matrix)
    if operator.is_dense or scipy.sparse.issparse(operator.entries):
        for step in _working_sets(problem, operator, control):
            yield step
            x = step.x
    yield from fista.algorithm(replace(problem, start=x), control, restart=True)


def _working_sets(problem: Lasso, matrix: Matrix, control: Control) -> Iterator[Step]:
    entries = matrix.entries if matrix.is_dense else matrix.entries.tocsc()
    threads = control.threads

    def correlate(y: Array) -> Array:
        return transposed_product(entries, y, threads) if matrix.is_dense else matrix.adjoint(y)

    x, misfit, chosen, level = problem.start, problem.b, np.empty(0, np.intp), np.inf
    products, columns = np.empty((0, 0)), entries[:, :0].T.astype(float)  # the columns, as rows
    rounds = idle = 0
    last_x, last_objective = x, np.inf
    while True:
        slopes = correlate(misfit)
        sizes = np.abs(slopes)
        score = problem.certify(x, misfit, float(sizes.max()))
        if (
            not score.objective <= 2 * last_objective
        ):  # rounding has made the Gram matrix indefinite
            yield from active_set(problem, matrix, last_x)
        last_x, last_objective = x, score.objective
        yield Step(x, score=problem.guarded(score, x, slopes))
        level = max(problem.weight, min(level, sizes.max()) / _LEVEL_RATIO)
        kept = np.flatnonzero((x[chosen] != 0) | (sizes[chosen] > _NEAR * level))
        if len(kept) < _WORTH_DROPPING * len(chosen):
            chosen, columns, products = chosen[kept], columns[kept], products[np.ix_(kept, kept)]
        sizes[chosen] = 0
        new = np.flatnonzero(sizes > level)
        new = np.sort(new[np.argsort(-sizes[new])[: max(_FIRST_COLUMNS, np.count_nonzero(x))]])
        if len(chosen) + len(new) > _MOST_COLUMNS:
            return
        if level == problem.weight:
            rounds, idle = rounds + 1, idle + (len(new) == 0)
        stalled = idle > _IDLE_ROUNDS or rounds > _MOST_ROUNDS
        if stalled and control.tol and len(misfit) * len(chosen) <= _MOST_EXACT_ENTRIES:
            yield from active_set(problem, matrix, x)
        if len(new):
            chosen = np.append(chosen, new)
            columns, products = _extend(columns, products, entries, new, threads)

        violation = sizes.max() / level - 1 if level == problem.weight else 1.0
        accuracy = max(control.tol / _MARGIN, _ROUGH * violation)
        part, x = x[chosen], np.zeros(len(x))
        weights = np.full(len(chosen), level)
        solve_on_gram(products, weights, part, slopes[chosen], accuracy, _MOST_SWEEPS)
        x[chosen], misfit = part, problem.b - columns.T @ part


def _extend(
    columns: Any, products: Array, entries: Any, new: Array, threads: int
) -> tuple[Any, Array]:
    """The chosen columns and their Gram matrix, with the new ones added."""
    if scipy.sparse.issparse(entries):
        columns = scipy.sparse.vstack([columns, entries[:, new].T], "csr")
        border = (columns @ entries[:, new]).toarray()
    else:
        added = entries.take(new, axis=1).astype(float, copy=False)
        columns = np.concatenate(
            [columns, added.T], out=np.empty((len(columns) + len(new), len(added)))
        )
        border = multiply(columns, added, PLAIN, threads)
    old, extended = len(products), np.empty((len(border), len(border)))
    extended[:old, :old], extended[:, old:], extended[old:, :old] = products, border, border[:old].T
    return columns, extended
