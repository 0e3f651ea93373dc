"""Background subtraction by robust PCA of a whole clip, as in the thesis's section 4.5.3."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.background.default import noise_floor
from workbench.background.frame_buffer import SAMPLE_SIZE
from workbench.background.kernels.rendering import OFFSET
from workbench.background.model import Scene
from workbench.background.segmentation import BATCH, Segmenter
from workbench.robust_pca.api import RpcaResult, dense_expected, rpca

_NORMAL_QUARTILE = 0.6745


@dataclass(frozen=True, repr=False)
class VideoResult(RpcaResult):
    """An `RpcaResult` whose parts are also given as frames.

    Attributes:
        background: The low-rank part.
        foreground: The absolute value of the sparse part.
        mask: A boolean array of (time, height, width), true on the moving objects.
    """

    background: Array
    foreground: Array
    mask: Array


@dense_expected()
def separate_video(frames: Array, sensitivity: float = 1.0, **settings: Any) -> VideoResult:
    """`rpca` of a matrix with one column for each frame, which holds all of its channels."""
    result = rpca(frames.reshape(len(frames), -1).T, **settings)
    background, sparse = (part.T.reshape(frames.shape) for part in (result.low_rank, result.sparse))
    mask = foreground_mask(frames, background, sensitivity)
    return VideoResult(**vars(result), background=background, foreground=np.abs(sparse), mask=mask)


def to_matrix(frames: Array) -> Array:
    """One column for each frame, or for each channel of each frame, as in the thesis."""
    return np.moveaxis(frames, 0, 2).reshape(frames.shape[1] * frames.shape[2], -1)


def to_frames(matrix: Array, shape: tuple[int, ...]) -> Array:
    """The inverse of `to_matrix`, for frames of the given shape."""
    return np.moveaxis(matrix.reshape(*shape[1:3], shape[0], *shape[3:]), 2, 0)


def foreground_mask(frames: Array, background: Array, sensitivity: float = 1.0) -> Array:
    """The masks of `subtract_background`, for a background that was found another way."""
    floor = noise_floor(frames[:: 1 + len(frames) // 10, ::2, ::2], frames.dtype)

    def residuals(times: slice) -> tuple[Array, Array, Scene]:
        """As frames whose background is held at zero."""
        values = ((frames[times] - background[times]) / floor).astype(np.float32, order="C")
        values = values.reshape(*values.shape[:2], -1)
        zeros = np.zeros((len(values), values.shape[2] + OFFSET), np.float32)
        return values, np.arange(len(values)), Scene(values[:1], zeros[0], zeros[0], zeros, zeros)

    sample = residuals(slice(None, None, -(-len(frames) // SAMPLE_SIZE)))
    deviations = np.median(np.abs(sample[0][::4]), axis=0) / _NORMAL_QUARTILE
    segmenter = Segmenter(deviations.reshape(*frames.shape[1:3], -1), 1.0, sensitivity)
    masks = np.empty(frames.shape[:3], bool)
    segmenter.calibrate(*sample)
    for first in range(0, len(frames), BATCH):
        times = slice(first, first + BATCH)
        masks[times] = segmenter.masks(*residuals(times), z_scores=np.zeros((1, 1)))  # no misfits
        segmenter.learn()
    return masks
