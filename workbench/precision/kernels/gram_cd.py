"""Coordinate descent with Newton steps, for the lasso ½xᵀGx − cᵀx + Σ weightⱼ|xⱼ| on a Gram matrix G.

G has a unit diagonal. The rows of `vectors` are x, the correlations c − Gx, and the weights. They
and G's rows, which lie end to end, are padded to whole registers, with infinite weights.
"""

import numpy as np

from workbench.arrays import Array
from workbench.jit.decorator import kernel
from workbench.jit.simd import WIDTH, load, padded, splat, store
from workbench.kernels.gemm import cholesky_solve

# In a fixed order, descent is slow on variables that share a common factor. So each pass visits
# them with another stride, and a large prime reaches them all.
_STRIDES = np.array([1000003, 1299709, 15485863, 2750159, 3497861, 4256233, 5800079], np.uint32)
# A lasso that plain passes have not solved by then is ill-conditioned, and gets Newton steps.
_PLAIN_PASSES, _PASSES_PER_NEWTON, _MOST_PASSES = 24, 6, 1000


@kernel
def solve_on_gram(gram: Array, vectors: Array, count: int, tol: float) -> None:
    """Pass over the first `count` coordinates until the `violation` is at most `tol`."""
    x, correlations, weights, width = vectors[0], vectors[1], vectors[2], padded(count)
    for done in range(_MOST_PASSES if count else 0):
        if done >= _PLAIN_PASSES and done % _PASSES_PER_NEWTON == 0:
            _newton(gram[: count * width].reshape(count, width), weights, x, correlations)
        stride = int(np.intp(_STRIDES[done % len(_STRIDES)] % np.uint32(count)))
        a, correlation = 0, correlations[0]
        for _ in range(count):
            move = _move(x[np.uintp(a)], correlation, weights[np.uintp(a)])
            x[np.uintp(a)] += move
            row, moves = a * width, splat(move)
            a += stride - count if a + stride >= count else stride
            # The next coordinate need not wait for the stores below.
            correlation = correlations[np.uintp(a)] - move * gram[np.uintp(row + a)]
            for b in range(0, width, WIDTH):
                store(correlations, b, load(correlations, b) - moves * load(gram, row + b))
        if not violation(vectors, count) > tol:
            return


@kernel
def violation(vectors: Array, count: int) -> float:
    """The root mean square of the coordinates' best moves, each in units of its weight."""
    squares = 0.0
    for a in range(padded(count)):
        squares += (_move(vectors[0, a], vectors[1, a], vectors[2, a]) / vectors[2, a]) ** 2
    return float(np.sqrt(squares / count))


@kernel
def _move(x: float, correlation: float, weight: float) -> float:
    """The step to the minimum along one coordinate."""
    low, high = correlation - weight, correlation + weight
    move = -x if -x > low else low
    return move if move < high else high


@kernel
def _newton(gram: Array, weights: Array, x: Array, correlations: Array) -> None:
    """Solve exactly for the present signs, and go as far that way as lowers the objective."""
    count = len(gram)
    support = np.flatnonzero(x[:count])
    size = len(support)
    system, move = np.empty((size, size)), np.empty(size)
    for a, j in enumerate(support):
        for b in range(size):
            system[a, b] = gram[j, np.uintp(support[b])]
        system[a, a] += 1e-12  # with dependent columns, the move runs along their null space
        move[a] = correlations[j] - weights[j] * np.sign(x[j])
    right_side = move.copy()
    if size == 0 or not cholesky_solve(system, move):
        return
    gram_move, kinks, slope, curvature = np.zeros(count), np.empty(size), 0.0, 0.0
    for a, j in enumerate(support):
        for i in range(count):
            gram_move[i] += move[a] * gram[j, i]
    for a, j in enumerate(support):
        slope, curvature = slope + right_side[a] * move[a], curvature + gram_move[j] * move[a]
        kinks[a] = -x[j] / move[a] if x[j] * move[a] < 0 else np.inf
    # Along the line the objective is a parabola that bends up wherever a coordinate crosses zero.
    step, stopped = 0.0, -1
    while True:
        a = int(np.argmin(kinks))
        if slope <= curvature * kinks[a] or kinks[a] == np.inf:
            if curvature > 0 and slope > curvature * step:
                step, stopped = slope / curvature, -1
            break
        step, stopped, kinks[a] = kinks[a], a, np.inf
        slope -= 2 * weights[support[a]] * abs(move[a])
    for a, j in enumerate(support):
        x[j] = 0.0 if a == stopped else x[j] + step * move[a]
    for i in range(count):
        correlations[i] -= step * gram_move[i]
