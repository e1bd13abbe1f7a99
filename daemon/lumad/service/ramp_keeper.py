"""One ramp's baseline: found, saved before the first change, built upon, and put back."""

import numpy as np

from lumad.light import ramp as tables
from lumad.light.colour import NEUTRAL, Gains
from lumad.service.state import Baseline
from lumad.service.state_file import StateFile
from lumadrivers.desktop import Ramp
from lumadrivers.errors import NoAccess


class RampKeeper:
    """Every method can raise DriverError."""

    def __init__(self, ramp: Ramp, baselines: StateFile[Baseline]) -> None:
        self._ramp = ramp
        self._baselines = baselines
        self._present = ramp.read()
        self._changed = ramp.is_ours(self._present)
        size = self._present.shape[1]
        if not self._changed and tables.shows_a_picture(self._present):
            self._baseline = self._present
        elif self._changed and (stored := baselines.records.get(ramp.key)) and len(stored.red) == size:
            self._baseline = np.array([stored.red, stored.green, stored.blue], dtype=np.uint16)
        else:  # never what a crashed run left: each crash would darken the screen further
            self._baseline = tables.linear(size)

    def gains(self, gamma: float) -> Gains:
        """What the ramp holds now."""
        return tables.gains_of(self._present, self._baseline, gamma) if self._changed else NEUTRAL

    def load(self, gains: Gains, gamma: float) -> None:
        if not self._changed:
            self._baselines.records[self._ramp.key] = Baseline(*self._baseline.tolist())
            if not self._baselines.save():
                raise NoAccess("the present ramp cannot be saved, so it is left alone")
            self._changed = True
        self._present = tables.build(self._baseline, gains, gamma)
        self._ramp.load(self._present)

    def release(self) -> None:
        if self._changed:
            self._ramp.release(self._baseline)
            self._changed = False
        self._baselines.records.pop(self._ramp.key, None)
        self._baselines.save()
