"""FPCA's inner iteration: the linear-time SVD, the rank rules, and their fusion for completion.

The thesis draws columns. These kernels draw rows, which are contiguous, of the transpose.
"""

import numpy as np

from workbench.kernels.arrays import Array, Indices
from workbench.kernels.dense import cross, gram, gram_into, inner, multiply, subtract_from
from workbench.kernels.eigen import leading_eigenpairs
from workbench.kernels.entries import sample_product, sparse_product
from workbench.kernels.jit import kernel
from workbench.kernels.shrinkage import shrink_columns
from workbench.kernels.simd import aligned_zeros

# When the rank grows: never (it is given), after ten expansions of the shrinkage operator
# (section 2.6), or after a tenfold rise of the gradient (section 3.6).
FIXED, ON_EXPANSION, ON_GRADIENT = range(3)

# What the rank rules remember between iterations, as places in one array.
MEMORY_SIZE = 7
RANK, RULE, RANK_TOL, MAX_RANK, EXPANSIONS, INPUT_MOVE, GRADIENT_NORM = range(MEMORY_SIZE)


@kernel
def distinct_draws(draws: Indices, population: int) -> tuple[Indices, Array]:
    """The distinct rows of a draw, and the scale of each in Algorithm 2.3.

    A row drawn twice counts as one row √2 times as long: CᵀC is the same, and C is smaller.
    """
    repeats = np.zeros(population, np.int32)
    for row in draws:
        repeats[row] += 1
    rows, scales, count = np.empty(len(draws), np.intp), np.empty(len(draws)), 0
    for row in draws:
        if repeats[row] > 0:
            rows[count], scales[count] = row, np.sqrt(repeats[row] * population / len(draws))
            repeats[row] = 0
            count += 1
    return rows[:count], scales[:count]


@kernel
def sketch_pairs(sketch: Array, most: int, threshold: float, threads: int) -> tuple[Array, Array]:
    """Up to `most` singular values of the drawn rows above a threshold, and their right vectors."""
    count, length = sketch.shape
    # Under this floor the Gram matrix holds rounding only, and dividing by σ would amplify it.
    floor = max(threshold * threshold, 1e-14 * inner(sketch, sketch))
    if count >= length:
        values, right = leading_eigenpairs(gram(sketch, threads), most, floor)
    else:
        product = np.empty((count, count))
        gram_into(product, sketch, np.bool_(True))
        values, left = leading_eigenpairs(product, most, floor)
        for k in range(len(values)):
            scale = 1 / np.sqrt(values[k])
            for i in range(count):
                left[i, k] *= scale
        right = cross(sketch, left)
    for k in range(len(values)):
        values[k] = np.sqrt(values[k])
    return values, right


@kernel
def update_rank(
    memory: Array, values: Array, threshold: float, move: float, gradient_norm: float
) -> None:
    """Choose the next iteration's rank from this one's singular values, before their shrinkage."""
    if memory[RULE] == FIXED:
        return
    rank = 0
    for value in values:
        rank += value - threshold >= memory[RANK_TOL] * (values[0] - threshold)
    if memory[RULE] == ON_EXPANSION:
        memory[EXPANSIONS] += move > memory[INPUT_MOVE]
        if memory[EXPANSIONS] == 10:
            memory[EXPANSIONS] = 0
            rank += 1
    elif gradient_norm > 10 * memory[GRADIENT_NORM]:
        rank += 1
    memory[GRADIENT_NORM] = gradient_norm
    if len(values) > 0:
        memory[RANK] = min(rank, memory[MAX_RANK])


@kernel
def complete_by_sketches(
    starts: Indices,
    columns: Indices,
    observed: Array,
    pull: Array,
    left: Array,
    right: Array,
    memory: Array,
    draws: Indices,
    step: float,
    threshold: float,
    tol: float,
    unit: float,
    threads: int,
) -> tuple[Array, Array, int, float]:
    """Run one FPCA iteration for each row of `draws`, or until rule (2.4.2) holds.

    X is ``left @ right.T`` with `right` orthonormal. The gradient step Y = X + pull is never
    formed: `pull` is τ(b − A(X)) on the observed entries, and is updated in place.
    Returns the new factors, the number of iterations and the last relative change.
    """
    plain, flipped = np.bool_(False), np.bool_(True)
    steps, change = 0, np.inf
    while steps < len(draws) and change >= tol:
        rows, scales = distinct_draws(draws[steps], len(left))
        drawn = aligned_zeros(len(rows), left.shape[1])
        for t in range(len(rows)):
            for k in range(left.shape[1]):
                drawn[t, k] = scales[t] * left[rows[t], k]
        sketch = multiply(drawn, right, flipped, threads)
        for t in range(len(rows)):
            for e in range(starts[rows[t]], starts[rows[t] + 1]):
                sketch[t, columns[e]] += scales[t] * pull[e]
        values, new_right = sketch_pairs(sketch, int(memory[RANK]), threshold, threads)

        overlap = cross(right, new_right)
        carried = multiply(left, overlap, plain, threads)
        projected = sparse_product(starts, columns, pull, new_right, threads)
        for i in range(len(left)):
            for k in range(projected.shape[1]):
                projected[i, k] += carried[i, k]
        new_left = shrink_columns(projected, values, threshold)

        # X moves within the new row space and out of it. Taking each part's norm apart avoids
        # the cancellation in ‖X‖² − 2⟨X, X'⟩ + ‖X'‖².
        subtract_from(carried, new_left)
        outside = multiply(new_right, overlap, flipped, threads)
        subtract_from(outside, right)
        squared_move = inner(carried, carried)
        squared_move += abs(inner(gram(outside, threads), gram(left, threads)))
        change = np.sqrt(squared_move / max(unit * unit, inner(left, left)))

        left, right = new_left, new_right
        fitted = sample_product(starts, columns, left, right, threads)
        squared_pull = squared_shift = 0.0
        for e in range(len(pull)):
            new_pull = step * (observed[e] - fitted[e])
            squared_shift += (new_pull - pull[e]) ** 2
            squared_pull += new_pull**2
            pull[e] = new_pull
        update_rank(memory, values, threshold, np.sqrt(squared_move), np.sqrt(squared_pull))
        memory[INPUT_MOVE] = np.sqrt(abs(squared_move + (1 - 2 / step) * squared_shift))
        steps += 1
    return left, right, steps, change
