"""Total variation of one grey picture.

D takes forward differences down and across, and is zero at the far edges. A dual field p has the
shape (2, height, width), with zeros at those edges too.
"""

import numpy as np
from numba import intp, prange

from workbench.kernels.arrays import Array
from workbench.kernels.borrowing import borrowed
from workbench.kernels.entrywise import clip
from workbench.kernels.jit import kernel, parallel_kernel
from workbench.kernels.threads import part_count, share


@kernel
def differences(out: Array, x: Array) -> None:
    """out = Dx."""
    height, width = x.shape
    for i in range(height):
        below = min(i + 1, height - 1)
        for j in range(width):
            out[0, i, j] = x[below, j] - x[i, j]
        for j in range(width - 1):
            out[1, i, j] = x[i, j + 1] - x[i, j]
        out[1, i, width - 1] = 0


@kernel
def _primal_row(out: Array, b: Array, p: Array, i: int) -> None:
    """Row i of b − Dᵀp. Above the first row stands the last, which is zero."""
    above, width = (i - 1) % len(b), len(out) - 1
    out[0] = b[i, 0] + p[0, i, 0] - p[0, above, 0] + p[1, i, 0]
    for j in range(width - 1):
        across = p[1, i, j + 1] - p[1, i, j]
        out[j + 1] = b[i, j + 1] + p[0, i, j + 1] - p[0, above, j + 1] + across
    out[width] = out[width - 1]  # so that the last difference across is zero


@kernel
def primal(out: Array, b: Array, p: Array) -> None:
    """out = b − Dᵀp."""
    row = np.empty(b.shape[1] + 1)
    for i in range(len(b)):
        _primal_row(row, b, p, i)
        for j in range(b.shape[1]):
            out[i, j] = row[j]


@kernel
def variation(x: Array, isotropic: bool) -> float:
    height, width = x.shape
    total = 0.0
    for i in range(height):
        below = min(i + 1, height - 1)
        for j in range(width - 1):
            down, across = x[below, j] - x[i, j], x[i, j + 1] - x[i, j]
            total += np.sqrt(down**2 + across**2) if isotropic else abs(down) + abs(across)
        total += abs(x[below, width - 1] - x[i, width - 1])
    return total


@kernel
def _projected(down: float, across: float, bound: float, isotropic: bool) -> tuple[float, float]:
    if isotropic:
        scale = bound / np.sqrt(max(down * down + across * across, bound * bound))
        return down * scale, across * scale
    return clip(down, bound), clip(across, bound)


@kernel
def project(p: Array, bound: float, isotropic: bool) -> None:
    """Move each pixel's pair of numbers into the disc, or the square, of that size."""
    for i in range(p.shape[1]):
        for j in range(p.shape[2]):
            p[0, i, j], p[1, i, j] = _projected(p[0, i, j], p[1, i, j], bound, isotropic)


@kernel
def _ascend_rows(
    turns: Array, edges: Array, fields: tuple[Array, ...], scalars: tuple[float, ...], part: int
) -> None:
    (b, p, q), (weight, momentum, isotropic) = borrowed(fields), scalars
    first, last = share(len(b), part, len(turns))
    row, next_row, turn = edges[part].copy(), edges[part].copy(), 0.0
    for i in range(first, last):
        if i + 1 < last:
            _primal_row(next_row, b, q, i + 1)
        below = next_row if i + 1 < last else edges[part + 1]
        p0, p1, q0, q1 = p[0, i], p[1, i], q[0, i], q[1, i]
        for j in range(len(p0)):
            down, across = q0[j] + (below[j] - row[j]) / 8, q1[j] + (row[j + 1] - row[j]) / 8
            down, across = _projected(down, across, weight, isotropic > 0)
            turn += (q0[j] - down) * (down - p0[j]) + (q1[j] - across) * (across - p1[j])
            q0[j], q1[j] = down + momentum * (down - p0[j]), across + momentum * (across - p1[j])
            p0[j], p1[j] = down, across
        row, next_row = next_row, row
    turns[part] = turn


@parallel_kernel
def _ascend_in_parts(
    turns: Array, edges: Array, fields: tuple[Array, ...], scalars: tuple[float, ...]
) -> None:
    for part in prange(len(turns)):
        _ascend_rows(turns, edges, fields, scalars, intp(part))


