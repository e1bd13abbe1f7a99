"""Keeps an object on the bus for each of the desk's displays, and signals their changes at a bounded rate."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from lumad import api
from lumad.bus.calibration import CalibrationInterface
from lumad.bus.clients import ClientsInterface, ReportInterface
from lumad.bus.controls import DaemonControls, DisplayControls, display_path
from lumad.bus.reminders import Reminders
from lumad.desk.desk import Desk
from lumad.desk.monitor_line import MonitorLine
from lumad.desk.problem_log import ProblemLog
from lumad.display.effects import Announce
from lumad.timers import Throttle
from lumad.values import InvalidValue
from lumadrivers.alarm import Alarm
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.objects import Interface, Objects, Variant
from lumadrivers.desktop.session import DesktopSession

_SIGNAL_INTERVAL_S = 0.1
_PASSING_DELAY_S = 1.0


class Publisher:
    def __init__(
        self,
        bus: Connection,
        desk: Desk,
        desktop: DesktopSession,
        reload: Callable[[], None],
        config_path: Path | None,
    ) -> None:
        self._desk = desk
        self._lines = cache(partial(MonitorLine, desk))
        self._objects = Objects(bus, api.DAEMON_PATH, {InvalidValue: api.ERROR_INVALID_VALUE})
        self._announced: dict[str, tuple[Interface, dict[str, Variant]]] = {}  # by path
        self._add(api.DAEMON_PATH, DaemonControls(desk, self._lines, desktop, reload))
        self._clients = ClientsInterface(bus, desk, self._lines, desktop, config_path)
        for internal in (CalibrationInterface(bus, desk), ReportInterface(desk), self._clients):
            self._objects.add(api.DAEMON_PATH, internal)
        self._throttle = Throttle(desk.services.runtime, _SIGNAL_INTERVAL_S, self._publish)
        self._passing = Alarm(desk.services.runtime, self._throttle.now_if_free)
        self._has_news = True  # more has happened than that a light is on its way
        self._reminders = Reminders(bus, desk)
        self._problems = ProblemLog(desk)
        self._publish()
        desk.watchers.append(self._on_announced)

    def _on_announced(self, kind: Announce) -> None:
        if kind is Announce.NEWS:
            self._has_news = True
            self._throttle.soon()
        elif not self._passing.pending:
            self._passing.set(_PASSING_DELAY_S)

    def _add(self, path: str, controls: Interface) -> None:
        self._announced[path] = controls, controls.properties()
        self._objects.add(path, controls)

    def _publish(self) -> None:
        self._passing.cancel()
        ids = {display_path(key): key for key in self._desk.runners}
        for path in self._announced.keys() - {*ids, api.DAEMON_PATH}:
            del self._announced[path]
            self._objects.remove(path)
        has_news, self._has_news = self._has_news, False
        for path, (controls, old) in reversed(self._announced.items()):  # so the daemon's comes last
            if path == api.DAEMON_PATH and not has_news:
                continue
            self._announced[path] = controls, (new := controls.properties())
            if changed := {name: value for name, value in new.items() if value != old[name]}:
                self._objects.emit_changes(path, controls, changed)
                has_news |= "Brightness" in changed  # the daemon's follows it
        for path, key in ids.items():
            if path not in self._announced:
                self._add(path, DisplayControls(self._desk, self._lines, key))
        shown = {key: self._announced[path][1] for path, key in ids.items()}
        self._clients.note_lights({key: each["Luminance"][1] for key, each in shown.items()})
        self._reminders.follow(
            {key: each["VerifyDue"][1] for key, each in shown.items() if each["VerifyDue"][1]}
        )
        self._problems.update()
