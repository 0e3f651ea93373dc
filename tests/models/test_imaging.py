import numpy as np
import pytest
from scipy.ndimage import uniform_filter

import workbench as wb

BOX = np.ones((5, 5)) / 25
# Its opposite edges differ, so a blur that wraps is the wrong model.
SCENE = np.kron([[20.0, 90, 200], [60, 150, 240]], np.ones((16, 12)))


def error(picture):
    return np.sqrt(np.mean((picture - SCENE) ** 2))


def test_denoising_finds_the_noise_and_reports_the_weight_it_used():
    noisy = SCENE + np.random.default_rng(0).normal(0, 10, SCENE.shape)
    chosen = wb.tv_denoise(noisy)
    assert chosen.noise == pytest.approx(10, rel=0.15)
    assert error(chosen.x) < error(noisy) / 2
    given = wb.tv_denoise(noisy, chosen.weight)
    assert given.noise is None
    np.testing.assert_allclose(given.x, chosen.x)


def test_a_free_border_sharpens_a_blur_that_does_not_wrap():
    blurred = uniform_filter(SCENE, 5, mode="nearest").round().astype(np.uint8)
    free = wb.deblur(blurred, BOX, tv="auto", border="free")
    assert error(free.x) < error(blurred) / 2 < error(wb.deblur(blurred, BOX, tv=free.tv).x)


def test_the_border_is_periodic_unless_asked():
    blurred = uniform_filter(SCENE, 5, mode="wrap")
    assert error(wb.deblur(blurred, BOX, tv=0.01).x) < error(blurred) / 10


def test_a_callback_sees_the_picture_without_its_bridge():
    colour, shapes = np.dstack([SCENE] * 3), []
    result = wb.deblur(
        colour, BOX, tv=1, border="free", callback=lambda now: shapes.append(now.x.shape) or True
    )
    assert shapes == [result.x.shape] == [colour.shape]


def test_an_unknown_border_is_refused():
    with pytest.raises(ValueError, match="border must be 'periodic' or 'free'"):
        wb.deblur(SCENE, BOX, tv=1, border="mirror")
