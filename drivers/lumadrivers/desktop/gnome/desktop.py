"""Adds to a compositor's outputs all that GNOME offers, and follows GNOME's news."""

import asyncio
import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from jeepney import MatchRule

from lumadrivers.backlight import Backlight
from lumadrivers.bus.blocking import SYSTEM, NoSuchMethod, plain
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.link import BusLink
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.desktop import Output
from lumadrivers.desktop.controls import Sharing
from lumadrivers.desktop.gnome import automatic, backlights, extension, mutter, night_light, settings
from lumadrivers.desktop.gnome.idle import DIMS_AFTER_S, MutterIdle
from lumadrivers.desktop.gnome.mutter import Mutter, MutterOutput
from lumadrivers.desktop.gnome.night_light import NightLight
from lumadrivers.desktop.gnome.shell import Shell
from lumadrivers.desktop.gnome.tables import Tables
from lumadrivers.errors import DriverError, Gone

_SHELL_BRIGHTNESS = "org.gnome.Shell.Brightness"
_COLORD = "org.freedesktop.ColorManager"
_POWER_PATH = f"/{settings.POWER_SCHEMA.replace('.', '/')}/"
_AUTOMATIC = "GNOME's automatic brightness has the backlight"
_RETRY_S = 3.0
_AFTER_NIGHT_STEP_S = 0.3  # for a second look, in case Mutter heard of the step after us


