"""A laptop or monitors under the daemons of a desktop of X11. logind, UPower and pkexec are stand-ins."""

import contextlib
from pathlib import Path
from types import MappingProxyType, SimpleNamespace

import numpy as np
from jeepney import DBusAddress, message_bus, new_method_call

from rig.common import end, eventually, repeating
from rig.desk import WHITE, Desk
from rig.root import STABLE, Root
from rig.services.mocks import UPower
from rig.services.stand_in import path_of
from rig.xdesktops.screen import KEY_SHIFT, Page, Screen

COLORD = "org.freedesktop.ColorManager"
BLUISH = "/usr/share/color/icc/colord/Bluish.icc"  # in the root; its table takes red and green down


class X11Desk(Desk):
    """Until `log_in`, there is only a home with the desktop's settings, which are as it ships them.

    A subclass gives its `name`, and the steps that start its daemons.
    """

    name = ""  # as in XDG_CURRENT_DESKTOP
    session_type = "x11"
    variables = MappingProxyType(
        {
            "GSETTINGS_SCHEMA_DIR": None,
            "GIO_USE_VFS": "local",
            "GTK_A11Y": "none",
            "NO_AT_BRIDGE": "1",
            "LP_NUM_THREADS": "0",
            "QT_FORCE_STDERR_LOGGING": "1",
            "SYSTEMD_DEVICE_VERIFY_SYSFS": "0",  # the simulated /sys is a plain folder
        }
    )

    def __init__(self, session, logind):
        super().__init__(session, logind, Root(f"{STABLE}-x11"))
        self.screen = None
        self.helper_writes = []  # the codes that the desktop's helper has given the panel
        self._folders |= {
            "/sys": session.devices.root / "sys",
            "/usr/bin/pkexec": Path(__file__).with_name("pkexec"),
        }
        logind.first.values["Type"] = ("s", "x11")
        schemas = {"GSETTINGS_SCHEMA_DIR": str(self.root.path / "usr/share/glib-2.0/schemas")}
        session.environment.update(schemas, XDG_CURRENT_DESKTOP=self.name)
        self._ask(session.bus, message_bus.UpdateActivationEnvironment(schemas))
        self.start("/usr/libexec/dconf-service", owns="ca.desrt.dconf")
        self._upower = self.keep(UPower(session, logind.bus))

    def add_panel(self, **panel):
        panel = super().add_panel(**panel)

        def write(code):
            panel.set(code)
            self.helper_writes.append(code)

        self.logind.backlights["helper"] = SimpleNamespace(set=write)
        return panel

    def begin(self, config="", install=False, **login):
        """Log in, show a white page on every display, and start the service."""
        self.configure(config)
        self.start_x()
        if install:
            self.install()
        self.log_in(**login)
        self.show_pages()
        self.session.start()

    def start_x(self):
        if self.screen is None:
            devices = self.session.devices
            edids = {
                connector: (devices.root / f"sys{devices.connector_path(connector)}/edid").read_bytes()
                for connector in self.devices
            }
            self.screen = self.keep(Screen(self.session.folder, edids))
            self.session.use(self.screen.server)

    def log_in(self, colour=True, power=True):
        """A test that needs only one of the two daemons is faster without the other."""
        self.start_x()
        self.start_shell()
        if colour:
            self.start_colour()
        if power:
            self.press()  # MATE doubles its time to dim if the user is idle when it starts
            self.start_power()

    def start_shell(self):
        """Whatever the two daemons need."""

    def start_colour(self):
        self.start("/usr/libexec/colord")
        eventually(lambda: self.logind.bus.has_owner(COLORD), 60)

    def start_power(self):
        raise NotImplementedError

    def show_pages(self, level=WHITE, fullscreen=True):
        self.pages = {connector: Page(self.screen, connector, fullscreen) for connector in self.devices}
        for page in self.pages.values():
            page.show(level)

    def light(self, connector=None, colour=(WHITE,) * 3):
        connector = connector or self.first
        return self.devices[connector].light_nits(self.screen.drive(connector, colour))

    def white(self, connector=None):
        """The share of its light that each channel has, on a panel of gamma 2.2."""
        return np.array(self.screen.drive(connector or self.first, (WHITE,) * 3)) ** 2.2

    def press(self, key=KEY_SHIFT):
        self.screen.press(key)

    @contextlib.contextmanager
    def at_work(self):
        """The user types meanwhile, so nothing dims however slow the machine is."""
        self.press()
        with repeating(lambda: self.screen.press(KEY_SHIFT), 0.3):
            yield

    def set_on_battery(self, value):
        self._upower.set_on_battery(value)

    def set(self, schema, key, value):
        value = str(value).lower() if isinstance(value, bool) else str(value)
        assert self.session.run("gsettings", "set", schema, key, value).stderr == ""

    def get(self, schema, key):
        return self.session.run("gsettings", "get", schema, key).stdout.strip()

    def move(self, connector, left):
        """A change of layout, as xrandr makes it. The displays begin at 0 and 640."""
        self.screen.move(connector, left)

    def colord_device(self, connector=None):
        """Its path, once the desktop's colour daemon has told colord of the display."""
        output = self.screen.outputs[connector or self.first]
        return eventually(lambda: self.ask_colord(None, "FindDeviceByProperty", "ss", "XRANDR_name", output))[
            0
        ]

    def give_profile(self, connector=None, path=BLUISH):
        """Make it the display's default. The file is one of the root's, or in the session's folder."""
        device = self.colord_device(connector)
        details = f"{Path(path).stem}-{connector or self.first}", "temp", {"Filename": str(path)}
        if Path(path).is_relative_to(self.session.folder):
            (profile,) = self.ask_colord(None, "CreateProfile", "ssa{ss}", *details)
        else:
            (profile,) = eventually(lambda: self.ask_colord(None, "FindProfileByFilename", "s", str(path)))
        self.ask_colord(device, "AddProfile", "so", "hard", profile)
        self.ask_colord(device, "MakeProfileDefault", "o", profile)

    def ask_colord(self, device, method, signature, *body):
        """Of a device by its path, or else of the manager."""
        address = DBusAddress(device or path_of(COLORD), COLORD, COLORD + ".Device" * bool(device))
        return self._ask(self.logind.bus, new_method_call(address, method, signature, body))

    def close(self):
        """The service goes first, or it would go on to the next test's server of the same number."""
        if self.session.service:
            end(self.session.service)
        super().close()
