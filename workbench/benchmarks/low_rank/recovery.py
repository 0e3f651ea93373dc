"""`recover` against alternating least squares in NumPy."""

from collections.abc import Iterator

import numpy as np

from workbench.arrays import Array
from workbench.benchmarks.race import Race, in_turns, least_effort
from workbench.completion.api import recover

DATA = ()
_ACCURACY = 1e-6


def _alternating(cube: Array, b: Array, rank: int, sweeps: int) -> Array:
    """From a spectral start, each half by its normal equations."""
    left, right = np.empty(0), np.linalg.svd(np.tensordot(b, cube, 1))[2][:rank].T
    for _ in range(sweeps):
        design = (cube @ right).reshape(len(b), -1)
        left = np.linalg.qr(np.linalg.solve(design.T @ design, b @ design).reshape(-1, rank))[0]
        design = (left.T @ cube).reshape(len(b), -1)
        right = np.linalg.solve(design.T @ design, b @ design).reshape(rank, -1).T
    return left @ right.T


def run(quick: bool) -> Iterator[Race]:
    (n, count), rank, rng = (12, 130) if quick else (60, 720), 3, np.random.default_rng(0)
    truth = rng.normal(size=(n, rank)) @ rng.normal(size=(rank, n))
    operator = rng.normal(size=(count, n * n))
    b, cube = operator @ truth.ravel(), operator.reshape(count, n, n)

    def error(x: Array) -> float:
        return float(np.linalg.norm(x - truth) / np.linalg.norm(truth))

    sweeps = (
        least_effort(lambda k: _alternating(cube, b, rank, k), error, _ACCURACY, 16, 1024) or 1024
    )
    ours, plain = in_turns(
        2,
        error,
        lambda: recover(operator, b, (n, n)).to_array(),
        lambda: _alternating(cube, b, rank, sweeps),
    )
    problem = f"Recovery, {n} x {n}, rank {rank}, {count} measurements"
    yield Race(
        problem, "NumPy ALS", "relative error", 3, ours, plain, "The peer is given the rank."
    )
