"""The default `complete` on ratings against LIBMF: the error on ratings kept from both, against time.

The race is to LIBMF's least error, where ours is stopped by `max_iter`. LIBMF comes from R's
recosystem, in the Rscript that `WORKBENCH_RECOSYSTEM` names, or from the package libmf, in the Python
that `WORKBENCH_LIBMF` names. The second can be compiled for the machine.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import astuple
from functools import partial

import numpy as np
import scipy.sparse

from workbench.arrays import Array
from workbench.benchmarks.race import Measurement, Race, Timing, in_turns
from workbench.benchmarks.subprocess_peer import Scorer, in_python, r_package, stated_build
from workbench.completion.api import complete
from workbench.jit.pool import thread_count
from workbench.storage.bundle import Arrays

DATA = ("movielens",)
_MEASURE, _TARGET, _TARGET_ERROR, _QUICK_USERS = "RMSE on the probe set", 3, 0.836, 100
_ITERATIONS = 3, 5, 7, 8, 9, 10, 15, 30
# The best of a search on MovieLens-1M's probe set itself, which favours LIBMF. It overfits later on.
_SETTINGS, _EPOCHS = {"rank": 128, "penalty": 0.04, "rate": 0.05}, (4, 8, 12, 16)

# Without a seed, recosystem can start every factor alike, and then fits only two.
_RECOSYSTEM = """
set.seed(0)
train <- matrix(read("train"), ncol = 3); asked <- matrix(read("asked"), ncol = 2)
predicted <- function() {{
  model <- Reco()
  model$train(data_memory(train[, 1], train[, 2], train[, 3]), opts = list(
    dim = {rank}, costp_l1 = 0, costq_l1 = 0, costp_l2 = {penalty}, costq_l2 = {penalty},
    lrate = {rate}, niter = {epochs}, nthread = {threads}, verbose = FALSE))
  model$predict(data_memory(asked[, 1], asked[, 2]), out_memory())
}}
"""
# It reads the ratings by rows, and the cells that are asked for by columns.
_LIBMF = """
import contextlib
with contextlib.redirect_stdout(None):
    from libmf.mf import MF
train, asked = np.ascontiguousarray(train), np.asfortranarray(asked)
def predicted():
    model = MF(
        k={rank}, lambda_p1=0, lambda_q1=0, lambda_p2={penalty}, lambda_q2={penalty}, eta={rate},
        nr_iters={epochs}, nr_threads={threads}, nr_bins=max(20, 2 * {threads} + 1), quiet=True,
    )
    model.fit(train)
    return model.predict(asked)
"""


def _peers(error: Scorer, inputs: Arrays) -> Iterator[tuple[str, str, Callable[[int], Timing]]]:
    """The name of each LIBMF that is at hand, its build, and its run of so many epochs."""

    def setup(template: str, epochs: int) -> str:
        return template.format(**_SETTINGS, epochs=epochs, threads=thread_count())

    if package := r_package("recosystem"):

        def in_r(epochs: int) -> Timing:
            return package.time(
                setup(_RECOSYSTEM, epochs), "predicted()", "fit", error, 1, **inputs
            )

        yield "LIBMF in R", package.build, in_r
    if python := os.environ.get("WORKBENCH_LIBMF"):

        def in_libmf(epochs: int) -> Timing:
            return in_python(python, setup(_LIBMF, epochs), "predicted()", error, 1, **inputs)

        yield "LIBMF", f"The package libmf, {stated_build('libmf')}", in_libmf


def run(quick: bool, ratings: Arrays) -> Iterator[Race | Measurement]:
    train, probe = ratings["train"], ratings["probe"]
    if quick:
        train, probe = (part[part[:, 0] < _QUICK_USERS] for part in (train, probe))
    shape = np.vstack([train, probe])[:, :2].max(axis=0) + 1
    rated, stars, asked = train[:, :2].T, train[:, 2].astype(float), probe[:, :2]
    data = scipy.sparse.coo_array((stars, tuple(rated)), shape=tuple(shape))

    def error(predicted: Array) -> float:
        """A film that nobody rated gets the mean rating."""
        errors = np.nan_to_num(predicted, nan=stars.mean()) - probe[:, 2]
        return float(np.sqrt(np.mean(errors**2)))

    def solve(max_iter: int | None = None) -> Array:
        return complete(data, max_iter=max_iter).predict(*asked.T)

    solve()  # loads the kernels
    (default,) = in_turns(1, error, solve)
    problem = f"Ratings, {shape[0]} users x {shape[1]} films, {len(train):,} seen"
    yield Measurement(problem, default.error, _TARGET_ERROR, f"{_MEASURE}; the most")
    if not (peers := list(_peers(error, {"train": train, "asked": asked}))):
        return
    stopped = (partial(solve, count) for count in _ITERATIONS)
    our_runs = [*in_turns(1, error, *stopped), default]
    for name, build, peer in peers:
        their_runs = [peer(epochs) for epochs in _EPOCHS]
        theirs = min(their_runs, key=lambda timing: timing.error)
        as_accurate = (timing for timing in our_runs if timing.error <= theirs.error)
        ours = min(as_accurate, key=lambda timing: timing.seconds, default=default)
        curves = {"ours": list(map(astuple, our_runs)), name: list(map(astuple, their_runs))}
        remark = (
            f"{build}. It has rank {_SETTINGS['rank']}, and was tuned on the probe set. "
            f"Our default goes on to {default.error:.3f} in {default.seconds:.3g} s."
        )
        yield Race(problem, name, _MEASURE, _TARGET, ours, theirs, remark, curves)
