"""Follows all that MATE's dimming goes by: its settings, the power source and the session's inhibitors."""

import asyncio
import contextlib
import math
from collections.abc import Callable
from typing import Any

from jeepney import DBusAddress, MatchRule

from lumadrivers.bus.link import BusLink
from lumadrivers.bus.system import PropertyWatcher
from lumadrivers.desktop.controls import Turn
from lumadrivers.desktop.gnome import settings
from lumadrivers.desktop.layer import Host
from lumadrivers.desktop.xdesktops.power import MATE, mate_settings
from lumadrivers.desktop.xdesktops.power.mate_dimming import MateDimming
from lumadrivers.desktop.xdesktops.power.mate_settings import SCHEMA, SLIDER, MateSettings
from lumadrivers.desktop.xdesktops.power.turns import ANSWER_S, Turns
from lumadrivers.errors import DriverError

_SESSION_NAME = "org.gnome.SessionManager"  # which mate-session goes by
_SESSION = DBusAddress("/org/gnome/SessionManager", _SESSION_NAME, _SESSION_NAME)
_IDLE_INHIBITORS = 8
_START_S = 60.0  # in which a session starts its power manager
_KEY_S = 2.0  # in which a key has moved the slider's setting too


class Mate:
    def __init__(
        self, host: Host, turns: Turns, on_change: Callable[[], None], on_slider: Callable[[float], None]
    ) -> None:
        self.dimming = MateDimming()
        self._host, self._turns, self._on_change, self._on_slider = host, turns, on_change, on_slider
        self._loop = asyncio.get_running_loop()
        self._stale, self._started, self._slid = True, False, False
        self._key_s = -math.inf
        self._power: tuple[bool, bool] | None = None  # on battery, and with the lid closed
        rules = (
            settings.change_rule(SCHEMA),
            MatchRule(type="signal", sender=_SESSION_NAME, interface=_SESSION_NAME),
            MatchRule(type="signal", sender=MATE, member="BrightnessChanged"),
        )
        self._bus = BusLink(host.bus_address, (MATE, _SESSION_NAME), rules, self._on_signal)
        self._upower = PropertyWatcher("org.freedesktop.UPower", self._on_power)

    async def look(self) -> None:
        if self._stale:
            self._stale, slid, self._slid = False, self._slid, False
            before, now = self.dimming.settings, await asyncio.to_thread(MateSettings.read)
            self.dimming.configure(now, mate_settings.is_taken_over(self._host.data_home))
            by_key = self._loop.time() - self._key_s < _KEY_S
            # With its switch off, MATE no longer answers the slider in its own preferences.
            if slid and now.slider_share != before.slider_share and not (now.switched_on or by_key):
                self._on_slider(now.slider_share)
        if not self._started:
            self._started = True
            if not await self._bus.owner_of(MATE):
                self._expect_start(_START_S)
        inhibited = False
        with contextlib.suppress(DriverError):
            (inhibited,) = await self._bus.call(_SESSION, "IsInhibited", "u", _IDLE_INHIBITORS)
        self.dimming.inhibited = inhibited is True

    def close(self) -> None:
        self._bus.close()
        self._upower.close()

    def _expect_start(self, within_s: float) -> None:
        """It writes the backlight as it starts, some time before it takes its name."""
        if self.dimming.settings.switched_on:
            self._turns.expect(Turn.IMPOSING, within_s)

    def _on_power(self, properties: dict[str, object] | None) -> None:
        found = properties or {}
        before, self._power = self._power, (found.get("OnBattery") is True, found.get("LidIsClosed") is True)
        self.dimming.on_battery = self._power[0]
        if before not in (None, self._power) and self.dimming.settings.switched_on:
            self._turns.expect(Turn.IMPOSING)
        self._on_change()

    def _on_signal(self, member: str, body: Any) -> None:
        if member == "BrightnessChanged":
            self._key_s = self._loop.time()
        elif member == "Notify":
            self._stale = True
            if str(body[0]).endswith(f"/{SLIDER}"):
                self._slid = True
            else:  # it may have been switched on this very moment
                self._turns.expect(Turn.IMPOSING)
        elif member == "NameOwnerChanged" and body[0] == MATE:
            self._expect_start(ANSWER_S if body[2] else _START_S)
        if member in ("Notify", "NameOwnerChanged", "InhibitorAdded", "InhibitorRemoved"):
            self._on_change()
            self._host.on_routes()
