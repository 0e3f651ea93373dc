"""Blind estimation of an image's noise. An image here is (channels, height, width)."""

import numpy as np

from workbench.arrays import Array
from workbench.imaging.noise import spectrum, white
from workbench.imaging.noise.bands import band_levels
from workbench.imaging.noise.model import MOST_COLOURS, Noise, components
from workbench.imaging.noise.samples import Sampler

# Rounding to whole numbers is noise too, even where the patches miss it.
_ROUNDING_STD = 12**-0.5
# The least noise of other images, over their own standard deviation. It keeps weights positive.
_MIN_NOISE = 1e-3
# The statistics of the whole image are taken on about so many of its rows.
_SUMMARY_ROWS = 512
# A component clearly holds white noise if this fraction of its eigenvalues are on the noise floor.
_WHITE = 0.5
# The channels share their noise if that of the brightness is this multiple of the colours'.
_SHARED_NOISE = 1.5
# The side of the blocks whose spectrum is measured. It is not JPEG's, whose blocks it must straddle.
_SIDE = 12
# Noise is not white if its spectrum gives a component this multiple of the white level.
_CORRELATED = 1.35
# The colours have noise of their own beyond this multiple of the least level.
_COLOUR_NOISE = 2.0
# Grey grain that makes up this much of the standard deviation is the picture's subject.
_ALL_GRAIN = 0.75


def estimate_noise(channels: Array) -> Noise:
    """The noise's level and spectrum, from the regions that are neither flat nor clipped."""
    noise = _white_noise(sampler := Sampler.of(channels))
    if len(channels) > MOST_COLOURS or (powers := sampler.block_powers(_SIDE, noise.basis)) is None:
        return noise
    spectra = spectrum.noise_spectra(spectrum.flattest_spectra(powers))
    if spectra is None:
        return noise
    correlated = Noise(noise.basis, np.maximum(spectra, noise.spectra))
    is_correlated = correlated.stds > _CORRELATED * noise.stds
    # Where the colours have noise, they are the better judge, since they have less texture.
    if np.any(noise.stds[1:] > _COLOUR_NOISE * _least_level(channels)):
        is_correlated = is_correlated[1:]
    elif correlated.std > _ALL_GRAIN * _some_rows(channels).std(axis=(1, 2)).mean():
        return noise
    return correlated if is_correlated.any() else noise


def estimate_white_noise(channels: Array) -> Noise:
    """The white part of the noise alone, which is its floor at the highest frequencies."""
    return _white_noise(Sampler.of(channels))


def _some_rows(channels: Array) -> Array:
    return channels[:, :: max(1, channels.shape[1] // _SUMMARY_ROWS)]


def _least_level(channels: Array) -> float:
    rows = _some_rows(channels)
    # A mask, or a drawing in floats from 0 to 1, has whole numbers that were never rounded.
    is_rounded = np.ptp(rows) > 1 and np.array_equal(rows, rows.round())
    return _ROUNDING_STD if is_rounded else _MIN_NOISE * float(rows.std())


def _white_noise(sampler: Sampler) -> Noise:
    least, count = _least_level(sampler.channels), len(sampler.channels)
    levels = band_levels(sampler) if count > MOST_COLOURS else _opponent_levels(sampler, least)
    if levels is None:
        levels = np.full(count, white.from_finest_details(sampler.channels))
    return Noise.white(levels.clip(least), count)


def _opponent_levels(sampler: Sampler, least: float) -> Array | None:
    """The white noise of each opponent colour, or None if the image is too small.

    Channels share their texture, so their differences show the noise best. That fails if they share
    the noise too, as in a grey image stored in colour, or a JPEG. Each component then has its own.
    """
    basis = components(len(sampler.channels))
    if (patches := white.usable_patches(sampler, basis)) is None:
        return None
    levels, white_fractions = np.transpose([white.weak_texture_noise(p) for p in patches])
    if len(basis) == 1:
        return levels
    brightness, colour = levels[0], float(np.median(levels[1:]))
    is_grey = np.ptp(patches[1:]) <= least
    if is_grey or (white_fractions[0] >= _WHITE and brightness > _SHARED_NOISE * colour):
        return levels
    return np.full(len(basis), min(brightness, colour))
