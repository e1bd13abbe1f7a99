"""Reads one display's light sensor after each change and now and then, and keeps its ageing up to date."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from lumad.control.steering import Steering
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
_MOST_READS = 8  # to wait for a steady value, a slow sensor or a passing fault
_STEADY = 0.005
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
        return self._steering.fault

    def restart(self) -> None:
        """There is a new calibration, which knows no ageing."""
        self.rest()
        self._steering = Steering(1.0)
        self._publish()

    def follow(self, again: bool = False) -> None:
        """Call after each step of the light. `again` reads it even if the backlight has not moved."""
        loop = self._actuators.loop
        if self._line is None or self._actuators.resting:
            self.rest()
        elif not loop.settled and loop.code != self._code:
            self.rest()
            self._owed = True
        elif loop.code != self._code or again:
            self._code, self._owed = loop.code, True
            self._start(_SETTLE_S)

    def rest(self) -> None:
        self._alarm.cancel()
        self._hung.cancel()
        self._code, self._owed = None, False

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
        if (
            not self._hung.pending or self._alarm.pending or self._line is None
        ):  # the light has moved meanwhile
            self._hung.cancel()
            return
        self._hung.cancel()
        self._reads += 1
        patient = self._reads < _MOST_READS and not self._steering.fault
        panel = self._optics.calibrated
        calibrated_nits = panel.white_nits(self._actuators.loop.code)
        if isinstance(value, DriverError):
            self._alarm.set(_AGAIN_S) if patient else self._drop(str(value))
            return
        self._sensed.append(sensed_nits := self._line[0] * value + self._line[1])
        steady = len(self._sensed) > 1 and abs(sensed_nits - self._sensed[-2]) <= _STEADY * abs(sensed_nits)
        if calibrated_nits < _LEAST_SHARE * panel.high_nits:
            self._finish()
        elif patient and (not steady or self._steering.lags(sensed_nits, calibrated_nits)):
            self._alarm.set(_AGAIN_S)
        else:
            recent = self._sensed[-2 if steady else -4 :]
            self._steering.sample(sum(recent) / len(recent), calibrated_nits)
            self._finish()

    def _drop(self, fault: str) -> None:
        self._steering.drop(fault)
        self._finish()

    def _finish(self) -> None:
        self._owed = False
        self._start(_INTERVAL_S)
        self._publish()
        self._on_change()

    def _publish(self) -> None:
        self._optics.age(self._steering.ageing)
        records = self._context.state.backlights.records
        if (record := records.get(self._id)) and abs(record.ageing - self._steering.proven) >= 0.005:
            records[self._id] = replace(record, ageing=self._steering.proven)
            self._context.saving.soon()
