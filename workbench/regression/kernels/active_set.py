"""An active-set method for ½xᵀGx − cᵀx + weight ‖x‖₁, with an updated Cholesky factor.

With G = AᵀA and c = Aᵀb this is the lasso, as in Osborne, Presnell and Turlach (2000). The factor's
`members` are the active coordinates, and `correlations` is c − Gx, which is Aᵀ(b − Ax).
"""

import numpy as np

from workbench.arrays import Array, Indices
from workbench.jit.decorator import kernel
from workbench.regression.kernels.block_products import add_rows
from workbench.regression.kernels.cholesky_update import (
    RIDGE,
    extend_factor,
    inner,
    shrink_factor,
    solve_with_factor,
)

# In one round the active set may grow by this many, plus its size over this divisor. If more
# entered, they would push each other out again.
_ENTERING, _GROWTH = 4, 4
# A round lowers the objective, so only rounding can keep a run going for this long.
_MOST_ROUNDS = 200
# So many rounds in a row in which nothing enters have refined x as far as the Gram matrix can.
_REFINEMENTS = 4


@kernel
def _match_support(
    r: Array, gram: Array, members: Indices, size: int, x: Array, signs: Array
) -> int:
    """Make the members the nonzero coordinates, and note their signs."""
    for place in range(size - 1, -1, -1):
        j = members[place]
        if x[j] == 0:
            shrink_factor(r, members, size, place)
            size -= 1
        signs[j] = np.sign(x[j])
    new_size = size
    for j in range(len(x)):
        if x[j] != 0 and signs[j] == 0:
            members[new_size], signs[j] = j, np.sign(x[j])
            new_size += 1
    extend_factor(r, gram, members, size, new_size)
    return new_size


@kernel
def _descend(
    r: Array, members: Indices, size: int, x: Array, signs: Array, right_side: Array
) -> int:
    """Go to the optimum for these signs, dropping each member that reaches zero on the way.

    `right_side` is that of Newton's equations: each correlation less weight × sign.
    """
    move_row = np.empty((1, size))
    move, left = move_row[0], 1.0
    while True:
        for a in range(size):
            move[a] = left * right_side[members[a]]
        solve_with_factor(r, size, move_row)
        step = 1.0
        for a in range(size):
            if move[a] * signs[members[a]] < 0:
                step = min(step, abs(x[members[a]] / move[a]))
        before, left = size, left * (1 - step)
        for a in range(before - 1, -1, -1):
            j = members[a]
            reaches_zero = move[a] * signs[j] < 0 and abs(x[j] / move[a]) <= step
            x[j] += step * move[a]
            if reaches_zero or x[j] * signs[j] < 0:
                x[j] = signs[j] = 0.0
                shrink_factor(r, members, size, a)
                size -= 1
        if size == before:
            return size


@kernel
def _admit(
    gram: Array,
    members: Indices,
    size: int,
    correlations: Array,
    signs: Array,
    weight: float,
    limit: float,
) -> int:
    """Append to the members the coordinates whose correlation exceeds the limit, the best first."""
    gains, places, count = np.empty(len(correlations)), np.empty(len(correlations), np.intp), 0
    for j in range(len(correlations)):
        if abs(correlations[j]) > limit and signs[j] == 0 and gram[j, j] > 0:
            gains[count], places[count] = (abs(correlations[j]) - weight) / np.sqrt(gram[j, j]), j
            count += 1
    for _ in range(min(count, _ENTERING + size // _GROWTH)):
        best = 0
        for c in range(count):
            if gains[c] > gains[best]:
                best = c
        members[size], signs[places[best]] = places[best], np.sign(correlations[places[best]])
        size, count = size + 1, count - 1
        gains[best], places[best] = gains[count], places[count]
    return size


@kernel
def _update_correlations(
    gram: Array, old: Array, x: Array, solved_for: Array, size: int, correlation_row: Array
) -> None:
    """Read the Gram matrix's rows of the members, or those of the others if they are fewer.

    A member's correlation has fallen by what the step was `solved_for`, but for the factor's ridge.
    """
    moved, decreases, count = np.empty(len(x), np.intp), np.empty((1, len(x))), 0
    for j in range(len(x)):
        if x[j] != old[j] or 2 * size > len(x):
            moved[count], decreases[0, count], old[j] = j, old[j] - x[j], x[j]
            count += 1
    if 2 * size <= len(x):
        add_rows(correlation_row, decreases, gram, moved, np.intp(0), count)  # type: ignore[arg-type]
        return
    for j in range(len(x)):
        if x[j] != 0:
            correlation_row[0, j] -= solved_for[j] + RIDGE * gram[j, j] * decreases[0, j]
        else:
            correlation_row[0, j] += inner(decreases[0], gram[j])


@kernel
def pivot_along(
    r: Array,
    gram: Array,
    members: Indices,
    size: int,
    start: Array,
    correlation_row: Array,
    weights: Array,
    tol: float,
) -> tuple[Array, int]:
    """The solution at each weight, and the factor's size. The KKT conditions hold to `tol` × weight.

    `correlation_row`, a matrix of one row, holds the correlations at `start`. Both are overwritten.
    """
    count, correlations = len(start), correlation_row[0]
    solutions, x = np.empty((len(weights), count)), np.empty(count)
    signs, right_side = np.zeros(count), np.empty(count)
    for j in range(count):
        x[j] = start[j]
    size = _match_support(r, gram, members, size, x, signs)
    for k in range(len(weights)):
        weight, refinements, settled = weights[k], 0, 0
        for _ in range(_MOST_ROUNDS):
            # The members that were just solved for get exact zeros, which halves the next solve.
            for a in range(size):
                j = members[a]
                right_side[j] = 0.0 if a < settled else correlations[j] - weight * signs[j]
            size = _descend(r, members, size, x, signs, right_side)
            _update_correlations(gram, start, x, right_side, size, correlation_row)
            error = 0.0
            for a in range(size):
                error = max(error, abs(correlations[members[a]] - weight * signs[members[a]]))
            new_size = _admit(
                gram, members, size, correlations, signs, weight, weight * (1 + tol) + error
            )
            refinements = refinements + 1 if new_size == size else 0
            if refinements > (0 if error <= tol * weight else _REFINEMENTS):
                break
            extend_factor(r, gram, members, size, new_size)
            size, settled = new_size, 0 if refinements or error > tol * weight else size
        for j in range(count):
            solutions[k, j] = x[j]
    return solutions, size
