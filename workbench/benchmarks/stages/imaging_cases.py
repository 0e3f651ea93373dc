"""Small pictures, spoilt in the ways that the imaging defaults are made for.

The error of a restored picture is its root mean square distance from the truth. That of a noise
level is the factor by which it is off, and that of a solver is its duality gap.
"""

import io
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from PIL import Image
from scipy.ndimage import convolve, gaussian_filter

from workbench.arrays import Array
from workbench.benchmarks.ablation import Case
from workbench.imaging.api import deblur, tv_denoise
from workbench.imaging.deblurring.psf import box_kernel, gaussian_kernel
from workbench.imaging.inpainting.api import inpaint
from workbench.imaging.noise.estimate import estimate_noise
from workbench.imaging.patches.api import patch_denoise

Pictures = dict[str, Array]
_KERNELS = gaussian_kernel(1.0), box_kernel(7), gaussian_kernel(2.0), np.eye(7) / 7


def _jpeg(image: Array, quality: int) -> Array:
    file = io.BytesIO()
    Image.fromarray(image.clip(0, 255).round().astype(np.uint8)).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file), float)


def _blurred(image: Array, kernel: Array, mode: str = "wrap") -> Array:
    return np.asarray(convolve(image, kernel[..., None] if image.ndim == 3 else kernel, mode=mode))


def _restored(name: str, solve: Callable[[], Any], truth: Array) -> Case:
    def error(result: Any) -> float:
        return float(np.sqrt(np.mean((result.x.clip(0, 255) - truth.clip(0, 255)) ** 2)))

    return Case(name, solve, error, 1e-3)


def _solved(name: str, solve: Callable[..., Any], tol: float) -> Case:
    return Case(name, partial(solve, tol=tol, max_iter=2000), lambda result: result.gap, tol)


def _level(name: str, image: Array, std: float) -> Case:
    solve = partial(estimate_noise, np.moveaxis(np.atleast_3d(image), 2, 0))
    return Case(name, solve, lambda noise: max(noise.std / std, std / noise.std))


def _with_noise(rng: Generator, pictures: Pictures) -> Iterator[tuple[str, Array, Array]]:
    """Each kind of noise with its name, the picture, and what it would be without the noise."""
    for index, (name, clean) in enumerate(pictures.items()):
        std, quality = (5, 15, 30)[index % 3], (50, 75, 90, 80)[index % 4]
        yield f"white: {name}", rng.normal(clean, std), clean
        yield f"clipped: {name}", rng.normal(clean - 70, 25).clip(0), (clean - 70).clip(0)
        yield (
            f"correlated: JPEG {name}",
            _jpeg(rng.normal(clean, 15), quality),
            _jpeg(clean, quality),
        )
        smooth = gaussian_filter(rng.normal(0, 25, clean.shape), 0.7, axes=(0, 1))
        yield f"correlated: smooth {name}", clean + smooth, clean


