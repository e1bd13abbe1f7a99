"""When the light is not the mode's to choose."""

from dataclasses import dataclass

from lumad.calibration.record import Calibration
from lumad.light.panel import Panel
from lumad.modes.wish import Wish


@dataclass(frozen=True)
class Holding:
    """A client is measuring the display."""

    client: str
    had_backlight: bool
    code: int | None = None  # the backlight here, and a linear ramp
    trial: Calibration | None = None  # the GSDF through this

    @property
    def on_the_bench(self) -> bool:
        """Whether its light is not that of its stored calibration."""
        return self.code is not None or self.trial is not None


def held_wish(
    hold: Holding | None, curve: str, paused: bool, ceiling_nits: float, panel: Panel
) -> Wish | None:
    if hold:
        return Wish(ceiling_nits if hold.code is None else panel.white_nits(hold.code), "being measured")
    if curve == "gsdf":
        return Wish(
            ceiling_nits, "the curve is gsdf: at the ceiling, and nothing automatic alters the picture"
        )
    return Wish(ceiling_nits, "paused: at the ceiling") if paused else None
