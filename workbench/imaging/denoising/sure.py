"""The weight of denoising that minimises Stein's unbiased risk estimate (SURE).

For Gaussian noise of covariance Σ and a denoiser x(b) with Jacobian J, the expected squared error is
that of ‖x − b‖² + 2 tr(ΣJ), up to a constant. One random probe with the noise's own covariance
estimates the trace. See Ramani, Blu and Unser (2008), Monte-Carlo SURE.
"""

import math

import numpy as np
from scipy.ndimage import uniform_filter
from scipy.optimize import minimize_scalar

from workbench.arrays import Array
from workbench.imaging.denoising.chambolle_pock import advance
from workbench.imaging.noise.model import Noise
from workbench.imaging.noise.samples import clipped_samples, flat_pixels, retained_variance
from workbench.imaging.problem import chroma_scales
from workbench.kernels.total_variation import FIRST_STEP
from workbench.operators.colour import OpponentColours

# The risk of a large image is estimated on so many square tiles of this side.
_TILES, _TILE_SIDE = 36, 40
# The range of weights, in standard deviations of the noise, and the tolerance of their logarithm.
_WEIGHTS, _LOG_TOL = (0.02, 4.0), 0.1
# Enough for the risk to settle, though the duality gap is still open.
_ITERATIONS = 40
# The probe, in standard deviations: small beside the noise, and large beside float32's rounding.
_PROBE = 0.05
# The side of the square in which the share of clipped samples is measured.
_SURROUNDINGS = 9


def denoising_weight(channels: Array, noise: Noise, isotropic: bool, chroma: float | None) -> float:
    """A chroma of None leaves the channels uncoupled."""
    if noise.std == 0:
        return 0.0
    # Flat and clipped samples hold no noise, so they are not probed.
    has_noise = ~(flat_pixels(channels) | clipped_samples(channels))
    sample, has_noise = _tiles(channels, has_noise)
    sample = (sample - sample.mean(axis=(1, 2), keepdims=True)) / noise.std
    signs = np.random.default_rng(0).choice([-1.0, 1.0], sample.shape)
    # Beside clipped samples, the others have lost part of their noise too.
    clipping = uniform_filter(1.0 - has_noise, (1, _SURROUNDINGS, _SURROUNDINGS))
    kept = np.minimum(1, retained_variance(clipping) / (1 - clipping).clip(1e-6))
    probe = has_noise * np.sqrt(kept) * noise.filter(signs) / noise.std
    return _best_weight(sample, probe, isotropic, chroma) * noise.std


def _tiles(channels: Array, has_noise: Array) -> tuple[Array, Array]:
    """Random tiles side by side, preferring those that hold noise, and their part of the mask."""
    height, width = (min(size, _TILE_SIDE) for size in channels.shape[1:])
    places = [
        np.s_[:, i : i + height, j : j + width]
        for i in range(0, channels.shape[1] - height + 1, height)
        for j in range(0, channels.shape[2] - width + 1, width)
    ]
    if len(places) <= _TILES:
        return channels, has_noise
    np.random.default_rng(0).shuffle(places)
    places = sorted(places, key=lambda place: not has_noise[place].any())[:_TILES]
    sample, has_noise = (
        np.concatenate([a[place] for place in places], 2) for a in (channels, has_noise)
    )
    return sample, has_noise


def _best_weight(sample: Array, probe: Array, isotropic: bool, chroma: float | None) -> float:
    """The weight of least risk, for noise of variance 1."""
    scales = chroma_scales(len(sample), chroma)
    if scales is not None:
        sample, probe = map(OpponentColours(sample.shape).forward, (sample, probe))

    def denoised(image: Array, weight: float) -> Array:
        b = np.ascontiguousarray(image, np.float32)
        x, p = b.copy(), np.zeros((len(b), 2, *b.shape[1:]), b.dtype)
        advance((b, x, b.copy(), p), weight, scales, isotropic, FIRST_STEP, _ITERATIONS, 1)
        return x

    def risk(log_weight: float) -> float:
        x, perturbed = (
            denoised(b, math.exp(log_weight)) for b in (sample, sample + _PROBE * probe)
        )
        return float(np.sum((x - sample) ** 2) + 2 * np.sum(probe * (perturbed - x)) / _PROBE)

    best = minimize_scalar(risk, bounds=np.log(_WEIGHTS), options={"xatol": _LOG_TOL})
    return math.exp(best.x)
