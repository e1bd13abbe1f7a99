"""The D-Bus interface behind `calibrate`, `verify` and `match`. Internal: it may change in any release."""

import contextlib
import json
import os
import re
from collections.abc import Callable
from dataclasses import asdict, astuple, replace
from functools import cache, partial
from signal import SIGCONT
from typing import Any, NamedTuple

import numpy as np
from jeepney import message_bus

from lumad import api
from lumad.control.splitter import backlight_code, ramp_gains
from lumad.desk.desk import Desk
from lumad.desk.monitor_line import MonitorLine
from lumad.display import events, holding
from lumad.display.effects import Announce
from lumad.display.events import Calibrated, Held, Notice
from lumad.display.shell import routine_tests
from lumad.display.shell.runner import Runner
from lumad.light import ramp
from lumad.light.calibration import Calibration
from lumad.light.recipe import Recipe
from lumad.store.devices import ROOM_SENSOR, sensor_path
from lumad.store.records import INVALID, Calibrations
from lumad.values import MOST_NITS, InvalidValue
from lumadrivers.bus.calls import Received, owner_rule
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.names import BUS
from lumadrivers.bus.objects import BusError, Interface, method
from lumadrivers.desktop import Output

_MOST_WAIT_S = 15
_MOST_SEARCH_S = 2.0
_PANEL_KEYS = ("low_nits", "high_nits", "source", "max_code", "least_code", "floor_code")


class _Holder(NamedTuple):
    process: int  # 0 if the bus does not tell
    let_blank: Callable[[], None]


