"""The default completion against cmfrec's alternating least squares with conjugate gradients."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import scipy.sparse

from workbench.arrays import Array
from workbench.benchmarks.race import Curve, Race, in_turns, least_effort, trace
from workbench.completion.api import complete
from workbench.jit.pool import thread_count

DATA = ()
Factored = tuple[Array, Array]


def _determined(rows: Array, columns: Array, n: int, rank: int) -> Array:
    """Masks of the rows and of the columns that the entries determine.

    The core is those that each have more than `rank` entries in the core. A row or column with
    `rank` entries in determined ones is determined too.
    """
    kept = np.ones((2, n), bool)
    for least in rank + 1, rank:
        last = ~kept
        while not np.array_equal(kept, last):
            counts = np.bincount(rows, kept[1][columns], n), np.bincount(columns, kept[0][rows], n)
            last, kept = kept, np.array(counts) >= least
    return kept


def random_problem(n: int, count: int, rank: int) -> tuple[Any, Callable[[Factored], float]]:
    """Sparse entries of a random matrix, and the relative error of a pair of factors.

    The error leaves out the rows and columns that the entries do not determine.
    """
    rng = np.random.default_rng(0)
    left, right = rng.standard_normal((2, n, rank))
    rows, columns = divmod(np.sort(rng.choice(n * n, count, replace=False)), n)
    values = sum(left[rows, k] * right[columns, k] for k in range(rank))
    determined = cache(partial(_determined, rows, columns, n, rank))

    def error(found: Factored) -> float:
        kept = determined()
        first: Any = np.linalg.qr(np.hstack([left, found[0]])[kept[0]], mode="r")
        second: Any = np.linalg.qr(np.hstack([right, -found[1]])[kept[1]], mode="r")
        truth = first[:, :rank] @ second[:, :rank].T
        return float(np.linalg.norm(first @ second.T) / np.linalg.norm(truth))

    return scipy.sparse.coo_matrix((values, (rows, columns)), (n, n)), error


def _ours(data: Any, rank: int | None, tol: float, max_iter: int | None = None) -> Factored:
    x = complete(data, rank=rank, tol=tol, max_iter=max_iter).x
    return x.left * x.singular_values, x.right


def _cmfrec(data: Any, rank: int, settings: dict[str, Any], sweeps: int) -> Factored:
    import cmfrec

    off = ("user_bias", "item_bias", "center", "finalize_chol", "precompute_for_predictions")
    model = cmfrec.CMF(
        rank, niter=sweeps, nthreads=thread_count(), **dict.fromkeys(off, False), **settings
    )
    model.fit(data)
    return model.A_, model.B_


def _races(n: int, count: int, rank: int, rounds: int) -> Iterator[Race]:
    data, error = random_problem(n, count, rank)
    # The peer's best: of these settings the quickest, each for just enough sweeps.
    candidates = []
    for steps, single in [(2, True), (3, True), (3, False)]:
        # Any ridge that matters biases it past the accuracy wanted.
        solve = partial(
            _cmfrec, data, rank, {"max_cg_steps": steps, "lambda_": 1e-9, "use_float": single}
        )
        if sweeps := least_effort(solve, error, 1e-4, start=12, most=96):
            candidates.append(partial(solve, sweeps))
    # Likewise ours: the loosest tolerance that reaches the accuracy.
    ours = []
    for known, accuracy in [(rank, 1e-4), (None, 1e-6)]:
        runs = [partial(_ours, data, known, share * accuracy) for share in (4, 2, 1, 0.5, 0.2)]
        ours.append(next((run for run in runs if error(run()) <= accuracy), runs[-1]))
    given, found, *peers = in_turns(rounds, error, *ours, *candidates)
    peer, best = min(zip(peers, candidates, strict=True), key=lambda pair: pair[0].seconds)
    curves: dict[str, Curve] = {
        "ours": trace(partial(_ours, data, rank, 0.0), error, [1, 2, 4, 7, 10, 15, 20, 30]),
        "cmfrec": trace(partial(best.func, *best.args[:-1]), error, [1, 2, 4, 8, best.args[-1]]),
    }
    problem = f"Completion, {n} x {n}, rank {rank}, {count / n**2:.1%} seen"
    remark = f"{best.args[-1]} sweeps with {best.args[-2]}."
    yield Race(f"{problem}, to 1e-4", "cmfrec", "relative error", 8, given, peer, remark, curves)
    yield Race(
        f"{problem}, to 1e-6 without the rank", "cmfrec, as above", "relative error", 2, found, peer
    )


def run(quick: bool) -> Iterator[Race]:
    for size in [(200, 16_000, 3)] if quick else [(1000, 200_000, 50), (5000, 600_000, 10)]:
        yield from _races(*size, rounds=1 if quick else 2)
