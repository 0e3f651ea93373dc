import dataclasses
import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from workbench.datasets.stand_ins import blocked_video, colour_video, small_image

SCENE = 30 + 0.6 * small_image(np.random.default_rng(0))["image"][::3, ::2]
TIME, DOWN, ACROSS = np.ogrid[:160, : SCENE.shape[0], : SCENE.shape[1]]
VIDEO = colour_video(np.random.default_rng(0))


def moving_object(first, last, size=18):
    left = 5 + 3 * (TIME - first) % 100
    inside = (np.abs(DOWN - 40.5) < size / 2) & (left <= ACROSS) & (left + size > ACROSS)
    return inside & (first <= TIME) & (last > TIME)


def filmed(image, noise=3):
    image = np.broadcast_to(image, (TIME.size, *SCENE.shape))
    return np.random.default_rng(0).normal(image, noise).round().clip(0, 255).astype(np.uint8)


def masks(frames, **settings):
    return np.array([part.mask for part in wb.subtract_background(frames, **settings)])


def f_measure(found, true):
    return 2 * np.sum(found & true) / (found.sum() + true.sum())


@pytest.mark.parametrize("noise", [0, 1, 10, 1 + 15 * (ACROSS < 40)])
def test_an_empty_scene_is_empty_whatever_its_noise(noise):
    assert masks(filmed(SCENE, noise)).mean() < 1e-4


@pytest.mark.parametrize(
    "light",
    [
        1 + 0.3 * np.sin(TIME / 20),
        1 - 0.5 * (TIME > 70),
        1 + 0.4 * (TIME == 70),
        1 - 0.4 * (TIME > 135) * (ACROSS < 60),
        1 + 0.5 * (TIME > 90) * np.exp(-((ACROSS - 40) ** 2 + (DOWN - 30) ** 2) / 1500),
    ],
    ids=["drift", "switch", "flash", "half the room", "a lamp"],
)
def test_light_is_background(light):
    true = moving_object(20, 150)
    assert f_measure(masks(filmed(SCENE * light + 40 * true)), true) > 0.97


def test_an_added_glow_is_background_and_a_flat_scene_leaves_no_ghost():
    true = moving_object(50, 55)
    for scene in (SCENE + 25 * np.sin(TIME / 9), 100 - 40 * (TIME > 40)):
        assert f_measure(masks(filmed(scene + 30 * true)), true) > 0.97


def test_a_faint_brief_object_is_found_under_drifting_light_and_sensitivity_helps():
    true, light = (
        moving_object(70, 82),
        1 + 0.2 * np.sin(TIME / 30) + np.cos(TIME / 17) * ACROSS / 1500,
    )
    assert f_measure(masks(filmed(SCENE * light + 10 * true)), true) > 0.85
    fainter = filmed(SCENE * light + 5 * true)
    assert masks(fainter)[true].mean() < 0.5 < masks(fainter, sensitivity=1.6)[true].mean()


def test_an_object_that_fills_a_third_of_the_image_is_not_taken_for_light():
    true = np.broadcast_to((np.abs(TIME - 80) < 15) & (ACROSS < 42), (TIME.size, *SCENE.shape))
    assert f_measure(masks(filmed(np.where(true, 5, SCENE))), true) > 0.97


def test_an_object_may_hide_most_of_the_scene():
    video = blocked_video(np.random.default_rng(0))
    assert video["masks"].mean(axis=(1, 2)).max() > 0.6
    assert f_measure(masks(video["frames"]), video["masks"]) > 0.97


@pytest.mark.parametrize("light", [1, 1 - 0.4 * (TIME > 100)], ids=["steady", "dimmed"])
def test_an_object_that_is_moved_leaves_no_ghost_and_is_marked_where_it_stops(light):
    left = 10 + 4 * np.clip(TIME - 110, 0, 15)
    true = (np.abs(DOWN - 40) < 12) & (left <= ACROSS) & (left + 20 > ACROSS)
    parts = list(wb.subtract_background(filmed(np.where(true, 240, SCENE) * light)))
    assert f_measure(np.array([part.mask for part in parts[135:]]), true[135:]) > 0.97
    assert np.abs(parts[-1].foreground[true[0]]).mean() < 4


