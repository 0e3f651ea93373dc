"""The default lasso against the quickest of scikit-learn, skglm and celer."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.benchmarks.race import Race, in_turns
from workbench.core.driver import Step
from workbench.datasets.regression import noisy_system
from workbench.operators.matrix import Matrix
from workbench.regression.lasso.api import lasso
from workbench.splitting.lasso import Lasso

DATA = ()
_GAP, _ROUNDS = 1e-8, 4


def _race(matrix: Array, b: Array, share: float) -> Race:
    import celer
    import skglm
    import sklearn.linear_model

    weight, by_columns = share * float(np.abs(b @ matrix).max()), np.asfortranarray(matrix)
    problem = Lasso.of(Matrix(matrix), b, weight)

    def gap(x: Array) -> float:
        return problem.score(Step(x)).gap or 0.0

    def fit(estimator: Any, tol: float) -> Array:
        model = estimator(alpha=weight / len(b), tol=tol, fit_intercept=False, max_iter=100_000)
        return np.asarray(model.fit(by_columns, b).coef_)

    # Each peer gets its favourite layout, and the loosest tolerance that reaches the gap.
    estimators = {
        "scikit-learn": partial(sklearn.linear_model.Lasso, copy_X=False),
        "skglm": skglm.Lasso,
        "celer": celer.Lasso,
    }
    peers = {}
    for name, estimator in estimators.items():
        reaching = (tol for tol in 10.0 ** -np.arange(7, 15) if gap(fit(estimator, tol)) <= _GAP)
        if tol := next(reaching, None):
            peers[name] = partial(fit, estimator, tol)
    ours, *theirs = in_turns(
        _ROUNDS, gap, lambda: lasso(matrix, b, weight, tol=_GAP).x, *peers.values()
    )
    name, peer = min(zip(peers, theirs, strict=True), key=lambda pair: pair[1].seconds)
    remark = "; ".join(f"{n} {t.seconds:.3g} s" for n, t in zip(peers, theirs, strict=True))
    best = lasso(matrix, b, weight, tol=_GAP)
    curves = {"ours": [(record["time"], record["gap"]) for record in best.history]}
    title = f"Lasso, {len(b)} x {matrix.shape[1]}, weight {share:g} of the largest"
    return Race(title, name, "relative gap", 3, ours, peer, remark, curves)


def run(quick: bool) -> Iterator[Race]:
    m = 40 if quick else 1000
    system = noisy_system(np.random.default_rng(0), m, 5 * m, density=0.02)
    for share in [0.1] if quick else [0.1, 0.01]:
        yield _race(system["matrix"], system["b"], share)
