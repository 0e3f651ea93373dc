"""Stacking for categories: a weighted average of the classifiers' probabilities, then sharpened.

A category's weights minimise the Brier score on held-out cells. An average of calibrated forecasts is
too timid (Ranjan and Gneiting, 2010), so it is raised to the power that minimises the log loss.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.imputation.stacking import minimise_on_simplex

_RIDGE = 1.0  # in cells, so that predictors that the cells cannot tell apart share weight
_POWERS = np.geomspace(0.5, 2**1.5, 11)
_POWER_PRIOR = 6.0  # the log loss that a power of e costs, so that a few cells leave it near 1
_DOUBT = 1e-3  # the share of the frequencies in every answer, so that no level is ruled out


@dataclass(frozen=True)
class Pooling:
    """Each category's weights, of which the first is on its frequencies, and its power."""

    frequencies: list[Array]
    weights: Array
    powers: Array

    @classmethod
    def fit(
        cls, frequencies: list[Array], held_out: dict[int, tuple[Array, Array]], n_predictors: int
    ) -> "Pooling":
        """`held_out` gives some categories' forecasts (cells x predictors x levels) and true codes."""
        weights = np.zeros((len(frequencies), 1 + n_predictors))
        weights[:, 0], powers = 1, np.ones(len(frequencies))
        pooling = cls(frequencies, weights, powers)
        if held_out:
            grams = [_gram(frequencies[k], *pair) for k, pair in held_out.items()]
            weights[:], weights[list(held_out)] = _weights(sum(grams)), list(map(_weights, grams))
        for category, (forecasts, codes) in held_out.items():
            powers[category] = _best_power(pooling.combine(category, forecasts), codes)
        return pooling

    def combine(self, category: int, forecasts: Array) -> Array:
        weights, frequencies = self.weights[category], self.frequencies[category]
        pooled = (weights[0] * frequencies + weights[1:] @ forecasts) ** self.powers[category]
        pooled /= pooled.sum(axis=1, keepdims=True)
        return np.asarray(pooled + _DOUBT * (frequencies - pooled))


def _gram(frequencies: Array, forecasts: Array, codes: Array) -> Array:
    """G, for which wᵀGw is the sum of the cells' Brier scores."""
    errors = np.empty((1 + forecasts.shape[1], len(codes), len(frequencies)))
    errors[0], errors[1:] = frequencies, forecasts.swapaxes(0, 1)
    errors[:, np.arange(len(codes)), codes] -= 1
    flat = errors.reshape(len(errors), -1)
    return np.asarray(flat @ flat.T)


def _weights(gram: Any) -> Array:
    return minimise_on_simplex(gram + _RIDGE * np.eye(len(gram)))


def _best_power(probabilities: Array, codes: Array) -> float:
    logs = np.log(probabilities)
    true = logs[np.arange(len(codes)), codes].sum()
    losses = [np.log(np.exp(power * logs).sum(axis=1)).sum() - power * true for power in _POWERS]
    return float(_POWERS[np.argmin(losses + _POWER_PRIOR * np.log(_POWERS) ** 2)])
