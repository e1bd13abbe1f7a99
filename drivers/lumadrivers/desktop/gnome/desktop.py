"""Adds to a compositor's outputs all that GNOME offers, and follows GNOME's news."""

import asyncio
import contextlib
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

from jeepney import MatchRule

from lumadrivers.alarm import Alarm
from lumadrivers.backlight import Backlight
from lumadrivers.bus.calls import SYSTEM, NoSuchMethod, plain
from lumadrivers.bus.link import BusLink
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.desktop import Focus, OnUser, Output
from lumadrivers.desktop.controls import Sharing
from lumadrivers.desktop.gnome import EXTENSION_NAME, automatic, backlights, extension, mutter, settings
from lumadrivers.desktop.gnome.idle import DIMS_AFTER_S, MutterIdle
from lumadrivers.desktop.gnome.mutter import Mutter, MutterOutput
from lumadrivers.desktop.gnome.shell import Shell
from lumadrivers.desktop.gnome.tables import Tables
from lumadrivers.desktop.layer import Host, Layer
from lumadrivers.desktop.night_light import GNOME, NightLight
from lumadrivers.desktop.windows import Stack
from lumadrivers.errors import DriverError, Gone
from lumadrivers.problems import Kind, Problem, Why

_SHELL_BRIGHTNESS = "org.gnome.Shell.Brightness"
_COLORD = "org.freedesktop.ColorManager"
_POWER_PATH = f"/{settings.POWER_SCHEMA.replace('.', '/')}/"
_AUTOMATIC = "GNOME's automatic brightness has the backlight"
_RETRY_S = 3.0
_AFTER_NIGHT_STEP_S = 0.3  # for a second look, in case Mutter heard of the step after us


