"""The level of white noise, from the patches that have the least texture.

Texture fills a few directions in the space of patches, and white noise fills all of them alike. So
the eigenvalues of the patches' covariance flatten out at a noise floor, which is the variance. See
Liu, Tanaka and Okutomi (2013), Single-image noise level estimation for blind denoising.
"""

import math

import numpy as np

from workbench.arrays import Array
from workbench.imaging.noise.samples import Sampler, least_clipped, retained_variance, windows

_NORMAL_QUARTILE = 0.6745  # the median absolute value of a standard normal variable
# The patches have the largest side that gives enough of them to estimate their covariance.
_SIDES, _PATCHES_PER_PIXEL, _MAX_PATCHES = (7, 5, 3), 20, 30_000
# If under this fraction of the smaller patches are not flat, they lie on the outlines of a drawing.
_OUTLINES = 0.05
# Noise alone hardly ever gives a patch a texture strength of this multiple of the noise's variance.
_WEAK_TEXTURE, _ROUNDS = 2.0, 5
# Eigenvalues are on the noise floor within this factor, beyond the spread that sampling gives them.
_FLOOR_FACTOR = 1.1
# A letterbox bar holds only faint noise, so nearly all of its eigenvalues are on the noise floor.
_BAR_WHITE = 0.9
# It is passed over if a fraction of the patches have many times its variance, and most of their
# eigenvalues are on a noise floor too.
_NOISIER_FRACTION, _NOISIER_FACTOR, _NOISIER_WHITE = 0.15, 9.0, 0.6


def usable_patches(sampler: Sampler, basis: Array) -> Array | None:
    """A sample of (components, patches, side, side), or None if there are too few."""
    for side in _SIDES:
        fewest = _PATCHES_PER_PIXEL * side**2
        # Many are drawn, since flat regions may rule out most of them.
        rows, columns = sampler.corners(side, 4 * _MAX_PATCHES)
        if len(rows) < fewest:
            continue
        usable = ~windows(sampler.flat, side)[rows, columns].any(axis=(1, 2))
        if np.count_nonzero(usable) < fewest:
            if side < _SIDES[0] and usable.mean() < _OUTLINES:
                break
            continue
        rows, columns = rows[usable], columns[usable]
        clipped = sampler.clipping[:, rows + side // 2, columns + side // 2]
        kept = least_clipped(clipped, fewest)[:_MAX_PATCHES]
        patches = windows(sampler.channels, side)[:, rows[kept], columns[kept]]
        retained = basis**2 @ retained_variance(clipped[:, kept].mean(axis=1))
        return np.tensordot(basis / np.sqrt(retained)[:, None], patches, 1)
    return None


def weak_texture_noise(patches: Array) -> tuple[float, float]:
    """The noise's standard deviation, and the fraction of eigenvalues on the noise floor."""
    vertical, horizontal = (np.mean(np.diff(patches, axis=k) ** 2, axis=(1, 2)) for k in (1, 2))
    texture = (vertical + horizontal) / 4
    order = np.argsort(texture)
    vectors, texture = patches.reshape(len(patches), -1)[order], texture[order]
    quietest = _noise_floor(vectors, texture)
    first = int(np.searchsorted(texture, _NOISIER_FACTOR * quietest[0] ** 2))
    fewest = max(_NOISIER_FRACTION * len(vectors), _PATCHES_PER_PIXEL * vectors.shape[1])
    if quietest[1] < _BAR_WHITE or len(vectors) - first < fewest:
        return quietest
    noisier = _noise_floor(vectors[first:], texture[first:])
    return noisier if noisier[1] >= _NOISIER_WHITE else quietest


def _noise_floor(vectors: Array, texture: Array) -> tuple[float, float]:
    """The same, for patches sorted by texture strength.

    Each round drops the patches that are too textured for the last estimate, and estimates again.
    """
    count, fewest = len(vectors), _PATCHES_PER_PIXEL * vectors.shape[1]
    for _ in range(_ROUNDS):
        eigenvalues = np.linalg.eigvalsh(np.cov(vectors[:count], rowvar=False)).clip(0)
        spread = math.sqrt(len(eigenvalues) / count)  # the Marchenko–Pastur law
        on_floor = eigenvalues[
            eigenvalues <= eigenvalues[0] * _FLOOR_FACTOR * ((1 + spread) / (1 - spread)) ** 2
        ]
        variance = min(on_floor.mean(), eigenvalues[0] / (1 - spread) ** 2)
        weak = max(fewest, int(np.searchsorted(texture, _WEAK_TEXTURE * variance)))
        if weak >= count:
            break
        count = weak
    return math.sqrt(variance), len(on_floor) / len(eigenvalues)


def from_finest_details(details: Array) -> float:
    """Donoho and Johnstone's estimate: the median absolute finest diagonal Haar detail, scaled."""
    for axis in (1, 2):
        if details.shape[axis] > 1:
            details = np.diff(details, axis=axis) / math.sqrt(2)
    return float(np.median(np.abs(details))) / _NORMAL_QUARTILE
