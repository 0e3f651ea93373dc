"""What a photograph needs beyond the models: borders that do not wrap, and a choice of filler."""

import warnings
from dataclasses import replace

import numpy as np
import scipy.sparse
from scipy.ndimage import distance_transform_edt
from scipy.sparse.linalg import cg

from workbench.kernels.arrays import Array
from workbench.methods.driver import Result, Status
from workbench.models.completion import complete

# Completion is tried on pictures of up to so many samples, for so many sweeps.
_COMPLETION_SIZE, _TRIAL_SWEEPS = 1_000_000, 60
_HELD_OUT = 0.03


def bridged(image: Array, kernel_shape: tuple[int, ...]) -> Array:
    """The picture with a strip below and beside it that fades each edge into the opposite one.

    A periodic blur then meets no jump at the borders, which would ring.
    """
    for axis, size in enumerate(kernel_shape):
        first, last = image.take([0], axis), image.take([-1], axis)
        fade = (1 - np.cos(np.linspace(0, np.pi, 4 * (size - 1)))) / 2
        fade = fade.reshape([-1 if k == axis else 1 for k in range(image.ndim)])
        image = np.concatenate([image, last + fade * (first - last)], axis)
    return image


def inpaint(image: Array, missing: Array) -> tuple[Result[Array], str]:
    """Fill in pixels smoothly or by low rank, whichever better predicts some known ones.

    Returns the result and the name of the filler. Known pixels come back as they are.
    """
    pixels, known = np.atleast_3d(image).astype(float), np.flatnonzero(~missing)
    if len(known) == 0:
        raise ValueError("the mask covers every pixel")
    smooth = _smooth_fill(pixels, missing)
    name, result = "smooth", smooth
    if missing.any() and pixels.size <= _COMPLETION_SIZE and len(known) > 1 / _HELD_OUT:
        held = np.zeros(missing.shape, bool)
        count = int(_HELD_OUT * len(known))
        held.flat[np.random.default_rng(0).choice(known, count, replace=False)] = True
        trials = (
            _smooth_fill(pixels, missing | held),
            _low_rank_fill(pixels, missing | held, _TRIAL_SWEEPS),
        )
        smooth_error, low_rank_error = (
            np.mean((np.nan_to_num(t.x) - pixels)[held] ** 2) for t in trials
        )
        if low_rank_error < smooth_error:
            name, result = "low-rank", _low_rank_fill(pixels, missing, None)
    filled = np.where(missing[..., None], np.where(np.isnan(result.x), smooth.x, result.x), pixels)
    return replace(result, x=filled.reshape(image.shape)), name


def _low_rank_fill(pixels: Array, missing: Array, sweeps: int | None) -> Result[Array]:
    """The channels side by side. An empty line gets NaN, and the smooth filler takes it."""
    with warnings.catch_warnings(action="ignore"):
        result = complete(
            np.where(missing[..., None], np.nan, pixels).reshape(len(pixels), -1), max_iter=sweeps
        )
    filled = result.to_array().reshape(pixels.shape)
    return Result(filled, result.status, result.iterations, result.objective, None, result.history)


def _smooth_fill(pixels: Array, missing: Array) -> Result[Array]:
    """The filling with the least squared Laplacian, by conjugate gradients from the nearest pixels."""
    steps = [
        scipy.sparse.eye_array(n - 1, n, k=min(1, n - 1)) - scipy.sparse.eye_array(n - 1, n)
        for n in missing.shape
    ]
    laplacian = scipy.sparse.kronsum(*(step.T @ step for step in reversed(steps)), format="csc")
    nearest = distance_transform_edt(missing, return_distances=False, return_indices=True)
    filled, unknown = pixels[tuple(nearest)].reshape(missing.size, -1), missing.ravel()
    free, iterations, converged = laplacian[:, unknown], [], True
    normal = (free.T @ free).tocsr()
    for channel in filled.T if unknown.any() else []:
        pull = -(free.T @ (laplacian @ channel))
        move, failed = cg(
            normal,
            pull,
            rtol=1e-6,
            maxiter=20_000,
            callback=lambda _: iterations.append(1),
        )
        channel[unknown] += move
        converged &= not failed
    objective = float(np.sum((laplacian @ filled) ** 2)) / 2
    status: Status = "converged" if converged else "max_iter"
    return Result(filled.reshape(pixels.shape), status, len(iterations), objective, None, [])
