"""A second cable to a simulated monitor, as for picture by picture. Needs only the standard library."""

from typing import Any

from lumadrivers.sim.monitor import SimulatedMonitor

_OF_THE_PANEL = frozenset(("code", "input", "sets"))


class SecondCable(SimulatedMonitor):
    """It has an EDID, an input and a DDC/CI port of its own, and the first cable's backlight."""

    def __init__(self, first: SimulatedMonitor, **settings: Any) -> None:
        super().__init__(**{"own_input": 0x0F, **settings})
        for name in _OF_THE_PANEL:
            del self.__dict__[name]
        self._first = first

    def __getattribute__(self, name: str) -> Any:
        first = object.__getattribute__(self, "__dict__").get("_first")
        return getattr(first, name) if first and name in _OF_THE_PANEL else super().__getattribute__(name)

    def __setattr__(self, name: str, value: Any) -> None:
        first = self.__dict__.get("_first")
        object.__setattr__(first if first and name in _OF_THE_PANEL else self, name, value)
