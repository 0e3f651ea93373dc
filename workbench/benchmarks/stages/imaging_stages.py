"""What each stage gains in noise estimation, denoising, deblurring and inpainting."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Any
from unittest.mock import patch

import numpy as np

from workbench.arrays import Array
from workbench.benchmarks.ablation import Ablation, Stage, ablate
from workbench.benchmarks.stages import imaging_cases as cases
from workbench.benchmarks.stages.switches import returning, sample, setting
from workbench.core.driver import quietly
from workbench.imaging import api, problem
from workbench.imaging.deblurring import (
    admm,
    admm_saturated,
    admm_step,
    gap_schedule,
    saturation,
    weight,
)
from workbench.imaging.denoising import chambolle_pock, sure
from workbench.imaging.inpainting import api as inpainting
from workbench.imaging.noise import bands, estimate, impulses, samples, spectrum, white
from workbench.imaging.patches import components, passes, tiles
from workbench.storage.bundle import Arrays

DATA = ("set12", "campus", "jasper_ridge")


def _probing_all() -> AbstractContextManager[Any]:
    return patch.multiple(sure, flat_pixels=np.isnan, clipped_samples=np.isnan)


_NOISE = [
    Stage("Leaves out textured patches, in rounds", setting(white, "_ROUNDS", 1), "faint"),
    Stage("Passes over bars with faint noise", setting(white, "_BAR_WHITE", np.inf), "bars"),
    Stage("Prefers the least clipped patches", setting(samples, "_LITTLE_CLIPPED", 1), "clipped"),
    Stage("Corrects for clipping", setting(samples, "_MOST_CLIPPED", 1e-12), "dark"),
    Stage(
        "Measures the noise's spectrum", returning(spectrum, "noise_spectra", None), "correlated"
    ),
    Stage("Takes no shading for noise", setting(spectrum, "_MAX_RISE", np.inf), "steep"),
    Stage("Takes no weave for noise", setting(spectrum, "_PEAK", np.inf), "weave"),
    Stage("Takes no grey grain for noise", setting(estimate, "_ALL_GRAIN", np.inf), "grain"),
    Stage("Lets the colours judge the noise", setting(estimate, "_COLOUR_NOISE", np.inf), "grain"),
    Stage("Finds noise that channels share", setting(estimate, "_SHARED_NOISE", np.inf), "shared"),
    Stage("Refines bands' levels by factor analysis", setting(bands, "_ROUNDS", 0), "cube"),
]
_TV = [
    Stage("Starts in single precision", setting(chambolle_pock, "_FLOAT32_RANGE", 1), "solver"),
    Stage(
        "Restarts under a tight tolerance", setting(chambolle_pock, "_FIRST_RESTART", 0), "tight"
    ),
    Stage("Discounts hot pixels in the gap", returning(problem, "without_hot_pixels", None), "hot"),
    Stage("Mends impulses first", setting(impulses, "_FEWEST_SAMPLES", np.inf), "impulses"),
    Stage("Allows for clipping in the risk", _probing_all, "clipped"),
    Stage("Chooses a large image's weight on tiles", setting(sure, "_TILES", 10**9), "large"),
]
_PATCHES = [
    Stage(
        "Estimates the noise that a pass leaves", returning(passes, "_variance_left", 1), "white"
    ),
    Stage("Shrinks correlated noise more", setting(tiles, "_CORRELATED_STRENGTH", 1), "correlated"),
    Stage("Drops a cube's weak components", setting(components, "MOST_COLOURS", np.inf), "cube"),
]
_DEBLURRING = [
    Stage("Over-relaxes the step", setting(admm_step, "RELAXATION", 1.0), "solver"),
    Stage("Balances the penalties", setting(admm, "_BALANCE", 0), ("solver", "photograph")),
    Stage("Starts in single precision", setting(admm, "_FLOAT32_TOL", 1), "solver, TV"),
    Stage("Projects the dual point", setting(gap_schedule, "PROJECTION_STEPS", 0), "solver"),
    Stage(
        "Bounds the gap once the objective settles",
        setting(gap_schedule, "_SETTLED", np.inf),
        "solver",
    ),
    Stage(
        "Estimates a free border's margin",
        setting(api, "extend_boundary", lambda x, *_: x),
        "photograph",
    ),
    Stage("Counts JPEG's error as noise", returning(weight, "_block_variance", 0.0), "JPEG"),
    Stage("Leaves out saturated samples", setting(saturation, "_FEWEST", np.inf), "lamp"),
    Stage(
        "Balances the penalties then too",
        returning(admm_saturated.SaturatedIteration, "rebalance", None),
        "lamp",
    ),
]
_INPAINTING = [Stage("Tries matrix completion too", setting(inpainting, "_COMPLETION_SIZE", 0))]


def _middles(pictures: cases.Pictures, side: int) -> cases.Pictures:
    def middle(image: Array) -> Array:
        top, left = (max(0, length - side) // 2 for length in image.shape[:2])
        return np.array(image[top : top + side, left : left + side], float)

    return {name: middle(image) for name, image in pictures.items()}


def run(quick: bool, set12: Arrays, campus: Arrays, jasper_ridge: Arrays) -> Iterator[Ablation]:
    from sklearn.datasets import load_sample_image

    rng, cube = np.random.default_rng(0), jasper_ridge["cube"].astype(float)
    pictures = dict(list(set12.items())[::2]) | {
        "video": campus["frames"][:20].mean(axis=0),  # the mean has hardly any noise
        "aerial": 30 + cube[..., [30, 15, 5]] / 8,
    }
    for name in ("china.jpg", "flower.jpg"):  # halved, which hides their compression
        pictures[name] = load_sample_image(name)[:426].reshape(213, 2, 320, 2, 3).mean(axis=(1, 3))
    large, small = (_middles(pictures, 56 if quick else side) for side in (128, 80))
    whole = np.asarray(list(set12.values())[-1], float)
    families = {
        "Noise estimation": (cases.noise_levels(rng, large, cube), _NOISE),
        "TV denoising": (cases.tv_denoising(rng, small, whole), _TV),
        "Patch denoising": (cases.patch_denoising(rng, small, cube[:48, :48, ::4]), _PATCHES),
        "Deblurring": (cases.deblurring(rng, small), _DEBLURRING),
        "Inpainting": (cases.inpainting(rng, _middles(pictures, 64)), _INPAINTING),
    }
    with quietly():
        for family, (inputs, stages) in families.items():
            yield from ablate(family, sample(list(inputs), stages, quick), stages)
