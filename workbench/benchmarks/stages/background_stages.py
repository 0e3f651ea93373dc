"""What each stage of background subtraction gains. The error is 1 minus the masks' F-measure."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter

from workbench.arrays import Array
from workbench.background import default, frame_buffer, model, scene_changes, segmentation
from workbench.background.api import subtract_background
from workbench.benchmarks.ablation import Ablation, Case, Stage, ablate
from workbench.benchmarks.stages.switches import Switch, sample, setting
from workbench.datasets import stand_ins
from workbench.datasets.videos import mask_scores
from workbench.storage.bundle import Arrays

DATA = ("highway", "waving_trees", "camouflage", "hall")
_FLOOR = 1e-3  # a smaller error is a few pixels along an outline
_HEIGHT, _WIDTH = 72, 96


def _rule(name: str, value: float) -> Switch:
    return partial(patch.dict, segmentation._RULES, {name: value})


_STAGES = [
    Stage("Weigh each pixel's score against its neighbours", _rule("sweeps", 0)),
    Stage("Cap the scores, so that a speck cannot outweigh its neighbours", _rule("cap", 80)),
    Stage("Score blocks as well as pixels", setting(segmentation, "_BLOCK_THRESHOLD", 1e9), "grey"),
    Stage("Leave clear foreground out of a block's mean", _rule("fade", 1e9)),
    Stage("Raise the thresholds with the frame's contrast", _rule("shade", 0)),
    Stage("Raise the thresholds near strong contrast", _rule("halo", 0), "blurred"),
    Stage(
        "Raise the thresholds in a frame that fits badly",
        setting(segmentation, "_MISFIT_SHADE", 0),
        "shake",
    ),
    Stage("Fill the holes that differ from the background", _rule("least_in_hole", 1e9), "real"),
    Stage("Lower the thresholds for grey", setting(segmentation, "_GREY_FACTOR", 1), "grey"),
    Stage(
        "Learn the noise from a sample before the first mask",
        setting(segmentation.Segmenter, "calibrate", lambda *_: None),
    ),
    Stage(
        "Add a share of the typical variance to each pixel's",
        setting(segmentation, "SHARED_NOISE", 0),
        "saturated",
    ),
    Stage(
        "Let marked pixels count a little in the noise",
        setting(segmentation, "_FOREGROUND_WEIGHT", 0),
        "flicker",
    ),
    Stage(
        "Replace ghosts",
        setting(default, "without_ghosts", lambda _, scene, *__: scene.images),
        "ghost",
    ),
    Stage("Add components for lighting", setting(model, "_MAX_COMPONENTS", 0), "light"),
    Stage(
        "Refuse a component that hides the scene's texture",
        setting(model, "_CORRELATION", -1),
        ("large", "real"),
    ),
    Stage(
        "Leave saturated values out of a frame's fit", setting(model, "_CLIPPED", 1), "saturated"
    ),
    Stage(
        "Start a frame's fit from the values that fit already",
        setting(model, "_NEAR", 1e9),
        "dark",
    ),
    Stage(
        "Refit promptly after a scene change", setting(scene_changes, "_SCENE_CHANGE", 1e9), "light"
    ),
    Stage(
        "Add the next frames to the sample after a scene change",
        setting(frame_buffer, "_NEXT_FRAMES", np.zeros(1, int)),
        "light, brief",
    ),
    Stage(
        "Do not take an object that is in view for a scene change",
        setting(scene_changes, "_OBJECT", 1e9),
        ("large", "real: Camouflage"),
    ),
]


def _case(name: str, video: Arrays, first: int = 0) -> Case:
    def masks() -> Array:
        return np.array([part.mask for part in subtract_background(video["frames"])])

    return Case(
        name, masks, lambda found: 1 - mask_scores(found, video, first)["f_measure"], _FLOOR
    )


def _filmed(rng: Generator, name: str, views: Array, masks: Array, first: int = 0) -> Case:
    noise = 3 * rng.standard_normal((*masks.shape, views.shape[-1]), np.float32)
    frames = (views + noise).round().clip(0, 255).astype(np.uint8)
    return _case(
        name, {"frames": frames, "masks": masks, "mask_frames": np.arange(len(masks))}, first
    )


def _simulated(rng: Generator, still: Array, count: int) -> Iterator[Case]:
    """Objects, changes of light and a shake, in a corner of a real scene."""
    scene = np.atleast_3d(still)[:_HEIGHT, :_WIDTH].astype(np.float32)
    time, y, x = (axis[..., None] for axis in np.ogrid[:count, : len(scene), : scene.shape[1]])
    late, drift = time - 0.7 * count, 1 + 0.2 * np.sin(time / 25)

    def film(name: str, left: Array, width: int, light: Array | float, first: int = 0) -> Case:
        masks = (left <= x) & (x < left + width) & (abs(y - 40) < 0.7 * width)
        colour = rng.uniform(10, 240, scene.shape[2])
        return _filmed(rng, name, np.where(masks, colour, scene) * light, masks[..., 0], first)

    walking, stepping_in = 2 * time % _WIDTH, np.maximum(-4, 6 * abs(late) - 100)
    yield film("light: half of the room dims", walking, 16, 1 - 0.4 * (late > 30) * (x < 45))
    yield film("light, brief: a lamp goes out", walking, 16, 1 - 0.4 * (abs(late) < 8) * (x < 45))
    yield film("light: a lamp", walking, 16, 1 + 0.5 * (late > 0) * np.exp(-(x**2 + y**2) / 1500))
    yield film("saturated: the light drifts", walking, 16, 255 / np.quantile(scene, 0.8) * drift)
    yield film("ghost: an object leaves", 10 + 3 * late.clip(0), 18, drift, int(0.7 * count))
    yield film("large: an object hides most of the scene", -stepping_in, 70, drift)
    dark = (abs(late) < 15) & (x < 0.35 * scene.shape[1]) & (y >= 0)
    yield _filmed(rng, "dark: an object fills a third", np.where(dark, 5, scene), dark[..., 0])
    faint = (abs(x - walking) < 8) & (abs(y - 40) < 10)
    grey = scene.mean(axis=2, keepdims=True) * drift + 9 * faint
    yield _filmed(rng, "grey: a faint object", grey, faint[..., 0])
    masks, colour = (abs(x - walking) < 9) & (abs(y - 40) < 14), 255 * (scene.mean() < 128)
    views = np.where(masks, np.float32(colour), scene)
    yield _filmed(
        rng, "blurred: an object", gaussian_filter(views, (0, 0.6, 0.6, 0)), masks[..., 0]
    )
    for t in np.flatnonzero(abs(late) < 8):
        views[t] = np.where(masks[t], colour, np.roll(scene, rng.integers(-2, 3, 2), (0, 1)))
    yield _filmed(rng, "shake: the camera is knocked", views, masks[..., 0])


def _flicker(rng: Generator, count: int) -> Case:
    """A screen that is switched on early, and an object that passes below it."""
    time, y, x = np.ogrid[:count, :40, :48]
    screen = rng.normal(0, 20, time.shape) * (time > count / 10) * (y < 16) * (x < 20)
    masks = (abs(x - time % 48) < 6) & (y > 24)
    views = (100 + screen + 60 * masks)[..., None]
    return _filmed(
        rng, f"flicker: a screen is switched on, {count} frames", views, masks, int(0.8 * count)
    )


def run(
    quick: bool, highway: Arrays, waving_trees: Arrays, camouflage: Arrays, hall: Arrays
) -> Iterator[Ablation]:
    rng, clips = np.random.default_rng(0), [camouflage, waving_trees, highway]
    cases = [
        _case(f"real: {name}", clip, len(clip["frames"]) // 3)
        for name, clip in zip(("Camouflage", "WavingTrees", "highway"), clips, strict=True)
    ]
    cases.append(_case("leaves", stand_ins.swaying_video(rng)))
    cases.append(_case("traffic", stand_ins.traffic_video(rng)))
    cases.append(_case("large: a dark figure", stand_ins.blocked_video(rng)))
    cases += [_flicker(rng, count) for count in ([100] if quick else [300, 1000, 3000])]
    for clip in [hall] if quick else [hall, *clips]:
        for case in _simulated(rng, clip["frames"][0], 60 if quick else 240):
            cases.append(replace(case, name=f"{case.name} ({len(cases)})"))
    yield from ablate("Background subtraction", sample(cases, _STAGES, quick), _STAGES)