class CalibrationInterface(Interface):
    """Displays go by their ids, and what is structured goes as JSON."""

    name = api.CALIBRATION_INTERFACE

    def __init__(self, bus: Connection, desk: Desk) -> None:
        self._bus = bus
        self._desk = desk
        self._lines = cache(partial(MonitorLine, desk))  # which only read, on the worker of each bus
        self._file = desk.services.store.calibrations
        self._holders: dict[str, _Holder] = {}  # by client
        bus.signal_handlers.append(self._on_signal)
        desk.watchers.append(self._wake_former_holders)

    @method("s", gives=("s",))
    def Describe(self, display_id: str) -> str:
        """The ramp and the greys are given as they are at the ceiling, whatever the mode is doing."""
        runner = self._runner(display_id)
        display, baseline = runner.display, runner.baseline.baseline if runner.baseline else None
        panel, model = display.model.panel, display.model
        code = backlight_code(panel, display.ceiling_nits, display.tint, display.has_ramp)
        linear = ramp.linear(256)
        recipe = Recipe(panel, model.curve, code)
        before = linear if baseline is None else ramp.through(baseline, linear / 65535)
        table = recipe.table(before, display.tint)
        sensor, devices = display.config.sensor, self._desk.services.store.devices
        greys = channels = driven = None
        if panel.response:
            whites = panel.white_nits(code) * np.array(panel.primaries.shares)  # of each channel
            greys = (whites @ panel.response.light(np.linspace(0, 1, 256))).tolist()
            channels = [panel.response.light(row / 65535)[index].tolist() for index, row in enumerate(table)]
            gains = ramp_gains(panel, display.ceiling_nits, display.tint, code)
            # The response was measured through any imported ramp.
            drives = recipe._replace(panel=replace(panel, ramp=None)).table(linear, gains) / 65535
            driven = [panel.response.light(row)[index].tolist() for index, row in enumerate(drives)]
        return json.dumps(
            {
                "backlight": 100 * (code if display.has_backlight else display.code) / panel.max_code,
                "floor": 100 * max(model.estimate.lowest_code, 1) / panel.max_code,
                "conditions": asdict(routine_tests.conditions(display)),
                "held": display.hold is not None,
                "backlight_known": display.backlight.stored.record is not None,
                "primaries": astuple(model.estimate.primaries),
                "ambient": model.curve.ambient_nits,
                "sensor": sensor and sensor_path(devices, runner.pair.id + ROOM_SENSOR, str(sensor)),
                "ramp": table.tolist(),
                "greys": greys,
                "channels": channels,  # the light of each level, through the ramp
                "driven": driven,  # the same, with the dimming to the ceiling
                "gamma": model.gamma,
                "panel_primaries": astuple(panel.primaries)[:4],
                "undimmed": panel.white_nits(code),
                "wears": display.backlight.wears,
                "code": display.code,
                "panel": {key: getattr(panel, key) for key in _PANEL_KEYS},
                "backlight_curve": astuple(panel.curve),
                **asdict(self._stored(display_id)),
            }
        )

    @method("s", "s")
    async def Hold(self, display_id: str, client: str) -> None:
        """Stop adapting until this client leaves the bus, however it does."""
        if not re.fullmatch(r":[\w.-]+", client):
            raise InvalidValue("the client must be a unique name")
        await self._look_at_contrast(display_id)
        self._bus.listen(owner_rule(client))
        process = await self._bus.ask(message_bus.GetConnectionUnixProcessID(client))
        present = (await self._bus.ask(message_bus.NameHasOwner(client))).body == (True,)
        runner = self._runner(display_id)
        sharing = runner.display.desktop.sharing
        refusal = sharing.cause if sharing and not sharing.may_raise else ""
        refusal = holding.SAVES_POWER if runner.display.hardware.saves_power else refusal
        if refusal or runner.display.hold or not present:
            self._bus.send(message_bus.RemoveMatch(owner_rule(client)))
            raise BusError(api.ERROR_FAILED, refusal or "this display is being measured already")
        runner.send(Held(events.Hold(client, runner.display.has_backlight, runner.display.has_ramp)))
        self._forget(client)
        let_blank = (runner.pair.output or Output("")).keep_awake()
        self._holders[client] = _Holder(0 if process.error else process.body[0], let_blank)

    @method("s", "s")
    def Renew(self, display_id: str, client: str) -> None:
        """A holder must call this often. It fails with the cause once the hold has ended."""
        self._held(display_id, client)[0].send(Notice.HOLDER_ALIVE)

    @method("s", "s")
    def Release(self, display_id: str, client: str) -> None:
        self._held(display_id, client)[0].send(Held(None))

    @method()
    def RequireRoom(self) -> None:
        """Before a long measurement, rather than after it."""
        if not self._file.can_save():
            raise BusError(api.ERROR_FAILED, self._file.write_problem)

    @method("s", "u", "d", gives=("u", "d"))
    async def ShowDimmed(self, display_id: str, code: int, nits: float) -> tuple[int, float]:
        """Put the backlight at this code, and dim it to this light. Return the code and the light it has."""
        runner, hold = self._held(display_id)
        if code > runner.display.model.panel.max_code or not 0 < nits <= MOST_NITS:
            raise InvalidValue("the display has no such code or light")
        runner.send(Held(replace(hold, code=code, nits=nits)))
        await self._settle(runner)
        return runner.display.code, runner.display.white_nits

    @method("s", "d", gives=("d",))
    async def ShowRaw(self, display_id: str, percent: float) -> float:
        """Load a linear ramp, and put the backlight near this percent. Return where it then stands."""
        runner, hold = self._held(display_id)
        panel = runner.display.model.estimate
        if not 0 <= percent <= 100:
            raise InvalidValue("the backlight must be from 0 to 100")
        code = min(max(round(percent / 100 * panel.max_code), panel.bottom_code), panel.top_code)
        runner.send(Held(replace(hold, code=code)))
        await self._settle(runner)
        return 100 * runner.display.code / panel.max_code

    @method("s", "s")
    async def ShowTrial(self, display_id: str, calibration: str) -> None:
        """Show the GSDF at the ceiling, through a calibration that is not yet stored."""
        runner, hold = self._held(display_id)
        runner.send(Held(replace(hold, code=None, trial=_parsed(calibration))))
        await self._settle(runner)

    @method("s")
    async def Settle(self, display_id: str) -> None:
        """This fails if the display has been unplugged or put to sleep since it was held."""
        await self._settle(self._held(display_id)[0])

    @method("s", "s", "s", gives=("s",))
    async def KeepCalibration(self, display_id: str, client: str, calibration: str) -> str:
        """Store what this client has measured or matched. This fails unless its hold has lasted.

        Return why it cannot be saved, if so: the client then still has a true result.
        """
        await self._confirm(display_id, client)
        stored, new = self._stored(display_id), asdict(_parsed(calibration))
        return self._save(display_id, replace(stored, current=new, previous=stored.current))

    @method("s", "s", "s", gives=("s",))
    async def KeepTest(self, display_id: str, client: str, test: str) -> str:
        """The same for a test, which must name the conditions that the display still has."""
        display = (await self._confirm(display_id, client)).display
        record = self._with_test(display_id, test)
        if not asdict(routine_tests.conditions(display)).items() <= json.loads(test).items():
            raise BusError(api.ERROR_FAILED, "the display's settings have changed during the test")
        return self._save(display_id, record)

    @method("s", "s")
    async def Import(self, display_id: str, calibration: str) -> None:
        """One bare ramp after another leaves a measurement within the reach of Undo."""
        new = asdict(_parsed(calibration))
        await self._look_at_contrast(display_id)
        stored = self._stored(display_id)
        ramps_only = stored.current and not (stored.current["whites"] or new["whites"])
        keeps = ramps_only and stored.previous and stored.previous["whites"]
        previous = stored.previous if keeps else stored.current
        self._replace(display_id, replace(stored, current=new, previous=previous))

    @method("s")
    def Undo(self, display_id: str) -> None:
        stored = self._stored(display_id)
        if not stored.current and not stored.previous:
            raise BusError(api.ERROR_FAILED, "this display has never been calibrated")
        self._replace(display_id, replace(stored, current=stored.previous, previous=stored.current))

    @method("s", "s")
    def Record(self, display_id: str, test: str) -> None:
        """Keep a test from a file, or amend a kept one that has since been compared with other displays."""
        self._replace(display_id, self._with_test(display_id, test))

    def _with_test(self, display_id: str, test: str) -> Calibrations:
        stored = self._stored(display_id)
        try:
            result = json.loads(test)
            kind = "visual_checks" if "answers" in result else "verifications"
            others = [each for each in getattr(stored, kind) if each["made_s"] != result["made_s"]]
            kept: dict[str, Any] = {kind: [*others, result]}
            return replace(stored, **kept)
        except (*INVALID, KeyError) as error:
            raise InvalidValue("this is not a test's result") from error

    async def _confirm(self, display_id: str, client: str) -> Runner:
        """Nothing tells of a change in a monitor's menu, so the contrast and the backlight are read again."""
        runner, _ = self._held(display_id, client)
        await self._look_at_contrast(display_id)
        runner.send(Notice.REFRESH)
        await self._settle(runner)
        return self._held(display_id, client)[0]

    async def _look_at_contrast(self, display_id: str) -> None:
        """A client's patch may just have woken the screen, after which the backlight is searched for anew."""
        backlight = self._runner(display_id).display.backlight
        await self._desk.until(lambda: not backlight.contact.searching, _MOST_SEARCH_S)
        await self._lines(display_id).look_at_contrast()
        await self._desk.until(lambda: not backlight.contact.searching, _MOST_SEARCH_S)

    def _runner(self, display_id: str) -> Runner:
        if display_id not in self._desk.runners:
            raise BusError(api.ERROR_FAILED, "the display has been unplugged")
        return self._desk.runners[display_id]

    def _held(self, display_id: str, client: str = "") -> tuple[Runner, events.Hold]:
        runner = self._runner(display_id)
        hold, (loser, cause) = runner.display.hold, runner.display.broken_hold
        if hold is None or client not in ("", hold.client):
            unknown = "the service has restarted, or the display has been unplugged"
            raise BusError(api.ERROR_FAILED, cause if loser and client in ("", loser) else unknown)
        return runner, hold

    def _stored(self, display_id: str) -> Calibrations:
        return self._file.records.get(self._runner(display_id).pair.id, Calibrations())

    async def _settle(self, runner: Runner) -> None:
        """Readings must not go on once either control is lost. A backlight is given time to come back."""
        display = runner.display
        needs_backlight = bool(display.hold and display.hold.had_backlight)
        if not display.asleep:
            runner.send(Notice.RAMP_DOUBTED)  # nothing tells of another program's table

        def ready() -> bool:
            return runner.settled and (display.has_backlight or display.resting or not needs_backlight)

        if not await self._while_holder_waits(runner, ready) or display.resting:
            lost = needs_backlight and str(display.backlight.contact.problem)
            raise BusError(
                api.ERROR_FAILED, lost or "the display is asleep, or its light does not come to rest"
            )
        if runner.baseline and runner.baseline.inverted:
            raise BusError(api.ERROR_FAILED, "another program has inverted the screen: undo that first")
        self._held(runner.pair.id)
        if not display.has_ramp and display.hold and display.hold.had_ramp:
            raise BusError(api.ERROR_FAILED, f"the ramp is lost: {display.ramp.problem}")

    async def _while_holder_waits(self, runner: Runner, ready: Callable[[], bool]) -> bool:
        """A process that waits for this display cannot renew its holds, of which a match has two."""
        process = self._process_of(runner)
        for _ in range(_MOST_WAIT_S):
            for each in self._desk.runners.values():
                if each.display.hold and self._process_of(each) == process:
                    each.send(Notice.HOLDER_ALIVE)
            if await self._desk.until(ready, 1):
                return True
        return False

    def _save(self, display_id: str, record: Calibrations) -> str:
        """Return why it cannot be saved, if so."""
        before = self._stored(display_id)
        if not self._file.save_or_refuse(display_id, record):
            return self._file.write_problem
        if record.current != before.current:
            self._lines(display_id).note_calibration()
            self._runner(display_id).send(Calibrated(self._desk.services.store.calibration_for(display_id)))
        self._desk.announce()
        return ""

    def _replace(self, display_id: str, record: Calibrations) -> None:
        if problem := self._save(display_id, record):
            raise BusError(api.ERROR_FAILED, problem)

    def _wake_former_holders(self, _kind: Announce) -> None:
        """A client that has been stopped would leave its patch over the screen for good."""
        for client, holder in list(self._holders.items()):
            holds = (runner.display.hold for runner in self._desk.runners.values())
            if not any(hold and hold.client == client for hold in holds):
                with contextlib.suppress(OSError):
                    self._forget(client)
                    if holder.process:
                        os.kill(holder.process, SIGCONT)

    def _process_of(self, runner: Runner) -> int:
        holder = runner.display.hold and self._holders.get(runner.display.hold.client)
        return holder.process if holder else 0

    def _forget(self, client: str) -> None:
        if holder := self._holders.pop(client, None):
            holder.let_blank()

    def _on_signal(self, signal: Received) -> None:
        is_news = (signal.sender, signal.member) == (BUS, "NameOwnerChanged")
        if is_news and signal.body[0].startswith(":") and not signal.body[2]:
            self._bus.send(message_bus.RemoveMatch(owner_rule(signal.body[0])))
            self._forget(signal.body[0])
            for runner in self._desk.runners.values():
                if runner.display.hold and runner.display.hold.client == signal.body[0]:
                    runner.send(Held(None))


def _parsed(text: str) -> Calibration:
    try:
        return Calibration(**json.loads(text))
    except INVALID as error:
        raise InvalidValue("this is not a calibration that a display can have") from error
