"""The user's commands for a monitor's input and volume. Nothing else reads or writes those."""

import asyncio
import contextlib
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable
from functools import partial, reduce
from typing import TypeVar

from lumad import inputs
from lumad.desk.desk import Desk
from lumad.display.backlight_news import SWITCHED_AWAY
from lumad.display.events import InputAndVolume, Notice
from lumad.display.parts.learnt import HARMED
from lumad.display.shell.runner import Runner
from lumad.display.status import allowed_inputs
from lumad.store.records import MonitorRecord
from lumad.values import InvalidValue
from lumad.wording import quote
from lumadrivers.backlight.ddc_channel import Channel
from lumadrivers.backlight.safety import LG_MAKER
from lumadrivers.errors import DriverError, NoAnswer, Unsupported
from lumadrivers.mccs import controls
from lumadrivers.mccs.controls import OverDdc

T = TypeVar("T")
VolumeChange = Callable[[int, int], int]  # takes the present percent, and the one that a mute has replaced

_VOLUME_PACE_S = 1.0  # between two writes, as the monitor may store its volume too
_RAISING_S = 3.0
_UNMUTED_VOLUME = 30  # where none is known


class Failed(Exception):
    """Its text is one line that names each display and the cause."""


class InputAndVolumeCommands:
    """A `target` is a display's id, or ALL_DISPLAYS for all that have DDC/CI."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._volumes: defaultdict[str, _VolumeQueue] = defaultdict(_VolumeQueue)

    async def read(self, target: str) -> None:
        async def read(runner: Runner) -> None:
            await self._read_inputs(runner, None)
            runner.send(InputAndVolume(volume=await self._on_monitor(runner, controls.read_volume)))

        _raise_any(await _on_each(self._monitors(target), read))

    async def set_input(self, target: str, name: str) -> None:
        """No monitor is switched unless all may be."""
        codes = {each: inputs.code_of(name, each.display.config.inputs) for each in self._monitors(target)}
        shown: dict[Runner, int | None] = {}

        async def prepare(runner: Runner) -> None:
            edid = runner.pair.edid
            if runner.display.config.lg_input_command and not (edid and edid.maker == LG_MAKER):
                raise Unsupported('`input_command = "lg"` is for LG\'s monitors alone, and this is none')
            try:
                shown[runner] = await self._read_inputs(runner, codes[runner])
            except NoAnswer:
                if codes[runner] not in allowed_inputs(runner.display):
                    raise

        async def switch(runner: Runner) -> None:
            display, code = runner.display, codes[runner]
            by_lg_command = display.config.lg_input_command
            # Some monitors name the input that they are asked on, whichever they show.
            believed = display.config.read_back and not by_lg_command
            if believed and shown.get(runner) == code and display.other_inputs.sent in (None, code):
                return
            runner.send(Notice.INPUT_SWITCH_DUE)
            await self._desk.until(lambda: display.parted, _RAISING_S)
            await self._on_monitor(
                runner, partial(controls.switch_input, code=code, by_lg_command=by_lg_command)
            )
            # The switch may have unplugged the monitor for a moment.
            self._desk.runners.get(runner.pair.id, runner).send(InputAndVolume(code, switched=True))

        _raise_any(await _on_each(codes, prepare))
        for runner, code in codes.items():
            _require_allowed(runner, name, code)
        _raise_any(await _on_each(codes, switch))

    async def change_volume(self, target: str, change: VolumeChange) -> None:
        """A monitor with no volume is passed over if another has one."""
        runners = self._monitors(target)
        errors = await _on_each(
            runners, lambda each: self._volumes[each.pair.id].add(change, partial(self._write_volume, each))
        )
        if len(errors) < len(runners):
            errors = {each: error for each, error in errors.items() if not isinstance(error, Unsupported)}
        _raise_any(errors)

    def _monitors(self, target: str) -> list[Runner]:
        runners = self._desk.selected(target)
        if found := [each for each in runners if each.pair.ddc]:
            return found
        causes = (f"{each.pair.connector}: {_why_no_ddc(each)}" for each in runners)
        raise Failed("; ".join(causes) or "the service has found no display")

    async def _read_inputs(self, runner: Runner, wanted: int | None) -> int | None:
        """Return the input that is shown. The monitor's list is read only if it is needed, and only once."""
        code = await self._on_monitor(runner, controls.read_input)
        runner.send(InputAndVolume(code))
        if (
            wanted not in allowed_inputs(runner.display)
            and runner.display.learnt.record.listed_inputs is None
        ):
            runner.send(
                InputAndVolume(listed_inputs=await self._on_monitor(runner, controls.read_listed_inputs))
            )
        return code

    async def _write_volume(self, runner: Runner, changes: list[VolumeChange]) -> None:
        display = runner.display
        unmuted = display.learnt.record.unmuted_volume
        known = None if display.config.read_back else display.other_inputs.volume

        def step(percent: int, change: VolumeChange) -> int:
            nonlocal unmuted
            changed = min(max(change(percent, unmuted or _UNMUTED_VOLUME), 0), 100)
            unmuted = percent if percent and not changed else unmuted
            return changed

        def write(channel: Channel) -> int:
            return controls.change_volume(
                channel, lambda read: reduce(step, changes, read if known is None else known), reads_back
            )

        reads_back = display.config.read_back
        volume = await self._on_monitor(runner, write)
        runner.send(InputAndVolume(volume=volume, unmuted_volume=unmuted))

    async def _on_monitor(self, runner: Runner, job: Callable[[Channel], T]) -> T:
        """Run a job on the worker of the monitor's bus, in turn with the backlight's."""
        # The runner's own driver has learnt how slow the monitor is, and on which bus.
        ddc = runner.backlight if isinstance(runner.backlight, OverDdc) else runner.pair.ddc
        if self._desk.services.store.monitors.records.get(runner.pair.id, MonitorRecord()).harmed:
            raise Unsupported(HARMED)
        if ddc is None:
            raise Unsupported(_why_no_ddc(runner))
        done: asyncio.Future[T | DriverError] = asyncio.get_running_loop().create_future()
        self._desk.services.runtime.submit(ddc.device, lambda: job(ddc.channel()), done.set_result)
        result = await asyncio.shield(done)
        if isinstance(result, NoAnswer) and runner.display.learnt.record.switched_away:
            raise NoAnswer(f"{SWITCHED_AWAY}: use its buttons, or the other computer")
        if isinstance(result, DriverError):
            raise result
        return result


