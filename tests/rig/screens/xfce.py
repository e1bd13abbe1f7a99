"""The real xfce4-panel with nothing in it but a tray, and a hand on the mouse.

There is no window manager: under any but Xfwm4 the tray reads only smooth scrolling, which xdotool lacks.
"""

import subprocess
from pathlib import Path

from Xlib import X
from Xlib.error import XError

from rig.common import end, eventually, eventually_passes
from rig.services.tray import WATCHER

ICON_AT = (16, 16)

_CONFIG = """<?xml version="1.0" encoding="UTF-8"?>
<channel name="xfce4-panel" version="1.0">
  <property name="configver" type="int" value="2"/>
  <property name="panels" type="array">
    <value type="int" value="1"/>
    <property name="panel-1" type="empty">
      <property name="position" type="string" value="p={snap};x=0;y=0"/>
      <property name="position-locked" type="bool" value="true"/>
      <property name="length" type="uint" value="100"/>
      <property name="size" type="uint" value="32"/>
      <property name="plugin-ids" type="array"><value type="int" value="1"/></property>
    </property>
  </property>
  <property name="plugins" type="empty">
    <property name="plugin-1" type="string" value="systray">
      <property name="square-icons" type="bool" value="true"/>
    </property>
  </property>
</channel>"""


class XfcePanel:
    """The private bus can activate nothing, so the settings daemon too is started, and ended, here."""

    def __init__(self, session, server, bottom=False, scale=1):
        self._session, self._server = session, server
        config = session.folder / ".config/xfce4/xfconf/xfce-perchannel-xml/xfce4-panel.xml"
        config.parent.mkdir(parents=True)
        config.write_text(_CONFIG.format(snap=8 if bottom else 6))
        self._environment = {
            **{key: value for key, value in session.environment.items() if key != "LD_PRELOAD"},
            "DISPLAY": server.name,
            "GDK_SCALE": str(scale),
            "NO_AT_BRIDGE": "1",
            "GSETTINGS_BACKEND": "memory",
        }
        self._processes = []

    def start(self):
        self._spawn(next(Path("/usr/lib").glob("*/xfce4/xfconf/xfconfd")))
        eventually(lambda: self._session.bus.has_owner("org.xfce.Xfconf"), 60)
        self._start_panel()

    def restart(self):
        self._end_panel()
        self._start_panel()

    def shows(self, colour, top=0, size=32):
        """Whether a pixel of the panel's first button has this red, green and blue."""
        data = self._server.root.get_image(0, top, size, size, X.ZPixmap, 0xFFFFFF).data
        return any(data[at : at + 3] == bytes(colour[::-1]) for at in range(0, len(data), 4))

    def press(self, button):
        self._server.run("xdotool", "mousemove", *map(str, ICON_AT), "sleep", "0.2", "click", str(button))

    def type(self, *keys):
        self._server.run("xdotool", "key", "--delay", "150", *keys)

    def open_menu(self):
        """A click does nothing until the panel has read the menu, so it may take several."""

        def click():
            self.press(3)
            eventually(self._menu_is_open, 5)

        eventually_passes(click, 60)

    def _menu_is_open(self):
        try:
            return any(
                window.get_attributes().map_state == X.IsViewable
                and window.get_attributes().override_redirect
                and window.get_geometry().height > 200
                for window in self._server.root.query_tree().children
            )
        except XError:  # a window went while it was looked at
            return False

    def close(self):
        if len(self._processes) == 2:
            self._end_panel()
        for process in reversed(self._processes):
            end(process)

    def _start_panel(self):
        self._spawn("xfce4-panel", "--disable-wm-check", "--sm-client-disable")
        eventually(lambda: self._session.bus.has_owner(WATCHER), 60)

    def _end_panel(self):
        """The tray plugin, which owns the watcher's name, is a process of its own that follows the panel."""
        end(self._processes.pop())
        eventually(lambda: not self._session.bus.has_owner(WATCHER))

    def _spawn(self, *command):
        self._processes.append(
            subprocess.Popen(
                command, env=self._environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
        )
