"""The low-rank background model: ``gain * mean + Σ score * component + offset``.

The mean and the components are images, fitted to a sample of frames by alternating robust regressions.
The other terms are fitted to each frame. The gain is a quadratic in the pixel's position. With the
offset it follows the lighting, even where the sample never saw it. A component is added only if it
explains much of the image in several frames, as lighting does and a foreground object does not.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.background.frame_buffer import FrameBuffer
from workbench.background.kernels.fitting import fit_images, project
from workbench.background.kernels.rendering import OFFSET, render
from workbench.jit.pool import thread_count

_MAX_COMPONENTS = 5
# A component is lighting if, in _MIN_FRAMES frames, it explains _SHARE of the pixels and the frame
# there still correlates with the background.
_SHARE, _MIN_FRAMES, _CORRELATION = 0.1, 3, 0.7
# A component explains a pixel if the residual was this many times its usual one, and has halved.
_OUTLYING = 3
_CLIPPED = 1e-3  # the weight of a saturated value, which says little about the light
_NEAR = 8  # floors, within which a value counts as fitting already
_INLIER_DEVIATION = 0.6  # the mean absolute residual that the fit reports for normal noise


class Scene(NamedTuple):
    """The backgrounds of some frames, which `kernels.rendering` describes. It never changes."""

    images: Array
    limits: Array
    x: Array
    gains: Array
    terms: Array

    def background(self, frame: int, step: int = 1) -> Array:
        out = np.empty_like(self.images[0, ::step])
        render(out, tuple(self), frame, step)
        return out


def _gain_basis(shape: tuple[int, ...], rows: Array | float, columns: Array) -> Array:
    """The gain's basis at some places: a level for each channel, then x, x², y, xy and y²."""
    (height, width, channels), (pixels, channel) = shape, np.divmod(columns, shape[2])
    x, y = np.broadcast_arrays((2 * pixels + 1) / width - 1, (2 * rows + 1) / height - 1)
    return np.array([*np.eye(channels)[:, channel], x, x * x, y, x * y, y * y], np.float32)


def _lighting(coefficients: Array, basis: Array) -> tuple[Array, Array, Array]:
    """Frames' coefficients as the kernels take them, for which the basis's places are one row."""
    gains = coefficients[:, : len(basis)] @ basis
    return basis[-5], gains, coefficients[:, len(basis) - OFFSET :].copy()


class BackgroundModel:
    """The background of the frames in a buffer. `images` stacks its mean and its components.

    `floor` is a difference between pixel values that is too small to matter. Values lie in `limits`.
    """

    def __init__(self, buffer: FrameBuffer, floor: float, limits: tuple[float, float]) -> None:
        self._buffer, self._floor = buffer, floor
        self._limits, (height, width) = np.array(limits, np.float32), buffer.frames.shape[1:]
        self._basis = _gain_basis(buffer.shape, *np.divmod(buffer.places, width))
        self._middle_row = _gain_basis(buffer.shape, (height - 1) / 2, np.arange(width))

    def fit(self, slots: Array) -> tuple[Scene, Array]:
        """Fit a sample. Returns its backgrounds, and the standard deviations of the noise."""
        thumbnails = self._buffer.thumbnails[slots]
        coefficients = np.zeros((len(slots), len(self._basis) + 1), np.float32)
        coefficients[:, : self._buffer.shape[2]] = 1
        residuals = self._alternate(thumbnails, coefficients)
        for _ in range(_MAX_COMPONENTS if len(slots) >= 2 * _MIN_FRAMES else 0):
            wider = np.column_stack([coefficients, _leading_scores(residuals)])
            after = self._alternate(thumbnails, wider)
            if not self._is_lighting(thumbnails, residuals, after):
                break
            coefficients, residuals = wider, after
        lighting = _lighting(coefficients, self._middle_row)
        fitted = self._fit(self._buffer.frames, slots, lighting)
        self.images, self._latest = fitted[:-1], coefficients[0]
        deviations = fitted[-1].reshape(self._buffer.shape) / np.float32(_INLIER_DEVIATION)
        return Scene(self.images, self._limits, *lighting), deviations

    def follow(self, slots: Array) -> tuple[Scene, Array]:
        """The backgrounds of the next frames, and their thumbnails' residuals."""
        thumbnails = self._buffer.thumbnails[slots]
        coefficients = np.tile(self._latest, (len(slots), 1))
        small = self.images.reshape(len(self.images), -1).take(self._buffer.places, 1)
        fitted = self._project(small, thumbnails, coefficients)
        self._latest, lighting = coefficients[-1], _lighting(coefficients, self._middle_row)
        return Scene(self.images, self._limits, *lighting), thumbnails - fitted

    def _alternate(self, thumbnails: Array, coefficients: Array) -> Array:
        """Fit the images, and then move the coefficients to their fit. Returns the residuals."""
        lighting, slots = _lighting(coefficients, self._basis), np.arange(len(thumbnails))
        images = self._fit(thumbnails[:, None], slots, lighting)[:-1, 0]
        return thumbnails - self._project(images, thumbnails, coefficients)

    def _project(self, images: Array, thumbnails: Array, coefficients: Array) -> Array:
        """Move the coefficients to their fit, and return the fitted thumbnails."""
        design = np.concatenate([self._basis * images[0], np.ones_like(images[:1]), images[1:]])
        trust = np.where(thumbnails < self._limits[1], 1, _CLIPPED).astype(np.float32)
        arrays, near = (design, thumbnails, trust, coefficients), _NEAR * self._floor
        project(arrays, self._floor, near, len(self._basis), thread_count())
        return np.asarray(coefficients @ design).clip(*self._limits)

    def _fit(self, frames: Array, slots: Array, lighting: tuple[Array, ...]) -> Array:
        out = np.empty((lighting[2].shape[1] - OFFSET + 1, *frames.shape[1:]), np.float32)
        fit_images(out, (frames, slots, *lighting), self._floor, thread_count())
        return out

    def _is_lighting(self, values: Array, before: Array, after: Array) -> bool:
        """Whether a component is lighting, from the thumbnails' residuals without it and with it."""
        usual = np.sort(np.abs(after), axis=0)[len(after) // 2] + self._floor
        explained, count = np.abs(before) > np.maximum(_OUTLYING * usual, 2 * np.abs(after)), 0
        for t in np.flatnonzero(np.count_nonzero(explained, axis=1) >= _SHARE * len(usual)):
            # Pixels that got brighter and pixels that got darker follow different linear relations.
            side = max(explained[t] & (before[t] > 0), explained[t] & (before[t] < 0), key=np.sum)
            pair, channels = np.array([values[t], values[t] - before[t]]), self._basis[:-5] * side
            means = pair @ channels.T / channels.sum(axis=1).clip(1)  # a colour is no texture
            seen, expected = (pair - means @ channels)[:, side].astype(float)
            count += seen @ expected > _CORRELATION * math.sqrt(seen @ seen * (expected @ expected))
        return count >= _MIN_FRAMES


def _leading_scores(residuals: Array) -> Array:
    """The scores of the first principal component, with each frame's largest residuals clipped."""
    limits = np.sort(np.abs(residuals))[:, [int((1 - _SHARE) * residuals.shape[1])]]
    clipped = np.minimum(np.maximum(residuals, -limits), limits)
    scores = np.linalg.eigh(clipped @ clipped.T)[1][:, -1] * math.sqrt(len(residuals))
    return np.asarray(scores - scores.mean())  # which keeps the component apart from the mean
