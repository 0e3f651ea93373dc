"""The norms of a matrix's rows and columns, which a kernel computes if it is large."""

import numpy as np
import pytest

from workbench.operators.matrix import Matrix


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("shape", [(7, 5), (1001, 1003)])
def test_they_are_numpys(shape, dtype):
    entries = (1e25 * np.random.default_rng(0).normal(size=shape)).astype(dtype)
    rows, columns = Matrix(entries).row_and_column_norms
    assert rows == pytest.approx(np.linalg.norm(entries.astype(float), axis=1), rel=1e-12)
    assert columns == pytest.approx(np.linalg.norm(entries.astype(float), axis=0), rel=1e-12)
