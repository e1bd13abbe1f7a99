"""Whether Night Light is switched on in GNOME's or Plasma's settings: by day too, and on X11 too."""

import asyncio
import contextlib
from typing import Any

from jeepney import DBusAddress, MatchRule

from lumadrivers.bus.link import BusLink
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.desktop.gnome import settings
from lumadrivers.desktop.kde import KWIN_NAME
from lumadrivers.desktop.layer import Below, Host, Layer
from lumadrivers.errors import DriverError

# In new releases and in old ones.
KWIN_NIGHT_LIGHTS = (
    DBusAddress("/org/kde/KWin/NightLight", KWIN_NAME, f"{KWIN_NAME}.NightLight"),
    DBusAddress("/ColorCorrect", KWIN_NAME, "org.kde.kwin.ColorCorrect"),
)
_GSD_NAME = "org.gnome.SettingsDaemon.Color"
_GSD_SCHEMA = "org.gnome.settings-daemon.plugins.color"


def fits(below: Below) -> bool:
    """Only the bus can tell whether either desktop is there."""
    return True


def open_layer(host: Host, below: Below) -> Layer:
    return NightSwitch(host)


class NightSwitch(Layer):
    def __init__(self, host: Host) -> None:
        self._host = host
        self._on = False
        self._stale = host.service_bus is not None  # other programs have no use for the answer
        notify = MatchRule(type="signal", interface="ca.desrt.dconf.Writer", member="Notify")
        notify.add_arg_condition(0, f"/{_GSD_SCHEMA.replace('.', '/')}/", "path")
        of_kwin = (
            MatchRule(type="signal", sender=KWIN_NAME, interface=PROPERTIES, path=each.object_path)
            for each in KWIN_NIGHT_LIGHTS
        )
        self._bus = BusLink(host.bus_address, (KWIN_NAME, _GSD_NAME), (notify, *of_kwin), self._on_signal)

    async def look(self) -> None:
        if self._stale:
            self._stale = False
            self._on = await self._is_on_in_plasma() or await self._is_on_in_gnome()

    def night_light_on(self, below: bool) -> bool:
        return below or self._on

    def close(self) -> None:
        self._bus.close()

    async def _is_on_in_plasma(self) -> bool:
        if not await self._bus.owner_of(KWIN_NAME):
            return False
        for address in KWIN_NIGHT_LIGHTS:
            with contextlib.suppress(DriverError):
                if "enabled" in (found := await self._bus.properties(address)):
                    return found["enabled"] is True
        self._stale = True  # at login KWin has its name before its plugins
        return False

    async def _is_on_in_gnome(self) -> bool:
        """The bus tells only whether it tints just now. The setting alone may be from another login."""
        if not await self._bus.owner_of(_GSD_NAME):
            return False
        return await asyncio.to_thread(settings.get, _GSD_SCHEMA, "night-light-enabled") == "true"

    def _on_signal(self, member: str, body: Any) -> None:
        if member != "PropertiesChanged" or "enabled" in body[1]:
            self._stale = True
            self._host.on_change()
