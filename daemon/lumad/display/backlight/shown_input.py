"""Whether a monitor shows this computer. While it shows another, its backlight is that computer's.

Monitors misname their inputs, so a name means nothing by itself. What counts is a change from the name
that the monitor gave when it was first asked on this cable.
"""

import math
from collections.abc import Sequence
from enum import Enum, auto

from lumad.display.effects import Agenda
from lumad.display.events import Timer
from lumad.inputs import STANDARD

_SWITCHING_S = 4.5  # in which a monitor may still name the old input, and the hand is still on the key
_SILENT_S = 8.0  # for which a monitor that hears all inputs may be silent after a switch
_AT_HAND_S = 20.0  # after the user's input, in which a command is taken to be theirs
_LEAST_GAP_S, _MOST_GAP_S = 1.0, 15.0  # between two looks, each of which closes some monitors' menus
_MOST_SILENT_GAP_S = 300.0  # for a monitor that may just as well have a fault
_FRESH_S = 1.0
_MOST_BLANKS = 2  # answers that name no input, after which a monitor that has never named one is not asked
_HDMI = (STANDARD["hdmi1"], STANDARD["hdmi2"])
_DISPLAY_PORT = (STANDARD["dp1"], STANDARD["dp2"], STANDARD["usbc"])


class Shows(Enum):
    OURS = auto()
    LEAVING = auto()  # the user has asked for another input, which has yet to be sent
    SENT = auto()  # the monitor has not borne the switch out, as some name the input that they are asked on
    ANOTHER = auto()


class ShownInput:
    def __init__(self, agenda: Agenda) -> None:
        self.state = Shows.OURS
        self.own: int | None = None
        self.named: int | None = None  # by the monitor, when it last named one
        self.insisted = False  # a command for light has yet to get its write, whatever is shown
        self._agenda = agenda
        self._on_hdmi = False
        self._given: Sequence[int] | None = None  # overrules `own`. If it is empty, every input is ours
        self._claimed = False  # the user has shown that `named` is ours
        self._honest = False  # it has named another input
        self._silent = False  # as some are whose button has switched them to another input
        self._blanks = 0
        self._looks = False  # a look is due
        self._gap_s = _LEAST_GAP_S
        self._asked_s = self._sent_s = self._user_s = self._look_s = -math.inf

    @property
    def away(self) -> bool:
        return self.state is not Shows.OURS

    @property
    def gone(self) -> bool:
        """True if a change of the backlight is the other computer's."""
        return self.state in (Shows.SENT, Shows.ANOTHER)

    @property
    def worth_asking(self) -> bool:
        tells = self.named is not None or self._blanks < _MOST_BLANKS
        return tells and (self._given is None or bool(self._given))

    @property
    def just_asked(self) -> bool:
        return self._agenda.now_s - self._asked_s < _FRESH_S

    @property
    def awaits_user(self) -> bool:
        return (self.away or self._silent) and not self._looks

    def recall(self, own: int | None, on_hdmi: bool, switched: bool = False) -> None:
        self.own, self._on_hdmi = own, on_hdmi
        self.state = Shows.SENT if switched else self.state

    def overrule(self, given: Sequence[int] | None) -> None:
        self._given = given
        if given is not None:
            self.own = given[0] if len(given) == 1 else None

    def on_switch_due(self) -> None:
        self._sent_s = self._agenda.now_s
        self.state = self.state if self.away else Shows.LEAVING

    def on_switched(self, code: int | None) -> None:
        self._sent_s, self._claimed = self._agenda.now_s, False
        self.state, self.named = Shows.ANOTHER if code in self._ours else Shows.SENT, None

    def on_command(self, alone: bool) -> None:
        """Nobody sets the light of their only display while they cannot see it."""
        self.insisted = True
        self._claimed |= self.away and alone and self._agenda.now_s - self._user_s < _AT_HAND_S

    def end_command(self) -> None:
        self.insisted = False

    def on_user(self) -> None:
        if self._agenda.now_s - self._sent_s > _SWITCHING_S:
            self._user_s = self._agenda.now_s
        self._look_soon()

    def on_new_light(self) -> None:
        if self.away:
            self._look_soon()

    def on_look(self) -> None:
        rested = self._agenda.now_s - self._look_s > self._gap_s + _MOST_GAP_S
        most_s = _MOST_GAP_S if self.away else _MOST_SILENT_GAP_S
        self._gap_s = _LEAST_GAP_S if rested else min(2 * self._gap_s, most_s)
        self._looks, self._look_s = False, self._agenda.now_s

    def on_silence(self) -> None:
        """A monitor that listens only to what it shows is back when it answers."""
        self._silent = self.own is not None
        if self.state is Shows.SENT and self._agenda.now_s - self._sent_s > _SILENT_S:
            self.state = Shows.ANOTHER

    def on_answer(self, asked: bool, code: int | None) -> None:
        self._asked_s = self._agenda.now_s if asked else self._asked_s
        self._silent = False
        self._blanks += asked and code is None
        if code is not None:
            self._claimed &= code == self.named or self.named is None
            self.named = code
            # No cable leads from an HDMI socket to DisplayPort, so it first showed another computer.
            mistaken = self._on_hdmi and code in _HDMI and self.own in _DISPLAY_PORT
            if self._given is None and (mistaken or (self.own is None and self.state is not Shows.SENT)):
                self.own = code
        settled = self._agenda.now_s - self._sent_s > _SWITCHING_S
        if self.named is not None and self._ours and self.named not in self._ours and not self._claimed:
            self.state, self._honest = Shows.ANOTHER, True
        elif self.state is Shows.ANOTHER or (
            settled and (self._honest or self.insisted or self._user_s > self._sent_s)
        ):
            self.state = Shows.OURS

    @property
    def _ours(self) -> Sequence[int]:
        return self._given if self._given is not None else [self.own] if self.own else []

    def _look_soon(self) -> None:
        """The monitor may be back. Nothing tells of that, so it is asked, but ever more rarely."""
        if self.awaits_user:
            self._looks = True
            self._agenda.set(Timer.INPUT_LOOK, max(self._look_s + self._gap_s - self._agenda.now_s, 0))
