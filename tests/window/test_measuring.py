"""Calibrating and verifying in the window."""

import threading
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


def opens_the_report(user):
    QDesktopServices.setUrlHandler("file", browser := Browser(), "open")
    user.click("Save and open the report")
    QDesktopServices.unsetUrlHandler("file")
    return browser.opened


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
    row.configure('mode = "fixed"\nverify_every = "year"\n')
    session.start()
    user = open_window()
    user.click("Calibrate or verify Simulated (DP-1)")
    user.click("Greys only, which is quicker")
    said = follows(user, meter)
    assert "Place cap on the instrument" in said and "Calibrating: 30 of 60" in said
    user.sees("Calibrated: measured from 4")
    user.sees("curve is native, so it does not show the GSDF")
    page = opens_the_report(user).read_text()
    assert "<h1>Calibration: measured" in page and "curve is native" in page
    assert "Display test" not in page and ">pass" not in page
    assert "never been tested" in session.ctl("status").stdout
    user.click("Close")
    holds_the_gsdf(session, meter)
    user.until(lambda: "400 cd/m² now" in user.text)
    user.click("Calibrate or verify Simulated (DP-1)")
    user.fill(Class="mammography", Uniformity="At five places")
    follows(user, meter)
    for words in ("Failed for the class mammography", "must be at least 420", "Grey 26, against the median"):
        user.sees(words)
    user.sees("Curve\ngsdf\nCeiling\n400 cd/m²")
    path = opens_the_report(user)
    assert (path.parent, "curve gsdf, ceiling 400" in path.read_text()) == (session.folder, True)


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
    assert row.light("DP-1") == approx(400, rel=0.01)
    for typed, then in (("dark", "is no reading"), ("400,5", "1 of 78")):
        QTest.keyClicks(field := screen.findChild(QLineEdit), typed + "\r")
        user.until(lambda then=then: then in words_on(screen))
    QTest.keyClick(field, Key.Key_Escape)
    user.sees("the display and its calibration are as they were")
    user.until(lambda: row.light("DP-1") == approx(200, rel=0.01))


@pytest.mark.parametrize(("way_out", "cause"), [("Esc", "Interrupted"), ("command", "A command has changed")])
def test_the_dark_ends_while_the_meter_is_busy(
    session, row, open_window, closing, monkeypatch, way_out, cause
):
    meter, busy, done = closing(WindowMeter(session, row)), threading.Event(), threading.Event()
    meter.mishaps = {3: lambda: (busy.set(), done.wait())}
    for name in ("PATH", "SPOTREAD_LIGHT"):
        monkeypatch.setenv(name, session.environment[name])
    session.start()
    user = open_window()
    user.click("Calibrate or verify Simulated (DP-1)")
    dialog = user.front
    user.click("Start")
    screen = dialog.meter_screen
    user.until(lambda: meter.look(screen) or QTest.keyClick(screen, Key.Key_Return) or busy.is_set())
    assert row.light("DP-1") == approx(40, rel=0.01)
    QTest.keyClick(screen, Key.Key_Escape) if way_out == "Esc" else session.ctl("set-max", "220")
    user.until(lambda: row.light("DP-1") == approx(220, rel=0.01))
    user.sees(cause)
    done.set()


def test_a_curve_with_no_target_and_a_class_under_another_curve_are_refused(session, row, open_window):
    row.add("DP-1")
    session.start()
    for curve, use, cause in (
        ("native", "None, only the curve", "no target"),
        ("srgb", "review", "the GSDF"),
    ):
        session.ctl("set-curve", curve)
        user = open_window()
        user.click("Calibrate or verify Simulated (DP-1)")
        user.click("Verify")
        user.fill(Class=use)
        user.sees(cause)
        assert not user.find("Start").isEnabled()
