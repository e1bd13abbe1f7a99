"""The D-Bus API: one object for the service and one for each display. See docs/dbus.md."""

import asyncio
import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Annotated, Any

from dbus_fast import DBusError, PropertyAccess
from dbus_fast.aio import MessageBus
from dbus_fast.annotations import DBusSignature
from dbus_fast.service import ServiceInterface, dbus_method, dbus_property

from lumad import api, values
from lumad.service import report
from lumad.service.desk import Desk
from lumad.service.problem_log import ProblemLog
from lumad.service.runtime import Runtime, Throttle
from lumad.service.state import ALL_DISPLAYS

Double = Annotated[float, DBusSignature("d")]
Unsigned = Annotated[int, DBusSignature("u")]
Text = Annotated[str, DBusSignature("s")]

_SIGNAL_INTERVAL_S, _GLIDING_INTERVAL_S = 0.1, 0.5
_GLIDING = {"Luminance", "Backlight", "Reason"}
_MOST_REFRESH_S = 0.5
_MOST_WAIT_S = 20.0
_MOST_READING_S = 0.5


async def until(desk: Desk, condition: Callable[[], bool], most_s: float) -> bool:
    """Wait for a condition on the desk's status, and tell whether it came in time and before a stop."""
    met = asyncio.Event()

    def check() -> None:
        if desk.stopping or condition():
            met.set()

    desk.watchers.append(check)
    try:
        check()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(met.wait(), most_s)
    finally:
        desk.watchers.remove(check)
    return met.is_set() and not desk.stopping


@contextlib.contextmanager
def _named_errors() -> Iterator[None]:
    try:
        yield
    except values.InvalidValue as error:
        raise DBusError(api.ERROR_INVALID_VALUE, str(error)) from error


class _Controls(ServiceInterface):
    """The methods, which are the same for all displays and for one."""

    fields: Sequence[api.Field]

    def __init__(self, name: str, desk: Desk, target: str, status: Callable[[], dict[str, Any]]) -> None:
        self.status = status
        self._desk = desk
        self._target = target
        self._announced = self._properties()
        self._recent: dict[str, Any] | None = None
        super().__init__(name)

    def announce(self) -> set[str]:
        """Signal the properties that have changed, and give their names."""
        old, self._announced = self._announced, self._properties()
        if changed := {name: value for name, value in self._announced.items() if value != old[name]}:
            self.emit_properties_changed(changed)
        return set(changed)

    def property_value(self, name: str) -> Any:
        """GetAll asks for each in turn. They share one status, until the desk changes or the loop goes on."""
        if self._recent is None:
            self._recent = self._properties()
            asyncio.get_running_loop().call_soon(self.forget)
        return self._recent[name]

    def forget(self) -> None:
        self._recent = None

    def _properties(self) -> dict[str, Any]:
        status = self.status()
        return {field.property_name: field.on_bus(status[field.key]) for field in self.fields}

    def _set_max(self, amount: float, relative: bool, percent: bool) -> None:
        with _named_errors():
            self._desk.set_max(self._target, values.CeilingChange(amount, relative, percent))

    async def _step_max(self, amount: float, percent: bool) -> None:
        """A step waits for a reading of the backlight, and so does its caller, who may ask for the result."""
        self._set_max(amount, relative=True, percent=percent)
        displays = self._desk.selected(self._target)
        await until(self._desk, lambda: not any(display.steps for display in displays), _MOST_READING_S)

    @dbus_method()
    def SetMax(self, nits: Double) -> None:
        self._set_max(nits, relative=False, percent=False)

    @dbus_method()
    async def StepMax(self, nits: Double) -> None:
        await self._step_max(nits, percent=False)

    @dbus_method()
    def SetMaxPercent(self, percent: Double) -> None:
        self._set_max(percent, relative=False, percent=True)

    @dbus_method()
    async def StepMaxPercent(self, percent: Double) -> None:
        await self._step_max(percent, percent=True)

    @dbus_method()
    def SetTemperature(self, kelvin: Unsigned) -> None:
        with _named_errors():
            self._desk.set_temperature(self._target, kelvin)

    @dbus_method()
    def SetMode(self, mode: Text) -> None:
        with _named_errors():
            self._desk.set_mode(self._target, mode)

    @dbus_method()
    def SetCurve(self, curve: Text) -> None:
        with _named_errors():
            self._desk.set_curve(self._target, curve)

    @dbus_method()
    def SetPreset(self, name: Text) -> None:
        with _named_errors():
            self._desk.set_preset(self._target, name)

    @dbus_method()
    def Pause(self, seconds: Unsigned) -> None:
        self._desk.pause(self._target, seconds)

    @dbus_method()
    def Resume(self) -> None:
        self._desk.resume(self._target)

    @dbus_method()
    def Reset(self) -> None:
        self._desk.reset(self._target)

    @dbus_method()
    async def Refresh(self) -> None:
        owners = [owner for each in self._desk.selected(self._target) if (owner := each.actuators.backlight)]
        for owner in owners:
            owner.look_for_user()
        await until(self._desk, lambda: not any(owner.link.checking for owner in owners), _MOST_REFRESH_S)

    @dbus_method()
    async def Wait(self) -> None:
        desk, target = self._desk, self._target
        if not await until(
            desk, lambda: all(display.settled for display in desk.selected(target)), _MOST_WAIT_S
        ):
            raise DBusError(api.ERROR_FAILED, f"the light has not come to rest in {_MOST_WAIT_S:.0f} s")
        misses = [
            f"{each.pair.connector}: {why}" for each in desk.selected(target) if (why := report.miss(each))
        ]
        if misses:
            raise DBusError(api.ERROR_FAILED, f"the light is not what was asked for: {'; '.join(misses)}")


