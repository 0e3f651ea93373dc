import numpy as np
import pytest

from workbench.jit.simd import padded
from workbench.regression.kernels.block_products import combine_rows, extend_gram
from workbench.regression.kernels.cholesky_update import extend_factor, shrink_factor


@pytest.mark.parametrize("place", [0, 17, 38])
def test_a_factor_that_gains_and_loses_members_is_choleskys(place):
    rng = np.random.default_rng(0)
    columns, members, r = rng.normal(size=(80, 50)), rng.permutation(50), np.zeros((45, 45))
    gram, kept = columns.T @ columns, np.delete(members[:39], place)
    extend_factor(r, gram, members, 0, 6)
    extend_factor(r, gram, members, 6, 39)
    shrink_factor(r, members, 39, place)
    np.testing.assert_array_equal(members[:38], kept)
    expected = np.linalg.cholesky(gram[np.ix_(kept, kept)]).T
    np.testing.assert_allclose(np.triu(r[:38, :38]), expected, atol=1e-9)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("count", "length", "first"), [(1, 3, 0), (7, 20, 2), (403, 1100, 133)])
def test_products_with_rows(count, length, first, threads):
    rng = np.random.default_rng(0)
    rows, gram = rng.normal(size=(count, padded(length))), np.full((count + 1, count + 1), np.nan)
    extend_gram(gram, rows[:first], 0, threads)
    extend_gram(gram, rows, first, threads)
    np.testing.assert_allclose(gram[:-1, :-1], rows @ rows.T, atol=1e-10)
    assert np.isnan([gram[-1], gram[:, -1]]).all()
    rows, order, scales = (
        rows[:, : length - 1].copy(),
        rng.permutation(count),
        rng.random((3, count)),
    )
    combined = combine_rows(scales, rows, order, threads)
    np.testing.assert_allclose(combined, scales @ rows[order], atol=1e-10)
