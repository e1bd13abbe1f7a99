"""The light of the guest's three displays, by what their driver has been told. lumad has no say in it."""

import json

from lumadrivers.sim.monitor import pixel_share

GAMMA = 2.2
# White at code 0, and what each code adds, in cd/m².
_BACKLIGHTS = {"laptop": (20, 400 / 20_000), "monitor": (40, 400 / 100), "usb_monitor": (0, 0.01)}


def each(value):
    return dict.fromkeys(_BACKLIGHTS, value)


class Displays:
    """One reading. Each attribute is a dictionary by display."""

    def __init__(self, report):
        lights = json.loads(report)

        def by_display(measure):
            return {name: measure(name, light) for name, light in lights.items()}

        self.writes = by_display(lambda _, light: light["writes"])
        self.backlight_nits = by_display(lambda name, light: _nits(name, light["code"]))
        self.backlight_nits_at_suspend = by_display(lambda name, light: _nits(name, light["code_at_suspend"]))
        self.white_drive = by_display(lambda _, light: [level / 0xFFFF for level in light["white"]])
        # What a meter would read on white: the backlight times the ramp.
        self.light_nits = by_display(
            lambda name, _: self.backlight_nits[name] * pixel_share(self.white_drive[name], GAMMA)
        )


def _nits(display, code):
    low_nits, step_nits = _BACKLIGHTS[display]
    return low_nits + step_nits * code
