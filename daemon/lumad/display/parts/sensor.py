"""Reads a display's own light sensor after each change and now and then, to learn how it has aged."""

import itertools
import math
from dataclasses import dataclass, replace
from pathlib import Path

from lumad.control.loop import DisplayLoop
from lumad.control.steering import PROBE, Steering
from lumad.display.effects import Agenda, ReadSensor
from lumad.display.events import Timer
from lumad.display.parts.panel_model import PanelModel
from lumadrivers.errors import DriverError

_SETTLE_S = 1.0
_AGAIN_S = 0.3
_INTERVAL_S = 60.0
_PATIENCE_S = 5.0  # for a read that hangs
_READS = 4  # that make one sample
_MOST_READS = 8  # to wait for a slow sensor or a passing fault
_MOST_READS_WHILE_MOVING = 100
_MOVING = 0.001  # over one sample's reads
_MOST_PROBES = 2  # for one jump
_AFTER_COMMAND_S = 10.0  # in which probes and corrections are part of the command
_LEAST_SHARE = 0.05  # of the brightest white: under it, a sensor's offset swamps its reading


@dataclass(frozen=True)
class Resting:
    """The sensor is not read."""


@dataclass(frozen=True)
class AwaitingLight:
    """The backlight is on its way."""


@dataclass(frozen=True)
class Sampling:
    code: int  # at which the backlight stands
    routine: bool = False  # nothing has changed since the last sample, so nobody waits for this one
    sensed_nits: tuple[float, ...] = ()  # the last few
    reads: int = 0


class Sensor:
    """The sensor's state machine. It reads the panel model and the loop, and changes neither."""

    def __init__(
        self, agenda: Agenda, path: Path, model: PanelModel, loop: DisplayLoop, ageing: float
    ) -> None:
        self.path = path
        self.state: Resting | AwaitingLight | Sampling = Resting()
        self.probe_code: int | None = None  # where the backlight is to stand for the next sample
        self._agenda = agenda
        self._model = model
        self._loop = loop
        self._steering = Steering(ageing if self.steers else 1.0)
        self._reading = False
        self._probes = 0
        self._commanded_s = -math.inf

    @property
    def steers(self) -> bool:
        """True if the display was calibrated with this sensor."""
        return self._model.sensor_line is not None

    @property
    def ageing(self) -> float:
        return self._steering.ageing

    @property
    def settled(self) -> bool:
        return self.state.routine if isinstance(self.state, Sampling) else self.state == Resting()

    @property
    def problem(self) -> str:
        if not self.steers:
            return "the display was not calibrated with it: run `lumactl calibrate`"
        if self._steering.unproven and self.probe_code is None:
            return f"it reads {self._steering.unproven:.0%} of the calibrated light, which cannot be tested"
        return self._steering.fault

    @property
    def after_command(self) -> bool:
        return self._agenda.now_s - self._commanded_s < _AFTER_COMMAND_S

    def on_command(self) -> None:
        """After a command the sensor is read, even if the backlight stays where it is."""
        self.rest()
        self._commanded_s, self._probes = self._agenda.now_s, 0

    def on_calibration(self) -> None:
        """A new calibration knows no ageing."""
        self._steering = Steering(1.0)

    def follow_light(self) -> None:
        if not self.steers:
            self.rest()
        elif isinstance(self.state, Sampling) and self.state.code == self._loop.code:
            return
        elif self._loop.settled:
            self.state = Sampling(self._loop.code)
            self._agenda.set(Timer.SENSOR_READ, _SETTLE_S)
        else:
            self.state = AwaitingLight()
            self._agenda.cancel(Timer.SENSOR_READ, Timer.SENSOR_HUNG)

    def rest(self) -> None:
        self.state, self.probe_code = Resting(), None
        self._agenda.cancel(Timer.SENSOR_READ, Timer.SENSOR_HUNG)

    def read(self) -> None:
        self._agenda.set(Timer.SENSOR_HUNG, _PATIENCE_S)
        if not self._reading:
            self._reading = True
            self._agenda.add(ReadSensor(self.path))

    def on_hung(self) -> None:
        self._finish("it gives no answer")

    def on_value(self, value: float | DriverError) -> bool:
        """Return whether the sample is complete."""
        agenda, state, line = self._agenda, self.state, self._model.sensor_line
        wanted = agenda.is_set(Timer.SENSOR_HUNG) and not agenda.is_set(Timer.SENSOR_READ)
        self._reading = False
        agenda.cancel(Timer.SENSOR_HUNG)
        if not (wanted and line and isinstance(state, Sampling)):  # the light has moved meanwhile
            return False
        self.state = state = replace(state, reads=state.reads + 1)
        patient = state.reads < _MOST_READS and not self._steering.fault
        if isinstance(value, DriverError):
            return self._again() if patient else self._finish(str(value))
        recent = (*state.sensed_nits, line[0] * value + line[1])[-_READS:]
        self.state, panel = replace(state, sensed_nits=recent), self._model.calibrated
        calibrated_nits, moving = panel.white_nits(self._loop.code), _is_moving(recent)
        if calibrated_nits < _LEAST_SHARE * panel.high_nits:
            return self._finish()
        if moving and state.reads >= _MOST_READS_WHILE_MOVING:
            return self._finish("it never comes to rest")
        if len(recent) < _READS or moving or (patient and self._steering.lags(recent[-1], calibrated_nits)):
            return self._again()
        _, median_nits, _ = sorted(recent[1:])
        self._steering.sample(median_nits, calibrated_nits)
        return self._finish()

    def _again(self) -> bool:
        self._agenda.set(Timer.SENSOR_READ, _AGAIN_S)
        return False

    def _finish(self, fault: str = "") -> bool:
        if fault:
            self._steering.drop(fault)
        if self._steering.unproven is None:
            self._probes = 0
        self.probe_code = self._next_probe()
        self._probes += (probing := self.probe_code is not None)
        if isinstance(self.state, Sampling):
            self.state = Sampling(self.state.code, routine=not probing)
        self._agenda.set(Timer.SENSOR_READ, _PATIENCE_S if probing else _INTERVAL_S)
        return True

    def _next_probe(self) -> int | None:
        """A probe goes upwards if there is room, because the ramp can hide that."""
        loop, panel = self._loop, self._model.calibrated
        affordable = (
            self.after_command or not loop.budget or loop.budget.has(2, loop.ledger, self._agenda.now)
        )
        if (
            self._steering.unproven is None
            or self._probes >= _MOST_PROBES
            or not (loop.can_write and affordable)
        ):
            return None
        nits = panel.white_nits(loop.code)
        if nits * (1 + PROBE) <= panel.high_nits:
            return math.ceil(panel.exact_code(nits * (1 + PROBE)))
        return max(math.floor(panel.exact_code(nits * (1 - PROBE))), panel.lowest_code)


def _is_moving(recent_nits: tuple[float, ...]) -> bool:
    one_way = (
        len({b > a for a, b in itertools.pairwise(recent_nits)}) == 1 and len(set(recent_nits)) == _READS
    )
    return one_way and abs(recent_nits[-1] - recent_nits[0]) > _MOVING * abs(recent_nits[-1])