class _VolumeQueue:
    """The first change is written at once. Those that follow within a second become one write."""

    def __init__(self) -> None:
        self._waiting: list[VolumeChange] = []
        self._writing: asyncio.Task[None] | None = None  # the last batch, which may still be waiting
        self._free_s = 0.0

    async def add(self, change: VolumeChange, write: Callable[[list[VolumeChange]], Awaitable[None]]) -> None:
        self._waiting.append(change)
        if len(self._waiting) == 1 or not self._writing:
            self._writing = asyncio.create_task(self._write_after(self._writing, write))
        await self._writing

    async def _write_after(
        self, earlier: asyncio.Task[None] | None, write: Callable[[list[VolumeChange]], Awaitable[None]]
    ) -> None:
        loop = asyncio.get_running_loop()
        if earlier:
            with contextlib.suppress(DriverError):
                await earlier
        await asyncio.sleep(self._free_s - loop.time())
        changes, self._waiting = self._waiting, []
        try:
            await write(changes)
        finally:
            self._free_s = loop.time() + _VOLUME_PACE_S


async def _on_each(
    runners: Iterable[Runner], work: Callable[[Runner], Awaitable[None]]
) -> dict[Runner, DriverError]:
    """Work on all side by side, and return the faults."""
    errors = {}

    async def attempt(runner: Runner) -> None:
        try:
            await work(runner)
        except DriverError as error:
            errors[runner] = error

    await asyncio.gather(*map(attempt, runners))
    return errors


def _raise_any(errors: dict[Runner, DriverError]) -> None:
    if errors:
        raise Failed("; ".join(f"{each.pair.connector}: {error}" for each, error in errors.items()))


def _require_allowed(runner: Runner, name: str, code: int) -> None:
    if code not in (allowed := allowed_inputs(runner.display)):
        names = ", ".join(inputs.names_of(allowed, runner.display.config.inputs))
        raise InvalidValue(
            f"{runner.pair.connector} does not list the input {quote(name)}, and an unlisted one can hang a "
            f"monitor: {f'choose from {names}, or ' * bool(names)}select it once with the monitor's buttons "
            "and run `lumactl set-input`, or name it under `inputs` in the config"
        )


def _why_no_ddc(runner: Runner) -> str:
    monitor = runner.pair.monitor
    if monitor and monitor.backlight:
        way = "PowerDevil has it" if monitor.backlight.control == "powerdevil" else "lumad drives it without"
        return f"the input and the volume need DDC/CI, and {way}"
    return f"the input and the volume need DDC/CI, but {runner.pair.why_no_backlight}"
