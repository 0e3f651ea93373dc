"""The entrywise steps of stable principal component pursuit, on flat arrays.

NaN in the data M is a missing value. `scaled_dual` is tY, the step times the multiplier.
"""

import numpy as np

from workbench.arrays import Array
from workbench.jit.decorator import kernel
from workbench.kernels.entrywise import clip


@kernel
def _clipped_squares(values: Array, level: float) -> tuple[float, int]:
    """The sum of the squares of the values under the level, and the count of the others."""
    squares, count = 0.0, 0
    for i in range(len(values)):
        under = abs(values[i]) < level
        squares += values[i] ** 2 if under else 0.0
        count += not under
    return squares, count


@kernel
def clipping_level(values: Array, offset: float, noise: float, guess: float) -> float:
    """The level c at which (1 − offset/c) ‖clip(values, c)‖ = noise, or ∞ if none is needed.

    This is NSA's search for the multiplier θ of the noise constraint, with c = offset + weight/θ.
    Between two neighbouring |values| the equation is a quartic. Instead of sorting to find the
    right interval, solve the current interval's quartic and move there. The squared norm is
    concave in c², so from the second round the level rises, and it ends exactly on the root.
    """
    level, last_count = guess, -1
    for _ in range(len(values) + 2):
        squares, count = _clipped_squares(values, level)
        if count == last_count:
            break
        if count == 0 and squares <= noise**2:
            return np.inf
        # Bisect on c − offset, to the last bit. The left side is increasing.
        low, high = (
            0.0,
            noise / np.sqrt(count) if count else offset * noise / (np.sqrt(squares) - noise),
        )
        while low < (low + high) / 2 < high:
            middle = (low + high) / 2
            if middle**2 * (squares / (offset + middle) ** 2 + count) < noise**2:
                low = middle
            else:
                high = middle
        level, last_count = offset + high, count
        if level == 0:  # the piece has no root, which can only be when the guess was too high
            level, last_count = noise / np.sqrt(len(values)), -1
    return level


@kernel
def observed_residual(
    out: Array, data: Array, low: Array, scaled_dual: Array, scale: float
) -> None:
    """``M − L + scale * scaled_dual`` on the observed entries, and zero on the others."""
    for i in range(len(data)):
        out[i] = data[i] - low[i] + scale * scaled_dual[i] if data[i] == data[i] else 0.0


@kernel
def nsa_update(
    z: Array,
    sparse: Array,
    scaled_dual: Array,
    low: Array,
    level: float,
    share: float,
    ratio: float,
) -> tuple[float, float]:
    """NSA's step in (Z, S) and the multiplier. On entry, `z` holds `observed_residual`.

    Returns ‖L − Z‖² and the squared change in S.
    """
    infeasibility = change = 0.0
    for i in range(len(z)):
        clipped = clip(z[i], level)
        change += (z[i] - clipped - sparse[i]) ** 2
        infeasibility += (share * clipped - scaled_dual[i]) ** 2
        sparse[i] = z[i] - clipped
        z[i] = low[i] - scaled_dual[i] + (1 + ratio) * share * clipped
        scaled_dual[i] = ratio * share * clipped
    return infeasibility, change


@kernel
def asalm_split(
    z: Array, sparse: Array, data: Array, low: Array, scaled_dual: Array, level: float, noise: float
) -> float:
    """ASALM's steps in the noise and in S, and the next Z. Returns the squared change in S."""
    squares = 0.0
    for i in range(len(z)):
        squares += (
            (data[i] - low[i] - sparse[i] + scaled_dual[i]) ** 2 if data[i] == data[i] else 0.0
        )
    absorbed, change = noise / max(noise, np.sqrt(squares)), 0.0
    for i in range(len(z)):
        target = data[i] - low[i] + scaled_dual[i] if data[i] == data[i] else 0.0
        target -= absorbed * (target - sparse[i])
        clipped = clip(target, level)
        change += (target - clipped - sparse[i]) ** 2
        sparse[i], z[i] = target - clipped, low[i] + clipped
    return change
