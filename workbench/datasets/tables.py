"""Readers for the tables that imputation is measured on. Each array is a table, NaN in its gaps."""

from pathlib import Path
from typing import Any

import numpy as np

from workbench.datasets.readers import Arrays

# How pandas reads each file, and the columns of numbers that are no measurements.
_LAYOUTS: dict[str, tuple[dict[str, Any], list[Any]]] = {
    "AirQualityUCI.csv": ({"sep": ";", "decimal": ",", "na_values": ["-200", "-200,0"]}, []),
    "airquality.csv": ({"index_col": 0}, []),
    "brain_networks.csv": ({"header": None, "skiprows": 4, "index_col": 0}, []),
    "horse-colic.csv": ({"header": None, "na_values": "?"}, [2, 24, 25, 26]),
    "worldbank_life.csv": ({"skiprows": 4}, []),
}


def published_tables(paths: list[Path]) -> Arrays:
    import pandas as pd

    tables = {}
    for path in paths:
        layout, codes = _LAYOUTS.get(path.name, ({}, []))
        numbers = pd.read_csv(path, **layout).drop(columns=codes).select_dtypes("number")
        tables[path.stem] = numbers.dropna(how="all").dropna(axis=1, how="all").to_numpy(float)
    return tables


def traffic(paths: list[Path]) -> Arrays:
    """A row for each place and a column for each time."""
    from scipy.io import loadmat

    counts = {path.stem: loadmat(path)["tensor"].astype(float) for path in paths}
    return {name: np.where(c == 0, np.nan, c).reshape(len(c), -1) for name, c in counts.items()}
