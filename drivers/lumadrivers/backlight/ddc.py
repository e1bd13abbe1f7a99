"""A monitor's backlight over DDC/CI, and how far its answers can be believed."""

import math
from collections import deque

from lumadrivers.backlight import Awake, Reading, Tuning
from lumadrivers.backlight.claims import USUAL_MOST, believed_most, believed_value
from lumadrivers.backlight.ddc_channel import IF_IT_OBEYS, Channel
from lumadrivers.backlight.i2c import Bus
from lumadrivers.backlight.safety import BRIGHTNESS
from lumadrivers.errors import DriverError, Garbled, Locked, Unconfirmed, Unsupported
from lumadrivers.mccs import backlight_vcp
from lumadrivers.problems import Problem

LOCKED = Problem(
    "the monitor ignores brightness writes",
    f"turn off its HDR, eco, dynamic-contrast or fixed picture mode; {IF_IT_OBEYS}",
)

# Shares of the range. Some monitors round a value to steps of their own.
_ROUNDING, _COARSEST_STEP = 0.03, 0.25
_PROBE = 0.08  # far enough to move the reading of a monitor that reads on another scale
# Before each read-back, as some monitors glide to the value, and some report it late.
_SETTLING_S, _LATE_SETTLING_S = (0.0, 0.15, 0.4), (0.0, 0.4, 1.0)
_UNTUNED = Tuning()


class DdcBacklight:
    control = "ddc"
    wears = True

    def __init__(self, bus: Bus, awake: Awake = lambda: True, tuning: Tuning = _UNTUNED) -> None:
        self.device = bus.device
        self._awake = awake
        self._channel = Channel(bus, awake)
        self._tuning, self._reads_back = tuning, tuning.reads_back
        self._vcp: int | None = None
        self._value = self._most = 0  # as last read
        self._seen: set[int] = set()  # every value that it has read back
        self._sent: deque[int] = deque(maxlen=4)
        self._blind = False  # its readings do not follow its light
        self._true_least: int | None = None  # as the last write has found them
        self._true_most: int | None = None

    def tuned(self, tuning: Tuning) -> "DdcBacklight":
        return DdcBacklight(self._channel.bus, self._awake, tuning)

    def channel(self) -> Channel:
        return self._channel

    def read(self) -> Reading:
        if not self._reads_back:
            return Reading(None, self._most_alone(), vcp=self._vcp)
        before = self._value
        if self._vcp is None:
            self._vcp, answer = backlight_vcp.find(self._channel, self._tuning)
            self._take(*answer)
        elif self._get() != before:  # this reply may belong to an earlier request
            self._get()
        code = None if self._blind or self._value > self._most else self._value
        reading = Reading(
            code, self._most, true_least=self._true_least, true_most=self._true_most, vcp=self._vcp
        )
        self._true_least = self._true_most = None
        return reading

    def write(self, code: int) -> int:
        """A Set has no reply, so it is read back."""
        before = self._value
        self._set(code)
        try:
            return self._standing(code, before) if self._reads_back else code
        except Locked:
            raise
        except DriverError as error:
            raise Unconfirmed(error.problem) from error
        finally:
            self._sent.append(code)

    def _standing(self, code: int, before: int) -> int:
        """Find out where the monitor stands after a Set, by as few more Sets as will tell."""
        if self._arrives(code, before, _SETTLING_S):
            return self._value
        if self._blind or self._value > self._most or self._value == before == 0:
            self._blind = True  # stuck at 0 or over the maximum: such monitors do obey
            return code
        if self._value != before and self._value in self._sent:  # a late echo of an earlier Set
            return code
        if self._value == before:
            self._set(code)  # one wrong bit is enough to lose a Set
            if self._arrives(code, before, _LATE_SETTLING_S):
                return self._value
        value = self._value
        if self._is_rounding(code) or self._stops_short(code, moved=value != before):
            return value
        self._set(code)
        self._blind = True  # it reads on another scale
        return code

    def _arrives(self, code: int, before: int, delays_s: tuple[float, ...]) -> bool:
        """A reading that is near the code but has not moved may be a late reply, so it is waited out."""
        for delay_s in delays_s[:1] if self._blind else delays_s:
            self._channel.bus.sleep(delay_s)
            if self._get() == code and code > 0:
                self._blind = False
            near = not self._blind and abs(self._value - code) <= _ROUNDING * self._most
            if near and (self._value == code or self._value != before):
                break
        return near

    def _is_rounding(self, code: int) -> bool:
        """True if all its readings are multiples of a step, and this one is within that step of the code."""
        step = min(math.gcd(self._most, *self._seen), _COARSEST_STEP * self._most)
        return len(self._seen) > 1 and abs(code - self._value) < step and 0 < code < self._most

    def _stops_short(self, code: int, moved: bool) -> bool:
        """Return whether the reading is a true end of the range, and note it if so.

        Every value beyond such an end reads as the end, and the value just inside it reads as itself. If
        even that does not move the reading, this raises Locked. A monitor that obeys but whose reading is
        stuck then stands next to its reading, so the light is known either way.
        """
        end, outward = self._value, 1 if code > self._value else -1
        nearer = code - outward * min(math.ceil(_PROBE * self._most), abs(code - end))
        if moved and self._answer_to(nearer) != end:
            return False
        inside = min(max(end - outward, 1), self._most)
        if (answer := self._answer_to(inside)) == end and not moved:
            raise Locked(LOCKED)
        if answer != inside or self._answer_to(code) != end:
            return False
        self._true_least, self._true_most = (None, end) if outward > 0 else (end, None)
        return True

    def _answer_to(self, code: int) -> int:
        before = self._value
        self._set(code)
        if self._get() == before:  # this reply may belong to the request before
            self._get()
        return self._value

    def _get(self) -> int:
        return self._take(*self._channel.get(self._vcp or BRIGHTNESS))

    def _take(self, value: int, claimed: int) -> int:
        self._value = believed_value(value, claimed)
        self._seen.add(self._value)
        self._most = believed_most(claimed, max(self._seen))
        return self._value

    def _set(self, code: int) -> None:
        self._channel.set(self._vcp or BRIGHTNESS, code)

    def _most_alone(self) -> int:
        """Ask only until the monitor has shown that it is there, even if by nonsense."""
        if self._vcp is None:
            try:
                self._vcp, answer = backlight_vcp.find(self._channel, self._tuning)
                self._take(*answer)
            except (Garbled, Unsupported):
                if backlight_vcp.needs_listing(self._tuning):
                    raise
                self._vcp, self._most = self._tuning.vcp or BRIGHTNESS, USUAL_MOST
        return self._most
