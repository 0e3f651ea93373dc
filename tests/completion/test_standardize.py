"""What the default completion promises of ordinary tables."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import aslinearoperator
from sklearn.datasets import load_breast_cancer, load_wine

import workbench as wb
from tests.problems import low_rank, relative_error, seeds, with_missing
from workbench.benchmarks.low_rank.completion import random_problem
from workbench.completion.default.standardize import StandardizedTable
from workbench.operators.sampling import Sampling
from workbench.preprocessing.missing import observed_entries, unlinked_lines

shapes = st.sampled_from([(150, 20), (30, 120)])
few = settings(max_examples=4)


def noisy(shape, rank, noise, seed=0):
    return low_rank(shape, rank, seed) + noise * np.random.default_rng([1, seed]).normal(size=shape)


def in_mixed_units(table, seed, offsets=True):
    rng, n = np.random.default_rng([2, seed]), table.shape[1]
    shifts = offsets * rng.normal(size=n) * 10 ** rng.uniform(0, 5, n)
    return (table + shifts) * 10 ** rng.uniform(-9, 9, n)


def error(filled, truth, data):
    """The root mean square error at the missing values, in each column's standard deviations."""
    return np.sqrt(np.mean(((filled - truth) / truth.std(0))[np.isnan(data)] ** 2))


def error_of_completion(truth, seen=0.8, **model):
    data = with_missing(truth, seen)
    return error(wb.complete(data, **model).to_array(), truth, data)


@few
@given(seeds, shapes, st.sampled_from([None, 2]))
def test_mixed_units_are_filled_as_well_as_the_standardised_copy(seed, shape, rank):
    table = noisy(shape, 2, 0.3, seed)
    standard = error_of_completion((table - table.mean(0)) / table.std(0), rank=rank)
    assert error_of_completion(in_mixed_units(table, seed), rank=rank) < 1.05 * standard


@few
@given(seeds, shapes)
def test_unix_times_spoil_nothing(seed, shape):
    table = noisy(shape, 2, 0.3, seed)
    timed = np.column_stack([1.7e9 + 3600 * table[:, 0], table[:, 1:]])
    assert error_of_completion(timed) < 1.05 * error_of_completion(table)


@few
@given(seeds)
def test_noisy_columns_do_not_spoil_the_quiet_ones(seed):
    truth = noisy((200, 24), 2, np.repeat([0.05, 2], 12), seed)
    data = with_missing(truth, 0.8)
    errors = (wb.complete(data).to_array() - truth)[:, :12][np.isnan(data[:, :12])]
    assert np.sqrt(np.mean(errors**2)) < 2 * 0.05


@few
@given(seeds, shapes, st.booleans(), st.booleans())
def test_exact_tables_in_mixed_units_are_recovered(seed, shape, offsets, is_told):
    truth = in_mixed_units(low_rank(shape, 2, seed), seed, offsets)
    data = with_missing(truth, 0.8)
    result = wb.complete(data, rank=2 + offsets if is_told else None)
    assert (result.rank, result.held_out_error) == (2 + offsets, None)
    assert error(result.to_array(), truth, data) < 1e-4


@pytest.mark.parametrize("offset", [5, 1.7e9])
def test_an_offset_in_one_column_is_recovered(offset):
    assert error_of_completion(low_rank((150, 20), 2) + offset * np.eye(20)[3]) < 1e-5


@pytest.mark.parametrize("noise", [0, 0.1])
def test_one_row_in_other_units_does_not_dominate(noise):
    truth, units = noisy((150, 20), 2, noise), np.r_[1e10, np.ones(149)][:, None]
    data = with_missing(truth, 0.8)
    result = wb.complete(data * units)
    assert (result.held_out_error is None) == (noise == 0)
    assert error(result.to_array() / units, truth, data) < 1e-5 + 1.1 * error_of_completion(truth)


@pytest.mark.parametrize(
    "truth",
    [
        1e10 + noisy((100, 10), 1, 1),
        np.column_stack([1e10 * low_rank((150, 15), 2), noisy((150, 1), 1, 1, 5)]),
    ],
)
def test_no_exact_fit_is_claimed_unless_every_column_is_fitted(truth):
    result = wb.complete(with_missing(truth, 0.8))
    assert result.converged
    assert result.held_out_error is not None


@pytest.mark.parametrize("noise", [0, 0.1])
@pytest.mark.parametrize("outlier", [9999, -1e13])
def test_outliers_are_named_and_do_not_spoil_the_fit(noise, outlier):
    truth = noisy((100, 20), 2, noise) + 10
    data = with_missing(truth, 0.8)
    data[0, 0] = data[5, 3] = outlier
    with pytest.warns(UserWarning, match=r"left out of the fit: cells \(0, a\), \(5, d\)"):
        result = wb.complete(pd.DataFrame(data, columns=list("abcdefghijklmnopqrst")))
    assert error(result.to_array(), truth, data) < 1e-4 + 2 * noise


