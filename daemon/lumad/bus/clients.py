"""The D-Bus interfaces behind the window, `set-max --notify` and `doctor --report`. Internal."""

import asyncio
import contextlib
from collections import deque
from pathlib import Path

from lumad import api
from lumad.bus.monitor_controls import Lines
from lumad.config import files
from lumad.desk import lessons
from lumad.desk.desk import Desk
from lumad.display.shell.runner import Runner
from lumad.light.lightness import lightness
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.notifications import NAME, notification
from lumadrivers.bus.objects import BusError, Interface, Variant, method
from lumadrivers.desktop.session import DesktopSession
from lumadrivers.errors import DriverError

_BINS = 32  # too coarse to tell anything of what is shown
_WHOLE = 10_000
# The window is part of the picture, so a histogram that showed every change would never come to rest.
_NOTICEABLE = 300
_MOST_WAIT_S = 600.0
_MINUTE_S = 60.0
_PATIENCE_S = 2.0
_LEVEL_TIME_MS = 2000


class ReportInterface(Interface):
    name = api.REPORT_INTERFACE

    def __init__(self, desk: Desk) -> None:
        self._services = desk.services

    @method(gives=("as",))
    def Events(self) -> list[str]:
        return self._services.log.lines()


class ClientsInterface(Interface):
    name = api.CLIENTS_INTERFACE

    def __init__(
        self, bus: Connection, desk: Desk, lines: Lines, desktop: DesktopSession, config_path: Path | None
    ) -> None:
        self._bus = bus
        self._desk, self._lines, self._desktop = desk, lines, desktop
        self._config_path = config_path  # as given on the command line
        self._turn = asyncio.Lock()  # to notify, as a held key runs many clients at once
        self._shown = ("", 0)  # the server and its number, which another server may have given to anyone
        self._lights: dict[str, deque[tuple[float, float]]] = {}  # by display: from when, and the cd/m²

    def note_lights(self, lights: dict[str, float]) -> None:
        """Take each display's light, whenever that may have been signalled."""
        now_s = self._desk.services.runtime.now().steady_s
        self._lights = {key: self._lights.get(key) or deque([(now_s, nits)]) for key, nits in lights.items()}
        for key, steps in self._lights.items():
            if steps[-1][1] != lights[key]:
                steps.append((now_s, lights[key]))
            while len(steps) > 1 and steps[1][0] < now_s - _MINUTE_S:
                steps.popleft()

    @method("s", gives=("a(dd)",))
    def LastMinute(self, display_id: str) -> list[tuple[float, float]]:
        """Each step's age in seconds, and the light from then on. The oldest comes first."""
        now_s = self._desk.services.runtime.now().steady_s
        steps = self._lights.get(display_id, ())
        return list({min(now_s - at_s, _MINUTE_S): nits for at_s, nits in steps}.items())

    @method("as", gives=("as",))
    def WhyUnsent(self, display_ids: list[str]) -> list[str]:
        """A note for each of these monitors that was sent nothing at the last command for a control."""
        runners = [each for key, each in self._desk.runners.items() if key in display_ids and each.pair.ddc]
        return sorted(filter(None, (self._lines(each.pair.id).why_unsent for each in runners)))

    @method(gives=("as",))
    async def Applications(self) -> list[str]:
        """Return a name that a rule can take, for each that has a window that lumad may know of."""
        return [name for name in await self._desktop.applications() if name.isprintable()]

    @method(gives=("aa{ss}",))
    def Ignored(self) -> list[dict[str, str]]:
        """Return the names of each display that the config ignores. A name that it lacks is empty."""
        return [
            {
                "id": pair.id,
                "connector": pair.connector,
                "output": pair.output.name if pair.output else "",
                "name": pair.name,
                "label": self._desk.config.for_display(pair.names).label,
            }
            for pair in self._desk.ignored.pairs
        ]

    @method("s", gives=("b", "a(dad)", "a(ddi)", "a(sdds)"))
    def Learnt(self, display_id: str) -> tuple[object, ...]:
        """Return the three parts of this display's `Forecast`, and each `Fact` that has been learnt."""
        from lumad.desk.forecast import forecast  # only the window asks

        desk = self._desk
        if display_id not in desk.runners:
            raise BusError(api.ERROR_FAILED, "the display has been unplugged")
        displays = [runner.display for runner in desk.runners.values()]
        facts = lessons.facts(desk.services.store, displays, desk.config.start_levels)
        return *forecast(desk.runners[display_id].display, desk.services.runtime.now()), facts

    @method(gives=("b",))
    async def HasLightSensor(self) -> bool:
        """Whether or not it is in use. A camera does not count."""
        from lumadrivers.sensors.presence import has_sensor  # only the window asks

        return await asyncio.to_thread(has_sensor)

    @method(gives=("aay",))
    def ConfigFiles(self) -> list[bytes]:
        """The last is the one to edit, and may not exist yet."""
        paths = [self._config_path.absolute()] if self._config_path else files.stack()
        return list(map(bytes, paths))

    @method("s", "au", gives=("au",))
    async def NextHistogram(self, display_id: str, known: list[int]) -> list[int]:
        """Answer once the picture's histogram differs from this one. With no picture, it is empty."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_MOST_WAIT_S):
                while (runner := self._desk.runners.get(display_id)) and _is_like(_histogram(runner), known):
                    changed = asyncio.Event()
                    runner.on_next_picture(changed.set)
                    await changed.wait()
        if display_id not in self._desk.runners:
            raise BusError(api.ERROR_FAILED, "the display has been unplugged")
        return _histogram(self._desk.runners[display_id])

    @method("as", gives=("b",))
    async def ShowCeilings(self, display_ids: list[str]) -> bool:
        """Show a notification with a bar, which each new level replaces. Return whether a server took it."""
        async with self._turn:
            with contextlib.suppress(DriverError):
                owner = await self._bus.owner_of(NAME)
                summary, body, percent = self._ceilings(display_ids)
                # No tag among them: mako 1.7 crashes on one that comes with a number to replace.
                hints: dict[str, Variant] = {
                    "value": ("i", percent),
                    "transient": ("b", True),
                    "urgency": ("y", 0),
                }
                replaces = self._shown[1] if owner == self._shown[0] else 0
                message = notification(summary, body, "lumad", replaces, hints=hints, time_ms=_LEVEL_TIME_MS)
                if (reply := await self._bus.ask(message, _PATIENCE_S)).signature == "u":
                    self._shown = reply.sender, reply.body[0]
                    return True
        return False

    def _ceilings(self, display_ids: list[str]) -> tuple[str, str, int]:
        """The summary, the body and the bar. The bar is in lightness, so that even steps move it evenly."""
        from lumad.display.shell import notices  # only now, as it loads the user's language

        chosen = [runner for key, runner in self._desk.runners.items() if key in display_ids]
        lit = [each for each in chosen if not each.display.dark] or chosen
        if not lit:
            raise BusError(api.ERROR_FAILED, "the service has found no display")
        ceilings = [each.display.brightness_nits for each in lit]
        share = max(ceilings) / max(each.display.model.calibrated.high_nits for each in lit)
        return *notices.brightness([each.display for each in lit]), min(round(lightness(share)), 100)


def _histogram(runner: Runner) -> list[int]:
    if (statistics := runner.display.capture.statistics) is None:
        return []
    counts = statistics.histogram.reshape(_BINS, -1).sum(axis=1)
    return [int(each) for each in counts * _WHOLE // counts.sum()]


def _is_like(histogram: list[int], known: list[int]) -> bool:
    if len(histogram) != len(known):
        return False
    return sum(abs(new - old) for new, old in zip(histogram, known, strict=True)) < 2 * _NOTICEABLE
