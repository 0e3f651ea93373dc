"""The one loop that runs every method. It owns stopping, history, the clock and the callback.

A method is a generator of `Step`. It never decides when to stop, and it never scores itself
unless the score falls out of its arithmetic.
"""

import inspect
import math
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, Literal, NamedTuple, TypeVar, cast

import numpy as np

from workbench.jit.threads import kernel_threads

Solution = TypeVar("Solution")
Status = Literal["converged", "max_iter", "stopped", "diverged"]

# A run has diverged when its objective is this many times its first.
_BLOW_UP = 1e12
# Without a callback, an iterate is scored when the count has grown by this fraction. A gap can
# only stop a run where it is computed, so it is computed more often.
_SCORE_SPACING, _GAP_SPACING = 0.25, 0.1


class ConvergenceWarning(UserWarning):
    """A run ended before it met its tolerance."""


class Score(NamedTuple):
    """An iterate's objective, and a bound on its relative distance from the optimal one."""

    objective: float
    gap: float | None = None


def relative_gap(upper: float, lower: float) -> float:
    """The gap between two bounds on a non-negative optimum, relative to the upper one."""
    return max(upper - lower, 0.0) / upper if upper != 0 else 0.0


def capped_gap(largest_denominator: float, upper: float, lower: float) -> float:
    """`relative_gap`, with a limit on its denominator for data whose outliers inflate `upper`."""
    return relative_gap(upper, lower) * max(1.0, upper / largest_denominator)


@dataclass(slots=True)
class Step:
    """What a method yields after one iteration, or after a compiled run of them."""

    x: Any
    criterion: float = math.inf  # the method's own stopping measure, which `tol` bounds
    count: int = 1
    dual: Any = None  # a dual estimate, from which the problem can bound the gap
    score: Score | None = None
    details: dict[str, float] = field(default_factory=dict)
    # Set by a method that cannot go on. Only the driver declares convergence.
    end: Literal["max_iter", "diverged"] | None = None


@dataclass(frozen=True)
class Progress:
    """What a callback sees. Copy `x` to keep it: the method may write to it again."""

    iteration: int
    x: Any
    objective: float
    gap: float | None
    residual: float
    time: float
    # The method's own variable, where `x` is only an image of it, as with a frame's coefficients.
    _iterate: Any = field(default=None, kw_only=True, repr=False, compare=False)


Callback = Callable[[Progress], bool | None]


@dataclass
class Control:
    """The settings of one run, as the driver shares them with the method."""

    tol: float
    max_iter: int
    generator: Callable[[], np.random.Generator]  # gives the same one each time
    callback: Callback | None = None
    stops_on_gap: bool = False
    stride: int = 1
    threads: int = 1
    batch: int = 1  # the most iterations that the next yield may cover

    @property
    def rng(self) -> np.random.Generator:
        return self.generator()


@dataclass(frozen=True, repr=False)
class Result(Generic[Solution]):
    """The outcome of a run.

    Attributes:
        x: The solution.
        status: "converged", "max_iter", "stopped" (by the callback) or "diverged".
        converged: Whether the status is "converged".
        iterations: How many iterations ran.
        objective: The model's objective at `x`.
        gap: A bound on the objective's relative distance from the optimum, or None.
        history: One dict for each scored iterate, ready for ``pandas.DataFrame``.
    """

    x: Solution
    status: Status
    iterations: int
    objective: float
    gap: float | None
    history: list[dict[str, Any]]

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    def __repr__(self) -> str:
        gap = "None" if self.gap is None else f"{self.gap:.2g}"
        return (
            f"{type(self).__name__}(status={self.status!r}, iterations={self.iterations}, "
            f"objective={self.objective:.8g}, gap={gap})"
        )


_watcher: ContextVar[Callable[[dict[str, Any], float], None] | None] = ContextVar(
    "watcher", default=None
)


