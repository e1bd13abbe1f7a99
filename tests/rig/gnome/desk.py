"""GNOME as its user meets it."""

import time

from rig.desk import MONITOR, PANEL
from rig.gnome import COLOUR_SETTINGS, POWER_SETTINGS, Gnome
from rig.screens.window import Window

MUTTER_NAMES = {PANEL: "eDP-1", MONITOR: "HDMI-1"}
EXTENSION = "lumad@lumad.org"


class GnomeDesk(Gnome):
    def begin(self, config="", extension=True, **login):
        """Log in, start the service, and show a white page on every monitor."""
        self.configure(config)
        if extension:
            self.install()
        self.log_in(**login)
        self.pages = {
            connector: Window(self, fullscreen_on=MUTTER_NAMES[connector]) for connector in self.devices
        }
        self.session.start()

    def set_max(self, nits):
        self.press()
        self.session.ctl("set-max", str(nits), "--wait")

    def slider(self):
        return self.js("return gnomeSlider().value")

    def writes_by_gnome(self, since=0):
        """To the panel's backlight, after that many by anyone."""
        service, bus = self.session.service.pid, self.logind.bus
        callers = self.logind.callers[since:]
        others = {name for name in set(callers) if bus.has_owner(name) and self.pid_of(name, bus) != service}
        return sum(name in others for name in callers)

    def light_the_room(self, lux, readings=20):
        """As a real sensor does, it wavers. The user is at work meanwhile."""
        for number in range(readings):
            self.sensor.set_lux(lux + number % 2)
            time.sleep(0.25)
            self.press()
            time.sleep(0.05)

    def dim_when_idle(self, after_s):
        self.set("org.gnome.desktop.session", "idle-delay", 2 * after_s)
        self.set(POWER_SETTINGS, "idle-dim", "true")

    def switch_night_light(self, on):
        self.set(COLOUR_SETTINGS, "night-light-enabled", str(on).lower())

    def overhear(self, rule="interface='org.lumad.Internal.Shell'"):
        return super().overhear(rule)
