import cvxpy as cp
import numpy as np
import pytest
from scipy import ndimage

import workbench as wb
from tests.problems import relative_error
from workbench.datasets.stand_ins import small_image
from workbench.linalg.imaging import HaarBasis, HaarFrame

KERNEL = np.array([[0.1, 0.5, 0.1], [0.2, 0.0, 0.1]])


def as_matrix(function, shape):
    units = np.eye(np.prod(shape)).reshape(-1, *shape)
    return np.array([function(unit).ravel() for unit in units]).T


def blur_matrix(shape):
    return as_matrix(lambda x: ndimage.convolve(x, KERNEL, mode="wrap"), shape)


@pytest.mark.parametrize(
    ("frame", "wavelets"), [("orthonormal", HaarBasis()), ("undecimated", HaarFrame())]
)
@pytest.mark.parametrize("method", ["auto", "fista", "salsa"])
def test_wavelet_optimum(method, frame, wavelets):
    image = 10 * np.random.default_rng(0).random((5, 7))
    matrix = blur_matrix(image.shape) @ as_matrix(wavelets.analyse, (1, 5, 7)).T
    c = cp.Variable(matrix.shape[1])
    objective = 0.2 * cp.norm1(c) + cp.sum_squares(matrix @ c - image.ravel()) / 2
    best = cp.Problem(cp.Minimize(objective)).solve(solver="CLARABEL")
    result = wb.deblur(
        image, KERNEL, wavelet=0.2, frame=frame, method=method, tol=1e-6, max_iter=10**5
    )
    assert result.objective == pytest.approx(best, rel=1e-4)
    assert result.objective - best <= (result.gap + 1e-8) * result.objective


def test_sharpens_a_colour_picture_of_odd_size_channel_by_channel():
    grey = small_image(np.random.default_rng(0))["image"][::4, ::5][:61, :47].astype(float)
    truth = np.dstack([grey, 255 - grey, grey[::-1]])
    kernel = np.ones((5, 5)) / 25
    blurred = np.rint(ndimage.convolve(truth, kernel[..., None], mode="wrap")).astype(np.uint8)
    result = wb.deblur(blurred, kernel, wavelet=0.05)
    assert relative_error(result.x, truth) < relative_error(blurred, truth) / 2
    assert (
        relative_error(result.x[..., 1], wb.deblur(blurred[..., 1], kernel, wavelet=0.05).x) < 5e-3
    )


@pytest.mark.parametrize(
    ("image", "kernel", "message"),
    [
        (np.ones(5), KERNEL, "image must have 2 or 3"),
        (np.ones((5, 5)), 0 * KERNEL, "kernel is zero"),
    ],
)
def test_bad_input_is_named(image, kernel, message):
    with pytest.raises(ValueError, match=message):
        wb.deblur(image, kernel, wavelet=1)
