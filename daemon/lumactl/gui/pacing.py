"""Sends what the user is still changing, so that a monitor that wears gets one write a second at most."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer

from lumactl.gui.service import Service
from lumactl.live.mirror import Status
from lumad import api

SLOW_MS = 1150  # a read comes before most writes, but not before all
_QUICK_MS = 50


class _Lane(QObject):
    """Sends at once, and then one call in each interval. A later call replaces one that waits."""

    def __init__(self, parent: QObject, interval_ms: int) -> None:
        super().__init__(parent)
        self.waiting: dict[tuple[str, str], Callable[[], None]] = {}  # by path and method
        self._rest = QTimer(self, singleShot=True, interval=interval_ms)
        self._rest.setTimerType(Qt.TimerType.PreciseTimer)
        self._rest.timeout.connect(self._send_next)

    def add(self, key: tuple[str, str], send: Callable[[], None]) -> None:
        self.waiting[key] = send
        if not self._rest.isActive():
            self._send_next()

    def flush(self) -> None:
        while self.waiting:
            self._send_next()

    def _send_next(self) -> None:
        if self.waiting:
            self.waiting.pop(next(iter(self.waiting)))()
            self._rest.start()


class Pacer(QObject):
    def __init__(self, service: Service) -> None:
        super().__init__(service)
        self._service = service
        self._quick, self._slow = _Lane(self, _QUICK_MS), _Lane(self, SLOW_MS)

    def send(self, path: str, method: str, signature: str, value: object) -> None:
        """In a call for all displays, those that do not wear follow ahead of those that do."""
        displays = {
            key: each for key, each in self._service.state.displays.items() if path in (key, api.DAEMON_PATH)
        }
        quick = [key for key, each in displays.items() if not _wears(each)]

        def add(lane: _Lane, to: str) -> None:
            lane.add((to, method), partial(self._service.call, to, method, signature, value))

        for key in displays.keys() - {path}:  # it replaces each display's own
            for lane in (self._quick, self._slow):
                lane.waiting.pop((key, method), None)
        if len(quick) < len(displays) and method != "SetBrightness":  # which keeps their ratios
            for key in quick:
                add(self._quick, key)
        # A call for all that still waits must not overtake a later one for a single display.
        overtaken = (api.DAEMON_PATH, method) in self._slow.waiting
        add(self._slow if len(quick) < len(displays) or overtaken else self._quick, path)

    def flush(self) -> None:
        self._quick.flush()
        self._slow.flush()


def _wears(display: Status) -> bool:
    return display["control"] in ("ddc", "powerdevil") or display["writes_per_day"] is not None
