"""A covariance matrix, checked once, and its sparse inverse at any weight in the user's units."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.arrays import Array, Indices
from workbench.checks.arrays import is_frame, name_some, real_array
from workbench.checks.frames import to_pandas
from workbench.checks.memory import require_memory
from workbench.core.driver import Result, Score, drive
from workbench.core.method import Request
from workbench.jit.threads import kernel_threads
from workbench.precision.kernels.bounds import find_asymmetry, place_block
from workbench.precision.problem import Precision, Screened
from workbench.precision.screening import block_of, component_groups

# How far a correlation matrix may be from symmetric and semidefinite: about float32's rounding.
_SLACK = 1e-5
# Dense matrices held at once: the input and the solution, and those of each block.
_COPIES, _BLOCK_COPIES = 2, 10
# A large matrix is read in bands of so many rows, so that it is not copied.
_BAND = 256
# Weights that have no optimum grow by this factor at a time.
GROWTH = 1.25


class NoOptimumError(ValueError):
    """No positive definite matrix lies within the weight of the covariance."""


class Covariance:
    """A validated covariance matrix. Its methods take one weight for all pairs, or a matrix of them."""

    def __init__(self, covariance: Any) -> None:
        covariance = to_pandas("covariance", covariance)
        self.matrix = real_array("covariance", covariance, [2])
        self.size = len(self.matrix)
        self._names = covariance.columns if is_frame(covariance) else None
        if self.matrix.shape != (self.size, self.size):
            raise ValueError(
                f"covariance must be square, but its shape is {self.matrix.shape}; "
                "for samples in rows, pass numpy.cov(samples, rowvar=False)"
            )
        require_memory(_COPIES * self.matrix.nbytes, f"a precision matrix of {self.size} variables")
        if self.matrix[(index := self.matrix.diagonal().argmin()), index] < 0:
            raise ValueError(f"covariance has a negative variance, at row {index}")
        _require_symmetry("covariance", self.matrix)

    def guess(self, x0: Any) -> Array:
        """A validated warm start. Only its diagonal is checked here; each block tests definiteness."""
        guess = real_array("x0", x0, [2])
        if guess.shape != self.matrix.shape:
            raise ValueError(f"x0 has shape {guess.shape}, but covariance has {self.matrix.shape}")
        if guess.diagonal().min() <= 0:
            raise ValueError("x0 must be positive definite")
        _require_symmetry("x0", guess)
        return guess

    def growth_to_optimum(self, weights: Any, on_diagonal: float) -> float:
        """The least power of `GROWTH`, from 1, by which positive weights must grow for an optimum."""
        stds, factor = self._stds(on_diagonal), 1.0
        with kernel_threads():
            while True:
                bounds = self._as_rows(factor * weights)
                groups = component_groups(self.matrix, bounds)
                if all(block_of(self.matrix, bounds, stds, group, None) for group in groups):
                    return factor
                factor *= GROWTH

    def solve(
        self, weights: Any, on_diagonal: float, request: Request, guess: Array | None = None
    ) -> Result[Array]:
        """Only the default method is screened: a published one solves the problem as stated."""
        bounds, stds = self._as_rows(weights), self._stds(on_diagonal)
        is_screened = request.method == "auto"
        groups: list[Indices] = (
            component_groups(self.matrix, bounds) if is_screened else [np.arange(self.size)]
        )
        require_memory(
            _COPIES * self.matrix.nbytes + 8 * _BLOCK_COPIES * sum(len(g) ** 2 for g in groups),
            f"a precision matrix of {self.size} variables, at this weight,",
        )
        # The default method makes its blocks as it starts, under the driver's limit on threads.
        blocks = (self._block(bounds, stds, group, guess) for group in groups)
        offset = self.size - sum(map(len, groups)) + 2 * float(np.log(stds).sum())
        problem: Any = (
            Screened(blocks, self.size, offset)
            if is_screened
            else replace(next(blocks), offset=offset)
        )
        steps, control = request.start("sparse_precision", problem, x0=guess is not None)
        return drive(
            steps,
            control,
            lambda step: Score(offset + problem.primal(step.x)),
            lambda x: _assembled(x if is_screened else [x], groups, stds),
        )

    def _as_rows(self, weights: Any) -> Array:
        weights = np.ascontiguousarray(weights, float)
        return weights if weights.ndim == 2 else weights.repeat(self.size)[None]

    def _stds(self, on_diagonal: float) -> Array:
        # The diagonal of X is positive, so a weight on it is the same as more variance.
        variances = self.matrix.diagonal() + on_diagonal
        if np.count_nonzero(variances) < self.size:
            constant = np.flatnonzero(variances == 0)
            names = constant if self._names is None else self._names[constant]
            raise ValueError(
                f"variable(s) {name_some(names)} have no variance, so their precision is "
                "unbounded; drop them or penalize the diagonal"
            )
        return np.sqrt(variances)

    def _block(self, bounds: Array, stds: Array, group: Indices, guess: Array | None) -> Precision:
        if block := block_of(self.matrix, bounds, stds, group, guess):
            return block
        correlation = self.matrix[np.ix_(group, group)] / np.outer(*[stds[group]] * 2)
        np.fill_diagonal(correlation, 1)
        least = np.linalg.eigvalsh(correlation)[0]
        if least > -_SLACK:
            raise NoOptimumError(
                "covariance is singular, so weight must be "
                + ("larger" if bounds.any() else "positive")
            )
        raise NoOptimumError(
            "covariance is not positive semidefinite: as a correlation matrix, it has an eigenvalue "
            f"of {least:.3g} or less, and at this `weight` the problem has no optimum; a larger one "
            "will give one"
        )


def largest_off_diagonal(matrix: Array) -> float:
    """The largest absolute value off the diagonal, which is the least weight that leaves no edge."""
    largest = 0.0
    for top in range(0, len(matrix), _BAND):
        band = np.abs(matrix[top : top + _BAND])
        np.fill_diagonal(band[:, top:], 0)
        largest = max(largest, float(band.max()))
    return largest


def _require_symmetry(name: str, matrix: Array) -> None:
    i, j = find_asymmetry(matrix, _SLACK)
    if i != j:
        raise ValueError(f"{name} is not symmetric: entries ({i}, {j}) and ({j}, {i}) differ")


def _assembled(blocks: list[Array], groups: list[Indices], stds: Array) -> Array:
    x = np.zeros((len(stds), len(stds)))
    x.flat[:: len(x) + 1] = 1 / (stds * stds)
    for block, group in zip(blocks, groups, strict=True):
        place_block(np.ascontiguousarray(block, float), stds, group, x)
    return x
