"""What an expert is, and the columns' moments that all of them start from."""

from typing import NamedTuple, Protocol

import numpy as np

from workbench.kernels.arrays import EPSILON, Array


class Forecast(NamedTuple):
    """A row for each wanted cell, in reading order, and a column for each of an expert's opinions."""

    means: Array
    variances: Array


class Expert(Protocol):
    def forecast(self, table: Array, wanted: Array) -> Forecast:
        """In the table's units. `wanted` flags some of its gaps."""


def moments(table: Array) -> tuple[Array, Array]:
    """Each column's mean and deviation. A constant column's deviation is exactly 0."""
    seen = ~np.isnan(table)
    counts = np.maximum(seen.sum(axis=0), 1)
    centre = np.where(seen, table, 0).sum(axis=0) / counts
    spread = np.sqrt(np.square(np.where(seen, table - centre, 0)).sum(axis=0) / counts)
    return centre, np.where(spread > 8 * EPSILON * np.abs(centre), spread, 0)


def standardised(table: Array, centre: Array, spread: Array) -> Array:
    """A constant column becomes 0, whatever a new row holds there."""
    return np.ascontiguousarray((table - centre) / np.where(spread > 0, spread, np.inf))
