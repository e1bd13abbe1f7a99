"""How a ramp is made, in order: tone map, target curve, boost and gains, the panel's inverse, a baseline."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lumad.light import ramp
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.curves import NATIVE, Curve
from lumad.light.panel import Panel
from lumad.light.ramp import Table
from lumad.light.tone import UNCHANGED, Tone, boosted

# The tint of the panel's black cannot be helped at black, and is gone by this many times its luminance.
_BLACK_TINT_SPAN = 3.0

Mix = tuple[tuple[Curve, float], ...]  # curves, each with its share of a table


class Recipe(NamedTuple):
    panel: Panel
    curve: Curve = NATIVE
    code: int = 0  # of the backlight; a curve other than `native` depends on the light in cd/m²
    raw: bool = False  # for measuring: the panel as it is, with no calibration and no baseline
    tone: Tone = UNCHANGED
    boost: float = 1.0  # of every level's light, as far as white
    former: Mix = ()  # curves that are fading out
    knee_top: float = 0.0  # the level up to which a boost keeps the highlights apart

    @property
    def plain(self) -> bool:
        """Whether neutral gains give the desktop's own baseline back."""
        panel = self.panel
        uncalibrated = self.curve.name == "native" and panel.response is None and panel.ramp is None
        return uncalibrated and not (self.raw or self.former) and self.tone == UNCHANGED and self.boost == 1

    def table(self, baseline: Table, gains: Gains) -> Table:
        if self.raw:
            return ramp.linear(baseline.shape[1])
        inputs = self.tone.apply(ramp.even_steps(baseline.shape[1]))
        drives = own = self._drives(inputs, gains)
        for curve, share in self.former:
            drives = drives + share * (self._replace(curve=curve)._drives(inputs, gains) - own)
        return ramp.through(self._last_table(baseline), drives)

    def gains_of(self, table: Table, baseline: Table) -> Gains:
        """Estimate the gains that this table was made with, from its white."""
        drives = ramp.white_drives(table, self._last_table(baseline))
        if self.panel.response is None:
            red, green, blue = (drive**self.panel.gamma for drive in drives)
        else:
            red, green, blue = np.diagonal(self.panel.response.light(np.array(drives)))
        return float(red), float(green), float(blue)

    def _last_table(self, baseline: Table) -> Table:
        """A measurement replaces the desktop's calibration: it was made without it."""
        if self.panel.ramp is not None:
            return self.panel.ramp.table
        return baseline if self.panel.response is None else ramp.linear(2)

    def _drives(self, inputs: NDArray[np.float64], gains: Gains) -> NDArray[np.float64]:
        return (
            self._estimated(inputs, gains) if self.panel.response is None else self._measured(inputs, gains)
        )

    def _estimated(self, inputs: NDArray[np.float64], gains: Gains) -> NDArray[np.float64]:
        """On a panel that gives level ** gamma, a gain g in light is a factor g ** (1 / gamma) in level."""
        panel, levels = self.panel, inputs
        if self.curve.name != "native":
            white_nits = panel.white_nits(self.code, gains)
            black_nits = min(panel.white_nits(self.code) * panel.black, white_nits / 2)
            if white_nits > 0:
                above_black = self.curve.greys(inputs, black_nits, white_nits) - black_nits
                inputs = np.clip(above_black / (white_nits - black_nits), 0, 1) ** (1 / panel.gamma)
        power = 1 / panel.gamma
        if self.boost != 1:
            inputs = boosted(inputs, self.boost**power, np.interp(self.knee_top, levels, inputs))
        factors: NDArray[np.float64] = np.array([[gain**power] for gain in gains])
        return factors * inputs

    def _measured(self, inputs: NDArray[np.float64], gains: Gains) -> NDArray[np.float64]:
        panel, response = self.panel, self.panel.response
        assert response is not None
        if self.curve.name == "native" and gains == NEUTRAL and response.greys_only and self.boost == 1:
            return np.tile(inputs, (3, 1))
        shares = np.array(panel.primaries.shares)
        blacks, white = response.channels[:, 0], max(panel.primaries.luminance(gains), 1e-9)
        black = min(float(shares @ blacks), white)
        # From here, light is in shares of the backlight's white.
        if self.curve.name == "native":
            own = shares @ response.light(inputs)
            least, most = shares @ response.light(np.array([0.0, 1.0]))
            greys = black + (white - black) * (own - least) / (most - least)
        else:
            full_nits = max(panel.white_nits(self.code), 1e-9)
            greys = self.curve.greys(inputs, black * full_nits, white * full_nits) / full_nits
        if self.boost != 1:
            power, span = 1 / panel.gamma, max(white - black, 1e-9)
            levels = np.clip((greys - black) / span, 0, 1) ** power
            raised = boosted(levels, self.boost**power, np.interp(self.knee_top, inputs, levels))
            greys = black + span * raised**panel.gamma
        tint = np.array(gains) / white
        nearness = np.clip((_BLACK_TINT_SPAN - greys / max(black, 1e-9)) / (_BLACK_TINT_SPAN - 1), 0, 1)
        nearness *= 1 - inputs  # white keeps its colour, however dim
        wanted = np.outer(tint, greys) + np.outer(blacks - tint * black, nearness)
        return response.drives(np.maximum.accumulate(wanted, axis=1))
