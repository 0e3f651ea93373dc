"""Noticing that the background no longer fits the frames, and deciding when to refit it."""

import numpy as np

from workbench.arrays import Array

# A median z-score above this is a scene change: the lighting has changed, or the camera has moved.
# Noise alone gives under 0.7.
_SCENE_CHANGE = 1.0
_OBJECT = 5  # the z-score of a value that is taken to be on an object
_INTERVAL, _MIN_INTERVAL = 160, 4  # between fits, in frames


class RefitSchedule:
    """The model is refitted at regular intervals, and promptly after a scene change.

    If the frames still do not fit, refitting is no cure, so it backs off exponentially.
    """

    def __init__(self) -> None:
        self._age, self._wait, self.is_scene_change = 0, _MIN_INTERVAL, False
        self._is_free: Array | bool = True

    def count_before_refit(self, z_scores: Array) -> int:
        """How many of these thumbnails, of absolute z-scores, come before a fit is due."""
        for time, is_high in enumerate(z_scores > _SCENE_CHANGE):
            # An object that was there already is no change of scene, however large.
            counted = is_high[self._is_free]
            self.is_scene_change = is_change = 2 * np.count_nonzero(counted) > counted.size
            if self._age >= (self._wait if is_change else _INTERVAL):
                self._wait = min(2 * self._wait, _INTERVAL) if is_change else _MIN_INTERVAL
                self._age = 0
                return time
            self._age += 1
            if not is_change or self._age == 1:  # what a new fit leaves over is an object
                self._is_free = z_scores[time] < _OBJECT
        return len(z_scores)
