"""The files that the window asks for, and those that it opens in another program."""

from pathlib import Path

from PySide6.QtCore import QObject, QUrl, Slot
from PySide6.QtWidgets import QFileDialog, QLineEdit


class Browser(QObject):
    opened = None

    @Slot(QUrl)
    def open(self, url):
        self.opened = Path(url.toLocalFile())


def browses(user, button, path):
    user.click(button)
    chooser = user.until(
        lambda: next((each for each in user.window.findChildren(QFileDialog) if each.isVisible()), 0)
    )
    chooser.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    chooser.accept()
