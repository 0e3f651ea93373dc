"""Stationary Gaussian noise, which may be correlated between pixels and between channels."""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from workbench.arrays import Array
from workbench.core.driver import warn
from workbench.operators.colour import OpponentColours

# An image with more channels is a cube of bands, each of which has a noise level of its own.
MOST_COLOURS = 8
# A result is all but the input if it moved by under this fraction of the input's standard deviation.
_UNCHANGED = 0.01
_COMPARED_ROWS = 256


def components(channels: int) -> Array:
    """An orthonormal basis of the channels, as rows: opponent colours, or the bands themselves."""
    identity = np.eye(channels)
    return identity if channels > MOST_COLOURS else OpponentColours((channels,)).forward(identity)


@dataclass(frozen=True)
class Noise:
    """Noise that is independent between the components of an orthonormal basis of the channels.

    Attributes:
        basis: (channels, channels), with a component in each row.
        spectra: (channels, n + 1, n + 1), each component's power at the frequencies πk/n, on the
            scale of a variance. White noise has n = 0.
    """

    basis: Array
    spectra: Array

    @classmethod
    def white(cls, std: float | Array, channels: int) -> "Noise":
        """White noise of one level, or with a level for each component."""
        variances = np.broadcast_to(np.square(std, dtype=float), channels)
        return cls(components(channels), variances.reshape(-1, 1, 1).copy())

    @property
    def is_white(self) -> bool:
        """Whether the noise of different pixels is uncorrelated."""
        return self.spectra.shape[1] == 1

    @property
    def stds(self) -> Array:
        """Each component's standard deviation."""
        return np.sqrt(self.autocovariance(1)[:, 0, 0])

    @property
    def std(self) -> float:
        """The root mean square of the channels' standard deviations."""
        return float(np.sqrt(np.mean(self.stds**2)))

    def autocovariance(self, lags: int) -> Array:
        """(channels, lags, lags), from a lag of zero. It is even in each of the two lags."""
        known = self.spectra if self.is_white else scipy.fft.idctn(self.spectra, 1, axes=(1, 2))
        beyond = (0, max(0, lags - known.shape[1]))
        return np.pad(known, [(0, 0), beyond, beyond])[:, :lags, :lags]

    def filter(self, white: Array) -> Array:
        """Independent components of variance 1 as this noise, in the image's own channels."""
        gains = np.sqrt(self.spectra)
        if self.is_white:
            return np.tensordot(self.basis.T, gains * white, 1)
        # The cosine transform has the same frequencies, on a finer grid.
        for axis in (1, 2):
            known = np.linspace(0, 1, gains.shape[axis])
            wanted = np.arange(white.shape[axis]) / white.shape[axis]
            weights = np.array([np.interp(wanted, known, row) for row in np.eye(len(known))])
            gains = np.moveaxis(np.tensordot(gains, weights, (axis, 0)), 2, axis)
        spectrum = gains * scipy.fft.dctn(white, axes=(1, 2), norm="ortho")
        return np.tensordot(self.basis.T, scipy.fft.idctn(spectrum, axes=(1, 2), norm="ortho"), 1)


def warn_if_unchanged(noisy: Array, denoised: Array, advice: str) -> None:
    """Say so if denoising did next to nothing. The two arrays have the same layout."""
    longest = int(np.argmax(noisy.shape))
    rows = np.s_[:: max(1, noisy.shape[longest] // _COMPARED_ROWS)]
    before, after = (np.moveaxis(x, longest, 0)[rows].astype(float) for x in (noisy, denoised))
    change = float(np.sqrt(np.mean((after - before) ** 2)))
    if change <= _UNCHANGED * before.std():
        warn(
            "the result is all but the input, since hardly any noise was found: a typical value "
            f"moved by {change:.2g}. {advice}"
        )
