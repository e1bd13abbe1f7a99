"""The D-Bus interface behind `lumactl calibrate` and `verify`. Internal: it may change in any release."""

import json
import re
from dataclasses import asdict, astuple, replace

import numpy as np
from dbus_fast import DBusError, Message
from dbus_fast.aio import MessageBus
from dbus_fast.service import ServiceInterface, dbus_method

from lumad import api
from lumad.calibration.record import Calibration
from lumad.control.splitter import backlight_code
from lumad.light import ramp
from lumad.service.bus_objects import Double, Text, until
from lumad.service.desk import Desk
from lumad.service.display import Display
from lumad.service.holding import Holding
from lumad.service.state import Calibrations, State
from lumadrivers.bus_connection import bus_message
from lumadrivers.bus_names import BUS

_MOST_WAIT_S = 15.0
_MOST_VERIFICATIONS = 50


class CalibrationInterface(ServiceInterface):
    """Displays go by their ids, and what is structured goes as JSON."""

    def __init__(self, bus: MessageBus, desk: Desk, state: State) -> None:
        super().__init__(api.CALIBRATION_INTERFACE)
        self._bus = bus
        self._desk = desk
        self._file = state.calibrations
        bus.add_message_handler(self._on_message)
        bus.export(api.DAEMON_PATH, self)

    @dbus_method()
    def Describe(self, display_id: Text) -> Text:
        """With the ramp and the greys as they are at the ceiling, whatever the mode is doing."""
        display = self._display(display_id)
        panel, loop, optics = display.panel, display.actuators.loop, display.optics
        code = backlight_code(panel, display.ceiling_nits, display.tint, has_ramp=loop.gains is not None)
        baseline = display.actuators.ramp.baseline if display.actuators.ramp else None
        linear = ramp.linear(256)
        table = replace(optics.recipe(code), raw=False).table(
            linear if baseline is None else ramp.through(baseline, linear / 65535), display.tint
        )
        greys = channels = None
        if panel.response:
            greys = (
                panel.white_nits(code)
                * np.array(panel.primaries.shares)
                @ panel.response.light(np.linspace(0, 1, 256))
            ).tolist()
            channels = [panel.response.light(row / 65535)[index].tolist() for index, row in enumerate(table)]
        return json.dumps(
            {
                "backlight": 100 * (code if loop.can_write else loop.code) / panel.max_code,
                "backlight_known": display.actuators.record is not None,
                "primaries": astuple(optics.estimate.primaries),
                "ambient": optics.curve.ambient_nits,
                "sensor": display.config.sensor and str(display.config.sensor),
                "ramp": table.tolist(),
                "greys": greys,
                "channels": channels,  # the light of each level, through the ramp
                "gamma": optics.gamma,
                **asdict(self._stored(display_id)),
            }
        )

    @dbus_method()
    async def Hold(self, display_id: Text, client: Text) -> None:
        """Stop adapting until this client leaves the bus, however it does."""
        if not re.fullmatch(r":[\w.-]+", client):
            raise DBusError(api.ERROR_INVALID_VALUE, "the client must be a unique name")
        await self._bus.call(bus_message("AddMatch", _leaving(client)))
        present = (await self._bus.call(bus_message("NameHasOwner", client))).body == [True]
        display = self._display(display_id)
        sharing = display.desktop.sharing
        refusal = sharing.cause if sharing and not sharing.may_raise else ""
        if refusal or display.hold or not present:
            self._bus.send(bus_message("RemoveMatch", _leaving(client)))
            raise DBusError(api.ERROR_FAILED, refusal or "this display is being measured already")
        display.set_hold(Holding(client, display.actuators.loop.can_write))

    @dbus_method()
    async def ShowRaw(self, display_id: Text, percent: Double) -> Double:
        """A linear ramp, and the backlight near this percent. Returns where it stands."""
        display, hold = self._held(display_id)
        panel = display.optics.estimate
        if not 0 <= percent <= 100:
            raise DBusError(api.ERROR_INVALID_VALUE, "the backlight must be from 0 to 100")
        display.set_hold(replace(hold, code=max(round(percent / 100 * panel.max_code), panel.least_code)))
        await self._settle(display)
        return 100 * display.actuators.loop.code / panel.max_code

    @dbus_method()
    async def ShowTrial(self, display_id: Text, calibration: Text) -> None:
        """The GSDF at the ceiling, through a calibration that is not yet stored."""
        display, hold = self._held(display_id)
        display.set_hold(replace(hold, code=None, trial=_parsed(calibration)))
        await self._settle(display)

    @dbus_method()
    async def Settle(self, display_id: Text) -> None:
        """Fails if the display has been unplugged or put to sleep since it was held."""
        await self._settle(self._held(display_id)[0])

    @dbus_method()
    def Store(self, display_id: Text, calibration: Text) -> None:
        stored = self._stored(display_id)
        self._replace(
            display_id, replace(stored, current=asdict(_parsed(calibration)), previous=stored.current)
        )

    @dbus_method()
    def Undo(self, display_id: Text) -> None:
        stored = self._stored(display_id)
        if not stored.current and not stored.previous:
            raise DBusError(api.ERROR_FAILED, "this display has never been calibrated")
        self._replace(display_id, replace(stored, current=stored.previous, previous=stored.current))

    @dbus_method()
    def Record(self, display_id: Text, verification: Text) -> None:
        stored = self._stored(display_id)
        try:
            results = [*stored.verifications, json.loads(verification)][-_MOST_VERIFICATIONS:]
            record = replace(stored, verifications=results)
        except (ValueError, RecursionError) as error:
            raise DBusError(api.ERROR_INVALID_VALUE, "this is not a verification's result") from error
        self._save(display_id, record)

    def _display(self, display_id: str) -> Display:
        if display_id not in self._desk.displays:
            raise DBusError(api.ERROR_FAILED, "the display has been unplugged")
        return self._desk.displays[display_id]

    def _held(self, display_id: str) -> tuple[Display, Holding]:
        display = self._display(display_id)
        if display.hold is None:
            raise DBusError(api.ERROR_FAILED, "the display has been unplugged")
        return display, display.hold

    def _stored(self, display_id: str) -> Calibrations:
        return self._file.records.get(self._display(display_id).pair.id, Calibrations())

    async def _settle(self, display: Display) -> None:
        """Readings must not go on once either control is lost. A backlight is given time to come back."""
        actuators, needs_backlight = display.actuators, bool(display.hold and display.hold.had_backlight)
        if actuators.ramp and not actuators.asleep:
            actuators.ramp.look()  # nothing tells of another program's table

        def ready() -> bool:
            return display.settled and (actuators.loop.can_write or actuators.resting or not needs_backlight)

        if not await until(self._desk, ready, _MOST_WAIT_S) or actuators.resting:
            lost = needs_backlight and actuators.backlight_problem
            raise DBusError(
                api.ERROR_FAILED, lost or "the display is asleep, or its light does not come to rest"
            )
        if actuators.loop.gains is None:
            raise DBusError(api.ERROR_FAILED, f"the ramp is lost: {actuators.ramp_problem}")

    def _replace(self, display_id: str, record: Calibrations) -> None:
        self._save(display_id, record)
        self._display(display_id).recalibrated()

    def _save(self, display_id: str, record: Calibrations) -> None:
        before = dict(self._file.records)
        self._file.records[display_id] = record
        if not self._file.save():
            self._file.records = before
            raise DBusError(api.ERROR_FAILED, self._file.problems[-1])

    def _on_message(self, message: Message) -> None:
        is_news = (message.sender, message.member) == (BUS, "NameOwnerChanged")
        if is_news and message.body[0].startswith(":") and not message.body[2]:
            self._bus.send(bus_message("RemoveMatch", _leaving(message.body[0])))
            for display in self._desk.displays.values():
                if display.hold and display.hold.client == message.body[0]:
                    display.set_hold(None)


def _leaving(client: str) -> str:
    return f"type='signal',sender='{BUS}',member='NameOwnerChanged',arg0='{client}'"


def _parsed(text: str) -> Calibration:
    try:
        return Calibration(**json.loads(text))
    except (ValueError, TypeError, RecursionError) as error:
        raise DBusError(
            api.ERROR_INVALID_VALUE, "this is not a calibration that a display can have"
        ) from error
