"""A compositor that has turned out to be KWin: adds all that Plasma offers to its outputs."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

from lumadrivers.alarm import Alarm
from lumadrivers.bus.link import BusLink
from lumadrivers.desktop import Focus, Output
from lumadrivers.desktop.consent import SAY_YES
from lumadrivers.desktop.kde import BRIGHTNESS_DEVICES, EFFECTS, KWIN_NAME, powerdevil
from lumadrivers.desktop.kde.capture import KwinCapture
from lumadrivers.desktop.kde.close_look import CloseLook
from lumadrivers.desktop.kde.controls import Moves
from lumadrivers.desktop.kde.devices import Device, Devices
from lumadrivers.desktop.kde.grant import Grant
from lumadrivers.desktop.kde.output import KwinOutput
from lumadrivers.desktop.kde.power import ScreenPower
from lumadrivers.desktop.kde.scripts import FocusScript, WindowsScript
from lumadrivers.desktop.layer import Host, Layer
from lumadrivers.desktop.night_light import KWIN, NightLight
from lumadrivers.desktop.wayland.desktop import WaylandDesktop
from lumadrivers.desktop.windows import Stack
from lumadrivers.problems import Problem, Why

_NO_GRANT = Problem("KWin has not been told to show lumad the picture", f"run `{SAY_YES}`")
_CAPTURE_RETRY_S = 20.0  # by when the service's own tries are over


class Plasma(Layer):
    """Only the service takes the sliders. Another program just looks, and takes each to be PowerDevil's."""

    name = "Plasma"

    def __init__(self, host: Host, wayland: WaylandDesktop) -> None:
        self.routes_backlights = bool(wayland.connection.version(BRIGHTNESS_DEVICES))
        self._host = host
        self._wayland = wayland
        self._grant = Grant(host.data_home)
        rules = KWIN.rule, powerdevil.RULE
        self._bus = BusLink(host.bus_address, (KWIN_NAME, powerdevil.NAME), rules, self._on_message)
        self._night_light = NightLight(self._bus, KWIN)
        self._moves = Moves(wayland.connection.loop, lambda: len(self._outputs))
        self._devices = Devices(wayland.connection, host.on_change)
        self._power = ScreenPower(wayland.connection, self._on_power)
        self._script = FocusScript(self._bus, host.runtime_folder)
        self._windows = WindowsScript(self._bus, host.runtime_folder)
        self._outputs: dict[Device, KwinOutput] = {}
        self._captures: dict[object, KwinCapture] = {}
        self._capture_retry = Alarm(wayland.connection.loop, self._retry_captures)

    async def look(self) -> None:
        self._devices.bind()
        self._power.follow(self._wayland.screens.values())
        if not await self._wayland.settle():
            return
        await self._night_light.look()
        names = {output.name for output in self._wayland.outputs()}
        lit = [device for device in self._devices.all.values() if device.settings.name in names]
        for device in self._outputs.keys() - lit:
            self._outputs.pop(device).close()
        self._outputs = {device: self._outputs.get(device) or self._new_output(device) for device in lit}
        if self.routes_backlights:
            alone = not await self._bus.owner_of(powerdevil.NAME)
            for output in list(self._outputs.values()):
                if self._host.service_bus:
                    await output.take_slider()
                output.hardware.in_use |= (
                    alone and output.hardware.can_be_matched and not output.controls.given_back
                )

    def outputs(self, below: list[Output]) -> list[Output]:
        by_name = {device.settings.name: each for device, each in self._outputs.items()}
        outputs = [by_name[each.name].amend(each) if each.name in by_name else each for each in below]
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

    def asleep(self, below: bool) -> bool:
        return self._power.all_off

    def watch_user(
        self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]
    ) -> None:
        self._script.watch(windows, on_change)

    def focus(self, below: Focus | None) -> Focus | None:
        return self._script.told

    def watch_windows(self, on_change: Callable[[], None] | None) -> None:
        self._windows.watch(on_change is not None, on_change or (lambda: None))

    def windows(self, below: Stack | None) -> Stack | None:
        return self._windows.told

    def why_no_focus(self, below: Why) -> Why:
        return self._script.problem or self._windows.problem

    async def focused_output(self) -> str:
        return await self._script.focused_output()

    def tidy_up(self) -> None:
        self._script.unload()
        self._windows.unload()

    def close(self) -> None:
        self._capture_retry.cancel()
        for capture in self._captures.values():
            capture.stop()
        for output in self._outputs.values():
            output.close()
        self._script.close()
        self._windows.close()
        self._bus.close()
        self._outputs = {}

    def _new_output(self, device: Device) -> KwinOutput:
        return KwinOutput(device, self._host, self._night_light, self._moves)

    def _new_capture(self, name: str, place: tuple[int, int, int, int]) -> KwinCapture:
        close_look = CloseLook(self._grant, self._host.bus_address, name)
        is_recent = any(device.is_recent for device in self._outputs)
        retry_later = partial(self._capture_retry.set, _CAPTURE_RETRY_S)
        # KWin repaints all before it looks for the effect, of which there is none.
        repaint = partial(self._bus.tell, EFFECTS, "loadEffect", "s", "lumad-none")
        return KwinCapture(
            self._grant, self._wayland.socket, place, close_look, is_recent, repaint, retry_later
        )

    def _retry_captures(self) -> None:
        """Replace failed captures, as the service tries again only with a new object."""
        if any(capture.failed for capture in self._captures.values()):
            self._captures = {key: capture for key, capture in self._captures.items() if not capture.failed}
            self._host.on_change()

    def _on_power(self) -> None:
        self._host.on_change()
        if not self._power.all_off:
            self._host.on_wake()

    def _on_message(self, member: str, body: Any) -> None:
        if member == "Focus":
            self._script.hear(body)
        elif member == "Windows":
            self._windows.hear(body)
        elif member == "BrightnessChanged":
            self._moves.hear(*body[2:])
        elif member == "NameOwnerChanged":
            if body[0] == KWIN_NAME and body[2]:
                self._script.retry()
                self._windows.retry()
            self._host.on_change()
        elif member != "PropertiesChanged":  # PowerDevil's displays have changed
            self._host.on_routes()
        elif kelvin := KWIN.in_signal(body):
            self._night_light.hear(kelvin)
            for output in list(self._outputs.values()):
                output.on_night_light()
