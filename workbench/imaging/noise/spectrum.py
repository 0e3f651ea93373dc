"""The spectrum of noise that is correlated between pixels, as after JPEG or demosaicking.

It is measured in the cosine coefficients of the flattest blocks (Ponomarenko, Lukin, Egiazarian and
Astola, 2010). What texture those still hold is told from noise by its shape. Texture falls as a
power of the frequency, while filtered noise has a plateau before it falls.
"""

import numpy as np

from workbench.arrays import Array
from workbench.imaging.noise.samples import frequencies

# The share of the blocks that is measured.
_FLATTEST = 0.12
# Rings of coefficients, by their distance from the constant one. Shading fills those inside them.
_RINGS = ((1.9, 2.9), (2.9, 4.2), (4.2, 6.0), (6.0, 9.0))
# The power of texture falls with this exponent, or faster. So it keeps 0.14 over two rings.
_TEXTURE_EXPONENT = 2.5
# From the first ring and from the second, noise is taken to keep this much over two rings.
_NOISE_KEEPS = (0.55, 0.8)
# A spectrum that keeps more than this has a plateau.
_PLATEAU = (0.25, 0.22)
# A ring with this multiple of the power of the one inside it holds a pattern, such as a weave.
_PEAK = 1.6
# A colour speaks for the brightness if it has this fraction of its power, as after demosaicking.
_STRONG_COLOUR = 0.25
# The noise's power is nowhere over this multiple of its power in the middle rings.
_MAX_RISE = 1.5


def flattest_spectra(powers: Array) -> Array:
    """(components, side, side): the mean of `Sampler.block_powers` over the flattest blocks.

    Blocks that are chosen for their low power understate the noise. So the coefficients are split
    like a chessboard, and each half is measured in the blocks that the other half chooses. Its
    squares have four coefficients, since a stripe can keep to those of one parity.
    """
    is_even = (np.indices(powers.shape[2:]) // 2).sum(axis=0) % 2 == 0
    total, spectra = powers.sum(axis=0), np.empty_like(powers[:, 0])
    # A slope says little of a block's texture, and would be most of its power.
    total[:, frequencies(len(is_even)) < 1.2] = 0
    for half in (is_even, ~is_even):
        scores = total[:, ~half].sum(axis=1)
        flattest = scores <= np.quantile(scores, _FLATTEST)
        spectra[:, half] = powers[:, flattest].mean(axis=1)[:, half]
    return spectra


def noise_spectra(spectra: Array) -> Array | None:
    """The noise's part of `flattest_spectra`, as `Noise` holds it, or None if all may be texture."""
    is_strong = [_rings(s)[3] >= _STRONG_COLOUR * _rings(spectra[0])[3] for s in spectra]
    found = [_noise_share(spectrum) * spectrum for spectrum in spectra[is_strong]]
    brightness = np.minimum(spectra[0], max(found, key=lambda spectrum: _rings(spectrum)[2]))
    if not brightness.any():
        return None
    noise = np.concatenate([brightness[None], spectra[1:]])
    noise[:, 0, 0] = noise[:, 0, 1]
    # The lowest frequencies are mostly shading. Compression leaves the colours no others, and so
    # no plateau of their own. But before it, they had about as much noise as the brightness.
    noise = noise.clip(max=_MAX_RISE * _rings(brightness)[1:3].max())
    return np.pad(noise, [(0, 0), (0, 1), (0, 1)], mode="edge")


def _noise_share(spectrum: Array) -> float:
    """The share of noise in the power of the spectrum's plateau, or zero if it has none."""
    rings, decay = (
        _rings(spectrum),
        _rings(frequencies(len(spectrum)).clip(1) ** -_TEXTURE_EXPONENT),
    )
    if np.any(rings[1:] > _PEAK * rings[:-1]):
        return 0.0
    shares = [0.0]
    for k, (noise_keeps, plateau) in enumerate(zip(_NOISE_KEEPS, _PLATEAU, strict=True)):
        if rings[k + 2] > plateau * rings[k]:
            texture_keeps, loses = decay[k + 2] / decay[k], rings[k] / rings[k + 2]
            shares.append((1 - texture_keeps * loses) / (1 - texture_keeps / noise_keeps))
    return min(1.0, max(shares))


def _rings(spectrum: Array) -> Array:
    """The mean power in each ring."""
    distance = frequencies(len(spectrum))
    return np.array([spectrum[(distance >= a) & (distance < b)].mean() for a, b in _RINGS])
