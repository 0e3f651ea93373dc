import numba
import numpy as np
import pytest

from workbench.kernels import gather


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("tile", [4, 8])
def test_the_tiles_of_every_processor_add_up_to_the_gram_matrix(monkeypatch, tile, dtype):
    monkeypatch.setattr(gather, "_TILE", tile)
    add_gram = numba.njit(gather.add_gram.py_func)  # the cached kernel has this processor's tile
    rng = np.random.default_rng(0)
    design, columns = rng.normal(size=(50, 32)).astype(dtype), rng.integers(50, size=40)
    for count in 1, 8, 13, 32:
        gram, rows = np.ones((32, 32), dtype), design[columns[3:], :count]
        add_gram(gram, design, count, columns, 3, len(columns))
        expected = np.tril(1 + rows.T @ rows)
        np.testing.assert_allclose(np.tril(gram[:count, :count]), expected, atol=1e-4)
