"""Restoring pictures. A picture is (height, width) or (height, width, channels)."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from workbench.checks.arrays import real_array
from workbench.checks.memory import require_memory
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.linalg.imaging import AfterSynthesis, Blur, HaarBasis, HaarFrame
from workbench.methods.driver import Callback, Result, drive, solved
from workbench.methods.imaging.problem import Denoising, deblurring
from workbench.methods.method import Request
from workbench.methods.regression.problem import Lasso
from workbench.terms.pictures import TotalVariation


def _channels_first(image: Any) -> tuple[Array, Callable[[Array], Array]]:
    """The picture as the kernels read it, and the function that turns one back."""
    pixels = real_array("image", image, [2, 3])
    if pixels.ndim == 2:
        return pixels[None], lambda x: x[0].copy()
    return np.moveaxis(pixels, 2, 0).copy(), lambda x: np.moveaxis(x, 0, 2).copy()


def deblur(
    image: Any,
    kernel: Any,
    *,
    tv: float = 0.0,
    wavelet: float = 0.0,
    frame: Literal["orthonormal", "undecimated"] = "orthonormal",
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> Result[Array]:
    """Minimise ``tv * TV(x) + wavelet * ‖c‖₁ + ½‖kernel ∗ x − image‖²``.

    c holds the Haar coefficients of x. TV is isotropic, and each channel has its own. The blur is
    periodic, and the kernel is used as it is, without normalising. The "undecimated" frame, for
    wavelets alone, has ten times the coefficients and leaves no blocks. The other arguments are
    those of `complete`.
    """
    observed, present = _channels_first(image)
    blur = Blur(real_array("kernel", kernel, [2]), observed.shape)
    if blur.norm == 0:
        raise ValueError("kernel is zero, so the image says nothing")
    if frame not in ("orthonormal", "undecimated"):
        raise ValueError(f"frame must be 'orthonormal' or 'undecimated', not {frame!r}")
    tv, wavelet = number("tv", tv, zero_allowed=True), number("wavelet", wavelet, zero_allowed=True)
    if frame == "undecimated" and (tv or not wavelet):
        raise ValueError("the undecimated frame needs a positive wavelet weight and no tv")
    require_memory(observed.nbytes * (30 if frame == "orthonormal" else 100), "deblurring")
    request = Request(method, tol, max_iter, callback, options)
    if tv or not wavelet or (frame == "orthonormal" and method == "auto"):
        problem = deblurring(blur, observed, tv, wavelet)
        return drive(*request.start("deblur", problem), problem.score, present)
    # In the coefficients it is a lasso, which gives every method a gap.
    wavelets = HaarBasis() if frame == "orthonormal" else HaarFrame()
    lasso = Lasso.of(AfterSynthesis(blur, wavelets), observed, wavelet)
    lasso = replace(lasso, usual_smoothing=1e-4 / wavelet, usual_step=1 / (2 * blur.norm**2))
    steps, control = request.start("deblur", lasso)
    return drive(steps, control, lasso.score, lambda x: present(wavelets.synthesise(x)))


def tv_denoise(
    image: Any,
    weight: float,
    *,
    isotropic: bool = True,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> Result[Array]:
    """Minimise ``weight * TV(x) + ½‖x − image‖²``. Each channel has its own TV.

    TV sums, over the pixels, the length of the forward differences down and across: the Euclidean
    one if `isotropic`, and otherwise the sum of their sizes. The other arguments are those of
    `complete`.
    """
    noisy, present = _channels_first(image)
    require_memory(noisy.nbytes * 12, "denoising")
    penalty = TotalVariation(number("weight", weight, zero_allowed=True), bool(isotropic))
    means = noisy.mean(axis=(1, 2), keepdims=True)
    problem = Denoising(noisy - means, penalty)
    steps, control = Request(method, tol, max_iter, callback, options).start("tv_denoise", problem)
    if penalty.weight == 0:
        return drive(solved(noisy), control, problem.score, present)
    return drive(
        steps, control, problem.score, lambda x: present(np.multiply(*x, dtype=float) + means)
    )
