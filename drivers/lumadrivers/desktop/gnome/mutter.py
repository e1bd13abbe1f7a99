"""Gives outputs Mutter's ramps, for as long as Night Light does not want them."""

import asyncio
import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from jeepney import DBusAddress, MatchRule

from lumadrivers.bus_names import PROPERTIES
from lumadrivers.desktop import Output
from lumadrivers.desktop.gnome.ramp import MutterRamp
from lumadrivers.errors import DriverError, Gone, NoAccess, NoAnswer
from lumadrivers.session_bus import SessionBus, Signals

_NAME, _COLOUR_NAME = "org.gnome.Mutter.DisplayConfig", "org.gnome.SettingsDaemon.Color"
_CONFIG = DBusAddress("/org/gnome/Mutter/DisplayConfig", _NAME, _NAME)
_COLOUR = DBusAddress("/org/gnome/SettingsDaemon/Color", _COLOUR_NAME, _COLOUR_NAME)
_NIGHT_LIGHT = "GNOME's Night Light has it"
_NIGHT_KEYS = {"NightLightActive", "DisabledUntilTomorrow"}
_NIGHT_FADE_S = 6.0
_RETRY_S = 3.0


class Mutter:
    def __init__(self, address: str, runtime_folder: Path, on_change: Callable[[], None]) -> None:
        self.running = False  # as last seen
        self._bus = SessionBus(address)
        self._folder = runtime_folder
        self._on_change = on_change
        self._serial = 0
        self._night_until_s = -math.inf
        self._own: list[Output] = []  # its list, as last given
        self._crtcs: dict[str, int] = {}  # by output
        self._ramps: dict[str, MutterRamp] = {}
        self._retry: asyncio.TimerHandle | None = None
        rules = (
            MatchRule(type="signal", sender=_NAME, interface=_NAME, member="MonitorsChanged"),
            MatchRule(type="signal", sender=_COLOUR_NAME, interface=PROPERTIES, path=_COLOUR.object_path),
        )
        self._signals = Signals(address, (_NAME, _COLOUR_NAME), rules, self._on_signal)

    def amend(self, outputs: Sequence[Output], why_no_capture: str) -> list[Output]:
        """Where there are none, Mutter's own list stands in for the compositor's."""
        try:
            places = self._list()
        except DriverError as error:
            self.running = not isinstance(error, Gone)
            if not self.running:
                return list(outputs)
            self._try_later()
            return [replace(output, why_no_ramp=str(error)) for output in outputs or self._own]
        self.running, night_light = True, self._night_light()
        self._own = [Output(name, why_no_capture=why_no_capture, place=places[name]) for name in places]
        outputs = outputs or self._own
        self._ramps = {
            name: self._ramps.get(name) or MutterRamp(name, partial(self._call, name), self._folder)
            for name in self._crtcs
        }
        return [
            replace(output, why_no_ramp=_NIGHT_LIGHT)
            if night_light
            else replace(output, ramp=self._ramps[output.name], why_no_ramp="")
            if output.name in self._ramps
            else output
            for output in outputs
        ]

    def close(self) -> None:
        if self._retry:
            self._retry.cancel()
        self._signals.close()
        self._bus.close()

    def _list(self) -> dict[str, tuple[int, int, int, int]]:
        """The place of each output that is on."""
        self._serial, crtcs, outputs, *_ = self._bus.call(_CONFIG, "GetResources")
        self._crtcs = {output[4]: output[2] for output in outputs if 0 <= output[2] < len(crtcs)}
        return {name: crtcs[crtc][2:6] for name, crtc in self._crtcs.items()}

    def _night_light(self) -> bool:
        """It says that it is over before it fades out."""
        found = {}
        with contextlib.suppress(DriverError):
            found = self._bus.properties(_COLOUR)
        now_s = asyncio.get_running_loop().time()
        if found.get("NightLightActive") is True and not found.get("DisabledUntilTomorrow"):
            self._night_until_s = math.inf
        elif now_s < self._night_until_s:
            self._night_until_s = min(self._night_until_s, now_s + _NIGHT_FADE_S)
            self._try_later(self._night_until_s - now_s)
        return now_s < self._night_until_s

    def _call(self, output: str, method: str, signature: str, *body: object) -> Any:
        def attempt() -> Any:
            if output not in self._crtcs:
                raise Gone("Mutter has switched this output off")
            return self._bus.call(_CONFIG, method, f"uu{signature}", self._serial, self._crtcs[output], *body)

        try:
            try:
                return attempt()
            except NoAccess:  # the serial is stale
                self._list()
                return attempt()
        except (NoAccess, NoAnswer):
            self._ramps.pop(output, None)  # a new one will be taken up afresh
            self._try_later()
            raise

    def _try_later(self, delay_s: float = _RETRY_S) -> None:
        if self._retry:
            self._retry.cancel()
        self._retry = asyncio.get_running_loop().call_later(delay_s, self._on_change)

    def _on_signal(self, member: str, body: Any) -> None:
        if member == "NameOwnerChanged" and body[0] == _NAME:
            self._ramps.clear()
        if member != "PropertiesChanged" or _NIGHT_KEYS & {*body[1], *body[2]}:
            self._on_change()
