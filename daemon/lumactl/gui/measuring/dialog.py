"""Leads from the choice, through the run, to the outcome and its report."""

import time
from pathlib import Path

from PySide6.QtCore import QStandardPaths, QUrl
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtWidgets import QWidget

from lumactl.errors import CommandError
from lumactl.files import write_atomically
from lumactl.gui import sentences
from lumactl.gui.measuring.choice import Choice
from lumactl.gui.measuring.outcome import summary
from lumactl.gui.measuring.run import Outcome, Run
from lumactl.gui.measuring.screen import MeterScreen
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button, Dialog, Note, Notices, discard
from lumactl.live.summary import title
from lumactl.measuring.verifying import refusal_of
from lumad import api
from lumad.light.panel import Source
from lumad.qa.limits import SHIPPED

_NO_BACKLIGHT = "lumad cannot set this backlight. The display is measured as it is set, and must stay so."


class MeasureDialog(Dialog):
    def __init__(self, parent: QWidget, path: str, service: Service, settings: Settings) -> None:
        self._display, self._service = service.state.displays[path], service
        super().__init__(parent, f"Measure {title(self._display)}")
        self.meter_screen: MeterScreen | None = None
        self._page = self._kind = ""
        classes = settings.file.config.classes if settings.file else SHIPPED
        self._choice = Choice(list(classes.values()), self._display["source"] == Source.MEASURED)
        self._notices, self._saved = Notices(), Note()
        self._start = Button("&Start", self._begin)
        self._report = Button("Save and &open the report", self._open_report)
        self._undo = Button("&Undo the calibration", self._undo_calibration)
        buttons = self._button_box(self._undo, self._start, self._report)
        self._fill(self._choice, self._notices, self._saved, buttons, least_characters=70)
        for later in (self._saved, self._report, self._undo):
            later.hide()
        self._start.setDefault(True)
        self._start.setFocus()  # on GNOME, a radio button would keep Enter to itself
        self._choice.changed.connect(self._warn)
        self._warn()

    def done(self, result: int) -> None:
        if self.meter_screen:
            self.meter_screen.reject()
        super().done(result)

    def _warn(self) -> None:
        plan = self._choice.plan
        refusal = "" if plan.calibrates else refusal_of(self._display["curve"], plan.test.limits)
        self._start.setEnabled(not refusal)
        if plan.calibrates:
            self._notices.say(_NO_BACKLIGHT * (self._display["control"] == "none"))
        else:
            self._notices.say(refusal and f"{refusal}: choose “DICOM (GSDF)” for this display first")

    def _begin(self) -> None:
        display = self._display
        screen = next((each for each in QGuiApplication.screens() if each.name() == display["output"]), None)
        if screen is None:
            self._notices.say(sentences.unreachable(display))
            return
        run = Run(display["id"], self._choice.plan)
        run.ended.connect(self._on_end)
        self.meter_screen = MeterScreen(self, screen, run)
        self._notices.say()
        for each in (self._choice, self._start):
            each.setEnabled(False)
        run.start()

    def _on_end(self, outcome: Outcome | str) -> None:
        if self.meter_screen:
            discard(self.meter_screen)
        self.meter_screen = None
        for each in (self._choice, self._start):
            each.setEnabled(True)
            each.setVisible(isinstance(outcome, str))
        self.activateWindow()
        if isinstance(outcome, str):
            self._notices.say(outcome)
            self._start.setFocus()
            return
        self.hide()  # or a Wayland compositor would hold it to its old size
        self._page, self._kind = outcome.page, "Calibration" if outcome.test.calibration else "Display test"
        self._parts.insertWidget(0, summary(outcome))
        self._undo.setVisible(bool(outcome.test.calibration))
        self._report.show()
        self._report.setFocus()
        self.open()

    def _open_report(self) -> None:
        """Among the user's documents, because a confined browser cannot read a hidden folder."""
        folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
        name = f"{self._kind} {self._display['connector']} {time.strftime('%Y-%m-%d %H.%M.%S')}.html"
        path = (folder if folder.is_dir() else Path.home()) / name.replace("/", "-")
        try:
            write_atomically(path, self._page.encode(errors="replace"))
        except CommandError as error:
            self._notices.say(str(error))
        else:
            self._saved.say_or_hide(f"The report is saved as {path}.")
            QDesktopServices.openUrl(QUrl.fromLocalFile(path))

    def _undo_calibration(self) -> None:
        interface = api.CALIBRATION_INTERFACE
        self._service.call(api.DAEMON_PATH, "Undo", "s", self._display["id"], interface=interface)
        self.accept()
