"""Reading and writing a large CSV file, against pandas."""

import multiprocessing
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import pyarrow.csv

from workbench.arrays import Array
from workbench.benchmarks.race import Growth, Measurement, Race, in_turns
from workbench.io.tables.read import ReadOptions, Table, read_table
from workbench.io.tables.write import write_table

DATA = ()
_COLUMNS, _BYTES_PER_ROW = 50, 900
_TARGET = 1.5


def _made_up(megabytes: float) -> Table:
    """Row labels, and numbers in all their digits with a tenth missing."""
    rng, rows = np.random.default_rng(0), int(megabytes * 1e6 / _BYTES_PER_ROW)
    values = rng.standard_normal((rows, _COLUMNS))
    values[rng.random(values.shape) < 0.1] = np.nan
    return Table(values, [f"r{i}" for i in range(rows)], [f"c{j}" for j in range(_COLUMNS)], "name")


def _ours(path: Path) -> Array:
    return read_table(path, ReadOptions()).dense()


def _theirs(path: Path) -> Array:
    return np.asarray(pd.read_csv(path, index_col=0))


def _peak_megabytes(read: Any, path: Path) -> float:
    """The most memory that a process holds while it reads, sampled every few milliseconds."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        worker = psutil.Process(pool.submit(_process_id).result())
        reading, peak = pool.submit(_discard, read, path), 0
        while not reading.done():
            peak = max(peak, worker.memory_info().rss)
            time.sleep(0.002)
        reading.result()
    return peak / 1e6


def _process_id() -> int:
    return int(psutil.Process().pid)


def _discard(read: Any, path: Path) -> None:
    read(path)


def run(quick: bool) -> Iterator[Race | Growth | Measurement]:
    size, rounds = (2, 1) if quick else (200, 2)
    with tempfile.TemporaryDirectory() as folder:
        path, curve = Path(folder) / "table.csv", []
        for megabytes in (size / 10, size):
            table = _made_up(megabytes)
            write_table(path, table)
            curve.append((table.values.size, in_turns(rounds, len, lambda: _ours(path))[0].seconds))
        yield Growth("Reading CSV", curve)

        def error(values: Array) -> float:
            return float(np.nanmax(np.abs(values - table.values)))

        ours, theirs = in_turns(rounds, error, lambda: _ours(path), lambda: _theirs(path))
        yield Race(f"Reading {size} MB of CSV", "pandas", "largest error", _TARGET, ours, theirs)
        (parser,) = in_turns(rounds, len, lambda: pyarrow.csv.read_csv(path))
        what = "Arrow's reader alone, which parses our cells, beside pandas"
        yield Measurement(what, parser.seconds, theirs.seconds, "s")
        peak, reference = (_peak_megabytes(read, path) for read in (_ours, _theirs))
        yield Measurement(f"Peak memory to read {size} MB, beside pandas's", peak, reference, "MB")

        def written(write: Any, name: str) -> Path:
            write(path.with_stem(name))
            return path.with_stem(name)

        ours, theirs = in_turns(
            1,
            lambda copy: error(_ours(copy)),
            partial(written, partial(write_table, table=table), "ours"),
            partial(written, table.frame().to_csv, "theirs"),
        )
        yield Race(f"Writing {size} MB of CSV", "pandas", "largest error", 1, ours, theirs)
