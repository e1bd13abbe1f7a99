"""The user's desktop, whichever it is: a base, and the layers over it."""

import asyncio
import contextlib
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from lumadrivers.desktop import (
    PORTAL_OUTPUT,
    Base,
    Focus,
    OnUser,
    Output,
    cosmic,
    gnome,
    kde,
    night_switch,
    portal,
)
from lumadrivers.desktop.arrival import PATIENCE_S
from lumadrivers.desktop.base_link import BaseLink
from lumadrivers.desktop.consent import Consent
from lumadrivers.desktop.kde import powerdevil
from lumadrivers.desktop.layer import Below, Host, Layer, LayerModule
from lumadrivers.desktop.windows import Stack, uncovered
from lumadrivers.desktop.xdesktops import colour, power
from lumadrivers.desktop.xdesktops.bus_names import BusNames
from lumadrivers.desktop.xdesktops.known import X_DESKTOPS
from lumadrivers.errors import DriverError
from lumadrivers.monitors import Monitor
from lumadrivers.problems import Why
from lumadrivers.watches import FileWatch

if TYPE_CHECKING:
    from lumadrivers.desktop.portal.screencast import Tokens

# From the bottom up.
LAYERS: tuple[LayerModule, ...] = (
    kde,
    cosmic,
    gnome,
    portal,
    colour,
    *X_DESKTOPS,
    power,
    powerdevil,
    night_switch,
)