class _DaemonControls(_Controls):
    reload: Callable[[], None]

    @dbus_method()
    def Reload(self) -> None:
        with _named_errors():
            self.reload()


def _interface(base: type[_Controls], fields: Sequence[api.Field]) -> Any:
    """The controls, with a read-only property for each field."""

    def as_property(field: api.Field) -> Any:
        def get(self: _Controls) -> Any:
            return self.property_value(field.property_name)

        get.__name__, get.__annotations__["return"] = field.property_name, field.signature
        return dbus_property(access=PropertyAccess.READ)(get)

    members = {field.property_name: as_property(field) for field in fields}
    return type("Interface", (base,), {"fields": fields, **members})


_DaemonInterface = _interface(_DaemonControls, api.DAEMON_FIELDS)
_DisplayInterface = _interface(_Controls, api.DISPLAY_FIELDS)


def _path(display_id: str) -> str:
    escaped = re.sub(rb"[^A-Za-z0-9]", lambda found: b"_%02x" % found[0][0], display_id.encode())
    return f"{api.DAEMON_PATH}/display/{escaped.decode() or '_'}"


class Publisher:
    """Keeps the bus's objects like the desk's displays, with signals coalesced."""

    def __init__(self, bus: MessageBus, runtime: Runtime, desk: Desk, reload: Callable[[], None]) -> None:
        self._bus = bus
        self._desk = desk
        self._daemon = _DaemonInterface(api.DAEMON_INTERFACE, desk, ALL_DISPLAYS, desk.status)
        self._daemon.reload = reload
        self._exported: dict[str, _Controls] = {}
        bus.export(api.DAEMON_PATH, self._daemon)
        self._throttle = Throttle(runtime, _SIGNAL_INTERVAL_S, self._publish)
        self._glides = 0
        self._problems = ProblemLog(runtime, lambda: desk.displays.values())
        self._publish()
        desk.watchers.append(self._on_status)

    def _on_status(self) -> None:
        for controls in (self._daemon, *self._exported.values()):
            controls.forget()
        self._throttle.soon()

    def _publish(self) -> None:
        if not self._bus.connected:
            return
        displays, changed = self._desk.displays, set()
        for key in self._exported.keys() - displays.keys():
            self._bus.unexport(_path(key), self._exported.pop(key))
        for key, display in displays.items():
            status = partial(self._desk.display_status, display)
            if key not in self._exported:
                self._exported[key] = _DisplayInterface(api.DISPLAY_INTERFACE, self._desk, key, status)
                self._bus.export(_path(key), self._exported[key])
            self._exported[key].status = status  # a monitor on another port is a new Display
            changed |= self._exported[key].announce()
        changed |= self._daemon.announce()
        # A light that follows a film is no news ten times a second.
        self._glides = self._glides + 1 if changed <= _GLIDING else 0
        self._throttle.interval_s = _GLIDING_INTERVAL_S if self._glides > 10 else _SIGNAL_INTERVAL_S
        self._problems.update()
