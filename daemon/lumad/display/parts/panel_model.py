"""All that is known of a display's light, from its config, its EDID, its backlight and its calibration."""

import functools
import math
from dataclasses import replace

import numpy as np

from lumad.config.keys import DisplayConfig
from lumad.display.hardware import Hardware
from lumad.light.calibration import Calibration
from lumad.light.colour import BT2020, NEUTRAL, SRGB, Gains, Primaries
from lumad.light.curves import NATIVE, Curve
from lumad.light.panel import AMD, DEFAULT_GAMMA, LINEAR, PERCEPTUAL, Panel, Source, luminance_range
from lumad.light.response import Response
from lumadrivers.backlight import Reading, Scale

_PLAUSIBLE_GAMMA = (1.5, 3.0)
_TYPICAL_LEVEL = 0.7
_CURVES = {Scale.LINEAR: LINEAR, Scale.PERCEPTUAL: PERCEPTUAL, Scale.AMD: AMD}
# The share of the backlight's range that is kept clear of, by whether it is a laptop's. Code 0 switches some
# monitors off, and some laptops' lowest codes give next to no light.
_FLOORS = {False: 0.01, True: 0.02}

Ends = tuple[int | None, int | None]


class PanelModel:
    def __init__(self, hardware: Hardware, config: DisplayConfig) -> None:
        self._hardware, self._config = hardware, config
        self.estimate = _estimate(hardware, config)  # with no calibration
        self.calibrated = self.estimate  # as on the day of the calibration, under the present profile
        self.panel = self.estimate  # as it is now, with its ageing
        self.curve = NATIVE
        self._calibration: Calibration | None = None
        self._ageing = 1.0
        self._profile_white = NEUTRAL
        self._reading: Reading | None = None
        self._ends: Ends = (None, None)
        self._first_share = 1.0  # a backlight never seen is taken to be at its top

    @property
    def gamma(self) -> float:
        """The exponent of the light against the picture's levels, through the curve in force."""
        return _gamma(self.panel.response, self.panel.gamma, self.curve)

    @property
    def first_nits(self) -> float:
        """The light that the display had when it was first found."""
        return self.calibrated.white_nits(self._first_share * self.calibrated.max_code)

    @property
    def sensor_line(self) -> list[float] | None:
        """The slope and the offset that turn the sensor's values into cd/m²."""
        return self._calibration.sensor if self._calibration else None

    def describe(self, reading: Reading, first_share: float, ends: Ends) -> None:
        """`ends` are those of the codes that work, as far as they have been learnt."""
        self._reading, self._ends = reading, ends
        self._rebuild(self._refined(), first_share, self._calibration)

    def limit(self, ends: Ends) -> bool:
        """Return whether these ends are news."""
        if (news := ends != self._ends) and self._reading:
            self.describe(self._reading, self._first_share, ends)
        return news

    def reconfigure(self, hardware: Hardware, config: DisplayConfig) -> None:
        self._hardware, self._config = hardware, config
        self._rebuild(self._refined(), self._first_share, self._calibration)

    def calibrate(self, calibration: Calibration | None) -> None:
        self._rebuild(self.estimate, self._first_share, calibration)

    def see_profile(self, white: Gains) -> bool:
        """The desktop's profile leaves these levels of white. Return whether that changes the light."""
        before = self.panel
        if white != self._profile_white:
            self._profile_white = white
            self._derive()
        return self.panel.high_nits != before.high_nits

    def age(self, ageing: float) -> None:
        if ageing != self._ageing:
            self._ageing, self.panel = ageing, self.calibrated.scaled(ageing)

    def choose_curve(self, name: str, config: DisplayConfig) -> None:
        """A calibration's own ambient light counts unless the config has one."""
        measured_nits = self._calibration and not config.ambient_is_set and self._calibration.ambient_nits
        self.curve = replace(config.curve, name=name, ambient_nits=measured_nits or config.curve.ambient_nits)

    def _rebuild(self, estimate: Panel, first_share: float, calibration: Calibration | None) -> None:
        """An equal model made anew would count as a change, and be loaded into the ramp."""
        same = (estimate, first_share) == (self.estimate, self._first_share)
        if not same or calibration is not self._calibration:
            self.estimate, self._first_share, self._calibration = estimate, first_share, calibration
            self._derive()

    def _derive(self) -> None:
        panel = self._measured(self._calibration) if self._calibration else self.estimate
        self.calibrated = panel.under_profile(self._profile_white)
        self.panel = self.calibrated.scaled(self._ageing)

    def _refined(self) -> Panel:
        """The estimate, with what the backlight says of itself and with the codes that are known to work."""
        hardware, reading = self._hardware, self._reading
        panel = _described(_estimate(hardware, self._config), reading)
        if reading is None or hardware.hdr:
            return panel
        least, most = self._config.backlight_codes or self._ends
        if self._config.runs_backwards:  # its driver counts from the other end
            least, most = (max(panel.max_code - (each or 0), 0) for each in (least, most))
        bottom, top = least or 0, min(most or panel.max_code, panel.max_code)
        if bottom < top and (bottom, top) != (0, panel.max_code):
            # A laptop that goes dark near its top gives the same light as ever below that.
            same_light = panel.source is Source.DEVICE or (
                hardware.internal and not self._config.backlight_codes
            )
            panel = panel.cut(bottom, top) if same_light else panel.squeezed(bottom, top)
        if least is not None or reading.nits:
            return panel
        floor_nits = panel.low_nits + (panel.high_nits - panel.low_nits) * _FLOORS[hardware.internal]
        return replace(panel, floor_code=max(math.floor(panel.exact_code(floor_nits) + 1e-6), 1))

    def _measured(self, calibration: Calibration) -> Panel:
        """A measured curve spans all codes, and shows whether a laptop needs a floor."""
        estimate, panel = self.estimate, calibration.applied_to(self.estimate, self._first_share)
        if panel.curve is estimate.curve:
            return panel
        if (estimate.curve.codes[0], estimate.curve.codes[-1]) != (0, 1):
            panel = panel.cut(estimate.bottom_code, estimate.top_code)
        return replace(panel, floor_code=0) if self._hardware.internal and not calibration.matched else panel


