"""Reads a display's own light sensor after each change and now and then, to learn how it has aged."""

import itertools
import math
from dataclasses import dataclass, replace
from pathlib import Path

from lumad.control.steering import PROBE, Steering
from lumad.display.backlight.control import BacklightControl
from lumad.display.effects import Agenda, ReadSensor
from lumad.display.events import Timer
from lumad.display.parts.panel_model import PanelModel
from lumad.light.panel import Panel
from lumadrivers.errors import DriverError

_SETTLE_S = 1.0
_AGAIN_S = 0.3
_INTERVAL_S = 60.0
_HUNG_S = 5.0  # for a read that hangs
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
    asked: bool = False  # the next value belongs to this sample


class Sensor:
    """The sensor's state machine. It steers only a display that was calibrated with it."""

    def __init__(self, agenda: Agenda, path: Path, ageing: float) -> None:
        self.path = path
        self.state: Resting | AwaitingLight | Sampling = Resting()
        self.probe_code: int | None = None  # where the backlight is to stand for the next sample
        self._agenda = agenda
        self._steering = Steering(ageing)
        self._reading = False
        self._probes = 0
        self._commanded_s = -math.inf

    @property
    def ageing(self) -> float:
        return self._steering.ageing

    @property
    def settled(self) -> bool:
        return self.state.routine if isinstance(self.state, Sampling) else self.state == Resting()

    @property
    def problem(self) -> str:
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

    def follow_light(self, code: int, settled: bool) -> None:
        if isinstance(self.state, Sampling) and self.state.code == code:
            return
        if settled:
            self.state = Sampling(code)
            self._agenda.set(Timer.SENSOR_READ, _SETTLE_S)
        else:
            self.state = AwaitingLight()
            self._agenda.cancel(Timer.SENSOR_READ, Timer.SENSOR_HUNG)

    def rest(self) -> None:
        self.state, self.probe_code = Resting(), None
        self._agenda.cancel(Timer.SENSOR_READ, Timer.SENSOR_HUNG)

    def read(self) -> None:
        if isinstance(self.state, Sampling):
            self.state = replace(self.state, asked=True)
        self._agenda.set(Timer.SENSOR_HUNG, _HUNG_S)
        if not self._reading:
            self._reading = True
            self._agenda.add(ReadSensor(self.path))

    def on_hung(self, model: PanelModel, backlight: BacklightControl) -> None:
        self._steering.drop("it gives no answer")
        self._finish(model, backlight)

    def on_value(self, value: float | DriverError, model: PanelModel, backlight: BacklightControl) -> bool:
        """Return whether the sample is complete."""
        state, line, self._reading = self.state, model.sensor_line, False
        self._agenda.cancel(Timer.SENSOR_HUNG)
        if not (line and isinstance(state, Sampling) and state.asked):  # the light has moved meanwhile
            return False
        self.state = state = replace(state, reads=state.reads + 1, asked=False)
        nits = value if isinstance(value, DriverError) else line[0] * value + line[1]
        if complete := self._take(nits, state, model.calibrated, backlight.code):
            self._finish(model, backlight)
        else:
            self._agenda.set(Timer.SENSOR_READ, _AGAIN_S)
        return complete

    def _take(self, nits: float | DriverError, state: Sampling, panel: Panel, code: int) -> bool:
        """Add one read to the sample, and return whether that completes it."""
        patient = state.reads < _MOST_READS and not self._steering.fault
        if isinstance(nits, DriverError):
            if not patient:
                self._steering.drop(str(nits))
            return not patient
        recent = (*state.sensed_nits, nits)[-_READS:]
        self.state = replace(state, sensed_nits=recent)
        calibrated_nits, moving = panel.white_nits(code), _is_moving(recent)
        if calibrated_nits < _LEAST_SHARE * panel.high_nits:
            return True
        if moving and state.reads >= _MOST_READS_WHILE_MOVING:
            self._steering.drop("it never comes to rest")
            return True
        if len(recent) < _READS or moving or (patient and self._steering.lags(nits, calibrated_nits)):
            return False
        _, median_nits, _ = sorted(recent[1:])
        self._steering.sample(median_nits, calibrated_nits)
        return True

    def _finish(self, model: PanelModel, backlight: BacklightControl) -> None:
        if self._steering.unproven is None:
            self._probes = 0
        budget = None if self.after_command else backlight.budget
        affordable = backlight.answers and (not budget or budget.has(2, backlight.ledger, self._agenda.now))
        probing = affordable and self._steering.unproven is not None and self._probes < _MOST_PROBES
        self.probe_code = _probe_code(model.calibrated, backlight.code) if probing else None
        self._probes += probing
        if isinstance(self.state, Sampling):
            self.state = Sampling(self.state.code, routine=not probing)
        self._agenda.set(Timer.SENSOR_READ, _HUNG_S if probing else _INTERVAL_S)


def _probe_code(panel: Panel, code: int) -> int:
    """A probe goes upwards if there is room, because the ramp can hide that."""
    nits = panel.white_nits(code)
    if nits * (1 + PROBE) <= panel.high_nits:
        return math.ceil(panel.exact_code(nits * (1 + PROBE)))
    return max(math.floor(panel.exact_code(nits * (1 - PROBE))), panel.lowest_code)


def _is_moving(recent_nits: tuple[float, ...]) -> bool:
    one_way = (
        len({b > a for a, b in itertools.pairwise(recent_nits)}) == 1 and len(set(recent_nits)) == _READS
    )
    return one_way and abs(recent_nits[-1] - recent_nits[0]) > _MOVING * abs(recent_nits[-1])
