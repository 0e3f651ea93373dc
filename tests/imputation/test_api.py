import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn import datasets
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer

import workbench as wb
from workbench.estimators import LowRankImputer

SEEDS = st.integers(0, 2**32 - 1)


def hide(truth, share=0.2, seed=0):
    """The table with NaN in a share of its cells, but never in a whole row."""
    missing = np.random.default_rng(seed).random(truth.shape) < share
    return np.where(missing & ~missing.all(axis=1, keepdims=True), np.nan, truth)


def error(filled, truth, data):
    return np.sqrt(np.mean(((filled - truth) / truth.std(axis=0))[np.isnan(data)] ** 2))


def coverage(result, truth, data):
    return np.mean((np.abs(result.x - truth) <= 1.645 * result.deviation)[np.isnan(data)])


def shuffled(name):
    return np.random.default_rng(0).permutation(getattr(datasets, f"load_{name}")().data)


def correlated(rng, rows=200, columns=5):
    return 0.9 * rng.normal(size=(rows, 1)) + 0.44 * rng.normal(size=(rows, columns))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("name", ["wine", "diabetes", "breast_cancer"])
def test_real_tables_beat_chained_regressions_with_honest_intervals(name):
    truth = shuffled(name)
    data = hide(truth)
    result, means, stds = wb.impute(data), np.nanmean(data, axis=0), np.nanstd(data, axis=0)
    theirs = IterativeImputer(max_iter=5).fit_transform((data - means) / stds) * stds + means
    assert error(result.x, truth, data) < error(theirs, truth, data)
    assert 0.85 < coverage(result, truth, data) < 0.95


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_new_rows_beat_chained_regressions_and_are_the_same_after_saving(tmp_path):
    truth = shuffled("wine")
    data = hide(truth)
    imputer = LowRankImputer().fit(data[:120])
    filled = imputer.transform(data[120:])
    means, stds = np.nanmean(data[:120], axis=0), np.nanstd(data[:120], axis=0)
    scores = (data - means) / stds
    theirs = IterativeImputer().fit(scores[:120]).transform(scores[120:]) * stds + means
    assert error(filled, truth[120:], data[120:]) < error(theirs, truth[120:], data[120:])
    np.testing.assert_allclose(imputer.transform(data[130:131]), filled[10:11])
    imputer.save(tmp_path / "imputer.npz")
    loaded = LowRankImputer.load(tmp_path / "imputer.npz")
    np.testing.assert_array_equal(loaded.transform(data[120:]), filled)


def test_gaussian_rows_come_close_to_the_true_conditional_mean():
    truth = correlated(np.random.default_rng(0), rows=2000)
    data, covariance = hide(truth), 0.81 + 0.44**2 * np.eye(5)
    best = data.copy()
    for row in best:
        observed = ~np.isnan(row)
        row[~observed] = (
            0.81 * np.linalg.solve(covariance[np.ix_(observed, observed)], row[observed]).sum()
        )
    result = wb.impute(data)
    assert error(result.x, truth, data) < 1.02 * error(best, truth, data)
    assert result.held_out_error == pytest.approx(error(best, truth, data), rel=0.15)


def test_rows_on_a_curve_beat_any_straight_line():
    rng = np.random.default_rng(0)
    t = rng.uniform(-2, 2, 600)
    truth = np.column_stack([t, t, t**2, np.cos(3 * t)]) + 0.05 * rng.normal(size=(600, 4))
    data = truth.copy()
    data[::5, 2], data[1::5, 3] = np.nan, np.nan
    assert error(wb.impute(data).x, truth, data) < 0.25


@settings(max_examples=10)
@given(SEEDS)
def test_units_and_origins_change_nothing(seed):
    rng = np.random.default_rng(seed)
    data = hide(correlated(rng), seed=seed)
    units, origins = 10.0 ** rng.uniform(-4, 6, 5), np.array([1.7e9, 0, 0, 0, 0])
    units[0] = 3600
    plain, scaled = wb.impute(data), wb.impute(data * units + origins)
    np.testing.assert_allclose((scaled.x - origins) / units, plain.x, atol=1e-4)
    np.testing.assert_allclose(scaled.deviation / units, plain.deviation, atol=1e-4)


@pytest.mark.slow
@settings(max_examples=40)
@given(SEEDS, st.integers(1, 30), st.integers(1, 12), st.floats(0, 0.8), st.booleans())
def test_any_small_table_keeps_its_entries_and_gets_finite_fills(seed, rows, columns, share, whole):
    rng = np.random.default_rng(seed)
    truth = correlated(rng, rows, columns)
    data = np.where(rng.random(truth.shape) < share, np.nan, truth.round() if whole else truth)
    data[0, 0] = 1
    observed = ~np.isnan(data)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", UserWarning)
        result = wb.impute(data)
    fillable = observed.any(axis=1, keepdims=True) & observed.any(axis=0)
    assert np.array_equal(result.x[observed], data[observed])
    assert not result.deviation[observed].any()
    assert np.isfinite(result.x[fillable] + result.deviation[fillable]).all()


def test_one_gross_outlier_is_named_kept_and_spoils_nothing():
    truth = correlated(np.random.default_rng(0)) + 10
    data = hide(truth)
    data[0, 0] = truth[0, 0]
    clean = error(wb.impute(data).x, truth, data)
    data[0, 0] = 9999
    with pytest.warns(UserWarning, match=r"left out of the fit: cells \(0, 0\)"):
        filled = wb.impute(data).x
    assert filled[0, 0] == 9999
    assert error(filled, truth, data) < 1.05 * clean


