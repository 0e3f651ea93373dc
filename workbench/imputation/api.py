"""`impute`: each missing value's conditional distribution, by a stacked ensemble."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import scipy.sparse

from workbench.arrays import Array
from workbench.checks import footprints
from workbench.checks.arrays import real_array
from workbench.checks.frames import in_library_of, like_input, to_pandas
from workbench.checks.memory import require_memory
from workbench.checks.scalars import whole_number
from workbench.completion.result import LowRankResult
from workbench.core.driver import Status
from workbench.imputation.candidates import (
    columns_are_series,
    ensemble_for_empty_rows,
    ensemble_with_categories,
    rows_are_series,
)
from workbench.imputation.ensemble import Ensemble
from workbench.imputation.imputers.gaussian_mixture import plan_mixtures
from workbench.imputation.imputers.ppca import FactorModel
from workbench.imputation.models import Models, best_models
from workbench.imputation.multiple.tables import drawn_tables
from workbench.jit.pool import thread_count
from workbench.preprocessing.coding import Coded
from workbench.preprocessing.missing import (
    observed_entries,
    unlinked_lines,
    warn_of_cells,
    warn_of_lines,
)
from workbench.preprocessing.panel import Panel
from workbench.preprocessing.panel_search import find_panel
from workbench.preprocessing.triplets import warn_of_triplets


@dataclass(frozen=True)
class Imputation:
    """The result of `impute`.

    Attributes:
        x: The table with one best fill for each missing value, which is for prediction and not
            for inference. It is a DataFrame with the input's labels if the input was one. A
            column keeps its type wherever that can hold the fills.
        deviation: The standard deviation of each cell, laid out as `x` is. It is 0 where the cell
            was observed, and NaN in columns that are not numbers. ``x ± 1.645 * deviation`` is a
            90% prediction interval.
        held_out_error: The root mean square error to expect at the missing numbers, in the table's
            units. It is None after an exact fit, and if no number could be held out.
        probabilities: For each category, by its column's label, a DataFrame with the table's rows
            and a column for each level. A row sums to 1, and has a single 1 where the level was
            observed. A frame of over ten million cells has sparse columns.
        subject: The label of the column or index level that gave the rows' subjects, or None.
        time: The same for the rows' times.
        draws: The tables of a multiple imputation, each laid out as `x` is, or an empty list if
            none was asked for. With draws, the single fill is computed when it is first read.
        status: The status of the matrix completion that the single fill drew on, or None if it drew
            on none. The other models run for a set number of steps, and have no tolerance to meet.
    """

    x: Any
    deviation: Any
    held_out_error: float | None
    probabilities: dict[Any, Any] = field(default_factory=dict)
    subject: Any = None
    time: Any = None
    draws: list[Any] = field(default_factory=list, repr=False)
    # A default on the class would hide the status of a fill that is not yet made.
    status: Status | None = field(default_factory=lambda: None)

    @classmethod
    def _deferred(cls, fill: Callable[[], "Imputation"], **known: Any) -> "Imputation":
        """The single fill takes longer than the draws, and who asks for those seldom reads it."""
        result = object.__new__(cls)
        vars(result).update(known, _fill=fill)
        return result

    def _resolved(self) -> dict[str, Any]:
        state = vars(self)
        if fill := state.get("_fill"):
            state.update(vars(fill()) | state)
            state.pop("_fill", None)
        return state

    if not TYPE_CHECKING:  # which would take any name for an attribute

        def __getattr__(self, name: str) -> Any:
            if name not in self.__dataclass_fields__:
                raise AttributeError(f"'Imputation' object has no attribute {name!r}")
            return self._resolved()[name]

    def __getstate__(self) -> dict[str, Any]:
        return self._resolved()

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Earlier releases have none of these.
        vars(self).update({"probabilities": {}, "draws": [], "status": None} | state)


class Fills(NamedTuple):
    """A mask of cells, their predictions in row-major order, and each column's held-out error."""

    cells: Array
    values: Array
    stds: Array
    errors: Array