def noise_levels(rng: Generator, pictures: Pictures, cube: Array) -> Iterator[Case]:
    for name, noisy, clean in _with_noise(rng, pictures):
        yield _level(name, noisy, 25 if name.startswith("clipped") else np.std(noisy - clean))
    for name, clean in pictures.items():
        bars = [(40, 40), *[(0, 0)] * (clean.ndim - 1)]
        barred = np.pad(rng.normal(clean, 10), bars, constant_values=16)
        yield _level(f"bars: {name}", rng.normal(barred, 0.7), 10)
        rows, columns = np.indices(clean.shape)[:2]
        yield _level(f"weave: {name}", rng.normal(clean + 20 * np.sin(rows + 0.6 * columns), 5), 5)
        yield _level(f"faint: {name}", rng.normal(clean, 3), 3)
        yield _level(f"dark: {name}", rng.normal(clean / 10, 20).clip(0), 20)
        if clean.ndim == 3:
            shared = clean + rng.normal(0, 10, (*clean.shape[:2], 1))
            yield _level(f"shared: {name}", rng.normal(shared, 2), np.hypot(10, 2))
    for width in (0.5, 0.7, 1.0):
        grain = 100 * gaussian_filter(rng.normal(size=(96, 96)), width)
        yield _level(f"grain: grey, {width}", rng.normal(grain, 5), 5)
        yield _level(
            f"grain: colour, {width}", rng.normal(np.dstack([grain + 3 * np.arange(96)] * 3), 5), 5
        )
    for slope in (2, 4, 6):
        ramp = slope * np.add.outer(np.arange(-30.0, 66), np.arange(96) / 2)
        yield _level(f"steep: {slope}", rng.normal(ramp, 10).clip(0, 255), 10)
    for bands in (10, 20, 60):
        clean = cube[..., :: cube.shape[2] // bands]
        yield _level(f"cube: {bands} bands", rng.normal(clean, 100), 100)


def denoising(
    rng: Generator, pictures: Pictures, denoise: Callable[[Array], Any]
) -> Iterator[Case]:
    for name, noisy, clean in _with_noise(rng, pictures):
        yield _restored(name, partial(denoise, noisy), clean)
    for name, clean in pictures.items():
        is_hit, noisy = rng.random(clean.shape) < 0.05, rng.normal(clean, 5).clip(0, 255)
        hits = 255 * rng.integers(2, size=clean.shape) if clean.ndim == 2 else rng.permuted(clean)
        yield _restored(f"impulses: {name}", partial(denoise, np.where(is_hit, hits, noisy)), clean)


def tv_denoising(rng: Generator, pictures: Pictures, large: Array) -> Iterator[Case]:
    yield from denoising(rng, pictures, tv_denoise)
    yield _restored("large", partial(tv_denoise, rng.normal(large, 15)), large)
    for name, clean in pictures.items():
        solve = partial(tv_denoise, rng.normal(clean, 20), 15)
        yield _solved(f"solver: {name}", solve, 1e-5)
        solve = partial(tv_denoise, rng.normal(clean, 20), 5, isotropic=clean.ndim == 2)
        yield _solved(f"tight: {name}", solve, 1e-10)
        hot = rng.normal(clean, 20)
        hot[5, 5] = 1e9
        yield _restored(
            f"hot: {name}", partial(tv_denoise, hot, 15), tv_denoise(hot.clip(max=1e3), 15).x
        )


def patch_denoising(rng: Generator, pictures: Pictures, cube: Array) -> Iterator[Case]:
    yield from denoising(rng, pictures, patch_denoise)
    yield _restored("cube", partial(patch_denoise, rng.normal(cube / 25, 8)), cube / 25)


def deblurring(rng: Generator, pictures: Pictures) -> Iterator[Case]:
    for index, (name, clean) in enumerate(pictures.items()):
        kernel, weight = _KERNELS[index % 4], (0.03, 0.3, 3)[index % 3]
        solve = partial(deblur, rng.normal(_blurred(clean, kernel), 2), kernel)
        yield _solved(f"solver, TV: {name}", partial(solve, tv=weight), 1e-3)
        if index < 3:
            yield _solved(f"solver, wavelets: {name}", partial(solve, wavelet=weight), 1e-3)
        solve = partial(deblur, kernel=kernel, tv="auto", border="free")
        photo, inner = rng.normal(_blurred(clean, kernel, "reflect"), 1), np.s_[8:-8, 8:-8]
        yield _restored(f"photograph: {name}", partial(solve, photo[inner]), clean[inner])
        yield _restored(f"JPEG: {name}", partial(solve, _jpeg(photo[inner], 70)), clean[inner])
        lit = clean / 2
        lit[30:34, 40:44] = 10_000
        glowing = rng.normal(_blurred(lit, kernel), 1).clip(max=255)
        yield _restored(f"lamp: {name}", partial(solve, glowing, border="periodic"), lit)


def inpainting(rng: Generator, pictures: Pictures) -> Iterator[Case]:
    plaid = 100 * rng.random((64, 2)) @ rng.random((2, 64))
    for name, clean in ({"plaid": plaid} | pictures).items():
        scattered, holes = rng.random(clean.shape[:2]) < 0.4, np.zeros(clean.shape[:2], bool)
        holes[:20, :20] = holes[-12:, 20:50] = holes[30:40, 30:40] = True
        yield _restored(f"scattered: {name}", partial(inpaint, clean, scattered), clean)
        yield _restored(f"holes: {name}", partial(inpaint, clean, holes), clean)
