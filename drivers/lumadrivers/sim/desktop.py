"""A desktop's output in memory: a picture to capture, and a ramp."""

from collections.abc import Callable

import numpy as np

from lumadrivers.desktop import (
    FRAME_INTERVAL_S,
    SAMPLE_LONG,
    SAMPLE_SHORT,
    OnFailure,
    OnFrame,
    Pixels,
    Ramp,
    Table,
    plain_table,
    sampling,
)
from lumadrivers.desktop.arrival import Arrival


class SimulatedCapture:
    method = "simulated"

    def __init__(self, call_later: Callable[[float, Callable[[], None]], object]) -> None:
        self.interval_s = FRAME_INTERVAL_S  # at which it is to be shown pictures
        self._call_later = call_later
        self._pixels: Pixels = np.full((SAMPLE_SHORT, SAMPLE_LONG, 3), 255, np.uint8)
        self._on_frame: OnFrame | None = None

    def show(self, pixels: Pixels) -> None:
        self._pixels = pixels
        self._call_later(0, self._deliver)

    def start(self, on_frame: OnFrame, on_failure: OnFailure, interval_s: float = FRAME_INTERVAL_S) -> None:
        self._on_frame, self.interval_s = on_frame, interval_s
        self._call_later(0, self._deliver)

    def pace(self, interval_s: float) -> None:
        self.interval_s = interval_s

    def stop(self) -> None:
        self._on_frame = None

    def brightest(self) -> int:
        return int(self._pixels.max())

    def _deliver(self) -> None:
        if self._on_frame:
            self._on_frame(sampling.sample(self._pixels))


class SimulatedRamp(Ramp):
    method = "simulated"
    polled = True

    def __init__(self, key: str, size: int = 1024) -> None:
        self.key = key
        self.arrival = Arrival()
        self.table: Table = plain_table(size)
        self._ours: Table | None = None
        self._lent: list[Table] = []

    @property
    def white_drive(self) -> list[float]:
        """What the monitor gets for a white pixel, as shares of full scale."""
        return [int(entry) / 65535 for entry in self.table[:, -1]]

    def read(self) -> Table:
        return self.table

    def load(self, table: Table) -> None:
        self.table = self._ours = table

    def is_ours(self, table: Table) -> bool:
        return any(ours is not None and np.array_equal(table, ours) for ours in (self._ours, *self._lent))

    def lend(self, table: Table) -> None:
        self._lent.append(table)

    def release(self, baseline: Table) -> None:
        self.table, self._ours = baseline, None
