"""A control in percent, such as the volume. Of a figure that may be wrong, the lower meaning is taken.

Every call blocks, and so runs on the device's worker. See docs/ddc.md.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lumadrivers.backlight.claims import NONEXISTENT, STOCK_ANSWERS, USUAL_MOST
from lumadrivers.backlight.ddc_channel import Channel
from lumadrivers.errors import Locked, Unsupported
from lumadrivers.mccs.controls import ask

Change = Callable[[int, int], int]  # takes the present percent, and the one that an unmute returns to

_VERSION = 0xDF
# From this version on, 0 is the monitor's default level and 0xFF is mute. Many that claim it play 0xFF at
# full volume, so lumad writes neither value to them.
_RESERVING_VERSION = 0x0202
_MUTE = 0xFF
_FIRST_UNMUTED = 10  # percent, where none is known
_LOUD = 50  # percent. A reading this high must follow a quiet write before a step starts from it.
_ROUNDING = 0.05  # of the range
_SETTLING_S, _LATE_SETTLING_S = (0.0, 0.15), (0.0, 0.15, 0.4, 1.0)
_KEEPS = "the monitor keeps its {}: if it obeys all the same, set `read_back = false` for it"


class _Aim(NamedTuple):
    percent: int  # may pass 100
    unmuted: int | None


class Level:
    """Remembers what was written, as a reading counts only while it follows the writes.

    Sound can hurt, so a step of it starts only from a reading that is proven. Any other control starts from
    its first reading, as a detour by a low value would flash. It takes no step from an unknown value,
    as a step from 0 could leave the screen black.
    """

    def __init__(self, name: str, vcp: int, is_sound: bool) -> None:
        self._name, self._vcp, self._is_sound = name, vcp, is_sound
        self.exists = False
        self.withheld = False  # the last change was not sent, on the word of a reading that may be stuck
        self.unmuted: int | None = None  # the last percent over 0
        self.found: int | None = (
            None  # the value at the last reading, and so before any write that followed it
        )
        self._claimed = self._top = USUAL_MOST
        self._least = 0  # the value that counts as silence
        self._version: int | None = None
        self._written: int | None = None
        self._doubted = False  # no reading has borne the last write out
        self._proven = False  # some reading has followed a write
        self._shown = 0  # the last reading
        self._reads_back = True

    @property
    def percent(self) -> int | None:
        """None if it is not known."""
        return None if (value := self._value) is None else self._percent_of(value)

    @property
    def value(self) -> int | None:
        """In the monitor's own units, up to `top`. None if it is not known."""
        return self._value

    @property
    def top(self) -> int:
        return self._top

    def recall_value(self, value: int | None, top: int) -> None:
        """Take what is stored of it. The value counts only where the readings mean nothing."""
        self._top = top if top == _MUTE - 1 else self._top
        self._written = self._written if self._reads_back else value

    def recall(self, reads_back: bool, unmuted: int | None) -> None:
        """Take the config's word on its readings, and the stored `unmuted` if none is known yet."""
        self._reads_back, self.unmuted = reads_back, self.unmuted or unmuted

    def read(self, channel: Channel) -> None:
        self.found = None
        # The first reply may be to an earlier request.
        answer = ask(channel, self._vcp) and ask(channel, self._vcp)
        self.exists = bool(answer) and not (answer in STOCK_ANSWERS and ask(channel, NONEXISTENT) == answer)
        if not (answer and self.exists):
            return
        if self._is_sound and self._version is None:
            self._version = (ask(channel, _VERSION) or (0, 0))[0]
            self._least = int(not 0 < self._version < _RESERVING_VERSION)
        self._claimed = answer[1] & 0xFF or USUAL_MOST
        self._see(answer[0])
        self.found = self._value
        if self.percent and self.unmuted:
            self.unmuted = min(self.unmuted, self.percent)

    def change(self, channel: Channel, changes: Sequence[Change], held: bool) -> None:
        """Make these changes by one write. `held` says that they follow the last ones at once."""
        self.read(channel)
        if not self.exists:
            raise Unsupported(f"the monitor has no {self._name} over DDC/CI")
        aim = self._aim(changes, self.percent)
        if self.percent is None and not self._is_sound and aim.percent != self._aim(changes, 100).percent:
            raise Unsupported(f"the monitor's {self._name} cannot be read, so set it to a number first")
        # What is safe if the reading turns out to be stuck.
        safe = aim if self._proven or self._doubted or not self._is_sound else self._aim(changes, None)
        value, safe_value = self._value_of(aim.percent), self._value_of(safe.percent)
        self.unmuted = safe.unmuted
        if value not in (safe_value, self._shown) and (self.percent or 0) >= _LOUD:
            if not self._write(channel, safe_value, _LATE_SETTLING_S):
                raise Locked(_KEEPS.format(self._name))
            safe = aim
        named = aim == self._aim(changes, None) if self._is_sound else aim == self._aim(changes, 0)
        needed = self._is_needed(value, held, named)
        self.withheld = not (needed or self._proven or value == self._written)
        if needed and not self._write(channel, value, _SETTLING_S if aim == safe else _LATE_SETTLING_S):
            if aim != safe and safe_value < value:
                self._write(channel, safe_value, ())
            raise Locked(_KEEPS.format(self._name))
        self.unmuted = self.percent or aim.unmuted

    @property
    def _value(self) -> int | None:
        muted = self._shown == _MUTE and (self._version or 0) >= _RESERVING_VERSION
        shown = 0 if muted else self._shown
        believed = self._reads_back or (self._written is None and not self._is_sound)
        values = [shown] if believed and shown <= self._top else []
        if self._written is not None and ((self._doubted and self._is_sound) or not values):
            values.append(self._written)
        return min(values, default=None)

    def _aim(self, changes: Sequence[Change], present: int | None) -> _Aim:
        """From a level that is not known, each change takes its quietest outcome."""
        unmuted = self.unmuted
        for change in changes:
            starts = (0, 100) if present is None else (min(present, 100),)
            unmuted = starts[0] or unmuted
            present = max(min(change(each, unmuted or _FIRST_UNMUTED) for each in starts), 0)
        return _Aim(present or 0, min(present or 0, 100) or unmuted)

    def _percent_of(self, value: int) -> int:
        return 0 if value <= self._least else min(max(round(100 * value / self._top), 1), 100)

    def _value_of(self, percent: int) -> int:
        before, present = self._value, self.percent
        if self._top < self._claimed - 1 and present == 100 < percent and self._written != self._top + 1:
            return self._top + 1  # which shows whether the maximum that it claims is true after all
        value = round(min(percent, 100) * self._top / 100)
        if before is not None and present is not None and percent != present:
            # A step may be finer than the monitor's own.
            value = max(value, before + 1) if percent > present else min(value, before - 1)
        return min(max(value, self._least + 1), self._top) if percent else self._least

    def _is_needed(self, value: int, held: bool, named: bool) -> bool:
        """A reading that may be stuck holds back neither a mute, nor a value that is `named` outright."""
        unproven = value == self._shown and not self._proven and (named or value == self._least)
        if self._doubted or not self._reads_back or unproven:
            return not (held and value == self._written)
        return value != self._shown

    def _write(self, channel: Channel, value: int, delays_s: Sequence[float]) -> bool:
        """Return False if the reading has stayed where it was, or has gone the louder way."""
        before, trial = self._shown, value > self._top
        self._written, self._doubted = value, not trial
        channel.set(self._vcp, value)
        for delay_s in delays_s if self._reads_back else ():
            channel.bus.sleep(delay_s)
            self._see(channel.get(self._vcp)[0])
            moved = self._shown != before
            if self._shown == value or (moved and abs(self._shown - value) <= _ROUNDING * self._top):
                self._doubted, self._proven = False, self._proven or moved
                return True
        moved = self._shown != before
        if moved and value == 0 and self._shown <= self._top:  # it takes 0 for its default level
            self._least = 1
            return self._write(channel, self._least, delays_s)
        return not self._reads_back or trial or (moved and self._shown < value)

    def _see(self, answer: int) -> None:
        """The high bytes mean nothing. A maximum of 0xFF is a filler, until a value over 100 is read."""
        self._shown = answer & 0xFF
        self._doubted &= not (self._reads_back and self._shown == self._written)
        believed = self._reads_back and not self._doubted and USUAL_MOST < self._shown < _MUTE
        if self._claimed < _MUTE:
            self._top = self._claimed
        elif believed:
            self._top = _MUTE - 1
