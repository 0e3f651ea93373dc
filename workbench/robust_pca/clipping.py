"""Clipping of huge entries, which would otherwise dominate robust PCA's relative tolerances.

Where S is nonzero, moving an entry of the data further out changes S alone. So the problem is solved
with its huge entries clipped. If S is then nonzero at each of them, with the entry's sign, the same L
is optimal for the original data.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.core.driver import Control, Score, Step
from workbench.robust_pca.problem import Rpca

# An entry is huge at this multiple of the upper quartile of the nonzero absolute values.
# This is not `linalg.dominance`'s 1000 times the median, because the limit is also the level of
# clipping. Clipped entries still count in the norm that tolerances are relative to, so it should be
# low, and 256 is just high enough that no 8-bit pixel is ever clipped. The upper quartile keeps a
# majority of small entries, such as dark pixels, from making the rest look huge.
_HUGE = 256
# The quartile is that of a sample, since the matrix may be a whole video.
_SAMPLE_SIZE = 20_000
# From this iteration on, an L that reaches a clipped entry is taken to need it.
_PATIENCE = 200
# Tolerances tighten no further than rounding allows.
_MIN_TOL, _MIN_NORM_SHARE = 1e-14, 1e-7


def typical_magnitude(entries: Array) -> float:
    """The upper quartile of the nonzero absolute values.

    It comes from a random sample, because a strided one may hit a single column.
    """
    if entries.size > _SAMPLE_SIZE:
        entries = entries.flat[np.random.default_rng(0).integers(entries.size, size=_SAMPLE_SIZE)]
    magnitudes = np.abs(entries)
    magnitudes = magnitudes[magnitudes > 0]
    return float(np.quantile(magnitudes, 0.75, method="lower")) if len(magnitudes) else np.inf


def with_clipping(
    problem: Rpca,
    steps: Iterator[Step],
    control: Control,
    restart: Callable[[Rpca], Iterator[Step]],
    variables: Array,
) -> Iterator[Step]:
    """`steps` if no entry is huge, and otherwise those that `restart` takes on the clipped problem.

    If L turns out to need the huge entries, the original problem is solved instead, with tolerances
    that are relative to the other entries.

    `variables` is the data with a variable in each row. A variable that is huge throughout is only
    in other units, and rightly dominates the objective. It tightens the feasibility tolerance alone.
    """
    data, limit = problem.data, _HUGE * typical_magnitude(problem.data)
    if max(np.nanmax(data), -np.nanmin(data)) > limit:
        clipped = replace(problem, data=data.clip(-limit, limit))
        if clipped.data_norm > problem.noise:
            yield from _clipped_steps(problem, clipped, restart(clipped), control)
        clipped_share = clipped.data_norm / problem.data_norm
        del clipped
        limits = np.array([[max(limit, _HUGE * typical_magnitude(each))] for each in variables])
        tol_factor = np.nansum(np.minimum(np.abs(variables), limits)) / np.nansum(np.abs(data))
        control.tol = max(control.tol * tol_factor, min(control.tol, _MIN_TOL))
        norm_share = min(1.0, max(clipped_share / tol_factor, _MIN_NORM_SHARE))
        steps = restart(replace(problem, norm_share=norm_share))
    yield from steps


def _clipped_steps(
    problem: Rpca, clipped: Rpca, steps: Iterator[Step], control: Control
) -> Iterator[Step]:
    """The clipped problem's steps, with the excess put back into S.

    They run out early if their solution would not be optimal for the original problem.
    """
    huge = np.nonzero(np.abs(problem.data) > np.abs(clipped.data))
    excess = problem.data[huge] - clipped.data[huge]
    cost = problem.weight * float(np.abs(excess).sum())
    for count, step in enumerate(steps):
        is_last = step.criterion < control.tol
        # The margin keeps a part of S that is only the method's error from counting.
        is_valid = (step.x.sparse[huge] / clipped.data[huge] > 1e-3).all()
        if not is_valid and (is_last or count >= _PATIENCE):
            return
        objective, gap = step.score or clipped.score(step)
        sparse = step.x.sparse.copy()
        sparse[huge] += excess
        score = Score(objective + cost, gap if is_valid else None)
        yield replace(step, x=step.x._replace(sparse=sparse), score=score)
