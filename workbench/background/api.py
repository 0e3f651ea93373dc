"""Background subtraction: what moves in front of a still camera, frame by frame.

`model` fits the background, `segmentation` makes the masks, and `default` runs them over a stream.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.background.default import separate
from workbench.background.model import Scene
from workbench.checks.scalars import number

_MAX_CHANNELS = 4


@dataclass(frozen=True)
class SeparatedFrame:
    """One frame, split by `subtract_background`.

    Attributes:
        background: The frame without its moving objects, in float32.
        foreground: The frame minus its background, in float32.
        mask: A boolean array of (height, width), true on the moving objects.
        rank: The number of images in the background model: the mean and its components.
    """

    background: Array = field(repr=False)
    mask: Array = field(repr=False)
    rank: int
    _frame: Array = field(repr=False)

    @cached_property
    def foreground(self) -> Array:
        return np.asarray(self._frame - self.background)

    def __getattr__(self, name: str) -> Array:
        """The background is rendered when it is first read, since many callers want only the mask."""
        if name != "background" or "_render" not in vars(self):
            raise AttributeError(f"'SeparatedFrame' object has no attribute {name!r}")
        vars(self)[name] = vars(self)["_render"]()
        vars(self).pop("_render", None)  # which holds the model
        return self.background

    def __dir__(self) -> set[str]:
        return {*super().__dir__(), "background"}

    def __getstate__(self) -> dict[str, Any]:
        return {"background": self.background, **vars(self)}


def subtract_background(
    frames: Iterable[Any], *, sensitivity: float = 1.0
) -> Iterator[SeparatedFrame]:
    """Background subtraction, or foreground detection, for the video of a still camera.

    Each frame is modelled as ``gain * mean + Σ score * component + offset + foreground``. The mean
    and the components are images, fitted by robust regression to a sample of past and coming frames.
    The gain, the scores and the offset are fitted to each frame, and follow the lighting.

    The mask compares each pixel's foreground with that pixel's own noise, by Mahalanobis distance,
    and is regularised by a Potts model. The function reads up to 150 frames ahead, and its memory
    does not grow with the clip. A background is rendered only if it is read.

    Args:
        frames: An array with time first, or any iterable of frames. Each is (height, width) or
            (height, width, channels), of any real type. The last of two or four channels counts as
            alpha, and does not affect the mask.
        sensitivity: It divides the mask's threshold. A larger value marks fainter objects, and
            more noise. At 2, half the contrast is enough.

    Returns:
        An iterator with a `SeparatedFrame` for each frame. That has a `background` and a
        `foreground` that add up to the frame, a boolean `mask`, and the background's `rank`.

    See Also:
        rpca: Principal component pursuit, the convex model, which takes a whole clip as one matrix.

    References:
        Zhang (1992). The mean field theory in EM procedures for Markov random fields. IEEE TSP.

    Example:
        >>> frames = np.random.default_rng(0).normal(100, 2, (30, 40, 60))
        >>> frames[12, 10:20, 30:45] += 50
        >>> print([int(part.mask.sum()) for part in wb.subtract_background(frames)][11:14])
        [0, 150, 0]
    """
    sensitivity = number("sensitivity", sensitivity)
    if not isinstance(frames, Iterable) or isinstance(frames, str | bytes):
        raise ValueError(
            f"frames must be an array or an iterable of frames, not {type(frames).__name__}"
        )
    source = iter(frames)
    first = np.asarray(next(source, ()))
    channels = first.shape[2] if first.ndim == 3 else 1
    if first.ndim not in (2, 3) or first.size == 0 or channels > _MAX_CHANNELS:
        wanted = f"(height, width) or (height, width, at most {_MAX_CHANNELS} channels)"
        raise ValueError(f"each frame must be {wanted}, but the first has shape {first.shape}")
    return _separated(first, source, sensitivity)


def _separated(first: Array, rest: Iterator[Any], sensitivity: float) -> Iterator[SeparatedFrame]:
    scale, value_range = _float32_scale(first), (-math.inf, math.inf)
    if first.dtype.kind == "u":
        value_range = 0, np.iinfo(first.dtype).max / scale
    frames = (
        _checked(count, frame, first, scale) for count, frame in enumerate(chain([first], rest))
    )

    def background(scene: Scene, time: int) -> Array:
        image = scene.background(time).reshape(first.shape)
        return image if scale == 1 else scale * image

    for frame, mask, scene, time in separate(next(frames), frames, sensitivity, value_range):
        part, frame = object.__new__(SeparatedFrame), (frame if scale == 1 else scale * frame)
        vars(part).update(mask=mask, rank=len(scene.images), _frame=frame.reshape(first.shape))
        vars(part)["_render"] = partial(background, scene, time)
        yield part


def _float32_scale(first: Array) -> float:
    """A power of two that keeps float32's squares in range. For usual pixels it is 1."""
    peak = float(np.abs(first).max()) if first.dtype.kind in "iuf" else 1.0
    return 2.0 ** round(math.log2(peak)) if 0 < peak < 1e-3 or 1e5 < peak < math.inf else 1.0


def _checked(count: int, given: Any, first: Array, scale: float) -> Array:
    frame = np.atleast_3d(given)
    if np.shape(given) != first.shape:
        raise ValueError(
            f"frame {count} has shape {np.shape(given)}, but the first has {first.shape}"
        )
    if frame.dtype.kind not in "biuf":
        raise ValueError(f"frame {count} must hold real numbers, not {frame.dtype}")
    if first.dtype == np.uint8:
        if frame.dtype != np.uint8:
            raise ValueError(f"frame {count} holds {frame.dtype}, but the first holds uint8")
        return frame
    with np.errstate(over="ignore"):
        frame = (frame if scale == 1 else frame / scale).astype(np.float32, copy=False)
    if np.ma.is_masked(given) or not np.isfinite(frame).all():
        raise ValueError(f"frame {count} holds a value that is missing, infinite or too large")
    return frame
