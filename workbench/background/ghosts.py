"""Ghosts: places where the background holds an object that the frames no longer do.

Such a place differs from the background just as an object does. But an object's outline is an edge in
the frame, and a ghost's outline is an edge in the background.
"""

import numpy as np
from scipy import ndimage

from workbench.arrays import Array
from workbench.background.frame_buffer import FrameBuffer
from workbench.background.model import Scene
from workbench.jit.decorator import kernel

# The frames that are looked at, counted from the present one. The last shows whether a place stays
# as it is, and the median of the others is its new background.
_OFFSETS = 0, 4, 8, 48
_REACH = 2  # cells between two pixels that are compared across an outline, which may be blurred
# A ghost's outline has under this share of its contrast left in the frame, where only texture gives any.
_CONTRAST_SHARE = 0.9
_MOTION_SHARE = 0.5  # a ghost is still: the frames change by under this share of its residual
_LEAST_GAIN = 0.1  # a darker frame says little about the mean


def without_ghosts(mask: Array, scene: Scene, buffer: FrameBuffer, cell: int) -> Array:
    """The scene's images, or new ones if its first frame, the present one, has ghosts in its mask."""
    reach = _REACH * cell
    labels, count = ndimage.label(mask[::reach, ::reach])
    slots = np.take(buffer.ahead, _OFFSETS, mode="clip")
    *soon, last = (buffer.frames[slot].reshape(buffer.shape) for slot in slots)
    expected = scene.background(0, reach).reshape(-1, *buffer.shape[1:])
    motion, residual, edges, old_edges = _sums(labels, count, soon[0], last, expected, reach)
    is_ghost = (motion < _MOTION_SHARE * residual) & (edges < _CONTRAST_SHARE * old_edges)
    if not is_ghost.any():
        return scene.images
    # A ghost is replaced together with its fringe, but not next to an object.
    near_object = ndimage.maximum_filter((labels > 0) & ~is_ghost[labels], 3)
    region = ndimage.maximum_filter(is_ghost[labels], 5) & ~near_object
    where = np.nonzero(region.repeat(reach, 0).repeat(reach, 1)[: len(mask), : mask.shape[1]])
    images, background = scene.images.copy(), scene.background(0).reshape(buffer.shape)
    shown = np.median([frame[where] for frame in soon], axis=0)
    gain = scene.gains[0].reshape(buffer.shape[1:]).clip(_LEAST_GAIN)  # along the middle row
    images[0].reshape(buffer.shape)[where] += (shown - background[where]) / gain[where[1]]
    return images


@kernel
def _sums(labels: Array, count: int, now: Array, last: Array, expected: Array, step: int) -> Array:
    """Each region's motion, its residual, and its outline's contrast in the frame and the background.

    All are sums of absolute differences. `labels` has one pixel in `step`, and `expected` one row.
    """
    sums = np.zeros((4, count + 1))
    for i in range(len(labels)):
        for j in range(labels.shape[1]):
            label, y, x = labels[i, j], step * i, step * j
            for c in range(now.shape[2] if label else 0):
                value = np.float32(now[y, x, c])
                sums[0, label] += abs(value - last[y, x, c])
                sums[1, label] += abs(value - expected[i, x, c])
                for m, n in (i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1):
                    if 0 <= m < len(labels) and 0 <= n < labels.shape[1] and not labels[m, n]:
                        sums[2, label] += abs(value - now[step * m, step * n, c])
                        sums[3, label] += abs(expected[i, x, c] - expected[m, step * n, c])
    return sums
