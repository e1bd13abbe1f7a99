"""One display's mode in time: gives its filters their ticks, and shapes its wish for the backlight."""

import math
from collections.abc import Callable
from dataclasses import replace

from lumad import modes
from lumad.control.reach import Reach
from lumad.control.target import Target
from lumad.modes.wish import Abilities, Look, Settings, Wish
from lumad.picture.statistics import Statistics
from lumad.service.runtime import Alarm, Runtime

_TICK_S = 0.15  # longer than the gap between two captures, so that a film needs no ticks
_SAME_SHARE = 0.1  # a mode's share of the ceiling may drift this much under a light set by hand


class Adaptation:
    def __init__(self, runtime: Runtime, name: str, decide: Callable[[], None]) -> None:
        self.by_hand: tuple[float, float] | None = None  # a light that no ceiling gives, and the share then
        self._name, self._mode, self._reach = name, modes.create(name), Reach()
        self._tick = Alarm(runtime, decide)

    @property
    def awaits_a_frame(self) -> bool:
        """To lower a backlight that wears, though the wish is as it was."""
        return self._reach.is_low

    def begin(self, name: str, has_picture: bool) -> None:
        """Comes before each decision. After a time with no picture, the mode starts afresh."""
        self.rest()
        if name != self._name or not has_picture:
            self._name = name
            self.restart()

    def restart(self) -> None:
        self._mode, self._reach = modes.create(self._name), Reach()

    def rest(self) -> None:
        self._tick.cancel()

    def look(self, display: Abilities) -> Look:
        return self._mode.look(display)

    def wish(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        wish = self._mode.step(statistics, settings, now_s)
        if wish.unfinished:
            self._tick.set(_TICK_S)
        else:
            self._tick.cancel()
        share = wish.white_nits / settings.ceiling_nits
        if self.by_hand and math.isclose(share, self.by_hand[1], rel_tol=_SAME_SHARE):
            reason = "as set by hand, until the picture changes"
            return replace(wish, white_nits=self.by_hand[0], reason=reason, heading_nits=None)
        self.by_hand = None
        return wish

    def shaped(self, target: Target, wish: Wish, display: Abilities, now_s: float) -> Target:
        gliding = wish.compensate or wish.heading_nits is not None
        target = replace(target, tone=wish.tone, compensate=wish.compensate, gliding=gliding)
        if wish.heading_nits is None or not display.wears:
            return target
        ceiling_nits = target.ceiling_nits
        shares = wish.white_nits / ceiling_nits, wish.heading_nits / ceiling_nits
        reach_nits = ceiling_nits * self._reach.step(*shares, display.has_ramp, now_s)
        if display.has_ramp:
            return replace(target, reach_nits=reach_nits)
        return replace(target, white_nits=reach_nits)
