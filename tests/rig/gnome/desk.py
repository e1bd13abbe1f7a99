"""A laptop under GNOME, perhaps with a monitor, as its user meets it. Light is read on the devices' side."""

import contextlib
import json
import time

from jeepney import HeaderFields, message_bus
from jeepney.bus_messages import Monitoring
from jeepney.io.blocking import open_dbus_connection
from pytest import approx

from rig.common import eventually
from rig.gnome import COLOUR_SETTINGS, POWER_SETTINGS, Gnome
from rig.gnome.window import Window
from rig.mocks import SensorProxy

PANEL, MONITOR = "eDP-1", "HDMI-A-1"
MUTTER_NAMES = {PANEL: "eDP-1", MONITOR: "HDMI-1"}
WHITE, DARK = 255, 10
EXTENSION = "lumad@lumad.org"

_RANGES = {PANEL: (5, 400), MONITOR: (40, 400)}


class Desk(Gnome):
    def __init__(self, session, logind, root):
        super().__init__(session, logind, root)
        self.devices = {}
        self.sensor = None
        self._extras = contextlib.ExitStack()

    def add_panel(self, code=19200, edid=None):
        panel = self.session.devices.add_laptop(edid, code=code, max_code=19200)
        panel.high_nits = 400
        self.devices[PANEL] = self.logind.backlights["intel_backlight"] = panel
        return panel

    def add_monitor(self, **monitor):
        self.devices[MONITOR] = self.session.devices.add_monitor(**monitor)
        return self.devices[MONITOR]

    def add_sensor(self):
        """GNOME's automatic brightness is on by default, and needs only this."""
        self.sensor = self._extras.enter_context(
            contextlib.closing(SensorProxy(self.session, self.logind.bus, 300.0))
        )

    def configure(self, text="", **sections):
        """With each display's true range declared. `sections` has more lines for `panel` or `monitor`."""
        for key, connector in (("panel", PANEL), ("monitor", MONITOR)):
            if connector in self.devices:
                text += '\n[display."{}"]\nmin_luminance = {}\nmax_luminance = {}\n'.format(
                    connector, *_RANGES[connector]
                )
                text += sections.get(key, "")
        self.session.configure(text)

    def install(self, *options):
        """The service that it starts is stopped again: tests start their own, whose log they read."""
        services = self.session.bus.services
        services.rmdir()
        services.symlink_to(self.session.folder / ".local/share/dbus-1/services")
        said = self.session.ctl("install", *options).stdout
        services.unlink()
        services.mkdir()
        self.session.bus.connection.send_and_get_reply(message_bus.ReloadConfig())
        self.session.run("kill", str(self.pid_of("org.lumad.Daemon1", self.session.bus)))
        eventually(lambda: not self.session.bus.has_owner("org.lumad.Daemon1"))
        return said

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

    def light(self, connector=PANEL, colour=(WHITE,) * 3):
        return self.devices[connector].light_nits(self.card.drive(connector, colour))

    def settles_at(self, nits, connector=PANEL, within=0.01, for_s=0.0):
        """Wait for this light, and see that it then stays."""
        eventually(lambda: self._assert_light(nits, connector, within))
        deadline_s = time.monotonic() + for_s
        while time.monotonic() < deadline_s:
            self._assert_light(nits, connector, within)
            time.sleep(0.02)

    def status(self, connector=PANEL):
        return self.session.displays()[connector]

    def set_max(self, nits):
        self.press()
        self.session.ctl("set-max", str(nits), "--wait")

    def doctor(self):
        result = self.session.run("lumactl", "doctor", "--json")
        return json.loads(result.stdout)["checks"]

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
        """Gives a function that returns the members and bodies of such messages since it was last called."""
        connection = self._extras.enter_context(open_dbus_connection(self.session.bus.address))
        connection.send_and_get_reply(Monitoring().BecomeMonitor([rule]))

        def heard():
            found = []
            with contextlib.suppress(TimeoutError):
                while message := connection.receive(timeout=0.02):
                    found.append((message.header.fields.get(HeaderFields.member), message.body))
            return [each for each in found if each[0] != "NameLost"]

        return heard

    def close(self):
        super().close()
        self._extras.close()

    def _assert_light(self, nits, connector, within):
        assert self.light(connector) == approx(nits, rel=within)
