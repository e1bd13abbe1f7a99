"""What the user takes out of the window to mend something: lines to paste, and the config."""

import os
from pathlib import Path

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QFontDatabase, QGuiApplication
from PySide6.QtWidgets import QWidget

from lumactl.gui.service import Service
from lumactl.gui.widgets.basics import Button, Text, column, row
from lumad.config.files import stack
from lumad.language import _
from lumad.wording import printable

_THANKS_MS = 2000


class Pasteable(QWidget):
    """A text with a button that copies it. `name` is the button's, for a screen reader."""

    def __init__(self, text: str, name: str, is_code: bool = True) -> None:
        super().__init__()
        self._lines = list(map(printable, text.split("\n")))
        self._button = Button(_("Copy"), self._copy, name)
        labels = list(map(Text, self._lines))
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF())
        for label in labels:
            label.setMinimumWidth(1)  # or a long path would widen the page
            if is_code:
                label.setFont(font)
        self.setLayout(row(column(*labels, gap=0), self._button, stretch=[1]))

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText("\n".join(self._lines))
        self._button.setText(_("Copied"))
        QTimer.singleShot(_THANKS_MS, self, lambda: self._button.setText(_("Copy")))


def config_path(service: Service) -> Path:
    return (service.state.config_paths or stack())[-1]


def open_config(service: Service) -> str:
    """Open the user's config in an editor, as an empty file if there is none. Return why not, if so."""
    path = config_path(service)
    try:
        if not os.path.lexists(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
    except OSError as error:
        return _("{path} cannot be made: {cause}.").format(path=path, cause=error.strerror)
    if QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
        return ""
    return _("No program has opened {path}. Open it in a text editor.").format(path=path)
