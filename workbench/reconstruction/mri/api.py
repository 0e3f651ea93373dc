"""Parallel MRI with compressed sensing: an image from undersampled Cartesian k-space."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.checks.arrays import name_some
from workbench.checks.memory import require_memory
from workbench.checks.scalars import number
from workbench.core.driver import Callback, Control, Result, Score, drive, warn
from workbench.core.method import Request
from workbench.jit.threads import kernel_threads
from workbench.reconstruction.mri.layout import stacked_kspace, stacked_maps
from workbench.reconstruction.mri.problem import Slice
from workbench.reconstruction.mri.result import MRIResult
from workbench.reconstruction.mri.scan import Scaled, Scan, typical_gain
from workbench.splitting.primal_dual import Map

_TOL, _MAX_ITER = 3e-3, 500
# The objective costs half an iteration, and only the history needs it.
_STRIDE = 50
# The solver holds about this many bytes for each entry of one slice's k-space, and for each pixel.
_BYTES_PER_ENTRY, _BYTES_PER_PIXEL = 80, 160
# A slice with fewer entries is solved before threads could share the work.
_LEAST_FOR_THREADS = 100_000
# Sound maps leave less of the data's norm unexplained.
_MOST_MISFIT = 0.1
# A weight of this many times the default leaves a misfit of its own.
_HEAVY = 4


def reconstruct_mri(
    kspace: Any,
    *,
    maps: Any = None,
    weight: float | None = None,
    coil_axis: int | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
) -> MRIResult:
    """An image from undersampled Cartesian k-space, by parallel imaging and compressed sensing.

    It minimises ``½ Σ‖M F (maps[c] * x) − kspace[c]‖² + weight * STV(x)`` over the coils c. F is the
    centred, orthonormal Fourier transform, and M keeps the measured samples. STV is structure tensor
    total variation, the sum over pixels of the nuclear norm of the gradients around each. The image
    is zero wherever all the maps are. The solver works in single precision.

    Args:
        kspace: A complex array of shape (coils, rows, columns), with the zero frequency at
            ``[rows // 2, columns // 2]``, and zero where nothing was measured. A single coil may be
            (rows, columns), and a stack of slices is (slices, coils, rows, columns).
        maps: The coils' sensitivities, in the shape of `kspace`. One set of (coils, rows, columns)
            may serve a whole stack. By default ESPIRiT estimates them from the fully sampled centre
            of k-space, and a single coil's map is 1.
        weight: The weight on the prior, in the units of `kspace`. A larger one gives a smoother
            image. By default it is chosen from the scan's noise and brightness.
        coil_axis: The axis of the coils, if it is not the third from the end.
        tol: The run ends when an iteration changes the image by less than this share of its norm.
            The default is 0.003.
        max_iter: The most iterations for each slice. The default is 500.
        callback: Called after each iteration. A true value stops that slice's run.

    Returns:
        An `MRIResult`, with the complex image as `x`, on the scale of the orthonormal inverse FFT.
        Its `maps` and `weight` can be passed back, and give the same image.

    See Also:
        reconstruct: Total variation and wavelets, for any operator.

    References:
        Uecker, Lai, Murphy, Virtue, Elad, Pauly, Vasanawala and Lustig (2014). ESPIRiT: an
        eigenvalue approach to autocalibrating parallel MRI. Magnetic Resonance in Medicine.

        Lefkimmiatis, Roussos, Maragos and Unser (2015). Structure tensor total variation. SIAM
        Journal on Imaging Sciences.

        Shiqian Ma. Algorithms for Sparse and Low-Rank Optimization: Convergence, Complexity and
        Applications. PhD thesis, section 1.2.

    Example:
        >>> image = np.pad(np.ones((16, 16)), 8)
        >>> kspace = np.fft.fftshift(np.fft.fft2(np.fft.ifftshift(image), norm="ortho"))
        >>> kspace[:, [2, 5, 9, 11, 21, 25, 27, 30]] = 0
        >>> result = wb.reconstruct_mri(kspace)
        >>> print(abs(result.x - image).mean() < abs(result.zero_filled - image).mean() / 2)
        True
    """
    request = Request("auto", tol, max_iter, callback, {})
    control = request.control(_TOL, _MAX_ITER, stride=_STRIDE)
    if weight is not None:
        weight = number("weight", weight, zero_allowed=True)
    stack, layout = stacked_kspace(kspace, coil_axis)
    given = None if maps is None else stacked_maps(maps, layout, stack.shape)
    dtype = np.result_type(stack, np.complex64)
    working = _BYTES_PER_ENTRY * stack[0].size + _BYTES_PER_PIXEL * stack[0, 0].size
    require_memory(stack.nbytes + working, f"reconstructing k-space of shape {layout.shape}")

    with kernel_threads() as threads, _threaded_map(stack[0].size, threads) as each:
        scan = Scan(stack)
        sensitivities = scan.estimated_maps() if given is None else np.array(given)
        scaled_maps = Scaled("maps", sensitivities)
        weight_unit = scan.unit * scaled_maps.unit
        chosen = scan.weight * typical_gain(scaled_maps) * weight_unit
        weight = chosen if weight is None else weight
        problems = (
            Slice(coils, seen, coil_maps, weight / weight_unit)
            for coils, seen, coil_maps in zip(scan, scan.seen, scaled_maps, strict=True)
        )
        units = _Units(scan.unit, scan.unit / scaled_maps.unit, dtype)
        runs, zero_filled, misfits = zip(
            *(_solve(problem, control, each, units, scan.noise) for problem in problems),
            strict=True,
        )
    if weight <= _HEAVY * chosen:
        _warn_of_misfit(np.array(misfits), maps is None)
    return MRIResult(
        x=layout.like_image(np.stack([run.x for run in runs])),
        status=min(runs, key=lambda run: run.converged).status,
        iterations=max(run.iterations for run in runs),
        objective=sum(run.objective for run in runs),
        gap=None,
        history=[record | {"slice": k} for k, run in enumerate(runs) for record in run.history],
        maps=layout.like_kspace(sensitivities),
        weight=weight,
        noise=scan.noise * scan.unit,
        mask=layout.like_image(scan.seen),
        zero_filled=layout.like_image(np.stack(zero_filled)),
    )


@contextmanager
def _threaded_map(size: int, threads: int) -> Iterator[Map]:
    if threads == 1 or size < _LEAST_FOR_THREADS:
        yield map
        return
    with ThreadPoolExecutor(threads) as pool:
        yield pool.map


class _Units(NamedTuple):
    """From the solver's numbers and layout to the user's."""

    sample: float
    pixel: float
    dtype: np.dtype[Any]

    def image(self, x: Array) -> Array:
        return np.fft.fftshift(x).astype(self.dtype) * self.pixel


def _solve(
    problem: Slice, control: Control, each: Map, units: _Units, noise: float
) -> tuple[Result[Array], Array, float]:
    """One slice's run, its zero-filled image, and its misfit if the run has converged."""
    run = drive(
        problem.steps(each),
        control,
        lambda s: Score(problem.value(s.x, each) * units.sample**2),
        units.image,
    )
    misfit = problem.misfit(noise) if run.converged else 0.0
    return run, units.image(problem.zero_filled), misfit


def _warn_of_misfit(misfits: Array, is_estimated: bool) -> None:
    if not len(faulty := np.flatnonzero(misfits > _MOST_MISFIT)):
        return
    where = f" in slice {name_some(faulty)}" if len(misfits) > 1 else ""
    cause = (
        "the object may be larger than the field of view, the calibration region too small, or the "
        "coil axis another"
        if is_estimated
        else "the maps may be another scan's, or lie another way round"
    )
    warn(f"the coil maps leave {misfits.max():.0%} of the data unexplained{where}; {cause}")