@pytest.mark.slow
def test_counts_stay_positive_and_ratings_on_their_scale():
    rng = np.random.default_rng(0)
    scores = rng.normal(size=(200, 2)) @ rng.normal(size=(2, 30))
    assert wb.impute(hide(rng.poisson(np.exp(0.7 * scores + 1)).astype(float))).x.min() >= 0
    ratings = wb.impute(hide(np.clip(3 + 2 * scores, 1, 5).round(), 0.7)).x
    assert (ratings.min(), ratings.max()) == (1, 5)


@pytest.mark.parametrize("shape", [(200, 6), (60, 50)])
def test_an_exact_table_gets_its_exact_fit(shape):
    rng = np.random.default_rng(0)
    truth = rng.normal(size=(shape[0], 2)) @ rng.normal(size=(2, shape[1]))
    result = wb.impute(hide(truth, 0.15))
    np.testing.assert_allclose(result.x, truth, atol=1e-5)
    assert result.held_out_error is None


def test_an_exact_fit_that_leans_on_empty_indicators_is_not_trusted():
    rng = np.random.default_rng(0)
    truth = np.hstack([correlated(rng, 30, 8), np.eye(30, 8), np.zeros((30, 6))])
    data = hide(truth)
    assert np.abs(wb.impute(data).x - truth)[:, :8].max() < 4


def test_a_constant_columns_rounding_does_not_widen_the_others_intervals():
    rng = np.random.default_rng(0)
    truth = np.column_stack([correlated(rng, 400, 3), np.tile([36.032944, -78.905417], (400, 1))])
    data = np.where((rng.random((400, 2)) < [0.25, 0])[:, [0, 0, 1, 0, 0]], np.nan, truth)
    assert wb.impute(data).deviation.max() < 2


def test_the_status_is_that_of_the_completion_if_there_is_one(monkeypatch):
    rng = np.random.default_rng(0)
    narrow, wide = hide(correlated(rng, 60, 5)), hide(correlated(rng, 16, 15))
    assert (wb.impute(narrow).status, wb.impute(wide, draws=1).status) == (None, "converged")
    monkeypatch.setattr("workbench.imputation.models.complete", partial(wb.complete, max_iter=2))
    with pytest.warns(wb.ConvergenceWarning):
        assert wb.impute(wide).status == "max_iter"


def test_a_fit_that_is_resumed_is_as_good_as_one_that_starts_anew(monkeypatch):
    truth = shuffled("wine")
    data = hide(truth)
    anew = error(wb.impute(data).x, truth, data)
    monkeypatch.setattr("workbench.imputation.imputers.gaussian_mixture._COSTLY", 0)
    assert 0 < abs(error(wb.impute(data).x, truth, data) / anew - 1) < 0.03


def test_a_wide_table_is_filled_nearly_to_its_noise():
    rng = np.random.default_rng(0)
    truth = rng.normal(size=(30, 2)) @ rng.normal(size=(2, 600)) + 0.2 * rng.normal(size=(30, 600))
    data = hide(truth)
    result = wb.impute(data)
    assert np.std((result.x - truth)[np.isnan(data)]) < 0.25
    assert 0.85 < coverage(result, truth, data) < 0.95


@pytest.mark.parametrize("orient", [np.asarray, np.transpose])
@pytest.mark.parametrize(("season", "most"), [(0, 1.01), (3, 0.8)])
def test_series_are_no_worse_than_linear_interpolation(orient, season, most):
    rng = np.random.default_rng(0)
    truth = (
        rng.normal(size=(400, 3)).cumsum(axis=0) / (1 + season)
        + season * np.sin(np.arange(400) * np.pi / 6)[:, None]
    )
    data = hide(truth, 0.3)
    data[100:105] = np.nan
    interpolated = pd.DataFrame(data).interpolate(limit_direction="both").to_numpy()
    assert error(orient(wb.impute(orient(data)).x), truth, data) < most * error(
        interpolated, truth, data
    )


def test_labels_are_kept_and_every_form_of_input_gives_the_same():
    data = hide(correlated(np.random.default_rng(0), rows=60))
    frame = pd.DataFrame(data, columns=list("abcde")).add_prefix("r", axis=0)
    expected, observed = wb.impute(data), ~np.isnan(data)
    result = wb.impute(frame)
    pd.testing.assert_frame_equal(result.x, pd.DataFrame(expected.x, frame.index, frame.columns))
    assert result.deviation.index.equals(frame.index)
    for form in (
        np.ma.masked_invalid(data),
        scipy.sparse.coo_array((data[observed], observed.nonzero())),
    ):
        np.testing.assert_array_equal(wb.impute(form).x, expected.x)


def test_empty_rows_columns_and_unlinked_blocks_are_named():
    data = hide(correlated(np.random.default_rng(0), rows=60))
    data[3], data[:, 2] = np.nan, np.nan
    with pytest.warns(UserWarning, match="left missing: rows 3; columns 2"):
        assert np.isnan(wb.impute(data).x).sum() == 64
    blocks = np.full((4, 4), np.nan)
    blocks[:2, :2], blocks[2:, 2:] = [[1, 2], [2, 4]], [[9, 12], [12, 16]]
    with pytest.warns(UserWarning, match="no entry links"):
        wb.impute(blocks)


def test_a_column_of_nearly_all_zeros_does_not_choose_the_others_imputers():
    truth = correlated(np.random.default_rng(0), rows=400)
    data, rare = hide(truth), np.zeros((400, 2))
    rare[7, 0], rare[[6, 8], 0], rare[:200:50, 1] = 1, np.nan, 1
    filled = wb.impute(np.column_stack([data, np.arange(400) // 200, rare])).x[:, :5]
    assert error(filled, truth, data) < 1.05 * error(wb.impute(data).x, truth, data)
