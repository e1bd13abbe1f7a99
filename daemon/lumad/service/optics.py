"""All that is known of one display's light, and the panel model and ramp recipe that follow from it."""

from dataclasses import replace

from lumad.calibration.record import Calibration
from lumad.light.curves import NATIVE, Curve
from lumad.light.panel import Panel
from lumad.light.recipe import Recipe
from lumad.service import panels
from lumadrivers.backlight import Reading


class Optics:
    def __init__(self, estimate: Panel) -> None:
        self.estimate = estimate  # from the config, the backlight and the EDID
        self.calibration: Calibration | None = None
        self.calibrated = estimate  # with the calibration, as on its day
        self.panel = estimate  # as it is now
        self.curve = NATIVE
        self.raw = False
        self._ageing = 1.0
        self._first_share = 1.0  # a backlight never seen is taken to be at its top

    def describe(self, reading: Reading, first_share: float) -> None:
        estimate = panels.refined(self.estimate, reading)
        if (estimate, first_share) != (self.estimate, self._first_share):
            self.estimate, self._first_share = estimate, first_share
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

    def recipe(self, code: int) -> Recipe:
        return Recipe(self.panel, self.curve, 0 if self.curve.name == "native" else code, self.raw)
