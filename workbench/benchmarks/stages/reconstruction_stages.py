"""What each stage of the defaults for MRI, CT and the geometric median gains.

The error of an image is its relative distance from the truth, or from that of the full scan. The
error of a median is its duality gap.
"""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.random import Generator

from workbench.arrays import Array
from workbench.benchmarks.ablation import Ablation, Case, Stage, ablate
from workbench.benchmarks.stages.switches import returning, sample, setting
from workbench.core.cross_validation import cross_validate
from workbench.core.driver import quietly
from workbench.datasets.phantoms import head, head_projections
from workbench.datasets.stand_ins import head_kspace
from workbench.median import problem as median_problem
from workbench.median import weiszfeld
from workbench.median.api import geometric_median
from workbench.operators.base import Operator
from workbench.operators.diagonal import Select
from workbench.operators.fourier import FFT2
from workbench.reconstruction.ct import api as ct
from workbench.reconstruction.ct import centre, preconditioner
from workbench.reconstruction.ct import default as ct_default
from workbench.reconstruction.ct import weight as ct_weight
from workbench.reconstruction.mri import espirit
from workbench.reconstruction.mri import problem as mri_problem
from workbench.reconstruction.mri import weight as mri_weight
from workbench.reconstruction.mri.api import reconstruct_mri
from workbench.splitting import primal_dual
from workbench.storage.bundle import Arrays

DATA = ("brain", "tooth", "tables")


def _distance(truth: Array, result: Any) -> float:
    return float(np.linalg.norm(np.abs(result.x) - truth) / np.linalg.norm(truth))


