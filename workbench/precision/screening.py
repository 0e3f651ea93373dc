"""Covariance thresholding: the problem splits into the connected components of |S| > weight.

Witten, Friedman and Simon (2011), and Mazumder and Hastie (2012), show that this is exact.
"""

from collections import defaultdict

import numpy as np

from workbench.arrays import Array, Indices
from workbench.precision.feasible import feasible_inverse
from workbench.precision.kernels.bounds import label_components, move_within_weights, scaled_block
from workbench.precision.problem import Precision
from workbench.terms.log_det import definite_inverse

# Small components are solved together in blocks of up to this size, to spare Python's overhead.
_BUNDLE = 48


def component_groups(covariance: Array, weights: Array) -> list[Indices]:
    """The components, largest first, with small ones bundled. Isolated variables are left out."""
    labels = np.arange(len(covariance))
    label_components(covariance, weights, labels)
    components = defaultdict(list)
    for variable, label in enumerate(labels.tolist()):
        components[label].append(variable)
    groups: list[list[int]] = []
    for members in sorted(components.values(), key=len, reverse=True):
        if len(members) > 1 and groups and len(groups[-1]) + len(members) <= _BUNDLE:
            groups[-1] += members
        elif len(members) > 1:
            groups.append(members)
    return [np.array(group, np.intp) for group in groups]


def block_of(
    covariance: Array, weights: Array, stds: Array, group: Indices, guess: Array | None
) -> Precision | None:
    """A group's problem, scaled to a unit diagonal, with no offset. None if it has no optimum."""
    matrix, bounds = np.empty((2, len(group), len(group)))
    scaled_block(covariance, weights, 1 / stds, group, matrix, bounds)
    if guess is not None and bounds.any():
        guess = guess[np.ix_(group, group)] * np.outer(*[stds[group]] * 2)
        guess = (guess + guess.T) / 2
        if (inverse := definite_inverse(guess)) is None:
            raise ValueError("x0 must be positive definite")
        if move_within_weights(inverse, matrix, bounds, 0.0):
            return Precision(matrix, bounds, 0.0, inverse, guess)
    start = feasible_inverse(matrix, bounds)
    return None if start is None else Precision(matrix, bounds, 0.0, start)
