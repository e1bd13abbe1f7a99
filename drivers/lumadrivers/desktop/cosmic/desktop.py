"""Follows COSMIC's brightness keys and slider.

Both step one backlight: the laptop's, or else the first DDC/CI monitor's. Seconds later the daemon writes
that backlight's percent to every DDC/CI monitor. So one display's change is the user's, and the rest are not.
"""

import math
import re
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from jeepney import MatchRule

from lumadrivers.backlight import Backlight, Peekable, Reading
from lumadrivers.bus.link import BusLink
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.desktop import Output
from lumadrivers.desktop.controls import NoSlider
from lumadrivers.desktop.layer import Host, Layer
from lumadrivers.monitors import Monitor
from lumadrivers.problems import Kind, Problem

_DAEMON = "com.system76.CosmicSettingsDaemon"
_NO_RAMP = Problem("COSMIC offers none to any program", kind=Kind.DESKTOP_HAS_NO_RAMP)
_ECHO_S = 1.0  # in which the daemon tells of a write to the panel
_MOST_WRITES = 64  # of a fade, in that time

_Writes = deque[tuple[int, float]]  # each code, and when it was written


class Cosmic(Layer):
    name = "COSMIC"

    def __init__(self, host: Host) -> None:
        self._controls: dict[str, NoSlider] = {}
        self._monitors: list[Monitor] = []
        self._writes: _Writes = deque(maxlen=_MOST_WRITES)
        rule = MatchRule(type="signal", sender=_DAEMON, interface=PROPERTIES, member="PropertiesChanged")
        rule.add_arg_condition(0, _DAEMON)
        self._bus = BusLink(host.bus_address, (), (rule,), self._on_signal)

    def outputs(self, below: list[Output]) -> list[Output]:
        self._controls = {each.name: self._controls.get(each.name) or NoSlider() for each in below}
        return [
            replace(
                each,
                controls=self._controls[each.name],
                why_no_ramp="" if each.ramp else _NO_RAMP,
                route=each.route if each.hdr else self._route,
            )
            for each in below
        ]

    def monitors(self, below: list[Monitor], awake: Callable[[bool], bool]) -> list[Monitor]:
        self._monitors = below
        return below

    def close(self) -> None:
        self._bus.close()

    def _route(self, own: Backlight | None) -> Backlight | None:
        return _Panel(own, self._writes) if own and own.control == "backlight" and not own.wears else own

    def _on_signal(self, _member: str, body: Any) -> None:
        """The daemon sends the same signal for a key as for any write to the panel, also for ours."""
        if "DisplayBrightness" not in body[1] or self._is_ours(body[1]["DisplayBrightness"][1]):
            return
        lit = [each for each in self._monitors if each.backlight and each.connector in self._controls]
        written = sorted((each for each in lit if _bus_path(each)), key=_bus_path)
        panel_leads = any(each.internal for each in lit)
        for monitor in written:
            if listener := self._controls[monitor.connector].listener:
                listener.monitor_written(leads=monitor is written[0] and not panel_leads)

    def _is_ours(self, code: int) -> bool:
        written_s = max((at_s for each, at_s in tuple(self._writes) if each == code), default=-math.inf)
        return time.monotonic() - written_s < _ECHO_S


def _bus_path(monitor: Monitor) -> tuple[str, ...]:
    """The daemon takes the monitors in udev's order, which is that of these paths. Empty without DDC/CI."""
    backlight = monitor.backlight
    bus = re.search(r"i2c-\d+", backlight.device) if backlight and backlight.control == "ddc" else None
    return Path("/sys/class/i2c-dev", bus[0]).resolve().parts if bus else ()


class _Panel:
    """A laptop's backlight, which notes what lumad writes to it."""

    def __init__(self, inner: Backlight, writes: _Writes) -> None:
        self.control, self.device, self.wears = inner.control, inner.device, inner.wears
        self._inner = inner
        self._writes = writes

    def read(self) -> Reading:
        return self._inner.read()

    def peek(self) -> int | None:
        return self._inner.peek() if isinstance(self._inner, Peekable) else None

    def write(self, code: int) -> int:
        self._writes.append((code, time.monotonic()))
        return self._inner.write(code)
