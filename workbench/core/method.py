"""What makes a generator a method: its defaults, and the checks on its settings."""

import inspect
import typing
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from workbench.checks.scalars import number, whole_number
from workbench.core import catalog
from workbench.core.driver import Callback, Control, Step, once

Algorithm = Callable[..., Iterator[Step]]


@dataclass(frozen=True)
class Method:
    """An algorithm, called as ``algorithm(problem, control, **options)``, with its defaults."""

    algorithm: Algorithm
    tol: float
    max_iter: int
    stops_on_gap: bool
    takes: tuple[str, ...]
    stride: int


def method(
    *,
    tol: float,
    max_iter: int,
    stops_on_gap: bool = False,
    takes: tuple[str, ...] = (),
    stride: int = 1,
) -> Callable[[Algorithm], Method]:
    """Declare a method: a generator that yields a `Step` for each iteration.

    Its keyword-only parameters are its options. Each is checked against its annotation.

    Args:
        tol: The default tolerance.
        max_iter: The default limit on iterations.
        stops_on_gap: Whether `tol` applies to the duality gap, and not to the step's own criterion.
        takes: The model's optional arguments that the method can honour, such as `rank`.
        stride: The fewest iterations between two evaluations of the objective. Raise it where an
            iteration costs much less than an evaluation.

    Returns:
        A decorator that turns the generator into a `Method`.
    """
    return lambda algorithm: Method(algorithm, tol, max_iter, stops_on_gap, takes, stride)


@dataclass(frozen=True)
class Request:
    """The arguments that every model shares, as the user gave them."""

    method: str
    tol: float | None
    max_iter: int | None
    callback: Callback | None
    options: dict[str, Any]
    seed: Any = 0

    def start(self, model: str, problem: Any, **given: Any) -> tuple[Iterator[Step], Control]:
        """Check the settings and create the iterator. `given` has the model's optional arguments."""
        chosen = catalog.load(model, self.method)
        if not isinstance(chosen, Method):  # a function that picks the method for a problem
            if catalog.origin(self.method) is not catalog.Origin.BUILT_IN:
                raise ValueError(
                    f"{self.method} is not a method; a plain function can only join a study"
                )
            chosen = chosen(problem)
        for name, value in given.items():
            if value and name not in chosen.takes:
                raise ValueError(f"method {self.method!r} does not take `{name}` for this problem")
        control = self.control(chosen.tol, chosen.max_iter, chosen.stops_on_gap, chosen.stride)
        return chosen.algorithm(problem, control, **self._options(chosen.algorithm)), control

    def control(
        self, tol: float, max_iter: int, stops_on_gap: bool = False, stride: int = 1
    ) -> Control:
        """The checked settings of a run that has these defaults."""
        if self.callback is not None and not callable(self.callback):
            raise ValueError(f"callback must be a function, not {self.callback!r}")
        generator = once(np.random.default_rng, self.seed)
        try:
            # Seeding takes a twentieth of a small problem's time, and most methods draw nothing.
            if type(self.seed) is not int or self.seed < 0:
                generator()
        except (TypeError, ValueError):
            raise ValueError(f"seed must be a whole number from 0 up, not {self.seed!r}") from None
        return Control(
            tol if self.tol is None else number("tol", self.tol, zero_allowed=True),
            max_iter if self.max_iter is None else whole_number("max_iter", self.max_iter),
            generator,
            self.callback,
            stops_on_gap,
            stride,
        )

    def _options(self, algorithm: Algorithm) -> dict[str, Any]:
        if not self.options:  # reading a signature takes a twentieth of a small problem's time
            return {}
        parameters = inspect.signature(algorithm).parameters.values()
        known = {p.name: p.annotation for p in parameters if p.kind is p.KEYWORD_ONLY}
        for name in self.options.keys() - known.keys():
            listed = f"its options are {', '.join(known)}" if known else "it has none"
            raise ValueError(f"method {self.method!r} has no option {name!r}; {listed}")
        return {name: _checked(name, value, known[name]) for name, value in self.options.items()}


def _checked(name: str, value: Any, annotation: Any) -> Any:
    """An option as its annotation describes it. Every numeric option is positive."""
    choices = typing.get_args(annotation) or (annotation,)
    if typing.get_origin(annotation) is Literal or annotation is bool:
        choices = (False, True) if annotation is bool else choices
        if not isinstance(value, str | bool | np.bool_) or value not in choices:
            raise ValueError(
                f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}"
            )
    elif value is None and type(None) in choices:
        pass
    elif float in choices:
        return number(name, value)
    elif int in choices:
        return whole_number(name, value)
    return value
