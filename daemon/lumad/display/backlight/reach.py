"""Where a backlight that wears stands under a white that moves continuously."""

import math

from lumad.control.budget import DIMMING_PACE_S, LEAST_DROP

_ROOM = 1.1  # for the wish to wander in without a write
_WAY_DOWN_S = 5.0  # in which a falling wish is not yet where it will stay


class Reach:
    """Chooses how high the backlight stands. Light is in shares of the ceiling.

    With a ramp, the backlight rises in one write to the ceiling, and falls only once the wish has stayed low
    for long: the ramp carries all between. With none, it goes in one write to where the wish is heading.
    """

    def __init__(self) -> None:
        self._share: float | None = None
        self._low_since_s = math.inf
        self._low_peak = 0.0

    @property
    def is_low(self) -> bool:
        """Whether the wish is far enough under the backlight to be worth a write, if it stays there."""
        return self._low_since_s < math.inf

    def step(self, wish: float, heading: float, has_ramp: bool, now_s: float) -> float:
        needed = min(wish * _ROOM, 1.0) if has_ramp else wish
        arrived = math.isclose(wish, heading, rel_tol=0.01)
        if self._share is None:
            self._share = needed
        elif has_ramp and wish > self._share:
            self._share = 1.0
        elif not has_ramp and (wish > self._share * _ROOM or (arrived and heading == 1)):
            self._share = max(wish, heading)
        if needed > self._share * (1 - LEAST_DROP):
            self._low_since_s, self._low_peak = math.inf, 0.0
            return self._share
        self._low_since_s, self._low_peak = min(self._low_since_s, now_s), max(self._low_peak, needed)
        if arrived and not has_ramp:
            self._share = needed
        elif now_s - self._low_since_s >= DIMMING_PACE_S and heading <= self._low_peak:
            self._share = self._low_peak
        elif now_s - self._low_since_s < _WAY_DOWN_S:
            self._low_peak = needed
        return self._share
