"""The window's process: Qt's start, and its end."""

import os
from importlib.metadata import distribution

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from lumactl.errors import CommandError, complain
from lumactl.gui.service import Service
from lumactl.gui.window import Window
from lumad.usage import EXIT_FAILED
from lumadrivers.bus.connection import THROWN_OUT

_APP_ID = "lumad-window"  # the name of its entry in the application menu


def run() -> None:
    application = _application()
    service = Service()
    if service.join():
        service.lost.connect(application.quit)
        window = Window(service)
        window.show()
        application.exec()
    service.close()
    if service.thrown_out:
        raise CommandError(THROWN_OUT)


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
    application.setWindowIcon(QIcon(str(distribution("lumad").locate_file("lumad/data/icons/lumad.svg"))))
    return application
