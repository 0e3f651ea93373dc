"""The lasso's path against glmnet and adelie.

The peers run at their default tolerances, which leave far larger gaps than ours. Asking them for
our accuracy only slows them. `WORKBENCH_ADELIE` names a Python that has adelie.
"""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.benchmarks.race import Race, Timing, in_turns
from workbench.benchmarks.sparse.glmnet import as_arrays, in_glmnet, leukemia_levels, word_matrix
from workbench.benchmarks.subprocess_peer import Scorer, in_python
from workbench.core.driver import Step
from workbench.datasets.regression import noisy_system
from workbench.jit.pool import thread_count
from workbench.operators.matrix import Matrix
from workbench.regression.glm.api import lasso_path
from workbench.splitting.lasso import Lasso
from workbench.storage.bundle import Arrays

DATA = ("leukemia", "newsgroups")
_ROUNDS = 2
_QUICK_SHAPE = 40, 200

_ADELIE = """
import adelie, scipy.sparse
if "A" in globals():
    A = adelie.matrix.dense(np.asfortranarray(A), n_threads={threads})
else:
    A = scipy.sparse.csc_matrix((data, indices, indptr), tuple(shape))
    A = adelie.matrix.sparse(A, n_threads={threads})
def path():
    return adelie.grpnet(
        A, adelie.glm.gaussian(b), lmda_path=weights / len(b), intercept=False, early_exit=False,
        adev_tol=1, ddev_tol=0, n_threads={threads}, progress_bar=False,
    ).betas.toarray()
"""


def _adelie(error: Scorer, inputs: Arrays) -> Timing | None:
    """With one thread or with all, whichever suits it."""
    if not (python := os.environ.get("WORKBENCH_ADELIE")):
        return None
    setups = (_ADELIE.format(threads=threads) for threads in {1, thread_count()})
    timings = [in_python(python, setup, "path()", error, _ROUNDS, **inputs) for setup in setups]
    return min(timings, key=lambda timing: timing.seconds)


def _races(name: str, matrix: Any, b: Array) -> Iterator[Race]:
    weights = np.abs(b @ matrix).max() * np.geomspace(1, 0.01, 100)
    problem = Lasso.of(Matrix(matrix), b, weights[0])

    def largest_gap(path: Any) -> float:
        pairs = zip(weights, path, strict=True)
        return max(problem.at(weight).score(Step(x)).gap or 0.0 for weight, x in pairs)

    inputs = as_arrays(matrix) | {"b": b, "weights": weights}
    (ours,) = in_turns(_ROUNDS, largest_gap, lambda: [r.x for r in lasso_path(matrix, b, weights)])
    glmnet = in_glmnet(lambda path: largest_gap(path[:, 1:]), _ROUNDS, "intercept = FALSE", inputs)
    peers = {"glmnet": glmnet, "adelie": _adelie(largest_gap, inputs)}
    title = f"Lasso path, 100 weights, {name}{len(b)} x {matrix.shape[1]}"
    for peer, theirs in peers.items():
        if theirs is not None:
            remark = "at its default tolerance"
            yield Race(title, peer, "largest relative gap", 3, ours, theirs, remark)


def run(quick: bool, leukemia: Arrays, newsgroups: Arrays) -> Iterator[Race]:
    shape = _QUICK_SHAPE if quick else (1000, 5000)
    system = noisy_system(np.random.default_rng(0), *shape, density=0.02)
    yield from _races("", system["matrix"], system["b"])
    if quick:
        return
    yield from _races("leukemia, ", leukemia_levels(leukemia), leukemia["b"] - leukemia["b"].mean())
    yield from _races("20 Newsgroups, ", word_matrix(newsgroups), newsgroups["b"].astype(float))
