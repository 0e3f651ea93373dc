"""The default methods for sparse regression."""

import math

from workbench.methods.method import Method
from workbench.methods.regression.interior_point import (
    interior_point,
)
from workbench.methods.regression.pdhg import restarted_pdhg
from workbench.methods.regression.problem import BasisPursuit, LadLasso

# Past these sizes the dense factorizations cost more than a matrix-free method.
_LONGEST_SHORT_SIDE, _MOST_ENTRIES = 4000, 10**8


def choose(problem: BasisPursuit | LadLasso) -> Method:
    shape = problem.matrix.shape
    fits = min(shape) <= _LONGEST_SHORT_SIDE and math.prod(shape) <= _MOST_ENTRIES
    if isinstance(problem, BasisPursuit):
        fits = fits and not problem.noise and shape[0] <= _LONGEST_SHORT_SIDE
    return interior_point if fits else restarted_pdhg
