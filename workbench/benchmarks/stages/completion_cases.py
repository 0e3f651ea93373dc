"""The inputs on which the stages of `complete` and `recover` are judged.

The first word or two of a case's name give its kind. An exact matrix counts as recovered at an error
of 1e-5, so a stage's gain in error there comes from the matrices that fail without it.
"""

from collections.abc import Iterator
from functools import partial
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


def exact_cases(rng: np.random.Generator, yeast: Arrays, image: Array) -> Iterator[Case]:
    """Well-sampled matrices, and the phase grid near the limit of recovery."""
    for name, truth, seen in [
        ("rank 3", _low_rank(rng, 200, 100, 3), 0.5),
        ("rank 10", _low_rank(rng, 1500, 1500, 10), 0.06),
        ("rank 40", _low_rank(rng, 500, 500, 40), 0.4),
        ("ill-conditioned", _low_rank(rng, 400, 300, 6, 1e4), 0.3),
        ("genes", _truncated(yeast_series(yeast, "Cdc15")[:2000], 3), 0.7),
        ("picture", _truncated(image, 12), 0.5),
    ]:
        yield _completion(f"well sampled, {name}", truth, _hidden(rng, truth, seen))
    grid = [(40, 800, r, None) for r in (6, 9, 11)] + [(60, 900, r, None) for r in (4, 6, 7)]
    grid += [(200, 2200, 4, 10), (200, 2400, 4, 1e5), (200, 1600, 2, 100)]
    for n, count, rank, condition in grid:
        instance = determined_entries(rng, n, count, rank, condition)
        truth, data = instance["left"] @ instance["right"].T, np.full((n, n), np.nan)
        data.flat[instance["places"]] = instance["values"]
        name = f"{n} x {n}, rank {rank}, condition {condition}"
        yield _completion(f"undersampled, rank given, {name}", truth, data, rank=rank)
        yield _completion(f"undersampled, rank unknown, {name}", truth, data)


def sparse_cases() -> Iterator[Case]:
    for n, per_row, rank in [(4000, 10, 2), (5000, 9, 2), (4000, 14, 3), (3000, 24, 5)]:
        data, error = random_problem(n, per_row * n, rank)
        yield Case(
            f"sparse, {per_row} entries a row, rank {rank}",
            partial(complete, data, max_iter=150),
            lambda fit, error=error: error((fit.x.left * fit.x.singular_values, fit.x.right)),  # type: ignore[misc]
            _RECOVERED,
        )


def awkward_cases(rng: np.random.Generator) -> Iterator[Case]:
    """Exact matrices in other units, with offsets, rounded, or with short rows."""
    for m, n in [(150, 20), (40, 120)]:
        plain, first = _low_rank(rng, m, n, 2), np.eye(n)[0]
        for name, truth in {
            "units of each column": plain * 10 ** rng.uniform(-6, 6, n),
            "units of each column, mild": plain * 10 ** rng.uniform(-1.5, 1.5, n),
            "units of one column": plain * (1 + 1e8 * first),
            "units of one row": plain * (1 + 1e8 * np.eye(m)[:, :1]),
            "offset in one column": plain + 5 * first,
            "offset in one column, large": plain + 100 * first,
            "offset in one column, huge": plain + 1e9 * first,
            "offset in each column": plain + 300 * rng.normal(size=n),
            "offset in each column, huge": plain + 1e7 * rng.normal(size=n),
            "rounded to float32": plain.astype(np.float32).astype(float),
        }.items():
            yield _completion(f"{name}, {m} x {n}", truth, _hidden(rng, truth, 0.7))
    for m, n, rank in [(6, 5, 1), (12, 8, 2), (16, 10, 3), (30, 6, 2), (300, 12, 2), (500, 20, 3)]:
        truth = _low_rank(rng, m, n, rank)
        data = _hidden(rng, truth, 0.6)
        is_short = np.sum(~np.isnan(data), axis=1) < rank
        yield _completion(f"short rows, {m} x {n}", np.where(is_short[:, None], np.nan, truth), data)


