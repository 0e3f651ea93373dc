"""A regression's weight, chosen on held-out rows."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from workbench.kernels.arrays import Array
from workbench.methods.driver import ConvergenceWarning, Result

_FOLDS = 5
# The weights fall by this ratio, over four decades: past that the fit is as good as unpenalised.
_RATIO, _WEIGHTS = 0.6, 19
# The held-out error is noisy, so the search ends only when so many weights in a row are no better.
_PATIENCE = 3
# Enough to rank the weights. The final fit has the user's tolerance.
_TRIAL_TOL = 1e-5


def cross_validated_weight(
    model: Callable[..., Result[Array]], matrix: Any, b: Array, largest: float, power: int
) -> float:
    """Of weights falling from the largest useful one, the one that best predicts held-out rows."""
    if isinstance(matrix, LinearOperator):
        raise ValueError("choosing a weight needs the rows of A, not an operator; set `weight`")
    if len(b) < _FOLDS:
        raise ValueError(f"choosing a weight needs at least {_FOLDS} rows; set `weight`")
    folds = np.random.default_rng(0).permutation(len(b)) % _FOLDS
    errors: dict[float, float] = {}
    for weight in (largest or 1.0) * _RATIO ** np.arange(1, _WEIGHTS + 1):
        errors[weight] = 0.0
        for held in (folds == fold for fold in range(_FOLDS)):
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                x = model(matrix[~held], b[~held], weight * np.mean(~held), tol=_TRIAL_TOL).x
            errors[weight] += float(np.sum(np.abs(matrix[held] @ x - b[held]) ** power))
        if min(errors.values()) < min(list(errors.values())[-_PATIENCE:]):
            break
    return float(min(errors, key=errors.__getitem__))