class Gnome:
    """`service_bus` is the connection that owns the service's name, which other programs do without.

    Calls `on_change` when `amend` may answer differently, `on_wake` when the screens are lit again, and
    `on_moved` with the device of a backlight that may have been written to.
    """

    def __init__(
        self,
        address: str,
        service_bus: Connection | None,
        runtime_folder: Path,
        on_change: Callable[[], None],
        on_wake: Callable[[], None],
        on_moved: Callable[[str], None],
    ) -> None:
        self.running = False  # as last seen
        self._address = address
        self._on_change, self._on_wake, self._on_moved = on_change, on_wake, on_moved
        self._problem = ""  # of the last look
        self._automatic = self._gsd_writes = False
        self._retry: asyncio.TimerHandle | None = None
        rule = partial(MatchRule, type="signal")
        notify = rule(interface="ca.desrt.dconf.Writer", member="Notify")
        notify.add_arg_condition(0, _POWER_PATH, "path")
        screen = rule(sender=backlights.GSD_NAME, interface=PROPERTIES)
        screen.add_arg_condition(0, backlights.GSD_SCREEN.interface)
        rules = (
            rule(sender=mutter.NAME, path=mutter.CONFIG.object_path),
            rule(sender=night_light.NAME, interface=PROPERTIES, path=night_light.COLOUR.object_path),
            rule(sender=_SHELL_BRIGHTNESS, interface=_SHELL_BRIGHTNESS, member="BrightnessChanged"),
            notify,
            screen,
        )
        colord = rule(sender=_COLORD, interface=_COLORD)
        self._bus = BusLink(
            address, (mutter.NAME, night_light.NAME, backlights.GSD_NAME), rules, self._on_signal
        )
        self._system = BusLink(SYSTEM, (automatic.SENSOR_NAME,), (colord,), self._on_system_signal)
        self._mutter = Mutter(self._bus)
        self._night_light = NightLight(self._bus)
        self._tables = Tables(self._mutter, self._night_light, runtime_folder, on_change, self._try_later)
        self.shell = Shell(service_bus, self._night_light, on_change)
        self.idle = MutterIdle(address)

    @property
    def asleep(self) -> bool:
        return self.running and self._mutter.screens_off

    async def look(self) -> None:
        try:
            await self._mutter.look()
            self._problem = ""
        except DriverError as error:
            self._problem = str(error)
            if isinstance(error, Gone | NoSuchMethod):  # niri has a part of this interface
                self.running = False
                return
            self._try_later()
        await self.shell.look(self._bus)
        self.running = True
        await self._night_light.look()
        self._automatic = await automatic.is_at_work(self._system)
        self._gsd_writes = await self._gsd_has_backlight()
        if self._mutter.has_tables and not self._problem:
            await self._tables.look_at(
                [name for name, about in self._mutter.outputs.items() if not about.hdr]
            )

    def amend(self, outputs: Sequence[Output]) -> list[Output]:
        """Add GNOME's drivers to the outputs. If there are no outputs, Mutter's own list is used."""
        if not self.running:
            return list(outputs)
        known = self._mutter.outputs
        taken = not self.shell.why_no_brightness and any(about.shell_backlight for about in known.values())
        self.shell.room.watch(self._automatic and taken, awake=not self.asleep)
        outputs = outputs or [Output(name, place=about.place) for name, about in known.items()]
        return [self._amended(output, self._problem) for output in self.shell.amend(outputs)]

    def close(self) -> None:
        if self._retry:
            self._retry.cancel()
        for part in (self._tables, self.shell, self.idle, self._bus, self._system):
            part.close()

    def _amended(self, output: Output, problem: str) -> Output:
        about = self._mutter.outputs.get(output.name)
        if about is None:
            virtual = output.name in self._mutter.virtual
            why = "it is a virtual monitor" if virtual else problem or "Mutter does not list this output"
            return replace(output, virtual=virtual, why_no_ramp=why)
        if about.hdr:
            problem = "the output is in HDR, which a ramp would distort"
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
            if not (why := self.shell.why_no_brightness):
                return None
            cause = f"{_AUTOMATIC if self._automatic else 'GNOME Shell writes the backlight too'}, as {why}"
            if (
                why == extension.OTHER_VERSION
            ):  # the capture lacks for the same cause, and one line tells both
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
            return backlights.SdrWhite(name, self._address)
        if own is None or not about.internal:
            return own
        if sharing and not about.shell_backlight:
            return backlights.GsdBacklight(own, self._address)
        return backlights.PanelBacklight(own)

    async def _gsd_has_backlight(self) -> bool:
        with contextlib.suppress(DriverError):
            return "Brightness" in await self._bus.properties(backlights.GSD_SCREEN)
        return False

    def _try_later(self) -> None:
        if self._retry:
            self._retry.cancel()
        self._retry = asyncio.get_running_loop().call_later(_RETRY_S, self._on_change)

    def _on_signal(self, member: str, body: Any) -> None:
        if member == "PropertiesChanged" and body[0] == night_light.NAME:
            if kelvin := plain(body[1]).get("Temperature"):
                self._on_night_light(kelvin)
        elif member == "PropertiesChanged" and body[0] == backlights.GSD_SCREEN.interface:
            if not self._gsd_writes:  # at login it has its name before its backlight
                self._on_change()
        elif member == "PropertiesChanged":
            self._on_mutter_properties(plain(body[1]))
        elif member == "BrightnessChanged":
            self.shell.on_user_change()
        else:
            if member == "MonitorsChanged":
                self.shell.expect_reset()
                self._tables.defend()
            elif member == "NameOwnerChanged" and body[0] == mutter.NAME:
                self._tables.ramps.clear()
            self._on_change()

    def _on_night_light(self, kelvin: int) -> None:
        was_night = bool(self._night_light.kelvin)
        self._night_light.hear(kelvin)
        self._tables.defend((_AFTER_NIGHT_STEP_S,), then=partial(self.shell.show_frames, kelvin))
        self.shell.tell_requests()
        if was_night != bool(self._night_light.kelvin):
            self._on_change()

    def _on_mutter_properties(self, changed: dict[str, Any]) -> None:
        if "PowerSaveMode" in changed:
            self._mutter.screens_off = changed["PowerSaveMode"] > 0
            self._on_change()
            if not self._mutter.screens_off:
                self._on_wake()
        if changed.keys() & {"Backlight", "Luminance"}:
            for name in self._mutter.outputs:
                self._on_moved(backlights.sdr_white_device(name))

    def _on_system_signal(self, member: str, _body: Any) -> None:
        if not self.running:
            return
        if member == "NameOwnerChanged":
            self._on_change()
        elif member.startswith("Device"):
            self._tables.defend()
