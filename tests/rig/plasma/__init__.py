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

from rig.common import end, eventually
from rig.desk import SIZE, Desk
from rig.plasma.controls import KWIN, Controls
from rig.services.mocks import Polkit, UPower
from rig.services.pipewire import offer_plugins

NEWEST = (6, 7)  # that lumad lists
KEY_SHIFT, KEY_BRIGHTNESS_DOWN, KEY_BRIGHTNESS_UP = 42, 224, 225

_FILES = {
    # plasma-workspace has this one. Without it, KWin knows of no application.
    ".config/menus/applications.menu": "<Menu><DefaultAppDirs/><Include><All/></Include></Menu>",
    ".config/powerdevilrc": "[AC][Display]\nDimDisplayWhenIdle=false\nTurnOffDisplayWhenIdle=false\n",
}


class Plasma(Controls, Desk):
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
        self.insert_card()
        super().start_power_devil(**variables)
        if self.kwin:
            self.outputs()  # by its answer, KWin has been offered the devices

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

    def outputs(self):
        """As kscreen-doctor gives them, by connector."""
        return {each["name"]: each for each in json.loads(self._kscreen_doctor("--json"))["outputs"]}

    def change(self, connector, *settings):
        """As System Settings does. Each is in kscreen-doctor's words."""
        self._kscreen_doctor(*(f"output.{connector}.{setting}" for setting in settings))

    def switch_screens_off(self):
        self._kscreen_doctor("--dpms", "off")

    def _kscreen_doctor(self, *words):
        return self.run("env", f"LD_PRELOAD={self._mend('doctor_ends')}", "kscreen-doctor", *words)

    def _settings(self):
        try:
            return json.loads(self.settings_file.read_text())
        except ValueError:  # KWin writes it in place
            return False
