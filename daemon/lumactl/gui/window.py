"""The window itself: its pages, and the line under them that tells what has happened."""

import os
from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAccessible, QAccessibleEvent, QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from lumactl.editing.config_file import NotSaved
from lumactl.gui import sentences, theme
from lumactl.gui.help.page import HelpPage
from lumactl.gui.pacing import Pacer
from lumactl.gui.pages.automatic import AutomaticPage
from lumactl.gui.pages.displays import DisplaysPage
from lumactl.gui.pages.notices import Away, Question
from lumactl.gui.pages.presets import PresetsPage
from lumactl.gui.panel.page import LightPage
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import GAP, MARGIN, Button, Card, Text, column, row
from lumad import api
from lumad.language import _

_SIZE = (144, 42)  # in characters and lines


class Window(QWidget):
    def __init__(self, service: Service, display: str = "") -> None:
        """It opens on the page of the `display`, if one is named."""
        super().__init__(windowTitle="lumad")
        self._service, self._pacer, settings = service, Pacer(service), Settings(service)
        self._owner = service.state.owner
        self._refreshed, self._wanted = False, display
        self._displays = DisplaysPage(service, self._pacer, settings)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setAccessibleName(_("Pages"))
        for label, page in (
            (_("&Light"), LightPage(service, self._pacer, self.open_display)),
            (_("&Automatic"), AutomaticPage(service, self._pacer, settings)),
            (_("Prese&ts"), PresetsPage(service, settings)),
            (_("&Displays"), self._displays),
            (_("&Help"), HelpPage(service)),
        ):
            self.tabs.addTab(page, label)
        self._away, self._question = Away(service), Question(service, settings, self._show)
        self._stack = QStackedWidget()
        for each in (self._away, self._question, self.tabs):
            self._stack.addWidget(each)
        self.news = _News()
        self.setLayout(column(self._stack, self.news, gap=0))
        service.changed.connect(self._show)
        service.failed.connect(lambda cause: self.news.tell(sentences.sentence(cause), None))
        service.scheme_changed.connect(theme.follow)
        service.raise_asked.connect(self._raise)
        settings.saved.connect(self.news.tell)
        self.tabs.currentChanged.connect(self.news.hide)
        for keys in (QKeySequence.StandardKey.Close, QKeySequence("Ctrl+Q")):
            QShortcut(keys, self, self.close)
        metrics = self.fontMetrics()
        size = QSize(_SIZE[0] * metrics.averageCharWidth(), _SIZE[1] * metrics.height())
        self.resize(size.boundedTo(self.screen().availableSize()))
        self._away.show_waiting() if self._owner else self._away.start()

    def closeEvent(self, _event: QCloseEvent) -> None:
        self._pacer.flush()

    def open_display(self, name: str) -> None:
        self.tabs.setCurrentWidget(self._displays)
        self._displays.open(name)

    def _show(self) -> None:
        state = self._service.state
        if state.outdated:
            self._away.show_outdated(state.outdated)
        elif self._owner and not state.owner:
            self._away.show_stopped()
        self._owner = state.owner
        if state.running and not self._refreshed:  # a monitor's own menu may have been used
            self._refreshed = True
            self._service.call(api.DAEMON_PATH, "Refresh")
        page = self._away if not state.running else self.tabs if self._question.answered else self._question
        if page is not self._stack.currentWidget():
            self._stack.setCurrentWidget(page)
            if page is self.tabs and self.tabs.currentWidget().focusProxy():
                self.tabs.currentWidget().setFocus()
        if page is self.tabs and self._wanted:
            self.open_display(self._wanted)
            self._wanted = ""

    def _raise(self, token: str, display: str) -> None:
        self._wanted = display
        self._show()
        if token:
            os.environ["XDG_ACTIVATION_TOKEN"] = token  # where Qt looks for it
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.raise_()
        self.activateWindow()


class _News(QWidget):
    """What was saved, with a way to undo it, or what has failed."""

    def __init__(self) -> None:
        super().__init__()
        self.text = Text()
        self._undo: Callable[[], None] | None = None
        self._undo_button = Button(_("Und&o"), self._on_undo)
        line = row(self.text, self._undo_button, Button(_("Dismiss"), self.hide), stretch=[1])
        self._card = Card(line, alerting=True)
        self.setLayout(parts := column(self._card))
        parts.setContentsMargins(MARGIN, GAP // 2, MARGIN, MARGIN)
        self.hide()

    def tell(self, text: str, undo: Callable[[], None] | None) -> None:
        self.text.say(text)
        self._undo, self._card.alerting = undo, undo is None
        self._card.update()
        self._undo_button.setVisible(undo is not None)
        self.show()
        QAccessible.updateAccessibility(QAccessibleEvent(self.text, QAccessible.Event.Alert))

    def _on_undo(self) -> None:
        try:
            if self._undo:
                self._undo()
        except NotSaved as error:
            self.tell(sentences.sentence(_("Not undone: {cause}").format(cause=error)), None)
        else:
            self.hide()
