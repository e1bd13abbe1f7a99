"""Tells each display what the desktop's power manager may be about to do to its backlight."""

import asyncio
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from jeepney import MatchRule

from lumadrivers.bus.link import BusLink
from lumadrivers.desktop import Output
from lumadrivers.desktop.controls import Power, Requests, Turn
from lumadrivers.desktop.gnome import settings
from lumadrivers.desktop.layer import Host
from lumadrivers.desktop.xdesktops.desktop import XDesktop
from lumadrivers.desktop.xdesktops.power import (
    BUS_NAMES,
    CINNAMON,
    CINNAMON_SCHEMA,
    MATE,
    PLASMA,
    is_session_of,
    lxqt,
)
from lumadrivers.desktop.xdesktops.power.turns import Turns, soonest_s
from lumadrivers.watches import FileWatch

if TYPE_CHECKING:
    from lumadrivers.desktop.xdesktops.power.mate import Mate

_LEAST_DELAY_S = 10.0  # that Xfce, GNOME and Plasma can be set to
_RULES = (
    settings.change_rule(CINNAMON_SCHEMA),
    MatchRule(type="signal", sender=PLASMA, member="profileChanged"),
)


class PowerManagers(XDesktop):
    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host = host
        self._loop = asyncio.get_running_loop()
        self._turns = Turns(self._loop, self._tell)
        self._bus = BusLink(host.bus_address, BUS_NAMES, _RULES, self._on_signal)
        self._lxqt = FileWatch(lxqt.settings_path(), self._doubt) if is_session_of("LXQt") else None
        self._mate: Mate | None = None
        self._stale = True
        self._delays_s: list[float] = []
        self._saving = False  # PowerDevil has a profile for the battery
        self._power = Power()

    @property
    def idle_times_s(self) -> Collection[float]:
        return {self._soonest_s, self._mate.dimming.delay_s if self._mate else 0.0} - {0.0}

    async def look(self) -> None:
        if self._stale:
            self._stale = False
            names = {name for name in BUS_NAMES if await self._bus.owner_of(name)}
            if not self._mate and (MATE in names or is_session_of("MATE")):
                from lumadrivers.desktop.xdesktops.power.mate import Mate

                self._mate = Mate(self._host, self._turns, self._on_mate, self._on_slider)
            self._delays_s = [await self._delay_s(name) for name in names - {MATE}]
            self._delays_s += [lxqt.delay_s()] if self._lxqt else []
        if self._mate:
            await self._mate.look()

    def on_idle_time(self, idle_s: float) -> None:
        self._turns.see_user(away=idle_s >= self._soonest_s)
        if self._mate:
            self._mate.dimming.see_user(idle_s, self._loop.time())
        self._tell()

    def requests(self, below: Requests) -> Requests:
        return replace(below, power=self._power)

    def outputs(self, below: list[Output]) -> list[Output]:
        return [replace(each, dims_after_s=self._soonest_s) for each in super().outputs(below)]

    def close(self) -> None:
        for part in (self._turns, self._bus, self._lxqt, self._mate):
            if part:
                part.close()

    @property
    def _soonest_s(self) -> float:
        return soonest_s(*self._delays_s, self._mate.dimming.settings.delay_s if self._mate else 0.0)

    async def _delay_s(self, name: str) -> float:
        if name != CINNAMON:
            return _LEAST_DELAY_S
        value = await asyncio.to_thread(settings.get, CINNAMON_SCHEMA, "idle-dim-time")
        return float(value) if value.isdecimal() else _LEAST_DELAY_S

    def _on_mate(self) -> None:
        before = self._power.on_battery
        self._tell()
        if self._power.on_battery != before:  # another delay holds now
            self._host.on_routes()

    def _on_slider(self, share: float) -> None:
        for controls in list(self._controls.values()):
            if controls.listener:
                controls.listener.panel_slider_moved(share)

    def _tell(self) -> None:
        before, mate = self._power, self._mate and self._mate.dimming
        turn = self._turns.now(imposes=bool(mate and mate.settings.switched_on))
        if mate:
            self._power = Power(turn, mate.on_battery, mate.battery_share, mate.idle_share)
        else:
            self._power = Power(turn, self._saving)
        if self._power != before:
            self.tell_requests()

    def _doubt(self) -> None:
        self._stale = True
        self._host.on_routes()

    def _on_signal(self, member: str, body: Any) -> None:
        if member == "profileChanged":
            self._saving = body[0] != "AC"
            self._turns.expect(Turn.SAVING if self._saving else Turn.IMPOSING)
            self._tell()
        else:
            self._doubt()
