"""Runs a display's mode in time, and keeps a light that the user has set by hand."""

import math

from lumad import modes
from lumad.control.target import Target
from lumad.display.backlight.reach import Reach
from lumad.display.effects import Agenda
from lumad.display.events import Timer
from lumad.modes.wish import Abilities, Look, Settings, Wish
from lumad.picture.statistics import Statistics
from lumad.values import clamp_ceiling

_TICK_S = 0.15  # longer than the gap between two captures, so that a film needs no ticks
_SAME_SHARE = 0.1  # a mode's share of the ceiling may drift this much under a light set by hand


class Mode:
    def __init__(self, agenda: Agenda, name: str) -> None:
        # Set while only a frame can change the wish, so that a frame costs only the mode's own step.
        self.following: Settings | None = None
        self.wish: Wish | None = None
        self._agenda = agenda
        self._name, self._mode, self._reach = name, modes.create(name), Reach()
        self._reach_share = 1.0
        self._seen: Statistics | None = None
        self._creeping = False  # time alone has moved a wish that was at rest, so nothing would hide a write
        self._by_hand: tuple[float, float] | None = None  # a light that no ceiling gives, and the share then

    def look(self, display: Abilities) -> Look:
        return self._mode.look(display)

    def wait(self, name: str, restart: bool) -> None:
        """Every decision begins with this. A new mode starts afresh, and so does any on `restart`."""
        self.following, self._creeping = None, False
        self._agenda.cancel(Timer.MODE_TICK)
        if restart or name != self._name:
            self._name, self._mode, self._reach = name, modes.create(name), Reach()

    def hold(self, wish: Wish) -> Wish:
        self.wish = wish
        return wish

    def run(self, statistics: Statistics | None, settings: Settings, live: bool) -> Wish:
        """Return the mode's wish. `live` says that the capture works, so that more frames will come."""
        self.following = settings if statistics and live else None
        return self._step(statistics, settings)

    def on_frame(self, statistics: Statistics, settings: Settings) -> Wish | None:
        """Return the wish if the target may have to change. Most frames change nothing."""
        self._creeping = statistics is self._seen and not (self.wish and self.wish.unfinished)
        before, wish = self.wish, self._step(statistics, settings)
        # A backlight that wears is lowered only after some time under a low wish.
        return None if before and wish.acts_like(before) and not self._reach.is_low else wish

    def ceiling_for(self, nits: float, target: Target, high_nits: float) -> float:
        """The user has set this light by hand. Return the ceiling at which the mode would wish for it.

        If the display cannot give that ceiling, the light stays as it was set until the picture changes.
        """
        share = self._by_hand[1] if self._by_hand else target.white_nits / target.ceiling_nits
        ceiling_nits = clamp_ceiling(nits / share, high_nits)
        # Under a boost, more backlight than the ceiling needs is no more light.
        over = nits > ceiling_nits * share * 1.001 and not target.compensate
        self._by_hand = (min(nits, ceiling_nits), share) if over else None
        return ceiling_nits

    def forget_light_set_by_hand(self) -> None:
        self._by_hand = None

    def reach_nits(self, wish: Wish, heading_nits: float, ceiling_nits: float, has_ramp: bool) -> float:
        """How much light a backlight that wears is to give, under a wish that moves."""
        if not self._creeping:
            shares = wish.white_nits / wish.lowering / ceiling_nits, heading_nits / ceiling_nits
            self._reach_share = self._reach.step(*shares, has_ramp, self._agenda.now_s)
        return ceiling_nits * self._reach_share

    def _step(self, statistics: Statistics | None, settings: Settings) -> Wish:
        wish, self._seen = self._mode.step(statistics, settings, self._agenda.now_s), statistics
        if wish.unfinished or wish.rest_s < math.inf:
            self._agenda.set(Timer.MODE_TICK, _TICK_S if wish.unfinished else wish.rest_s)
        else:
            self._agenda.cancel(Timer.MODE_TICK)
        share = wish.white_nits / settings.ceiling_nits
        if self._by_hand and math.isclose(share, self._by_hand[1], rel_tol=_SAME_SHARE):
            reason = "as set by hand, until the picture changes"
            wish = wish._replace(white_nits=self._by_hand[0], reason=reason, heading_nits=None)
        else:
            self._by_hand = None
        self.wish = wish
        return wish
