"""An output in HDR, where the compositor has no setting for SDR white: one table for PQ does both jobs."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lumadrivers.backlight import SDR_WHITE, Reading
from lumadrivers.desktop import Table
from lumadrivers.desktop.on_loop import on_loop
from lumadrivers.desktop.wayland.ramp import GammaRamp
from lumadrivers.desktop.wayland.screen import Screen
from lumadrivers.problems import Why

_M1, _M2 = 2610 / 16384, 2523 / 32  # of SMPTE ST 2084
_C1, _C2, _C3 = 3424 / 4096, 2413 / 128, 2392 / 128
_FULL_NITS = 10_000
_GAMMA = 2.2  # that the service takes an output in HDR to have
_LEAST_NITS = 2


def _nits_of(signal: NDArray[np.float64]) -> NDArray[np.float64]:
    root = signal ** (1 / _M2)
    return _FULL_NITS * (np.maximum(root - _C1, 0) / (_C2 - _C3 * root)) ** (1 / _M1)


def _signal_of(nits: NDArray[np.float64]) -> NDArray[np.float64]:
    power = np.minimum(nits / _FULL_NITS, 1) ** _M1
    return ((_C1 + _C2 * power) / (1 + _C3 * power)) ** _M2


class PqRamp(GammaRamp):
    """The service's table acts on the light up to SDR white. Highlights over that are scaled as white is."""

    def __init__(self, screen: Screen, on_change: Callable[[], None], own_nits: float) -> None:
        """`own_nits` is the compositor's SDR white."""
        super().__init__(screen, on_change)
        self.loop = screen.connection.loop
        self.own_nits = self.white_nits = own_nits

    def follow(self, own_nits: float) -> None:
        """The compositor's SDR white may have changed."""
        if own_nits != self.own_nits:
            self.own_nits = own_nits
            self._update()

    async def set_white(self, nits: float) -> None:
        self._check()
        self.white_nits = nits
        self._update()

    def release(self, baseline: Table) -> None:
        self.white_nits = self.own_nits
        super().release(baseline)

    @property
    def _is_plain(self) -> bool:
        return self._table is None and abs(self.white_nits - self.own_nits) < 0.5

    def _drives(self, levels: NDArray[np.float64]) -> NDArray[np.float64]:
        shares = _nits_of(levels) / self.own_nits
        light = super()._drives(np.minimum(shares, 1) ** (1 / _GAMMA)) ** _GAMMA * np.maximum(shares, 1)
        return _signal_of(self.white_nits * light)

    def _fail(self, problem: Why) -> None:
        self.white_nits = self.own_nits
        super()._fail(problem)


class PqWhite:
    """Stands in for the backlight. Its codes are whole cd/m²."""

    control = SDR_WHITE
    wears = False

    def __init__(self, ramp: PqRamp, most_nits: float) -> None:
        self.device = f"SDR white by the ramp ({ramp.key}, {id(ramp):x})"
        self._ramp = ramp
        self._most = round(max(most_nits, ramp.own_nits))

    def read(self) -> Reading:
        code = min(round(self._ramp.white_nits), self._most)
        return Reading(code, self._most, _LEAST_NITS, nits=(0, self._most))

    def write(self, code: int) -> int:
        on_loop(self._ramp.loop, self._ramp.set_white(code))
        return code
