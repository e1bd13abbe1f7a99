"""The methods and properties of the D-Bus API. See docs/dbus.md."""

import asyncio
import functools
import re
from collections.abc import Callable, Sequence
from typing import Any

from lumad import api
from lumad.bus.monitor_controls import Lines, MonitorMethods
from lumad.desk.commands import Commands
from lumad.desk.desk import Desk
from lumad.display import status
from lumad.display.events import Notice
from lumad.settings import PLAIN, Setting
from lumad.store.records import ALL_DISPLAYS
from lumad.values import CeilingChange
from lumadrivers.bus.objects import BusError, Variant, method
from lumadrivers.desktop.session import DesktopSession

_MOST_WAIT_S = 20.0
_MOST_READING_S = 0.5


class _Controls(MonitorMethods):
    """The methods, which are the same for all displays and for one."""

    def __init__(self, desk: Desk, lines: Lines, target: str) -> None:
        super().__init__(desk, lines, target)
        self._commands = Commands(desk, target)

    @method("d")
    def SetMax(self, nits: float) -> None:
        self._commands.set_max(CeilingChange(nits))

    @method("d")
    async def StepMax(self, nits: float) -> None:
        await self._step(CeilingChange(nits, relative=True))

    @method("d")
    def SetMaxPercent(self, percent: float) -> None:
        self._commands.set_max(CeilingChange(percent, percent=True))

    @method("d")
    async def StepMaxPercent(self, percent: float) -> None:
        await self._step(CeilingChange(percent, relative=True, percent=True))

    @method("d")
    async def SetBrightness(self, nits: float) -> None:
        self._commands.set_brightness(nits)
        await self._steps_taken()

    @method("i")
    def StepTemperature(self, kelvin: int) -> None:
        self._commands.step_temperature(kelvin)

    @method("s")
    def SetNight(self, value: str) -> None:
        self._commands.set_night(value)

    @method("s")
    def SetPreset(self, name: str) -> None:
        self._commands.set_preset(name)

    @method()
    def EndPreset(self) -> None:
        self._commands.end_preset()

    @method("u")
    def Pause(self, seconds: int) -> None:
        self._commands.pause(seconds)

    @method()
    def Resume(self) -> None:
        self._commands.resume()

    @method()
    def Forget(self) -> None:
        self._commands.forget()

    @method()
    def Reset(self) -> None:
        self._commands.reset()

    @method()
    async def Refresh(self) -> None:
        runners = self._desk.selected(self._target)
        for runner in runners:
            runner.send(Notice.REFRESH)
        # The contrast is read only with the backlight, so a script that keeps asking polls neither.
        looks = [
            self._lines(each.pair.id).look_at_contrast()
            for each in runners
            if each.display.is_measured and each.display.backlight.checking and not each.display.hold
        ]
        looking = asyncio.gather(*looks)
        await self._desk.until(
            lambda: not any(each.display.backlight.checking for each in runners), _MOST_READING_S
        )
        await asyncio.wait([looking], timeout=_MOST_READING_S)

    @method()
    async def Wait(self) -> None:
        desk, target = self._desk, self._target
        if not await desk.until(lambda: all(each.settled for each in desk.selected(target)), _MOST_WAIT_S):
            raise BusError(api.ERROR_FAILED, f"the light has not come to rest in {_MOST_WAIT_S:.0f} s")
        misses = [
            f"{each.pair.connector}: {why}"
            for each in desk.selected(target)
            if (why := status.miss(each.display))
        ]
        if misses:
            raise BusError(api.ERROR_FAILED, f"the light is not what was asked for: {'; '.join(misses)}")

    async def _step(self, change: CeilingChange) -> None:
        self._commands.set_max(change)
        await self._steps_taken()

    async def _steps_taken(self) -> None:
        """A step waits for a reading of the backlight, and so does its caller, who may ask for the result."""
        runners = self._desk.selected(self._target)
        await self._desk.until(lambda: not any(each.display.steps for each in runners), _MOST_READING_S)


def _add_method(setting: Setting[Any]) -> None:
    """Give _Controls the method that sets this setting."""

    def set_value(self: _Controls, value: object) -> None:
        self._commands.set(setting, value)

    setattr(_Controls, setting.method, method(setting.signature, names=(setting.name,))(set_value))


for _setting in PLAIN:
    _add_method(_setting)


class DaemonControls(_Controls):
    name = api.DAEMON_INTERFACE

    def __init__(self, desk: Desk, lines: Lines, desktop: DesktopSession, reload: Callable[[], None]) -> None:
        super().__init__(desk, lines, ALL_DISPLAYS)
        self._desktop, self._reload = desktop, reload

    def properties(self) -> dict[str, Variant]:
        return _on_bus(api.DAEMON_FIELDS, self._desk.status())

    @method()
    async def Refresh(self) -> None:
        self._desktop.reconnect_now()
        self._desk.tracker.night.look_at_clock()
        await super().Refresh()

    @method()
    def Reload(self) -> None:
        self._reload()

    @method(gives=("o",))
    async def FindFocused(self) -> str:
        ignored = self._desk.ignored.pairs
        output = await self._desktop.focused_output() if len(self._desk.runners) + len(ignored) > 1 else ""
        for pair in ignored:
            if output in pair.output_names:
                raise BusError(
                    api.ERROR_FAILED, f"the focus is on {pair.connector}, which the config ignores"
                )
        for key, runner in self._desk.runners.items():
            if len(self._desk.runners) == 1 or output in runner.pair.output_names:
                return display_path(key)
        cause = "the desktop does not tell which display has the focus: name the display"
        raise BusError(api.ERROR_FAILED, cause if self._desk.runners else "the service has found no display")


class DisplayControls(_Controls):
    name = api.DISPLAY_INTERFACE

    def __init__(self, desk: Desk, lines: Lines, display_id: str) -> None:
        super().__init__(desk, lines, display_id)
        self._runner = desk.runners[display_id]

    def properties(self) -> dict[str, Variant]:
        """A monitor on another port has a new runner. One that is gone answers until its object goes too."""
        self._runner = self._desk.runners.get(self._target, self._runner)
        return _on_bus(api.DISPLAY_FIELDS, self._desk.display_status(self._runner))


@functools.lru_cache(maxsize=64)
def display_path(display_id: str) -> str:
    escaped = re.sub(rb"[^A-Za-z0-9]", lambda found: b"_%02x" % found[0][0], display_id.encode())
    return f"{api.DAEMON_PATH}/display/{escaped.decode() or '_'}"


def _on_bus(fields: Sequence[api.Field], values: dict[str, Any]) -> dict[str, Variant]:
    return {field.property_name: (field.signature, field.on_bus(values[field.key])) for field in fields}
