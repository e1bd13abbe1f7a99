"""The panel beside the tray's icon. It imports nothing of the window's pages, so that it opens quickly."""

import os
import re
import subprocess
import sys
import threading
import time

from PySide6.QtCore import QEvent, QObject, QPoint, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QCursor, QGuiApplication, QPainter, QPaintEvent, QPalette, QShortcut
from PySide6.QtWidgets import QWidget

from lumactl.gui import theme
from lumactl.gui.pacing import Pacer
from lumactl.gui.panel import placing
from lumactl.gui.panel.controls import Controls
from lumactl.gui.panel.parts import Divider, Line, Link
from lumactl.gui.service import Service
from lumactl.gui.widgets.basics import GAP, MARGIN, Button, Scrolled, Text, column, holding, row
from lumactl.live import summary
from lumad import api
from lumad.language import _

_CHARACTERS = 64
_LINGER_MS = 10_000  # in which it opens again at once
_ANSWER_MS = 400  # for which it waits for the service, so that it opens at its full size
_SAME_CLICK_S = 0.4  # a panel may take the focus at the press, and report the click at the release


class Flyout(QWidget):
    """A `place` is the click's "x,y", or empty for the pointer's."""

    finished = Signal()  # it has been closed for some time

    def __init__(self, service: Service, place: str) -> None:
        super().__init__(windowTitle=_("Brightness"))
        self._service, self._pacer = service, Pacer(service)
        self._places_itself = not QGuiApplication.platformName().startswith("wayland")
        if self._places_itself:
            kinds = Qt.WindowType
            self.setWindowFlags(kinds.Tool | kinds.FramelessWindowHint | kinds.WindowStaysOnTopHint)
        self._click, self._left_s, self._opened_s = self._point(place), 0.0, 0.0
        self._build()
        self._opening = QTimer(self, singleShot=True, interval=_ANSWER_MS if service.state.owner else 0)
        self._opening.timeout.connect(self._open)
        self._lingering = QTimer(self, singleShot=True, interval=_LINGER_MS)
        self._lingering.timeout.connect(self.finished)
        for keys in ("Esc", "Ctrl+W", "Ctrl+Q"):
            QShortcut(keys, self, self.close)
        service.changed.connect(self._show)
        service.failed.connect(self._tell)
        service.scheme_changed.connect(theme.follow)
        service.raise_asked.connect(self._toggle)
        self._opening.start()

    def _build(self) -> None:
        controls = self._controls = Controls(self._service, self._pacer, self._open_window, gap=GAP)
        sections = Line(_("Brightness"), bold=True), controls.brightness, Divider(), controls.warmth
        self._panel = holding(
            column(*sections, Divider(), controls.presets, Divider(), controls.pause, gap=10)
        )
        self._news = Text()
        self._start = Button(_("Start lumad"), lambda: self._service.start(self._tell))
        self._more = Link(_("More settings…"), self._open_window)
        parts = column(self._panel, self._news, self._start, Divider(), row(None, self._more), gap=10)
        parts.setContentsMargins(MARGIN, MARGIN - 4, MARGIN, GAP)
        self._scrolled = Scrolled(parts)
        self._scrolled.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._content = self._scrolled.widget() or self._scrolled
        self._content.setBackgroundRole(QPalette.ColorRole.Base)
        self._content.installEventFilter(self)
        self.setLayout(column(self._scrolled, margin=1))
        self._was_running: bool | None = None

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.ink(self.palette(), 0.3))

    def eventFilter(self, _content: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest and self.isVisible():
            self._fit()
        return False

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isVisible() and not self.isActiveWindow():
            # Just after it has opened again, this may be late news of its last closing.
            QTimer.singleShot(
                _ANSWER_MS * (time.monotonic() - self._opened_s < _SAME_CLICK_S), self, self._leave
            )

    def _leave(self) -> None:
        if self.isVisible() and not self.isActiveWindow():
            self._left_s = time.monotonic()
            self.close()

    def closeEvent(self, _event: QCloseEvent) -> None:
        self._pacer.flush()
        self._lingering.start()

    def _toggle(self, token: str, place: str) -> None:
        if self.isVisible():
            self.close()
        elif time.monotonic() - self._left_s > _SAME_CLICK_S:
            if token:
                os.environ["XDG_ACTIVATION_TOKEN"] = token  # where Qt looks for it
            self._click = self._point(place)
            self._open()

    def _open(self) -> None:
        self._opening.stop()
        self._lingering.stop()
        self._was_running, self._opened_s = None, time.monotonic()
        self._show()
        self._fit()
        self.show()
        self.activateWindow()
        self._service.call(api.DAEMON_PATH, "Refresh")  # a monitor's own menu may have been used

    def _show(self) -> None:
        state = self._service.state
        if state.running:
            self._controls.show(state, self._more)
        if state.running != self._was_running:
            self._was_running = state.running
            self._panel.setVisible(state.running)
            self._news.hide()
            (self._controls.stops[0] if state.running else self._more).setFocus()
        self._start.setHidden(bool(state.owner))
        if not state.running:
            waiting = _("Starting…") if state.owner else summary.NOT_RUNNING
            self._news.say_or_hide(summary.OLDER if state.outdated else waiting)
        elif self._opening.isActive():
            self._open()

    def _tell(self, cause: str) -> None:
        from lumactl.gui import sentences  # which takes long to import

        self._news.say_or_hide(sentences.sentence(cause))

    def _fit(self) -> None:
        screen = QGuiApplication.screenAt(self._click) or self.screen()
        least = max(
            _CHARACTERS * self.fontMetrics().averageCharWidth(), self._content.minimumSizeHint().width()
        )
        height = max(self._content.heightForWidth(least), self._content.minimumSizeHint().height())
        area = placing.room(self._click, screen.geometry(), screen.availableGeometry())
        where = placing.beside(self._click, QSize(least + 2, height + 2), area)
        self.setFixedSize(where.size())  # which also makes a tiling compositor float it
        if self._places_itself:
            self.setScreen(screen)
            self.move(where.topLeft())

    def _point(self, place: str) -> QPoint:
        found = re.fullmatch(r"(-?\d{1,6}),(-?\d{1,6})", place)
        reported = QPoint(int(found[1]), int(found[2])) if found else QPoint()
        return placing.clicked_point(reported, QCursor.pos(), QGuiApplication.screens())

    def _open_window(self, display_id: str = "") -> None:
        command = [sys.argv[0], "gui", *[f"--display={display_id}"] * bool(display_id)]
        window = subprocess.Popen(command, stdin=subprocess.DEVNULL)
        threading.Thread(target=window.wait, daemon=True).start()
        self.close()
