"""A desktop's automatic brightness, as ambient light: its changes scale the ceiling that the user chose."""

import math

from lumad.automation.precedence import AMBIENT, Claim

_LABEL = "the desktop's automatic brightness"


class DesktopAmbient:
    def __init__(self) -> None:
        self._level: float | None = None
        self._followed = self._anchor = 1.0  # the level that the ceiling has, and that of the user's choice
        self._since_s = 0.0
        self._choice: Claim | None = None

    @property
    def active(self) -> bool:
        return self._level is not None

    def see(self, level: float | None, band: float, wall_s: float) -> None:
        """None turns it off. A change by less than the share `band` is noise."""
        before, self._level = self._level, level
        if before is None or level is None:
            self._followed = self._anchor = level or 1.0
        elif abs(math.log(level / self._followed)) > math.log1p(band):
            self._followed, self._since_s = level, wall_s

    def claim(self, choice: Claim, high_nits: float) -> Claim | None:
        """A new choice holds for the light that the room has now."""
        if choice != self._choice:
            self._choice = choice
            self._followed = self._anchor = self._level or 1.0
        if self._followed == self._anchor:
            return None
        return Claim(
            AMBIENT, min(choice.value, high_nits) * self._followed / self._anchor, self._since_s, _LABEL
        )
