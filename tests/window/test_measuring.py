"""Calibrating and verifying in the window."""

import threading

import pytest
from PySide6.QtCore import QRect
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit, QPushButton
from pytest import approx

from lumadrivers.sensors import meters
from rig.common import eventually
from rig.hardware.meter import Meter, holds_the_gsdf
from rig.screens.files import Browser, browses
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


def opens_the_report(user):
    QDesktopServices.setUrlHandler("file", browser := Browser(), "open")
    user.click("Save and open the report")
    QDesktopServices.unsetUrlHandler("file")
    return browser.opened


def open_dialog(user, name="Simulated"):
    user.open_display(name)
    user.click(f"Calibrate or verify {name}")
    return user.front


def entries(user, name):
    box = user.find(name)
    return [box.itemText(number) for number in range(box.count())]


def words_on(screen):
    return " ".join(each.text() for each in screen.findChildren(QLabel))


def follows(user, meter, start="Start"):
    """Does what the screen asks until it closes, and gives all that it has said."""
    dialog, said = user.front, set()
    user.click(start)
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
    open_dialog(user)
    user.click("Greys only, which is quicker")
    user.fill(Curve="DICOM (GSDF)")
    said = follows(user, meter)
    assert "Place cap on the instrument" in said and "Calibrating: 30 of 60" in said
    user.sees("Calibrated: the display gives 4")
    user.sees("does not show DICOM (GSDF) yet")
    page = opens_the_report(user).read_text()
    assert "<h1>Calibration: measured" in page and "curve is native" in page
    assert "Display test" not in page and ">pass" not in page
    assert "never been tested" in session.ctl("status").stdout
    user.click("Use DICOM (GSDF)")
    user.sees("The display now shows DICOM (GSDF)")
    holds_the_gsdf(session, meter)
    user.click("Test the display…")
    user.fill(Class="Mammography", Uniformity="At five places")
    follows(user, meter)
    for words in ("Failed for the class Mammography", "must be at least 420", "Grey 26, against the median"):
        user.sees(words)
    user.sees("Curve\nDICOM (GSDF)\nBrightness\n400 cd/m²")
    path = opens_the_report(user)
    assert (path.parent, "curve gsdf, ceiling 400" in path.read_text()) == (session.folder, True)
    user.click("Raise black to 1.26 cd/m²")
    user.find("Start")
    user.until(lambda: meter.true_xyz([0, 0, 0])[1] == approx(1.26, rel=0.03))


def test_readings_are_typed_and_escape_gives_the_display_back(session, row, open_window):
    row.add("DP-1")
    session.start()
    session.ctl("set-max", "200", "--wait")
    user = open_window()
    dialog = open_dialog(user)
    user.fill(Meter="A photometer, whose readings I type")
    user.click("Start")
    screen = dialog.meter_screen
    user.until(lambda: "Grey 255, in cd/m²" in words_on(screen))
    assert row.light("DP-1") == approx(400, rel=0.01)
    for typed, then in (("dark", "is no reading"), ("400,5", "1 of 78")):
        QTest.keyClicks(field := screen.findChild(QLineEdit), typed + "\r")
        user.until(lambda then=then: then in words_on(screen))
    QTest.keyClick(field, Key.Key_Escape)
    user.sees("The display and its calibration are as they were")
    user.until(lambda: row.light("DP-1") == approx(200, rel=0.01))


@pytest.mark.parametrize(
    ("way_out", "cause"), [("Esc", "You have stopped"), ("command", "A command has changed")]
)
def test_the_dark_ends_while_the_meter_is_busy(
    session, row, open_window, closing, monkeypatch, way_out, cause
):
    meter, busy, done = closing(WindowMeter(session, row)), threading.Event(), threading.Event()
    meter.mishaps = {3: lambda: (busy.set(), done.wait())}
    for name in ("PATH", "SPOTREAD_LIGHT"):
        monkeypatch.setenv(name, session.environment[name])
    session.start()
    user = open_window()
    dialog = open_dialog(user)
    user.click("Start")
    screen = dialog.meter_screen
    user.until(lambda: meter.look(screen) or QTest.keyClick(screen, Key.Key_Return) or busy.is_set())
    assert row.light("DP-1") == approx(40, rel=0.01)
    QTest.keyClick(screen, Key.Key_Escape) if way_out == "Esc" else session.ctl("set-max", "220")
    user.until(lambda: row.light("DP-1") == approx(220, rel=0.01))
    user.sees(cause)
    done.set()


