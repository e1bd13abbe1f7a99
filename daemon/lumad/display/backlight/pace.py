"""How fast a backlight moves: when a command's write is due, and the steps of a fade."""

import math

from lumad.control.fade import FRAME_S, LONGEST_S, Fade
from lumad.display.effects import Agenda
from lumad.light.colour import Gains
from lumad.light.panel import Panel

# A command is written at once. Those that follow it wait for a rest, but not for long.
# A hand on a slider halts often, so there a rest counts for nothing.
_COMMAND_REST_S, _COMMAND_WAIT_S = 0.3, 1.0


class Pace:
    def __init__(self, agenda: Agenda) -> None:
        self._agenda = agenda
        self._fade: Fade | None = None
        self._fade_s = LONGEST_S
        self._command_s = self._write_s = self._slid_s = -math.inf

    @property
    def fading(self) -> bool:
        return self._fade is not None

    @property
    def step_due_s(self) -> float:
        return self._write_s + FRAME_S

    @property
    def command_due_s(self) -> float:
        rested_s = max(self._command_s + _COMMAND_REST_S, self._slid_s + _COMMAND_WAIT_S)
        return min(rested_s, self._write_s + _COMMAND_WAIT_S)

    def on_command(self) -> None:
        self._command_s = self._agenda.now_s

    def on_slider(self) -> None:
        self._slid_s = self._agenda.now_s

    def on_free_write(self) -> None:
        self._write_s = self._agenda.now_s

    def fade_within(self, longest_s: float) -> None:
        self._fade_s = longest_s

    def end_fade(self) -> None:
        self._fade = None

    def step(self, panel: Panel, code: int, goal: int) -> int:
        """Return the code that the fade to this goal has reached by now."""

        def grey(code: int) -> Gains:
            return (panel.white_nits(code) / panel.high_nits,) * 3

        if self._fade is None or self._fade.goal != grey(goal):
            self._fade = Fade(grey(code), grey(goal), self._agenda.now_s - FRAME_S, self._fade_s)
        share = self._fade.at(self._agenda.now_s)
        if share == grey(goal):
            self._fade = None
            return goal
        return max(round(panel.exact_code(share[0] * panel.high_nits)), panel.least_code)
