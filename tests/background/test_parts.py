"""The kernels against plain NumPy, and the frame buffer, the refit schedule and single rules alone."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter, maximum_filter, zoom

import workbench as wb
from workbench.background import segmentation
from workbench.background.frame_buffer import FrameBuffer
from workbench.background.kernels.fitting import fit_images, project
from workbench.background.kernels.mahalanobis import row_distances, update_covariances
from workbench.background.kernels.masks import MARGIN, _nearby_peaks, upsample_mask
from workbench.background.kernels.rendering import subtract
from workbench.background.scene_changes import RefitSchedule

FLOOR = np.float32(0.01)


def test_distances_are_mahalanobis_under_the_running_covariance():
    rng = np.random.default_rng(0)
    residuals = (rng.normal(size=(30, 5, 6, 3)) @ rng.normal(size=(3, 3))).astype(np.float32)
    planes, noise = residuals.swapaxes(2, 3).copy(), np.zeros((5, 7, 6), np.float32)
    update_covariances((noise, planes, np.zeros((30, 5, 6), bool)), np.float32(0), 2)
    distances = np.empty((5, 6), np.float32)
    for row in zip(distances, planes[0], noise, strict=True):
        row_distances(*row, np.full(6, 0.5, np.float32))
    covariances = np.einsum("tija,tijb->ijab", residuals, residuals) / 30
    covariances += (0.5 + 1e-3 * np.einsum("ijaa", covariances))[..., None, None] * np.eye(3)
    squares = np.einsum("ija,ijab,ijb->ij", residuals[0], np.linalg.inv(covariances), residuals[0])
    np.testing.assert_allclose(distances**2, squares, rtol=1e-3)


@pytest.mark.parametrize("cell", [1, 2, 3])
def test_a_mask_is_upsampled_along_the_interpolated_field(cell):
    rng = np.random.default_rng(0)
    field, mask = rng.integers(-9999, 9999, (7, 9), np.int16), np.zeros((7 * cell, 9 * cell), bool)
    upsample_mask(mask, np.pad(field, MARGIN), cell)
    assert np.array_equal(
        mask, zoom(field, cell, float, 1, grid_mode=True, mode="grid-constant") > 0
    )


@pytest.mark.parametrize(("side", "channels"), [(1, 3), (2, 3), (3, 3), (2, 1), (1, 4)])
def test_a_residual_is_the_frame_minus_the_model_in_means_over_cells(side, channels):
    rng = np.random.default_rng(0)
    frame = rng.integers(256, size=(7, 11 * channels), dtype=np.uint8)
    images, terms = 200 * rng.random((2, *frame.shape), np.float32), rng.random((1, 5), np.float32)
    x, gain = rng.random((2, 11 * channels), np.float32)
    y, (down, mixed, curved, offset, score) = np.linspace(-6 / 7, 6 / 7, 7)[:, None], terms[0]
    model = (gain + y * (down + mixed * x + curved * y)) * images[0] + offset + score * images[1]
    whole = (frame - model.clip(0, 255)).reshape(7, 11, channels)[..., :3]
    whole = np.pad(whole, [(0, -7 % side), (0, -11 % side), (0, 0)], "edge")
    means = whole.reshape(len(whole) // side, side, -1, side, whole.shape[2]).mean(axis=(1, 3))
    residual = np.empty(means.swapaxes(1, 2).shape, np.float32)
    scene = images, np.float32([0, 255]), x, gain[None], terms
    subtract(residual, frame, scene, 0, np.array([side, channels]))
    np.testing.assert_allclose(residual.swapaxes(1, 2), means, atol=1e-3)


def test_the_images_are_recovered_through_a_fifth_of_outliers():
    rng = np.random.default_rng(0)
    truth, terms = rng.uniform(50, 100, (2, 4, 300)), np.zeros((60, 5), np.float32)
    gains = np.repeat(rng.uniform(0.8, 1.2, (60, 1)), 300, axis=1).astype(np.float32)
    terms[:, 3:] = rng.normal(size=(60, 2))
    offsets, scores = terms.T[3:, :, None, None]
    frames = gains[:, None] * truth[0] + scores * truth[1] + offsets
    frames = (frames + 80 * (rng.random(frames.shape) < 0.2)).astype(np.float32)
    fitted = np.empty((3, 4, 300), np.float32)
    fit_images(fitted, (frames, np.arange(60), gains[0], gains, terms), FLOOR, 2)
    assert np.quantile(np.abs(fitted[:2] - truth), 0.9) < 0.1


def test_a_frame_is_projected_through_a_third_of_outliers():
    rng = np.random.default_rng(0)
    design, truth = rng.normal(size=(4, 900)).astype(np.float32), np.array([[3.0, 2, 1, 0]])
    values = (truth @ design + 30 * (np.arange(900) % 3 == 0)).astype(np.float32)
    x = np.zeros((1, 4), np.float32)
    project((design, values, np.ones_like(values), x), FLOOR, 8 * FLOOR, 3, 1)
    np.testing.assert_allclose(x, truth, atol=0.01)


@pytest.mark.parametrize("side", [2, 300])  # the larger frames' slots are touched in two goes
def test_the_buffer_holds_the_present_frame_and_a_thinned_past(side):
    frames = (np.full((side, side, 1), time + 0.1, np.float32) for time in range(1000))
    buffer = FrameBuffer(next(frames), frames)
    for _ in range(500):
        buffer.advance()
    times = buffer.frames[buffer.sample(), 0, 0].astype(int)
    assert times[0] == 500
    assert sorted(times[times < 500]) == list(range(200, 500, 10))
    assert times.max() == 649
    assert all(np.ptp(buffer.frames[slot]) == 0 for slot in buffer.sample())


@pytest.mark.parametrize(("z_score", "times"), [(0.5, [160, 320]), (2, [4, 12, 28, 60, 124, 252])])
def test_refits_are_regular_and_back_off_under_a_lasting_scene_change(z_score, times):
    schedule, time, refits = RefitSchedule(), 0, []
    while time < 330:
        count = schedule.count_before_refit(np.full((16, 10), z_score))
        time += count
        refits += [time] * (count < 16)
    assert refits == times


@pytest.mark.parametrize("shape", [(16, 3, 24), (12, 1, 4), (4, 3, 20)])
def test_a_peak_is_the_largest_mean_square_of_the_blocks_around(shape):
    residual = np.random.default_rng(0).standard_normal(shape, np.float32)
    blocks = residual[::2].reshape(shape[0] // 4, 2, shape[1], -1, 4)
    squares = np.mean(blocks**2, axis=(1, 2, 4))
    np.testing.assert_allclose(_nearby_peaks(residual), maximum_filter(squares, 3), rtol=1e-5)


def test_a_shake_is_marked_less_since_its_frame_fits_badly(monkeypatch):
    rng = np.random.default_rng(0)
    scene = 120 + gaussian_filter(rng.normal(0, 90, (60, 80)), 2)
    frames = scene + rng.normal(0, 2, (60, 60, 80))
    frames[40] = np.roll(frames[40], 2, axis=1)
    frames[40, 20:34, 30:44] = 250
    raised = [part.mask for part in wb.subtract_background(frames)][40]
    monkeypatch.setattr(segmentation, "_MISFIT_SHADE", 0)
    plain = [part.mask for part in wb.subtract_background(frames)][40]
    assert raised[22:32, 32:42].all()
    assert raised.sum() < 1.5 * 14**2 < plain.sum()
