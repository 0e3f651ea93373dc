"""Robust principal component analysis."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.checks.arrays import real_array
from workbench.checks.memory import require_memory
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.linalg.lowrank import LowRank
from workbench.methods.driver import Callback, Result, drive, solved
from workbench.methods.method import Request
from workbench.methods.rpca.problem import Parts, Rpca
from workbench.models.observed import warn_of_lines

_COPIES = 7


@dataclass(frozen=True)
class Split:
    """A low-rank part with its singular values, and a sparse part that is zero in the gaps."""

    low_rank: Array
    sparse: Array
    singular_values: Array


@dataclass(frozen=True, repr=False)
class RpcaResult(Result[Split]):
    """A `Result` whose solution is a low-rank part and a sparse part."""

    @property
    def low_rank(self) -> Array:
        return self.x.low_rank

    @property
    def sparse(self) -> Array:
        return self.x.sparse

    @property
    def rank(self) -> int:
        return len(self.x.singular_values)


def rpca(
    data: Any,
    *,
    weight: float | None = None,
    noise: float = 0.0,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> RpcaResult:
    """Minimise ``‖L‖_* + weight * ‖S‖₁`` subject to ``‖L + S − data‖_F ≤ noise``.

    Args:
        data: An array, a masked array or a DataFrame. NaN is missing.
        weight: More makes S sparser. The default is 1/√max(m, n), for m rows and n columns.
        noise: A bound on the Frobenius norm of the noise: about σ√(mn) for a deviation of σ.
        method, tol, max_iter, callback, **options: As in `complete`.

    Returns:
        A `Result` with L as `low_rank`, its `rank`, and S as `sparse`. L fills the gaps, where
        S is zero.

    Example:
        >>> table = np.ones((20, 20))
        >>> table[3, 5] += 9
        >>> result = wb.rpca(table)
        >>> print(result.rank, result.low_rank[3, 5].round(2), result.sparse[3, 5].round(2))
        1 1.0 9.0
    """
    if len(shape := getattr(data, "shape", ())) == 2:
        require_memory(8 * _COPIES * math.prod(shape), f"robust PCA of a {shape} matrix")
    matrix = real_array("data", data, [2], gaps=True)
    wide = matrix.shape[0] < matrix.shape[1]
    problem = Rpca(
        np.ascontiguousarray(matrix.T) if wide else matrix,
        1 / math.sqrt(max(matrix.shape)) if weight is None else number("weight", weight),
        number("noise", noise, zero_allowed=True),
    )
    del matrix
    missing = problem.missing.T if wide else problem.missing
    if missing.all():
        raise ValueError("data has no observed entry")
    empty_rows, empty_columns = missing.all(axis=1), missing.all(axis=0)
    warn_of_lines(data, empty_rows, empty_columns, "no observed entry, so left missing")

    def present(parts: Parts) -> Split:
        low_rank, sparse = parts.low_rank.to_array(), parts.sparse
        if problem.missing.any():
            sparse = np.where(problem.missing, 0.0, sparse)
        if wide:
            low_rank, sparse = low_rank.T, sparse.T
        low_rank[empty_rows], low_rank[:, empty_columns] = np.nan, np.nan
        return Split(low_rank, sparse, parts.singular_values)

    request = Request(method, tol, max_iter, callback, options)
    steps, control = request.start("rpca", problem, noise=problem.noise)
    if problem.size <= problem.noise:
        nothing = Parts(
            LowRank.zeros(problem.data.shape), np.empty(0), np.zeros(problem.data.shape)
        )
        steps = solved(nothing)
    return RpcaResult(**vars(drive(steps, control, problem.score, present)))
