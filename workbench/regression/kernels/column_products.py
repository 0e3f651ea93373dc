"""Products of one vector with a working set C: some dense columns, then some of a CSC matrix."""

import numpy as np

from workbench.arrays import Array, Indices
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.threads import part_count, share
from workbench.regression.kernels.block_products import combine_rows

# The dense columns as rows; the CSC matrix's starts, rows and values; and its chosen columns.
ColumnArrays = tuple[Array, Indices, Indices, Array, Indices]


@kernel
def forward(columns: ColumnArrays, z: Array, threads: int) -> Array:
    """Cz. A column whose coefficient is zero is not read."""
    dense, starts, rows, values, chosen = columns
    used, scales, count = np.empty(len(dense), np.intp), np.empty((1, len(dense))), 0
    for j in range(len(dense)):
        if z[j] != 0:
            used[count], scales[0, count] = j, z[j]
            count += 1
    out: Array = combine_rows(scales, dense, used[:count], threads)[0]
    for a in range(len(chosen)):
        scale = z[len(dense) + a]
        if scale != 0:
            for e in range(np.uintp(starts[chosen[a]]), np.uintp(starts[chosen[a] + 1])):
                out[np.uintp(rows[e])] += scale * values[e]
    return out


@kernel
def _adjoint_part(out: Array, dense: Array, y: Array, part: int, parts: int) -> None:
    first, last = share(len(dense), part, parts)
    for j in range(first, last, 4):  # four at a time, which share the loads of y
        j1, j2, j3 = min(j + 1, last - 1), min(j + 2, last - 1), min(j + 3, last - 1)
        c0, c1, c2, c3 = dense[j], dense[j1], dense[j2], dense[j3]
        s0 = s1 = s2 = s3 = 0.0
        for i in range(len(y)):
            s0, s1 = s0 + c0[i] * y[i], s1 + c1[i] * y[i]
            s2, s3 = s2 + c2[i] * y[i], s3 + c3[i] * y[i]
        out[j], out[j1], out[j2], out[j3] = s0, s1, s2, s3


@kernel
def adjoint(columns: ColumnArrays, y: Array, threads: int) -> Array:
    """Cᵀy."""
    dense, starts, rows, values, chosen = columns
    out = np.empty(len(dense) + len(chosen))
    parallel_for(_adjoint_part, (out, dense, y), part_count(dense.size, threads))
    for a in range(len(chosen)):
        total = 0.0
        for e in range(np.uintp(starts[chosen[a]]), np.uintp(starts[chosen[a] + 1])):
            total += values[e] * y[np.uintp(rows[e])]
        out[len(dense) + a] = total
    return out
