"""Hears what makes a colour daemon load a table: its night light, colord, the layout and a wake."""

import asyncio
import contextlib
from dataclasses import replace
from typing import Any

from jeepney import DBusAddress, MatchRule

from lumadrivers.bus.calls import SYSTEM
from lumadrivers.bus.link import BusLink
from lumadrivers.desktop import Output
from lumadrivers.desktop.controls import Requests
from lumadrivers.desktop.layer import Host
from lumadrivers.desktop.night_light import CINNAMON, GNOME, KWIN, OLD_KWIN, NightLight
from lumadrivers.desktop.xdesktops.desktop import XDesktop
from lumadrivers.desktop.xdesktops.shared_ramp import ColourDaemon
from lumadrivers.errors import DriverError

_TEMPERATURES = (CINNAMON, GNOME, KWIN, OLD_KWIN)
_COLORD_NAME = "org.freedesktop.ColorManager"
_COLORD = DBusAddress("/org/freedesktop/ColorManager", _COLORD_NAME, _COLORD_NAME)


class ColourLayer(XDesktop):
    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host = host
        self._daemon = ColourDaemon(asyncio.get_running_loop(), self._on_table)
        self._bus = BusLink(host.bus_address, (), (each.rule for each in _TEMPERATURES), self._on_signal)
        colord = MatchRule(type="signal", sender=_COLORD_NAME, interface=_COLORD_NAME)
        self._system = BusLink(SYSTEM, (), (colord,), self._on_colord)
        self._night_lights = {each: NightLight(self._bus, each) for each in _TEMPERATURES}

    async def look(self) -> None:
        """A wake leads here, and so does the coming or going of a desktop's daemon."""
        self._daemon.expect()
        owned = {each: await self._bus.owner_of(each.address.bus_name) for each in _TEMPERATURES}
        for temperature, night_light in self._night_lights.items():
            if owned[temperature] or night_light.kelvin:
                await night_light.look()
        self._daemon.runs = any(owned.values()) or await self._colord_has_displays()
        self._daemon.is_kwin, self._daemon.kelvin = bool(owned[KWIN]), self._kelvin
        self._daemon.expect()

    def on_layout(self) -> None:
        self._daemon.expect()

    def outputs(self, below: list[Output]) -> list[Output]:
        shared = self._daemon.share([each.ramp for each in below if each.ramp])
        return super().outputs([replace(each, ramp=each.ramp and shared[each.ramp]) for each in below])

    def requests(self, below: Requests) -> Requests:
        return replace(below, night_kelvin=self._daemon.kelvin)

    def close(self) -> None:
        for part in (self._daemon, self._bus, self._system):
            part.close()

    @property
    def _kelvin(self) -> int:
        return next((each.kelvin for each in self._night_lights.values() if each.kelvin), 0)

    async def _colord_has_displays(self) -> bool:
        """colord loads no table itself. The program that has told it of a display does."""
        with contextlib.suppress(DriverError):
            return any(await self._system.call(_COLORD, "GetDevicesByKind", "s", "display"))
        return False

    def _on_signal(self, _member: str, body: Any) -> None:
        for temperature, night_light in self._night_lights.items():
            if kelvin := temperature.in_signal(body):
                night_light.hear(kelvin)
                self._daemon.step(self._kelvin)
                self.tell_requests()

    def _on_colord(self, member: str, _body: Any) -> None:
        if member.startswith("Device"):
            if not self._daemon.runs:
                self._host.on_change()
            self._daemon.expect()

    def _on_table(self) -> None:
        for controls in list(self._controls.values()):
            if controls.listener:
                controls.listener.ramp_changed()
