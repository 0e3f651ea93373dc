"""The kernels borrow BLAS's threads, and give them back."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

from workbench.jit.pool import thread_count
from workbench.jit.threads import kernel_threads


def granted():
    with kernel_threads() as threads:
        return threads


def blas_threads():
    return [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"]


def test_blas_has_its_threads_back_after_an_error_in_a_nested_block():
    granted()  # loads SciPy's BLAS
    before = blas_threads()
    with pytest.raises(ZeroDivisionError), kernel_threads(), kernel_threads():
        raise ZeroDivisionError
    assert blas_threads() == before


def test_a_nested_block_shares_the_threads_and_a_side_thread_does_not():
    with kernel_threads() as threads, ThreadPoolExecutor(1) as pool:
        assert granted() == threads == thread_count()
        assert pool.submit(granted).result() == 1
