"""When the Gauss–Newton method of `recover` raises its rank, and what it is stopped on."""

import math

# A fit is exact if its relative residual is under `tol` over this. A noisy fit has settled if a step
# lowers its residual by a share under `tol` times this.
_MARGIN = 100
# A step has stalled if it leaves this share of the residual. The second share is the least for the
# last rank, whose fit is the answer.
_STALLED, _SETTLED = 0.85, 0.9999
_MAX_STEPS_PER_RANK = 60
# Convergence is slower where the degrees of freedom pass this share of the measurements, so a step
# there may leave more of the residual.
_UNDERSAMPLED, _STALLED_IF_UNDERSAMPLED = 0.6, 0.97
# A higher rank is better only if it cuts the estimated noise to this share.
_IMPROVEMENT = 0.85
# A residual is taken for noise only if that noise is under this share of ‖b‖.
_MAX_NOISE = 0.15


class RankSchedule:
    """Chooses the next `rank` from the relative residuals, and gives the driver its `criterion`.

    It `has_failed` if no rank explains the measurements, and `is_spent` if the last rank does but
    has had all its steps.
    """

    def __init__(self, shape: tuple[int, int], count: int, rank: int | None, tol: float) -> None:
        self._rows_plus_columns = sum(shape)
        self._count = count
        self.exact, self._settled = tol / _MARGIN, max(_SETTLED, 1 - _MARGIN * tol)
        self._given = rank
        fitting = [r for r in range(1, min(shape) + 1) if self._freedom_ratio(r) < 1]
        self._largest = rank or max(fitting, default=0)
        self._last, self._steps, self._is_final = 1.0, 0, False
        self._best_rank, self._least_noise = 0, 1.0
        self.rank, self.criterion = 1, math.inf
        self.has_failed, self.is_spent = not self._largest, False

    def observe(self, residual: float) -> bool:
        """Record a step's relative residual. Returns whether its fit is the best so far."""
        ratio = residual / self._last
        self._last, self._steps = residual or math.inf, self._steps + 1
        is_last = self._is_final or self.rank == self._given
        is_undersampled = self._freedom_ratio(self.rank) > _UNDERSAMPLED
        threshold = (
            self._settled if is_last else _STALLED_IF_UNDERSAMPLED if is_undersampled else _STALLED
        )
        if self.rank >= (self._given or 0):
            self.criterion = _MARGIN * residual
        if ratio >= threshold or residual <= self.exact or self._steps >= _MAX_STEPS_PER_RANK:
            return self._conclude_rank(residual, 1 - ratio, is_last)
        return False

    def _conclude_rank(self, residual: float, fall: float, is_last: bool) -> bool:
        # A fit absorbs its share of the noise, and the best-placed directions some more.
        noise = residual / max(1 - self._freedom_ratio(self.rank), 1e-9)
        if is_last:
            self.has_failed, self.is_spent = not noise < _MAX_NOISE, noise < _MAX_NOISE
            if self.is_spent:
                self.criterion = min(self.criterion, fall / _MARGIN)
            return False
        improves = noise < _IMPROVEMENT * self._least_noise
        if improves:
            self._best_rank, self._least_noise = self.rank, noise
        is_explained = not (improves or self._given) and self._least_noise < _MAX_NOISE
        self._steps, self._last = 0, math.inf
        if self.rank < self._largest and not is_explained:
            self.rank = min(self._largest, self.rank + max(1, self.rank // 5))
        elif self._least_noise < _MAX_NOISE:
            self.rank, self._is_final = self._best_rank, True
        else:
            self.has_failed = True
        return improves

    def _freedom_ratio(self, rank: int) -> float:
        return rank * (self._rows_plus_columns - rank) / self._count
