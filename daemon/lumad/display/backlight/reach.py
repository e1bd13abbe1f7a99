"""Where a backlight that wears stands under a mode's wish. Light is in shares of the ceiling."""

import math
from typing import NamedTuple

from lumad.control.budget import DIMMING_PACE_S, LEAST_DROP

AWAY_S = 300.0  # with no input and no film, after which nobody sees the two controls trade places

_STAY_S = 900.0  # a light that lasts this long is worth two writes
_LONGEST_SHORT_S = 60.0  # for which a light that is too low waits for a cut
_ROOM = 1.1  # for the wish to wander in without a write
_WAY_DOWN_S = 5.0  # in which a falling wish is not yet where it will stay


class Footing(NamedTuple):
    """What the backlight is really doing, which need not be what `Reach` has asked of it."""

    stands: float  # its light, once a write under way has ended
    lowest: float  # to which it may be lowered now
    held: bool  # by a fault, a desktop or another computer, so that it is to stay where it stands
    commanded: bool  # the next write is free of the budget


class Reach:
    """With a ramp, the backlight stands at the ceiling, and is lowered only for a light that stays.

    A monitor takes its own time over a write, so a trade of ramp for backlight blinks. While the user is
    there, the backlight therefore moves only at a cut, and by the ratio by which white moves.
    """

    def __init__(self) -> None:
        self.share = 1.0
        self.white = 1.0
        self._least_white = 0.0  # where a write has taken white, ahead of the wish
        self._lower = 1.0  # where the backlight would do for the present wish
        self._stays = False  # the last low light has lasted
        self._interrupted = False
        self._low_since_s = self._short_since_s = math.inf

    @property
    def is_short(self) -> bool:
        """True while the wish is over the backlight's light, and waits for a cut."""
        return self._short_since_s < math.inf

    @property
    def due_s(self) -> float:
        """When it has something to do with no new frame."""
        if self.is_short:
            return self._short_since_s + _LONGEST_SHORT_S
        return self._low_since_s + _STAY_S if self._is_worth_a_write(self._lower) else math.inf

    def step(self, wish: float, heading: float, at_cut: bool, footing: Footing, now_s: float) -> None:
        wanted, stands = max(wish, heading), min(footing.stands, 1.0)
        if wanted > self.share or footing.held or self._interrupted:
            self.share, self._interrupted = max(self.share, stands), False
        was_low = self._low_since_s < math.inf
        if wanted <= 1 - LEAST_DROP:
            self._low_since_s = min(self._low_since_s, now_s)
        elif was_low:
            self._stays, self._low_since_s = now_s - self._low_since_s >= _STAY_S, math.inf

        with_white = max(self.share * wanted / self.white, wanted)  # where the ramp need not move
        lacks = wanted > self.share and (wanted > self.white * _ROOM or wanted >= 1 or footing.commanded)
        if lacks and (at_cut or footing.commanded or now_s >= self._short_since_s + _LONGEST_SHORT_S):
            self.share, self._least_white, lacks = min(with_white, 1.0), heading, False
        elif at_cut and self._stays and not was_low:
            self._lower_to(max(with_white, footing.lowest))
        self._least_white = min(self._least_white, heading) if wish < self._least_white else 0.0
        self.white = min(max(wish, self._least_white), self.share)
        self._lower = max(wanted, footing.lowest)
        self._short_since_s = min(self._short_since_s, now_s) if lacks else math.inf

    def lower_now(self) -> None:
        """Trade ramp for backlight, which blinks."""
        self._lower_to(self._lower)

    def interrupt(self) -> None:
        """The picture is out of sight, as in sleep, and the backlight may be anywhere afterwards."""
        self._interrupted = True
        self._low_since_s = self._short_since_s = math.inf

    def keep(self) -> None:
        """The user has put the backlight where it stands, which may be under the new ceiling."""
        self.share, self._interrupted = 0.0, True

    def make_room(self, share: float) -> None:
        """The user has put the backlight here."""
        self.share = self.white = min(max(self.share, share), 1.0)

    def _is_worth_a_write(self, share: float) -> bool:
        return share <= self.share * (1 - LEAST_DROP)

    def _lower_to(self, share: float) -> None:
        if self._is_worth_a_write(share):
            self.share = share


class BareReach:
    """With no ramp, the backlight goes in one write to where the wish is heading."""

    def __init__(self) -> None:
        self._share: float | None = None
        self._low_since_s = math.inf
        self._low_peak = 0.0

    @property
    def is_low(self) -> bool:
        """Whether the wish is far enough under the backlight to be worth a write, if it stays there."""
        return self._low_since_s < math.inf

    def step(self, wish: float, heading: float, now_s: float) -> float:
        arrived = math.isclose(wish, heading, rel_tol=0.01)
        if self._share is None:
            self._share = wish
        elif wish > self._share * _ROOM or (arrived and heading == 1):
            self._share = max(wish, heading)
        if wish > self._share * (1 - LEAST_DROP):
            self._low_since_s, self._low_peak = math.inf, 0.0
            return self._share
        self._low_since_s, self._low_peak = min(self._low_since_s, now_s), max(self._low_peak, wish)
        if arrived:
            self._share, self._low_since_s, self._low_peak = wish, math.inf, 0.0
        elif now_s - self._low_since_s >= DIMMING_PACE_S and heading <= self._low_peak:
            self._share = self._low_peak
        elif now_s - self._low_since_s < _WAY_DOWN_S:
            self._low_peak = wish
        return self._share
