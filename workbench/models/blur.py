"""Common blurs, and borders for a blur that does not wrap."""

import numpy as np

from workbench.kernels.arrays import Array

# In deviations. Past it lies under a ten-thousandth of a Gaussian's weight along each axis.
_GAUSSIAN_REACH = 4
# A bridge is so many times as long as the blur is wide, so that the blur hardly changes it.
_BRIDGE_LENGTH = 4


def normalised(kernel: Array) -> Array:
    """The kernel scaled to sum to 1, so that it keeps a picture's brightness."""
    if not kernel.sum() > 0:
        raise ValueError("`kernel` must have a positive sum")
    return kernel / kernel.sum()


def gaussian_kernel(deviation: float) -> Array:
    reach = int(_GAUSSIAN_REACH * deviation + 0.5)
    line = np.exp(-((np.arange(-reach, reach + 1) / deviation) ** 2) / 2)
    return normalised(np.outer(line, line))


def box_kernel(side: int) -> Array:
    return normalised(np.ones((side, side)))


def bridged(channels: Array, kernel_shape: tuple[int, ...]) -> Array:
    """Each channel with a strip below and beside it that fades each edge into the opposite one.

    A periodic blur then meets no jump at the borders, which would ring.
    """
    for axis, size in enumerate(kernel_shape, start=1):
        first, last = channels.take([0], axis), channels.take([-1], axis)
        fade = (1 - np.cos(np.linspace(0, np.pi, _BRIDGE_LENGTH * (size - 1)))) / 2
        fade = fade.reshape([-1 if k == axis else 1 for k in range(channels.ndim)])
        channels = np.concatenate([channels, last + fade * (first - last)], axis)
    return np.ascontiguousarray(channels)
