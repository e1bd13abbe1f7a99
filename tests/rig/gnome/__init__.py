"""A real GNOME session on the simulated card: the shell, Mutter, the settings daemons, colord and dconf."""

import json
import subprocess
from pathlib import Path
from types import MappingProxyType

import pytest
from jeepney import DBusAddress, Properties, message_bus, new_method_call

from rig.common import end, eventually
from rig.desk import SIZE, Desk
from rig.gnome.stand_ins import DisplayManager, SessionManager
from rig.services.mocks import UPower
from rig.services.pipewire import offer_plugins
from rig.services.stand_in import path_of

NEWEST = 51  # that lumad lists
SHELL, CONFIG = "org.gnome.Shell", "org.gnome.Mutter.DisplayConfig"
POWER, COLOUR = "org.gnome.SettingsDaemon.Power", "org.gnome.SettingsDaemon.Color"
POWER_SETTINGS, COLOUR_SETTINGS = (f"org.gnome.settings-daemon.plugins.{name}" for name in ("power", "color"))
KEY_SHIFT, KEY_BRIGHTNESS_DOWN, KEY_BRIGHTNESS_UP = 42, 224, 225
_COLORD = "org.freedesktop.ColorManager"
_KEY_ALT, _KEY_S = 56, 31

SETTINGS = """
[org/gnome/shell]
welcome-dialog-last-shown-version='999'
[org/gnome/desktop/interface]
enable-animations=false
[org/gnome/desktop/notifications]
show-banners=false
[org/gnome/settings-daemon/plugins/power]
sleep-inactive-ac-type='nothing'
[org/gnome/settings-daemon/plugins/color]
night-light-schedule-automatic=false
night-light-schedule-from=0.0
night-light-schedule-to=23.99
night-light-temperature=uint32 3000
"""


