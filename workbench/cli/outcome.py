"""What a command hands to its summary and its picture."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Outcome:
    """What a command has to tell: the solver's result, more facts, and things to draw."""

    result: Any
    facts: dict[str, Any] = field(default_factory=dict)
    pictures: dict[str, Any] = field(default_factory=dict)
    bars: dict[str, Any] = field(default_factory=dict)
    by_frame: dict[str, Any] = field(default_factory=dict)
    path: Any = None  # the `WeightPath` on which a weight was chosen
    path_names: list[Any] = field(default_factory=list)  # of its coefficients
