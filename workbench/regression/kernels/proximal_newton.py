"""The steps of proximal Newton with one Hessian, for a GLM with the penalty l1 ‖x‖₁ + ½ l2 ‖x‖².

A vector z holds the free coefficients and then the penalised ones, x. `correlations` is the loss's
negated gradient in z. The image of a step in z is its change of the linear predictor η.
"""

import math

import numpy as np

from workbench.arrays import Array
from workbench.jit.decorator import kernel
from workbench.kernels.entrywise import absolute_sum
from workbench.regression.kernels.column_products import ColumnArrays, adjoint, forward
from workbench.regression.kernels.families import GAUSSIAN, derivatives
from workbench.regression.kernels.subproblem import Model, model_step, reduced_slopes

# How a run of steps ends: at the tolerance, with too many slow steps, or before a long step.
SOLVED, SLOW, LONG = range(3)
# The curvature of either loss changes by a factor of at most exp(|step|) along a step in η. So the
# quadratic model can judge a step this short, which rounding may hide from the loss itself.
SHORT_STEP = 0.25
# A step is slow if it leaves this fraction of the error. So many end the run.
_SLOW_RATE, _PATIENCE = 0.3, 5
# A whole step keeps its exact zeros, so it is shortened only if the best size is under this.
_OVERSHOT = 0.6


@kernel
def take_steps(
    data: tuple[int, Array, Array],
    columns: ColumnArrays,
    model: Model,
    z: Array,
    l1: float,
    l2: float,
    tol: float,
    objective: float,
    threads: int,
) -> tuple[int, float, Array]:
    """Move z until it meets the KKT conditions to a relative `tol`, or the caller must act.

    `data` is the family, the response and the sample weights. Returns how the run ended, the error
    at z, and the last step, which has not been taken if it is `LONG`.
    """
    (family, b, sample_weight), free = data, len(model[0])
    eta, step = forward(columns, z, threads), np.zeros(len(z))
    error, slow_steps = math.inf, 0
    while True:
        residual, curvature = derivatives(family, b, sample_weight, eta)
        total_curvature = absolute_sum(curvature)
        if not 0 < total_curvature < math.inf:
            return SLOW, math.inf, step
        correlations = adjoint(columns, residual, threads)
        slopes, violation, decrement = reduced_slopes(model, z, correlations, l1, l2)
        before, error = error, max(math.sqrt(abs(decrement) / objective), violation)
        slow_steps += not error < _SLOW_RATE * before
        if error <= tol or slow_steps >= _PATIENCE:
            return SOLVED if error <= tol else SLOW, error, step
        step = model_step(model, columns, z, correlations, slopes, total_curvature, l1, l2, tol / 2)
        image = forward(columns, step, threads)
        length = _shorten(z, step, image, correlations, curvature, free, l1, l2)
        if not length < (math.inf if family == GAUSSIAN else SHORT_STEP):
            return LONG, error, step
        for j in range(len(z)):
            z[j] += step[j]
        for i in range(len(b)):
            eta[i] += image[i]


@kernel
def _gain(z: Array, step: Array, correlations: Array, free: int, l1: float, l2: float) -> float:
    """How far the objective falls along the step, with its smooth part linearised."""
    gain = 0.0
    for j in range(len(z)):
        if j < free:
            gain += correlations[j] * step[j]
        elif z[j] * (z[j] + step[j]) > 0:  # a difference of absolute values would lose the digits
            gain += (correlations[j] - l2 * z[j] - l1 * np.sign(z[j])) * step[j]
        else:
            gain += (correlations[j] - l2 * z[j]) * step[j] - l1 * (abs(z[j] + step[j]) - abs(z[j]))
    return gain


@kernel
def _shorten(
    z: Array,
    step: Array,
    image: Array,
    correlations: Array,
    curvature: Array,
    free: int,
    l1: float,
    l2: float,
) -> float:
    """Shorten an old Hessian's step and its image, if it overshoots. Returns the largest change of η."""
    gain, square = _gain(z, step, correlations, free, l1, l2), 0.0
    for i in range(len(image)):
        square += curvature[i] * image[i] * image[i]
    for j in range(free, len(z)):
        square += l2 * step[j] * step[j]
    size = max(gain / square, 0.0) if square and gain < _OVERSHOT * square else 1.0
    length = 0.0
    for j in range(len(z)):
        step[j] *= size
    for i in range(len(image)):
        image[i] *= size
        length = max(length, abs(image[i]))
    return length if abs(gain + square) < math.inf else math.inf
