"""A product of any two factors, and the change of basis that balances them."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from workbench.kernels.arrays import Array
from workbench.linalg.lowrank import LowRank, pad


@dataclass(frozen=True)
class Fit:
    """An iterate: a product of any two factors, plus offsets."""

    left: Array
    right: Array
    row_offsets: Array | None = None
    column_offsets: Array | None = None
    held_out_error: float | None = None
    unit: float = 1.0  # what all of the above are to be multiplied by

    def svd(self) -> tuple[Array, Array, Array]:
        if self.left.shape[1] == 0:
            return self.left.astype(float), np.empty(0), self.right.astype(float)
        left, right = self.left.astype(float), self.right.astype(float)
        values, to_left, to_right = balancing(left, right)
        roots = np.sqrt(values)
        return left @ (to_left / roots), self.unit * values, right @ (to_right / roots)

    def to_low_rank(self) -> LowRank:
        left, values, right = self.svd()
        return LowRank(pad(left * values), pad(right))


def balancing(left: Array, right: Array) -> tuple[Array, Array, Array]:
    """The singular values of a product, and the two matrices that balance its factors."""
    roots = []
    for factor in (left, right):
        gram = (factor.T @ factor).astype(float)
        # The lift keeps the Gram matrix of dependent columns positive definite.
        gram.flat[:: len(gram) + 1] += (
            4 * len(gram) * np.finfo(factor.dtype).eps * gram.diagonal() + 1e-200
        )
        roots.append(scipy.linalg.lapack.dpotrf(gram)[0])
    u, values, vt = np.linalg.svd(roots[0] @ roots[1].T)
    to_left, to_right = (
        scipy.linalg.lapack.dtrtrs(*pair)[0] for pair in zip(roots, (u, vt.T), strict=True)
    )
    return values, to_left * np.sqrt(values), to_right * np.sqrt(values)
