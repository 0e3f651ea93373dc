"""The inputs on which the stages of `complete` and `recover` are judged.

The first word or two of a case's name give its kind. An exact matrix counts as recovered at an error
of 1e-5, so a stage's gain in error there comes from the matrices that fail without it.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.benchmarks.ablation import Case
from workbench.benchmarks.low_rank.completion import random_problem
from workbench.completion.api import complete, recover
from workbench.datasets.completion import determined_entries, yeast_series
from workbench.storage.bundle import Arrays

_RECOVERED = 1e-5


def _low_rank(rng: np.random.Generator, m: int, n: int, rank: int, condition: float = 1) -> Array:
    left = rng.normal(size=(m, rank)) * np.geomspace(1, 1 / condition, rank)
    return left @ rng.normal(size=(rank, n))


def _truncated(matrix: Array, rank: int) -> Array:
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    return left[:, :rank] * values[:rank] @ right[:rank]


def _completion(name: str, truth: Array, data: Array, **model: Any) -> Case:
    """The error is that at the missing values, in each column's standard deviations."""
    scored, stds = np.isnan(data) & ~np.isnan(truth), np.nanstd(truth, axis=0)

    def error(result: Any) -> float:
        return float(np.sqrt(np.nanmean(((result.to_array() - truth) / stds)[scored] ** 2)))

    return Case(name, partial(complete, data, **model), error, _RECOVERED)


def _hidden(rng: np.random.Generator, matrix: Array, seen: float) -> Array:
    return np.where(rng.random(matrix.shape) < seen, matrix, np.nan)


def _rank(name: str, solve: Callable[[], Any]) -> Case:
    """A case whose fault is a rank that is too high."""
    return Case(name, solve, lambda result: result.rank)


def _grid_point(seed: int, n: int, count: int, rank: int, condition: float | None) -> Array:
    """A matrix, and its entries with NaN for those that are missing."""
    instance = determined_entries(np.random.default_rng(seed), n, count, rank, condition)
    truth, data = instance["left"] @ instance["right"].T, np.full((n, n), np.nan)
    data.flat[instance["places"]] = instance["values"]
    return np.array([truth, data])


def exact_cases(rng: np.random.Generator, yeast: Arrays, image: Array) -> Iterator[Case]:
    """Well-sampled matrices, and the phase grid near the limit of recovery."""
    for name, truth, seen in [
        ("small, rank 3", _low_rank(rng, 200, 100, 3), 0.5),
        ("small, ill-conditioned", _low_rank(rng, 200, 150, 6, 1e4), 0.4),
        ("small, genes", _truncated(yeast_series(yeast, "Cdc15")[:1000], 3), 0.7),
        ("picture", _truncated(image, 12), 0.5),
        ("large, rank 12", _low_rank(rng, 1500, 1500, 12), 0.1),
        ("large, high rank 40", _low_rank(rng, 700, 700, 40), 0.3),
        ("large, high rank 50", _low_rank(rng, 1000, 1000, 50), 0.2),
    ]:
        data = _hidden(rng, truth, seen)
        yield _completion(f"well sampled, {name}", truth, data, tol=1e-6)
    grid = [(40, 800, 10, None), (60, 500, 3, None), (100, 640, 2, None), (100, 900, 3, 10)]
    for (n, count, rank, condition), seed in product([*grid, (150, 1900, 4, 1e5)], range(2)):
        truth, data = _grid_point(seed, n, count, rank, condition)
        name = f"{n} x {n}, rank {rank}, condition {condition}, seed {seed}"
        yield _completion(f"undersampled, rank given, {name}", truth, data, rank=rank)
        if not seed:
            yield _completion(f"undersampled, rank unknown, {name}", truth, data)


def sparse_cases() -> Iterator[Case]:
    def error_of_result(error: Callable[[Any], float], result: Any) -> float:
        return error((result.x.left * result.x.singular_values, result.x.right))

    for n, per_row, rank in [(15_000, 10, 2), (5000, 9, 2), (4000, 13, 3), (3000, 22, 5)]:
        data, error = random_problem(n, per_row * n, rank)
        name, solve = f"sparse, {per_row} a row, rank {rank}", partial(complete, data, max_iter=120)
        yield Case(name, solve, partial(error_of_result, error), _RECOVERED)
    for n in 4000, 4100:  # draws that were chosen because they meet a local minimum
        data, error = random_problem(n, 8 * n, 2)
        solve = partial(complete, data, max_iter=120)
        yield Case(f"stalling, {n} rows", solve, partial(error_of_result, error), _RECOVERED)


