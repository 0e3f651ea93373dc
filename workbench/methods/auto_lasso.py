"""The default method for the lasso."""

from collections.abc import Iterator

from workbench.methods.driver import Control, Step
from workbench.methods.method import method
from workbench.methods.proximal_gradient import fista
from workbench.methods.regression import Lasso


@method(tol=1e-8, max_iter=100_000, stops_on_gap=True)
def lasso(problem: Lasso, control: Control) -> Iterator[Step]:
    return fista.algorithm(problem, control, restart=True)
