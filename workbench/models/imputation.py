"""What belongs in a table's cells: the observed value where there is one, or else the model's."""

from typing import Any

import numpy as np
import scipy.sparse

from workbench.kernels.arrays import Array
from workbench.models.factors import LowRankResult


def filled_table(result: LowRankResult, table: Array) -> Array:
    """The table with the model's values in place of its NaN."""
    return np.where(np.isnan(table), result.to_array(), table)


def filled_cells(result: LowRankResult, data: Any, rows: Array, columns: Array) -> Array:
    """Some cells of `filled_table`, for dense data or triplets. A position of −1 gives NaN."""
    predicted = np.where((rows < 0) | (columns < 0), np.nan, result.predict(rows, columns))
    if scipy.sparse.issparse(data):
        # Counted from 1, since a cell that is not stored reads as 0.
        places = scipy.sparse.csr_array((np.arange(1, data.nnz + 1), data.coords), data.shape)
        observed = np.append(np.nan, data.data)[places[rows, columns]]
    else:
        observed = data[rows, columns]
    return np.where(np.isnan(observed) | np.isnan(predicted), predicted, observed)
