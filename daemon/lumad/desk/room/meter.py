"""The room's light from the path that the config names: a pipe, a serial port, or a plain file."""

import asyncio
import math
from functools import partial
from pathlib import Path

from lumad.automation.ambient import MOST_LUX, apart
from lumad.desk.room.ambient_sensor import POLL_S, AmbientSensor
from lumad.desk.room.sensor import JUMP, Presence, Report
from lumad.timers import Runtime
from lumadrivers.alarm import Alarm, Settling
from lumadrivers.errors import DriverError
from lumadrivers.problems import Problem, Why
from lumadrivers.sensors.port import Port, open_port
from lumadrivers.watches import FileWatch

_RETRIES_S = (2.0, 2.0, 2.0)
_LATE_RETRY_S = 60.0  # inotify tells of nothing in /sys, or of a lock that is given up
_FIRST_LINE_S = 1.5
_SILENCE_S = 120.0  # of a serial port. A pipe's last value holds, as a script may write only at a change
_LONGEST_PACE_S = 15.0  # of a meter whose next line is worth waiting for
_BURST_S, _READS_IN_A_BURST = 0.25, 4  # so that a flood costs little


class Meter:
    """What the path is may change at any time, as it can be made or plugged in after the start."""

    def __init__(self, runtime: Runtime, sensor: str, baud: int, report: Report) -> None:
        self._runtime, self._path, self._baud, self._report = runtime, Path(sensor), baud, report
        self._loop = asyncio.get_running_loop()
        self._port: Port | None = None
        self._file: AmbientSensor | None = None
        self._presence = Presence(awake=False)
        self._opening = self._closed = False
        self._retry, self._retries_s = Alarm(runtime, self._open), iter(_RETRIES_S)
        self._settling = Settling(runtime, self._open)
        self._watch: FileWatch | None = None
        self._silence = Alarm(runtime, self._on_silence)
        self._pause = Alarm(runtime, self._listen)
        self._burst_end_s, self._reads = 0.0, 0
        self._lux, self._line_s, self._repeats = 0.0, -math.inf, False
        self._late = Alarm(runtime, lambda: self._report(self._lux, ""))
        self._open()

    def follow(self, presence: Presence) -> None:
        self._presence = presence
        if self._file:
            self._file.follow(presence)

    def close(self) -> None:
        self._closed = True
        self._retry.cancel()
        self._settling.cancel()
        self._stop_watching()
        self._let_go()

    def _open(self) -> None:
        if self._opening:
            self._settling.begin()
            return
        # First, so that nothing is missed between the two.
        self._watch = self._watch or FileWatch(self._path, self._settling.begin)
        if not (self._port and self._port.is_in_place):
            self._opening = True
            self._runtime.submit("meter", partial(open_port, self._path, self._baud), self._on_opened)

    def _on_opened(self, result: Port | DriverError | None) -> None:
        self._opening = False
        self._retry.cancel()
        if self._closed:
            if isinstance(result, Port):
                result.close()
        elif isinstance(result, DriverError):
            self._lose(result)
        elif result:
            self._let_go()
            self._port = result
            self._silence.set(_FIRST_LINE_S)
            self._listen()
        else:
            self._stop_watching()
            if not self._file:
                self._let_go()
                self._file = AmbientSensor(self._runtime, str(self._path), self._on_file, lambda: None)
                self._file.follow(self._presence)

    def _on_file(self, lux: float | None, why: Why) -> None:
        self._report(lux, why)
        if lux is None:
            self._settling.begin()

    def _listen(self) -> None:
        if self._port:
            self._loop.add_reader(self._port.descriptor, self._on_readable, self._port)

    def _on_readable(self, port: Port) -> None:
        self._loop.remove_reader(port.descriptor)
        try:
            lux = port.read_lux()
        except DriverError as error:
            self._lose(error)
            return
        now_s = self._runtime.now().steady_s
        if now_s >= self._burst_end_s:
            self._burst_end_s, self._reads = now_s + _BURST_S, 0
        self._reads += 1
        if self._reads < _READS_IN_A_BURST:
            self._listen()
        else:
            self._pause.set(self._burst_end_s - now_s)
        if lux is not None:
            self._retries_s = iter(_RETRIES_S)
            self._silence.cancel()
            if port.is_serial:
                self._silence.set(_SILENCE_S)
            self._take(min(lux, MOST_LUX), now_s)

    def _take(self, lux: float, now_s: float) -> None:
        """A slow meter's jump is told shortly before its next line, or a stray would last like a lamp.

        Only a meter that repeats itself has a pace. Another may write just at a change.
        """
        pace_s, jumps = now_s - self._line_s, apart(lux, self._lux) > JUMP
        doubted = jumps and self._repeats and POLL_S < pace_s <= _LONGEST_PACE_S
        self._lux, self._line_s, self._repeats = lux, now_s, not jumps and pace_s <= _LONGEST_PACE_S
        self._late.cancel()
        if doubted:
            self._late.set(pace_s - POLL_S)
        else:
            self._report(lux, "")

    def _on_silence(self) -> None:
        if self._port and self._port.is_serial:
            fix = f"check the meter, and that it sends at {self._baud} baud, or set `baud` under [ambient]"
        else:
            fix = "write a line to it, such as 120"
        self._report(None, Problem(f"{self._path} gives no line of lux", fix))

    def _lose(self, error: DriverError) -> None:
        self._let_go()
        self._retry.set(next(self._retries_s, _LATE_RETRY_S))
        self._report(None, error.problem)

    def _stop_watching(self) -> None:
        if self._watch:
            self._watch.close()
            self._watch = None

    def _let_go(self) -> None:
        self._silence.cancel()
        self._pause.cancel()
        self._late.cancel()
        if self._port:
            self._loop.remove_reader(self._port.descriptor)
        for each in (self._port, self._file):
            if each:
                each.close()
        self._port = self._file = None
