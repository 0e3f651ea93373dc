"""Alternating least squares (ALS) with a log-determinant penalty, for the default completion.

The model is X = UVᵀ. A sweep solves a ridge regression for each row of U, and then for each row of
V. The number of columns of U and V is the working rank.

After each sweep the factors are balanced, UᵀU = VᵀV = diag(s), so that s holds the singular values
of X. In a factor of m rows, component k then gets the ridge σ²m/(sₖ + ε). This is iterative
reweighting for the penalty Σ log(sₖ + ε). Here σ is the assumed standard deviation of the noise,
and ε is a multiple of the largest singular value that such noise would produce.

Strong components are barely shrunk, and weak ones are held near zero. Lowering σ activates them one
by one.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from workbench.arrays import Array
from workbench.completion.factorization import Fit, balancing
from workbench.completion.kernels.als_cg import refine_rows
from workbench.kernels.ridge import solve_rows
from workbench.linalg.lowrank import LowRank, pad
from workbench.operators.sampling import Sampling
from workbench.preprocessing._sparse_stats import sums_of_squares

# ε, as a multiple of the noise bulk edge, which is the largest singular value of the noise.
_SMOOTHING = 1.5
# An inactive component is held at this share of ε, and not at zero. It then follows the residual's
# leading singular vectors, as a power iteration would, and becomes active when they grow.
_INACTIVE = 1e-2
# Conjugate gradient steps in an inexact sweep. The other factor moves too much for more to pay.
_CG_STEPS = 2
# A row is relaxed locally if its squared residual or norm is this many times the mean.
_STANDS_OUT = 10
# The most local sweeps at a time, and how many of them ignore the loose rows.
_LOCAL_SWEEPS, _WITHOUT_LOOSE = 100, 5
# A stall is local if so few entries hold half of the squared residual. It gets so many random starts.
_HANDFUL, _RANDOM_STARTS = 20, 10


@dataclass
class Side:
    """One side of the factorisation, the rows or the columns: its entries and its parameters."""

    entries: tuple[Array, Array, Array]  # as in CSR: (starts, indices, values)
    factor: Array
    variances: Array  # of the factor's entries and, in one more column, of the offsets
    offsets: Array
    offset_loadings: Array  # the coefficients of the other side's offsets
    noise_ratios: Array  # each row's or column's noise variance, over σ²
    has_offsets: bool = True

    @classmethod
    def of(cls, sampling: Sampling, values: Array) -> "Side":
        count = sampling.input_shape[0]
        entries = sampling.starts, sampling.columns, values
        empty, ones = np.zeros((count, 0)), np.ones(count)
        return cls(entries, empty, empty, np.zeros(count), ones, ones)


def both_sides(sampling: Sampling, b: Array) -> tuple[Side, Side]:
    """The rows and the columns, with nothing fitted yet."""
    transposed = sampling.sparse_adjoint(b).T.tocsr()
    by_columns = Sampling(transposed.indptr, transposed.indices, transposed.shape)
    return Side.of(sampling, b), Side.of(by_columns, transposed.data)


def _solve(entries: tuple[Array, ...], design: Array, ridges: Array, threads: int) -> Array:
    return solve_rows(entries, (design, design[:0], np.zeros(len(design))), ridges, threads)[0]


def _stands_out(squares: Array) -> Array:
    return squares > _STANDS_OUT * squares.mean()


class Als:
    """The state of ALS on entries whose root mean square is about 1. `noise` is σ."""

    def __init__(
        self, sampling: Sampling, b: Array, rng: np.random.Generator, threads: int
    ) -> None:
        self._sampling, self._b, self._rng, self._threads = sampling, b, rng, threads
        self.rows, self.columns = both_sides(sampling, b)
        self._values = {np.dtype(float): [b, self.columns.entries[2]]}
        self.singular_values, self._last_right = np.empty(0), self.columns.factor
        self.noise, self.count = 1.0, len(b)

    @property
    def working_rank(self) -> int:
        return len(self.singular_values)

    @property
    def active_rank(self) -> int:
        """How many components are active."""
        return int(np.sum(self.singular_values > self._inactive_level))

    @property
    def _inactive_level(self) -> float:
        return _INACTIVE * _SMOOTHING * self.bulk_edge(self.noise)

    def bulk_edge(self, noise: float) -> float:
        """The largest singular value that noise of this standard deviation adds to the estimate."""
        m, n = self._sampling.input_shape
        return noise * (math.sqrt(m) + math.sqrt(n)) * math.sqrt(m * n / self.count)

    def freedom_ratio(self, rank: int) -> float:
        """The degrees of freedom of a matrix of this rank, over the number of entries."""
        return rank * (sum(self._sampling.input_shape) - rank) / self.count

    def resize(self, working_rank: int) -> None:
        """Drop the weakest components, or add random ones whose singular values are zero."""
        extra = max(0, working_rank - self.working_rank)
        for side in (self.rows, self.columns):
            count, dtype = len(side.factor), side.factor.dtype
            added = np.zeros((count, extra), dtype)
            if side is self.columns:
                std = math.sqrt(self.bulk_edge(self.noise) / count)
                added += std * self._rng.standard_normal(added.shape)
            side.factor = np.hstack([side.factor[:, :working_rank], added])
            if side.variances.size:
                kept = side.variances[:, : min(working_rank, self.working_rank)]
                side.variances = np.hstack([kept, np.zeros((count, extra)), side.variances[:, -1:]])
        self.singular_values = np.append(self.singular_values[:working_rank], np.zeros(extra))
        self._last_right = self.columns.factor

    def start_from(self, right: Array, ridge: float | None = None) -> None:
        """Take this right factor, and the left one that fits it."""
        self.resize(right.shape[1])
        self.columns.factor, self.singular_values = right, np.sum(right**2, axis=0)
        self.exact_sweep(0.0, ridge)

    def use_precision(self, dtype: type) -> None:
        if self.rows.factor.dtype == dtype:
            return
        if np.dtype(dtype) not in self._values:
            self._values[np.dtype(dtype)] = [v.astype(dtype) for v in self._values[np.dtype(float)]]
        sides = self.rows, self.columns
        for side, values in zip(sides, self._values[np.dtype(dtype)], strict=True):
            side.entries, side.factor = (*side.entries[:2], values), side.factor.astype(dtype)
        self._last_right = self._last_right.astype(dtype)

    def fit(self, rank: int | None = None) -> Fit:
        return Fit(self.rows.factor[:, :rank], self.columns.factor[:, :rank])

    def residual(self) -> Array:
        product = LowRank(pad(self.rows.factor), pad(self.columns.factor))
        return self._b - self._sampling.forward(product, self._threads)

    def inexact_sweep(self, momentum: float) -> float:
        """A sweep by conjugate gradients. Returns the root mean square residual halfway through."""
        rows, columns, before = self.rows, self.columns, self._extrapolate(momentum)
        left, right = (pad(side.factor, keep_precision=True) for side in (rows, columns))
        for side, factor, design in ((rows, left, right), (columns, right, left)):
            ridge = np.ones(design.shape[1], design.dtype)
            ridge[: self.working_rank] = self._ridge(side) + 1e-20
            other = design, np.einsum("ij,ij->j", design, design) / len(design), ridge
            squares = refine_rows(factor, side.entries, other, _CG_STEPS, self._threads)
        rows.factor, columns.factor = left[:, : self.working_rank], right[:, : self.working_rank]
        self._balance(before)
        return math.sqrt(squares / self.count)

    def exact_sweep(self, momentum: float, ridge: float | None = None) -> None:
        """A sweep of exact solves. With a `ridge`, the penalty is that times the nuclear norm."""
        before = self._extrapolate(momentum)
        for side, other in ((self.rows, self.columns), (self.columns, self.rows)):
            ridges = self._ridge(side) if ridge is None else np.full(self.working_rank, ridge)
            solved = _solve(side.entries, pad(other.factor), ridges, self._threads)
            side.factor = solved[:, : self.working_rank]
        self._balance(before)

    def relax_locally(self) -> None:
        """Many exact sweeps over the few rows and columns that are short, poorly fitted or large.

        Two neighbours with few entries can each hold the other nearly still. In a large matrix some
        always do, long after the rest has converged. A loose row, which is very large or has no more
        entries than the rank, fits even wrong neighbours. So the first sweeps ignore such rows.
        """
        sides = self.rows, self.columns
        errors = sums_of_squares(*self.rows.entries[:2], self.residual(), len(self.columns.factor))
        factors, parts = [pad(side.factor) for side in sides], []
        for own, side in enumerate(sides):
            spare = np.diff(side.entries[0]) - self.working_rank
            is_loose = _stands_out(np.einsum("ij,ij->i", side.factor, side.factor)) | (spare <= 0)
            is_poor = _stands_out(errors[own])
            lines = np.flatnonzero(is_poor | is_loose | (spare == 1))
            part = self._matrix(own)[lines]
            parts.append((lines, (part.indptr, part.indices, part.data), is_loose[lines]))
        count = max(len(entries[1]) for _, entries, _ in parts)
        for sweep in range(2 * _WITHOUT_LOOSE + min(_LOCAL_SWEEPS, self.count // (1 + count))):
            for own, (lines, entries, is_loose) in enumerate(parts):
                solved = _solve(entries, factors[1 - own], self._ridge(sides[own]), 1)
                if sweep == _WITHOUT_LOOSE:  # a row and a column that are both zero would stay so
                    solved[~solved.any(axis=1)] = self.noise
                if sweep < _WITHOUT_LOOSE:
                    solved[is_loose] = 0
                factors[own][lines] = solved
        for side, factor, (lines, _, _) in zip(sides, factors, parts, strict=True):
            side.factor[lines] = factor[lines, : self.working_rank]
        self._last_right[lines] = self.columns.factor[lines]

    def restart_locally(self) -> bool:
        """Leave a local minimum that a handful of rows and columns are in. Returns whether it did.

        They and their short neighbours start afresh at random. A start is kept if it fits better.
        """
        sides, matrices = (self.rows, self.columns), (self._matrix(0), self._matrix(1))
        is_short = [np.diff(each.indptr) <= self.working_rank + 1 for each in matrices]
        squares = self.residual() ** 2
        stalled = squares.sum()
        for _ in range(_RANDOM_STARTS):
            worst = np.argpartition(squares, -_HANDFUL)[-_HANDFUL:]
            if 2 * squares[worst].sum() <= squares.sum():
                break
            poor = [at[worst] for at in matrices[0].tocoo().coords]
            factors, parts = [pad(side.factor).copy() for side in sides], []
            for own, factor in enumerate(factors):
                neighbours = matrices[1 - own][poor[1 - own]].indices
                lines = np.union1d(poor[own], neighbours[is_short[own][neighbours]])
                factor[lines] = self._rng.normal(0, factor.std(axis=0), factor[lines].shape)
                part = matrices[own][lines]
                parts.append((own, lines, (part.indptr, part.indices, part.data)))
            for own, lines, entries in _LOCAL_SWEEPS * parts:
                factors[own][lines] = _solve(entries, factors[1 - own], self._ridge(sides[own]), 1)
            tried = (self._b - self._sampling.forward(LowRank(*factors), self._threads)) ** 2
            if tried.sum() < squares.sum():
                squares = tried
                for own, lines, _ in parts:
                    sides[own].factor[lines] = factors[own][lines, : self.working_rank]
                self._last_right = self.columns.factor
        return bool(2 * squares.sum() < stalled)

    def _matrix(self, own: int) -> csr_array:
        """The entries in float64, by rows (0) or by columns (1)."""
        starts, indices, _ = (self.rows, self.columns)[own].entries
        return csr_array((self._values[np.dtype(float)][own], indices, starts))

    def _ridge(self, side: Side) -> Array:
        smoothed = self.singular_values + _SMOOTHING * self.bulk_edge(self.noise)
        return self.noise**2 * len(side.factor) / smoothed

    def _extrapolate(self, momentum: float) -> Array:
        """Apply momentum to the right factor. Returns that factor as it was."""
        right = self.columns.factor
        if momentum:
            self.columns.factor = right + momentum * (right - self._last_right)
        return right

    def _balance(self, before: Array) -> None:
        """Balance the factors, and revive vanishing components."""
        rows, columns = self.rows, self.columns
        self.singular_values, to_left, to_right = balancing(rows.factor, columns.factor)
        lift = np.sqrt(np.maximum(1, self._inactive_level / self.singular_values))
        dtype = rows.factor.dtype
        rows.factor = rows.factor @ (to_left / lift).astype(dtype)
        columns.factor = columns.factor @ (to_right * lift).astype(dtype)
        self._last_right = np.where(lift > 1, columns.factor, before @ to_right.astype(dtype))
