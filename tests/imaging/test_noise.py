import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy.ndimage import convolve, gaussian_filter

import workbench as wb
from workbench.imaging.deblurring.weight import deblurring_weight
from workbench.imaging.noise.estimate import estimate_noise
from workbench.imaging.noise.model import Noise, components

RNG = np.random.default_rng(0)
RAMP = np.add.outer(np.linspace(60, 120, 96), np.linspace(0, 60, 96))
NOISE = RNG.normal(0, 10, RAMP.shape)
BARRED = np.pad(RAMP + NOISE, [(80, 80), (0, 0)])
WEAVE = 50 * np.sin(np.add.outer(2.1 * np.arange(96), 1.7 * np.arange(96)))
GRAIN = 100 * gaussian_filter(RNG.normal(size=RAMP.shape), 0.5)


def planes(image):
    return np.moveaxis(np.atleast_3d(image), 2, 0).astype(float)


def noise_of(image):
    return estimate_noise(planes(image))


@pytest.mark.parametrize(
    "image",
    [
        pytest.param(BARRED, id="flat bars"),
        pytest.param(BARRED + RNG.normal(0, 0.7, BARRED.shape), id="bars with faint noise"),
        pytest.param(np.clip(6 * RAMP - 450 + NOISE, 0, 255), id="clipped"),
        pytest.param(RAMP + WEAVE + NOISE, id="fine texture"),
        pytest.param(GRAIN[..., None] + RNG.normal(0, 10, (96, 96, 3)), id="shared texture"),
        pytest.param(np.dstack([RAMP + NOISE] * 3), id="grey stored in colour"),
        pytest.param(NOISE.reshape(1, -1), id="one row"),
    ],
)
def test_the_noise_is_found(image):
    assert noise_of(image).std == pytest.approx(10, rel=0.12)


@pytest.mark.parametrize("image", [RAMP + WEAVE, np.kron(np.eye(8), np.full((9, 9), 200))])
def test_a_clean_image_has_only_its_rounding(image):
    assert noise_of(image.round()).std < 0.35


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    shape=st.tuples(st.integers(2, 40), st.integers(2, 40), st.integers(1, 4)),
    power=st.integers(-30, 30),
)
def test_the_estimate_follows_the_unit(shape, power):
    image = np.random.default_rng(0).normal(size=shape)
    expected = 2.0**power * noise_of(image).std
    assert noise_of(2.0**power * (image + 7)).std == pytest.approx(expected, rel=1e-6)


def test_compression_counts_as_noise_in_deblurring():
    blurred = 128 + 200 * gaussian_filter(np.random.default_rng(0).normal(size=(128, 128)), 3)
    stored, file = blurred.round().astype(np.uint8), io.BytesIO()
    Image.fromarray(stored).save(file, "JPEG", quality=75)
    compressed = np.asarray(Image.open(file))
    growth = np.var(compressed - blurred) / np.var(stored - blurred)
    assert (
        growth / 3
        < deblurring_weight(planes(compressed)) / deblurring_weight(planes(stored))
        < 3 * growth
    )


def scene(size=128):
    """Stripes in a disc, on a ramp, in colour."""
    y, x = np.mgrid[:size, :size] - size / 2
    grey = np.where(np.hypot(x, y) < size / 3, 170 + 30 * np.sin(x + y / 2), 80 + 40 * x / size)
    return grey[..., None] * [1, 0.9, 0.7]


def jpeg(image, quality, subsampling="4:2:0"):
    file, stored = io.BytesIO(), image.clip(0, 255).round().astype(np.uint8)
    Image.fromarray(stored).save(file, "JPEG", quality=quality, subsampling=subsampling)
    return np.asarray(Image.open(file), float)


def demosaicked(image):
    seen = np.zeros(image.shape)
    seen[::2, ::2, 0] = seen[::2, 1::2, 1] = seen[1::2, ::2, 1] = seen[1::2, 1::2, 2] = 1
    square, cross = np.outer([1, 2, 1], [1, 2, 1]), np.array([[0, 1, 0], [1, 4, 1], [0, 1, 0]])
    kernels = enumerate((square, cross, square))
    return np.dstack([convolve((image * seen)[..., c], k / 4, mode="mirror") for c, k in kernels])


@pytest.mark.parametrize(
    "camera",
    [
        pytest.param(lambda x: jpeg(x, 75), id="JPEG"),
        pytest.param(lambda x: jpeg(x, 95), id="fine JPEG"),
        pytest.param(lambda x: jpeg(x, 60, "4:4:4"), id="JPEG with all its colour"),
        pytest.param(lambda x: jpeg(x[..., 0], 50), id="grey JPEG"),
        pytest.param(demosaicked, id="demosaicked"),
        pytest.param(lambda x: (257 * demosaicked(x)).round(), id="16 bits"),
    ],
)
def test_the_noise_of_a_camera_is_found_and_removed(camera):
    truth, noisy = camera(scene()), camera(np.random.default_rng(0).normal(scene(), 15))
    error = np.std(noisy - truth)
    assert not noise_of(noisy).is_white
    result = wb.tv_denoise(noisy, tol=1e-2)
    assert result.noise == pytest.approx(error, rel=0.3)
    assert np.std(result.x - truth) < 0.8 * error


def test_the_autocovariance_is_that_of_the_filter():
    white = np.random.default_rng(0).normal(0, 10, (256, 256))
    ramp = np.kron(RAMP, np.ones((3, 3)))[:256, :256]
    found = noise_of(ramp + convolve(white, [[0.5, 0.5]])).autocovariance(3)[0]
    np.testing.assert_allclose(found, [[50, 25, 0], [0, 0, 0], [0, 0, 0]], atol=4)


def test_a_sample_has_the_covariances_of_its_model():
    rng = np.random.default_rng(0)
    falling = np.outer(np.linspace(1, 0, 13) ** 2, np.linspace(1, 0.5, 13))
    noise = Noise(components(3), np.multiply.outer([4, 1, 0.2], falling))
    sample = noise.filter(rng.standard_normal((3, 300, 300)))
    covariance = noise.basis.T * noise.stds**2 @ noise.basis
    np.testing.assert_allclose(np.cov(sample.reshape(3, -1)), covariance, atol=0.02)
    patches = np.tensordot(noise.basis[0], sample, 1).reshape(100, 3, 100, 3).swapaxes(1, 2)
    measured = np.cov(patches.reshape(-1, 9), rowvar=False)
    np.testing.assert_allclose(measured[0].reshape(3, 3), noise.autocovariance(3)[0], atol=0.05)


def test_noise_that_is_clipped_everywhere_is_found_as_it_was_before():
    dark = np.random.default_rng(0).normal(15, 20, (128, 128)).clip(0)
    assert dark.std() < 17
    assert noise_of(dark).std == pytest.approx(20, rel=0.05)


def test_each_band_of_a_cube_has_its_own_level():
    rng = np.random.default_rng(0)
    cube, levels = 100 * rng.random((48, 48, 3)) @ rng.random((3, 20)), np.linspace(1, 3, 20)
    np.testing.assert_allclose(noise_of(rng.normal(cube, levels)).stds, levels, rtol=0.15)


def test_a_result_that_is_all_but_the_input_gets_a_warning():
    with pytest.warns(UserWarning, match="all but the input.*patch_denoise"):
        wb.tv_denoise(scene(48).round())
