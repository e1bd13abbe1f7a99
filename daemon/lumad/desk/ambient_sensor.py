"""The room's light: from iio-sensor-proxy, which tells of changes, or else by polling a file."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from lumad.automation.ambient import MOST_LUX
from lumad.timers import Alarm, Runtime
from lumadrivers.bus.system import PropertyWatcher
from lumadrivers.errors import DriverError
from lumadrivers.sensors import iio

_PROXY = "net.hadess.SensorProxy"
_POLL_S, _RETRY_S = 2.0, 60.0
_MOST_FAILURES = 3
_FIRST_READING_S = 1.5  # the proxy says 0 until it has one
_LUX_PER_PERCENT = 10  # for a sensor that counts in its vendor's percent


class AmbientSensor:
    """Reports lux, or None with the cause. Calls `on_due` when a first reading is about to come."""

    def __init__(
        self,
        runtime: Runtime,
        sensor: str,
        report: Callable[[float | None, str], None],
        on_due: Callable[[], None],
    ) -> None:
        self.name = sensor
        self._runtime = runtime
        self._report = report
        self._on_due = on_due
        self._poll = Alarm(runtime, self._read)
        self._really_dark = Alarm(runtime, lambda: self._take(0))
        self._proxy = PropertyWatcher(_PROXY, self._on_proxy, "ClaimLight") if sensor == "auto" else None
        self._polls = self._proxy is None
        self._awake = self._reading = self._has_reading = False
        self._failures = 0

    def set_awake(self, awake: bool) -> None:
        """A file is polled only while the machine is awake, so the first reading waits for this call."""
        if awake != self._awake:
            self._awake = awake
            self._read()

    def close(self) -> None:
        self._polls = False
        self._poll.cancel()
        self._really_dark.cancel()
        if self._proxy:
            self._proxy.close()

    def _on_proxy(self, properties: dict[str, object] | None) -> None:
        properties = properties or {}
        level = properties.get("LightLevel")
        self._polls = properties.get("HasAmbientLight") is not True or not isinstance(level, float)
        if self._polls or not isinstance(level, float):
            self._has_reading = False
            self._really_dark.cancel()
            self._read()
        elif level or self._has_reading:
            self._take(level * (_LUX_PER_PERCENT if properties.get("LightLevelUnit") == "vendor" else 1))
        elif not self._really_dark.pending:
            self._really_dark.set(_FIRST_READING_S)
            self._on_due()

    def _read(self) -> None:
        self._poll.cancel()
        if self._polls and self._awake and not self._reading:
            self._reading = True
            job = partial(iio.read_lux, None if self.name == "auto" else Path(self.name))
            self._runtime.submit("ambient light", job, self._on_read)

    def _on_read(self, result: float | DriverError) -> None:
        self._reading = False
        if not self._polls:
            return
        self._failures = self._failures + 1 if isinstance(result, DriverError) else 0
        self._poll.set(_POLL_S if self._failures < _MOST_FAILURES else _RETRY_S)
        if not isinstance(result, DriverError):
            self._take(result)
        elif self._failures >= _MOST_FAILURES or not self._has_reading:
            self._report(None, str(result))

    def _take(self, lux: float) -> None:
        self._really_dark.cancel()
        if math.isfinite(lux):
            self._has_reading = True
            self._report(min(max(lux, 0.0), MOST_LUX), "")
