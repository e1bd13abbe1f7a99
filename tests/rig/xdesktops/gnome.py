"""GNOME on X11: the shell, gsd-color, gsd-power and gsd-media-keys."""

from jeepney import DBusAddress, Properties

from rig.common import eventually
from rig.gnome import COLOUR, COLOUR_SETTINGS, POWER, POWER_SETTINGS, SETTINGS, SHELL
from rig.gnome.stand_ins import SessionManager
from rig.services.stand_in import path_of
from rig.xdesktops.desk import X11Desk
from rig.xdesktops.screen import KEY_BRIGHTNESS_UP


class Gnome(X11Desk):
    name = "GNOME"

    def __init__(self, session, logind):
        super().__init__(session, logind)
        self.write("settings", SETTINGS)
        self.run("sh", "-c", "dconf load / <~/settings")

    def start_shell(self):
        self.keep(SessionManager(self.session.bus.address))
        shell = self.start("gnome-shell", "--x11", "--sm-disable", "--unsafe-mode")
        eventually(lambda: shell.poll() is not None or "GNOME Shell started" in self.log, 120)
        assert shell.poll() is None, self.log
        # GJS deadlocks with dconf's thread if a setting changes while it collects what its start left behind.
        self._evaluate("Main.overview.hide(); for (let pass = 0; pass < 3; pass++) imports.system.gc()")

    def log_in(self, **login):
        """Mutter looks for colord only as it starts."""
        X11Desk.start_colour(self)
        super().log_in(**login)

    def start_colour(self):
        self.colour_daemon = self.start("/usr/libexec/gsd-color", owns=COLOUR)
        for connector in self.devices:
            self.colord_device(connector)

    def start_power(self):
        self.start("gjs", "-m", "/usr/share/gnome-shell/org.gnome.ScreenSaver", owns="org.gnome.ScreenSaver")
        self.power_daemon = self.start("/usr/libexec/gsd-power", devices=True, owns=POWER)
        self.start("/usr/libexec/gsd-media-keys", owns="org.gnome.SettingsDaemon.MediaKeys")
        action = f"global.display.get_keybinding_action({KEY_BRIGHTNESS_UP}, 0)"
        eventually(lambda: self._evaluate(action) != "0", 60)

    def drag_slider(self, share):
        screen = Properties(DBusAddress(path_of(POWER), POWER, f"{POWER}.Screen"))
        self._ask(self.session.bus, screen.set("Brightness", "i", round(100 * share)))

    def dim_when_idle(self, after_s):
        self.set("org.gnome.desktop.session", "idle-delay", 2 * after_s)
        self.set(POWER_SETTINGS, "idle-dim", True)

    def switch_night_light(self, kelvin):
        """0 is off."""
        if kelvin:
            self.set(COLOUR_SETTINGS, "night-light-temperature", kelvin)
        self.set(COLOUR_SETTINGS, "night-light-enabled", bool(kelvin))

    def _evaluate(self, code):
        succeeded, result = self.call(SHELL, "Eval", "s", code)
        assert succeeded, result
        return result
