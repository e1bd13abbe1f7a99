"""A real Plasma session on the simulated card: KWin, PowerDevil with its helper, and PipeWire."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pytest
from jeepney import DBusAddress, Properties, new_signal

from rig.common import c_library, end, eventually
from rig.desk import SIZE, Desk
from rig.services.mocks import Polkit, UPower
from rig.services.pipewire import offer_plugins

NEWEST = (6, 7)  # that lumad lists
KWIN, BRIGHTNESS = "org.kde.KWin", "org.kde.ScreenBrightness"
KEY_SHIFT, KEY_BRIGHTNESS_DOWN, KEY_BRIGHTNESS_UP = 42, 224, 225
DROP_IN = ".config/systemd/user/plasma-powerdevil.service.d"

_ACTIONS = "org.kde.Solid.PowerManagement"  # which PowerDevil takes when it has looked for all its devices
_HELPER = "org.kde.powerdevil.backlighthelper"  # writes a laptop's backlight for PowerDevil
_FILES = {
    # plasma-workspace has this one. Without it, KWin knows of no application.
    ".config/menus/applications.menu": "<Menu><DefaultAppDirs/><Include><All/></Include></Menu>",
    ".config/powerdevilrc": "[AC][Display]\nDimDisplayWhenIdle=false\nTurnOffDisplayWhenIdle=false\n",
}


class Plasma(Desk):
    """Until `log_in`, there is only a home with Plasma's settings."""

    variables = MappingProxyType({"QT_QPA_PLATFORM": "wayland", "QT_FORCE_STDERR_LOGGING": "1"})

    def __init__(self, session, logind, root):
        self.version = root.version("kwin-wayland")[:2]
        if self.version > NEWEST:
            pytest.skip(f"Debian {root.suite} has Plasma {self.version}, which lumad does not list yet")
        super().__init__(session, logind, root)
        session.environment.update(XDG_CURRENT_DESKTOP="KDE", KDE_SESSION_VERSION="6")
        self._hands = session.folder / "hands"
        shutil.copy(sys.executable, self._hands)
        entry = f"Type=Application\nName=hands\nExec={self._hands}\n"
        entry += "X-KDE-Wayland-Interfaces=org_kde_kwin_fake_input\n"
        self.write(".local/share/applications/hands.desktop", f"[Desktop Entry]\n{entry}")
        for name, text in _FILES.items():
            self.write(name, text)
        self.kwin = self.power_devil = None
        self.keep(UPower(session, logind.bus))
        self.keep(Polkit(session, logind.bus))

    @property
    def pid(self):
        return self.pid_of(KWIN, self.session.bus)

    @property
    def settings_file(self):
        return self.session.folder / ".config/kwinoutputconfig.json"

    def write(self, name, text):
        path = self.session.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    def begin(self, config="", install=True, **login):
        """Log in, start the service, and show a white page on every monitor.

        The order is that which `install` arranges with systemd. Without it, PowerDevil comes first.
        """
        self.configure(config)
        if install:
            self.install()
        self.log_in(**login)
        self.show_pages()
        if install:
            self.session.start()
        self.start_power_devil()
        if not install:
            self.session.start()

    def log_in(self, size=SIZE, **variables):
        """PowerDevil is left to `start_power_devil`."""
        session = self.session
        for script in session.folder.glob(".config/plasma-workspace/env/*.sh"):  # as startplasma does
            self.run("sh", script)
        if self.card is None:
            self.insert_card(size)
            offer_plugins(session)
            self.start("pipewire")
            eventually((session.folder / "pipewire-0").exists)
            self.start("wireplumber", "--profile", "policy")
        self.kwin = self.start(
            *("kwin_wayland", "--drm", "--socket", "wayland-0", "--no-lockscreen", "--no-kactivities"),
            devices=True,
            owns=KWIN,
            WAYLAND_DISPLAY=None,
            KWIN_DRM_DEVICES="/dev/dri/card0",
            **self.card.environment,
            **variables,
        )
        session.environment["WAYLAND_DISPLAY"] = "wayland-0"
        self.call(KWIN, "currentDesktop", path="/KWin")

    def log_out(self):
        eventually(lambda: self.rewrites_in(0.3) == 0)  # KWin would leave half a file
        for process in filter(None, (self.power_devil, self.kwin)):
            end(process)
        eventually(lambda: not self.session.bus.has_owner(KWIN))

    def start_power_devil(self, **variables):
        """With the variables that systemd would take from the drop-ins of its unit."""
        for path in (self.session.folder / DROP_IN).glob("*.conf"):
            lines = [line.split("=") for line in path.read_text().splitlines()]
            variables |= {line[1]: line[2] for line in lines if line[0] == "Environment"}
        self.insert_card()
        preload = f"{self._mend('helper_never_busy')}:{self.session.environment['LD_PRELOAD']}"
        self.offer_on_system_bus(_HELPER, "/usr/lib/kf6/kauth/libexec/backlighthelper", LD_PRELOAD=preload)
        (program,) = self.root.path.glob("usr/lib/*/libexec/org_kde_powerdevil")
        self.power_devil = self.start(f"/{program.relative_to(self.root.path)}", devices=True, **variables)
        eventually(lambda: all(map(self.session.bus.has_owner, (BRIGHTNESS, _ACTIONS))), 30)
        if self.kwin:
            self.outputs()  # by its answer, KWin has been offered the devices

    def stop_power_devil(self):
        end(self.power_devil)
        eventually(lambda: not self.session.bus.has_owner(BRIGHTNESS))

    def press(self, key=KEY_SHIFT):
        self._use_hands(key)

    def click(self, x, y):
        """In the first monitor's own pixels."""
        groups = {each["name"]: each["data"] for each in eventually(self._settings)}
        self._use_hands(*(round(each / groups["outputs"][0]["scale"]) for each in (x, y)))

    def _use_hands(self, *numbers):
        environment = {**self.session.environment, "PYTHONHOME": sys.base_prefix, "LD_PRELOAD": ""}
        command = self._hands, "-S", Path(__file__).with_name("hands.py"), *map(str, numbers)
        subprocess.run(command, env=environment, check=True, timeout=30)

    def light(self, connector=None):
        """Of a page's white corner. KWin makes a part of its dimming and its tint in the frame."""
        return super().light(connector, self.card.frame(connector or self.first, rows=3)[2, 2])

    def white(self, connector=None):
        """The share of its light that each channel has in that corner, on a panel of gamma 2.2."""
        connector = connector or self.first
        return np.array(self.card.drive(connector, self.card.frame(connector)[2, 2])) ** 2.2

    def profile(self, connector=None):
        """The path and the source in KWin's settings."""
        groups = {each["name"]: each["data"] for each in eventually(self._settings)}
        (found,) = [each for each in groups["outputs"] if each["connectorName"] == (connector or self.first)]
        return found["iccProfilePath"], found["colorProfileSource"]

    def rewrites_in(self, seconds):
        """Watches the settings file. A rewrite has two steps, so times that are close count once."""
        count, last_ns, end_s = 0, self.settings_file.stat().st_mtime_ns, time.monotonic() + seconds
        while time.monotonic() < end_s:
            if (written_ns := self.settings_file.stat().st_mtime_ns) - last_ns > 10_000_000:
                count, last_ns = count + 1, written_ns
            time.sleep(0.005)
        return count

    def switch_night_light(self, kelvin):
        """0 is off."""
        settings = f"Active={str(bool(kelvin)).lower()}\nMode=Constant\nNightTemperature={kelvin or 4500}\n"
        self.write(".config/kwinrc", f"[NightColor]\n{settings}")
        changed = new_signal(
            DBusAddress("/kwinrc", interface="org.kde.kconfig.notify"),
            "ConfigChanged",
            "a{saay}",
            ({"NightColor": [b"Active"]},),
        )
        self.session.bus.connection.send(changed)

    def night_kelvin(self):
        address = DBusAddress("/org/kde/KWin/NightLight", KWIN, f"{KWIN}.NightLight")
        return self._ask(self.session.bus, Properties(address).get("currentTemperature"))[0][1]

    def dim_when_idle(self, after_s):
        self.write(".config/powerdevilrc", f"[AC][Display]\nDimDisplayIdleTimeoutSec={after_s}\n")

    def outputs(self):
        """As kscreen-doctor gives them, by connector."""
        return {each["name"]: each for each in json.loads(self._kscreen_doctor("--json"))["outputs"]}

    def change(self, connector, *settings):
        """As System Settings does. Each is in kscreen-doctor's words."""
        self._kscreen_doctor(*(f"output.{connector}.{setting}" for setting in settings))

    def switch_screens_off(self):
        self._kscreen_doctor("--dpms", "off")

    def sliders(self):
        """The shares that the brightness applet shows, in its order."""
        return [
            self._of_display(name, "Brightness") / self._of_display(name, "MaxBrightness")
            for name in self._displays()
        ]

    def drag_slider(self, share, number=0):
        name = eventually(lambda: self._displays()[number:] or False)[0]
        where = {"path": f"/org/kde/ScreenBrightness/{name}", "interface": f"{BRIGHTNESS}.Display"}
        self.call(
            BRIGHTNESS,
            "SetBrightness",
            "iu",
            round(share * self._of_display(name, "MaxBrightness")),
            0,
            **where,
        )

    def _kscreen_doctor(self, *words):
        return self.run("env", f"LD_PRELOAD={self._mend('doctor_ends')}", "kscreen-doctor", *words)

    def _mend(self, name):
        """The library of this C file, which closes a race in one of KDE's programs."""
        path = self.session.folder / f"{name}.so"
        return path if path.exists() else c_library(path, Path(__file__).with_name(f"{name}.c"))

    def _settings(self):
        try:
            return json.loads(self.settings_file.read_text())
        except ValueError:  # KWin writes it in place
            return False

    def _displays(self):
        address = DBusAddress("/org/kde/ScreenBrightness", BRIGHTNESS, BRIGHTNESS)
        return self._ask(self.session.bus, Properties(address).get("DisplaysDBusNames"))[0][1]

    def _of_display(self, name, key):
        address = DBusAddress(f"/org/kde/ScreenBrightness/{name}", BRIGHTNESS, f"{BRIGHTNESS}.Display")
        return self._ask(self.session.bus, Properties(address).get(key))[0][1]
