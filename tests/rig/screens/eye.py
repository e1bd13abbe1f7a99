"""A perfect eye, and displays with no service whose true light only the test knows."""

from lumactl.calibration.matching import Match, Shown
from lumad.control.splitter import backlight_code
from lumad.light.calibration import Calibration
from lumad.light.colour import NEUTRAL
from lumad.light.panel import Panel, Source

ASSUMED = Panel(30, 300, Source.ASSUMED, floor_code=1)


class Lamp:
    def __init__(self, panel, backlight_nits=None, gamma=2.2, fixed_code=None, wears=True):
        self.panel, self.fixed_code, self.wears, self.codes = panel, fixed_code, wears, []
        self._backlight_nits = backlight_nits or (lambda share: panel.white_nits(share * panel.max_code))
        self._gamma = gamma

    def show(self, code, nits, panel=None):
        believed_nits = (panel or self.panel).white_nits(code)
        dimming = min(nits / believed_nits, 1)
        self.codes += [code] * (self.codes[-1:] != [code])
        self.light = self._backlight_nits(code / self.panel.max_code) * dimming ** (self._gamma / 2.2)
        return Shown(code, believed_nits * dimming)


def matched(own, reference):
    """The panel model that a perfect eye gives."""
    match = Match(own, reference)
    for _ in range(400):
        answer = perfect_eye(own.light, reference.light)
        match.step(answer == "+") if answer else match.accept()
        if match.done:
            return Calibration(0, match.whites(), matched=True).applied_to(own.panel)
    raise AssertionError("the two never looked equal")


def worst_error(own, panel):
    errors = []
    for nits in range(70, 261, 10):
        own.show(backlight_code(panel, nits, NEUTRAL, has_ramp=True), nits, panel)
        errors.append(abs(own.light / nits - 1))
    return max(errors)


def perfect_eye(own_nits, reference_nits):
    """Its answer. Half a step is as near as the steps come, and a panel's gamma may stretch them."""
    ratio = own_nits / reference_nits
    return "" if abs(ratio - 1) <= 0.0115 else "+" if ratio < 1 else "-"
