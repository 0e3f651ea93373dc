"""Paths of penalised logistic regression, with an intercept, against glmnet.

The error is the largest relative excess of the objective, at any weight, over a lower bound on the
optimum. Each side gets the loosest tolerance that brings it under 1e-6, to within a factor of about
three. The last two races have over a thousand nonzero coefficients, and no target.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.special import expit

from workbench.arrays import Array
from workbench.benchmarks.race import Race, Timing, in_turns
from workbench.benchmarks.sparse.glmnet import as_arrays, in_glmnet, leukemia_levels, word_matrix
from workbench.regression.glm.api import GlmResult, lasso_path
from workbench.storage.bundle import Arrays

DATA = ("leukemia", "newsgroups")
_ROUNDS, _TARGET, _MIN_RATIO = 2, 1.5, 0.01
_EXCESS = 1e-6
# Ours bounds the gap, which is far larger than the excess. glmnet's bounds a coordinate's gain.
_OUR_TOLS, _GLMNET_TOLS = 10 ** -np.arange(1, 5, 0.5), 10 ** -np.arange(4, 12, 0.5)
_QUICK_SHAPE, _SHAPES = (40, 200), [(1000, 5000), (10_000, 200)]


def _loosest(tols: Array, excess: Callable[[float], float]) -> float:
    """The first of the decreasing tolerances that is accurate enough, or else the last."""
    return float(tols[bisect_left(list(tols[:-1]), True, key=lambda tol: excess(tol) <= _EXCESS)])


def _races(
    name: str, matrix: Any, b: Array, l1_ratio: float = 1.0, min_ratio: float = _MIN_RATIO
) -> Iterator[Race]:
    weights = np.abs((b - b.mean()) @ matrix).max() / l1_ratio * np.geomspace(1, min_ratio, 100)

    model: dict[str, Any] = {"family": "binomial", "l1_ratio": l1_ratio, "intercept": True}

    def solve(tol: float) -> list[GlmResult]:
        return lasso_path(matrix, b, weights, tol=tol, **model)

    bounds = np.array([fit.objective * (1 - (fit.gap or 0.0)) for fit in solve(_EXCESS / 100)])

    def largest_excess(path: Array) -> float:
        x = path[:, 1:]
        eta = path[:, :1] + x @ matrix.T
        penalties = (l1_ratio * np.abs(x) + (1 - l1_ratio) / 2 * x**2).sum(axis=1)
        objectives = (np.logaddexp(0, eta) - b * eta).sum(axis=1) + weights * penalties
        return float((objectives / bounds).max() - 1)

    def our_excess(path: list[GlmResult]) -> float:
        return largest_excess(np.array([np.append(fit.intercept, fit.x) for fit in path]))

    def glmnet(rounds: int, tol: float) -> Timing | None:
        arguments = f'family = "binomial", alpha = {l1_ratio}, thresh = {tol}, maxit = 1e7'
        inputs = as_arrays(matrix) | {"b": b, "weights": weights}
        return in_glmnet(largest_excess, rounds, arguments, inputs)

    their_tol = _loosest(_GLMNET_TOLS, lambda tol: trial.error if (trial := glmnet(0, tol)) else 0)
    if theirs := glmnet(_ROUNDS, their_tol):
        tol = _loosest(_OUR_TOLS, lambda tol: our_excess(solve(tol)))
        (ours,) = in_turns(_ROUNDS, our_excess, lambda: solve(tol))
        title = f"Logistic path, 100 weights, {name}{len(b)} x {matrix.shape[1]}"
        target = _TARGET if (l1_ratio, min_ratio) == (1, _MIN_RATIO) else None
        measure = "largest relative excess of the objective"
        remark = f"with tol={tol:.1g}, and glmnet with thresh={their_tol:.1g}"
        yield Race(title, "glmnet", measure, target, ours, theirs, remark)


def _random_labels(rows: int, count: int) -> tuple[Array, Array]:
    """A normal matrix, and labels that depend on 100 of its columns."""
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(rows, count))
    eta = matrix[:, :100] @ rng.normal(0, 0.3, 100)
    return matrix, (rng.random(rows) < expit(eta)).astype(float)


def run(quick: bool, leukemia: Arrays, newsgroups: Arrays) -> Iterator[Race]:
    for shape in [_QUICK_SHAPE] if quick else _SHAPES:
        yield from _races("", *_random_labels(*shape))
    if quick:
        return
    genes = leukemia_levels(leukemia), (leukemia["b"] == leukemia["b"].max()).astype(float)
    words = word_matrix(newsgroups), (newsgroups["b"] > 0).astype(float)
    yield from _races("leukemia, ", *genes)
    yield from _races("20 Newsgroups, ", *words)
    yield from _races("l1_ratio 0.02, leukemia, ", *genes, l1_ratio=0.02)
    yield from _races("down to 0.001 of the first, 20 Newsgroups, ", *words, min_ratio=0.001)
