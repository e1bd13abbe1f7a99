"""Tells the writes of a desktop's power manager from the user's keys, which come through the same helper."""

from collections import deque
from dataclasses import dataclass
from enum import Enum, auto

from lumadrivers.desktop.controls import Turn

_LAG_S = 2.0  # from a helper's reading of the backlight until its write has been seen
_MOST_CODES = 64  # in that time, at the rate of a fade
_ROUNDING = 0.01  # of the range: dimmers remember a percentage
_LARGEST_STEP = 0.13  # of the range, by one press of a key
_STEPS = 20  # in the range, by the keys of all but Xfce, which has half as many
_STEP_ERROR = 0.025  # as Cinnamon's range leaves the lowest codes out


class Managed(Enum):
    RESTORED = auto()  # or it has written a value of its own
    SAVED = auto()  # it has set the brightness that the user wants on battery


@dataclass(frozen=True)
class Stepped:
    """A key has moved the backlight by so many codes, from a place that need not have been the user's."""

    start: int
    codes: int


def is_back(max_code: int, old_code: int, code: int) -> bool:
    through_percent = max_code * round(100 * old_code / max_code) // 100
    return abs(code - old_code) <= round(_ROUNDING * max_code) or code == through_percent


class PowerManager:
    def __init__(self) -> None:
        self._left: deque[tuple[float, int]] = deque(maxlen=_MOST_CODES)  # when each code was left
        self._owed: list[int] = []  # one of which the dimmer has read, and will put back
        self._unseen = False  # it may have dimmed before this run first found the backlight
        self._found = False
        self._keyed = False  # the user has pressed a key since it dimmed

    def on_left(self, code: int, now_s: float) -> None:
        self._left.append((now_s, code))

    def on_found(self, user_away: bool) -> None:
        self._unseen |= user_away and not self._found
        self._found = True

    def on_quiet(self) -> None:
        """It has had its time to answer the user's return."""
        self._owed, self._unseen, self._keyed = [], False, False

    def judge_idle(self, max_code: int, before: int, code: int, turn: Turn, now_s: float) -> Managed | None:
        """None is a drop, which is left alone, or a rise that no power manager would make."""
        if code < before:
            self._owed, self._keyed = self._owed or self._starts(before, now_s), False
            return None
        if turn is Turn.RESTORING and is_back(max_code, before, code):  # it has dimmed to the same percent
            self._owed = self._owed or [before]
            return Managed.RESTORED
        own_value = turn in (Turn.IMPOSING, Turn.SAVING)
        return Managed.RESTORED if own_value or self._unseen or self._repays(max_code, code) else None

    def judge(
        self, max_code: int, before: int, code: int, turn: Turn, now_s: float
    ) -> Managed | Stepped | None:
        """None is a change like any other. A small one that is no undimming is a key's."""
        if turn is Turn.QUIET:
            return None
        if turn is Turn.RESTORING and not self._keyed and self._repays(max_code, code):
            self.on_quiet()
            return Managed.RESTORED
        if (start := self._key_start(max_code, before, code, turn, now_s)) is not None:
            self._keyed = True
            self._left.clear()
            return Stepped(start, code - start)
        if turn is Turn.SAVING:
            return Managed.SAVED
        if turn is Turn.IMPOSING:
            percent_code = round(100 * code / max_code) * max_code / 100
            return Managed.RESTORED if abs(code - percent_code) <= 1 else None
        restores = self._unseen or self._repays(max_code, code)
        self.on_quiet()
        return Managed.RESTORED if restores else None

    def _starts(self, before: int, now_s: float) -> list[int]:
        """The codes that a helper may have read, the latest first."""
        return [before, *(code for left_s, code in reversed(self._left) if now_s - left_s < _LAG_S)]

    def _repays(self, max_code: int, code: int) -> bool:
        return any(is_back(max_code, each, code) for each in self._owed)

    def _key_start(self, max_code: int, before: int, code: int, turn: Turn, now_s: float) -> int | None:
        step = max(max_code // _STEPS, 1)
        for start in self._starts(before, now_s):
            if abs(code - start) == step:
                return start
        if turn is not Turn.RESTORING:
            return None
        if any(abs(abs(code - before) - each) <= _STEP_ERROR * each for each in (step, 2 * step)):
            return before
        if self._unseen or is_back(max_code, before, code) or self._repays(max_code, code):
            return None
        # Xfce does not undim for a key, and the others' undimming may be seen only together with the key.
        start = min((before, *self._owed[:1]), key=lambda each: abs(code - each))
        return start if abs(code - start) <= _LARGEST_STEP * max_code else None
