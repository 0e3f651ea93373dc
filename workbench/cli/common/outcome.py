"""What a command hands to its summary and to --plot."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class NoRun:
    """Stands for the solver's result where a model combines many fits, and none speaks for it."""

    status: str | None = "converged"
    converged: bool = True
    iterations: None = None
    objective: None = None
    gap: None = None
    history: tuple[()] = ()


@dataclass(frozen=True)
class Drawn:
    """A column's observed values, and for each draw those that it has in place of the missing ones."""

    name: str
    observed: Any
    draws: list[Any]
    is_category: bool


@dataclass
class Outcome:
    """A command's report. `images`, `bars` and `by_frame` map a panel's title to its data.

    Attributes:
        result: The solver's result, or a `NoRun`.
        facts: Further entries of the summary. Their names are keys of --json.
        images: Arrays to show as images.
        bars: Vectors to show as bar charts.
        by_frame: Shares of a video's pixels, to plot against the frame number.
        path: The `WeightPath` on which a weight was chosen.
        path_measure: What the path's errors are.
        path_names: The names of the path's coefficients.
        drawn: The columns of a multiple imputation. If there are any, they are the whole figure.
    """

    result: Any
    facts: dict[str, Any] = field(default_factory=dict)
    images: dict[str, Any] = field(default_factory=dict)
    bars: dict[str, Any] = field(default_factory=dict)
    by_frame: dict[str, Any] = field(default_factory=dict)
    path: Any = None
    path_measure: str = "held-out error"
    path_names: list[Any] = field(default_factory=list)
    drawn: list[Drawn] = field(default_factory=list)
