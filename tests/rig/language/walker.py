"""A program that reaches every view by its tabs and buttons, and prints their texts and faults as JSON.

It is a process of its own, as a process has one language. With a folder as its argument, it saves a picture
of each view there.
"""

import json
import re
import sys
import time
from pathlib import Path

from PySide6 import QtWidgets as widgets
from PySide6.QtCore import QEvent, QPoint, QTimer
from PySide6.QtGui import QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from lumactl.gui.help.fixes import Pasteable
from lumactl.gui.panel.flyout import Flyout
from lumactl.gui.run import translate_qt
from lumactl.gui.service import Service
from lumactl.gui.window import Window
from lumad.language import translated

SCREEN = 1366, 768
_LEAVING = (
    "Back",
    "All displays",
    "Close",
    "Cancel",
    "Done",
    "Skip",
    "Stop",
    "Dismiss",
    "Undo",
    "Ignore",
    "Remove",
    "Delete",
)
_ARROWS = "\u2039\u2190<"
_MOST_CLICKS = 250


class Walker:
    def __init__(self, pictures):
        self.texts, self.faults, self.views = set(), set(), set()
        self._pictures, self._clicked, self._name = pictures, set(), ""
        # Each with its mnemonic at every place, to be known in any language.
        marked = [word[:at] + "&" + word[at:] for word in _LEAVING for at in range(len(word))]
        self._leaving = {plain(translated(each)) for each in (*_LEAVING, *marked)}

    def walk(self, window):
        """A button that leaves a view is pressed when the view has no other left."""
        self._name, seen_tabs, stuck = type(window).__name__, set(), set()
        for _ in range(_MOST_CLICKS):
            window.show()
            front = self.look(window)
            buttons = [
                each for each in shown(front, widgets.QAbstractButton) if each.isEnabled() and said(each)
            ]
            leaving = [each for each in buttons if self._leaves(each)]
            fresh = [each for each in buttons if each not in leaving and self._key(each) not in self._clicked]
            ways_out = [each for each in leaving if self._key(each) not in stuck]
            tabs = [
                (bar, number)
                for bar in sorted(
                    shown(front, widgets.QTabBar), key=lambda bar: -bar.mapTo(front, QPoint()).y()
                )
                for number in range(bar.count())
                if bar.tabText(number) not in seen_tabs
            ]
            if fresh:
                stuck.clear()
                self._clicked.add(self._key(fresh[0]))
                self._click(fresh[0])
            elif front is not window:
                front.close()
            elif ways_out:
                stuck.add(self._key(ways_out[0]))
                self._click(ways_out[0])
            elif tabs:
                bar, number = tabs[0]
                seen_tabs.add(bar.tabText(number))
                bar.setCurrentIndex(number)
            else:
                window.hide()
                return
        self.faults.add(f"{self._name}: the walk found no end")

    def _leaves(self, button):
        return plain(button.text()).strip(_ARROWS + " ") in self._leaving or plain(button.text())[:1] in set(
            _ARROWS
        )

    def _key(self, button):
        return (
            self._name,
            type(button.parent()),
            type(button.window()),
            button.text(),
            button.accessibleName(),
        )

    def _click(self, button):
        """A dialog with an event loop of its own is looked at and closed from inside that loop."""

        def rescue():
            if front := QApplication.activePopupWidget() or QApplication.activeModalWidget():
                self._inspect(front)
                front.close()

        timer = QTimer(interval=200, timeout=rescue)
        timer.start()
        button.click()
        timer.stop()

    def look(self, window):
        QTest.qWait(40)
        others = [each for each in QApplication.topLevelWidgets() if each.isVisible() and each is not window]
        front = QApplication.activeModalWidget() or next(iter(others), window)
        self._inspect(front)
        return front

    def _inspect(self, front):
        if isinstance(front, widgets.QFileDialog):  # all Qt's own
            front.close()
            return
        for _ in range(10):  # a text that has just changed gets its room one parent at a time
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        parts = [front, *(each for each in shown(front, widgets.QWidget) if not is_doctors(each))]
        picture = front.grab()  # which also paints, and so notes the charts' texts
        view = type(front).__name__, *(type(each).__name__ for each in parts)
        if self._pictures and view not in self.views:
            picture.save(str(self._pictures / f"{len(self.views):02}-{view[0]}.png"))
        self.views.add(view)
        self.texts.update(text for each in parts for text in texts_of(each) if text)
        self.faults.update(
            f"cut off: {type(each).__name__} {said(each)!r}" for each in parts if is_cut_off(each)
        )
        self.faults.update(clashes(parts))
        if not front.isFullScreen() and (front.width() > SCREEN[0] or front.height() > SCREEN[1]):
            self.faults.add(f"larger than the screen: {view[0]} {front.windowTitle()!r}")


def plain(text):
    return re.sub("&(.)", r"\1", text)


def shown(parent, kind):
    return [each for each in parent.findChildren(kind) if each.isVisible() and each.window() is parent]


def is_doctors(part):
    """Its findings and the commands to paste stay in English."""
    if isinstance(part.parent(), Pasteable) and isinstance(part, widgets.QLabel):
        return True
    while part := part.parentWidget():
        if part.accessibleName() == translated("Findings"):
            return True
    return False


