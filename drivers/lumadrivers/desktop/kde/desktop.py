"""A compositor that has turned out to be KWin: adds all that Plasma offers to its outputs."""

import asyncio
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from jeepney import MatchRule

from lumadrivers.backlight import powerdevil
from lumadrivers.bus.blocking import plain
from lumadrivers.bus.link import BusLink
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.desktop import Focus, Output
from lumadrivers.desktop.consent import SAY_YES
from lumadrivers.desktop.kde import BRIGHTNESS_DEVICES, KWIN_NAME, night_light
from lumadrivers.desktop.kde.capture import KwinCapture
from lumadrivers.desktop.kde.close_look import CloseLook
from lumadrivers.desktop.kde.devices import Device, Devices
from lumadrivers.desktop.kde.focus import FocusScript
from lumadrivers.desktop.kde.grant import Grant
from lumadrivers.desktop.kde.night_light import NightLight
from lumadrivers.desktop.kde.output import KwinOutput, Session
from lumadrivers.desktop.kde.power import ScreenPower
from lumadrivers.desktop.wayland.desktop import WaylandDesktop

_NO_GRANT = f"KWin has not been told to show lumad the picture: run `{SAY_YES}`"
_CAPTURE_RETRY_S = 20.0  # by when the service's own tries are over


class Plasma:
    """Only the service is `serving`. Another program just looks, and takes each slider to be PowerDevil's."""

    def __init__(
        self,
        wayland: WaylandDesktop,
        address: str,
        serving: bool,
        runtime_folder: Path,
        grant: Grant,
        on_change: Callable[[], None],
        on_wake: Callable[[], None],
        on_moved: Callable[[str], None],
    ) -> None:
        self.has_brightness_devices = bool(wayland.connection.version(BRIGHTNESS_DEVICES))
        self.idle_s = wayland.idle_s
        self._wayland = wayland
        self._address = address
        self._serving = serving
        self._grant = grant
        self._on_change, self._on_wake = on_change, on_wake
        rule = partial(MatchRule, type="signal")
        rules = (
            rule(sender=KWIN_NAME, interface=PROPERTIES, path=night_light.ADDRESS.object_path),
            rule(sender=powerdevil.NAME, interface=powerdevil.NAME, member="BrightnessChanged"),
        )
        self._bus = BusLink(address, (KWIN_NAME, powerdevil.NAME), rules, self._on_message)
        self._session = Session(NightLight(self._bus), runtime_folder, on_change, on_moved)
        self._devices = Devices(wayland.connection, on_change)
        self._power = ScreenPower(wayland.connection, self._on_power)
        self.script = FocusScript(self._bus, runtime_folder)
        self._outputs: dict[Device, KwinOutput] = {}
        self._captures: dict[object, KwinCapture] = {}
        self._capture_retry: asyncio.TimerHandle | None = None

    @property
    def why_no_focus(self) -> str:
        return self.script.problem

    async def look(self) -> None:
        await self._wayland.look()
        self._devices.bind()
        self._power.follow(self._wayland.screens.values())
        if not await self._wayland.settle():
            return
        await self._session.night_light.look()
        names = {output.name for output in self._wayland.outputs()}
        lit = [device for device in self._devices.all.values() if device.settings.name in names]
        for device in self._outputs.keys() - lit:
            self._outputs.pop(device).close()
        self._outputs = {
            device: self._outputs.get(device) or KwinOutput(device, self._session) for device in lit
        }
        if self.has_brightness_devices:
            alone = not await self._bus.owner_of(powerdevil.NAME)
            for output in list(self._outputs.values()):
                if self._serving:
                    await output.take_slider()
                output.hardware.in_use |= (
                    alone and output.hardware.can_be_matched and not output.controls.given_back
                )

    def outputs(self) -> list[Output]:
        by_name = {device.settings.name: each for device, each in self._outputs.items()}
        outputs = [
            by_name[each.name].amend(each) if each.name in by_name else each
            for each in self._wayland.outputs()
        ]
        if not self._grant.entry.exists():
            return [replace(output, why_no_capture=_NO_GRANT) for output in outputs]
        self._captures = {
            (each.name, each.place): self._captures.get((each.name, each.place))
            or self._new_capture(each.name, each.place)
            for each in outputs
            if each.place
        }
        return [
            replace(each, capture=self._captures.get((each.name, each.place)), why_no_capture="")
            for each in outputs
        ]

    def asleep(self) -> bool:
        return self._power.all_off

    def watch_user(
        self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]
    ) -> None:
        self._wayland.watch_user(False, idle_times_s, on_change)
        self.script.watch(windows, on_change)

    def focus(self) -> Focus | None:
        return self.script.focus

    async def focused_output(self) -> str:
        return await self.script.focused_output()

    def close(self) -> None:
        if self._capture_retry:
            self._capture_retry.cancel()
        for capture in self._captures.values():
            capture.stop()
        for output in self._outputs.values():
            output.close()
        for part in (self.script, self._bus, self._wayland):
            part.close()
        self._outputs = {}

    def _new_capture(self, name: str, place: tuple[int, int, int, int]) -> KwinCapture:
        close_look = CloseLook(self._grant, self._address, name)
        is_recent = any(device.is_recent for device in self._outputs)
        return KwinCapture(
            self._grant, self._wayland.socket, place, close_look, is_recent, self._retry_captures_later
        )

    def _retry_captures_later(self) -> None:
        if self._capture_retry:
            self._capture_retry.cancel()
        self._capture_retry = asyncio.get_running_loop().call_later(_CAPTURE_RETRY_S, self._retry_captures)

    def _retry_captures(self) -> None:
        """Replace failed captures, as the service tries again only with a new object."""
        if any(capture.failed for capture in self._captures.values()):
            self._captures = {key: capture for key, capture in self._captures.items() if not capture.failed}
            self._on_change()

    def _on_power(self) -> None:
        self._on_change()
        if not self._power.all_off:
            self._on_wake()

    def _on_message(self, member: str, body: Any) -> None:
        if member == "Focus":
            self.script.hear(body)
        elif member == "BrightnessChanged":
            if body[2]:  # who asked; a change that comes from KWin has nobody
                self._session.user_moved_s = asyncio.get_running_loop().time()
        elif member == "NameOwnerChanged":
            if body[0] == KWIN_NAME and body[2]:
                self.script.retry()
            self._on_change()
        elif member == "PropertiesChanged" and (kelvin := plain(body[1]).get("currentTemperature")):
            self._session.night_light.hear(kelvin)
            for output in list(self._outputs.values()):
                output.on_night_light()
