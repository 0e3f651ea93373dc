"""The schedules of the default completion: its working rank, its assumed noise σ, and its ridge.

The working rank is the number of columns in each factor. The noise level is the standard deviation
of the noise that the residual implies. All are for entries whose root mean square is 1. A schedule
sees only these numbers, so it can be tested without a solver.
"""

import math

# With the offsets' column, this many components fill a register.
_FIRST_VALIDATED_RANK = 7


class WorkingRankSchedule:
    """The quick search's working rank: it grows while that helps, and is cut at a spectral gap."""

    _FIRST = 16  # one register of float32
    # Spare components are harmless only while a row has this many entries for each component.
    _ENTRIES_PER_COMPONENT = 6
    # New components need this many sweeps before they can be judged, or given momentum.
    _SETTLING = 2
    _MOMENTUM = 0.25  # inexact sweeps are unstable with much more
    # Progress is a fall of the noise level to this share.
    _PROGRESS = 0.9
    # A growth must have cut the level to this share, or the next will not help either.
    _GROWTH_HELPED = 0.98

    def __init__(self, rank: int | None, largest: int, rows: int, entries_per_row: float) -> None:
        self._is_fixed, self._largest = bool(rank), largest
        self._supported_rank = max(1, int(entries_per_row / self._ENTRIES_PER_COMPONENT))
        self._patience = 3 + int(math.log(rows))  # a random start needs about log n sweeps
        self._levels, self._age, self._level_at_growth = [1.0], 0, 1.0
        self.working_rank = rank or min(self._FIRST, self._supported_rank, largest)

    @property
    def momentum(self) -> float:
        return self._MOMENTUM if self._age >= self._SETTLING else 0.0

    @property
    def makes_progress(self) -> bool:
        levels, patience = self._levels, self._patience
        return len(levels) <= patience or levels[-1] < self._PROGRESS * levels[-1 - patience]

    def observe(self, level: float, rank_at_spectral_gap: int) -> None:
        """Record a sweep's noise level, and how many components come before a spectral gap."""
        self._levels.append(level)
        self._age += 1
        if self._is_fixed or self._age < self._SETTLING:
            return
        can_double = self.working_rank <= self._supported_rank
        stalled = level > self._PROGRESS * self._levels[-1 - self._SETTLING]
        helped = level < self._GROWTH_HELPED * self._level_at_growth
        if rank_at_spectral_gap < self.working_rank:
            self.working_rank, self._age = rank_at_spectral_gap, 0
        elif stalled and helped and self.working_rank < self._largest:
            added = self.working_rank if can_double else 1 + self.working_rank // 8
            self.working_rank, self._age = min(self._largest, self.working_rank + added), 0
            self._level_at_growth = level


class Annealing:
    """The slow search's σ: it falls by `decay` in each sweep, and faster once the fit is close."""

    # σ keeps this far above the noise level, which may fall by chance.
    _NOISE_MARGIN = 3
    _FASTEST_DECAY, _LEAST_NOISE = 0.5, 1e-15
    # Once σ is this many times under the residual, the penalty has no effect. The search then goes
    # on only while the residual falls to this share within about _PATIENCE / (1 − decay) sweeps.
    _UNGUIDED, _PROGRESS, _PATIENCE = 100, 0.8, 3
    _MAX_PATIENCE = 100

    def __init__(self, decay: float) -> None:
        self._decay, self._rmses, self.noise = decay, [1.0], 1.0
        self._patience = min(self._MAX_PATIENCE, round(self._PATIENCE / (1 - decay)))

    @property
    def makes_progress(self) -> bool:
        last, earlier = self._rmses[-1], self._rmses[-self._patience :][0]
        return self.noise > last / self._UNGUIDED or last < self._PROGRESS * earlier

    def observe(self, rmse: float, level: float) -> None:
        self._rmses.append(rmse)
        wanted = max(self._NOISE_MARGIN * level, self._FASTEST_DECAY * self.noise)
        self.noise = max(self._LEAST_NOISE, min(self._decay * self.noise, wanted))


class NoisePath:
    """The validated fit's regularisation path, with early stopping.

    σ falls until the error on held-out entries has stopped improving.
    """

    _DECAY, _LEAST_NOISE = 0.85, 1e-12
    # The noise cannot be much more than the held-out error, so higher levels are skipped.
    _MAX_OVER_ERROR = 1.2
    _GAIN = 0.999  # an improvement is a fall to this share of the least error so far

    def __init__(self, first: float) -> None:
        self.noise, self.least_error, self.makes_progress = first, math.inf, True

    def observe(self, error: float) -> None:
        self.noise = min(self._DECAY * self.noise, self._MAX_OVER_ERROR * error)
        self.makes_progress = (
            error < self._GAIN * self.least_error and self.noise > self._LEAST_NOISE
        )
        self.least_error = min(self.least_error, error)


def next_working_rank(working_rank: int) -> int:
    """A validated fit's next working rank: about half as much again, in whole SIMD registers."""
    return working_rank + 8 * max(1, working_rank // 16) if working_rank else _FIRST_VALIDATED_RANK


class RidgeSchedule:
    """Continuation for the weighted model: the ridge falls geometrically to its final value.

    The larger ridges keep the rank low on the way. The working rank grows while even the weakest
    component is active.
    """

    _DECAY, _MOMENTUM = 0.8, 0.7
    _FIRST_RANK = 8  # one register
    # After a growth: the sweeps without momentum, and those before the next growth.
    _WITHOUT_MOMENTUM, _SETTLING = 3, 5
    _ACTIVE = 1e-3  # a component is active if its singular value is over this share of the ridge

    def __init__(self, largest: float, final: float, max_rank: int) -> None:
        self._final, self._max_rank, self._age = final, max_rank, 1
        self.ridge = max(final, self._DECAY * largest)
        self.working_rank = min(self._FIRST_RANK, max_rank)

    @property
    def momentum(self) -> float:
        return self._MOMENTUM if self._age > self._WITHOUT_MOMENTUM else 0.0

    def aim(self, final: float) -> None:
        """Change the final ridge. The next sweep rises to it at once, or falls towards it."""
        self._final = final

    def resume(self, rank: int) -> None:
        """After a warm start: the final ridge, and whole registers with a component to spare."""
        registers = rank // self._FIRST_RANK + 1
        self.ridge = self._final
        self.working_rank = min(self._max_rank, registers * self._FIRST_RANK)

    def observe(self, weakest: float) -> None:
        """Record a sweep's smallest singular value."""
        is_saturated = weakest > self._ACTIVE * self.ridge and self.working_rank < self._max_rank
        if is_saturated and self._age >= self._SETTLING:
            self.working_rank = min(
                self._max_rank, self.working_rank + max(self._FIRST_RANK, self.working_rank // 2)
            )
            self._age = 0
        self.ridge, self._age = max(self._final, self._DECAY * self.ridge), self._age + 1
