"""Whole sessions, which read the autostart entries that `lumactl install` has written.

The root cannot run this machine's Python. So the entries name a venv in the home. In the root, each of that
venv's programs is a script that notes how it was called, and the rig then calls the real one in the same way.
"""

import os
import shutil
import signal
import sys
from pathlib import Path
from types import MappingProxyType

from jeepney import DBusAddress, Properties, message_bus

from rig.common import eventually
from rig.services.tray import TRAY, WATCHER
from rig.session import BIN, NAME, Bus
from rig.xdesktops.desk import X11Desk

_NOTE = """#!/bin/sh
note=$HOME/called/$(basename "$0")
printf '%s\\n' "DISPLAY=$DISPLAY" "XDG_CURRENT_DESKTOP=$XDG_CURRENT_DESKTOP" "$0" "$@" >"$note.new"
mv "$note.new" "$note"
"""
# In a space of their own, all of a session's processes end with it. They then have the same numbers as
# another test's, and a session manager names its sockets, the abstract one too, after its number.
_APART = ("--unshare-pid", "--proc", "/proc", "--unshare-net", "--tmpfs", "/tmp/.ICE-unix")


class WholeSession(X11Desk):
    """A subclass gives the `command` that a display manager would run."""

    command = ()
    power_name = ""  # on the bus, of the program that has the brightness keys
    files = MappingProxyType({})  # in the home, where a first login would ask a question
    services = MappingProxyType({})  # that the session bus may start, by name
    has_xiccd = False  # its entry is for every desktop, but only Xfce brings the package along

    def __init__(self, session, logind):
        session.bus.close()
        with (session.folder / "lumad.log").open("a") as log:  # the service is this bus's child
            session.bus = Bus(session.folder, "bus", session.environment, log=log)
        super().__init__(session, logind)
        self._make_venv()
        for name, text in self.files.items():
            self.write(name, text)
        if not self.has_xiccd:
            self.write(".config/autostart/xiccd.desktop", "[Desktop Entry]\nType=Application\nHidden=true\n")

    def begin(self, config=""):
        """Install from a console, and log in. Nothing here starts the service."""
        session = self.session
        self.configure(config)
        self.install()
        shutil.copy(session.folder / f".local/share/dbus-1/services/{NAME}.service", session.bus.services)
        self.start_x()
        self.start_colour()
        self._ask(session.bus, message_bus.ReloadConfig())
        for name, program in self.services.items():
            self.offer_on(session.bus, name, self.root.find(program), XDG_CONFIG_DIRS=None)
        with self.at_work():
            self._manager = self.start(*_APART, *self.command, XDG_CONFIG_DIRS=None)
            entry = self._run_when_called("python")
            self._run_when_called("lumactl")
            assert entry.wait(120) == 0, session.log
            eventually(lambda: session.bus.has_owner(self.power_name), 120)
        assert session.bus.has_owner(NAME)
        session.call("Wait")

    def shows_the_tray(self):
        """Whether the panel lists the icon of `lumactl tray`."""
        bus, watcher = self.session.bus, Properties(DBusAddress("/StatusNotifierWatcher", WATCHER, WATCHER))
        (owner,) = self._ask(bus, message_bus.GetNameOwner(TRAY))
        ((_, items),) = self._ask(bus, watcher.get("RegisteredStatusNotifierItems"))
        return any(item.partition("/")[0] in (owner, TRAY) for item in items)

    def close(self):
        if self.session.bus.has_owner(NAME):
            os.kill(self.pid_of(NAME, self.session.bus), signal.SIGTERM)
            eventually(lambda: not self.session.bus.has_owner(NAME))
        super().close()

    def _make_venv(self):
        home = self.session.folder
        venv, notes = home / "venv", home / "notes"
        for folder in (venv / "bin", notes, home / "called"):
            folder.mkdir(parents=True)
        shutil.copy(Path(sys.prefix, "pyvenv.cfg"), venv)
        (venv / "lib").symlink_to(Path(sys.prefix, "lib"))
        (venv / "bin/python").symlink_to(Path(sys.executable).resolve())
        for name in ("lumad", "lumactl"):
            shutil.copy(BIN / name, venv / "bin")
        for name in ("python", "lumad", "lumactl"):
            (notes / name).write_text(_NOTE)
            (notes / name).chmod(0o755)
        self.session.own_command = lambda name: [venv / "bin/python", venv / "bin" / name]
        self._folders[str(venv / "bin")] = notes

    def _run_when_called(self, name):
        note = self.session.folder / "called" / name
        eventually(lambda: note.exists() or self._manager.poll() is not None, 180)
        assert note.exists(), self.log
        with (self.session.folder / "lumad.log").open("a") as log:
            return self.session.spawn("env", *note.read_text().splitlines(), stdout=log, stderr=log)


class CinnamonSession(WholeSession):
    name = "X-Cinnamon"
    command = ("env", "CINNAMON_SLOWDOWN_FACTOR=0.0001", "cinnamon-session", "--session", "cinnamon")
    power_name = "org.cinnamon.SettingsDaemon.Power"


class XfceSession(WholeSession):
    name = "XFCE"
    command = ("env", "XFCE_PANEL_MIGRATE_DEFAULT=1", "xfce4-session")
    power_name = "org.xfce.PowerManager"
    services = MappingProxyType({"org.xfce.Xfconf": "usr/lib/*/xfce4/xfconf/xfconfd"})
    has_xiccd = True


class MateSession(WholeSession):
    name = "MATE"
    command = ("mate-session",)
    power_name = "org.mate.PowerManager"
    services = MappingProxyType(
        {
            f"org.mate.panel.applet.{factory}Factory": f"usr/libexec/mate-panel/{program}-applet"
            for factory, program in (
                ("NotificationAreaApplet", "notification-area"),
                ("ClockApplet", "clock"),
                ("Wncklet", "wnck"),
            )
        }
    )


class LxqtSession(WholeSession):
    name = "LXQt"
    command = ("startlxqt",)
    power_name = "org.lxqt.global_key_shortcuts"
    files = MappingProxyType({".config/lxqt/session.conf": "[General]\nwindow_manager=openbox\n"})

    def __init__(self, session, logind):
        """Debian 13 ships the default shortcuts one folder too deep, where LXQt does not find them."""
        super().__init__(session, logind)
        (shipped,) = filter(Path.is_file, (self.root.path / "etc/xdg/lxqt").rglob("globalkeyshortcuts.conf"))
        self.write(".config/lxqt/globalkeyshortcuts.conf", shipped.read_text())

    def add_panel(self, **panel):
        """Without these two files, which every kernel has, LXQt's keys fall back on the ramp."""
        panel = super().add_panel(**panel)
        panel.devices.set_attribute(panel.path, "bl_power", 0)
        (panel.devices.root / f"sys{panel.path}/actual_brightness").symlink_to("brightness")
        return panel
