"""Where a backlight that wears stands under a mode's wish. Light is in shares of the ceiling."""

import math

from lumad.control.budget import DIMMING_PACE_S, LEAST_DROP

AWAY_S = 300.0  # with no input and no film, after which nobody sees the two controls trade places

_STAY_S = 900.0  # a light that lasts this long is worth two writes
_LONGEST_SHORT_S = 60.0  # for which a light that is too low waits for a cut
_ROOM = 1.1  # for the wish to wander in without a write
_WAY_DOWN_S = 5.0  # in which a falling wish is not yet where it will stay


class Reach:
    """With a ramp, the backlight stands at the ceiling, and is lowered only for a light that stays.

    A monitor takes its own time over a write, so a trade of ramp for backlight blinks. While the user is
    there, the backlight therefore moves only at a cut, and by the ratio by which white moves.
    """

    def __init__(self) -> None:
        self.share = 1.0
        self.white = 1.0
        self._least_white = 0.0  # where a write has taken white, ahead of the wish
        self._wanted = 1.0
        self._stays = False  # the last low light has lasted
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
        return self._low_since_s + _STAY_S if self._wanted <= self.share * (1 - LEAST_DROP) else math.inf

    def step(self, wish: float, heading: float, at_cut: bool, may_lower: bool, now_s: float) -> None:
        wanted = self._wanted = max(wish, heading)
        was_low = self._low_since_s < math.inf
        if wanted <= 1 - LEAST_DROP:
            self._low_since_s = min(self._low_since_s, now_s)
        elif was_low:
            self._stays, self._low_since_s = now_s - self._low_since_s >= _STAY_S, math.inf
        ratio = wanted / self.white
        if wanted > self.share and (at_cut or (self.is_short and now_s >= self.due_s)):
            self.share, self._least_white = min(self.share * ratio, 1.0), heading
        elif at_cut and self._stays and may_lower and not was_low and ratio <= 1 - LEAST_DROP:
            self.share *= ratio
        self._least_white = min(self._least_white, heading) if wish < self._least_white else 0.0
        self.white = min(max(wish, self._least_white), self.share)
        is_short = wanted > self.share * _ROOM
        self._short_since_s = min(self._short_since_s, now_s) if is_short else math.inf

    def lower_unseen(self) -> None:
        self.share = min(self._wanted, self.share)

    def make_room(self, share: float) -> None:
        """The user has put the backlight here."""
        self.share = self.white = min(max(self.share, share), 1.0)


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
            self._share = wish
        elif now_s - self._low_since_s >= DIMMING_PACE_S and heading <= self._low_peak:
            self._share = self._low_peak
        elif now_s - self._low_since_s < _WAY_DOWN_S:
            self._low_peak = wish
        return self._share
