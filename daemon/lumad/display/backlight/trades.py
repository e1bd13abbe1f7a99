"""Keeps a backlight that wears from trading places with the ramp before the user's eyes.

A monitor takes its own time over a write, so such a trade blinks. While the user is there, the backlight
moves only by the ratio by which white moves. It takes its best place once the user is away.
"""

import math

from lumad.control.budget import LEAST_DROP
from lumad.display.backlight.control import BacklightControl
from lumad.display.backlight.reach import AWAY_S
from lumad.display.effects import Agenda
from lumad.display.events import Timer
from lumad.light.colour import Gains

_FREE_S = 5.0  # in which the write that a trade needs is made
_HURRY_S = 5.0  # between two steps
_WORTH_A_WRITE = 1 - LEAST_DROP


class Trades:
    def __init__(self, agenda: Agenda) -> None:
        self.put_off = False  # the backlight is out of its best place, until the user is away
        self._agenda = agenda
        self._free_until_s = -math.inf
        self._step = (0, -math.inf)  # the code from which the last step rose, and when

    @property
    def are_free(self) -> bool:
        return self._agenda.now_s < self._free_until_s

    def on_idle_time(self, idle_s: float) -> bool:
        """Return whether the target must be worked out anew."""
        if idle_s >= AWAY_S:
            self._free_until_s = self._agenda.now_s + _FREE_S
        elif self.put_off:
            self._agenda.set(Timer.USER_AWAY, AWAY_S - idle_s + 1)
        return self.put_off and self.are_free

    def wait(self, put_off: bool) -> None:
        self.put_off = put_off
        if put_off:
            self._agenda.start(Timer.USER_AWAY, 0)
        else:
            self._agenda.cancel(Timer.USER_AWAY)

    def free_if_hurried(self, code: int) -> None:
        """Another step is due. If the backlight has only just made one, the change is too quick for steps."""
        if code != self._step[0] and self._agenda.now_s - self._step[1] < _HURRY_S:
            self._free_until_s = self._agenda.now_s + _FREE_S

    def avoid(
        self,
        white_nits: float,
        reach_nits: float,
        tint: Gains,
        lag: float,
        gains: Gains,
        backlight: BacklightControl,
    ) -> tuple[float, float]:
        """Return white and the backlight's light, in cd/m², as near to these as needs no trade.

        A white that rises past the backlight waits there until it is short by `lag`, and then makes a step.
        """
        panel, code = backlight.panel, backlight.next_code
        present_nits = panel.white_nits(code, tint)
        self.wait(not _WORTH_A_WRITE * present_nits < reach_nits <= present_nits)
        ratio = white_nits / panel.white_nits(code, gains)
        if white_nits > present_nits:
            if white_nits <= present_nits * (1 + lag):
                return present_nits, present_nits
            self._step = code, self._agenda.now_s
            if lag and ratio < 1 / _WORTH_A_WRITE:  # the code above would have the ramp darken first
                native_nits = white_nits / panel.primaries.luminance(tint)
                return (panel.white_nits(math.floor(panel.exact_code(native_nits)), tint),) * 2
        elif _WORTH_A_WRITE < ratio < 1 / _WORTH_A_WRITE:
            return white_nits, present_nits
        low_nits, high_nits = sorted((present_nits, present_nits * ratio))
        return white_nits, max(min(max(reach_nits, low_nits), high_nits), white_nits)