def impute(
    table: Any,
    *,
    draws: int | None = None,
    categorical: Any = None,
    subject: Any = None,
    time: Any = None,
    seed: int | None = 0,
) -> Imputation:
    """Impute missing values with a stacked ensemble, and say how sure each fill is.

    A missing value in column j becomes ``Σₖ w[j, k] * mₖ``, where mₖ is its conditional mean under
    base imputer k. The base imputers are the column means, Gaussian mixtures of the rows, a low-rank
    factor model and, for data in time order, linear interpolation and an autoregression. Each
    column's weights are non-negative and sum to 1. They minimise the squared error on held-out cells
    that follow the pattern of the missing values.

    In a table with categories, the mixtures are latent class models, and a linear model and a forest
    join them. Their probabilities of a category's levels are stacked in the same way, and the most
    probable level is the fill.

    Where rows share a subject or have times, a linear mixed model and interpolation in time join them
    too. They predict a cell from its subject's other rows, which may be in any order.

    A table that is exactly of low rank gets its exact completion instead. The answer does not depend
    on the columns' units. It assumes that whether a value is missing does not depend on that value.

    A single fill is for prediction, and not for inference: an analysis that takes it for data has
    biased slopes and intervals that are too narrow. For inference, ask for `draws`, analyse each, and
    `pool` the results. Draws come from chained equations, by predictive mean matching for numbers and
    logistic regression for categories. They carry the uncertainty of those models, and each drawn
    value is one that its column holds.

    Args:
        table: An array with NaN, a masked array, a DataFrame, or a SciPy sparse array whose stored
            entries are the observed ones. A DataFrame may be of pandas, polars or pyarrow, and the
            answers are of the same library. Its names and dates come back unchanged. Its
            categorical columns, and those of words that repeat, are categories.
        draws: How many tables to draw for multiple imputation. 20 is usual.
        categorical: The labels or positions of further columns that are categories, such as
            integer codes.
        subject: What says whose row each is: a column's label or position, an index level's name
            (``"index"`` if it has none), or a value for each row. The default is to look for it in a
            DataFrame, and False says that there is none.
        time: The same for the rows' times, which are numbers or dates, and may be dates as text.
        seed: Seeds the choice of held-out cells, the base imputers' random starts and the draws.

    Returns:
        An `Imputation`, with the filled table `x`, each number's standard deviation `deviation`, each
        level's `probabilities`, the `held_out_error` and the `draws`. An empty row or column stays NaN
        and is named in a warning, unless it has neighbours in time. Draws fill empty rows too.

    See Also:
        `pool`: Combines the analyses of the draws.
        `complete`: Matrix completion, which keeps a large matrix in factors.
        `workbench.estimators.LowRankImputer`: Fits on some rows, and fills others.

    References:
        Breiman (1996), Stacked regressions.

        Diggle (1988), An approach to the analysis of repeated measurements.

        Geurts, Ernst and Wehenkel (2006), Extremely randomized trees.

        Ghahramani and Jordan (1994), Supervised learning from incomplete data via an EM approach.

        van Buuren and Groothuis-Oudshoorn (2011), mice: multivariate imputation by chained equations
        in R.

    Example:
        >>> hours = np.arange(200.0)
        >>> table = np.column_stack([np.sin(hours / 9), 1000 + 50 * np.cos(hours / 9)])
        >>> table[18, 0] = np.nan
        >>> result = wb.impute(table)
        >>> print(result.x[18, 0].round(2), np.sin(2).round(2), result.deviation[18, 0] < 0.02)
        0.91 0.91 True
    """
    if draws is not None:
        # The single fill is made later, by when the caller may have changed the table.
        draws, table = whole_number("draws", draws), deepcopy(table)
    given, table = table, to_pandas("table", table)
    if categorical is None:
        warn_of_triplets("table", table)
    elif scipy.sparse.issparse(table):
        table = _dense(table)
    coded = Coded.of("table", table, categorical)
    panel = find_panel(coded, subject, time)
    if draws is None:
        return _single_fill(given, coded, panel, seed)
    tables = drawn_tables(coded, _dense(coded.with_codes()), panel, draws, seed)
    return Imputation._deferred(
        partial(_single_fill, given, coded, panel, seed),
        draws=[like_input(given, each) for each in tables],
        subject=panel.subject if panel else None,
        time=panel.time if panel else None,
    )


def _single_fill(given: Any, coded: Coded, panel: Panel | None, seed: int | None) -> Imputation:
    require_memory_to_fill(coded)
    found = impute_with(coded, None, seed, panel)
    return replace(
        found,
        x=like_input(given, found.x),
        deviation=in_library_of(given, found.deviation),
        probabilities={
            label: in_library_of(given, part) for label, part in found.probabilities.items()
        },
    )


