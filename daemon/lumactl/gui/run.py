"""The process of the window or the flyout: Qt's start and end. Each imports only its own views."""

import os
from collections.abc import Callable, Sequence

from PySide6.QtCore import (
    QLibraryInfo,
    QMessageLogContext,
    QTimer,
    QtMsgType,
    QTranslator,
    qInstallMessageHandler,
)
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QWidget

from lumactl.errors import CommandError, complain
from lumactl.gui import FLYOUT_NAME, WINDOW_NAME
from lumactl.gui.service import Service
from lumactl.live.mirror import Status
from lumad.language import LANGUAGE
from lumad.usage import EXIT_FAILED
from lumadrivers.bus.connection import THROWN_OUT

_APP_ID = "lumad-window"  # the name of its entry in the application menu


def run(display: str) -> None:
    from importlib.metadata import distribution

    from lumactl.gui.window import Window

    def make(service: Service) -> QWidget:
        QApplication.setWindowIcon(
            QIcon(str(distribution("lumad").locate_file("lumad/data/icons/lumad.svg")))
        )
        window = Window(service, display)
        window.show()
        return window

    _run(WINDOW_NAME, display, make)


def run_flyout(place: str) -> None:
    from lumactl.gui.panel.flyout import Flyout

    def make(service: Service) -> QWidget:
        QApplication.setQuitOnLastWindowClosed(False)
        flyout = Flyout(service, place)
        flyout.finished.connect(QApplication.quit)
        return flyout

    _run(FLYOUT_NAME, place, make)


def _run(name: str, place: str, make: Callable[[Service], QWidget]) -> None:
    application = _application()
    service = Service()
    if service.join(name, place):
        service.lost.connect(application.quit)
        view = make(service)
        application.exec()
        view.hide()
    service.close()
    if service.thrown_out:
        raise CommandError(THROWN_OUT)


def show_names(displays: Sequence[Status]) -> str:
    """As `identify.show`, in a process that has no window."""
    from lumactl.gui import identify

    application = _application()
    missed = identify.show(displays)
    if application.topLevelWidgets():
        QTimer.singleShot(identify.SHOWN_MS, application.quit)
        application.exec()
    return missed


def _application() -> QApplication:
    """Qt would abort with a page of text where it cannot reach the desktop."""
    said: list[str] = []

    def on_message(kind: QtMsgType, _context: QMessageLogContext, text: str) -> None:
        said.append(text.partition("\n")[0])
        if kind is QtMsgType.QtFatalMsg:
            complain(f"Qt cannot open a window: {said[0]}")
            os._exit(EXIT_FAILED)

    qInstallMessageHandler(on_message)
    QApplication.setApplicationName(_APP_ID)
    QApplication.setApplicationDisplayName("lumad")
    QApplication.setDesktopFileName(_APP_ID)
    application = QApplication([_APP_ID])
    qInstallMessageHandler(None)
    translate_qt(application)
    return application


def translate_qt(application: QApplication) -> None:
    """Qt's own buttons and dialogs take lumad's language, so that no view has two."""
    translator = QTranslator(application)
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if LANGUAGE != "en" and translator.load(f"qtbase_{LANGUAGE}", folder):
        application.installTranslator(translator)