class Gnome(Desk):
    """Until `log_in`, there is only a home with GNOME's settings."""

    variables = MappingProxyType(
        {"GSETTINGS_SCHEMA_DIR": None, "GSK_RENDERER": "cairo", "GTK_A11Y": "none", "NO_AT_BRIDGE": "1"}
    )

    def __init__(self, session, logind, root):
        self.version = root.version("gnome-shell")[0]
        if self.version > NEWEST:
            pytest.skip(f"Debian {root.suite} has GNOME {self.version}, which lumad does not list yet")
        super().__init__(session, logind, root)
        self.session_manager = None
        session.environment.update(
            XDG_CURRENT_DESKTOP="GNOME",
            GSETTINGS_SCHEMA_DIR=str(root.path / "usr/share/glib-2.0/schemas"),
        )
        schemas = {"GSETTINGS_SCHEMA_DIR": session.environment["GSETTINGS_SCHEMA_DIR"]}
        self._ask(
            session.bus, message_bus.UpdateActivationEnvironment(schemas)
        )  # for a service that it starts
        self.start("/usr/libexec/dconf-service", owns="ca.desrt.dconf")
        subprocess.run(["dconf", "load", "/"], input=SETTINGS, text=True, env=session.environment, check=True)

    @property
    def pid(self):
        return self.pid_of(SHELL, self.session.bus)

    def log_in(self, *options, colord=True, size=SIZE):
        session, system = self.session, self.logind.bus
        self.insert_card(size)
        if self.session_manager is None:
            self.session_manager = self.keep(SessionManager(session.bus.address))
            self.keep(DisplayManager(system.address))
            self.keep(UPower(session, system))
        if colord:
            self.start_colord()
        session.environment["WAYLAND_DISPLAY"] = "wayland-0"
        # Unsafe mode lets a test run code in the shell. It changes nothing that lumad uses.
        shell = ("gnome-shell", "--wayland", "--unsafe-mode", "--no-x11", *options)
        starts = self.log.count("GNOME Shell started")
        self._shell = self.start(*shell, devices=True, WAYLAND_DISPLAY=None, **self.card.environment)
        eventually(
            lambda: self._shell.poll() is not None or self.log.count("GNOME Shell started") > starts, 120
        )
        assert self._shell.poll() is None, self.log
        self.js(Path(__file__).with_name("hands.js").read_text())
        self.start("gjs", "-m", "/usr/share/gnome-shell/org.gnome.ScreenSaver", owns="org.gnome.ScreenSaver")
        self.start("/usr/libexec/gsd-color", owns=COLOUR)
        self.start("/usr/libexec/gsd-power", devices=True, owns=POWER)
        if self.version == 48:  # later, the shell has the brightness keys itself
            self.start("/usr/libexec/gsd-media-keys", owns="org.gnome.SettingsDaemon.MediaKeys")
            eventually(lambda: self.js("return global.display.get_keybinding_action(232, 0)") != 0)
        self._collect_garbage()

    def _collect_garbage(self):
        """The shell leaves Settings objects behind as it starts, and collects them some seconds later.

        GJS deadlocks with dconf's thread if a setting changes at that instant, as it can in a test.
        """
        self.js("for (let pass = 0; pass < 3; pass++) { imports.system.gc(); await pause(20); }")

    def log_in_with_portal(self, **login):
        """PipeWire must be up before the shell."""
        offer_plugins(self.session)
        self.start("pipewire")
        eventually((self.session.folder / "pipewire-0").exists)
        self.start("wireplumber", "--profile", "policy")
        self.log_in(**login)
        for program, name in (
            ("xdg-permission-store", "impl.portal.PermissionStore"),
            ("xdg-desktop-portal-gnome", "impl.portal.desktop.gnome"),
            ("xdg-desktop-portal", "portal.Desktop"),
        ):
            self.start(f"/usr/libexec/{program}", owns=f"org.freedesktop.{name}")

    def allow_sharing(self):
        """Answer the portal's question with Share."""

        def is_asking():
            return "portal" in self.js("return global.display.focus_window?.get_wm_class() ?? ''")

        eventually(is_asking, 60)
        eventually(lambda: self.js(f"press({_KEY_ALT}, {_KEY_S}); await pause(500)") or not is_asking())

    def log_out(self):
        while len(self._processes) > 1:  # dconf stays
            end(self._processes.pop())
        eventually(lambda: not self.session.bus.has_owner(SHELL))

    def start_colord(self):
        self.start("/usr/libexec/colord")
        eventually(lambda: self.logind.bus.has_owner(_COLORD))

    def js(self, code):
        """Run the body of an async function in the shell, and give what it returns. See hands.js."""
        succeeded, result = self.call(SHELL, "Eval", "s", f"(async () => {{ {code} }})()")
        assert succeeded, result
        return json.loads(result) if result else None

    def ask_colord(self, device, method, signature, *body):
        """Of a device by its path, or else of the manager."""
        address = DBusAddress(device or path_of(_COLORD), _COLORD, _COLORD + ".Device" * bool(device))
        return self._ask(self.logind.bus, new_method_call(address, method, signature, body))

    def set(self, schema, key, value):
        assert self.session.run("gsettings", "set", schema, key, str(value)).stderr == ""

    def get(self, schema, key):
        return self.session.run("gsettings", "get", schema, key).stdout.strip()

    def press(self, key=KEY_SHIFT):
        self.js(f"press({key})")

    def switch_screens(self, on):
        message = Properties(DBusAddress(path_of(CONFIG), CONFIG, CONFIG)).set(
            "PowerSaveMode", "i", 0 if on else 3
        )
        self._ask(self.session.bus, message)

    def lay_out(self, hdr=(), scale=1.0, rotated=()):
        """Apply a layout of all monitors, side by side, as Settings does."""
        serial, monitors, *_ = self.call(CONFIG, "GetCurrentState")
        places, x = [], 0
        for (connector, *_), ((mode, width, height, *_), *_), _ in monitors:
            options = {"color-mode": ("u", int(connector in hdr))}
            places.append((x, 0, scale, int(connector in rotated), x == 0, [(connector, mode, options)]))
            x += round((height if connector in rotated else width) / scale)
        options = {"layout-mode": ("u", 1)} if scale != 1 else {}
        self.call(CONFIG, "ApplyMonitorsConfig", "uua(iiduba(ssa{sv}))a{sv}", serial, 1, places, options)
