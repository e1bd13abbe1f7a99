"""The D-Bus interface behind `calibrate`, `verify` and `match`. Internal: it may change in any release."""

import json
import re
from dataclasses import asdict, astuple, replace
from typing import Any

import numpy as np
from jeepney import message_bus

from lumad import api, values
from lumad.calibration.record import Calibration
from lumad.control.splitter import backlight_code, ramp_gains
from lumad.desk.desk import Desk
from lumad.display import events
from lumad.display.events import Calibrated, Held, Notice
from lumad.display.shell.runner import Runner
from lumad.light import ramp
from lumad.light.recipe import Recipe
from lumad.store.records import Calibrations
from lumadrivers.bus.connection import Connection, Received, owner_rule
from lumadrivers.bus.names import BUS
from lumadrivers.bus.objects import BusError, Interface, method

_MOST_WAIT_S = 15.0
_MOST_TESTS = 400  # of each kind, which is over a year of daily ones
_PANEL_KEYS = ("low_nits", "high_nits", "source", "max_code", "least_code", "floor_code")


class CalibrationInterface(Interface):
    """Displays go by their ids, and what is structured goes as JSON."""

    name = api.CALIBRATION_INTERFACE

    def __init__(self, bus: Connection, desk: Desk) -> None:
        self._bus = bus
        self._desk = desk
        self._file = desk.services.store.calibrations
        bus.signal_handlers.append(self._on_signal)

    @method("s", gives=("s",))
    def Describe(self, display_id: str) -> str:
        """The ramp and the greys are given as they are at the ceiling, whatever the mode is doing."""
        runner = self._runner(display_id)
        display, baseline = runner.display, runner.baseline.baseline if runner.baseline else None
        panel, loop, model = display.model.panel, display.loop, display.model
        code = backlight_code(panel, display.ceiling_nits, display.tint, has_ramp=loop.gains is not None)
        linear = ramp.linear(256)
        recipe = Recipe(panel, model.curve, code)
        before = linear if baseline is None else ramp.through(baseline, linear / 65535)
        table = recipe.table(before, display.tint)
        greys = channels = driven = None
        if panel.response:
            greys = (
                panel.white_nits(code)
                * np.array(panel.primaries.shares)
                @ panel.response.light(np.linspace(0, 1, 256))
            ).tolist()
            channels = [panel.response.light(row / 65535)[index].tolist() for index, row in enumerate(table)]
            gains = ramp_gains(panel, display.ceiling_nits, display.tint, code)
            # The response was measured through any imported ramp.
            drives = recipe._replace(panel=replace(panel, ramp=None)).table(linear, gains) / 65535
            driven = [panel.response.light(row)[index].tolist() for index, row in enumerate(drives)]
        return json.dumps(
            {
                "backlight": 100 * (code if loop.can_write else loop.code) / panel.max_code,
                "backlight_known": display.stored.record is not None,
                "primaries": astuple(model.estimate.primaries),
                "ambient": model.curve.ambient_nits,
                "sensor": display.config.sensor and str(display.config.sensor),
                "ramp": table.tolist(),
                "greys": greys,
                "channels": channels,  # the light of each level, through the ramp
                "driven": driven,  # the same, with the dimming to the ceiling
                "gamma": model.gamma,
                "panel_primaries": astuple(panel.primaries),
                "undimmed": panel.white_nits(code),
                "wears": display.backlight.wears,
                "code": loop.code,
                "panel": {key: getattr(panel, key) for key in _PANEL_KEYS},
                "backlight_curve": astuple(panel.curve),
                **asdict(self._stored(display_id)),
            }
        )

    @method("s", "s")
    async def Hold(self, display_id: str, client: str) -> None:
        """Stop adapting until this client leaves the bus, however it does."""
        if not re.fullmatch(r":[\w.-]+", client):
            raise BusError(api.ERROR_INVALID_VALUE, "the client must be a unique name")
        self._bus.listen(owner_rule(client))
        present = (await self._bus.ask(message_bus.NameHasOwner(client))).body == (True,)
        runner = self._runner(display_id)
        sharing = runner.display.desktop.sharing
        refusal = sharing.cause if sharing and not sharing.may_raise else ""
        if refusal or runner.display.hold or not present:
            self._bus.send(message_bus.RemoveMatch(owner_rule(client)))
            raise BusError(api.ERROR_FAILED, refusal or "this display is being measured already")
        loop = runner.display.loop
        runner.send(Held(events.Hold(client, loop.can_write, had_ramp=loop.gains is not None)))

    @method("s")
    def Release(self, display_id: str) -> None:
        self._held(display_id)[0].send(Held(None))

    @method("s", "u", "d", gives=("u", "d"))
    async def ShowDimmed(self, display_id: str, code: int, nits: float) -> tuple[int, float]:
        """Put the backlight at this code, and dim it to this light. Return the code and the light it has."""
        runner, hold = self._held(display_id)
        loop = runner.display.loop
        if code > loop.panel.max_code or not 0 < nits <= values.MOST_NITS:
            raise BusError(api.ERROR_INVALID_VALUE, "the display has no such code or light")
        runner.send(Held(replace(hold, code=code, nits=nits)))
        await self._settle(runner)
        return loop.code, loop.white_nits

    @method("s", "d", gives=("d",))
    async def ShowRaw(self, display_id: str, percent: float) -> float:
        """Load a linear ramp, and put the backlight near this percent. Return where it then stands."""
        runner, hold = self._held(display_id)
        panel = runner.display.model.estimate
        if not 0 <= percent <= 100:
            raise BusError(api.ERROR_INVALID_VALUE, "the backlight must be from 0 to 100")
        code = min(max(round(percent / 100 * panel.max_code), panel.bottom_code), panel.top_code)
        runner.send(Held(replace(hold, code=code)))
        await self._settle(runner)
        return 100 * runner.display.loop.code / panel.max_code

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

    @method("s", "s")
    def Store(self, display_id: str, calibration: str) -> None:
        stored = self._stored(display_id)
        self._replace(
            display_id, replace(stored, current=asdict(_parsed(calibration)), previous=stored.current)
        )

    @method("s")
    def Undo(self, display_id: str) -> None:
        stored = self._stored(display_id)
        if not stored.current and not stored.previous:
            raise BusError(api.ERROR_FAILED, "this display has never been calibrated")
        self._replace(display_id, replace(stored, current=stored.previous, previous=stored.current))

    @method("s", "s")
    def Record(self, display_id: str, test: str) -> None:
        """Keep the result of a measured test, or the answers of a visual check."""
        stored = self._stored(display_id)
        try:
            result = json.loads(test)
            kind = "visual_checks" if "answers" in result else "verifications"
            kept: dict[str, Any] = {kind: [*getattr(stored, kind), result][-_MOST_TESTS:]}
            record = replace(stored, **kept)
        except (ValueError, TypeError, RecursionError) as error:
            raise BusError(api.ERROR_INVALID_VALUE, "this is not a test's result") from error
        self._save(display_id, record)
        self._desk.announce()

    def _runner(self, display_id: str) -> Runner:
        if display_id not in self._desk.runners:
            raise BusError(api.ERROR_FAILED, "the display has been unplugged")
        return self._desk.runners[display_id]

    def _held(self, display_id: str) -> tuple[Runner, events.Hold]:
        runner = self._runner(display_id)
        if runner.display.hold is None:
            raise BusError(api.ERROR_FAILED, "the display has been unplugged")
        return runner, runner.display.hold

    def _stored(self, display_id: str) -> Calibrations:
        return self._file.records.get(self._runner(display_id).pair.id, Calibrations())

    async def _settle(self, runner: Runner) -> None:
        """Readings must not go on once either control is lost. A backlight is given time to come back."""
        display = runner.display
        needs_backlight = bool(display.hold and display.hold.had_backlight)
        if not display.asleep:
            runner.send(Notice.RAMP_DOUBTED)  # nothing tells of another program's table

        def ready() -> bool:
            return runner.settled and (display.loop.can_write or display.resting or not needs_backlight)

        if not await self._desk.until(ready, _MOST_WAIT_S) or display.resting:
            lost = needs_backlight and display.backlight.problem
            raise BusError(
                api.ERROR_FAILED, lost or "the display is asleep, or its light does not come to rest"
            )
        if runner.baseline and runner.baseline.inverted:
            raise BusError(api.ERROR_FAILED, "another program has inverted the screen: undo that first")
        if display.loop.gains is None and display.hold and display.hold.had_ramp:
            raise BusError(api.ERROR_FAILED, f"the ramp is lost: {display.ramp.problem}")

    def _replace(self, display_id: str, record: Calibrations) -> None:
        self._save(display_id, record)
        self._runner(display_id).send(Calibrated(self._desk.services.store.calibration_for(display_id)))

    def _save(self, display_id: str, record: Calibrations) -> None:
        if not self._file.save_or_refuse(display_id, record):
            raise BusError(api.ERROR_FAILED, self._file.problems[-1])

    def _on_signal(self, signal: Received) -> None:
        is_news = (signal.sender, signal.member) == (BUS, "NameOwnerChanged")
        if is_news and signal.body[0].startswith(":") and not signal.body[2]:
            self._bus.send(message_bus.RemoveMatch(owner_rule(signal.body[0])))
            for runner in self._desk.runners.values():
                if runner.display.hold and runner.display.hold.client == signal.body[0]:
                    runner.send(Held(None))


def _parsed(text: str) -> Calibration:
    try:
        return Calibration(**json.loads(text))
    except (ValueError, TypeError, RecursionError) as error:
        raise BusError(
            api.ERROR_INVALID_VALUE, "this is not a calibration that a display can have"
        ) from error
