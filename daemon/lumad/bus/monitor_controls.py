"""The D-Bus methods for a monitor's controls. See docs/dbus.md."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable

from lumad import api, inputs
from lumad.desk.desk import Desk
from lumad.desk.monitor_line import MonitorLine, why_no_ddc
from lumad.display import input_names
from lumad.display.shell.runner import Runner
from lumad.monitor_controls import RANGES, VOLUME, Range
from lumad.values import InvalidValue
from lumad.wording import quote
from lumadrivers.backlight.safety import LG_MAKER
from lumadrivers.bus.objects import BusError, Interface, method
from lumadrivers.errors import DriverError, Unsupported
from lumadrivers.mccs.level import Change

Lines = Callable[[str], MonitorLine]  # gives the one line of the display with this id

_WITHHELD = (
    "{} says that {} already, so nothing was sent: if it is wrong about that,"
    " set `{} = false` in its section of the config"
)


class MonitorMethods(Interface):
    """`target` is a display's id, or ALL_DISPLAYS for all that have DDC/CI."""

    def __init__(self, desk: Desk, lines: Lines, target: str) -> None:
        self._desk, self._lines, self._target = desk, lines, target

    @method()
    async def ReadInputAndVolume(self) -> None:
        _raise_any(await self._on_each(self._monitors(), lambda _, line: line.read()))

    @method("s")
    async def SetInput(self, name: str) -> None:
        """No monitor is switched unless all may be."""
        asked = {each: inputs.code_of(name, each.display.config.inputs) for each in self._monitors()}

        async def prepare(runner: Runner, line: MonitorLine) -> None:
            edid = runner.pair.edid
            if runner.display.config.lg_input_command and not (edid and edid.maker == LG_MAKER):
                raise Unsupported('`input_command = "lg"` is for LG\'s monitors alone, and this is none')
            await line.prepare_switch(asked[runner])

        _raise_any(await self._on_each(asked, prepare))
        # A switch that went before may have unplugged a monitor for a moment.
        now = self._desk.runners
        codes = {each: _allowed(now.get(each.pair.id, each), name, code) for each, code in asked.items()}

        async def switch(runner: Runner, line: MonitorLine) -> None:
            note = _WITHHELD.format(runner.pair.connector, f"it shows {quote(name)}", "input_read_back")
            line.note_unsent("" if await line.switch(codes[runner]) else note)

        _raise_any(await self._on_each(codes, switch))

    @method("b")
    async def SetMute(self, mute: bool) -> None:
        await self._change(VOLUME, lambda present, unmuted: 0 if mute else present or unmuted)

    @method()
    async def ToggleMute(self) -> None:
        await self._change(VOLUME, lambda present, unmuted: 0 if present else unmuted)

    async def _change(self, control: Range, change: Change) -> None:
        """A monitor that lacks the control is passed over if another has it."""
        runners = self._monitors()

        async def send(runner: Runner, line: MonitorLine) -> None:
            note = _WITHHELD.format(runner.pair.connector, f"its {control.name} is there", "read_back")
            line.note_unsent("")  # also if it lacks the control
            line.note_unsent("" if await line.change(control, change) else note)

        errors = await self._on_each(runners, send)
        if len(errors) < len(runners):
            errors = {each: error for each, error in errors.items() if not isinstance(error, Unsupported)}
        _raise_any(errors)

    def _monitors(self) -> list[Runner]:
        runners = self._desk.selected(self._target)
        if found := [each for each in runners if each.pair.ddc]:
            return found
        causes = (f"{each.pair.connector}: {why_no_ddc(each.pair)}" for each in runners)
        raise BusError(api.ERROR_FAILED, "; ".join(causes) or "the service has found no display")

    async def _on_each(
        self, runners: Iterable[Runner], work: Callable[[Runner, MonitorLine], Awaitable[None]]
    ) -> dict[Runner, DriverError]:
        """Work on all side by side, and return the faults."""
        errors = {}

        async def attempt(runner: Runner) -> None:
            try:
                await work(runner, self._lines(runner.pair.id))
            except DriverError as error:
                errors[runner] = error

        await asyncio.gather(*map(attempt, runners))
        return errors


def _add_method(control: Range, is_step: bool) -> None:
    """Give MonitorMethods the method that sets this range, or the one that steps it."""
    name, signature, *_ = control.step_call(0) if is_step else control.set_call(0)

    async def change(self: MonitorMethods, percent: int) -> None:
        if abs(percent) > 100:
            raise control.invalid(percent)
        await self._change(control, lambda present, unmuted: present + percent if is_step else percent)

    setattr(MonitorMethods, name, method(signature)(change))


for _control in RANGES:
    _add_method(_control, is_step=False)
    _add_method(_control, is_step=True)


def _raise_any(errors: dict[Runner, DriverError]) -> None:
    if errors:
        causes = (f"{each.pair.connector}: {error}" for each, error in errors.items())
        raise BusError(api.ERROR_FAILED, "; ".join(causes))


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
