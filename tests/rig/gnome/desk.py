"""GNOME as its user meets it."""

import base64
import time

from rig.desk import MONITOR, PANEL
from rig.gnome import COLOUR_SETTINGS, POWER_SETTINGS, Gnome
from rig.gnome.impostor import signal_in
from rig.screens.window import Window

MUTTER_NAMES = {PANEL: "eDP-1", MONITOR: "HDMI-1"}
EXTENSION = "lumad@lumad.org"


class GnomeDesk(Gnome):
    @property
    def extension_folder(self):
        return self.session.folder / ".local/share/gnome-shell/extensions" / EXTENSION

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

    def overhear(self, *rules):
        """With no rule, it hears what the extension sends on the service's socket, from inside the shell."""
        if rules:
            return super().overhear(*rules)
        self.js(f"await tapFeed('{self.extension_folder.as_uri()}/feed.js')")
        return lambda: [signal_in(base64.b64decode(each)) for each in self.js("return tapped.splice(0)")]
