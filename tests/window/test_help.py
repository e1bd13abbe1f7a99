"""The page that runs `doctor`."""

from PySide6.QtCore import QProcess, QUrl
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtWidgets import QTextBrowser

from lumad import __version__
from rig.screens.files import Browser, browses


def test_faults_come_first_with_their_fixes_and_the_report_is_saved(session, row, open_window):
    row.add("DP-1", "<b>Bold")
    session.start()
    (session.state_folder / "choices.json.unreadable-1").write_text("?")
    user = open_window()
    user.until(user.window.tabs.isVisible)
    assert not any(each.processId() for each in user.window.findChildren(QProcess))
    user.open_page("Help")
    assert "Checking this computer" in user.text and f"lumad {__version__}" in user.text
    user.sees("1 fault was found")
    user.sees("Worth knowing")
    assert user.text.index("state: choices.json") < user.text.index("Worth knowing")
    user.click("Copy the fix for udev rule")
    assert QGuiApplication.clipboard().text().startswith("sudo install -m644 ")
    assert "is valid" not in user.text
    user.click("Show what is fine")
    user.sees("is valid")
    user.sees("<b>Bold (")

    browses(user, "Save a report for a bug…", report := session.folder / "report.txt")
    user.sees("The report is saved as")
    assert "DP-1 control: ddc" in report.read_text()
    QDesktopServices.setUrlHandler("file", editor := Browser(), "open")
    user.click("Open the config")
    QDesktopServices.unsetUrlHandler("file")
    assert editor.opened == session.config_path

    user.click("Read the manual")
    pages = user.front.findChild(QTextBrowser)
    pages.anchorClicked.emit(QUrl("docs/troubleshooting.md#report-a-bug"))
    assert pages.textCursor().block().text() == "Report a bug"