def said(part):
    has_text = isinstance(part, widgets.QLabel | widgets.QAbstractButton)
    return (has_text and part.text()) or part.accessibleName()


def texts_of(part):
    box = part.parent()
    in_box = isinstance(box, widgets.QDialogButtonBox) and isinstance(part, widgets.QAbstractButton)
    if in_box and box.standardButton(part) != box.StandardButton.NoButton:
        yield f"«{plain(part.text())}»"  # Qt's own, which it has in real languages alone
        return
    if isinstance(box, widgets.QTabBar):  # Qt's arrows
        return
    yield from (
        said(part),
        part.accessibleName(),
        part.accessibleDescription(),
        part.toolTip(),
        part.windowTitle(),
    )
    if isinstance(part, widgets.QLineEdit):
        yield part.placeholderText()
    elif isinstance(part, widgets.QAbstractSpinBox):
        yield part.specialValueText()
    elif isinstance(part, widgets.QGroupBox):
        yield part.title()
    elif isinstance(part, widgets.QTabBar):
        yield from map(part.tabText, range(part.count()))
    elif isinstance(part, widgets.QComboBox) and not part.isEditable():
        yield from map(part.itemText, range(part.count()))
    elif isinstance(part, widgets.QMenu):
        yield from (each.text() for each in part.actions())
    elif isinstance(part, widgets.QTreeWidget):
        items = [part.headerItem(), *map(part.topLevelItem, range(part.topLevelItemCount()))]
        yield from (item.text(column) for item in items for column in range(part.columnCount()))
    elif isinstance(part, widgets.QListWidget):
        yield from (part.item(number).text() for number in range(part.count()))


def is_cut_off(part):
    width, metrics = part.width(), part.fontMetrics()
    if isinstance(part, widgets.QScrollArea):
        return part.widget() is not None and part.widget().width() > part.viewport().width()
    if isinstance(part, widgets.QTabBar):
        return part.tabRect(part.count() - 1).right() > width or part.sizeHint().width() > width
    if isinstance(part, widgets.QComboBox):
        return metrics.horizontalAdvance(part.currentText()) > width - metrics.height()
    if isinstance(part, widgets.QLineEdit):
        return not part.text() and metrics.horizontalAdvance(part.placeholderText()) > width
    if isinstance(part, widgets.QTreeWidget):
        return any(part.sizeHintForColumn(n) > part.columnWidth(n) > 0 for n in range(part.columnCount()))
    if not isinstance(part, widgets.QLabel | widgets.QAbstractButton) or not part.text():
        return False
    if part.mapTo(part.window(), QPoint(width, 0)).x() > part.window().width():
        return True
    if isinstance(part, widgets.QLabel):
        too_low = part.wordWrap() and part.heightForWidth(width) > part.height()
        return too_low or part.minimumSizeHint().width() > width
    if isinstance(part, widgets.QPushButton):  # whose hint has a least width, whatever the text
        return max(map(metrics.horizontalAdvance, plain(part.text()).split("\n"))) > width - 4
    return part.sizeHint().width() > width


def clashes(parts):
    labels = []
    for each in parts:
        if isinstance(each, widgets.QTabBar):
            labels += map(each.tabText, range(each.count()))
        elif isinstance(each, widgets.QAbstractButton) or (isinstance(each, widgets.QLabel) and each.buddy()):
            labels.append(each.text())
    by_key = {}
    for label in labels:
        if found := re.search(r"&(\w)", label.replace("&&", "")):
            by_key.setdefault(found[1].lower(), []).append(label)
    return [f"one mnemonic: {sorted(each)}" for each in by_key.values() if len(each) > 1]


def note_painted_texts(texts):
    draw = QPainter.drawText

    def draw_and_note(painter, *arguments):
        texts.update(each for each in arguments if isinstance(each, str))
        return draw(painter, *arguments)

    QPainter.drawText = draw_and_note


def main():
    screen = {"name": "DUMMY0", "x": 0, "y": 0, "width": SCREEN[0], "height": SCREEN[1]}
    Path("screens.json").write_text(json.dumps({"screens": [screen]}))
    application = QApplication(["lumad-window", "-platform", "offscreen:configfile=screens.json"])
    application.setQuitOnLastWindowClosed(False)
    translate_qt(application)
    walker = Walker(Path(sys.argv[1]) if sys.argv[1:] else None)
    note_painted_texts(walker.texts)
    service = Service()
    assert service.join()
    end_s = time.monotonic() + 30
    while not service.state.displays and time.monotonic() < end_s:
        QTest.qWait(20)
    sys.argv[0] = "/bin/true"  # which the flyout starts for the window
    for make in (Window, lambda service: Flyout(service, "")):
        window = make(service)
        service.changed.emit()
        walker.walk(window)
    service.close()
    views = sorted(view[0] for view in walker.views)
    print(json.dumps({"views": views, "texts": sorted(walker.texts), "faults": sorted(walker.faults)}))


if __name__ == "__main__":
    main()
