"""A kernel means what the same function means to Python, and to Numba's own compiler."""

import gc
import sys
import weakref

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.jit.decorator import kernel
from workbench.jit.simd import load, store
from workbench.jit.simd_math import exp_of_negative, log

small = st.integers(-6, 6)


@kernel
def ranges(start, stop, step):
    code, last = 0, -99
    for last in range(start, stop):
        code = (3 * code + last) % 1009
        for j in range(last):
            if j == 3:
                break
            code += j
    for k in range(start, stop, step):
        code = (5 * code + k) % 1009
    return code, last, len(range(start, stop))


@given(small, small, small.filter(bool))
def test_ranges(start, stop, step):
    assert ranges(start, stop, step) == ranges.py_func(start, stop, step)


def test_a_step_of_zero_is_refused():
    with pytest.raises(ValueError, match="must not be zero"):
        ranges(0, 3, 0)


@kernel
def swap(a, i, j):
    a[i, j], a[-1, 0] = a[-1, 0], a[i][j] + len(a) + a.size + a.shape[1]


@pytest.mark.parametrize("layout", [np.array, np.asfortranarray, lambda a: np.array(a)[::-1, ::2]])
@given(st.integers(-3, 2), st.integers(-2, 1))
def test_indices_count_from_either_end_in_any_layout(layout, i, j):
    ours, pythons = (layout(np.arange(12.0).reshape(3, 4)) for _ in range(2))
    swap(ours, i, j), swap.py_func(pythons, i, j)
    np.testing.assert_array_equal(ours, pythons)


def test_a_read_only_array_is_not_written():
    with pytest.raises(numba.TypingError):
        swap(np.broadcast_to(1.0, (2, 2)), 0, 0)


@kernel
def extremes(a, b, c):
    return min(a, b), max(a, b, c), max(c, 0), a**2


@given(*[st.sampled_from([-np.inf, -1.5, 2.0, np.nan])] * 3)
def test_extremes_treat_nan_as_python_does(a, b, c):
    np.testing.assert_array_equal(extremes(a, b, c), extremes.py_func(a, b, c))


@pytest.mark.parametrize(
    "numbers",
    [(np.float32(1.5), np.float32(-2), 3), (np.uint8(200), np.int32(-1), np.uint64(2**63))],
)
def test_mixed_numbers_get_the_types_that_numba_gives(numbers):
    plain = numba.njit(extremes.py_func)
    assert extremes(*numbers) == plain(*numbers)
    signature = plain.signatures[0]
    assert extremes.overloads[signature].signature == plain.overloads[signature].signature


@kernel
def allocate(rows, columns):
    zeros = np.zeros((rows, columns), np.float32)
    return zeros, np.empty_like(zeros), np.empty(rows, np.bool_), np.zeros(columns)


@given(st.integers(0, 5), st.integers(0, 5))
def test_new_arrays(rows, columns):
    ours = allocate(rows, columns)
    for array, expected in zip(ours, allocate.py_func(rows, columns), strict=True):
        assert (array.shape, array.dtype) == (expected.shape, expected.dtype)
        assert array.flags.c_contiguous
    assert not ours[0].any()
    assert not ours[3].any()


@pytest.mark.parametrize("shape", [(-1, 2), (-2, -2), (2**40, 2**40)])
def test_an_impossible_shape_is_refused(shape):
    with pytest.raises(ValueError, match="negative, or too large"):
        allocate(*shape)


@kernel
def reshape(a, rows, columns):
    return a.reshape(rows, columns), a.ravel()


@given(st.integers(-1, 12), st.integers(-1, 12))
def test_reshaping(rows, columns):
    a = np.arange(12.0).reshape(2, 6)
    try:
        expected = reshape.py_func(a, rows, columns)
    except ValueError:
        with pytest.raises(ValueError, match="size"):
            reshape(a, rows, columns)
    else:
        for ours, pythons in zip(reshape(a, rows, columns), expected, strict=True):
            np.testing.assert_array_equal(ours, pythons, strict=True)
            assert np.shares_memory(ours, a)


@kernel
def parts_of(pair, chosen):
    first, second = pair
    row = first[0]
    for i in range(len(first)):
        row = first[i, 1:] if i % 2 else second[chosen]
    return row, first[1], second[chosen], second


@kernel
def outliving(count):
    """The views outlive the names of what they view, whose memory would then be used again."""
    views = parts_of((np.ones((2, count)), np.ones(count)), np.zeros(2, np.intp))
    return views, np.zeros((2, count)), np.zeros(count)


def test_views_keep_their_memory():
    views, *_ = outliving(5)
    assert [view.tolist() for view in views] == [[1] * 4, [1] * 5, [1] * 2, [1] * 5]


def test_arguments_are_neither_freed_nor_kept():
    pair, chosen = (np.ones((3, 4)), np.ones(4)), np.zeros(2, np.intp)
    parts_of(pair, chosen)
    gc.collect()  # of what compiling left
    before, alive = sys.getrefcount(pair[0]), weakref.ref(pair[0])
    parts_of(pair, chosen)
    after = sys.getrefcount(pair[0])
    assert after == before
    view = parts_of(pair, chosen)[1]
    del pair
    assert alive() is not None
    del view
    assert alive() is None


@kernel
def rarer_forms(a):
    doubled = np.array([2 * x for x in a])
    if len(a) > 2:
        doubled[:2] = a[:2] * a[1:3] + 1
    return doubled


def test_what_has_no_short_form_is_left_to_numba():
    a = np.arange(4.0)
    np.testing.assert_array_equal(rarer_forms(a), rarer_forms.py_func(a))


@kernel
def exp_and_log(x, out):
    store(out, 0, exp_of_negative(load(x, 0)))
    store(out, 8, log(load(x, 8)))


def test_exponentials_and_logarithms_of_registers():
    x, out = np.array([-np.geomspace(1e-3, 39, 8), np.geomspace(1e-300, 1e300, 8)]), np.empty(16)
    exp_and_log(x, out)
    np.testing.assert_allclose(out, [*np.exp(x[0]), *np.log(x[1])], rtol=1e-6)
