"""Keeps an object on the bus for each of the desk's displays, and signals their changes at a bounded rate."""

import re
from collections.abc import Callable

from lumad import api
from lumad.bus.calibration import CalibrationInterface
from lumad.bus.controls import DaemonControls, DisplayControls
from lumad.bus.report import ReportInterface
from lumad.desk.desk import Desk
from lumad.desk.problem_log import ProblemLog
from lumad.timers import Throttle
from lumad.values import InvalidValue
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.objects import Interface, Objects, Variant

_SIGNAL_INTERVAL_S, _GLIDING_INTERVAL_S = 0.1, 0.5
_GLIDING = {"Luminance", "Backlight", "Reason", "Wish"}


class Publisher:
    def __init__(
        self, bus: Connection, desk: Desk, reload: Callable[[], None], seek_desktop: Callable[[], None]
    ) -> None:
        self._desk = desk
        self._objects = Objects(bus, api.DAEMON_PATH, {InvalidValue: api.ERROR_INVALID_VALUE})
        self._announced: dict[str, tuple[Interface, dict[str, Variant]]] = {}  # by path
        self._add(api.DAEMON_PATH, DaemonControls(desk, reload, seek_desktop))
        for internal in (CalibrationInterface(bus, desk), ReportInterface(desk)):
            self._objects.add(api.DAEMON_PATH, internal)
        self._throttle = Throttle(desk.services.runtime, _SIGNAL_INTERVAL_S, self._publish)
        self._glides = 0
        self._problems = ProblemLog(desk)
        self._publish()
        desk.watchers.append(self._throttle.soon)

    def _add(self, path: str, controls: Interface) -> None:
        self._announced[path] = controls, controls.properties()
        self._objects.add(path, controls)

    def _publish(self) -> None:
        ids, names = {_path(key): key for key in self._desk.runners}, set[str]()
        for path in self._announced.keys() - {*ids, api.DAEMON_PATH}:
            del self._announced[path]
            self._objects.remove(path)
        for path, (controls, old) in reversed(self._announced.items()):  # so the daemon's comes last
            self._announced[path] = controls, (new := controls.properties())
            if changed := {name: value for name, value in new.items() if value != old[name]}:
                self._objects.emit_changes(path, controls, changed)
                names |= changed.keys()
        for path, key in ids.items():
            if path not in self._announced:
                self._add(path, DisplayControls(self._desk, key))
        # A light that follows a film is no news ten times a second.
        self._glides = self._glides + 1 if names <= _GLIDING else 0
        self._throttle.set_interval(_GLIDING_INTERVAL_S if self._glides > 10 else _SIGNAL_INTERVAL_S)
        self._problems.update()


def _path(display_id: str) -> str:
    escaped = re.sub(rb"[^A-Za-z0-9]", lambda found: b"_%02x" % found[0][0], display_id.encode())
    return f"{api.DAEMON_PATH}/display/{escaped.decode() or '_'}"
