"""A backlight that the desktop writes too. It gets one write for each ceiling, so there is no fight."""

from lumad.control.target import Target
from lumad.light.colour import Gains
from lumad.light.panel import Panel

# Of the range. A desktop turns a code into its own units and back, and may be off by a percent.
NOISE = 0.012
_ROOM = 0.015  # of the most light, over the ceiling, so that the ramp can make up for that noise


class SharedBacklight:
    def __init__(self) -> None:
        self._served: tuple[float, Gains] | None = None  # the ceiling and tint that need no more writes

    def serve(self, ceiling_nits: float, tint: Gains) -> None:
        """Note the ceiling and the tint that the backlight now serves, whoever has set it."""
        self._served = ceiling_nits, tint

    def allow_a_write(self) -> None:
        self._served = None

    def shaped(
        self, target: Target, panel: Panel, code: int, may_raise: bool, may_lower: bool, has_ramp: bool
    ) -> Target:
        """The backlight carries the ceiling alone. A mode's wish is left to the ramp."""
        present_nits, ceiling_nits = panel.white_nits(code, target.tint), target.ceiling_nits
        room_nits = _ROOM * panel.high_nits * has_ramp
        too_low = present_nits < ceiling_nits and may_raise
        too_high = present_nits > ceiling_nits + 2 * room_nits and (may_lower or (may_raise and not has_ramp))
        writes = (too_low or too_high) and self._served != (ceiling_nits, target.tint)
        return target._replace(reach_nits=ceiling_nits + room_nits if writes else present_nits, shared=True)
