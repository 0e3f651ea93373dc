"""A regression's weight, chosen on held-out rows."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.kernels.arrays import Array
from workbench.methods.driver import ConvergenceWarning, warn

_FOLDS = 5
# The weights fall by this ratio, over six decades: past that the fit is as good as unpenalised.
_RATIO, _WEIGHTS = 0.6, 28
# The held-out error is noisy, so the search ends only when so many weights in a row are no better.
_PATIENCE = 4
# In the standard error, no row's error counts for more than this many medians (three deviations).
# One outlier would otherwise make every weight look as good as the best.
_OUTLYING = 4.5


class Validation(NamedTuple):
    """A weight, its error on held-out rows, and that of predicting a constant."""

    weight: float
    error: float
    baseline_error: float


def cross_validate(
    predict: Callable[[Array, float], Array], b: Array, largest: float, power: int
) -> Validation:
    """The largest weight that predicts held-out rows within a standard error of the best one.

    `predict(held, weight)` fits the other rows and predicts the held ones. The weights fall from
    `largest`. An error is a root mean square if `power` is 2, and a mean size if it is 1.
    """
    if len(b) < 2:
        raise ValueError("choosing a weight needs at least 2 rows; set `weight`")
    if len(b) < _FOLDS:
        warn(f"{len(b)} rows say little about the weight; `weight` sets it")
    folds = np.random.default_rng(0).permutation(len(b)) % _FOLDS

    def losses_of(guess: Callable[..., Array | float], *arguments: float) -> Array:
        guesses = np.empty(len(b))
        for held in (folds == fold for fold in range(min(_FOLDS, len(b)))):
            guesses[held] = guess(held, *arguments)
        return np.asarray(np.abs(guesses - b) ** power)

    weights, losses = (largest or 1.0) * _RATIO ** np.arange(_WEIGHTS), []
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        for weight in weights:
            losses.append(losses_of(predict, weight))
            best = int(np.argmin([loss.mean() for loss in losses]))
            if len(losses) > best + _PATIENCE:
                break
    ordinary = np.minimum(losses[best], _OUTLYING**power * np.median(losses[best]))
    allowed = losses[best].mean() + ordinary.std() / np.sqrt(len(b))
    chosen = next(k for k, loss in enumerate(losses) if loss.mean() <= allowed)
    baseline = losses_of(lambda held: float((np.mean if power == 2 else np.median)(b[~held])))
    errors = (float(loss.mean() ** (1 / power)) for loss in (losses[chosen], baseline))
    return Validation(float(weights[chosen]), *errors)
