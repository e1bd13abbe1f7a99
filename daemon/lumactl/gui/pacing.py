"""Sends what the user is still changing, some twenty times a second. The service paces each monitor."""

from PySide6.QtCore import QObject, QTimer

from lumactl.gui.service import Service

_REST_MS = 50


class Pacer(QObject):
    """Sends at once, and then rests. A later value replaces one that waits."""

    def __init__(self, service: Service) -> None:
        super().__init__(service)
        self._service = service
        self._waiting: dict[tuple[str, str, str], object] = {}
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self.flush)

    def send(self, path: str, method: str, signature: str, value: object) -> None:
        self._waiting.pop((path, method, signature), None)  # so that the calls keep their order
        self._waiting[path, method, signature] = value
        if not self._rest.isActive():
            self.flush()

    def flush(self) -> None:
        waiting, self._waiting = self._waiting, {}
        for call, value in waiting.items():
            self._service.call(*call, value)
            self._rest.start()
