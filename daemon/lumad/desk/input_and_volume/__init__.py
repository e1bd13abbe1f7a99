"""The user's commands for a monitor's input and volume. Nothing else reads or writes those."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable

from lumad import inputs
from lumad.desk.desk import Desk
from lumad.desk.input_and_volume.line import MonitorLine, why_no_ddc
from lumad.display import input_names
from lumad.display.shell.runner import Runner
from lumad.values import InvalidValue
from lumad.wording import quote
from lumadrivers.backlight.safety import LG_MAKER
from lumadrivers.errors import DriverError, Unsupported
from lumadrivers.mccs.volume import VolumeChange


class Failed(Exception):
    """Its text is one line that names each display and the cause."""


class InputAndVolumeCommands:
    """A `target` is a display's id, or ALL_DISPLAYS for all that have DDC/CI."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._lines: dict[str, MonitorLine] = {}

    async def read(self, target: str) -> None:
        _raise_any(await _on_each(self._monitors(target), lambda each: self._line(each).read()))

    async def set_input(self, target: str, name: str) -> None:
        """No monitor is switched unless all may be."""
        asked = {each: inputs.code_of(name, each.display.config.inputs) for each in self._monitors(target)}

        async def prepare(runner: Runner) -> None:
            edid = runner.pair.edid
            if runner.display.config.lg_input_command and not (edid and edid.maker == LG_MAKER):
                raise Unsupported('`input_command = "lg"` is for LG\'s monitors alone, and this is none')
            await self._line(runner).prepare_switch(asked[runner])

        _raise_any(await _on_each(asked, prepare))
        # A switch that went before may have unplugged a monitor for a moment.
        now = self._desk.runners
        codes = {each: _allowed(now.get(each.pair.id, each), name, code) for each, code in asked.items()}
        _raise_any(await _on_each(codes, lambda each: self._line(each).switch(codes[each])))

    async def change_volume(self, target: str, change: VolumeChange) -> None:
        """A monitor with no volume is passed over if another has one."""
        runners = self._monitors(target)
        errors = await _on_each(runners, lambda each: self._line(each).change_volume(change))
        if len(errors) < len(runners):
            errors = {each: error for each, error in errors.items() if not isinstance(error, Unsupported)}
        _raise_any(errors)

    def _monitors(self, target: str) -> list[Runner]:
        runners = self._desk.selected(target)
        if found := [each for each in runners if each.pair.ddc]:
            return found
        causes = (f"{each.pair.connector}: {why_no_ddc(each.pair)}" for each in runners)
        raise Failed("; ".join(causes) or "the service has found no display")

    def _line(self, runner: Runner) -> MonitorLine:
        if (key := runner.pair.id) not in self._lines:
            self._lines[key] = MonitorLine(self._desk, key)
        return self._lines[key]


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


def _allowed(runner: Runner, name: str, asked: int) -> int:
    """The value to send. A standard name that the config fails to replace keeps its standard value."""
    display, connector = runner.display, runner.pair.connector
    code = input_names.settled(display, asked)
    if code is None and (code := inputs.STANDARD.get(inputs.key(name))) is None:
        why = input_names.why_open(display, asked)
        raise InvalidValue(f"{connector}: unknown input {quote(name)}: {why}")
    if code not in (allowed := input_names.allowed(display)):
        names = ", ".join(inputs.names_of(allowed, input_names.named(display)))
        raise InvalidValue(
            f"{connector} does not list the input {quote(name)}, and an unlisted one can hang a "
            f"monitor: {f'choose from {names}, or ' * bool(names)}select it once with the monitor's buttons "
            "and run `lumactl set-input`, or name it under `inputs` in the config"
        )
    return code
