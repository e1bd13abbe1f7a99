"""Plasma on X11: KWin, PowerDevil with its helper, and the daemon of global shortcuts."""

import threading

from rig.common import eventually
from rig.plasma.controls import KWIN, Controls
from rig.services.mocks import Polkit
from rig.xdesktops.desk import X11Desk


class Plasma(Controls, X11Desk):
    name = "KDE"

    def __init__(self, session, logind):
        super().__init__(session, logind)
        session.environment["KDE_SESSION_VERSION"] = "6"
        self.keep(Polkit(session, logind.bus))

    def start_shell(self):
        self.start(self.root.find("usr/lib/*/libexec/kglobalacceld"), owns="org.kde.kglobalaccel")
        self.kwin = self.start("kwin_x11", "--no-kactivities", owns=KWIN)
        eventually(lambda: self.call(KWIN, "currentDesktop", path="/KWin"), 60)

    def start_colour(self):
        """KWin has Night Light itself."""

    def start_power(self):
        self.keep(_Kernel(self))
        self.start_power_devil()


class _Kernel:
    """PowerDevil's helper writes the panel's file itself. This raises the event that each write would."""

    def __init__(self, desk):
        self._desk, self._over = desk, threading.Event()
        self._thread = threading.Thread(target=self._watch)
        self._thread.start()

    def _watch(self):
        logind = self._desk.logind
        panel = logind.backlights["intel_backlight"]
        last = panel.code
        while not self._over.wait(0.01):
            before, last = last, panel.code
            if last not in (before, *(code for _, code in logind.calls[-1:])):
                panel.devices.event(panel.path, "change", SOURCE="sysfs")
                self._desk.helper_writes.append(last)

    def close(self):
        self._over.set()
        self._thread.join()
