"""One display's share in the light of the whole desk."""

import math

from lumad.automation.precedence import Claim
from lumad.display.effects import Agenda, Lead
from lumad.display.events import Follow

_ECHO_S = 1.0  # in which a desktop's key has moved all its sliders


class Link:
    def __init__(self, agenda: Agenda) -> None:
        self._agenda = agenda
        self._followed_s = -math.inf
        self._followed: tuple[Claim, float] | None = None  # the ceiling that came of it, and the one wanted

    @property
    def hears_echo(self) -> bool:
        """True while a desktop's move of this slider is from the key that the display has just followed."""
        return self._agenda.now_s - self._followed_s < _ECHO_S

    def lead(self, ratio: float, undoes_s: float | None) -> None:
        if not math.isclose(ratio, 1):
            self._agenda.add(Lead(Follow(ratio, undoes_s)))

    def on_follow(self) -> None:
        self._followed_s = self._agenda.now_s

    def note(self, ceiling: Claim, wanted_nits: float) -> None:
        self._followed = ceiling, wanted_nits

    def wanted_nits(self, ceiling: Claim) -> float | None:
        """If this ceiling has come of following: where it would be if the display's range had no end."""
        return self._followed[1] if self._followed and self._followed[0] == ceiling else None
