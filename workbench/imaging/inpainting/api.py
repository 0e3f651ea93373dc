"""Inpainting, by the biharmonic equation or by low-rank matrix completion."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import scipy.sparse
from scipy.ndimage import distance_transform_edt

from workbench.arrays import Array
from workbench.checks import footprints
from workbench.checks.arrays import real_array
from workbench.checks.memory import require_memory
from workbench.completion.api import complete
from workbench.core.driver import ConvergenceWarning, Result, Score, Step, drive, quietly, warn
from workbench.core.method import Request
from workbench.imaging.inpainting.masks import binarised
from workbench.imaging.layout import Layout
from workbench.linalg.vectors import dot

# Matrix completion is tried on images of up to so many samples, for so many sweeps, to bound its cost.
_COMPLETION_SIZE, _TRIAL_SWEEPS = 1_000_000, 60
_TOL, _MAX_ITER = 1e-6, 20_000  # of conjugate gradients
# The fraction of the known pixels on which the two models are compared.
_HELD_OUT = 0.03
# A mask that covers more of the image than this is probably inverted.
_SUSPECT_COVERAGE = 0.75


@dataclass(frozen=True, repr=False)
class InpaintingResult(Result[Array]):
    """The result of `inpaint`.

    Attributes:
        x: The image with its missing pixels filled, of the input's shape.
        filler: The model that was chosen: "smooth" (biharmonic) or "low-rank" (matrix completion).
        missing: An array of (height, width) that is true at the pixels that were filled.
        status: "converged", or else how the chosen model's run ended.
        iterations: Those of conjugate gradients, summed over the channels, or those of `complete`.
        objective: The chosen model's objective, before the fills were clipped.
        gap: Always None.
        history: That of `complete`, or empty for the smooth model.
    """

    filler: Literal["smooth", "low-rank"]
    missing: Array


def inpaint(
    image: Any, mask: Any = None, *, invert: bool = False, channel_axis: int | None = None
) -> InpaintingResult:
    """Fill in the missing pixels of an image. The others come back as they are.

    There are two models. Biharmonic inpainting, called "smooth", minimises ``½‖Δx‖²`` for the
    Laplacian Δ, with the known pixels fixed. Matrix completion, called "low-rank", applies `complete`
    to the channels side by side. An image of up to a million samples (pixels times channels) gets
    the model that better predicts a held-out 3% of its known pixels. A larger one gets the smooth.
    Either can overshoot, so each channel's fills are clipped to the range of its known values.

    Args:
        image: An array of (height, width) or (height, width, channels). A pixel that is NaN or
            masked in any channel is missing, but keeps the values that it has in the others.
        mask: An array of the same height and width that is true where more pixels are missing.
            In a mask of grey levels or colours, a mark counts with all of its soft edge. A mask
            that covers over three quarters of the image gets a warning.
        invert: Whether the mask is false, or dark, where pixels are missing.
        channel_axis: The axis of a 3-D array that holds the channels. By default it is the last,
            with a warning if the array looks like a volume or has its channels first.

    Returns:
        An `InpaintingResult` with the image `x`, the chosen model `filler`, and the map `missing`
        of the pixels that were filled.

    See Also:
        complete: Low-rank matrix completion.
        tv_denoise: For noise in the known pixels, which inpainting keeps.

    Example:
        >>> ramp = np.add.outer(np.arange(5.0), np.arange(5.0))
        >>> ramp[2, 2] = np.nan
        >>> result = wb.inpaint(ramp)
        >>> print(result.x[2].round(3), result.filler)
        [2. 3. 4. 5. 6.] smooth
    """
    given = real_array("image", image, [2, 3], missing=True)
    layout = Layout.of(given.shape, channel_axis)
    pixels = np.atleast_3d(layout.channels_last(given))
    missing = np.isnan(pixels).any(axis=2)
    if invert and mask is None:
        raise ValueError("there is no mask to invert")
    masked = (
        missing & False if mask is None else _masked_pixels(mask, layout, missing.shape, invert)
    )
    missing |= masked
    if missing.all():
        raise ValueError("the mask covers every pixel, so there is nothing to fill them from")
    if masked.mean() > _SUSPECT_COVERAGE:
        advice = "leave out" if invert else "use"
        warn(
            f"the mask covers {masked.mean():.0%} of the image; if it marks the pixels to keep, "
            f"{advice} invert=True (--invert-mask)"
        )
    n_bytes = footprints.inpainting(missing.size, pixels.shape[2], int(missing.sum()))
    require_memory(n_bytes, "inpainting")
    smooth = _biharmonic_fill(pixels, missing)
    low_rank = _low_rank_predicts_better(pixels, missing)
    result = _low_rank_fill(pixels, missing, None) if low_rank else smooth
    if not result.converged:
        message = f"inpainting did not converge: it ended after {result.iterations} iterations"
        warn(message, ConvergenceWarning)
    known = np.where(masked[..., None], np.nan, pixels)
    fills = np.where(np.isnan(result.x), smooth.x, result.x)
    fills = fills.clip(np.nanmin(known, axis=(0, 1)), np.nanmax(known, axis=(0, 1)))
    filled = np.moveaxis(np.where(np.isnan(known), fills, known), 2, 0)
    return InpaintingResult(
        **vars(replace(result, x=layout.as_given(filled))),
        filler="low-rank" if low_rank else "smooth",
        missing=missing,
    )


def _masked_pixels(mask: Any, layout: Layout, shape: tuple[int, ...], invert: bool) -> Array:
    levels = real_array("mask", mask, [2, 3])
    levels = levels.max(axis=layout.axis) if levels.ndim == 3 else levels
    if levels.shape != shape:
        raise ValueError(f"the mask has shape {levels.shape}, but the image has {shape}")
    return binarised((levels.max() or 1) - levels if invert else levels)


def _low_rank_predicts_better(pixels: Array, missing: Array) -> bool:
    known = np.flatnonzero(~missing)
    if not missing.any() or pixels.size > _COMPLETION_SIZE or len(known) <= 1 / _HELD_OUT:
        return False
    held_out = np.zeros(missing.shape, bool)
    count = int(_HELD_OUT * len(known))
    held_out.flat[np.random.default_rng(0).choice(known, count, replace=False)] = True
    trials = (
        _biharmonic_fill(pixels, missing | held_out),
        _low_rank_fill(pixels, missing | held_out, _TRIAL_SWEEPS),
    )
    smooth, low_rank = (
        np.mean((np.nan_to_num(trial.x) - pixels)[held_out] ** 2) for trial in trials
    )
    return bool(low_rank < smooth)


def _low_rank_fill(pixels: Array, missing: Array, sweeps: int | None) -> Result[Array]:
    """Complete the channels side by side. A row or column with no known pixel stays NaN."""
    with quietly(), np.errstate(all="ignore"):
        result = complete(
            np.where(missing[..., None], np.nan, pixels).reshape(len(pixels), -1), max_iter=sweeps
        )
    filled = result.to_array().reshape(pixels.shape)
    return Result(filled, result.status, result.iterations, result.objective, None, result.history)


def _biharmonic_fill(pixels: Array, missing: Array) -> Result[Array]:
    """Minimise ½‖Δx‖² by conjugate gradients, starting from the nearest known pixels."""
    differences = [
        scipy.sparse.eye_array(n - 1, n, k=min(1, n - 1)) - scipy.sparse.eye_array(n - 1, n)
        for n in missing.shape
    ]
    laplacian = scipy.sparse.kronsum(*(d.T @ d for d in reversed(differences)), format="csc")
    nearest = distance_transform_edt(missing, return_distances=False, return_indices=True)
    filled, unknown = pixels[tuple(nearest)].reshape(missing.size, -1), missing.ravel()
    free = laplacian[:, unknown]
    control = Request("auto", None, None, None, {}).control(_TOL, _MAX_ITER)
    normal = (free.T @ free).tocsr()
    runs: list[Result[Array]] = []
    for channel in filled.T:
        steps = _conjugate_gradients(normal, -(free.T @ (laplacian @ channel)))
        with quietly():
            runs.append(drive(steps, control, lambda _: Score(0.0)))
        channel[unknown] += runs[-1].x
    objective = float(np.sum((laplacian @ filled) ** 2)) / 2
    status, count = min(runs, key=lambda r: r.converged).status, sum(r.iterations for r in runs)
    return Result(filled.reshape(pixels.shape), status, count, objective, None, [])


def _conjugate_gradients(matrix: Any, right_side: Array) -> Iterator[Step]:
    """The iterates from zero. The criterion is the relative residual."""
    x, residual, direction = np.zeros_like(right_side), right_side.copy(), right_side.copy()
    first = squares = dot(residual, residual)
    while squares > 0:
        product = matrix @ direction
        length, last = squares / dot(direction, product), squares
        x += length * direction
        residual -= length * product
        squares = dot(residual, residual)
        direction *= squares / last
        direction += residual
        yield Step(x, math.sqrt(squares / first))
    yield Step(x, 0.0, count=0)
