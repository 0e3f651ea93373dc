"""Foreground segmentation: from a frame's residual to its mask.

A cell is a pixel, or in a large frame a small square of pixels. Its foreground score is d/threshold − 1,
where d is its residual's Mahalanobis distance under its own running covariance. The mask weighs each
cell's score against its neighbours' labels: it is a Potts model, fitted by mean-field updates.
"""

import math

import numpy as np

from workbench.arrays import Array
from workbench.background.kernels.mahalanobis import update_covariances
from workbench.background.kernels.masks import BLOCK, MARGIN, NEIGHBOURS, segment
from workbench.background.model import Scene
from workbench.jit.pool import thread_count

# The Mahalanobis distances at which the score turns positive: for a cell, and for a block's mean,
# which finds what is too faint for one cell. They are lower for grey, since noise gives shorter
# distances in one channel than in three.
_THRESHOLD, _BLOCK_THRESHOLD, _GREY_FACTOR = 2.9, 4.0, 0.75
_COUPLING = 5.0  # neighbours that all agree count as this score
_RULES = {
    "fade": 3,  # at this many thresholds, a cell has faded out of its block's mean
    "cap": 2,  # the highest score, so that no speck survives
    "shade": 0.11,  # objects shade the scene, by this share of the frame's contrast
    "halo": 0.04,  # blur and soft shadows spread this share of an object's contrast around it
    "sweeps": 6,
}
# A misfit is a value of a thumbnail whose z-score is high for noise and low for an object. As their
# share rises from the most that noise gives to what a shake gives, the shade rises by up to this.
_MISFIT_Z_SCORES, _MISFIT_SHARES, _MISFIT_SHADE = (1, 5), (0.3, 0.4), 0.4
# A batch is split into runs of frames, for the threads. The covariances learn from each run's last.
BATCH, _RUNS = 16, 4
# A foreground cell counts for little in them, but what never stops moving becomes noise in the end.
_FOREGROUND_WEIGHT = 0.01
_INITIAL_WEIGHT = 3  # the first variances count as this many frames
SHARED_NOISE = 0.5  # of the typical variance, added to each cell's own uncertain estimate
_MAX_CELLS = 250_000  # larger frames are segmented in cells of several pixels


class Segmenter:
    """Makes the masks of batches of frames, and keeps its estimate of the noise up to date.

    `deviations` is a first estimate of the noise's standard deviation, as (height, width, channels).
    `floor` is a difference between pixel values that is too small to matter.
    """

    def __init__(self, deviations: Array, floor: float, sensitivity: float) -> None:
        *self._shape, channels = deviations.shape
        self.cell = cell = math.ceil(math.sqrt(math.prod(self._shape) / _MAX_CELLS))
        colours = 3 if channels >= 3 else 1  # alpha is left out
        variances = deviations[::cell, ::cell, :colours].swapaxes(1, 2) ** 2 / cell
        levels = variances, variances[::BLOCK, :, ::BLOCK] / BLOCK
        typical = BLOCK * float(np.median(levels[1]))
        factor = (_GREY_FACTOR if colours == 1 else 1) / sensitivity
        self._noise = tuple(map(_first_moments, levels))
        rules = {
            "threshold": factor * _THRESHOLD,
            "block_threshold": factor * _BLOCK_THRESHOLD,
            "floor": floor**2 + SHARED_NOISE * typical,
            "block_floor": floor**2 + SHARED_NOISE * typical / BLOCK**2,
            # Inside an object, a block need only differ by more than the camera's noise.
            "least_in_hole": factor * _THRESHOLD * math.sqrt(typical + floor**2),
            "unit": NEIGHBOURS / _COUPLING,
        } | _RULES
        self._rules = np.array([tuple(rules.values())], [(name, np.float32) for name in rules])
        self._fixed = np.array([cell, channels]), *self._noise
        self._residuals = [np.zeros((_RUNS, *level.shape), np.float32) for level in levels]
        self._beliefs = np.zeros((_RUNS, *np.add(variances.shape[::2], 2 * MARGIN)), np.int16)

    def calibrate(self, frames: Array, slots: Array, scene: Scene) -> None:
        """Learn from a sample. It runs backwards, to end where the clip begins."""
        order = np.arange(0, len(slots), self.cell)[::-1]  # pooled cells need fewer frames
        for chosen in np.array_split(order, -(-len(order) // _RUNS)):
            part = scene._replace(gains=scene.gains[chosen], terms=scene.terms[chosen])
            self.masks(frames, slots[chosen], part, np.zeros((len(chosen), 1)))
            self.learn()

    def masks(self, frames: Array, slots: Array, scene: Scene, z_scores: Array) -> Array:
        masks, self._runs = np.zeros((len(slots), *self._shape), bool), min(len(slots), _RUNS)
        rules, (low, high) = self._rules.repeat(len(slots)), _MISFIT_Z_SCORES
        misfits = np.mean((low < z_scores) & (z_scores < high), axis=1)[: len(slots)]
        rules["shade"] += np.interp(misfits, _MISFIT_SHARES, (0, _MISFIT_SHADE))
        state = rules, *self._fixed, *self._residuals, self._beliefs[: self._runs]
        segment((frames, slots, masks), tuple(scene), state, min(thread_count(), self._runs))
        return masks

    def learn(self) -> None:
        """Update the covariances from the latest batch."""
        marks = self._beliefs[: self._runs, MARGIN:-MARGIN, MARGIN:-MARGIN] > 0
        for noise, residuals, step in zip(self._noise, self._residuals, (1, BLOCK), strict=True):
            fields = noise, residuals[: self._runs], np.ascontiguousarray(marks[:, ::step, ::step])
            update_covariances(fields, np.float32(_FOREGROUND_WEIGHT), thread_count())


def _first_moments(variances: Array) -> Array:
    height, colours, width = variances.shape
    moments = np.zeros((height, 1 + colours * (colours + 1) // 2, width), np.float32)
    moments[:, 0], moments[:, 1 : 1 + colours] = _INITIAL_WEIGHT, variances
    return moments