def _mri_cases(rng: Generator, scans: dict[str, Array]) -> Iterator[Case]:
    for name, kspace in scans.items():
        coils = np.fft.ifft2(np.fft.ifftshift(kspace, (1, 2)), norm="ortho")
        truth = np.fft.fftshift(np.linalg.norm(coils, axis=0))
        error = partial(_distance, truth)
        down, across = (abs(np.arange(size) - size // 2) for size in truth.shape)
        masks = {
            "lines": (rng.random(len(across)) < 0.25) | (across < 10),
            "points": (rng.random(truth.shape) < 0.2) | np.outer(down < 10, across < 10),
        }
        for pattern, mask in masks.items():
            noise = 0.1 * truth.max() * (rng.normal(size=(*kspace.shape, 2)) @ [1, 1j])
            yield Case(f"{pattern}: {name}", partial(reconstruct_mri, kspace * mask), error)
            noisy = (kspace + noise) * mask
            yield Case(f"noisy: {pattern}, {name}", partial(reconstruct_mri, noisy), error)
        solve = partial(reconstruct_mri, [noisy, noise * mask])
        error_of_stack = partial(_distance, np.array([truth, 0 * truth]))
        yield Case(f"empty slice: {name}", solve, error_of_stack)


def _ct_cases(rng: Generator, tooth: Arrays, size: int) -> Iterator[Case]:
    sinogram, angles = tooth["sinogram"].astype(float), tooth["angles"]
    for binned, every in [(sinogram.shape[1] // size, 3), (sinogram.shape[1] // size // 2, 6)]:
        full = sinogram.reshape(len(angles), -1, binned).mean(axis=2)
        truth = ct.reconstruct_ct(full, angles, method="fbp").x.clip(0)
        solve = partial(ct.reconstruct_ct, full[::every], angles[::every])
        yield Case(f"scan: tooth, one view in {every}", solve, partial(_distance, truth))
    fine = np.pad(head(3 * size - 2), 1)
    truth = fine.reshape(size, 3, size, 3).mean(axis=(1, 3))
    error = partial(_distance, truth)
    for views, noise in [(20, 0.003), (40, 0.015), (120, 0.04)]:
        exact = head_projections(size, np.arange(views) * np.pi / views, shift=size / 70)
        noisy = rng.normal(exact, noise * exact.max())
        yield Case(f"scan: head, {views} views", partial(ct.reconstruct_ct, noisy), error)
    cut, angles = size // 8, np.arange(40) * np.pi / 20
    narrow = head_projections(size, angles, shift=3)[:, cut:-cut]
    error = partial(_distance, truth[cut:-cut, cut:-cut])
    yield Case("truncated", partial(ct.reconstruct_ct, narrow, angles), error)
    for drift in (0.0, 0.01, 0.03):
        exact = np.pad(head_projections(size, angles / 2, shift=2), [(0, 0), (size, 0)])
        air = exact.max() * rng.normal(drift, 0.02, exact.shape)
        find = partial(centre.find_centre, exact + air, angles / 2)
        yield Case(f"centre: {drift}", find, lambda found: abs(found - 1.5 * size - 1.5), 0.1)


def _median_cases(rng: Generator, tables: Arrays) -> Iterator[Case]:
    clouds = {name: table[~np.isnan(table).any(axis=1)] for name, table in tables.items()} | {
        "round": rng.normal(size=(2000, 20)),
        "thin": rng.normal(size=(500, 3)) * [1, 1e-3, 1e-3],
    }
    for name, points in clouds.items():
        if len(points):
            solve = partial(geometric_median, points[:2000])
            yield Case(f"cloud: {name}", solve, lambda result: result.gap, 1e-10)
    near = rng.normal(size=(12, 3))
    truth = geometric_median(np.r_[near, [[1e6, 0, 0]]]).x
    solve = partial(geometric_median, np.r_[near, [[1e18, 0, 0]]])
    yield Case("far point", solve, lambda result: math.dist(result.x, truth), 1e-4)


def _ignoring_noise() -> AbstractContextManager[Any]:
    subspace = espirit._signal_subspace
    return patch.object(espirit, "_signal_subspace", lambda patches, _: subspace(patches, 0.0))


def _along_both_axes(kspace: Array, seen: Array) -> tuple[Operator, Array]:
    return Select(seen) @ FFT2(seen.shape), Select(seen, kspace.shape).forward(kspace)


def _least_error() -> AbstractContextManager[Any]:
    def best(*given: Any, **settings: Any) -> Any:
        settings["rule"] = "best"
        return cross_validate(*given, **settings)

    return patch.object(ct_weight, "cross_validate", best)


_CLEAN, _UNRELAXED = ("lines", "points"), setting(primal_dual, "_RELAXATION", 1.0)
_MRI = [
    Stage("Over-relaxes the step", _UNRELAXED),
    Stage("Takes long steps where much is missing", setting(mri_problem, "_LONGEST_STEP", 1)),
    Stage(
        "Transforms a fully sampled axis once",
        setting(mri_problem, "_sampler", _along_both_axes),
        "lines",
    ),
    Stage("Interpolates the maps from a grid", setting(espirit, "_GRID", 10**6)),
    Stage("Keeps noise out of the maps", _ignoring_noise, "empty"),
    Stage("Zeroes the maps off the object", setting(espirit, "_LEAST_EIGENVALUE", 0), "empty"),
    Stage(
        "Reads the noise from the coils' covariance",
        setting(mri_weight, "_CORRELATION", np.inf),
        _CLEAN,
    ),
]
_CT = [
    Stage("Over-relaxes the step", _UNRELAXED, "scan"),
    Stage(
        "Preconditions by a ramp filter",
        setting(preconditioner, "_LOWEST_FREQUENCY", np.inf),
        "scan",
    ),
    Stage("Suits the step to the weight", setting(ct_default, "_STEP", np.inf), "scan"),
    Stage("Takes the largest weight within a standard error", _least_error, "scan"),
    Stage(
        "Filters the held-out views' errors",
        setting(ct_weight, "ramp_filtered", np.asarray),
        "scan: tooth",
    ),
    Stage("Finds the centre without the air", setting(centre, "_shadows", np.asarray), "centre"),
    Stage(
        "Finds a wide object's centre by mirroring",
        returning(centre, "_opposite_pairs", []),
        "truncated",
    ),
    Stage("Solves for a margin around a wide object", setting(ct, "_MARGIN", 0), "truncated"),
]
_MEDIAN = [
    Stage("Takes Newton steps", setting(weiszfeld, "_newton_step", lambda _, x: x), "cloud"),
    Stage(
        "Discounts far points in the centre and the gap",
        setting(median_problem, "DOMINANCE", np.inf),
        "far",
    ),
]


def run(quick: bool, brain: Arrays, tooth: Arrays, tables: Arrays) -> Iterator[Ablation]:
    rng = np.random.default_rng(0)
    scans = {"head": head_kspace(rng, 48 if quick else 96)["kspace"], "brain": brain["kspace"]}
    with quietly():
        families = {
            "MRI": (_mri_cases(rng, scans), _MRI),
            "CT": (_ct_cases(rng, tooth, 32 if quick else 128), _CT),
            "Geometric median": (_median_cases(rng, tables), _MEDIAN),
        }
        for family, (cases, stages) in families.items():
            yield from ablate(family, sample(list(cases), stages, quick), stages)