def test_a_newcomer_is_led_past_each_obstacle(session, row, open_window, closing, monkeypatch):
    closing(WindowMeter(session, row))
    corrections = session.folder / "share/ArgyllCMS"
    corrections.mkdir(parents=True)
    for name, meter in (("own", "X-Rite i1 DisplayPro, ColorMunki Display"), ("other", "Datacolor Spyder5")):
        (corrections / f"{name}.ccmx").write_text(f'CCMX   \n\nINSTRUMENT "{meter}"\nDISPLAY "<b>{name}"\n')
    session.start()
    session.devices.root.joinpath("dev/ttyUSB0").touch()
    probed, environment = [], meters.environment
    monkeypatch.setattr(meters, "environment", lambda port: probed.append(port) or environment(port))
    (session.folder / "dnf").touch(0o755)
    for name, value in (
        ("PATH", session.folder),
        ("XDG_DATA_HOME", corrections.parent),
        ("XDG_DATA_DIRS", session.folder),
    ):
        monkeypatch.setenv(name, str(value))
    monkeypatch.setenv("SPOTREAD_LIGHT", session.environment["SPOTREAD_LIGHT"])
    user = open_window()
    open_dialog(user)
    user.sees("ArgyllCMS is not installed")
    user.click("Copy the fix")
    assert QGuiApplication.clipboard().text() == "sudo dnf install argyllcms"
    monkeypatch.setenv("PATH", session.environment["PATH"])
    for habit, words in (("absent", "No meter was found"), ("firmwareless", "firmware")):
        monkeypatch.setenv("SPOTREAD_HABITS", habit)
        user.click("Look again")
        user.sees(words)
        assert not user.find("Start").isEnabled()
    monkeypatch.setenv("SPOTREAD_HABITS", "forbidden")
    user.click("Look again")
    user.until(user.find("Start").isEnabled)
    user.fill(Meter="A meter on the serial port /dev/ttyUSB0")
    user.sees("No meter is known on this port")
    assert not any(probed)
    user.click("Look on this port")
    user.find("Look on this port")
    assert probed[-1] == "/dev/ttyUSB0"
    user.fill(Meter="X-Rite i1 DisplayPro, ColorMunki Display")
    assert entries(user, "Display type") == ["Non-Refresh display", "Refresh display"]
    assert entries(user, "Correction") == ["No correction", "<b>own"]
    browses(user, "Choose a correction", corrections / "other.ccmx")
    user.sees("no correction for this meter")
    user.fill(Display_type="Refresh display", Correction="<b>own")

    user.click("Test")
    assert entries(user, "Curve of the greys") == ["sRGB", "Gamma 2.2", "DICOM (GSDF)"]
    user.fill(Class="Review")
    assert entries(user, "Curve of the greys") == ["DICOM (GSDF)"]
    user.click("Set the curve and start")
    user.sees("no permission to use this meter")
    assert (session.folder / "options").read_text() == f"-yr\n-X{corrections / 'own.ccmx'}"
    assert session.displays()["DP-1"]["curve"] == "gsdf"
    user.click("Undo the curve")
    user.find("Set the curve and start")
    assert session.displays()["DP-1"]["curve"] == "native"

    user.click("Close")
    open_dialog(user)
    assert (user.find("Display type").currentText(), user.find("Correction").currentText()) == (
        "Refresh display",
        "<b>own",
    )
    user.click("Import")
    (path := session.folder / "readings.csv").write_text("nothing\n")
    browses(user, "Choose a measurement", path)
    user.click("Start")
    user.sees("This file cannot be imported")
    greys = (f"{level},{0.3 + 300 * (level / 255) ** 2.4}" for level in range(0, 256, 15))
    path.write_text("\n".join(["level,luminance", *greys]))
    user.click("Start")
    user.click("Use sRGB")
    user.find("Test the display…")
    assert [session.displays()["DP-1"][key] for key in ("source", "curve")] == ["measured", "srgb"]
    user.click("Undo the calibration")
    user.until(
        lambda: [session.displays()["DP-1"][key] for key in ("source", "curve")] == ["declared", "native"]
    )


def test_a_display_with_no_ramp_is_offered_a_match_and_no_unknown_reference(session, row, open_window):
    row.add("DP-1", "Mute")
    row.add("DP-2")
    session.configure('[display."DP-1"]\nbacklight = false\n[display."DP-2"]\nramp = false\n')
    session.start()
    user = open_window()
    open_dialog(user)
    user.sees("cannot change the greys of this display")
    assert not user.find("Start").isEnabled()
    user.click("Match by eye…")
    assert user.find("The display to match it to").currentText() == "Choose a display"
    assert not user.find("Start").isEnabled()
    user.click("Match the other way round")
    assert user.front.windowTitle() == "Match Mute by eye"
    assert user.find("The display to match it to").currentText() == "Simulated"
    assert user.find("Start").isEnabled()
