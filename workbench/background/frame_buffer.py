"""The frames held in memory, and the sample of them that the background is fitted to."""

from collections import deque
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from workbench.arrays import Array
from workbench.background.kernels.pages import touch_pages
from workbench.checks.memory import require_memory
from workbench.jit.threads import kernel_threads

# The sample takes one frame in _SPACING, past and coming, and up to _PAST_FRAMES from the past.
# What stands still for half of the sample is background.
_SPACING, _PAST_FRAMES = 10, 30
# While the past is short, the frames ahead are taken closer together, to make up this number.
SAMPLE_SIZE = 32
# After a scene change these coming frames join the sample, since the new lighting may be brief.
_NEXT_FRAMES = np.arange(0, 14, 2)
# As many frames are read ahead as fit in this memory, within these limits.
_MIN_AHEAD, _MAX_AHEAD, _BYTES_AHEAD = 30, 150, 200e6
_BYTES_PER_VALUE = 60  # for the background model, the noise and the outputs
# A frame's first copy into a slot takes far longer than later ones, unless the threads have touched
# its memory. They touch this much at a time, so that a short clip does not pay for all the slots.
_BYTES_TOUCHED = 50e6
# A frame has only a few coefficients, so they are fitted to a thumbnail of this many values.
_THUMBNAIL = 1024
_STEPS = 0.75487767, 0.56984029  # their multiples spread evenly over a square: the R₂ sequence


class FrameBuffer:
    """Copies of the coming frames and of a thinned past, in a fixed number of slots.

    Each is (height, width * channels), with the channels interleaved. Its thumbnail holds the values
    at `places`, which are scattered over the frame and its channels.
    """

    def __init__(self, first: Array, rest: Iterator[Array]) -> None:
        length = int(np.clip(_BYTES_AHEAD // first.nbytes, _MIN_AHEAD, _MAX_AHEAD))
        capacity = length + _PAST_FRAMES
        n_bytes = capacity * first.nbytes + _BYTES_PER_VALUE * first.size
        require_memory(n_bytes, f"the background of frames of shape {first.shape}")
        self.frames = np.empty((capacity, len(first), first[0].size), first.dtype)
        self.shape, steps = first.shape, np.arange(_THUMBNAIL)
        rows, columns = (np.outer(steps, _STEPS) % 1 * first.shape[:2]).astype(int).T
        self.places = np.ravel_multi_index((rows, columns, steps % first.shape[2]), first.shape)
        self.thumbnails = np.empty((capacity, _THUMBNAIL), np.float32)
        self._source, self._length, self._count = chain([first], rest), length, 0
        self._free, self._touched = list(range(capacity))[::-1], 0
        self._past: deque[int] = deque()
        self.ahead: deque[int] = deque()
        self._read()

    def advance(self) -> None:
        (self._free if self._count % _SPACING else self._past).append(self.ahead.popleft())
        if len(self._past) > _PAST_FRAMES:
            self._free.append(self._past.popleft())
        self._count += 1
        self._read()

    def sample(self, with_next_frames: bool = False) -> Array:
        """The slots of a sample, starting with the present frame's."""
        length, past = len(self.ahead), len(self._past)
        # Frames ahead must not outweigh the past, or an object that pauses becomes background.
        wanted = max(length // _SPACING, SAMPLE_SIZE - 3 * past, 1)
        positions = np.linspace(0, length - 1, wanted).astype(int)
        positions = np.union1d(positions, _NEXT_FRAMES[length * with_next_frames > _NEXT_FRAMES])
        return np.append(np.array(self.ahead)[positions], self._past).astype(np.intp)

    def _read(self) -> None:
        for frame in islice(self._source, self._length - len(self.ahead)):
            self.ahead.append(slot := self._free.pop())
            if slot == self._touched:  # slots are first used in order
                self._touch_slots()
            self.frames[slot] = frame.reshape(self.frames.shape[1:])
            self.thumbnails[slot] = self.frames[slot].take(self.places)

    def _touch_slots(self) -> None:
        fresh = self.frames[self._touched :][: 1 + int(_BYTES_TOUCHED // self.frames[0].nbytes)]
        self._touched += len(fresh)
        with kernel_threads() as threads:
            touch_pages(fresh.reshape(-1).view(np.uint8), threads)
