"""The messages for one monitor's controls: one short job at a time, and never before the light's."""

import asyncio
import contextlib
import math
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import Generic, TypeVar

from lumad.desk.desk import Desk
from lumad.display import input_names
from lumad.display.events import InputAndVolume, Notice
from lumad.display.parts.learnt import HARMED, SWITCHED_AWAY
from lumad.display.shell.pair import Pair
from lumad.display.shell.runner import Runner
from lumad.monitor_controls import CONTRAST, CONTROLS, RANGES, Range
from lumad.store.contrasts import ContrastRecord
from lumad.store.controls import ControlRecord
from lumad.store.records import MonitorRecord
from lumad.wording import listed
from lumadrivers.backlight.backwards import unturned
from lumadrivers.backlight.ddc_channel import Channel
from lumadrivers.errors import DriverError, Gone, NoAnswer, Unsupported
from lumadrivers.mccs import controls
from lumadrivers.mccs.controls import OverDdc
from lumadrivers.mccs.level import Change, Level

T = TypeVar("T")

_PACE_S = 1.0
_HELD_S = 2.0  # a request that follows an equal one as soon as this comes from a key that is held
_RAISING_S = 3.0
_LIGHT_FIRST_S = 1.0  # at the most, so that a held brightness key starves nothing
_LIST_RETRY_S = 10.0  # after a monitor has given no capabilities


class Batches(Generic[T]):
    """The first request is served at once. Those that come meanwhile are served together, a second later."""

    def __init__(self, serve: Callable[[list[T]], Awaitable[None]]) -> None:
        self._serve = serve
        self._waiting: list[T] = []
        self._last: asyncio.Task[None] | None = None  # which may still be waiting
        self._free_s = 0.0

    async def add(self, request: T) -> None:
        """Return when it has been served, or raise the fault of its batch."""
        self._waiting.append(request)
        if len(self._waiting) == 1 or not self._last:
            self._last = asyncio.create_task(self._serve_after(self._last))
        await asyncio.shield(self._last)

    async def _serve_after(self, earlier: asyncio.Task[None] | None) -> None:
        loop = asyncio.get_running_loop()
        if earlier:
            await asyncio.wait([earlier])
        await asyncio.sleep(self._free_s - loop.time())
        requests, self._waiting = self._waiting, []
        try:
            await self._serve(requests)
        finally:
            self._free_s = loop.time() + _PACE_S


