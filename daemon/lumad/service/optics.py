"""All that is known of one display's light, and the panel model and ramp recipe that follow from it."""

import functools
import math
from dataclasses import replace

import numpy as np

from lumad.calibration.record import Calibration
from lumad.light.curves import NATIVE, Curve
from lumad.light.panel import Panel
from lumad.light.recipe import Recipe
from lumad.light.response import Response
from lumad.light.tone import UNCHANGED, Tone
from lumad.service import panels
from lumadrivers.backlight import Reading

_TYPICAL_LEVEL = 0.7


class Optics:
    def __init__(self, estimate: Panel) -> None:
        self.estimate = estimate  # from the config, the backlight and the EDID
        self.calibration: Calibration | None = None
        self.calibrated = estimate  # with the calibration, as on its day
        self.panel = estimate  # as it is now
        self.curve = NATIVE
        self.raw = False
        self._ageing = 1.0
        self._reading: Reading | None = None
        self._first_share = 1.0  # a backlight never seen is taken to be at its top

    @property
    def gamma(self) -> float:
        """Of the light against the picture's levels, through the curve in force."""
        return _gamma(self.panel.response, self.panel.gamma, self.curve)

    def describe(self, reading: Reading, first_share: float) -> None:
        self._reading = reading
        estimate = panels.refined(self.estimate, reading)
        if (estimate, first_share) != (self.estimate, self._first_share):
            self.estimate, self._first_share = estimate, first_share
            self.calibrate(self.calibration)

    def estimate_anew(self, estimate: Panel) -> None:
        estimate = panels.refined(estimate, self._reading) if self._reading else estimate
        if estimate != self.estimate:
            self.estimate = estimate
            self.calibrate(self.calibration)

    def calibrate(self, calibration: Calibration | None) -> None:
        self.calibration = calibration
        self.calibrated = (
            calibration.applied_to(self.estimate, self._first_share) if calibration else self.estimate
        )
        self.age(self._ageing)

    def age(self, ageing: float) -> None:
        self._ageing = ageing
        self.panel = self.calibrated.scaled(ageing)

    def choose_curve(self, curve: Curve, ambient_is_set: bool) -> None:
        """A calibration's own ambient light counts unless the config has one."""
        if not ambient_is_set and self.calibration and self.calibration.ambient_nits:
            curve = replace(curve, ambient_nits=self.calibration.ambient_nits)
        self.curve = curve

    def recipe(self, code: int, tone: Tone = UNCHANGED, boost: float = 1.0) -> Recipe:
        code = 0 if self.curve.name == "native" else code
        return Recipe(self.panel, self.curve, code, self.raw, tone, boost)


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
