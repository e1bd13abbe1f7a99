"""An editor and an article on a real desktop, under the installed service and in real time.

Nothing here asks how soon the light comes, so a stalled machine fails no check.
"""

import math
import time

import numpy as np
from pytest import approx

from lumadrivers.sim.monitor import pixel_share
from rig.common import eventually
from rig.desk import MONITOR, SIZE, WHITE
from scenes import pictures
from scenes.light import CEILING_NITS, GAMMA

_WIDTH, _HEIGHT = SIZE
_STAY_S = 0.8  # after which a picture counts as still
_FEW_LOADS = 5
_SCROLLED_TOPS = range(60, 1201, 60)  # to where a dark photograph fills much of the window


def editor():
    return _with_white_corner(pictures.window("code"))


def article(top=0):
    return _with_white_corner(pictures.browser("light", "large", top, _WIDTH))


def light_for(mode, pixels):
    """By the methods, with the default settings. The picture is either dark or bright."""
    mean = pixels.mean()
    shares = {
        "zones": 0.5 if mean < 64 else 1,
        "comfort": min(1 - 0.5 * (mean - 64) / (255 - 64), 1),
        "average": max(mean / 255, 0.3),
    }
    return CEILING_NITS * shares[mode]


class Screen:
    """A DDC/CI monitor. `white_drives` gives what each table so far has made of white."""

    def __init__(self, session, monitor, show, light, white_drives):
        self.session, self.monitor = session, monitor
        self.show, self.light, self._white_drives = show, light, white_drives

    @classmethod
    def of_desk(cls, desk):
        def white_drives():
            """wlroots sends the table that is in force again with each frame."""
            drives = desk.card.tables(MONITOR)[:, :, -1]
            return drives[np.diff(drives, axis=0, prepend=-1).any(axis=1)]

        show = desk.pages[MONITOR].show
        return cls(desk.session, desk.devices[MONITOR], show, lambda: desk.light(MONITOR), white_drives)

    @property
    def loads(self):
        return len(self._white_drives())

    def lights_since(self, loads):
        """Under each later table, however short its life. The backlight must have stood still."""
        backlight_nits = self.monitor.light_nits()
        return [backlight_nits * pixel_share(drive, GAMMA) for drive in self._white_drives()[loads:]]

    def comes_to(self, nits, within=0.04):
        eventually(lambda: self.light() == approx(nits, rel=within))


def is_calm(screen):
    screen.show(editor())
    screen.session.ctl("set-max", str(CEILING_NITS), "--wait")
    sets = screen.monitor.sets
    for mode in ("zones", "comfort"):
        screen.session.ctl("set-mode", mode, "--wait")
        screen.comes_to(light_for(mode, editor()))
        _switches_in_one_move(screen, mode, article())
        _scrolls_unseen(screen, creeps=mode == "comfort")
        _switches_in_one_move(screen, mode, editor())
    assert screen.monitor.sets == sets


def _switches_in_one_move(screen, mode, pixels):
    start, loads = screen.light(), screen.loads
    screen.show(pixels)
    screen.comes_to(light_for(mode, pixels))
    time.sleep(_STAY_S)
    lights, end = screen.lights_since(loads), screen.light()
    steps = np.diff(np.log([start, *lights])) * np.sign(end - start)
    assert len(lights) - np.argmax(steps > 0.02) <= _FEW_LOADS  # before them, it may still have crept
    assert lights[-1] == approx(end, rel=0.01)
    assert end == approx(light_for(mode, pixels), rel=0.04)
    assert 0.95 * min(start, end) <= min(lights) <= max(lights) <= 1.05 * max(start, end)
    assert steps.min() > -0.01


def _scrolls_unseen(screen, creeps):
    """Seconds count from the scrolling's start, as a compositor that is late shows two steps together."""
    start, loads, start_s = screen.light(), screen.loads, time.monotonic()

    def moved():
        share = abs(math.log(screen.light() / start))
        if share > 0.03 * math.ceil(time.monotonic() - start_s):  # `eventually` would forgive an assertion
            raise RuntimeError(f"white has moved by {share:.0%} in {time.monotonic() - start_s:.1f} s")
        return share

    for top in _SCROLLED_TOPS:
        screen.show(article(top))
        time.sleep(0.05)
        moved()
    if creeps:
        eventually(lambda: moved() > 0.03)
    time.sleep(_STAY_S)
    moved()
    assert np.abs(np.diff(np.log([start, *screen.lights_since(loads)]))).max(initial=0) <= 0.03


def _with_white_corner(picture):
    pixels = picture[:_HEIGHT, :_WIDTH].copy()
    pixels[:5, :5] = WHITE
    return pixels