def awkward_cases(rng: np.random.Generator) -> Iterator[Case]:
    """Exact matrices in other units, with offsets, rounded, or with short rows."""
    for m, n in [(150, 20), (60, 60)]:
        plain, first = _low_rank(rng, m, n, 2), np.eye(n)[0]
        for name, truth in {
            "units of each column": plain * 10 ** rng.uniform(-6, 6, n),
            "units of each column, mild": plain * 10 ** rng.uniform(-1.5, 1.5, n),
            "units of one column": plain * (1 + 1e8 * first),
            "units of one row": plain * (1 + 1e8 * np.eye(m)[:, :1]),
            "offset in one column": plain + 5 * first,
            "offset in one column, large": plain + 100 * first,
            "huge offset in one column": plain + 1e9 * first,
            "huge offset in each column": plain + 1e7 * rng.normal(size=n),
            "rounded to float32": plain.astype(np.float32).astype(float),
        }.items():
            yield _completion(f"{name}, {m} x {n}", truth, _hidden(rng, truth, 0.5))
    for seed in range(6):
        rng = np.random.default_rng(seed)
        truth = _low_rank(rng, 24, 5, 3)
        data = np.where(rng.integers(5, size=(24, 1)) == np.arange(5), np.nan, truth)
        yield _completion(f"tiny, seed {seed}", truth, data)
    for seed in 13, 18, 25:  # about one such matrix in ten gets a spurious component
        rng = np.random.default_rng(seed)
        data = _hidden(rng, _low_rank(rng, 100, 20, 3), 0.4)
        yield _rank(f"short rows, seed {seed}", partial(complete, data))


def noisy_cases(rng: np.random.Generator, tables: Arrays) -> Iterator[Case]:
    """Real tables, and simulated ones with the faults that standardising is for."""
    for name, table in tables.items():
        truth = table[:400, np.nanstd(table[:400], axis=0) > 0][:, :24]
        yield _completion(f"noisy table, {name}", truth, _hidden(rng, truth, 0.8))
    for m, n in [(150, 20), (300, 12)]:
        truth = _low_rank(rng, m, n, 2) + rng.normal(0, 0.2, (m, n))
        data = _hidden(rng, truth, 0.7)
        name = f"noisy without offsets, {m} x {n}"
        yield Case(name, partial(complete, data), lambda fit: np.linalg.matrix_rank(fit.to_array()))
        spoilt = np.where(rng.random((m, n)) < 0.002, 0 * data + 9999, data)
        yield _completion(f"noisy outliers, {m} x {n}", truth, spoilt)
        units = 1 + 1e4 * np.eye(m)[:, :1]
        yield _completion(f"noisy row in other units, {m} x {n}", truth * units, data * units)
        modes = truth + 40 * (rng.random((m, 1)) < 0.06) * (np.arange(n) < 3)
        yield _completion(f"noisy second mode, {m} x {n}", modes, modes + 0 * data)
    for seen in 0.005, 0.015:
        tastes = 3.2 + rng.normal(0, 0.4, (800, 1)) + rng.normal(0, 0.4, 300)
        tastes += 0.4 * _low_rank(rng, 800, 300, 2)
        stars = _hidden(rng, np.clip(np.round(rng.normal(tastes, 0.7)), 1, 5), seen)
        yield _completion(f"noisy ratings, {seen:.1%} seen", tastes, stars)
    noise = rng.normal(size=(1000, 1000))
    yield _completion("noise alone", noise, _hidden(rng, noise, 0.7))


def convex_cases(rng: np.random.Generator) -> Iterator[Case]:
    """Models that are too large for the dense method. The error is the duality gap."""
    for rank, condition, std, seen in [
        (3, 1, 0.1, 0.15),
        (8, 1000, 0.003, 0.1),
        (2, 1, 0.01, 0.025),
    ]:
        data = _hidden(rng, rng.normal(_low_rank(rng, 520, 500, rank, condition), std), seen)
        solve = partial(complete, data, weight=20 * std, max_iter=250)
        yield Case(f"convex gap, rank {rank}", solve, lambda fit: fit.gap, 1e-6)
        yield _rank(f"convex rank {rank}", solve)
    exact = _hidden(rng, _low_rank(rng, 520, 500, 2), 0.15)
    solve = partial(complete, exact, noise=0, max_iter=200)
    yield Case("convex bound of zero", solve, lambda fit: fit.gap, 1e-6)


def measurement_cases(rng: np.random.Generator) -> Iterator[Case]:
    for name, n, rank, count, condition, std in [
        ("well", 50, 3, 600, 1, 0),
        ("well, ill-conditioned", 40, 4, 500, 1e3, 0),
        ("well, with noise", 40, 3, 600, 3, 0.5),
        ("barely", 24, 6, 290, 1, 0),
        ("barely", 20, 4, 175, 1, 0),
        ("barely", 24, 8, 360, 1, 0),
        ("at high rank", 24, 11, 560, 1, 0),
        ("at high rank", 24, 13, 560, 1, 0),
    ]:
        truth, operator = _low_rank(rng, n, n, rank, condition), rng.normal(size=(count, n * n))
        b = rng.normal(operator @ truth.ravel(), std)
        name, solve = (
            f"measured {name}, rank {rank}",
            partial(recover, operator, b, (n, n), max_iter=600),
        )
        is_high = "high" in name
        yield (
            _rank(name, solve)
            if is_high
            else Case(name, solve, partial(_relative_error, truth), _RECOVERED)
        )


def _relative_error(truth: Array, result: Any) -> float:
    return float(np.linalg.norm(result.to_array() - truth) / np.linalg.norm(truth))