@pytest.mark.parametrize("load", [load_wine, load_breast_cancer])
def test_real_tables_beat_their_column_means(load):
    truth = load().data
    data = with_missing(truth, 0.8)
    result = wb.complete(data)
    assert error(result.to_array(), truth, data) < 0.85 * error(np.nanmean(data, 0), truth, data)
    errors = (result.to_array() - truth)[np.isnan(data)]
    assert result.held_out_error == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.6)
    assert result.objective == pytest.approx(np.nansum((result.to_array() - data) ** 2) / 2)


@pytest.mark.parametrize("seed", range(3))
def test_heavy_tails_do_not_explode(seed):
    truth = np.random.default_rng(seed).poisson(np.exp(0.7 * low_rank((200, 30), 2, seed) + 1))
    data = with_missing(truth, 0.8)
    assert error_of_completion(truth) < 0.85 * error(np.nanmean(data, 0), truth, data)


def test_a_constant_column_stays_constant():
    truth = np.column_stack([in_mixed_units(noisy((100, 8), 2, 0.3), 0), np.full(100, 7.0)])
    np.testing.assert_allclose(wb.complete(with_missing(truth, 0.8)).to_array()[:, -1], 7)


@pytest.mark.filterwarnings("ignore:no observed entry", "ignore:fewer entries", "ignore:no entry")
def test_sparse_ratings_share_a_scale_and_beat_their_mean():
    rng = np.random.default_rng(0)
    taste = 3.2 + rng.normal(0, 0.4, (1500, 1)) + rng.normal(0, 0.4, 400)
    truth = np.clip((taste + rng.normal(0, 0.8, taste.shape)).round(), 1, 5)
    data = with_missing(truth, 0.007)
    entries = observed_entries(data)
    table = StandardizedTable.of(
        Sampling(entries.indptr, entries.indices, data.shape), entries.data
    )
    assert table.scales.max() < 1.2 * table.scales.min()
    squares = (np.nanmean((x - truth) ** 2) for x in (wb.complete(data).to_array(), truth.mean()))
    assert next(squares) < next(squares)


def test_unrelated_columns_are_no_worse_than_their_means():
    truth = in_mixed_units(np.random.default_rng(0).normal(size=(200, 6)), 0)
    data = with_missing(truth, 0.8)
    assert error_of_completion(truth) < 1.02 * error(np.nanmean(data, 0), truth, data)


def test_unlinked_blocks_are_named():
    data = np.full((5, 5), np.nan)
    data[:3, :3], data[3:, 3:] = np.outer([1, 2, 3], [1, 2, 3]), [[9, 12], [12, 16]]
    with pytest.warns(UserWarning, match="no entry links.*rows 3, 4; columns 3, 4"):
        wb.complete(data)


@given(seeds)
def test_connected_components_agree_with_scipy(seed):
    entries = scipy.sparse.random_array((30, 20), density=0.06, format="csr", rng=seed)
    counts = np.bincount(entries.indices, minlength=20)
    apart = np.concatenate(unlinked_lines(entries, counts))
    _, labels = connected_components(scipy.sparse.block_array([[None, entries], [entries.T, None]]))
    [kept] = set(labels[~apart & (np.r_[np.diff(entries.indptr), counts] > 0)])
    assert not np.any(labels[apart] == kept)
    sizes = np.bincount(labels[30:], counts)
    assert sizes[kept] == sizes.max()


@pytest.mark.filterwarnings("ignore:no observed entry", "ignore:fewer entries", "ignore:no entry")
@pytest.mark.parametrize(
    ("per_row", "rank", "is_told"), [(10, 2, 0), (10, 2, 1), (9, 2, 0), (14, 3, 0)]
)
def test_a_large_undersampled_matrix_is_recovered(per_row, rank, is_told):
    data, error_of = random_problem(8000, per_row * 8000, rank)
    result = wb.complete(data, rank=rank if is_told else None, max_iter=150)
    assert (result.converged, result.rank, result.held_out_error) == (True, rank, None)
    assert error_of((result.x.left * result.x.singular_values, result.x.right)) < 1e-6


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array, aslinearoperator])
def test_one_measurement_in_other_units_does_not_dominate(form):
    truth, operator = low_rank((10, 10), 1), np.random.default_rng(1).normal(size=(70, 100))
    operator[0] *= 1e8
    result = wb.recover(form(operator), operator @ truth.ravel(), truth.shape)
    assert relative_error(result.to_array(), truth) < 1e-4


def test_a_published_method_is_not_converged_by_one_huge_row():
    data = low_rank((30, 20), 2)
    data[0] *= 1e9
    with pytest.warns(wb.ConvergenceWarning, match="a few huge values"):
        assert not wb.complete(with_missing(data, 0.8), method="fpca").converged


def test_a_single_entry():
    with pytest.warns(UserWarning, match="no observed entry"):
        assert wb.complete([[3.0], [np.nan]]).predict(0, 0) == 3


@pytest.mark.filterwarnings("ignore:fewer entries")
def test_a_rank_that_loses_to_the_column_means_is_warned_of():
    tables = np.random.default_rng(0).normal(size=(6, 40, 12))
    with pytest.warns(UserWarning, match="worse than the column means"):
        [wb.complete(with_missing(table, 0.7), rank=6) for table in tables]
