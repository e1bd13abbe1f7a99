"""What a ramp holds on its way to a target: gains that fade, a tone map, a boost and a curve."""

import math

from lumad.control.curve_fade import CurveFade
from lumad.control.fade import FRAME_S, Fade
from lumad.control.target import Target
from lumad.control.toning import Toning
from lumad.light.colour import Gains


class RampMotion:
    def __init__(self, code: int) -> None:
        self.gains: Gains | None = None  # None with no ramp
        self.toning = Toning()
        self.curves = CurveFade()
        self.at_goal = True  # of the gains
        self._fade: Fade | None = None
        self._retinting = False
        self._lowered = False  # the last write was a drop, which the ramp has not yet answered
        self._toned_code = code  # that the boost was made for
        self._load_s = -math.inf

    @property
    def free_s(self) -> float:
        """The earliest time for the next load."""
        return self._load_s + FRAME_S

    @property
    def toned(self) -> bool:
        return self.toning.done and not self.curves.former

    def start_from(self, gains: Gains | None) -> None:
        self.gains, self._fade, self.toning, self.curves = gains, None, Toning(), CurveFade()

    def expect_new_tint(self) -> None:
        """A change of colour is always faded, even where the backlight moves too."""
        self._retinting = True

    def note_write(self, lowered: bool) -> None:
        self._lowered = lowered

    def move_gains(
        self, goal: Gains, code_change: int | None, stale: bool, at_once: bool, now_s: float
    ) -> bool:
        """Take a step towards these gains, and return whether the ramp must be loaded.

        `code_change` is that of the write that is planned or under way, if there is one.
        """
        if self.gains is None:
            self.at_goal = True
            return False
        if code_change is not None:  # until the backlight has arrived, the ramp may only darken
            goal = (min(goal[0], self.gains[0]), min(goal[1], self.gains[1]), min(goal[2], self.gains[2]))
            makes_room = code_change > 0
        else:
            makes_room = self._lowered and sum(goal) > sum(self.gains)
        loads = (stale or goal != self.gains) and now_s >= self.free_s
        if loads and (at_once or (makes_room and not self._retinting)):
            self.gains = goal  # one control makes room for the other, which is a dip: keep it short
        elif loads:
            if self._fade is None or self._fade.goal != goal:
                # Begun a frame ago, so that a stream of new targets still moves the light.
                self._fade = Fade(self.gains, goal, now_s - FRAME_S)
            self.gains = self._fade.at(now_s)
        self._load_s = now_s if loads else self._load_s
        self.at_goal = goal == self.gains and (loads or not stale)
        if self.at_goal:
            self._fade, self._retinting, self._lowered = None, False, False
        return loads

    def move_tone(
        self, target: Target, picture: float, white: float, code: int, fading: bool, loads: bool, now_s: float
    ) -> bool:
        """Take a step with the tone map, the boost and the curve, and return whether the ramp must be loaded.

        `picture` and `white` are as for Toning. `fading` says that the backlight is in a fade, at `code`.
        `loads` says that the gains have just moved.
        """
        self.curves.aim(target.curve, now_s)
        if not (target.compensate or self.curves.former) and self.toning.rests_at(target.tone):
            self._toned_code = code
            return loads
        self.toning.aim(target.tone, picture, target.compensate, white, now_s)
        boosting = target.compensate or self.toning.boost != 1
        # A boost keeps step with the backlight, whose own pace is then the ramp's.
        by_clock = now_s >= self.free_s and not (boosting and fading)
        if not (loads or by_clock or (boosting and code != self._toned_code)):
            return False
        self._toned_code = code
        if self.toning.move(white, now_s) | self.curves.move(now_s):
            self._load_s, loads = now_s, True
        return loads