def noisy_cases(rng: np.random.Generator, tables: Arrays) -> Iterator[Case]:
    """Real tables, and simulated ones with the faults that standardising is for."""
    for name, table in tables.items():
        truth = table[:600, np.nanstd(table[:600], axis=0) > 0]
        yield _completion(f"noisy table, {name}", truth, _hidden(rng, truth, 0.8))
    for m, n in [(150, 20), (40, 120)]:
        truth = _low_rank(rng, m, n, 2) + rng.normal(0, 0.2, (m, n))
        yield _completion(f"noisy plain, {m} x {n}", truth, data := _hidden(rng, truth, 0.7))
        spoilt = np.where(rng.random((m, n)) < 0.002, 0 * data + 9999, data)
        yield _completion(f"noisy outliers, {m} x {n}", truth, spoilt)
        units = 1 + 1e4 * np.eye(m)[:, :1]
        others = np.where(units > 1, np.nan, truth)
        yield _completion(f"noisy row in other units, {m} x {n}", others, data * units)
        counts = rng.poisson(np.exp(0.7 * truth + 1)).astype(float)
        yield _completion(f"noisy counts, {m} x {n}", counts, counts + 0 * data)
    for seen in 0.01, 0.03:
        tastes = 3.2 + rng.normal(0, 0.4, (800, 1)) + rng.normal(0, 0.4, 300)
        stars = np.clip(np.round(rng.normal(tastes + 0.4 * _low_rank(rng, 800, 300, 2), 0.7)), 1, 5)
        yield _completion(f"noisy ratings, {seen:.0%} seen", stars, _hidden(rng, stars, seen))


def convex_cases(rng: np.random.Generator) -> Iterator[Case]:
    """Models that are too large for the dense method. The error is the duality gap."""
    for rank, std in [(3, 0.1), (10, 0.5)]:
        data = _hidden(rng, rng.normal(_low_rank(rng, 520, 500, rank), std), 0.15)
        noise = std * np.sqrt(np.sum(~np.isnan(data)))
        for name, model in {
            "weight": {"weight": 40 * std},
            "bound": {"noise": 1.7 * noise},
            "bound, loose": {"noise": 3 * noise},
        }.items():
            solve = partial(complete, data, max_iter=400, **model)
            yield Case(f"convex {name}, rank {rank}", solve, lambda fit: fit.gap, 1e-6)
    exact = _hidden(rng, _low_rank(rng, 520, 500, 2), 0.15)
    solve = partial(complete, exact, noise=0, max_iter=400)
    yield Case("convex bound of zero", solve, lambda fit: fit.gap, 1e-6)


def measurement_cases(rng: np.random.Generator) -> Iterator[Case]:
    for n, rank, oversampling, condition, std in [
        (30, 3, 2, 1, 0),
        (30, 3, 1.15, 1, 0),
        (24, 2, 1.25, 1, 0),
        (30, 4, 1.4, 1e3, 0),
        (30, 12, 1.3, 1, 0),
        (30, 3, 2.5, 3, 0.5),
        (24, 2, 1.6, 1, 0.1),
        (20, 20, 0.6, 1e3, 0),
    ]:
        truth = _low_rank(rng, n, n, rank, condition)
        operator = rng.normal(size=(int(oversampling * rank * (2 * n - rank)), n * n))
        yield Case(
            f"measured {oversampling} times, rank {rank}, condition {condition}, noise {std}",
            partial(recover, operator, rng.normal(operator @ truth.ravel(), std), (n, n)),
            partial(_relative_error, truth),
            _RECOVERED,
        )


def _relative_error(truth: Array, result: Any) -> float:
    return float(np.linalg.norm(result.to_array() - truth) / np.linalg.norm(truth))
