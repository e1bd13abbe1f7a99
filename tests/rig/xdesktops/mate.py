"""MATE's power manager. MATE has no colour daemon."""

from rig.common import eventually
from rig.xdesktops.desk import X11Desk

POWER, POWER_SETTINGS = "org.mate.PowerManager", "org.mate.power-manager"


class Mate(X11Desk):
    name = "MATE"

    def start_colour(self):
        pass

    def start_power(self):
        self.power_daemon = self.start("mate-power-manager", owns=POWER)
        eventually(lambda: self._ask_backlight("GetBrightness"), 60)

    def drag_slider(self, share):
        self._ask_backlight("SetBrightness", "u", round(100 * share))

    def dim_when_idle(self, after_s):
        """As shipped, it dims only on battery."""
        self.set(POWER_SETTINGS, "idle-dim-time", after_s)

    def _ask_backlight(self, *call):
        return self.call(
            POWER, *call, interface=f"{POWER}.Backlight", path="/org/mate/PowerManager/Backlight"
        )
