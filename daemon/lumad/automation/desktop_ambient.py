"""A desktop's automatic brightness, as ambient light: its changes scale the ceiling that the user chose."""

from dataclasses import replace

from lumad.automation.ambient import AmbientSettings, Level, ceiling_nits
from lumad.automation.precedence import AMBIENT, Claim

_LABEL = "the desktop's automatic brightness"
_SETTINGS = AmbientSettings()


class DesktopAmbient:
    def __init__(self) -> None:
        self.level = Level()
        self._factor = 1.0  # since the user's choice
        self._since_s = 0.0
        self._choice: Claim | None = None

    def see_lux(self, lux: float | None, now_s: float, wall_s: float, covered: bool = False) -> None:
        """The ceiling follows the shape of the default curve. None where the desktop tells of no light."""
        before = self.level.room
        if lux is None:
            self.level = Level()
            return
        self.level.step(None if covered else lux, _SETTINGS, now_s, wall_s)
        if before and (room := self.level.room) and room.lux != before.lux:
            new_nits, old_nits = (ceiling_nits(_SETTINGS.curve, (), each.lux) for each in (room, before))
            self.scale(new_nits / old_nits, room.since_s)

    def scale(self, factor: float, since_s: float) -> None:
        self._factor *= factor
        self._since_s = since_s

    def forget(self) -> None:
        self._factor = 1.0

    def claim(self, choice: Claim, high_nits: float) -> Claim | None:
        """A new choice holds for the light that the room has now."""
        if choice != self._choice:
            self._choice, self._factor = choice, 1.0
        if self._factor == 1:
            return None
        claim = Claim(AMBIENT, min(choice.value, high_nits) * self._factor, self._since_s, _LABEL)
        if (room := self.level.room) is None or room.lux == room.to_lux:
            return claim
        now, *ends = (ceiling_nits(_SETTINGS.curve, (), x) for x in (room.lux, room.from_lux, room.to_lux))
        start, end = (claim.value * each / now for each in ends)
        return replace(claim, ends=(start, end), coarse=end)