def impute_with(
    coded: Coded, factors: LowRankResult | None, seed: int | None, panel: Panel | None = None
) -> Imputation:
    """`impute`, for a caller that may hold the completion of the table's numbers, or else its panel."""
    level_counts = coded.level_counts
    table = _dense(coded.with_codes())
    n_numeric = table.shape[1] - len(level_counts)
    numbers, missing = table[:, :n_numeric], np.isnan(table)
    fault = "no entry links these to the rest, so the values between them are not determined"
    rows, columns = unlinked_lines(observed_entries(table), np.sum(~missing, axis=0))
    warn_of_lines(coded.numbers, rows, columns[:n_numeric], fault)

    # The models see a panel's rows in order of subject and time.
    order = panel.order if panel else np.arange(len(table))
    table, in_order = (table[order], panel.sorted()) if panel else (table, None)
    # If a few long series lie in the rows, then each row has a range and a unit, not each column.
    if not panel and n_numeric > len(numbers) and rows_are_series(numbers):
        turned, mixed = numbers.T.copy(), None
        models = best_models(turned, level_counts[:0], None, seed, across_rows=True)
        *transposed, error = _fill(models, turned, len(numbers), seed)
        filled, stds, outliers = (part.T for part in transposed)
        if missing[:, n_numeric:].any():
            mixed = ensemble_with_categories(table, level_counts, None, seed, across_rows=True)
    else:
        models = best_models(table, level_counts, factors, seed, across_rows=True, panel=in_order)
        *parts, error = _fill(models, table, n_numeric, seed, in_order)
        (filled, stds, outliers), mixed = (part[np.argsort(order)] for part in parts), models.mixed
    rows, columns = np.nonzero(outliers)
    fault = "far from the rest of their columns, so left out of the fit"
    warn_of_cells(coded.numbers, rows, columns, fault)
    left, empty_rows = np.isnan(filled), np.asarray(missing.all(axis=1))
    rows = left.all(axis=1) & missing[:, n_numeric:].all(axis=1)
    warn_of_lines(coded.numbers, rows, left.all(axis=0), "no observed entry, so left missing")
    chances = mixed.probabilities(table) if mixed else [np.empty((0, n)) for n in level_counts]
    lacking = np.isnan(table[:, n_numeric:]).T
    chances = [own[np.argsort(order[rows])] for own, rows in zip(chances, lacking, strict=True)]
    # A row with no entry gets its levels if its subject has some.
    known = panel.totals(~empty_rows) > 0 if panel and panel.has_subjects else ~empty_rows
    x, probabilities = coded.filled(filled, chances, known), coded.probabilities(chances)
    subject, time = (panel.subject, panel.time) if panel else (None, None)
    return Imputation(
        x, coded.laid_out(stds), error, probabilities, subject, time, status=models.status
    )


def _fill(
    models: Models, table: Array, n_numeric: int, seed: int | None, panel: Panel | None = None
) -> tuple[Any, ...]:
    """The numeric columns' values, standard deviations and mask of outliers, and the held-out error."""
    given = np.ascontiguousarray(table[:, :n_numeric])
    numbers, missing = given.copy(), np.isnan(given)
    stds, outliers = np.where(missing, np.nan, 0), np.zeros(missing.shape, bool)
    if missing.all():
        return numbers, stds, outliers, None
    has_entries, has_numbers = (~np.isnan(t).all(axis=1, keepdims=True) for t in (table, given))
    wanted, parts = missing & has_entries & ~missing.all(axis=0), []
    if models.exact:
        parts.append(_exact_fills(models.exact, given, wanted & has_numbers))
        wanted = wanted & ~has_numbers
    if models.ensemble and (wanted.any() or not models.exact):
        if panel and models.between_subjects:
            unseen = wanted & (panel.totals(~missing) == 0)
            parts.append(_stacked_fills(models.between_subjects, table, unseen))
            wanted = wanted & ~unseen
        parts.append(_stacked_fills(models.ensemble, table, wanted))
        outliers = np.isnan(models.ensemble.outlier_bounds.mask_isolated(table))[:, :n_numeric]
    parts += _fill_empty_times(given, np.asarray(~has_entries), seed, panel)
    for part in parts:
        numbers[part.cells], stds[part.cells] = part.values, part.stds
    return numbers, stds, outliers & ~missing, pooled_error(*((p.cells, p.errors) for p in parts))


