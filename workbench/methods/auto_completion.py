"""The default method for a low-rank problem."""

from workbench.methods.fpca import fpca
from workbench.methods.method import Method
from workbench.methods.nuclear import douglas_rachford
from workbench.methods.recovery import Recovery


def choose(problem: Recovery) -> Method:
    """A weight alone states a convex model. Otherwise FPCA, which recovers from fewer entries."""
    return douglas_rachford if problem.weight and not problem.rank else fpca
