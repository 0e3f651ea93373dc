"""Restoring pictures. A picture is (height, width) or (height, width, channels)."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from workbench.checks.arrays import real_array
from workbench.checks.memory import require_memory
from workbench.checks.numbers import number
from workbench.kernels.arrays import Array
from workbench.linalg.imaging import AfterSynthesis, Blur, HaarBasis, HaarFrame
from workbench.methods.driver import Callback, Result, drive
from workbench.methods.method import Request
from workbench.methods.regression import Lasso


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
    wavelet: float = 0.0,
    frame: Literal["orthonormal", "undecimated"] = "orthonormal",
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> Result[Array]:
    """Minimise ``wavelet * ‖c‖₁ + ½‖kernel ∗ x − image‖²``, where c are x's Haar coefficients.

    The blur is periodic, and the kernel is used as it is, without normalising. The "undecimated"
    frame has ten times the coefficients and leaves no blocks. The other arguments are those of
    `complete`.
    """
    observed, present = _channels_first(image)
    blur = Blur(real_array("kernel", kernel, [2]), observed.shape)
    if blur.norm == 0:
        raise ValueError("kernel is zero, so the image says nothing")
    if frame not in ("orthonormal", "undecimated"):
        raise ValueError(f"frame must be 'orthonormal' or 'undecimated', not {frame!r}")
    wavelets = HaarBasis() if frame == "orthonormal" else HaarFrame()
    require_memory(observed.nbytes * (20 if frame == "orthonormal" else 100), "deblurring")
    problem = Lasso.of(AfterSynthesis(blur, wavelets), observed, number("wavelet", wavelet))
    steps, control = Request(method, tol, max_iter, callback, options).start("deblur", problem)
    return drive(steps, control, problem.score, lambda x: present(wavelets.synthesise(x)))
