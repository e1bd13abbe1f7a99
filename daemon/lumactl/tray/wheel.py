"""Scrolling, in whichever unit a panel reports it, as notches of a wheel.

The protocol fixes neither unit nor sign. Panels built on Qt send an angle: 120 for a notch up, and parts
of that from a touchpad. Xfce, GNOME and waybar send a count: -1 for a notch up, and from a touchpad as much
for each slight move.
"""

import asyncio
from collections.abc import Callable

_QT_DESKTOPS = {"kde", "lxqt"}
_NOTCH_ANGLE = 120
_LEAST_SURE_ANGLE = 30  # no hand turns so many notches in one event
_INTERVAL_S = 0.1


class Wheel:
    """Calls `on_notches`, up being positive, at once and then at most ten times a second."""

    def __init__(self, on_notches: Callable[[int], None], desktops: str) -> None:
        self._on_notches = on_notches
        self._qt_desktop = bool(_QT_DESKTOPS.intersection(desktops.lower().split(":")))
        self._sends_angles = self._qt_desktop
        self._angle = 0
        self._resting = False

    def forget_panel(self) -> None:
        self._sends_angles, self._angle = self._qt_desktop, 0

    def turn(self, delta: int) -> None:
        if not delta:
            return
        self._sends_angles |= abs(delta) >= _LEAST_SURE_ANGLE
        if self._sends_angles:
            self._angle = delta + (self._angle if self._angle * delta > 0 else 0)
        else:  # not summed, or one stroke of a touchpad would cross the whole range
            self._angle = _NOTCH_ANGLE if delta < 0 else -_NOTCH_ANGLE
        if not self._resting:
            self._deliver()

    def _deliver(self) -> None:
        notches = int(self._angle / _NOTCH_ANGLE)
        self._resting = bool(notches)
        if notches:
            self._angle -= notches * _NOTCH_ANGLE
            self._on_notches(notches)
            asyncio.get_running_loop().call_later(_INTERVAL_S, self._deliver)
