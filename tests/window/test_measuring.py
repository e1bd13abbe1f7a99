"""Calibrating and verifying in the window."""

from pathlib import Path

import pytest
from PySide6.QtCore import QObject, QRect, QUrl, Slot
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit, QPushButton
from pytest import approx

from rig.common import eventually
from rig.hardware.meter import Meter, holds_the_gsdf
from rig.screens.tester import place_in
from rig.window import Key


class WindowMeter(Meter):
    """Its patch is what the test last saw in the window, and it waits for a fresh look."""

    def __init__(self, session, row):
        self._row, self._seen = row, []
        super().__init__(session, row.add("DP-1"))

    def look(self, screen):
        x, y = round(self.place[0] * screen.width()), round(self.place[1] * screen.height())
        self._seen.append(screen.grab(QRect(x, y, 1, 1)).toImage().pixelColor(0, 0).getRgb()[:3])

    def patch(self):
        self._seen.clear()
        return eventually(lambda: len(self._seen) > 1 and self._seen[-1])

    def _ramp(self):
        return self._row.server.ramp("DUMMY0")


class Browser(QObject):
    opened = None

    @Slot(QUrl)
    def open(self, url):
        self.opened = Path(url.toLocalFile())


def words_on(screen):
    return " ".join(each.text() for each in screen.findChildren(QLabel))


def follows(user, meter):
    """Does what the screen asks until it closes, and gives all that it has said."""
    dialog, said = user.front, set()
    user.click("Start")
    while screen := dialog.meter_screen:
        said.add(words := words_on(screen))
        if any(
            each.isVisible() and each.accessibleName() == "Continue"
            for each in screen.findChildren(QPushButton)
        ):
            meter.place = place_in(words) if "square at" in words else meter.place
            QTest.keyClick(screen, Key.Key_Return)
        meter.look(screen)
        user.wait(0.02)
    return "\n".join(said)


@pytest.mark.timeout(400)
def test_a_calibration_and_then_a_test_with_its_report(session, row, open_window, closing, monkeypatch):
    meter = closing(WindowMeter(session, row))
    session.environment["SPOTREAD_HABITS"] = "calibrates"
    for name in ("PATH", "HOME", "SPOTREAD_LIGHT", "SPOTREAD_HABITS"):
        monkeypatch.setenv(name, session.environment[name])
    row.configure('mode = "fixed"\n')
    session.start()
    user = open_window()
    user.click("Calibrate or verify Simulated (DP-1)")
    user.click("Greys only, which is quicker")
    said = follows(user, meter)
    assert "Place cap on the instrument" in said and "Calibrating: 30 of 60" in said
    user.sees("Calibrated: measured from 4")
    user.click("Close")
    holds_the_gsdf(session, meter)
    user.until(lambda: "400 cd/m² now" in user.text)
    user.click("Calibrate or verify Simulated (DP-1)")
    user.fill(Class="mammography", Uniformity="At five places")
    follows(user, meter)
    for words in ("Failed for the class mammography", "must be at least 420", "Grey 26, against the median"):
        user.sees(words)
    QDesktopServices.setUrlHandler("file", browser := Browser(), "open")
    user.click("Save and open the report")
    QDesktopServices.unsetUrlHandler("file")
    assert browser.opened.parent == session.folder
    assert "White over time" in browser.opened.read_text()


def test_readings_are_typed_and_escape_gives_the_display_back(session, row, open_window):
    row.add("DP-1")
    session.start()
    session.ctl("set-max", "200", "--wait")
    user = open_window()
    user.click("Calibrate or verify Simulated (DP-1)")
    dialog = user.front
    user.fill(Meter="A photometer, whose readings I type")
    user.click("Start")
    screen = dialog.meter_screen
    user.until(lambda: "Grey 255, in cd/m²" in words_on(screen))
    assert row.light("DP-1") == approx(40, rel=0.01)
    for typed, then in (("dark", "is no reading"), ("40,5", "1 of 78")):
        QTest.keyClicks(field := screen.findChild(QLineEdit), typed + "\r")
        user.until(lambda then=then: then in words_on(screen))
    QTest.keyClick(field, Key.Key_Escape)
    user.sees("the display and its calibration are as they were")
    user.until(lambda: row.light("DP-1") == approx(200, rel=0.01))
