"""Applying a fitted low-rank model to rows that it has not seen."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse

from workbench.kernels.arrays import Array
from workbench.kernels.ridge import solve_rows
from workbench.linalg.lowrank import pad
from workbench.models.factors import LowRankResult

_ROBUST_ITERATIONS, _ROBUST_DECAY = 500, 0.98


@dataclass(frozen=True)
class RowModel:
    """Rows as mean + loadings z + noise, where z is standard normal. NaN marks an unknown column."""

    mean: Array
    loadings: Array
    noise: float

    @classmethod
    def of(cls, result: LowRankResult, data: Array) -> "RowModel":
        x, seen = result.x, ~np.isnan(result.x.left[:, 0])
        scores = np.column_stack([x.left * x.singular_values, x.row_offsets])[seen]
        basis = np.column_stack([x.right, np.ones(len(x.right))])
        # Second moments about zero, so that the rows' span is kept even when they are few.
        _, values, vt = np.linalg.svd(scores, full_matrices=False)
        loadings = basis @ (vt.T * values) / np.sqrt(len(scores))
        misfit = float(np.sqrt(np.nanmean((result.to_array() - data) ** 2)))
        # The noise lies between the error on the entries seen and on those held out.
        noise = np.sqrt(misfit * (result.held_out_error or misfit))
        floor = max(1e-7 * values[0] / np.sqrt(data.size), 1e-100)
        return cls(x.column_offsets, loadings, float(max(noise, floor)))

    def fill(self, data: Array, threads: int) -> Array:
        """Each gap's expected value, given its row's other entries."""
        known = ~np.isnan(self.loadings[:, 0])
        seen = ~np.isnan(data) & known
        entries = scipy.sparse.csr_array((data[seen], np.nonzero(seen)), data.shape)
        design = pad(np.nan_to_num(self.loadings))
        stored = entries.indptr.astype(np.int32), entries.indices.astype(np.int32), entries.data
        ridge = np.full(self.loadings.shape[1], self.noise**2)
        scores = solve_rows(stored, (design, 0 * design, self.mean.copy()), ridge, threads)[0]
        expected = scores[:, : len(ridge)] @ self.loadings.T + self.mean
        expected[~seen.any(axis=1)] = np.nan
        return np.where(np.isnan(data), expected, data)


def robust_projection(
    data: Array, basis: Array, values: Array, weight: float, slack: float
) -> Array:
    """Each row's low-rank part, with robust PCA's right vectors V and singular values σ held fixed.

    The row's scores c minimise ½Σc²/σ + weight ‖row − Vc‖₁, which the fitted rows' own scores do.
    A misfit under `slack` counts as noise. It is ADMM for a fixed count, so rows do not interact.
    """
    seen, filled = ~np.isnan(data), np.nan_to_num(data)
    counts = np.maximum(1, seen.sum(axis=1, keepdims=True))
    step = np.abs(filled).sum(axis=1, keepdims=True) / counts / weight
    step[step == 0] = 1
    z = filled
    for _ in range(_ROBUST_ITERATIONS):
        low = (z @ basis * (values / (values + step))) @ basis.T
        step = step * _ROBUST_DECAY
        level = slack + weight * step
        target = np.where(seen, filled - low + _ROBUST_DECAY * (z - low), 0)
        z = low + weight * step / level * np.clip(target, -level, level)
    return np.where(seen.any(axis=1, keepdims=True), low, np.nan)
