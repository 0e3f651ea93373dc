"""The loop over a clip."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.kernels.arrays import Array
from workbench.kernels.threads import kernel_threads
from workbench.methods.background.masking import Masker, cell_size
from workbench.methods.background.scene import Grid, Scene
from workbench.methods.background.window import LearningSchedule, Window

# A difference under this share of the pictures' range is rounding or compression.
_FLOOR = 1 / 255


class Separated(NamedTuple):
    """The first two are rows of interleaved channels."""

    frame: Array
    background: Array
    mask: Array
    rank: int


def separate(first: Array, rest: Iterator[Array], sensitivity: float, ends: tuple[float, float]) -> Iterator[Separated]:
    """Frames are (height, width, 1 or 3), in uint8 or float32, with values between the `ends`."""
    (height, width, channels), window = first.shape, Window(first, rest)
    grid, cell = Grid.of(height, width, channels), cell_size(height, width)
    residual = np.empty((channels, -(-height // cell), -(-width // cell)), np.float32)
    slots, schedule = window.sample(), LearningSchedule()
    small = np.stack([grid.thumbnail(window.frames[slot]) for slot in slots])
    floor = least_difference(small, first.dtype)

    def residuals(count: int | None) -> Iterator[Array]:
        for slot in spread_out(slots, count):
            scene.subtract(window.frames[slot], residual, cell, ends)
            yield residual

    with kernel_threads() as threads:
        scene = Scene(window.frames, slots, grid, floor, threads)
        masker = Masker(residuals, floor, sensitivity, threads)
    while window.ahead:
        frame = window.frames[window.ahead[0]].copy()
        background = scene.subtract(frame, residual, cell, ends)
        if schedule.is_due(is_strained := masker.is_strained(residual)):
            with kernel_threads() as threads:
                scene = Scene(window.frames, window.sample(is_strained), grid, floor, threads)
            background = scene.subtract(frame, residual, cell, ends)
        yield Separated(frame, background, masker.mask(residual, (height, width), cell), scene.rank)
        window.advance()


def spread_out(items: Array, count: int | None) -> Array:
    """At most so many, evenly spaced. The last comes first, so that the first is the most recent."""
    return items[np.unique(np.linspace(0, len(items) - 1, count or len(items)).astype(int))[::-1]]


def least_difference(frames: Array, dtype: np.dtype) -> float:
    if dtype == np.uint8:
        return 255 * _FLOOR
    span = float(np.ptp(np.quantile(frames, [0.001, 0.999]))) or float(np.abs(frames).max())
    return _FLOOR * (span or 1.0)
