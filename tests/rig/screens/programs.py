"""Real programs on a 4K screen, in small type."""

import tempfile
import time
from pathlib import Path

import mss
import numpy as np
from Xlib import X

from rig.common import CHECKOUT, eventually
from rig.screens.xserver import XServer

WIDTH, HEIGHT = 3840, 2160
PROGRAMS = ("terminal", "editor", "spreadsheet")
_XTERM = ("xterm", "-fa", "DejaVu Sans Mono", "-fs", "9", "-fg", "white", "-b", "0")


class Desktop(XServer):
    def __init__(self, *options, width=WIDTH, height=HEIGHT):
        super().__init__(["Xvfb", "-screen", "0", f"{width}x{height}x24", "-dpi", "96", *options])
        self._size = {"width": width, "height": height}
        self._home = tempfile.TemporaryDirectory()

    def open(self, name):
        """Returns once the picture stands still."""
        getattr(self, f"_{name}")()
        seen = [self.screenshot()]

        def still():
            time.sleep(0.5)
            seen[:] = seen[-1], self.screenshot()
            return bool(np.array_equal(*seen) and (seen[0] != seen[0][0, 0]).any())

        eventually(still, 60)

    def screenshot(self):
        with mss.MSS(display=self.name) as screenshots:
            return np.array(screenshots.grab(screenshots.monitors[0]))[..., 2::-1].copy()

    def close(self):
        super().close()
        self._home.cleanup()

    def _terminal(self):
        """Two words and no cursor, at the top of an empty screen."""
        script = r"printf '\033[?25l$ make test'; exec sleep 1000"
        self._fill_with(*_XTERM, "-bg", "black", "-e", "sh", "-c", script)

    def _editor(self):
        vim = ("vim", "-u", "NONE", "-NRn", "-i", "NONE", "-c", "set background=dark number | syntax on")
        files = sorted((CHECKOUT / "daemon/lumad/control").glob("[b-z]*.py"))[:4]
        self._fill_with(*_XTERM, "-bg", "#1e1e1e", "-geometry", "540x140", "-e", *vim, "-O", *files)

    def _code(self):
        """One file, in type that suits a small screen."""
        vim = ("vim", "-u", "NONE", "-NRn", "-i", "NONE", "-c", "set background=dark number | syntax on")
        source = CHECKOUT / "daemon/lumactl/simulated_runtime.py"
        self._fill_with(*_XTERM, "-fs", "10", "-bg", "#1e1e1e", "-geometry", "160x42", "-e", *vim, source)

    def _spreadsheet(self):
        sheet = Path(self._home.name, "sheet.csv")
        np.savetxt(sheet, np.random.default_rng(1).integers(0, 99_999, (150, 30)), "%d", ",")
        self._fill_with("gnumeric", "--no-splash", sheet)

    def _upright_stripes(self):
        self._stripes([(x, 0, 1, HEIGHT) for x in range(0, WIDTH, 2)])

    def _flat_stripes(self):
        self._stripes([(0, y, WIDTH, 1) for y in range(0, HEIGHT, 2)])

    def _thin_stripes(self):
        """One column in 30, which is the step of the sample."""
        self._stripes([(x, 0, 1, HEIGHT) for x in range(14, WIDTH, 30)])

    def _stripes(self, rectangles):
        window = self.root.create_window(
            0, 0, WIDTH, HEIGHT, 0, X.CopyFromParent, override_redirect=True, background_pixel=0
        )
        window.map()
        window.poly_fill_rectangle(window.create_gc(foreground=0xFFFFFF), rectangles)
        self.display.sync()

    def _fill_with(self, *command):
        """Do what a window manager would."""
        before = self.root.query_tree().children
        self.start(
            *command,
            HOME=self._home.name,
            LANG="C.UTF-8",
            NO_AT_BRIDGE="1",
            GSETTINGS_BACKEND="memory",
            DBUS_SESSION_BUS_ADDRESS="disabled:",
        )

        def main_window():
            for window in self.root.query_tree().children:
                if window not in before and window.get_attributes().map_state == X.IsViewable:
                    return window
            return False

        eventually(main_window, 60).configure(x=0, y=0, border_width=0, **self._size)
        self.display.sync()
        time.sleep(1)