@contextmanager
def watching(watcher: Callable[[dict[str, Any], float], None]) -> Iterator[None]:
    """Show each record of the history, with the tolerance. Unlike a callback, this slows no run down."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


class Sighting(NamedTuple):
    """An iterate that the driver has scored, as an observer sees it."""

    step: Step
    record: dict[str, Any]  # its entry in the history
    present: Callable[[], Any]  # gives it in the user's form, which may be costly
    spare_seconds: float  # what its scoring took, unless the method needs that in order to stop


_observer: ContextVar[Callable[[Sighting], None] | None] = ContextVar("observer", default=None)


@contextmanager
def observing(observer: Callable[[Sighting], None] | None) -> Iterator[None]:
    """Show each scored iterate of a run, but not those of the runs inside it.

    Unlike a callback, this changes neither which iterates are scored nor where the run stops.
    """
    token = _observer.set(observer)
    try:
        yield
    finally:
        _observer.reset(token)


def solved(x: Any, objective: float = 0.0) -> Iterator[Step]:
    """The steps of a problem whose answer is known at once."""
    yield Step(x, score=Score(objective, 0.0), end=cast(Any, "converged"))


def drive(
    steps: Iterator[Step],
    control: Control,
    score: Callable[[Step], Score],
    present: Callable[[Any], Solution] = lambda x: x,
) -> Result[Solution]:
    """Run a method to its end. `present` turns an iterate into what the user asked for."""
    history: list[dict[str, Any]] = []
    done, due, seconds, first, blown_up = 0, 1, 0.0, 0.0, False
    spacing = _GAP_SPACING if control.stops_on_gap else _SCORE_SPACING
    observer = _observer.get()
    with (
        kernel_threads() as control.threads,
        # Overflow is not an accident here: it is reported as divergence.
        np.errstate(over="ignore", invalid="ignore"),
        observing(None),
    ):
        while True:
            control.batch = due - done
            started = time.perf_counter()
            step = next(steps)
            seconds += time.perf_counter() - started
            done += step.count
            settled = not step.criterion >= control.tol and not control.stops_on_gap
            if done < due and not (settled or step.end or step.score):
                continue

            started = time.perf_counter()
            objective, gap = step.score or score(step)
            spare = 0.0 if control.stops_on_gap else time.perf_counter() - started
            # An infinite objective alone is no divergence: an iterate may just miss a constraint.
            size = abs(objective) if objective != math.inf else 0.0
            first = first or size
            record = {"iteration": done, "time": seconds, "objective": objective, "gap": gap}
            history.append(record | {"residual": step.criterion} | step.details)
            if watcher := _watcher.get():
                watcher(history[-1], control.tol)
            shown = once(present, step.x)
            if observer:
                observer(Sighting(step, history[-1], shown, spare))
            stop = control.callback is not None and control.callback(
                Progress(done, shown(), objective, gap, step.criterion, seconds, _iterate=step.x)
            )
            del shown  # it may hold a whole video
            status: Status | None = step.end
            is_last = bool(stop) or done >= control.max_iter
            blown_up = blown_up or not size <= _BLOW_UP * first < math.inf
            # tol=0 asks for every iteration, so such a run goes on until it overflows.
            goes_on = control.tol == 0 and math.isfinite(objective) and not (is_last or status)
            if math.isnan(step.criterion) or (blown_up and not goes_on):
                status = "diverged"
            elif settled or (control.stops_on_gap and gap is not None and gap <= control.tol):
                status = "converged"
            elif status is None and is_last:
                status = "stopped" if stop else "max_iter"
            if status is not None:
                break
            ahead = 1 if control.callback else max(control.stride, int(spacing * done))
            due = min(done + ahead, control.max_iter)
        result = Result(present(step.x), status, done, objective, gap, history)
    _warn_unless_finished(result, control, step.criterion)
    return result


def once(function: Callable[[Any], Solution], x: Any) -> Callable[[], Solution]:
    """`function(x)` on demand, computed at most once."""
    kept: list[Solution] = []

    def value() -> Solution:
        if not kept:
            kept.append(function(x))
        return kept[0]

    return value


def _warn_unless_finished(result: Result[Any], control: Control, criterion: float) -> None:
    if result.status == "diverged":
        message = f"the run diverged at iteration {result.iterations}; try a smaller step"
    elif result.status == "max_iter":
        name, value = ("gap", result.gap) if control.stops_on_gap else ("residual", criterion)
        reached = f" with a {name} of {value:.2g}" if value and math.isfinite(value) else ""
        message = (
            f"the run did not converge: it ended after {result.iterations} iterations{reached}, "
            f"short of tol={control.tol:g}"
        )
    else:
        return
    warn(message, ConvergenceWarning)


_is_quiet = ContextVar("is_quiet", default=False)


@contextmanager
def quietly() -> Iterator[None]:
    """Drop our warnings, for a run inside another model. Unlike a filter, this is safe in threads."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line that called into this package."""
    if _is_quiet.get():
        return
    package, frame, level = str(Path(__file__).parents[1]), inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