def _estimate(hardware: Hardware, config: DisplayConfig) -> Panel:
    edid = hardware.edid
    edid_nits = edid and (edid.hdr_white_nits if hardware.hdr else edid.white_nits)
    low_nits, high_nits, source = luminance_range(
        config.low_nits, config.high_nits, edid_nits or None, hardware.internal
    )
    if hardware.hdr:
        return Panel(low_nits, high_nits, Source.SIGNAL, DEFAULT_GAMMA, BT2020)
    gamma, primaries = DEFAULT_GAMMA, SRGB
    if edid and edid.gamma and _PLAUSIBLE_GAMMA[0] <= edid.gamma <= _PLAUSIBLE_GAMMA[1]:
        gamma = edid.gamma
    if edid and (claimed := Primaries(*edid.chromaticities)).plausible:
        primaries = claimed
    return Panel(low_nits, high_nits, source, gamma, primaries)


def _described(panel: Panel, reading: Reading | None) -> Panel:
    """Add what the backlight says of itself."""
    if reading is None:
        return panel
    curve = _CURVES[reading.scale]
    panel = replace(panel, max_code=reading.max_code, least_code=reading.least_code, curve=curve)
    if reading.nits is None or panel.source is Source.DECLARED:
        return panel
    source = Source.SIGNAL if panel.source is Source.SIGNAL else Source.DEVICE
    return replace(panel, low_nits=reading.nits[0], high_nits=reading.nits[1], source=source)


@functools.lru_cache(maxsize=16)
def _gamma(response: Response | None, estimate: float, curve: Curve) -> float:
    level = np.array([_TYPICAL_LEVEL])
    if curve.name != "native":
        light = Curve(curve.name).greys(level, 0.0, 100.0) / 100
    elif response:
        light = response.light(level)
    else:
        return estimate
    return math.log(min(max(float(light.mean()), 0.2), _TYPICAL_LEVEL), _TYPICAL_LEVEL)