def require_memory_to_fill(coded: Coded) -> None:
    """Called before any model is fitted, so that a table that is too large is refused at once."""
    if scipy.sparse.issparse(coded.numbers):
        return  # `_dense` has its own guard
    table = _dense(coded.with_codes())
    (m, n), missing, levels = table.shape, np.isnan(table).sum(axis=0), coded.level_counts
    n_bytes = footprints.imputation(m, n, int(missing.sum())) + footprints.categories(m, levels)
    n_bytes += footprints.probabilities(int(missing[n - len(levels) :] @ levels))
    # A wide table is turned if its rows are series.
    sides = [t.shape[1] for t in ([table, table.T] if n > m else [table]) if plan_mixtures(t)]
    n_bytes += footprints.covariances(max(sides, default=0), thread_count())
    require_memory(n_bytes, f"filling a {table.shape} table")


def _dense(table: Any) -> Array:
    if not scipy.sparse.issparse(table):
        return real_array("table", table, [2], missing=True)
    entries = observed_entries(table).tocoo()
    m, n = map(int, entries.shape)
    n_bytes = footprints.imputation(m, n, m * n - entries.nnz)
    require_memory(n_bytes, f"filling a {entries.shape} table (`complete` keeps it in factors)")
    numbers = np.full(entries.shape, np.nan)
    numbers[entries.coords] = entries.data
    return numbers


def _exact_fills(factors: LowRankResult, numbers: Array, wanted: Array) -> Fills:
    variances = FactorModel.of(factors, numbers).predict(numbers, wanted).variances[:, 0]
    unknown = np.full(numbers.shape[1], np.nan)
    return Fills(wanted, factors.to_array()[wanted], np.sqrt(variances), unknown)


def _stacked_fills(ensemble: Ensemble, table: Array, wanted: Array) -> Fills:
    n_numeric = wanted.shape[1]
    padded = np.pad(wanted, [(0, 0), (0, table.shape[1] - n_numeric)])
    return Fills(wanted, *ensemble.predict(table, padded), ensemble.errors[:n_numeric])


def _fill_empty_times(
    numbers: Array, empty_rows: Array, seed: int | None, panel: Panel | None
) -> list[Fills]:
    """The empty rows and columns that have neighbours in time, or in their subject."""
    missing, rng, parts = np.isnan(numbers), np.random.default_rng(seed), []
    empty_columns = missing.all(axis=0)
    if panel and empty_rows.any():
        empty_rows = empty_rows & (panel.totals(~empty_rows) > 0)
    if empty_rows.any() and ((panel and panel.has_subjects) or columns_are_series(numbers)):
        parts.append(_fill_empty_rows(numbers, empty_rows & ~empty_columns, rng, panel))
    # Empty columns at either end are more often a file's padding than times.
    inner = empty_columns & (np.cumsum(~empty_columns) % np.sum(~empty_columns) > 0)
    if inner.any() and rows_are_series(numbers):
        cells = inner & ~missing.all(axis=1, keepdims=True)
        part = _fill_empty_rows(numbers.T.copy(), cells.T, rng)
        order = np.argsort(np.nonzero(cells.T)[1], kind="stable")
        errors = np.full(len(inner), pooled_error((part.cells, part.errors)), float)
        parts.append(Fills(cells, part.values[order], part.stds[order], errors))
    return parts


def _fill_empty_rows(
    numbers: Array, wanted: Array, rng: np.random.Generator, panel: Panel | None = None
) -> Fills:
    ensemble = ensemble_for_empty_rows(numbers, rng, panel)
    return Fills(wanted, *ensemble.predict(numbers, wanted), ensemble.errors)


def pooled_error(*parts: tuple[Array, Array]) -> float | None:
    """The root mean square of the columns' errors, weighted by their counts of missing values.

    A part is a mask of missing values, and an error or NaN for each column. If nothing is missing, the
    columns count equally.
    """
    errors = np.concatenate([errors for _, errors in parts])
    counts = np.concatenate([missing.sum(axis=0) for missing, _ in parts])[~np.isnan(errors)]
    if len(counts) == 0:
        return None
    weights = counts if counts.any() else None
    return float(np.sqrt(np.average(errors[~np.isnan(errors)] ** 2, weights=weights)))
