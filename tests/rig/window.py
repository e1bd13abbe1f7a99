"""The window, in the test's own process and on the session's bus."""

import json

from PySide6.QtCore import QCoreApplication, QEvent, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QDialog, QLabel, QWidget

from lumactl.gui.pages.entries.rows import Rows
from lumactl.gui.service import Service
from lumactl.gui.window import Window
from rig.common import PATIENCE_S

Key = Qt.Key


def platform(folder):
    """Qt's own offscreen one, with a screen for each of the first two outputs of Xorg's dummy driver."""
    screens = [{"name": f"DUMMY{n}", "x": 1280 * n, "y": 0, "width": 1280, "height": 960} for n in range(2)]
    (path := folder / "screens.json").write_text(json.dumps({"screens": screens}))
    return f"offscreen:configfile={path}"


class User:
    """Finds each control as a screen reader would: by its accessible name, or else by its label."""

    def __init__(self, qtbot):
        self._qtbot = qtbot
        self.service = Service()
        assert self.service.join()
        self.window = Window(self.service)
        self.window.show()
        self.window.activateWindow()

    @property
    def front(self):
        """The open dialog, or else the window."""
        dialogs = [each for each in self.window.findChildren(QDialog) if each.isVisible()]
        return dialogs[0] if dialogs else self.window

    @property
    def text(self):
        labels = (each.text() for each in self.front.findChildren(QLabel) if each.isVisible())
        return "\n".join(labels).replace("\N{NO-BREAK SPACE}", " ")

    @property
    def rows(self):
        """Each as its title, its sentence and any remark."""
        (rows,) = [each for each in self.window.findChildren(Rows) if each.isVisible()]
        return [rows.item(number).text().split("\n") for number in range(rows.count())]

    def until(self, check):
        """As `eventually`, with Qt's events flowing."""
        found = []

        def attempt():
            found[:] = [check()]
            assert found[0], "the condition never came true"

        try:
            self._qtbot.waitUntil(attempt, timeout=PATIENCE_S * 1000)
        except self._qtbot.TimeoutError:
            print("The window says:", self.text)
            raise
        return found[0]

    def wait(self, seconds):
        self._qtbot.wait(round(seconds * 1000))

    def sees(self, words):
        self.until(lambda: words in self.text)
        # Qt shows a widget that has joined a layout by a queued call, so the rest of that change may be due.
        QCoreApplication.sendPostedEvents(None, QEvent.Type.MetaCall)

    def controls(self):
        return [each for each in self.front.findChildren(QWidget) if each.isVisible()]

    def find(self, name):
        return self.until(lambda: next((each for each in self.controls() if name_of(each) == name), False))

    def click(self, name):
        control = self.find(name)
        self.until(control.isEnabled)
        QTest.mouseClick(control, Qt.MouseButton.LeftButton, pos=QPoint(8, control.height() // 2))

    def open_page(self, name):
        tabs = self.window.tabs
        self.until(tabs.isVisible)
        tabs.setCurrentIndex([tabs.tabText(n).replace("&", "") for n in range(tabs.count())].index(name))

    def open_section(self, name):
        """Of the page of automatic things."""
        self.open_page("Automatic")
        bar = self.window.tabs.currentWidget().sections
        bar.setCurrentIndex([bar.tabText(n).replace("&", "") for n in range(bar.count())].index(name))

    def open_display(self, name):
        """Its own page, by the way from the first one."""
        self.open_page("Light")
        self.click(f"Settings of {name}")

    def choose_row(self, number):
        (rows,) = [each for each in self.controls() if isinstance(each, Rows)]
        rows.setCurrentRow(number)

    def fill(self, **texts):
        """Each keyword is a field's label, with underscores for its spaces, or the start of one."""
        for start, text in texts.items():
            words = start.replace("_", " ")
            editor = next(each for each in self.controls() if each.accessibleName().startswith(words))
            if isinstance(editor, QComboBox) and not editor.isEditable():
                assert editor.findText(text) >= 0
                editor.setCurrentText(text)
            else:
                line = editor.lineEdit() if isinstance(editor, QComboBox) else editor
                line.setText(text)

    def press(self, key, modifiers=Qt.KeyboardModifier.NoModifier):
        """On whatever has the keyboard."""
        if QApplication.activeWindow() in (None, self.window):  # there is no window manager to do that
            self.front.activateWindow()
            self.until(lambda: QApplication.activeWindow() is self.front)
        QTest.keyClick(QApplication.focusWidget() or QApplication.activeWindow(), key, modifiers)

    def drag(self, name, shares, pause_s=0.0):
        slider = self.find(name)
        self.wait(0.05)  # for the layout
        points = [QPoint(round(13 + share * (slider.width() - 26)), 13) for share in shares]
        QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=points[0])
        for point in points:
            QTest.mouseMove(slider, point)
            self.wait(pause_s)
        QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=points[-1])

    def close(self):
        for dialog in self.window.findChildren(QDialog):
            dialog.reject()
        self.window.close()
        self.service.close()
        for each in (self.window, self.service):
            each.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def name_of(control):
    label = control.text().replace("&", "") if isinstance(control, QAbstractButton) else ""
    return control.accessibleName() or label
