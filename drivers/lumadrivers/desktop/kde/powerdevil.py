"""Backlights that KDE's PowerDevil drives by itself, as on X11. Going through it keeps us off its buses."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from jeepney import DBusAddress, MatchRule

from lumadrivers import edid
from lumadrivers.alarm import Alarm
from lumadrivers.backlight import THROUGH_DESKTOP, Awake, Backlight, Peekable, Reading, require_awake
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.link import BusLink
from lumadrivers.desktop.layer import Below, Host, Layer
from lumadrivers.errors import DriverError, NoAnswer, Unsupported
from lumadrivers.monitors import Monitor
from lumadrivers.problems import Problem

NAME = "org.kde.ScreenBrightness"
_PATH = "/org/kde/ScreenBrightness"
ROOT = DBusAddress(_PATH, NAME, NAME)
RULE = MatchRule(type="signal", sender=NAME, interface=NAME, path=_PATH)
# It writes a monitor a second after the last change, and nothing tells when it has.
MONITOR_LAG_S = 1.3
# It fades a panel in a quarter of a second. If that runs late, it reports the last steps as new brightnesses.
_PANEL_LAG_S = 1.0
_NO_OSD = 1
_RETRY_S = 3.0
_IDLE_SHARE = 0.3  # of the code, which its idle dimming leaves
_LEAST_DIMMED_CODE = 4  # a lower one may as well be a key's last step, which it has yet to replace
_AMBIGUOUS = Problem(
    "PowerDevil drives it, and does not tell which of its displays this is",
    "run `lumactl install`, and log in again",
)


def fits(below: Below) -> bool:
    return not any(layer.routes_backlights for layer in below.layers)


def open_layer(host: Host, below: Below) -> Layer:
    return PowerDevil(host)


@dataclass(frozen=True)
class _Listed:
    name: str
    label: str
    internal: bool


class PowerDevilBacklight:
    control = THROUGH_DESKTOP

    def __init__(self, address: str, listed: _Listed, awake: Awake, own: Backlight | None) -> None:
        """On X11 it keeps its idle dimming out of what it reports. A panel's `own` backlight shows that."""
        self._panel = own if listed.internal and isinstance(own, Peekable) else None
        self.device = _device(listed.name) + (f" {own.device}" if own and self._panel else "")
        self.wears = not listed.internal
        self._bus = BlockingConnection(address)  # its own, as it is used on a worker
        self._display = _display(listed.name)
        self._awake = awake
        self._written, self._at_rest_s = 0, 0.0

    def read(self) -> Reading:
        reading = self._read()
        if reading.code != self._written and (wait_s := self._at_rest_s - time.monotonic()) > 0:
            time.sleep(wait_s)
            return self._read()
        return reading

    def write(self, code: int) -> int:
        require_awake(self._awake)
        self._bus.call(self._display, "SetBrightness", "iu", code, _NO_OSD)
        self._written, self._at_rest_s = code, time.monotonic() + _PANEL_LAG_S
        time.sleep(MONITOR_LAG_S * self.wears)
        return code

    def _read(self) -> Reading:
        require_awake(self._awake)
        found = self._bus.properties(self._display)
        code, max_code = found.get("Brightness"), found.get("MaxBrightness")
        if not isinstance(code, int) or not isinstance(max_code, int) or max_code < 2:
            raise Unsupported("PowerDevil gives no range for it")
        dimmed = int((code + 1) * _IDLE_SHARE)  # its codes are one under the kernel's
        if self._panel and dimmed >= _LEAST_DIMMED_CODE and self._panel.peek() == dimmed:
            code = dimmed - 1
        return Reading(min(max(code, 0), max_code), max_code)  # its 0 is the least that is lit


class PowerDevil(Layer):
    def __init__(self, host: Host) -> None:
        self._host = host
        self._listed: list[_Listed] = []
        self._awaited = False
        self._retry = Alarm(asyncio.get_running_loop(), host.on_routes)
        self._bus = BusLink(host.bus_address, [NAME], [RULE], self._on_signal)

    def monitors(self, below: list[Monitor], awake: Callable[[bool], bool]) -> list[Monitor]:
        """Route backlights through PowerDevil. It names no connector, so kind and model tell them apart."""
        monitors = [each for each in below if not each.hidden]
        free, matched = list(self._listed), {}
        tests: tuple[Callable[[Monitor, _Listed], bool], ...] = (_has_label, _same_kind)
        for test in tests:
            for monitor in monitors:
                others = [each for each in monitors if each is not monitor and each.connector not in matched]
                found = [listed for listed in free if test(monitor, listed)]
                alone = len(found) == 1 and not any(test(each, found[0]) for each in others)
                if alone and monitor.connector not in matched:
                    matched[monitor.connector] = found[0]
                    free.remove(found[0])

        def amended(monitor: Monitor) -> Monitor:
            if monitor.backlight and monitor.backlight.control == "hid":
                return monitor
            taken = replace(monitor, backlight=None, driven_by="PowerDevil")
            if self._awaited:
                return replace(taken, why_no_backlight="PowerDevil has not yet answered")
            if listed := matched.get(monitor.connector):
                backlight = PowerDevilBacklight(
                    self._host.bus_address, listed, lambda: awake(monitor.internal), monitor.backlight
                )
                return replace(taken, backlight=backlight, why_no_backlight="")
            if any(_same_kind(monitor, listed) for listed in free):
                return replace(taken, why_no_backlight=_AMBIGUOUS)
            return monitor

        return [*map(amended, monitors), *(each for each in below if each.hidden)]

    def close(self) -> None:
        self._retry.cancel()
        self._bus.close()

    async def look(self) -> None:
        """List PowerDevil's displays. While it is busy, it owns those last listed, or else all."""
        try:
            names = (await self._bus.properties(ROOT)).get("DisplaysDBusNames", [])
            found = {name: await self._bus.properties(_display(name)) for name in names}
        except NoAnswer:
            self._awaited |= not self._listed
            self._retry.set(_RETRY_S)
            return
        except (DriverError, ValueError):
            found = {}
        self._awaited = False
        self._listed = [
            _Listed(name, str(each.get("Label", "")), each.get("IsInternal") is True)
            for name, each in found.items()
        ]

    def _on_signal(self, member: str, body: Any) -> None:
        if member == "BrightnessChanged":
            self._host.on_moved(_device(body[0]))
        else:
            self._host.on_routes()


def _device(name: str) -> str:
    return f"PowerDevil's {name}."  # with an end, so that display1 is no part of display10


def _display(name: str) -> DBusAddress:
    return DBusAddress(f"{_PATH}/{name}", NAME, f"{NAME}.Display")


def _same_kind(monitor: Monitor, listed: _Listed) -> bool:
    return monitor.internal == listed.internal


def _has_label(monitor: Monitor, listed: _Listed) -> bool:
    parsed = edid.parse(monitor.edid)
    if parsed is None or not parsed.name or not _same_kind(monitor, listed):
        return False
    return f" {listed.label}".casefold().endswith(f" {parsed.name}".casefold())
