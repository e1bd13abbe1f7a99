"""Which of the desktops' programs are on the session bus."""

import contextlib
from collections.abc import Collection

from jeepney import message_bus

from lumadrivers.bus.link import BusLink
from lumadrivers.desktop.layer import Host
from lumadrivers.errors import DriverError


class BusNames:
    """Calls the host's `on_change` when one of the names comes, goes or changes hands."""

    def __init__(self, host: Host, names: Collection[str]) -> None:
        self.owned: frozenset[str] = frozenset()
        self._names = frozenset(names)
        self._bus = BusLink(host.bus_address, names, (), lambda _member, _body: host.on_change())

    async def look(self) -> None:
        with contextlib.suppress(DriverError):
            self.owned = self._names.intersection(*await self._bus.call(message_bus, "ListNames"))

    def close(self) -> None:
        self._bus.close()
