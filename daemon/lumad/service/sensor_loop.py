"""Reads one display's light sensor after each change and now and then, and keeps its ageing up to date."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from lumad.control.steering import PROBE, Steering
from lumad.service.actuators import Actuators
from lumad.service.context import Context
from lumad.service.optics import Optics
from lumad.service.runtime import Alarm
from lumadrivers.errors import DriverError
from lumadrivers.sensors.file import read_number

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


class SensorLoop:
    def __init__(
        self,
        context: Context,
        display_id: str,
        path: Path,
        optics: Optics,
        actuators: Actuators,
        on_change: Callable[[], None],
    ) -> None:
        self.probe_code: int | None = None  # where the backlight is to stand for the next sample
        self._probes = 0
        self._commanded_s = -math.inf
        self._context = context
        self._id = display_id
        self._path = path
        self._optics = optics
        self._actuators = actuators
        self._on_change = on_change
        self._alarm = Alarm(context.runtime, self._read)
        self._hung = Alarm(context.runtime, lambda: self._drop("it gives no answer"))
        self._code: int | None = None  # at which it is being read, or was last read
        self._sensed: list[float] = []
        self._reads = 0
        self._reading = self._owed = False
        record = actuators.record
        self._steering = Steering(record.ageing if record and self._line else 1.0)
        optics.age(self._steering.ageing)

    @property
    def steers(self) -> bool:
        return self._line is not None

    @property
    def ageing(self) -> float:
        return self._steering.ageing

    @property
    def settled(self) -> bool:
        return not self._owed

    @property
    def problem(self) -> str:
        if self._line is None:
            return "the display was not calibrated with it: run `lumactl calibrate`"
        if self._steering.unproven and self.probe_code is None:
            return f"it reads {self._steering.unproven:.0%} of the calibrated light, which cannot be tested"
        return self._steering.fault

    @property
    def after_command(self) -> bool:
        return self._context.runtime.now().steady_s - self._commanded_s < _AFTER_COMMAND_S

    def commanded(self) -> None:
        """Comes before the command's decision. The sensor is then read even if the backlight stays."""
        self.rest()
        self._commanded_s, self._probes = self._context.runtime.now().steady_s, 0

    def restart(self) -> None:
        """There is a new calibration, which knows no ageing."""
        self.rest()
        self._steering = Steering(1.0)
        self._publish()

    def follow(self) -> None:
        """Call after each step of the light."""
        loop = self._actuators.loop
        if self._line is None or self._actuators.resting:
            self.rest()
        elif not loop.settled and loop.code != self._code:
            self._alarm.cancel()
            self._hung.cancel()
            self._code, self._owed = None, True
        elif loop.code != self._code:
            self._code, self._owed = loop.code, True
            self._start(_SETTLE_S)

    def rest(self) -> None:
        self._alarm.cancel()
        self._hung.cancel()
        self._code, self._owed, self.probe_code = None, False, None

    @property
    def _line(self) -> list[float] | None:
        return self._optics.calibration.sensor if self._optics.calibration else None

    def _start(self, delay_s: float) -> None:
        self._sensed, self._reads = [], 0
        self._alarm.set(delay_s)

    def _read(self) -> None:
        self._hung.set(_PATIENCE_S)
        if not self._reading:
            self._reading = True
            self._context.runtime.submit(str(self._path), partial(read_number, self._path), self._on_value)

    def _on_value(self, value: float | DriverError) -> None:
        self._reading = False
        wanted = self._hung.pending and not self._alarm.pending  # else the light has moved meanwhile
        self._hung.cancel()
        if not wanted or self._line is None:
            return
        self._reads += 1
        patient = self._reads < _MOST_READS and not self._steering.fault
        panel = self._optics.calibrated
        calibrated_nits = panel.white_nits(self._actuators.loop.code)
        if isinstance(value, DriverError):
            if patient:
                self._alarm.set(_AGAIN_S)
            else:
                self._drop(str(value))
            return
        self._sensed.append(sensed_nits := self._line[0] * value + self._line[1])
        recent = self._sensed[-_READS:]
        rises = {b > a for a, b in itertools.pairwise(recent)}
        moving = (
            len(rises) == 1
            and len(set(recent)) == _READS
            and abs(recent[-1] - recent[0]) > _MOVING * abs(sensed_nits)
        )
        if calibrated_nits < _LEAST_SHARE * panel.high_nits:
            self._finish()
        elif moving and self._reads >= _MOST_READS_WHILE_MOVING:
            self._drop("it never comes to rest")
        elif (
            len(recent) < _READS or moving or (patient and self._steering.lags(sensed_nits, calibrated_nits))
        ):
            self._alarm.set(_AGAIN_S)
        else:
            _, median_nits, _ = sorted(recent[1:])
            self._steering.sample(median_nits, calibrated_nits)
            self._finish()

    def _drop(self, fault: str) -> None:
        self._steering.drop(fault)
        self._finish()

    def _finish(self) -> None:
        if self._steering.unproven is None:
            self._probes = 0
        self.probe_code = self._next_probe()
        self._probes += self.probe_code is not None
        self._owed = self.probe_code is not None
        self._start(_PATIENCE_S if self._owed else _INTERVAL_S)
        self._publish()
        self._on_change()

    def _next_probe(self) -> int | None:
        """Upwards, where the ramp hides it, if there is room."""
        loop, panel = self._actuators.loop, self._optics.calibrated
        affordable = (
            self.after_command
            or not loop.budget
            or loop.budget.has(2, loop.ledger, self._context.runtime.now())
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
        return max(math.floor(panel.exact_code(nits * (1 - PROBE))), panel.least_code)

    def _publish(self) -> None:
        self._optics.age(self._steering.ageing)
        records = self._context.state.backlights.records
        if (record := records.get(self._id)) and abs(record.ageing - self._steering.ageing) >= 0.005:
            records[self._id] = replace(record, ageing=self._steering.ageing)
            self._context.saving.soon()
