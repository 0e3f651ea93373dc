"""The default method for deblurring with total variation and wavelets."""

import math
from collections.abc import Iterator

import numpy as np

from workbench.kernels.arrays import Array
from workbench.linalg.differences import laplacian_spectrum, project
from workbench.linalg.imaging import HaarBasis
from workbench.linalg.vectors import norm, ratio
from workbench.methods.driver import Control, Step
from workbench.methods.imaging.problem import Deblurring
from workbench.methods.method import method

_RELAXATION = 1.7  # the usual choice for ADMM
# The first penalty takes a typical difference or coefficient to be a tenth of the contrast.
_FIRST_PENALTY = 10
# Later ones aim at this share of the ratio of the two sides' sizes, and grow by a bounded factor.
_BALANCE, _MOST_GROWTH = 0.3, 100


def wrapped_differences(x: Array) -> Array:
    return np.stack([np.roll(x, -1, 1) - x, np.roll(x, -1, 2) - x], axis=1)


def wrapped_adjoint(p: Array) -> Array:
    return np.asarray(np.roll(p[:, 0], 1, 1) - p[:, 0] + np.roll(p[:, 1], 1, 2) - p[:, 1])


class _Constraint:
    """One split of ADMM: its variable z, its multiplier and its penalty."""

    def __init__(self, z: Array, penalty: float) -> None:
        self.z, self.multiplier, self.penalty = z, np.zeros(z.shape), penalty

    def target(self) -> Array:
        return self.penalty * self.z - self.multiplier

    def unprojected(self, image: Array) -> Array:
        """The multiplier's step from the over-relaxed image of x, before its projection."""
        self._point = self.multiplier + self.penalty * (self.z + _RELAXATION * (image - self.z))
        return self._point

    def accept(self, multiplier: Array) -> None:
        self.multiplier, self.z = multiplier, (self._point - multiplier) / self.penalty

    def rebalance(self) -> None:
        """Move the penalty halfway, on a log scale, to the one that balances the two sides."""
        wanted = _BALANCE * ratio(
            norm(self.multiplier) * math.sqrt(self.z.size), np.abs(self.z).sum()
        )
        if wanted > 0:
            self.penalty = math.sqrt(self.penalty * min(wanted, _MOST_GROWTH * self.penalty))


@method(tol=1e-3, max_iter=20_000, stops_on_gap=True)
def admm(problem: Deblurring, control: Control) -> Iterator[Step]:
    """Split off the differences and the coefficients; the step in x is then two FFTs.

    The differences wrap around, to share the blur's eigenvectors, but those that do cost nothing.
    """
    blur, basis, x = problem.blur, HaarBasis(), problem.start
    contrast = float(problem.observed.std() or abs(problem.observed).max() or 1) / blur.norm
    edges = _Constraint(wrapped_differences(x), _FIRST_PENALTY * problem.tv / contrast)
    coefficients = _Constraint(x, _FIRST_PENALTY * problem.wavelet / contrast)
    laplacian = laplacian_spectrum(x.shape[1], x.shape[2], 2 * np.pi)[:, : blur.power.shape[1]]
    pull, done, due = blur.adjoint(problem.observed), 0, 0
    while True:
        if done >= due:
            edges.rebalance()
            coefficients.rebalance()
            diagonal = blur.power + edges.penalty * laplacian + coefficients.penalty
            gains = 1 / np.where(diagonal > 1e-24 * blur.norm**2, diagonal, np.inf)
            due = done + 5 + done // 2  # ever more rarely: ADMM needs the penalty to settle
        right_side = pull
        if problem.tv:
            right_side = right_side + wrapped_adjoint(edges.target())
        if problem.wavelet:
            right_side = right_side + basis.synthesise(coefficients.target())
        x = blur.filter(right_side, gains)
        if problem.tv:
            field = edges.unprojected(wrapped_differences(x)).copy()
            field[:, 0, -1], field[:, 1, :, -1] = 0, 0
            edges.accept(project(field, problem.tv, True))
        if problem.wavelet:
            point = coefficients.unprojected(basis.analyse(x))
            coefficients.accept(np.clip(point, -problem.wavelet, problem.wavelet))
        done += 1
        yield Step(x, dual=(edges.multiplier, coefficients.multiplier))
