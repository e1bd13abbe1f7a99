"""Cinnamon's csd-color and csd-power, with Muffin, through which they load tables and hear of idleness."""

from rig.common import eventually
from rig.gnome.stand_ins import SessionManager
from rig.services.stand_in import path_of
from rig.xdesktops.desk import X11Desk
from rig.xdesktops.screen import KEY_BRIGHTNESS_DOWN, KEY_BRIGHTNESS_UP, KEY_SHIFT

POWER, COLOUR = "org.cinnamon.SettingsDaemon.Power", "org.cinnamon.SettingsDaemon.Color"
POWER_SETTINGS, COLOUR_SETTINGS = (
    f"org.cinnamon.settings-daemon.plugins.{name}" for name in ("power", "color")
)
_STEPS = {KEY_BRIGHTNESS_UP: "StepUp", KEY_BRIGHTNESS_DOWN: "StepDown"}


class Cinnamon(X11Desk):
    name = "X-Cinnamon"

    def start_shell(self):
        self.keep(SessionManager(self.session.bus.address))
        self.start("muffin", "--x11", "--sm-disable", owns="org.cinnamon.Muffin.DisplayConfig")
        eventually(lambda: self.session.bus.has_owner("org.cinnamon.Muffin.IdleMonitor"), 60)

    def start_colour(self):
        super().start_colour()
        self.colour_daemon = self.start("csd-color", owns=COLOUR)
        for connector in self.devices:
            self.colord_device(connector)

    def start_power(self):
        self.power_daemon = self.start("csd-power", owns=POWER)
        eventually(lambda: self._ask_screen("GetPercentage"), 60)

    def press(self, key=KEY_SHIFT):
        """Only the whole shell binds the brightness keys. They end in these calls."""
        super().press(key)
        if key in _STEPS:
            self._ask_screen(_STEPS[key])

    def drag_slider(self, share):
        self._ask_screen("SetPercentage", "u", round(100 * share))

    def dim_when_idle(self, after_s):
        """On mains too, as it goes by a battery that the stand-in for UPower lacks."""
        self.set(POWER_SETTINGS, "idle-dim-ac", True)
        self.set(POWER_SETTINGS, "idle-dim-time", after_s)

    def switch_night_light(self, kelvin):
        """0 is off."""
        if kelvin:
            settings = {"schedule-mode": "manual", "schedule-from": 0, "schedule-to": 23.99}
            for key, value in {**settings, "temperature": kelvin}.items():
                self.set(COLOUR_SETTINGS, f"night-light-{key}", value)
        self.set(COLOUR_SETTINGS, "night-light-enabled", bool(kelvin))

    def _ask_screen(self, *call):
        return self.call(POWER, *call, interface=f"{POWER}.Screen", path=path_of(POWER))
