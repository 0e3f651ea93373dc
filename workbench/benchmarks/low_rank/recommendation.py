"""Lists of ten items against implicit's alternating least squares, and against simple baselines.

The precision is the share of a list that its user rated, in the held-out part, in the top quarter of
the scale. Users with no such rating are left out. implicit's settings are tuned on that very part.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import scipy.sparse
from threadpoolctl import threadpool_limits

from workbench.arrays import Array
from workbench.benchmarks.race import Measurement, Race, in_turns
from workbench.completion.api import complete
from workbench.completion.ranking.affinity import best_columns, blocks
from workbench.jit.pool import thread_count
from workbench.storage.bundle import Arrays

DATA = ("movielens_100k", "movielens_latest", "movielens", "jester")
_NAMES = ("MovieLens-100k", "MovieLens-latest-small", "MovieLens-1M", "Jester")
_LENGTH, _HELD_OUT, _JESTER_USERS, _QUICK_USERS = 10, 0.2, 5000, 150
# Each setting is tuned in turn, from its first value. The confidence is alpha times a rating, scaled
# from 1 to 5, or the square of that over 5, or it is alpha for the liked items alone.
_SETTINGS: dict[str, tuple[Any, ...]] = {
    "regularization": (30, 10, 100, 300),
    "confidence": ("rating", "square", "liked"),
    "alpha": (1, 0.5, 2, 4),
    "factors": (64, 16, 32, 128),
}


@dataclass(frozen=True)
class Split:
    """Ratings on a scale of 1 to 5, by user and item."""

    seen: scipy.sparse.csr_array
    held: scipy.sparse.csr_array

    @classmethod
    def of(cls, data: Arrays, most_users: int | None) -> "Split":
        if "ratings" in data:
            table = data["ratings"][:_JESTER_USERS]
            listed = np.column_stack([*np.nonzero(~np.isnan(table)), table[~np.isnan(table)]])
        else:
            listed = np.vstack([data["train"], data["probe"]])
        listed = listed[listed[:, 0] < (most_users or np.inf)]
        cells, values = listed[:, :2].astype(np.int32), listed[:, 2]
        stars = 1 + 4 * (values - values.min()) / np.ptp(values)
        is_held = np.random.default_rng(0).random(len(stars)) < _HELD_OUT
        shape = tuple(cells.max(axis=0) + 1)
        parts = (~is_held, is_held)
        return cls(*(scipy.sparse.csr_array((stars[k], tuple(cells[k].T)), shape) for k in parts))

    def precision(self, lists: Array, least: float = 4) -> float:
        """−1 pads a short list."""
        wanted = (self.held >= least).toarray()
        hits = np.take_along_axis(wanted, lists, axis=1) & (lists >= 0)
        return float(hits[wanted.any(axis=1)].mean())

    def lists(self, scores_of: Callable[[Array], Array]) -> Array:
        parts = []
        for users in blocks(np.arange(self.seen.shape[0]), self.seen.shape[1]):
            scores = np.where(self.seen[users].toarray() > 0, -np.inf, scores_of(users))
            parts.append(best_columns(np.nan_to_num(scores, nan=-np.inf), _LENGTH))
        return np.vstack(parts)


def as_array(lists: Any, users: int) -> Array:
    items = np.full((users, _LENGTH), -1)
    items[lists["user"], lists["rank"] - 1] = lists["item"]
    return items


def _implicit(split: Split, confidence: str = "rating", **settings: Any) -> Array:
    from implicit.cpu.als import AlternatingLeastSquares

    matrix = scipy.sparse.csr_matrix(split.seen, dtype=np.float32, copy=True)
    stars = matrix.data
    matrix.data[:] = {"rating": stars, "square": stars**2 / 5, "liked": stars >= 4}[confidence]
    matrix.eliminate_zeros()
    with threadpool_limits(1, "blas"):
        model = AlternatingLeastSquares(random_state=0, num_threads=thread_count(), **settings)
        model.fit(matrix, show_progress=False)
    return split.lists(lambda users: model.user_factors[users] @ model.item_factors.T)


def _tuned(split: Split) -> dict[str, Any]:
    @cache
    def precision(*values: Any) -> float:
        return split.precision(_implicit(split, **dict(zip(_SETTINGS, values, strict=True))))

    best = {name: values[0] for name, values in _SETTINGS.items()}
    for name in [*_SETTINGS, "regularization"]:
        tried = [best | {name: value} for value in _SETTINGS[name]]
        best = max(tried, key=lambda settings: precision(*settings.values()))
    return best


def _compare(name: str, split: Split, quick: bool) -> Iterator[Race | Measurement]:
    (m, n), results = split.seen.shape, []
    settings = {} if quick else _tuned(split)

    def ours() -> Array:
        results.append(complete(split.seen))
        return as_array(results[-1].recommend_all(_LENGTH), m)

    theirs = partial(_implicit, split, **settings)
    complete(split.seen[:_QUICK_USERS])  # loads the kernels
    timings = in_turns(1, split.precision, ours, theirs)
    problem = f"Lists, {name}, {m} users x {n} items"
    remark = ", ".join(f"{key}={value}" for key, value in settings.items())
    measure = "precision at 10 (more is better)"
    yield Race(problem, "implicit", measure, None, timings[0], timings[1], remark, is_charted=False)

    result, counts = results[-1], np.bincount(split.seen.indices, minlength=n)
    baselines = {
        "implicit's defaults": _implicit(split),
        "the most rated items": split.lists(lambda users: counts),
        "predicted ratings": split.lists(lambda users: result.predict(users[:, None], range(n))),
    }
    for baseline, lists in baselines.items():
        unit = f"precision at 10; by {baseline}"
        yield Measurement(problem, timings[0].error, split.precision(lists), unit)
    both = as_array(result.recommend_all(_LENGTH), m), theirs()
    found = [split.precision(lists, least=1) for lists in both]
    yield Measurement(problem, found[0], found[1], "precision at 10, of any rating; by implicit")


def run(quick: bool, *data: Arrays) -> Iterator[Race | Measurement]:
    for name, ratings in zip(_NAMES, data, strict=True):
        yield from _compare(name, Split.of(ratings, _QUICK_USERS if quick else None), quick)
