"""Displays side by side on Xorg's dummy driver, with a keyboard, and windows to show on them."""

import threading

import numpy as np
from Xlib import X, Xatom, Xutil
from Xlib.ext import xtest

from rig.screens.row import HEIGHT, WIDTH
from rig.screens.xserver import XServer, connect

KEY_SHIFT, KEY_BRIGHTNESS_DOWN, KEY_BRIGHTNESS_UP = 50, 232, 233  # as X numbers them


class Screen:
    """Any thread may read a ramp, or press a key."""

    def __init__(self, folder, edids):
        self.server = XServer.dummy(folder)
        self.outputs = {connector: f"DUMMY{number}" for number, connector in enumerate(edids)}
        self.lefts = {connector: WIDTH * number for number, connector in enumerate(edids)}
        # A server with no input device has a map without the brightness keys.
        self.server.run("setxkbmap", "-rules", "evdev", "-model", "pc105", "us")
        for connector, edid in edids.items():
            self.server.place(self.outputs[connector], self.lefts[connector], edid)
        self.server.run("xrandr", "--fb", f"{WIDTH * len(edids)}x{HEIGHT}", "--output", "DUMMY0", "--primary")
        self._numbers = {connector: self.server.output(name)[0] for connector, name in self.outputs.items()}
        self._display, self._lock = connect(self.server.name), threading.Lock()

    def ramp(self, connector):
        """As shares of full drive, shaped (3, entries)."""
        with self._lock:
            crtc = self._display.xrandr_get_output_info(self._numbers[connector], X.CurrentTime).crtc
            reply = self._display.xrandr_get_crtc_gamma(crtc)
        return np.array([reply.red, reply.green, reply.blue]) / 65535

    def drive(self, connector, colour):
        ramp = self.ramp(connector)
        levels = np.linspace(0, 255, ramp.shape[1])
        return [float(np.interp(level, levels, row)) for level, row in zip(colour, ramp, strict=True)]

    def press(self, key):
        with self._lock:
            for kind in (X.KeyPress, X.KeyRelease):
                xtest.fake_input(self._display, kind, key)
            self._display.sync()

    def move(self, connector, left):
        self.server.run("xrandr", "--output", self.outputs[connector], "--pos", f"{left}x0")
        self.lefts[connector] = left

    def close(self):
        self._display.close()
        self.server.close()


class Page:
    """A program's window of one grey level, as large as a display."""

    def __init__(self, screen, connector, fullscreen=True, application="page"):
        self._display, left = screen.server.display, screen.lefts[connector]
        self._window = screen.server.root.create_window(
            left, 0, WIDTH, HEIGHT, 0, X.CopyFromParent, background_pixel=0xFFFFFF
        )
        self._window.set_wm_class(application, application.title())
        self._window.set_wm_normal_hints(flags=Xutil.USPosition | Xutil.USSize)
        if fullscreen:
            state, full = map(self._display.get_atom, ("_NET_WM_STATE", "_NET_WM_STATE_FULLSCREEN"))
            self._window.change_property(state, Xatom.ATOM, 32, [full])
        self._window.map()
        self._display.sync()

    def show(self, level):
        self._window.change_attributes(background_pixel=level * 0x010101)
        self._window.clear_area()
        self._display.sync()

    def close(self):
        self._window.destroy()
        self._display.sync()
