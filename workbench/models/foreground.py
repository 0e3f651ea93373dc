"""From a video to its background, its foreground and a mask."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.kernels.arrays import Array
from workbench.models.rpca import RpcaResult, dense_expected, rpca


@dataclass(frozen=True, repr=False)
class VideoResult(RpcaResult):
    """A robust PCA whose parts are also given as frames. The foreground is the sparse part's size."""

    background: Array
    foreground: Array
    mask: Array


@dense_expected()
def separate_video(frames: Array, **settings: Any) -> VideoResult:
    """`rpca` of a matrix with one column for each frame, which holds all of its channels."""
    result = rpca(frames.reshape(len(frames), -1).T, **settings)
    background, sparse = (part.T.reshape(frames.shape) for part in (result.low_rank, result.sparse))
    mask = foreground_mask(sparse)
    return VideoResult(**vars(result), background=background, foreground=np.abs(sparse), mask=mask)


def to_matrix(frames: Array) -> Array:
    """One column for each frame, or for each channel of each frame, as in section 4.5.3."""
    return np.moveaxis(frames, 0, 2).reshape(frames.shape[1] * frames.shape[2], -1)


def to_frames(matrix: Array, shape: tuple[int, ...]) -> Array:
    """The inverse of `to_matrix`, for frames of the given shape."""
    return np.moveaxis(matrix.reshape(*shape[1:3], shape[0], *shape[3:]), 2, 0)


def foreground_mask(sparse: Array) -> Array:
    """Where the frames of the sparse part are large, by Otsu's threshold, without lone pixels."""
    from scipy.ndimage import uniform_filter

    strength = np.abs(sparse).max(axis=3) if sparse.ndim == 4 else np.abs(sparse)
    # On square roots, so that a few bright pixels do not draw the threshold over faint objects.
    counts, edges = np.histogram(np.sqrt(strength[strength > 0]), bins=256)
    below, moment = np.cumsum(counts), np.cumsum(counts * edges[:-1])
    pairs = np.maximum(below * (below[-1] - below), 1)
    spread = (moment[-1] * below - moment * below[-1]) ** 2 / pairs
    large = strength > edges[np.argmax(spread) + 1] ** 2
    return np.asarray(uniform_filter(large.astype(np.float32), (1, 3, 3)) > 0.5)
