"""The loop over a stream: fit the background, segment batches of frames, and refit when that is due."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from workbench.arrays import Array
from workbench.background.frame_buffer import FrameBuffer
from workbench.background.ghosts import without_ghosts
from workbench.background.model import BackgroundModel, Scene
from workbench.background.scene_changes import RefitSchedule
from workbench.background.segmentation import BATCH, SHARED_NOISE, Segmenter
from workbench.jit.threads import kernel_threads

# A difference under this fraction of the frames' range is rounding or compression.
_FLOOR = 1 / 255


def separate(
    first: Array, later_frames: Iterator[Array], sensitivity: float, limits: tuple[float, float]
) -> Iterator[tuple[Array, Array, Scene, int]]:
    """Each frame, its mask, and a scene with its place in that scene.

    Frames are (height, width, channels), in uint8 or float32, with values between the limits.
    """
    buffer, schedule = FrameBuffer(first, later_frames), RefitSchedule()
    floor = noise_floor(buffer.thumbnails[buffer.sample()], first.dtype)
    model, segmenter = BackgroundModel(buffer, floor, limits), None
    while buffer.ahead:
        with kernel_threads():
            scene, deviations = model.fit(sample := buffer.sample(schedule.is_scene_change))
        if segmenter is None:
            segmenter = Segmenter(deviations, floor, sensitivity)
            segmenter.calibrate(buffer.frames, sample, scene)
        variances = deviations.take(buffer.places) ** 2
        usual = np.sqrt(variances + SHARED_NOISE * np.median(variances) + floor**2)
        while len(slots := np.fromiter(islice(buffer.ahead, BATCH), np.intp)):
            with kernel_threads():
                scene, residuals = model.follow(slots)
            if count := schedule.count_before_refit(z_scores := np.abs(residuals) / usual):
                masks = segmenter.masks(buffer.frames, slots[:count], scene, z_scores)
                model.images = without_ghosts(masks[0], scene, buffer, segmenter.cell)
                if model.images is not scene.images:
                    scene = scene._replace(images=model.images)
                    masks = segmenter.masks(buffer.frames, slots[:count], scene, z_scores)
                segmenter.learn()
            for time in range(count):
                yield buffer.frames[slots[time]].copy(), masks[time], scene, time
                buffer.advance()
            if count < len(slots):
                break


def noise_floor(frames: Array, dtype: np.dtype) -> float:
    """The difference between pixel values that is too small to matter."""
    if dtype == np.uint8:
        return 255 * _FLOOR
    span = float(np.ptp(np.quantile(frames, [0.001, 0.999]))) or float(np.abs(frames).max())
    return _FLOOR * (span or 1.0)
