"""Total variation denoising and deblurring (deconvolution).

An image is an array of (height, width) or, unless `channel_axis` says otherwise, (height, width,
channels). Inside the package it is always (channels, height, width).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.checks.arrays import real_array
from workbench.checks.memory import require_memory
from workbench.checks.scalars import number
from workbench.core.driver import Callback, drive, solved, warn
from workbench.core.method import Request
from workbench.core.warm_start import Remembered, Resumable, solution_and_state, start_array
from workbench.imaging.deblurring.admm_saturated import SaturatedDeblurring
from workbench.imaging.deblurring.psf import has_boundary_jump, padded
from workbench.imaging.deblurring.saturation import saturated_samples
from workbench.imaging.deblurring.unknown_boundary import extend_boundary
from workbench.imaging.deblurring.weight import deblurring_weight
from workbench.imaging.denoising.sure import denoising_weight
from workbench.imaging.layout import Layout
from workbench.imaging.noise.estimate import estimate_noise
from workbench.imaging.noise.impulses import mend_impulses
from workbench.imaging.noise.model import warn_if_unchanged
from workbench.imaging.problem import (
    Denoising,
    FrameDeblurring,
    chroma_scales,
    deblurring,
    wavelet_lasso,
)
from workbench.operators.colour import OpponentColours
from workbench.operators.convolution import Blur
from workbench.operators.wavelets import HaarBasis, HaarFrame
from workbench.terms.total_variation import TotalVariation

# The dual steps shrink with the square of `chroma` or of its inverse, so a run stalls beyond this.
_MAX_CHROMA = 100
_CHROMA = 2.0  # colour varies less than brightness in most images


@dataclass(frozen=True, repr=False)
class DeblurringResult(Resumable[Array]):
    """The result of `deblur`. It can be passed back as `x0`.

    Attributes:
        x: The deblurred image, of the input's shape.
        tv: The weight on total variation, as given or as chosen.
        saturation: The level from which samples were taken as saturated, or None if none were.
        saturated: How many samples that left out of the squared error.
        status: "converged", "max_iter", "stopped" (by the callback) or "diverged".
        iterations: How many iterations ran.
        objective: The objective. With a free border, it is that of the enlarged image.
        gap: The relative duality gap. It is None for a published method, unless wavelets are the
            only penalty.
        history: One dict for each scored iterate.
    """

    tv: float
    saturation: float | None = None
    saturated: int = 0


@dataclass(frozen=True, repr=False)
class DenoisingResult(Resumable[Array]):
    """The result of `tv_denoise`. It can be passed back as `x0`.

    Attributes:
        x: The denoised image, of the input's shape.
        weight: The weight on total variation, as given or as chosen.
        noise: The estimated standard deviation of the noise, or None if `weight` was given.
        chroma: The factor on differences of colour, or None if the channels were not coupled.
        impulses: How many samples were taken for impulse noise, and mended beforehand.
        status: "converged", "max_iter", "stopped" (by the callback) or "diverged".
        iterations: How many iterations ran.
        objective: The objective at `x`.
        gap: The relative duality gap.
        history: One dict for each scored iterate.
    """

    weight: float
    noise: float | None
    chroma: float | None
    impulses: int = 0


class _Deblurred(NamedTuple):
    """The state that `deblur` keeps for a warm start: the image and ADMM's variables."""

    picture: Array  # with its margin. Pickled results hold these names.
    splits: Sequence[tuple[Array, float, float]] = ()
    frame_coefficients: Array | None = None
    frame_multiplier: Array | None = None


def _deblurring_start(
    x0: Any, layout: Layout, psf: Array, border: str, shape: tuple[int, ...]
) -> _Deblurred:
    if x0 is None:
        return _Deblurred(np.zeros(shape))
    solution, state = solution_and_state(x0, DeblurringResult)
    start = layout.channels_first(start_array(solution, layout.shape))
    if isinstance(state, _Deblurred) and state.picture.shape == shape:
        return state._replace(picture=state.picture.copy())
    return _Deblurred(padded(start, psf.shape)[0] if border == "free" else start.copy())