class Gnome(Layer):
    name = "GNOME"
    needs_base = False  # Mutter lists the outputs too

    def __init__(self, host: Host) -> None:
        self.running = False  # as last seen
        self._host = host
        self._problem: Why = ""  # of the last look
        self._automatic = self._gsd_writes = False
        self._retry = Alarm(asyncio.get_running_loop(), host.on_change)
        rule = partial(MatchRule, type="signal")
        notify = rule(interface="ca.desrt.dconf.Writer", member="Notify")
        notify.add_arg_condition(0, _POWER_PATH, "path")
        screen = rule(sender=backlights.GSD_NAME, interface=PROPERTIES)
        screen.add_arg_condition(0, backlights.GSD_SCREEN.interface)
        rules = (
            rule(sender=mutter.NAME, path=mutter.CONFIG.object_path),
            GNOME.rule,
            rule(sender=_SHELL_BRIGHTNESS, interface=_SHELL_BRIGHTNESS, member="BrightnessChanged"),
            notify,
            screen,
        )
        colord = rule(sender=_COLORD, interface=_COLORD)
        names = mutter.NAME, GNOME.address.bus_name, backlights.GSD_NAME
        self._bus = BusLink(host.bus_address, names, rules, self._on_signal)
        self._system = BusLink(SYSTEM, (automatic.SENSOR_NAME,), (colord,), self._on_system_signal)
        self._mutter = Mutter(self._bus)
        self._night_light = NightLight(self._bus, GNOME)
        self._try_later = partial(self._retry.set, _RETRY_S)
        self._tables = Tables(self._mutter, self._night_light, host, self._try_later)
        self._shell = Shell(host.service_bus, self._night_light, host.on_change)
        self._idle = MutterIdle(host.bus_address)

    @property
    def awaited(self) -> bool:
        return self._shell.extension.awaited

    async def look(self) -> None:
        try:
            await self._mutter.look()
            self._problem = ""
        except DriverError as error:
            self._problem = error.problem
            if isinstance(error, Gone | NoSuchMethod):  # niri has a part of this interface
                self.running = False
                return
            self._try_later()
        self._shell.extension.found_at(await self._bus.owner_of(EXTENSION_NAME))
        self.running = True
        await self._night_light.look()
        self._automatic = await automatic.is_at_work(self._system)
        self._gsd_writes = await self._gsd_has_backlight()
        if self._mutter.has_tables and not self._problem:
            await self._tables.look_at(
                [name for name, about in self._mutter.outputs.items() if not about.hdr]
            )

    def outputs(self, below: list[Output]) -> list[Output]:
        known = self._mutter.outputs
        taken = not self._shell.why_no_brightness and any(about.shell_backlight for about in known.values())
        self._shell.room.watch(self._automatic and taken, awake=not self._mutter.screens_off)
        outputs = below or [Output(name, place=about.place) for name, about in known.items()]
        return [self._amended(output) for output in self._shell.amend(outputs)]

    def asleep(self, below: bool) -> bool:
        return self._mutter.screens_off

    def idle_s(self, below: float) -> float:
        return self._idle.idle_s()

    def focus(self, below: Focus | None) -> Focus | None:
        return self._shell.focus or below

    def windows(self, below: Stack | None) -> Stack | None:
        return self._shell.windows()

    def watch_windows(self, on_change: Callable[[], None] | None) -> None:
        self._shell.watch_windows(on_change)

    def why_no_focus(self, below: Why) -> Why:
        return below and self._shell.why_no_focus

    async def focused_output(self) -> str:
        return await self._shell.focused_output()

    def watch_user(
        self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]
    ) -> None:
        self._shell.watch_focus(on_change if windows else None)
        self._idle.watch(idle_times_s, on_change)

    def await_user(self, tell: OnUser) -> None:
        self._idle.await_user(tell)

    def close(self) -> None:
        self._retry.cancel()
        for part in (self._tables, self._shell, self._idle, self._bus, self._system):
            part.close()

    def _amended(self, output: Output) -> Output:
        about, problem = self._mutter.outputs.get(output.name), self._problem
        if about is None:
            virtual = output.name in self._mutter.virtual
            why = "it is a virtual monitor" if virtual else problem or "Mutter does not list this output"
            return replace(output, virtual=virtual, why_no_ramp=why)
        if about.hdr:
            problem = Problem("the output is in HDR, which a ramp would distort", kind=Kind.HDR)
        elif not self._mutter.has_tables:
            problem = "the graphics driver has no gamma table"
        sharing = self._sharing(about)
        return replace(
            output,
            edid=about.edid,
            hdr=about.hdr,
            ramp=None if problem else self._tables.ramps.get(output.name),
            why_no_ramp=problem,
            sharing=sharing,
            dims_after_s=DIMS_AFTER_S,
            route=partial(self._route, output.name, about, sharing),
        )

    def _sharing(self, about: MutterOutput) -> Sharing | None:
        if about.shell_backlight:
            if not (why := self._shell.why_no_brightness):
                return None
            cause = f"{_AUTOMATIC if self._automatic else 'GNOME Shell writes the backlight too'}, as {why}"
            # The capture lacks for the same cause, and one line tells both.
            if why == extension.OTHER_VERSION:
                cause = why
            # Its keys would jump back from a lowered backlight. But at night a dimmed ramp would flash.
            may_lower = bool(self._night_light.kelvin) and not self._automatic
            return Sharing(cause, self._automatic, not self._automatic, may_lower)
        if self._automatic and about.internal and not about.hdr and self._gsd_writes:
            return Sharing(_AUTOMATIC, automatic=True, may_raise=True, may_lower=True)
        return None

    def _route(
        self, name: str, about: MutterOutput, sharing: Sharing | None, own: Backlight | None
    ) -> Backlight | None:
        if about.hdr:
            return backlights.SdrWhite(name, self._host.bus_address)
        if own is None or not about.internal:
            return own
        if sharing and not about.shell_backlight:
            return backlights.GsdBacklight(own, self._host.bus_address)
        return backlights.PanelBacklight(own)

    async def _gsd_has_backlight(self) -> bool:
        with contextlib.suppress(DriverError):
            return "Brightness" in await self._bus.properties(backlights.GSD_SCREEN)
        return False

    def _on_signal(self, member: str, body: Any) -> None:
        if member == "PropertiesChanged" and (kelvin := GNOME.in_signal(body)):
            self._on_night_light(kelvin)
        elif member == "PropertiesChanged" and body[0] == backlights.GSD_SCREEN.interface:
            if not self._gsd_writes:  # at login it has its name before its backlight
                self._host.on_change()
        elif member == "PropertiesChanged":
            self._on_mutter_properties(plain(body[1]))
        elif member == "BrightnessChanged":
            self._shell.on_user_change()
        else:
            if member == "MonitorsChanged":
                self._shell.expect_reset()
                self._tables.defend()
            elif member == "NameOwnerChanged" and body[0] == mutter.NAME:
                self._tables.ramps.clear()
            self._host.on_change()

    def _on_night_light(self, kelvin: int) -> None:
        was_night = bool(self._night_light.kelvin)
        self._night_light.hear(kelvin)
        self._tables.defend((_AFTER_NIGHT_STEP_S,), then=partial(self._shell.show_frames, kelvin))
        self._shell.tell_requests()
        if was_night != bool(self._night_light.kelvin):
            self._host.on_change()

    def _on_mutter_properties(self, changed: dict[str, Any]) -> None:
        if "PowerSaveMode" in changed:
            self._mutter.screens_off = changed["PowerSaveMode"] > 0
            self._host.on_change()
            if not self._mutter.screens_off:
                self._host.on_wake()
        if changed.keys() & {"Backlight", "Luminance"}:
            for name in self._mutter.outputs:
                self._host.on_moved(backlights.sdr_white_device(name))

    def _on_system_signal(self, member: str, _body: Any) -> None:
        if not self.running:
            return
        if member == "NameOwnerChanged":
            self._host.on_change()
        elif member.startswith("Device"):
            self._tables.defend()
