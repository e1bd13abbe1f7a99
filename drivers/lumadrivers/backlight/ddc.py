"""A monitor's backlight over DDC/CI: which VCP code it is, and how far its answers can be believed."""

from lumadrivers.backlight import Awake, Reading
from lumadrivers.backlight.ddc_channel import Channel
from lumadrivers.backlight.i2c import Bus
from lumadrivers.backlight.safety import BRIGHTNESS, WHITE_BACKLIGHT
from lumadrivers.errors import DriverError, Locked, NoAnswer, Unconfirmed, Unsupported

LOCKED = (
    "the monitor ignores brightness writes: turn off its HDR, eco, dynamic-contrast or fixed picture mode"
)

_NONEXISTENT = 0x41
_STOCK_ANSWER = (100, 100)  # what some monitors say of any code that they lack
_ROUNDING = 0.03  # of the range: some monitors round a value to steps of their own
_SETTLING_S = (0.0, 0.15, 0.4)  # before each read-back, as some glide to the value


class DdcBacklight:
    control = "ddc"
    wears = True

    def __init__(self, bus: Bus, awake: Awake = lambda: True) -> None:
        self.device = bus.device
        self._channel = Channel(bus, awake)
        self._vcp: int | None = None
        self._value = self._most = 0  # as last read
        self._blind = False  # its readings do not follow its light

    def read(self) -> Reading:
        if self._vcp is None:
            self._vcp, (self._value, self._most) = self._find_feature()
        else:
            self._value, self._most = self._channel.get(self._vcp)
        return Reading(None if self._blind or self._value > self._most else self._value, self._most)

    def write(self, code: int) -> int:
        """A Set has no reply, so it is read back."""
        vcp, before = self._vcp or BRIGHTNESS, self._value
        self._channel.set(vcp, code)
        try:
            if self._reads_back(vcp, code):
                return min(self._value, self._most)
            if not self._blind and self._value == before and 0 < before <= self._most:
                self._channel.set(vcp, code)  # one wrong bit is enough to lose a Set
                if self._reads_back(vcp, code):
                    return min(self._value, self._most)
                if self._value == before:
                    self._put_back(vcp, before)
                    self._channel.set(vcp, code)
        except Locked:
            raise
        except DriverError as error:
            raise Unconfirmed(str(error)) from error
        self._blind = True  # stuck at 0 or over the maximum, or on another scale: such monitors do obey
        return code

    def _reads_back(self, vcp: int, code: int) -> bool:
        for delay_s in _SETTLING_S[:1] if self._blind else _SETTLING_S:
            self._channel.bus.sleep(delay_s)
            self._value, self._most = self._channel.get(vcp)
            if self._value == code and code > 0:
                self._blind = False
            if not self._blind and abs(self._value - code) <= _ROUNDING * self._most:
                return True
        return False

    def _put_back(self, vcp: int, value: int) -> None:
        """Raises Locked unless this moves the reading, as it does on a monitor that reads on another scale.

        If the reading is merely stuck, this makes it true.
        """
        self._channel.set(vcp, value)
        self._value, self._most = self._channel.get(vcp)
        if self._value == value:
            raise Locked(LOCKED)

    def _find_feature(self) -> tuple[int, tuple[int, int]]:
        try:
            answer = self._channel.get(BRIGHTNESS)
        except (NoAnswer, Unsupported):  # monitors say "unsupported" by nulls, errors and garbage too
            other = self._ask(WHITE_BACKLIGHT, tries=2)
            if other is None:
                raise
            late = self._ask(BRIGHTNESS, tries=2)  # it may only just have woken
            return (BRIGHTNESS, late) if late else (WHITE_BACKLIGHT, other)
        if answer == _STOCK_ANSWER and self._ask(_NONEXISTENT, tries=1) == _STOCK_ANSWER:
            other = self._ask(WHITE_BACKLIGHT, tries=2)
            if other and other != _STOCK_ANSWER:
                return WHITE_BACKLIGHT, other
        return BRIGHTNESS, answer

    def _ask(self, vcp: int, tries: int) -> tuple[int, int] | None:
        try:
            return self._channel.get(vcp, tries)
        except (NoAnswer, Unsupported):
            return None