class DesktopSession:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._layers: dict[LayerModule, Layer] = {}  # those that are open, from the bottom up
        self._tokens: Tokens | None = None
        self._bus_names: BusNames | None = None
        self._awaiting: set[OnUser] = set()
        self._watching: tuple[bool, Collection[float], Callable[[], None]] = (False, (), lambda: None)
        self._layers_times_s: set[float] = set()  # of idleness, which are watched too
        self._on_windows: Callable[[], None] | None = None
        self._asking_focus = asyncio.Lock()
        self._consent = Consent(host.data_home)
        self._refusal: Why = ""  # as `outputs` last obeyed it
        self._answer_watch = FileWatch(self._consent.path, self._on_answer) if host.service_bus else None
        self._link = BaseLink(host, self._on_layout, self._on_base)
        self._watch_bus_names()

    @property
    def on_x11(self) -> bool:
        return self._link.on_x11

    @property
    def why_none(self) -> Why:
        return self._link.why_none if all(layer.needs_base for layer in self._running) else ""

    @property
    def name(self) -> str:
        names = " and ".join(layer.name for layer in self._running if layer.name)
        return f"{names} on " * bool(names) + ("X11" if self.on_x11 else "Wayland")

    @property
    def why_no_focus(self) -> Why:
        why_not = self._base.why_no_focus if self._base else self._link.why_none
        for layer in self._running:
            why_not = layer.why_no_focus(why_not)
        return why_not

    @property
    def awaited(self) -> bool:
        """Whether a part of the desktop is about to answer, and will change what the outputs can do."""
        return any(layer.awaited for layer in self._running)

    @property
    def night_light_on(self) -> bool:
        on = False
        for layer in self._running:
            on = layer.night_light_on(on)
        return on

    def use_portal(self, tokens: "Tokens | None") -> None:
        """Use the portal, with this store of tokens. None turns the portal off."""
        self._tokens = tokens
        self._stack(opening=False)

    async def look(self) -> None:
        """Learn what `outputs` and `monitors` are to give."""
        if self._base:
            await self._base.look()
        if self._bus_names:
            await self._bus_names.look()
        self._stack(opening=True)
        for module in LAYERS:
            if layer := self._layers.get(module):  # a layer can be closed while a lower one looks
                await layer.look()
        times_s = {time_s for layer in self._running for time_s in layer.idle_times_s}
        if times_s != self._layers_times_s:
            self._layers_times_s = times_s
            self.watch_user(*self._watching)
        self._tell_of_idle_time()

    def outputs(self) -> list[Output]:
        """Every capture passes through here, so this is where the user's no is obeyed."""
        self._refusal = self._consent.refusal()
        self._stack(opening=True)
        try:
            outputs = self._base.outputs() if self._base else []
        except DriverError:  # the layout changed in the middle, or the server went: either is reported next
            return []
        for layer in self._running:
            outputs = layer.outputs(outputs)
        return self._without_capture(outputs) if self._refusal else outputs

    def monitors(self, found: list[Monitor], awake: Callable[[bool], bool]) -> list[Monitor]:
        """The kernel's monitors, with the ways to their backlights that the desktop leaves open."""
        for layer in self._running:
            found = layer.monitors(found, awake)
        return found

    def asleep(self) -> bool:
        asleep = self._base is not None and self._base.asleep()
        for layer in self._running:
            asleep = layer.asleep(asleep)
        return asleep

    def idle_s(self) -> float:
        idle_s = self._base.idle_s() if self._base else 0.0
        for layer in self._running:
            idle_s = layer.idle_s(idle_s)
        return idle_s

    def watch_user(
        self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]
    ) -> None:
        self._watching = windows, idle_times_s, on_change
        for part in (self._base, *self._layers.values()):
            if part:
                self._watch_user_in(part)

    def _watch_user_in(self, part: Base | Layer) -> None:
        windows, idle_times_s, on_change = self._watching

        def tell() -> None:
            self._tell_of_idle_time()
            on_change()

        part.watch_user(windows, {*idle_times_s, *self._layers_times_s}, tell)

    def _tell_of_idle_time(self) -> None:
        if self._layers_times_s:
            idle_s = self.idle_s()
            for layer in self._running:
                layer.on_idle_time(idle_s)

    def await_user(self, tell: OnUser) -> None:
        """Each display may be waiting."""
        self._awaiting.add(tell)
        for part in (self._base, *self._layers.values()):
            if part:
                part.await_user(self._tell_of_user)

    def _tell_of_user(self, active: bool) -> None:
        awaiting, self._awaiting = self._awaiting, set() if active else self._awaiting
        for tell in list(awaiting):
            tell(active)

    def focus(self) -> Focus | None:
        focus = self._base.focus() if self._base else None
        for layer in self._running:
            focus = layer.focus(focus)
        return focus

    def watch_windows(self, on_change: Callable[[], None] | None) -> None:
        if on_change != self._on_windows:
            self._on_windows = on_change
            self._list_windows_for(on_change)

    def windows(self) -> Stack | None:
        stack = self._base.windows() if self._base else None
        for layer in self._running:
            stack = layer.windows(stack)
        return stack and uncovered(stack)

    async def applications(self) -> list[str]:
        """Return a name for each that has a window. If no rule has them watched, they are for this moment."""
        async with self._asking_focus:
            heard, watched = asyncio.Event(), self._on_windows
            try:
                if not watched:
                    self._list_windows_for(heard.set)
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(PATIENCE_S):
                        while self.windows() is None and not self.why_no_focus:
                            await heard.wait()
                            heard.clear()
                return sorted(
                    {each.names[0] for each in self.windows() or () if each.names}, key=str.casefold
                )
            finally:
                if not self._on_windows:
                    self._list_windows_for(None)

    async def focused_output(self) -> str:
        async with self._asking_focus:
            for layer in reversed(self._running):
                if (name := await layer.focused_output()) is not None:
                    return name
            return await self._base.focused_output() if self._base else ""

    def reconnect_now(self) -> None:
        """If a desktop is awaited, try it now and again soon, as there is a sign that it has come."""
        self._link.retry_now()

    def tidy_up(self) -> None:
        """After a crash: take out what the service had put into the desktop."""
        for layer in self._running:
            layer.tidy_up()

    async def finish(self) -> None:
        """Await this before `close`, as a compositor drops the last requests of a client that has hung up."""
        if self._link.compositor:
            await self._link.compositor.settle()

    def close(self) -> None:
        for part in (self._answer_watch, self._bus_names, *reversed(self._layers.values()), self._link):
            if part:
                part.close()

    @property
    def _base(self) -> Base | None:
        return self._link.base

    @property
    def _running(self) -> list[Layer]:
        return [layer for layer in self._layers.values() if layer.running]

    def _stack(self, opening: bool) -> None:
        """Close the layers that no longer fit. Only a look tells enough of the base to open others."""
        tokens = None if self._refusal else self._tokens
        owned = self._bus_names.owned if self._bus_names and self._base and self.on_x11 else frozenset()
        stacked: dict[LayerModule, Layer] = {}
        for module in LAYERS:
            running = [layer for layer in stacked.values() if layer.running]
            below = Below(self.on_x11, self._link.compositor, running, tokens, owned)
            layer = self._layers.get(module)
            if not module.fits(below):
                if layer:
                    layer.close()
            elif layer:
                stacked[module] = layer
            elif opening:
                stacked[module] = module.open_layer(self._host, below)
                self._hand_watches_to(stacked[module])
        self._layers = stacked

    def _without_capture(self, outputs: list[Output]) -> list[Output]:
        """With no desktop but the portal, one output stands in to carry the reason."""
        by_portal = self._tokens is not None
        return [
            replace(output, capture=None, why_no_capture=self._refusal, refused=by_portal)
            for output in outputs or [Output(PORTAL_OUTPUT.format(1))] * by_portal
        ]

    def _on_base(self) -> None:
        self._watch_bus_names()
        self._stack(opening=False)
        if self._base:
            self._hand_watches_to(self._base)

    def _watch_bus_names(self) -> None:
        if self.on_x11 and not self._bus_names:
            names = [name for module in LAYERS for name in getattr(module, "BUS_NAMES", ())]
            self._bus_names = BusNames(self._host, names)

    def _on_layout(self) -> None:
        for layer in self._running:
            layer.on_layout()
        self._host.on_change()

    def _on_answer(self) -> None:
        if self._consent.refusal() != self._refusal:
            self._host.on_change()

    def _list_windows_for(self, listener: Callable[[], None] | None) -> None:
        for part in (self._base, *self._layers.values()):
            if part:
                part.watch_windows(listener)

    def _hand_watches_to(self, part: Base | Layer) -> None:
        self._watch_user_in(part)
        part.watch_windows(self._on_windows)
        if self._awaiting:
            part.await_user(self._tell_of_user)
