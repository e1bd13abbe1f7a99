"""The service's own core with one simulated display, in simulated time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lumactl.simulated_runtime import SimulatedRuntime
from lumad.config.keys import Config
from lumad.desk.commands import Commands
from lumad.desk.desk import Desk
from lumad.settings import MODE, PLAIN
from lumad.store.store import Store
from lumad.timers import Throttle
from lumad.values import CeilingChange
from lumadrivers.backlight import Backlight
from lumadrivers.backlight.ddc import DdcBacklight
from lumadrivers.desktop import Output, Pixels
from lumadrivers.monitors import Monitor
from lumadrivers.sim.bus import SimulatedBus
from lumadrivers.sim.desktop import SimulatedCapture, SimulatedRamp
from lumadrivers.sim.edid import make_edid
from lumadrivers.sim.laptop import SimulatedLaptop
from lumadrivers.sim.monitor import SimulatedMonitor

_CONNECTOR = "simulation"


@dataclass(frozen=True, eq=False)
class Shown:
    """One frame, with the mean light that the display gives over its time."""

    time_s: float
    frame: Pixels
    backlight_nits: float  # white at full drive
    levels_nits: NDArray[np.float64]  # of each of the 256 levels
    whites: list[tuple[float, float]]  # each time and light of white, as a mean would hide a blink


class Stage:
    """Starts at rest at the ceiling, in mode `fixed`. `monitor` is ddc, laptop or oled."""

    def __init__(self, monitor: str, config: Config, ceiling_nits: float) -> None:
        self.emissive = monitor == "oled"
        self._runtime = runtime = SimulatedRuntime()
        self._device: SimulatedMonitor | SimulatedLaptop
        backlight: Backlight
        if monitor == "ddc":
            self._device = SimulatedMonitor(clock=runtime.monotonic)
            backlight = DdcBacklight(SimulatedBus(_CONNECTOR, self._device, runtime.sleep))
        else:
            self._device = backlight = SimulatedLaptop(runtime.sleep)
        self.gamma = self._device.gamma
        ends = {"min_luminance": self._device.low_nits, "max_luminance": self._device.high_nits}
        plain = {each.key: each.spell(each.default) for each in PLAIN} | {MODE.key: "fixed", **ends}
        by_hand = {"schedule": [], "rule": [], "ambient": {"enabled": False}}
        config.add(Path(_CONNECTOR), {"display": {_CONNECTOR: plain}, **by_hand})
        self._capture, self._ramp = SimulatedCapture(runtime.call_later), SimulatedRamp(_CONNECTOR, 256)
        self._desk = Desk(runtime, config, Store(None))
        self._desk.arrange(
            [Monitor(_CONNECTOR, None, make_edid("OLED" if self.emissive else "LCD"), backlight)],
            [Output(_CONNECTOR, capture=self._capture, ramp=self._ramp)],
        )
        Commands(self._desk).set_max(CeilingChange(ceiling_nits))
        runtime.run_for(5)
        (self._runner,) = self._desk.runners.values()
        self.ceiling_nits = self._runner.display.ceiling_nits
        self.rest_nits = self._device.light_nits()  # the backlight's, which the ramp trims to the ceiling
        self._writes_before = self._all_writes

    @property
    def writes(self) -> int:
        return self._all_writes - self._writes_before

    @property
    def reason(self) -> str:
        return str(self._desk.display_status(self._runner)["reason"])

    def play(self, mode: str, frames: Iterable[Pixels], rate: float) -> Iterator[Shown]:
        """The mode is switched on with the first frame."""
        latest: list[Pixels] = []
        damage = Throttle(self._runtime, self._capture.interval_s, lambda: self._capture.show(latest[0]))
        for number, frame in enumerate(frames):
            latest[:] = [frame]
            damage.interval_s = self._capture.interval_s
            damage.now_if_free()
            if number == 0:
                Commands(self._desk).set(MODE, mode)
            yield Shown((number + 0.5) / rate, frame, *self._light(number / rate, 1 / rate))

    def _light(
        self, start_s: float, seconds: float
    ) -> tuple[float, NDArray[np.float64], list[tuple[float, float]]]:
        """Let a frame's time pass. A single look could fall into the moment between the two controls."""
        times_s, lights = [], []

        def note() -> None:
            times_s.append(self._runtime.now().steady_s)
            lights.append((self._device.light_nits(), self._ramp.table[1].copy()))

        note()
        self._runtime.run_for(seconds, note)
        spans_s = np.diff([*times_s, times_s[0] + seconds])
        backlights_nits, drives = map(np.array, zip(*lights, strict=True))
        parts_nits = backlights_nits * spans_s / seconds
        shares = (drives / 65535) ** self.gamma
        since_s, whites_nits = np.subtract(times_s, times_s[0]) + start_s, backlights_nits * shares[:, -1]
        whites = list(zip(since_s.tolist(), whites_nits.tolist(), strict=True))
        return float(parts_nits.sum()), parts_nits @ shares, whites

    @property
    def _all_writes(self) -> int:
        return len(self._device.sets) if isinstance(self._device, SimulatedMonitor) else self._device.writes