class MonitorLine:
    """It outlasts the display's runner, as a switch of input can unplug the monitor for a moment."""

    def __init__(self, desk: Desk, display_id: str) -> None:
        self.why_unsent = ""  # if the last command was held back by a reading that may be false
        self._desk, self._id = desk, display_id
        self._turn = asyncio.Lock()
        self._levels = {each: Level(each.name, each.vcp, each.is_sound) for each in RANGES}
        self._changes = {each: Batches(partial(self._write, each)) for each in RANGES}
        self._changed_s = dict.fromkeys(RANGES, -math.inf)
        self._readings, self._looks = Batches(self._read), Batches(self._look)
        self._switches = Batches(self._switch)
        self._shown: int | None = None  # the input, as read for the switch that is due
        self._sent: int | None = None
        self._withheld: int | None = None  # by the last switch
        self._sent_s = self._no_list_s = -math.inf  # each of the last request or try

    def note_unsent(self, why: str) -> None:
        self.why_unsent = why

    async def read(self) -> None:
        await self._readings.add(None)

    async def look_at_contrast(self) -> None:
        """For a calibration's sake. A monitor that fails, or that messages may restart, is not asked."""
        with contextlib.suppress(DriverError):
            display = self._runner.display
            answers = display.has_backlight or (display.config.backlight is False and display.contrast.value)
            if answers and display.hardware.has_ddc and not (display.dark or display.learnt.record.restarts):
                await self._on_level(CONTRAST, self._levels[CONTRAST].read)

    def note_calibration(self) -> None:
        """One that has just been stored was made at the contrast that is known now."""
        stored = self._desk.services.store.calibrations.records.get(self._id)
        self._keep_contrast(self._runner, self._runner.display.contrast.covering(stored))

    async def prepare_switch(self, code: int) -> None:
        """Learn what is needed to judge this input, which may be Bare."""
        if not self._is_repeat(code):
            await self._looks.add(code)

    async def switch(self, code: int) -> bool:
        """Return False if nothing is sent because the monitor says that it shows this input."""
        if self._is_repeat(code):
            return True
        await self._switches.add(code)
        return self._withheld != code

    async def change(self, control: Range, change: Change) -> bool:
        """Return False if nothing is sent because of a reading that may be stuck."""
        await self._changes[control].add(change)
        return not self._levels[control].withheld

    @property
    def _runner(self) -> Runner:
        if runner := self._desk.runners.get(self._id):
            return runner
        raise Gone("the monitor has been unplugged")

    @property
    def _now_s(self) -> float:
        return self._desk.services.runtime.now().steady_s

    def _is_repeat(self, code: int) -> bool:
        """Each repeat also prolongs the time in which the next one counts as such."""
        held = self._now_s - self._sent_s < _HELD_S
        if repeat := held and input_names.settled(self._runner.display, code) == self._sent:
            self._sent_s = self._now_s
        return repeat

    def _is_allowed(self, code: int) -> bool:
        display = self._runner.display
        return input_names.settled(display, code) in input_names.allowed(display)

    async def _read(self, _requests: list[None]) -> None:
        await self._read_input()
        await self._read_list()
        for control, level in self._levels.items():
            await self._on_level(control, level.read)

    async def _look(self, codes: list[int]) -> None:
        if all(map(self._is_repeat, codes)):
            return
        try:
            self._shown = await self._read_input()
        except NoAnswer:
            self._shown = None
            if not any(map(self._is_allowed, codes)):
                raise
        else:
            if not all(map(self._is_allowed, codes)):
                await self._read_list()

    async def _read_input(self) -> int | None:
        code = await self._on_monitor(controls.read_input)
        self._runner.send(InputAndVolume(code))
        return code

    async def _read_list(self) -> None:
        unlisted = self._runner.display.learnt.record.listed_inputs is None
        if unlisted and self._now_s - self._no_list_s > _LIST_RETRY_S:
            capabilities = controls.Capabilities()
            while await self._on_monitor(capabilities.read_on):
                pass
            self._no_list_s = self._now_s if capabilities.inputs is None else -math.inf
            self._runner.send(InputAndVolume(listed_inputs=capabilities.inputs))

    async def _switch(self, codes: list[int]) -> None:
        """Of several inputs, the last one counts."""
        self._withheld = None
        if self._is_repeat(code := codes[-1]):
            return
        runner = self._runner
        display, by_lg_command = runner.display, runner.display.config.lg_input_command
        if self._shown == code and not by_lg_command and self._believes(code):
            self._withheld = code
            return
        runner.send(Notice.INPUT_SWITCH_DUE)
        await self._desk.until(lambda: display.writes_done, _RAISING_S)
        await self._on_monitor(lambda channel: controls.switch_input(channel, code, by_lg_command))
        self._sent, self._sent_s, self._shown = code, self._now_s, None
        self._desk.runners.get(self._id, runner).send(InputAndVolume(code, switched=True))

    def _believes(self, shown: int) -> bool:
        """Some monitors name the input that they are asked on, whichever they show.

        One that names the input which is asked for, though it was last switched to another, stays in doubt.
        """
        services = self._desk.services
        record = services.store.controls.records.get(self._id, ControlRecord())
        if self._sent not in (None, shown) and not record.input_doubted:
            record = services.store.controls.records[self._id] = replace(record, input_doubted=True)
            services.saving.now_if_free()
        return self._runner.display.config.input_read_back and not record.input_doubted

    async def _write(self, control: Range, changes: list[Change]) -> None:
        held = self._now_s - self._changed_s[control] < _HELD_S
        try:
            await self._on_level(control, partial(self._levels[control].change, changes=changes, held=held))
        finally:
            self._changed_s[control] = self._now_s

    async def _on_level(self, control: Range, job: Callable[[Channel], None]) -> None:
        """A percent that is not known is given as 0, which is where a step starts."""
        runner, level = self._runner, self._levels[control]
        reads_back, unmuted = runner.display.config.read_back, runner.display.learnt.record.unmuted_volume
        contrast = runner.display.contrast

        def informed(channel: Channel) -> None:
            level.recall(reads_back, unmuted)
            if control is CONTRAST:
                level.recall_value(contrast.value, contrast.top)
            job(channel)

        try:
            await self._on_monitor(informed)
        finally:
            if level.exists:
                percent, unmuted = level.percent or 0, level.unmuted if control.is_sound else None
                runner.send(InputAndVolume(control=control.name, percent=percent, unmuted_volume=unmuted))
                if control is CONTRAST and (
                    seen := [each for each in (level.found, level.value) if each is not None]
                ):
                    stored = self._desk.services.store.calibrations.records.get(runner.pair.record_id)
                    self._keep_contrast(runner, runner.display.contrast.seen(seen, level.top, stored))

    def _keep_contrast(self, runner: Runner, record: ContrastRecord) -> None:
        if record != runner.display.contrast:
            self._desk.services.store.contrasts.records[runner.pair.record_id] = record
            self._desk.services.saving.now_if_free()
            runner.send(record)

    async def _on_monitor(self, job: Callable[[Channel], T]) -> T:
        """Run a job on the worker of the monitor's bus, once the backlight has no work for that."""
        services = self._desk.services
        async with self._turn:
            display = self._runner.display
            await self._desk.until(lambda: not display.backlight.busy, _LIGHT_FIRST_S)
            runner = self._runner
            ddc = self._way(runner)
            if not runner.display.dark:  # a restart that follows is then blamed on this job
                runner.send(InputAndVolume())
            done: asyncio.Future[T | DriverError] = asyncio.get_running_loop().create_future()
            guarded = services.plugs.guarded(runner.display, lambda: job(ddc.channel()))
            services.runtime.submit(ddc.device, guarded, done.set_result)
            result = await asyncio.shield(done)
        if isinstance(result, NoAnswer) and runner.display.learnt.record.switched_away:
            raise NoAnswer(f"{SWITCHED_AWAY}: use its buttons, or the other computer")
        if isinstance(result, DriverError):
            raise result
        return result

    def _way(self, runner: Runner) -> OverDdc:
        if self._desk.services.store.monitors.records.get(self._id, MonitorRecord()).harmed:
            raise Unsupported(HARMED)
        # The runner's own driver has learnt how slow the monitor is, and on which bus.
        own = unturned(runner.backlight)
        if ddc := own if isinstance(own, OverDdc) else runner.pair.ddc:
            return ddc
        raise Unsupported(why_no_ddc(runner.pair))


def why_no_ddc(pair: Pair) -> str:
    monitor, names = pair.monitor, listed([f"the {each.name}" for each in CONTROLS], "and")
    if monitor and monitor.backlight:
        way = f"{monitor.driven_by} has it" if monitor.driven_by else "lumad drives it without"
        return f"{names} need DDC/CI, and {way}"
    return f"{names} need DDC/CI, but {pair.why_no_backlight}"
