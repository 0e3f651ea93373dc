"""Extremely randomised trees (Geurts, Ernst and Wehenkel, 2006), for regression and classification.

A node draws one cut for every feature, and each feature takes one SIMD lane, so a pass over the
node's rows scores a whole register of cuts. Features are float32, in whole registers.

Each tree has its own order of the rows, in which every node is a range. Only nodes that split are
stored, as (feature, the start of the right child's range, left child, right child). A leaf is −1.
"""

from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.jit.borrowing import borrowed
from workbench.jit.decorator import kernel
from workbench.jit.simd import WIDTH, load, splat, store, where_less

LANES = 2 * WIDTH
# A node reads its random numbers from one of so many places in a table. It is a power of two.
PLACES = 4096
_ROWS_FOR_RANGE = 32  # cuts fall within the range of so many of the node's rows
_MOST_READ = 16  # of a leaf's targets, evenly spaced; other trees read others


@kernel
def _tally(targets: Array, rows: Array, counts: Array, present: Array) -> int:
    """Count the rows of each level, and list the levels that have any."""
    n_present = 0
    for row in rows:
        level = np.intp(targets[row])
        present[n_present] = level
        n_present += counts[level] == 0
        counts[level] += 1
    return n_present


@kernel
def _best_cut(
    features: Array, targets: Array, rows: Array, draws: Array, place: int, work: tuple[Array, ...]
) -> tuple[Any, Any]:
    """The feature and the cut that most reduce the squared error or Gini's impurity, or −1.

    The first row of `draws` places the cuts. The second weights their gains, so that the strongest
    feature does not make all the trees alike.
    """
    counts, present, lefts, best = work
    width, size = features.shape[1], np.float32(len(rows))
    zero, one = splat(np.float32(0)), splat(np.float32(1))
    total, varies = np.float32(0), False
    for row in rows:
        total += targets[row]
        varies |= targets[row] != targets[rows[0]]
    if not varies:
        return -1, np.float32(0)
    n_present = _tally(targets, rows, counts, present) if len(counts) else 0

    best_gain, best_cut, best_lane = zero, zero, zero
    for lane in range(0, width, LANES):
        low = high = load(features, rows[0] * width + lane)
        for k in range(1, min(len(rows), _ROWS_FOR_RANGE)):
            x = load(features, rows[k] * width + lane)
            low, high = where_less(x, low, x, low), where_less(high, x, x, high)
        cut = low + load(draws, place + lane) * (high - low)
        n_left, squares = zero, zero
        if n_present:
            for row in rows:
                at = np.intp(targets[row]) * LANES
                is_left = where_less(load(features, row * width + lane), cut, one, zero)
                store(lefts, at, load(lefts, at) + is_left)
                n_left += is_left
            for k in range(n_present):
                level = present[k]
                excess = load(lefts, level * LANES) - n_left * splat(counts[level] / size)
                squares += excess * excess
                store(lefts, level * LANES, zero)
        else:
            excess, mean = zero, total / size
            for row in rows:
                is_left = where_less(load(features, row * width + lane), cut, one, zero)
                excess += is_left * splat(targets[row] - mean)
                n_left += is_left
            squares = excess * excess
        pairs = n_left * (splat(size) - n_left)
        gain = load(draws, draws.shape[1] + place + lane) * squares / pairs
        gain = where_less(zero, pairs, gain, zero)
        best_cut = where_less(best_gain, gain, cut, best_cut)
        best_lane = where_less(best_gain, gain, splat(np.float32(lane)), best_lane)
        best_gain = where_less(best_gain, gain, gain, best_gain)
    for k in range(n_present):
        counts[present[k]] = 0

    store(best, 0, best_gain)
    store(best, LANES, best_cut)
    store(best, 2 * LANES, best_lane)
    chosen, most = 0, best[0, 0]
    for k in range(1, LANES):
        chosen = k if best[0, k] > most else chosen
        most = max(most, best[0, k])
    return (np.intp(best[2, chosen]) + chosen if most > 0 else -1), best[1, chosen]


@kernel
def grow(
    features: Array,
    targets: Array,
    draws: Array,
    smallest: int,
    orders: Array,
    trees: tuple[Array, ...],
    work: tuple[Array, ...],
) -> int:
    """Grow a tree on each row of `orders`, which it sorts, and return the count of stored nodes.

    A node of under `smallest` rows is a leaf. `work` has a count for each level, or none for numbers.
    """
    features, targets, draws = borrowed(features), borrowed(targets), borrowed(draws)
    orders, work = borrowed(orders), borrowed(work)
    roots, nodes, cuts = trees
    # Each has its range, and the place in `nodes` that is to point to it.
    pending, count = np.empty((orders.shape[1] + 1, 3), np.intp), 0
    for tree in range(len(orders)):
        roots[tree], depth = -1, 1
        pending[0, 0], pending[0, 1], pending[0, 2] = 0, orders.shape[1], -1
        while depth:
            depth -= 1
            start, end, link = pending[depth, 0], pending[depth, 1], pending[depth, 2]
            rows = orders[tree, start:end]
            place = (tree * 1621 + start * 2531 + end * 967) & (PLACES - 1)
            feature, cut = _best_cut(features, targets, rows, draws, place, work)
            if feature < 0:
                continue
            n_left = 0
            for k in range(len(rows)):  # Lomuto's partition, which needs no branch
                row = rows[k]
                rows[k] = rows[n_left]
                rows[n_left] = row
                n_left += features[row, feature] < cut
            middle = start + n_left
            nodes[count, 0], nodes[count, 1], cuts[count] = feature, middle, cut
            nodes[count, 2] = nodes[count, 3] = -1
            if link < 0:
                roots[tree] = count
            else:
                nodes[link // 4, link % 4] = count
            for side in range(2):
                first, last = (middle, end) if side else (start, middle)
                pending[depth, 0], pending[depth, 1] = first, last
                pending[depth, 2] = 4 * count + 2 + side
                depth += last - first >= smallest
            count += 1
    return count


@kernel
def add_leaves(
    features: Array, trees: tuple[Array, ...], targets: Array, are_levels: bool, out: Array
) -> None:
    """Add the targets' distribution in each row's leaf to ``out[row]``, summed over the trees.

    A distribution is each level's share, or the first two moments of numbers. `targets` has a row for
    each tree, in that tree's order.
    """
    roots, nodes, cuts = trees
    for tree in range(len(roots)):
        for row in range(len(features)):
            node, start, end = np.intp(roots[tree]), 0, targets.shape[1]
            while node >= 0:
                is_right = features[row, nodes[node, 0]] >= cuts[node]
                middle = nodes[node, 1]
                start, end = (middle if is_right else start), (end if is_right else middle)
                node = np.intp(nodes[node, 2 + is_right])
            n_read = min(end - start, _MOST_READ)
            share = 1 / n_read
            for k in range(n_read):
                target = targets[tree, start + np.intp((k + 0.5) * (end - start) * share)]
                if are_levels:
                    out[row, np.intp(target)] += share
                else:
                    out[row, 0] += share * target
                    out[row, 1] += share * target * target
