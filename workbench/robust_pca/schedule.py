"""The step size of the default method, and the iterations at which it bounds the duality gap."""

from typing import NamedTuple

_OVER_RELAXATION = 0.7  # over-relaxation by 1.7, the usual choice for ADMM
# A bound on the gap costs about as much as three iterations.
_CHECK_EVERY = 10
# The initial halving ends when a typical entry of S is a third of the soft threshold.
_DESCENT_MARGIN = 3
# The step stays as it is while the dual error is between these multiples of the primal error.
_BALANCED = (2, 10)
# ADMM converges only once the step stops changing. So the iteration count must grow by this factor
# between two changes.
_CHANGE_SPACING = 1.2
_MIN_STEP = 1e-14  # of the first; smaller steps are rounding


class Errors(NamedTuple):
    """The relative errors that the step size balances, both in terms of the objective.

    Attributes:
        primal: The change in the objective that would make L + S feasible.
        dual: How far the multiplier is from proving that feasible point optimal.
    """

    primal: float
    dual: float


class StepSchedule:
    """A variant of residual balancing.

    The step halves at first, until the soft threshold nears the entries of S. It halves again once
    the gap is closed, to make L + S feasible. In between it balances the `Errors`.
    """

    def __init__(self, first: float, warm: float | None = None) -> None:
        self.step = self.next_step = warm or first
        self._min_step, self._descending = _MIN_STEP * first, warm is None
        self._count, self._last_change = 1, 0

    @property
    def checks_gap(self) -> bool:
        """Whether this iteration's multiplier is to bound the gap."""
        return self._count % _CHECK_EVERY == 0

    @property
    def over_relaxation(self) -> float:
        """Zero when the step changes or the multiplier is to bound the gap: both need plain ADMM."""
        steady = self.next_step == self.step and not self.checks_gap and self._count > 1
        return _OVER_RELAXATION if steady else 0.0

    def observe(self, typical_step: float, errors: Errors | None, is_closed: bool) -> None:
        """`typical_step` is the step whose soft threshold is the mean absolute entry of S."""
        self.step = self.next_step
        if self._descending or is_closed:
            self._descending &= self.step > _DESCENT_MARGIN * typical_step
            self._scale(0.5)
        elif errors and self._count >= _CHANGE_SPACING * self._last_change:
            self._balance(errors)
        self._count += 1

    def _balance(self, errors: Errors) -> None:
        low, high = (multiple * errors.primal for multiple in _BALANCED)
        if not low <= errors.dual <= high:
            self._scale(2.0 if errors.dual > high else 0.5)
            self._last_change = self._count

    def _scale(self, factor: float) -> None:
        self.next_step = max(self._min_step, factor * self.step)
