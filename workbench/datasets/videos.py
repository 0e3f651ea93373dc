"""Instances of background extraction."""

import math

import numpy as np
from numpy.random import Generator

from workbench.datasets.readers import Arrays


def clip(
    rng: Generator,
    data: Arrays,
    video: str,
    snr: float | None = None,
    stride: int = 1,
    count: int | None = None,
) -> Arrays:
    """The frames and any known masks. `video` only names the case.

    With a signal-to-noise ratio in decibels, the frames get Gaussian noise, and `noise` is a bound
    on its norm that holds with high probability.
    """
    frames = data["frames"][:count, ::stride, ::stride]
    instance = {"frames": frames}
    if "masks" in data:
        kept = data["mask_frames"] < len(frames)
        instance["masks"] = data["masks"][kept, ::stride, ::stride]
        instance["mask_frames"] = data["mask_frames"][kept]
    if snr is not None:
        deviation = np.sqrt(np.mean(frames.astype(float) ** 2) / 10 ** (snr / 10))
        instance["frames"] = (frames + rng.normal(0, deviation, frames.shape)).astype(np.float32)
        instance["noise"] = deviation * np.sqrt(frames.size + math.sqrt(8 * frames.size))
    return instance
