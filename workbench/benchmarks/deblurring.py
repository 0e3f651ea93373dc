"""Total variation deblurring against our first release and SPORCO."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec

import numpy as np
from scipy.ndimage import convolve

from workbench.benchmarks.elsewhere import in_release
from workbench.benchmarks.race import Race, in_turns, least_effort
from workbench.datasets.readers import Arrays
from workbench.kernels.arrays import Array
from workbench.linalg.imaging import Blur
from workbench.methods.imaging.problem import deblurring
from workbench.models.blur import gaussian_kernel
from workbench.models.imaging import deblur

DATA = ("boat",)
_BLUR, _NOISE, _TV = 2.0, 2.0, 0.27
_ACCURACY = 1e-3  # the default tolerance
_MEASURE = "objective's relative excess"


def _sporco(image: Array, kernel: Array, count: int) -> Array:
    """Its differences wrap around, so those that do are given no weight."""
    from sporco.admm.tvl2 import TVL2Deconv

    weights = np.ones(image.shape)
    weights[-1], weights[:, -1] = 0, 0
    settings = {"MaxMainIter": count, "RelStopTol": 0, "FastSolve": True, "TVWeight": weights}
    x = TVL2Deconv(kernel, image, _TV, TVL2Deconv.Options(settings)).solve()
    return np.roll(x, [side // 2 for side in kernel.shape], (0, 1))  # its kernel starts at (0, 0)


def run(quick: bool, boat: Arrays) -> Iterator[Race]:
    stride, kernel = 8 if quick else 1, gaussian_kernel(_BLUR)
    image = convolve(boat["image"][::stride, ::stride].astype(float), kernel, mode="wrap")
    image += np.random.default_rng(0).normal(0, _NOISE, image.shape)
    problem = deblurring(Blur(kernel, image.shape), image[None], _TV, 0.0)
    best = deblur(image, kernel, tv=_TV, tol=_ACCURACY / 30).objective

    def excess(x: Array) -> float:
        return problem.value(np.ascontiguousarray(x, float)[None]) / best - 1

    def ours() -> Array:
        return deblur(image, kernel, tv=_TV).x

    name = f"TV deblurring, {image.shape}, Gaussian blur of {_BLUR:g}"
    call = f"wb.deblur(image, kernel, tv={_TV}).x"
    if release := in_release("", call, excess, 1, image=image, kernel=kernel):
        remark = f"Both prove a gap of {_ACCURACY:g}."
        (mine,) = in_turns(2, excess, ours)
        yield Race(name, "the release", _MEASURE, 5, mine, release, remark)
    peer = partial(_sporco, image, kernel)
    if find_spec("sporco") and (count := least_effort(peer, excess, _ACCURACY, 16, 256)):
        mine, theirs = in_turns(2, excess, ours, partial(peer, count))
        remark = f"Ours proves its gap. SPORCO is told that {count} iterations reach {_ACCURACY:g}."
        yield Race(name, "SPORCO", _MEASURE, None, mine, theirs, remark)
