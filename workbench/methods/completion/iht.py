"""Iterative hard thresholding, plain and with matrix shrinkage (thesis, Algorithms 3.2 and 3.3)."""

from collections.abc import Iterator

from workbench.kernels.sketch import ON_GRADIENT
from workbench.methods.completion.continuation import continuation, final_weight
from workbench.methods.completion.problem import Completion
from workbench.methods.completion.sketching import SketchedIteration
from workbench.methods.driver import Control, Step
from workbench.methods.method import Method, method


def _declare(shrinks: bool) -> Method:
    @method(tol=1e-6, max_iter=20_000, takes=("rank", "weight") if shrinks else ("rank",))
    def algorithm(
        problem: Completion,
        control: Control,
        *,
        step: float | None = None,
        columns: int | None = None,
        rank_tol: float = 1e-2,
    ) -> Iterator[Step]:
        """FPCA at one weight, or none. Without a given rank it follows the rule of section 3.6."""
        iteration = SketchedIteration(problem, control, step, columns, rank_tol, ON_GRADIENT)
        weight = final_weight(problem) if shrinks else 0.0
        yield from continuation(iteration, [weight], control.max_iter, control)

    return algorithm


iht, ihtms = _declare(shrinks=False), _declare(shrinks=True)