def deblur(
    image: Any,
    kernel: Any,
    *,
    tv: float | Literal["auto"] = 0.0,
    wavelet: float = 0.0,
    frame: Literal["orthonormal", "undecimated"] = "orthonormal",
    border: Literal["periodic", "free"] = "periodic",
    saturation: float | Literal["auto"] | None = "auto",
    channel_axis: int | None = None,
    x0: Any = None,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> DeblurringResult:
    """Remove a known blur: non-blind deconvolution with total variation or wavelet sparsity.

    It minimises ``tv * TV(x) + wavelet * ‖c‖₁ + ½‖kernel ∗ x − image‖²``, where c holds the Haar
    wavelet coefficients of x. The total variation TV is isotropic, and each channel has its own.
    With neither weight, the result is the inverse filter, which amplifies noise.

    Args:
        image: An array of (height, width) or (height, width, channels).
        kernel: The point spread function of the blur. It is not normalised. Its centre is the entry
            (rows // 2, columns // 2), as in `scipy.ndimage.convolve`, also where a side is even.
        tv: The weight on total variation, in the image's grey levels. "auto" chooses it from the
            estimated noise, or is 0 if there is a `wavelet` weight.
        wavelet: The weight on the Haar coefficients.
        frame: "orthonormal" or "undecimated". The undecimated frame has ten times as many
            coefficients and leaves no blocky artefacts. It cannot be combined with `tv`.
        border: "periodic" if the blur wrapped around the edges, and "free" if not, as in a
            photograph. With "free", a margin around the image is estimated first. The margin counts
            in the objective, and is cut from `x`. "periodic" warns if the image's opposite edges
            show that the blur did not wrap.
        saturation: Samples at or above this level were clipped, and so cost nothing where the
            blurred x is brighter still. "auto" finds the level, with a warning, if the glow around
            the brightest samples shows that they were clipped. None fits every sample. Only the
            default method leaves samples out, given a weight and the orthonormal frame.
        channel_axis: The axis of a 3-D array that holds the channels. By default it is the last,
            with a warning if the array looks like a volume or has its channels first.
        x0: An earlier result to start from. An image will do, but saves fewer iterations.
        method: "auto" is ADMM with FFT solves. Any published method of `minimize` may be named.
        tol: The relative duality gap at which the default method stops, by default 1e-3.
            A published method stops on the relative change in x.
        max_iter: The most iterations. The default is the method's own.
        callback: Called after each iteration with the run's progress. A true value stops the run.
        **options: The options of a published method, such as `step`.

    Returns:
        A `DeblurringResult` with the image `x`, and the weight `tv` that was used.

    See Also:
        tv_denoise: The same model without a blur.
        minimize: The published splitting methods, on an objective of your own.

    References:
        Beck and Teboulle (2009), Fast gradient-based algorithms for constrained total variation
        image denoising and deblurring problems.

        Almeida and Figueiredo (2013), Deconvolving images with unknown boundaries using the
        alternating direction method of multipliers.

    Example:
        >>> blurred = np.tile([0, 0, 0, 30, 60, 90, 90, 90], (8, 1))
        >>> result = wb.deblur(blurred, np.ones((1, 3)) / 3, tv="auto", border="free")
        >>> print(result.x[0, 2:6].round().astype(int))
        [ 0  0 90 90]
    """
    observed = real_array("image", image, [2, 3])
    layout = Layout.of(observed.shape, channel_axis)
    observed = given = layout.channels_first(observed)
    psf = real_array("kernel", kernel, [2])
    if border not in ("periodic", "free"):
        raise ValueError(f"border must be 'periodic' or 'free', not {border!r}")
    interior: tuple[slice, ...] = ()
    if border == "free":
        observed, interior = padded(observed, psf.shape)
    blur = Blur(psf, observed.shape)
    if blur.norm == 0:
        raise ValueError("kernel is zero, so nothing can be recovered from the image")
    if frame not in ("orthonormal", "undecimated"):
        raise ValueError(f"frame must be 'orthonormal' or 'undecimated', not {frame!r}")
    wavelet = number("wavelet", wavelet, zero_allowed=True)
    if isinstance(tv, str) and tv == "auto":
        tv = 0.0 if wavelet else deblurring_weight(given)
    tv = number("tv", tv, zero_allowed=True)
    if frame == "undecimated" and (tv or not wavelet):
        raise ValueError("the undecimated frame needs a positive wavelet weight and no tv")
    copies = 100 if frame == "undecimated" else 40 if tv and wavelet else 30
    require_memory(observed.nbytes * copies, "deblurring")
    start = _deblurring_start(x0, layout, psf, border, observed.shape)
    can_leave_out = method == "auto" and frame == "orthonormal" and bool(tv or wavelet)
    has_jump = border == "periodic" and has_boundary_jump(observed, psf)
    if has_jump and isinstance(saturation, str) and saturation == "auto":
        saturation = None  # the ringing from the edges would pass for a glow
    level, saturated = saturated_samples(saturation, observed, interior, blur, psf, can_leave_out)
    if border == "free" and saturated is None:
        observed = extend_boundary(observed, interior, blur, tv or deblurring_weight(given))
    elif has_jump:
        warn(
            "the image's opposite edges differ sharply, so its blur did not wrap around them "
            'and the result will ring: use border="free", or leave out --periodic'
        )

    def present(x: Array) -> Array:
        return layout.as_given(x[interior])

    request = Request(method, tol, max_iter, callback, options)
    if tv or not wavelet or (frame == "orthonormal" and method == "auto"):
        problem = deblurring(blur, observed, tv, wavelet)
        problem = replace(problem, start=start.picture, warm_splits=start.splits)
        if saturated is not None:
            problem = replace(problem, start=observed / blur.norm) if x0 is None else problem
            problem = SaturatedDeblurring.of(problem, saturated, interior)
        steps, control = request.start("deblur", problem)
        result = drive(run := Remembered(steps), control, problem.score, present)
        state = _Deblurred(run.last.x, run.last.dual if method == "auto" and run.last.dual else ())
    else:  # in the wavelet coefficients it is a lasso, which gives every method a duality gap
        wavelets = (HaarBasis if frame == "orthonormal" else HaarFrame)(observed.shape)
        lasso = wavelet_lasso(blur, wavelets, observed, wavelet)
        if frame == "undecimated" and start.frame_coefficients is not None:
            lasso = replace(lasso, start=start.frame_coefficients.copy())
        elif x0 is not None:
            lasso = replace(lasso, start=wavelets.forward(start.picture))
        if method == "auto":
            lasso = FrameDeblurring(**vars(lasso), blur=blur, multiplier=start.frame_multiplier)
        steps, control = request.start("deblur", lasso)
        run = Remembered(steps)
        result = drive(run, control, lasso.score, lambda x: present(wavelets.adjoint(x)))
        coefficients = run.last.x if frame == "undecimated" else None
        multiplier = np.clip(run.last.dual / wavelet, -1, 1) if method == "auto" else None
        state = _Deblurred(wavelets.adjoint(run.last.x), (), coefficients, multiplier)
    count = 0 if saturated is None else int(np.count_nonzero(saturated))
    return DeblurringResult(**vars(result), tv=tv, saturation=level, saturated=count, _state=state)


def tv_denoise(
    image: Any,
    weight: float | None = None,
    *,
    isotropic: bool = True,
    chroma: float | None = None,
    impulses: bool | None = None,
    channel_axis: int | None = None,
    x0: Any = None,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> DenoisingResult:
    """Total variation denoising, the Rudin–Osher–Fatemi (ROF) model.

    It minimises ``weight * TV(x) + ½‖x − image‖²``. TV sums, over the pixels, the norm of the
    vertical and horizontal forward differences D. Given a `weight` alone, each channel has its own
    TV. With `chroma`, the channels share one vectorial TV, whose norm at a pixel is
    ``√(|D brightness|² + chroma² |D colour|²)`` in orthonormal opponent colours.

    Args:
        image: An array of (height, width) or (height, width, channels).
        weight: In the image's grey levels. By default the noise is estimated, with any correlation
            that JPEG or demosaicking gave it, and the weight minimises Stein's unbiased estimate of
            the squared error (SURE). A warning says so if the result is then all but the input.
        isotropic: Whether a pixel's two differences are combined by the l2 norm, or else the l1 norm.
        chroma: From 0.01 to 100. It couples the channels, and multiplies differences of colour.
            Without a `weight`, the default method takes it to be 2. A grey image ignores it.
        impulses: Whether to look for impulse noise, such as salt and pepper, and inpaint it first.
            By default that is done only if no `weight` is given, and a warning reports any.
        channel_axis: The axis of a 3-D array that holds the channels. By default it is the last,
            with a warning if the array looks like a volume or has its channels first.
        x0: An earlier result to start from. An image will do, but saves few iterations, because it
            lacks the dual variables.
        method: "auto" is Chambolle and Pock's accelerated primal-dual method. "adal" is an
            alternating direction method, which takes neither `chroma` nor `x0`.
        tol: The relative duality gap at which to stop, by default 1e-5.
        max_iter: The most iterations. The default is the method's own.
        callback: Called after each iteration with the run's progress. A true value stops the run.
        **options: The options of a published method, such as `step`.

    Returns:
        A `DenoisingResult` with the image `x`, the `weight` and `chroma` that were used, and the
        estimated standard deviation `noise`.

    See Also:
        patch_denoise: Low-rank groups of patches. It is slower, and keeps far more texture.
        deblur: For an image that is blurred as well.
        inpaint: For an image with missing pixels.

    References:
        Rudin, Osher and Fatemi (1992), Nonlinear total variation based noise removal algorithms.

        Chambolle and Pock (2011), A first-order primal-dual algorithm for convex problems with
        applications to imaging.

        Ramani, Blu and Unser (2008), Monte-Carlo SURE.

    Example:
        >>> noisy = np.random.default_rng(0).normal(100, 5, (64, 64))
        >>> result = wb.tv_denoise(noisy)
        >>> print(round(result.noise), result.x.std() < 2)
        5 True
    """
    noisy = real_array("image", image, [2, 3])
    layout = Layout.of(noisy.shape, channel_axis)
    noisy = layout.channels_first(noisy)
    require_memory(noisy.nbytes * 12, "denoising")
    chroma = None if chroma is None else number("chroma", chroma)
    if chroma and not 1 / _MAX_CHROMA <= chroma <= _MAX_CHROMA:
        raise ValueError(f"chroma must be from {1 / _MAX_CHROMA} to {_MAX_CHROMA}, not {chroma}")
    if len(noisy) == 1:
        chroma = None
    noise_std, mended = None, 0
    if impulses or (impulses is None and weight is None):
        noisy, hit = mend_impulses(noisy)
        if (mended := int(np.count_nonzero(hit))) and impulses is None:
            warn(
                f"{mended} samples ({mended / hit.size:.2%}) look like impulse noise, and were "
                "filled in from their neighbours. Pass impulses=True or False (--impulses or "
                "--no-impulses) to confirm this or to turn it off"
            )
    if weight is None:
        noise = estimate_noise(noisy)
        if chroma is None and len(noisy) > 1 and method == "auto" and noise.std:
            chroma = _CHROMA
        weight, noise_std = denoising_weight(noisy, noise, bool(isotropic), chroma), noise.std
    penalty = TotalVariation(number("weight", weight, zero_allowed=True), bool(isotropic))
    means, scales = noisy.mean(axis=(1, 2), keepdims=True), chroma_scales(len(noisy), chroma)
    colours, centred = OpponentColours(noisy.shape), noisy - means
    problem = Denoising(colours.forward(centred) if chroma else centred, penalty, scales)
    if x0 is not None:
        solution, state = solution_and_state(x0, DenoisingResult)
        start = layout.channels_first(start_array(solution, layout.shape))
        start = start - start.mean(axis=(1, 2), keepdims=True)
        # A dual field in opponent colours is of no use for separate channels, nor the reverse.
        field = state[0] if state and state[1] == bool(chroma) else None
        problem = replace(
            problem, start=colours.forward(start) if chroma else start, warm_dual=field
        )
    request = Request(method, tol, max_iter, callback, options)
    steps, control = request.start("tv_denoise", problem, chroma=chroma, x0=x0 is not None)
    run = Remembered(steps)

    def present(iterate: tuple[Array, float]) -> Array:
        x = np.multiply(*iterate, dtype=float)
        return layout.as_given((colours.adjoint(x) if chroma else x) + means)

    if penalty.weight == 0:
        result = drive(solved(noisy), control, problem.score, layout.as_given)
    else:
        result = drive(run, control, problem.score, present)
    if noise_std is not None and not mended and result.converged:
        advice = "If noise is visible, give a `weight`, or try patch_denoise (--prior patches)"
        warn_if_unchanged(layout.as_given(noisy), result.x, advice)
    return DenoisingResult(
        **vars(result),
        weight=penalty.weight,
        noise=noise_std,
        chroma=chroma,
        impulses=mended,
        _state=None if run.last.dual is None else (run.last.dual, bool(chroma)),
    )
