"""All that is known of a display's light, from its config, its EDID, its backlight and its calibration."""

import functools
import math
from dataclasses import replace

import numpy as np

from lumad.calibration.record import Calibration
from lumad.config.keys import DisplayConfig
from lumad.display.hardware import Hardware
from lumad.light.colour import BT2020, SRGB, Primaries
from lumad.light.curves import NATIVE, Curve
from lumad.light.panel import DEFAULT_GAMMA, LINEAR, PERCEPTUAL, Panel, Source, luminance_range
from lumad.light.response import Response
from lumadrivers.backlight import Reading

_PLAUSIBLE_GAMMA = (1.5, 3.0)
_TYPICAL_LEVEL = 0.7


class PanelModel:
    def __init__(self, hardware: Hardware, config: DisplayConfig) -> None:
        self.estimate = _estimate(hardware, config)  # with no calibration
        self.calibrated = self.estimate  # as on the day of the calibration
        self.panel = self.estimate  # as it is now, with its ageing
        self.curve = NATIVE
        self._calibration: Calibration | None = None
        self._ageing = 1.0
        self._reading: Reading | None = None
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

    def describe(self, reading: Reading, first_share: float) -> None:
        self._reading = reading
        self._rebuild(_refined(self.estimate, reading), first_share, self._calibration)

    def reconfigure(self, hardware: Hardware, config: DisplayConfig) -> None:
        estimate = _refined(_estimate(hardware, config), self._reading)
        self._rebuild(estimate, self._first_share, self._calibration)

    def calibrate(self, calibration: Calibration | None) -> None:
        self._rebuild(self.estimate, self._first_share, calibration)

    def age(self, ageing: float) -> None:
        if ageing != self._ageing:
            self._ageing, self.panel = ageing, self.calibrated.scaled(ageing)

    def choose_curve(self, name: str, config: DisplayConfig) -> None:
        """A calibration's own ambient light counts unless the config has one."""
        measured_nits = self._calibration and not config.ambient_is_set and self._calibration.ambient_nits
        self.curve = replace(config.curve, name=name, ambient_nits=measured_nits or config.curve.ambient_nits)

    def _rebuild(self, estimate: Panel, first_share: float, calibration: Calibration | None) -> None:
        """An equal model made anew would count as a change, and be loaded into the ramp."""
        if (estimate, first_share) != (
            self.estimate,
            self._first_share,
        ) or calibration is not self._calibration:
            self.estimate, self._first_share, self._calibration = estimate, first_share, calibration
            self.calibrated = calibration.applied_to(estimate, first_share) if calibration else estimate
            self.panel = self.calibrated.scaled(self._ageing)


def _estimate(hardware: Hardware, config: DisplayConfig) -> Panel:
    edid = hardware.edid
    low_nits, high_nits, source = luminance_range(
        config.low_nits, config.high_nits, edid.white_nits if edid else None, hardware.internal
    )
    if hardware.hdr:
        return Panel(low_nits, high_nits, Source.SIGNAL, DEFAULT_GAMMA, BT2020)
    gamma, primaries = DEFAULT_GAMMA, SRGB
    if edid and edid.gamma and _PLAUSIBLE_GAMMA[0] <= edid.gamma <= _PLAUSIBLE_GAMMA[1]:
        gamma = edid.gamma
    if edid and (claimed := Primaries(*edid.chromaticities)).plausible:
        primaries = claimed
    return Panel(low_nits, high_nits, source, gamma, primaries)


def _refined(panel: Panel, reading: Reading | None) -> Panel:
    """Add what the backlight says of itself."""
    if reading is None:
        return panel
    curve = PERCEPTUAL if reading.perceptual else LINEAR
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
