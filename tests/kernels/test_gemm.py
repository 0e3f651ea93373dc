import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from workbench.kernels.gemm import gram_into, multiply_into

sizes, flags = st.integers(1, 90), st.booleans()
precisions = st.sampled_from([(np.float64, 1e-12), (np.float32, 1e-4)])


@given(sizes, sizes, sizes, flags, flags, precisions)
def test_products_agree_with_numpy(m, k, n, flip_a, flip_b, precision):
    (dtype, tolerance), rng = precision, np.random.default_rng(0)
    a, b, out = (rng.normal(size=shape).astype(dtype) for shape in [(m, k), (k, n), (m, n)])
    multiply_into(out, a.T.copy() if flip_a else a, b.T.copy() if flip_b else b, flip_a, flip_b)
    np.testing.assert_allclose(out, a @ b, atol=tolerance)
    square = np.empty((n, n), dtype)
    gram_into(square, b.T.copy() if flip_b else b, flip_b)
    np.testing.assert_allclose(square, b.T @ b, atol=tolerance)