@pytest.mark.parametrize(("inside", "is_marked"), [(0, False), (25, True)])
def test_a_hole_in_a_mask_is_filled_only_if_it_differs_from_the_background(inside, is_marked):
    distance = np.maximum(np.abs(DOWN - 40), np.abs(ACROSS - 60))
    hole, is_present = distance < 14, np.abs(TIME - 100) < 5
    flicker = 20 * np.sin(2.0 * TIME) * hole
    found = masks(
        filmed(SCENE + np.where(is_present, np.where(hole, inside, 70 * (distance < 26)), flicker))
    )
    assert found[100][distance[0] < 8].mean() == is_marked


def test_the_parts_add_up_and_a_stream_that_reuses_its_buffer_gives_the_same():
    def stream():
        buffer = np.empty_like(VIDEO["frames"][0])
        for buffer[:] in VIDEO["frames"]:
            yield buffer

    parts = list(wb.subtract_background(stream()))
    np.testing.assert_allclose(
        [p.background + p.foreground for p in parts], VIDEO["frames"], atol=1e-3
    )
    assert np.array_equal([part.mask for part in parts], masks(VIDEO["frames"]))
    assert f_measure(masks(VIDEO["frames"]), VIDEO["masks"]) > 0.97


def test_a_background_is_the_same_whenever_and_however_it_is_read():
    frames = filmed(
        np.where((TIME < 110) & (np.abs(DOWN - 40) + np.abs(ACROSS - 30) < 15), 240, SCENE)
    )
    at_once = [part.background for part in wb.subtract_background(frames)]
    parts = list(wb.subtract_background(frames))  # a ghost has been replaced since the first
    assert np.array_equal(pickle.loads(pickle.dumps(parts[0])).background, at_once[0])
    assert np.array_equal(dataclasses.asdict(parts[1])["background"], at_once[1])
    assert np.array_equal([part.background for part in parts], at_once)
    assert not hasattr(parts[0], "shadow")


def test_an_empty_scene_that_saturates_under_drifting_light_is_nearly_empty():
    light = 255 / np.quantile(SCENE, 0.7) * (1 + 0.2 * np.sin(TIME / 30))
    assert masks(filmed(SCENE * light)).mean() < 0.02


@pytest.mark.parametrize("unit", [1 / 255, 1e-12, 1e12, np.uint16(257)])
def test_units_do_not_matter(unit):
    assert f_measure(masks(VIDEO["frames"] * unit), VIDEO["masks"]) > 0.97


def test_large_frames_are_segmented_in_cells():
    true = np.zeros((12, 601, 803), bool)
    true[5, 100:160, 751:] = True
    frames = np.random.default_rng(0).integers(100, 106, true.shape, np.uint8) + np.uint8(40) * true
    assert f_measure(masks(frames), true) > 0.97


@settings(max_examples=30)
@given(
    st.integers(1, 12),
    st.integers(1, 9),
    st.integers(1, 9),
    st.integers(1, 4),
    st.sampled_from([1, 2, 256]),
)
def test_any_small_clip_gives_finite_parts_of_its_shape(count, height, width, channels, levels):
    frames = np.random.default_rng(count).integers(
        levels, size=(count, height, width, channels), dtype=np.uint8
    )
    parts = list(wb.subtract_background(frames))
    assert [(p.background.shape, p.mask.shape) for p in parts] == [
        (frames.shape[1:], (height, width))
    ] * count
    assert np.isfinite([part.background for part in parts]).all()


@pytest.mark.slow
def test_memory_does_not_grow_with_the_clip():
    def peak(count):
        tracemalloc.start()
        for _ in wb.subtract_background(VIDEO["frames"][time % 60] for time in range(count)):
            pass
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(2)
    assert peak(900) < 1.1 * peak(400)


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        ([], "the first has shape"),
        (np.ones((5, 5)), "each frame must be"),
        ("clip.mp4", "not str"),
        ([np.ones((4, 4)), np.ones((4, 5))], r"frame 1 has shape \(4, 5\)"),
        ([np.ones((4, 4)), np.full((4, 4), np.nan)], "frame 1 holds a value that is missing"),
        (np.ones((3, 4, 4), complex), "real numbers"),
    ],
)
def test_bad_frames_are_named(frames, message):
    with pytest.raises(ValueError, match=message):
        masks(frames)