@kernel
def ascend_dual(
    b: Array, p: Array, q: Array, weight: float, isotropic: bool, t: float, count: int, threads: int
) -> float:
    """Run FISTA with restarts on the dual of denoising, each iteration in one pass and in place.

    p is the iterate, q the extrapolated point and t the momentum's weight, which is returned.
    """
    parts = min(part_count(8 * b.size, threads), len(b))
    turns, edges = np.empty(parts), np.empty((parts + 1, b.shape[1] + 1))
    for _ in range(count):
        # The rows where parts meet are made first, from values that the pass will overwrite.
        for part in range(parts + 1):
            _primal_row(edges[part], b, q, min(len(b) * part // parts, len(b) - 1))
        t, last = (1 + np.sqrt(1 + 4 * t * t)) / 2, t
        scalars = weight, (last - 1) / t, 1.0 if isotropic else 0.0
        if parts > 1:
            _ascend_in_parts(turns, edges, (b, p, q), scalars)
        else:
            _ascend_rows(turns, edges, (b, p, q), scalars, intp(0))
        if turns.sum() > 0:
            t = 1.0
    return t


@kernel
def chambolle(b: Array, weight: float, count: int) -> Array:
    """Denoise by so many iterations of Chambolle's projection algorithm, from p = 0."""
    x, p, slopes = b.copy(), np.zeros((2, *b.shape)), np.empty((2, *b.shape))
    for _ in range(count):
        differences(slopes, x)
        for i in range(b.shape[0]):
            for j in range(b.shape[1]):
                down, across = slopes[0, i, j] / 8, slopes[1, i, j] / 8
                scale = weight / (weight + np.sqrt(down * down + across * across))
                p[0, i, j], p[1, i, j] = (p[0, i, j] + down) * scale, (p[1, i, j] + across) * scale
        primal(x, b, p)
    return x


@kernel
def solve_lines(x: Array, shift: float) -> None:
    """Solve (DᵀD + shift I) u = x down every column at once, in place, by Thomas's algorithm."""
    height, width = x.shape
    inverses = np.empty(height)
    for i in range(height):
        carried = inverses[i - 1] if i > 0 else 0.0
        inverses[i] = 1 / (shift + (i > 0) + (i < height - 1) - carried)
        for j in range(width):
            x[i, j] = (x[i, j] + (x[i - 1, j] if i > 0 else 0.0)) * inverses[i]
    for i in range(height - 2, -1, -1):
        for j in range(width):
            x[i, j] += inverses[i] * x[i + 1, j]


@kernel
def adal_sweep(
    b: Array, u: Array, v: Array, multipliers: Array, weight: float, isotropic: bool, mus: Array
) -> None:
    """One iteration of the poster's ADAL, in place. u is differenced down and v across.

    The multipliers are γx, γy and γz. The permutation P only renames pixels, so it is left out.
    """
    (height, width), (mu1, mu2) = b.shape, mus
    d, lines = np.zeros((2, height, width)), np.empty((width, height))
    for i in range(height):
        for j in range(width):
            down = u[min(i + 1, height - 1), j] - u[i, j] + mu1 * multipliers[0, i, j]
            across = v[i, min(j + 1, width - 1)] - v[i, j] + mu1 * multipliers[1, i, j]
            kept = _projected(down, across, weight * mu1, isotropic)
            # d − μ₁γ, which is all that the solves and the multiplier steps need of d
            d[0, i, j] = down - kept[0] - mu1 * multipliers[0, i, j]
            d[1, i, j] = across - kept[1] - mu1 * multipliers[1, i, j]
    for i in range(height):
        for j in range(width):
            lines[j, i] = d[1, i, j - 1] - d[1, i, j] + mu1 * (multipliers[2, i, j] + u[i, j] / mu2)
    solve_lines(lines, mu1 / mu2)
    for i in range(height):
        for j in range(width):
            v[i, j] = lines[j, i]
            pull = b[i, j] + v[i, j] / mu2 - multipliers[2, i, j]
            u[i, j] = d[0, i - 1, j] - d[0, i, j] + mu1 * pull
    solve_lines(u, mu1 + mu1 / mu2)
    for i in range(height):
        for j in range(width):
            multipliers[0, i, j] = (u[min(i + 1, height - 1), j] - u[i, j] - d[0, i, j]) / mu1
            multipliers[1, i, j] = (v[i, min(j + 1, width - 1)] - v[i, j] - d[1, i, j]) / mu1
            multipliers[2, i, j] += (u[i, j] - v[i, j]) / mu2
