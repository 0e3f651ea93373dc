"""The fills that `workbench complete` writes: by `impute`, or by `complete` if a model is stated."""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from workbench.arrays import Array
from workbench.completion.api import complete
from workbench.completion.result import LowRankResult
from workbench.imputation.api import impute_with, require_memory_to_fill
from workbench.imputation.bounds import fill_range
from workbench.imputation.models import quiet_completion
from workbench.preprocessing.coding import Coded

# Sparse input that spans more cells than this goes to `complete`, which never forms the dense table.
_MOST_CELLS_OF_TRIPLETS = 1_000_000


class Filling(NamedTuple):
    """Observed values are kept. `deviations` are standard deviations; a stated model has none."""

    factors: LowRankResult | None  # None for a table of categories alone
    values: Any
    deviations: Any
    held_out_error: float | None
    probabilities: dict[Any, Any]


def states_a_model(settings: dict[str, Any]) -> bool:
    """Whether the settings give a rank, a weight, a noise bound or a method."""
    given = (settings.get(name) is not None for name in ("rank", "weight", "noise"))
    return any(given) or settings.get("method", "auto") != "auto"


def fill(data: Any, cells: tuple[Array, Array] | None, **settings: Any) -> Filling:
    """The whole table, or the cells at some rows and columns, where a position of −1 gives NaN.

    A DataFrame gives DataFrames, and the positions of its cells count only the numeric columns.
    """
    is_large = scipy.sparse.issparse(data) and math.prod(data.shape) > _MOST_CELLS_OF_TRIPLETS
    coded = Coded.of("data", data)
    only_levels = len(coded.level_counts) and not coded.numbers.count().any()
    if not (states_a_model(settings) or is_large):
        require_memory_to_fill(coded)
        completion = None if only_levels else quiet_completion(coded.numbers, **settings)
        found = impute_with(coded, completion, settings["seed"])
        parts = [found.x, found.deviation]
        if cells is not None and coded.columns:
            parts = [coded.columns.values("data", part) for part in parts]
        x, deviation = (_at(part, cells) for part in parts)
        return Filling(completion, x, deviation, found.held_out_error, found.probabilities)

    if only_levels:
        raise ValueError("data has no column of numbers for a rank, a weight or a method to fit")
    factors = complete(coded.numbers, triplets=False, **settings)
    data = coded.columns.values("data", data) if coded.columns else data
    values = factors.to_array() if cells is None else _masked(factors.predict(*cells), cells)
    stds, error = None, factors.held_out_error
    if not states_a_model(settings):
        stds = np.where(np.isnan(values), np.nan, error or 0.0)
        if error is not None:
            values = np.clip(values, *fill_range(data.data[:, None], np.zeros(1))[:, 0], out=values)
    where, observed = _observed(data, cells)
    values[where] = observed
    if stds is not None:
        stds[where] = 0
    return Filling(factors, coded.filled(values) if cells is None else values, stds, error, {})


def _masked(values: Array, cells: tuple[Array, Array]) -> Array:
    return np.where(np.minimum(*cells) < 0, np.nan, values)


def _at(table: Array, cells: tuple[Array, Array] | None) -> Array:
    return table if cells is None else _masked(table[cells], cells)


def _observed(data: Any, cells: tuple[Array, Array] | None) -> tuple[Any, Array]:
    """An index of the answer's observed cells, and their values."""
    if not scipy.sparse.issparse(data):
        values = _at(data, cells)
    elif cells is None:
        observed = ~np.isnan(data.data)
        return (data.row[observed], data.col[observed]), data.data[observed]
    else:
        # Counted from 1, since a cell that is not stored reads as 0.
        places = scipy.sparse.csr_array((np.arange(1, data.nnz + 1), data.coords), data.shape)
        values = _masked(np.append(np.nan, data.data)[places[cells]], cells)
    return ~np.isnan(values), values[~np.isnan(values)]
