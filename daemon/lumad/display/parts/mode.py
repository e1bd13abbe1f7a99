"""Runs a display's mode in time, and keeps a light that the user has set by hand."""

import math

from lumad import modes
from lumad.control.target import Target
from lumad.display.backlight.reach import AWAY_S, BareReach, Footing, Reach
from lumad.display.effects import Agenda, Order
from lumad.display.events import Timer
from lumad.modes.wish import Abilities, Look, Settings, Wish
from lumad.picture.change import Change
from lumad.picture.statistics import Statistics
from lumad.values import clamp_ceiling

_TICK_S = 0.15  # longer than the gap between two captures, so that a film needs no ticks
_SAME_SHARE = 0.1  # a mode's share of the ceiling may drift this much under a light set by hand
_STIR = 0.5  # levels, by which a picture's mean moves in a film, and not by a clock or a cursor
_STIR_PACE_S = 2.0
_FAR_S, _ROUNDING_S = 2.0, 1e-6
_LOOK_PACE_S = 600.0
# Kept to one picture, `saver` would clip the highlights of the next, and `oled` would dim it for standing.
_NEVER_STEADY = ("saver", "oled")


class Mode:
    def __init__(self, agenda: Agenda, name: str) -> None:
        # Set while only a frame can change the wish, so that a frame costs only the mode's own step.
        self.following: Settings | None = None
        self.wish: Wish | None = None
        self._agenda = agenda
        self._name, self._mode = name, modes.create(name)
        self._reach, self._bare_reach = Reach(), BareReach()
        self._change: Change | None = None
        self._settings: Settings | None = None  # of the last step
        self._picture: Statistics | None = None  # that the mode was given last
        self.is_steady = False
        self._reach_due_s = math.inf
        self._busy_s = -math.inf  # when the picture last showed that somebody may be watching
        self._busy_mean = -math.inf
        self._looked_s = -math.inf
        self._by_hand: tuple[float, float] | None = None  # a light that no ceiling gives, and the share then

    @property
    def waits_for_cut(self) -> bool:
        return self._reach.is_short

    def is_new(self, statistics: Statistics) -> bool:
        return statistics.change is not self._change

    def share_under(self, chosen: object) -> float | None:
        """White over the ceiling, which may be creeping. None if the user has chosen anew since."""
        wish, settings = self.wish, self._settings
        if wish and wish.zone and settings and settings.chosen == chosen:
            return wish.white_nits / settings.ceiling_nits
        return None

    def unbounded_nits(self, ceiling_nits: float) -> float:
        """The ceiling, or the one that a light set by hand would need."""
        return self._by_hand[0] / self._by_hand[1] if self._by_hand else ceiling_nits

    def keep_backlight(self) -> None:
        self._reach.keep()

    def on_correction(self) -> None:
        """The ceiling may have risen over the light, and a backlight with no ramp must not rise with it."""
        self._bare_reach = BareReach()

    def look(self, display: Abilities) -> Look:
        return self._mode.look(display)

    def wait(self, name: str, restart: bool) -> None:
        """Every decision begins with this. A new mode starts afresh, and so does any on `restart`."""
        self.following = None
        self._agenda.cancel(Timer.MODE_TICK)
        if restart or name != self._name:
            self._name, self._mode = name, modes.create(name)
            self._bare_reach = BareReach()
            self._reach.interrupt()
            self._watch_reach()

    def hold(self, wish: Wish) -> Wish:
        self._forget_reach()
        self.wish, self._picture = wish, None
        return wish

    def run(self, statistics: Statistics | None, settings: Settings, live: bool) -> Wish:
        """Return the mode's wish. `live` says that the capture works, so that more frames will come."""
        self.following = settings if statistics and live else None
        return self._step(statistics, settings)

    def on_frame(self, statistics: Statistics, settings: Settings) -> Wish | None:
        """Return the wish if the target may have to change. Most frames change nothing."""
        before, wish = self.wish, self._step(statistics, settings)
        waits = self._bare_reach.is_low or (self._reach.is_short and wish.at_cut)
        return None if before and wish.acts_like(before) and not waits else wish

    def ceiling_for(self, nits: float, target: Target, high_nits: float) -> float:
        """The user has set this light by hand. Return the ceiling at which the mode would wish for it.

        If the display cannot give that ceiling, the light stays as it was set until the picture changes.
        """
        share = self._by_hand[1] if self._by_hand else target.white_nits / target.ceiling_nits
        ceiling_nits = clamp_ceiling(nits / share, high_nits)
        # Under a boost, more backlight than the ceiling needs is no more light.
        over = nits > ceiling_nits * share * 1.001 and not target.compensate
        self._by_hand = (min(nits, ceiling_nits), share) if over else None
        if over:
            self._reach.make_room(nits / ceiling_nits)
        return ceiling_nits

    def forget_light_set_by_hand(self) -> None:
        self._by_hand = None

    def reach(self, wish: Wish, ceiling_nits: float, footing: Footing, trade: bool) -> tuple[float, float]:
        """Return white, and the light that a backlight that wears is to give under the ramp, in cd/m².

        With `trade`, a low light gets its write at once.
        """
        reach, (share, heading) = self._reach, _shares(wish, ceiling_nits)
        reach.step(share, heading, wish.at_cut, footing, self._agenda.now_s)
        if trade:
            reach.lower_now()
        self._watch_reach()
        white_nits = wish.white_nits if reach.white == share else reach.white * ceiling_nits
        return white_nits, reach.share * ceiling_nits

    def bare_reach_nits(self, wish: Wish, ceiling_nits: float, commanded: bool) -> float:
        """The same with no ramp, where the two are one. A command's write is free, and so is exact."""
        if commanded:
            self._bare_reach = BareReach()
        return ceiling_nits * self._bare_reach.step(*_shares(wish, ceiling_nits), self._agenda.now_s)

    def spend_a_look(self) -> bool:
        """Return whether a monitor may be read at this cut. That can close its menu, so it is rare."""
        if due := self._agenda.now_s >= self._looked_s + _LOOK_PACE_S:
            self._looked_s = self._agenda.now_s
        return due

    def on_light_stays(self) -> bool:
        """Return whether the target must be worked out anew."""
        if not self._reach.is_short:
            self._agenda.add(Order.ASK_IDLE_TIME)
        return self._reach.is_short

    def unwatched_s(self, idle_s: float) -> float:
        """For how long neither an input nor the picture has shown that somebody is there."""
        return min(idle_s, self._agenda.now_s - self._busy_s)

    def on_idle_time(self, idle_s: float) -> bool:
        """Return whether the target must be worked out anew."""
        now_s = self._agenda.now_s
        if now_s < self._reach_due_s - 1 or self._reach.is_short:
            return False
        if (wait_s := AWAY_S - self.unwatched_s(idle_s)) > 0:
            self._agenda.set(Timer.LIGHT_STAYS, wait_s + 1)
        else:
            self._reach.lower_now()
        return wait_s <= 0

    def _forget_reach(self) -> None:
        """The backlight is going to the ceiling."""
        self._reach = Reach()
        self._watch_reach()

    def _watch_reach(self) -> None:
        due_s = self._reach.due_s
        if due_s == math.inf:
            self._agenda.cancel(Timer.LIGHT_STAYS)
        elif due_s != self._reach_due_s:
            self._agenda.set(Timer.LIGHT_STAYS, due_s - self._agenda.now_s + 1e-3)
        self._reach_due_s = due_s

    def _step(self, statistics: Statistics | None, settings: Settings) -> Wish:
        steady = bool(settings.steady and statistics and self._name not in _NEVER_STEADY)
        if self.is_steady and not steady:
            self._mode = modes.create(self._name)  # the cut of a film's end comes just before its rule's
        self._picture = self._picture if steady and self._picture else statistics
        self.is_steady = steady
        wish = self._mode.step(self._picture, settings, self._agenda.now_s)
        wish = wish.with_full_range(settings.display.gamma)
        if steady:
            wish = wish._replace(reason="kept steady by a rule", at_cut=False)
        if wish.heading_nits is None and self._reach.white != 1:
            self._forget_reach()
        film = statistics is not None and statistics.change.film
        # The mean may cost a histogram, so it can wait while more steps are sure to come.
        waits = wish.unfinished and self._agenda.now_s < self._busy_s + _STIR_PACE_S
        if statistics and not waits and (film or abs(statistics.mean - self._busy_mean) >= _STIR):
            self._busy_s, self._busy_mean = self._agenda.now_s, statistics.mean
        self._change, self._settings = statistics.change if statistics else None, settings
        if wish.unfinished or wish.rest_s < math.inf:
            delay_s = min(_TICK_S if wish.unfinished else math.inf, wish.rest_s)
            # A film's frames put a far tick off again and again, and one that comes early does no harm.
            self._agenda.set(Timer.MODE_TICK, delay_s, max(delay_s - _FAR_S, _ROUNDING_S) if film else 0.0)
        else:
            self._agenda.cancel(Timer.MODE_TICK)
        share = wish.white_nits / settings.ceiling_nits
        if self._by_hand and math.isclose(share, self._by_hand[1], rel_tol=_SAME_SHARE):
            reason = "as set by hand, until the picture changes"
            nits = self._by_hand[0]
            wish = wish._replace(white_nits=nits, reason=reason, heading_nits=None)
        else:
            self._by_hand = None
        self.wish = wish
        return wish


def _shares(wish: Wish, ceiling_nits: float) -> tuple[float, float]:
    return wish.white_nits / ceiling_nits, (wish.heading_nits or wish.white_nits) / ceiling_nits
