"""Reconstruction of parallel-beam CT scans."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.checks.arrays import real_array
from workbench.checks.memory import require_memory
from workbench.checks.scalars import number
from workbench.core.cross_validation import WeightPath
from workbench.core.driver import Callback, Result, Score, drive, solved
from workbench.core.method import Request
from workbench.jit.threads import kernel_threads
from workbench.operators.radon import Radon
from workbench.reconstruction.ct.centre import find_centre, is_truncated
from workbench.reconstruction.ct.fbp import filtered_back_projection
from workbench.reconstruction.ct.line_integrals import from_counts, measurements, repaired
from workbench.reconstruction.ct.mistakes import (
    check_sinogram,
    require_angle_for_each_view,
    require_half_turn,
)
from workbench.reconstruction.ct.preconditioner import preconditioner
from workbench.reconstruction.ct.problem import Tomography
from workbench.reconstruction.ct.weight import choose_weight
from workbench.terms.losses import LeastSquares

# The arrays of one slice's size, and of the whole sinogram's, that a run holds at once.
_WORKING_IMAGES, _WORKING_SINOGRAMS = 40, 4
_FEWEST_DETECTORS = 4
# Around an object that is wider than the detector, this share of the side is solved for too.
_MARGIN = 0.25


@dataclass(frozen=True, repr=False)
class CTResult(Result[Array]):
    """The result of `reconstruct_ct`.

    Attributes:
        x: The attenuation per pixel: a square image with a pixel for each detector, or a stack of
            (slices, rows, columns). The axis of rotation is in its middle.
        weight: The weight on total variation, as given or as chosen. It is None for "fbp".
        centre: The centre of rotation, as given or as found.
        path: The weights that were tried, and their held-out errors. It is None unless the weight
            was chosen.
        status: "converged", "max_iter", "stopped" (by the callback) or "diverged". For a stack, this
            and the next two are those of its worst slice.
        iterations: How many iterations ran.
        history: One dict for each scored iterate.
        objective: The objective at `x`, summed over the slices. For "fbp" it is the data term alone.
            If the object is wider than the detector, it is that of a larger image, cut to give `x`.
        gap: None, as the method has no duality gap.
    """

    weight: float | None
    centre: float
    path: WeightPath | None


def reconstruct_ct(
    sinogram: Any,
    angles: Any = None,
    *,
    flat: Any = None,
    dark: Any = None,
    centre: float | None = None,
    weight: float | None = None,
    nonnegative: bool = True,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
) -> CTResult:
    """Reconstruct a parallel-beam CT scan, with total variation or by filtered back-projection.

    It minimises ``½‖Ax − b‖² + weight * TV(x)`` over x ≥ 0, where A is the Radon transform, b holds the
    line integrals and TV is the isotropic total variation. This removes the streaks and the noise
    that filtered back-projection (FBP) leaves when there are few views or few photons.

    Args:
        sinogram: An array of (angles, detectors), or (angles, slices, detectors) for a stack. It holds
            line integrals, or counts if `flat` is given. Missing readings (NaN) and dead detectors
            are interpolated from their neighbours, with a warning.
        angles: The angle of each view in radians, in any order. At 0 the rays run down the image's
            columns, and the detector turns anticlockwise. By default they divide half a turn evenly.
        flat: The counts with no object in the beam: a number, a frame of the detector, or several
            frames along the first axis, which are averaged.
        dark: The counts with the beam off, in the same forms. The default is 0.
        centre: The detector on which the axis of rotation falls, counted from 0, so that the middle
            is (detectors − 1) / 2. By default it is found from the views.
        weight: The weight on total variation, in the units of the line integrals. By default it is
            chosen by how well the image predicts held-out views. A stack has one for all its slices.
        nonnegative: Whether to impose x ≥ 0. FBP never does.
        method: "auto" is Chambolle and Pock's primal-dual method, preconditioned by a ramp filter.
            "fbp" is filtered back-projection with the ramp filter, which has no weight.
        tol: The relative change in x at which to stop, by default 3e-5.
        max_iter: The most iterations for each slice, by default 3000.
        callback: Called after each iteration with the progress on one slice. A true value ends
            that slice's run.

    Returns:
        A `CTResult` with the image `x`, and the `weight` and `centre` that were used. Passing those
        two back gives the same image.

    See Also:
        minimize: The splitting methods, on an objective of your own.

    References:
        Kak and Slaney (1988), Principles of computerized tomographic imaging.

        Sidky, Jørgensen and Pan (2012), Convex optimization problem prototyping for image
        reconstruction in computed tomography with the Chambolle-Pock algorithm.

    Example:
        >>> t = np.arange(32) - 17.0  # a disc of radius 8 and attenuation 1, on an axis at 17
        >>> sinogram = np.tile(2 * np.sqrt(np.maximum(64 - t**2, 0)), (12, 1))
        >>> result = wb.reconstruct_ct(sinogram, np.arange(12) * np.pi / 12)
        >>> print(result.x.shape, round(result.centre, 1), result.x[16, 16].round(1))
        (32, 32) 17.0 1.0
    """
    if method not in ("auto", "fbp"):
        raise ValueError(f"unknown method {method!r} for reconstruct_ct; choose from auto, fbp")
    if weight is not None:
        if method == "fbp":
            raise ValueError("method 'fbp' does not take `weight`")
        weight = number("weight", weight, zero_allowed=True)
    request = Request(method, tol, max_iter, callback, {})
    control = request.control(tol=0, max_iter=1)  # checks the settings before any work is done
    given = measurements("sinogram", sinogram, [2, 3])
    views, size = len(given), given.shape[-1]
    is_assumed = angles is None
    angles = real_array("angles", np.arange(views) * np.pi / views if is_assumed else angles, [1])
    require_angle_for_each_view(given.shape, len(angles))
    sinograms = _line_integrals(given, flat, dark)
    typical = sinograms.mean(axis=0)  # itself a sinogram, with less noise
    check_sinogram(typical, angles, nonnegative and method != "fbp")
    if is_assumed:
        require_half_turn(typical, angles)
    centre = find_centre(typical, angles) if centre is None else _checked_centre(centre, size)
    # What the rays cross outside the image must have pixels too, or it piles up inside.
    margin = round(_MARGIN * size) if method != "fbp" and is_truncated(typical) else 0
    scanner, path = Radon(size + 2 * margin, angles, centre, size), None
    inside = (slice(margin, margin + size),) * 2

    def back_projected(b: Array) -> Result[Array]:
        x = filtered_back_projection(scanner, b)
        misfit = LeastSquares(scanner, b).value(x)
        return replace(drive(solved(x, misfit), control, lambda _: Score(misfit)), gap=None)

    def regularised(b: Array) -> Result[Array]:
        assert weight is not None
        problem = Tomography(scanner, gains, b, weight, bool(nonnegative))
        return drive(*request.start("reconstruct_ct", problem), problem.score, lambda x: x[inside])

    if method != "fbp":
        with kernel_threads():
            if weight is None:
                path = choose_weight(scanner, sinograms, bool(nonnegative))
                weight = path.chosen
            gains = preconditioner(scanner)
    run = _slice_by_slice(back_projected if method == "fbp" else regularised, sinograms)
    run = run if given.ndim == 3 else replace(run, x=run.x[0])
    return CTResult(**vars(run), weight=weight, centre=centre, path=path)


def _line_integrals(given: Array, flat: Any, dark: Any) -> Array:
    """The scan as (slices, angles, detectors), with nothing missing."""
    views, size = len(given), given.shape[-1]
    if size < _FEWEST_DETECTORS:
        raise ValueError(
            f"the sinogram's last axis must run along the detector, but its shape is {given.shape}"
        )
    images = given[0].size // size + _WORKING_IMAGES
    needed = 8 * (images * size**2 + _WORKING_SINOGRAMS * given.size)
    require_memory(needed, f"reconstructing a sinogram of shape {given.shape}")
    if flat is not None:
        given = from_counts(given, flat, dark)
    elif dark is not None:
        raise ValueError("`dark` needs `flat`, the counts with no object in the beam")
    return repaired(np.ascontiguousarray(given.reshape(views, -1, size).swapaxes(0, 1)))


def _checked_centre(centre: Any, detectors: int) -> float:
    if not (isinstance(centre, Real) and 0 <= float(centre) <= detectors - 1):
        raise ValueError(
            f"`centre` must be a detector's index from 0 to {detectors - 1}, not {centre!r}"
        )
    return float(centre)


def _slice_by_slice(solve: Callable[[Array], Result[Array]], sinograms: Array) -> Result[Array]:
    """The worst slice's run, with the whole stack and its objective."""
    size = sinograms.shape[2]
    stack, runs = np.empty((len(sinograms), size, size)), []
    for image, sinogram in zip(stack, sinograms, strict=True):
        run = solve(sinogram)
        image[:] = run.x
        runs.append(replace(run, x=stack))
    worst = max(runs, key=lambda run: (not run.converged, run.iterations))
    return replace(worst, objective=sum(run.objective for run in runs))
