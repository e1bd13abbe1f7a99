"""Leads from the choice, through the run, to the outcome and the step after it."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtWidgets import QDialogButtonBox, QWidget

from lumactl.calibration.readings import BadMeasurement
from lumactl.client import config_names
from lumactl.editing.config_file import NotSaved
from lumactl.errors import CommandError
from lumactl.files import write_atomically
from lumactl.gui.help.page import HelpDialog, documents
from lumactl.gui.measuring import advice, outcome, results
from lumactl.gui.measuring.advice import Advice, Adviser, Step
from lumactl.gui.measuring.choice import Choice
from lumactl.gui.measuring.run import Job, Outcome, Run
from lumactl.gui.measuring.screen import MeterScreen
from lumactl.gui.pages.matching import MatchDialog
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button, Dialog, Note, Radio, Scrolled, column, discard, heading
from lumactl.live import words
from lumactl.live.mirror import Status
from lumactl.live.summary import title
from lumactl.measuring.calibrating import Rejected
from lumad import api
from lumad.language import _
from lumad.qa.limits import SHIPPED

_CHARACTERS = 86
_MOST_HEIGHT = 0.72  # of the screen, for an outcome


class MeasureDialog(Dialog):
    """It follows the display's status, so what stands in the way goes as soon as it is mended."""

    def __init__(self, parent: QWidget, path: str, service: Service, settings: Settings) -> None:
        display = service.state.displays[path]
        super().__init__(parent, _("Measure {name}").format(name=title(display)))
        self.meter_screen: MeterScreen | None = None
        self._id, self._service, self._path, self._display = display["id"], service, path, display
        self._run: Run | None = None  # while one is under way
        self._is_new = True  # Start has yet to be given the focus
        self._settings = settings
        self._outcome: Outcome | None = None
        self._failure: Advice | None = None
        self._rescued = ""  # the file with the readings of a run that has failed
        self._curve_before = ""  # once this dialog has changed the curve
        classes = settings.file.config.classes if settings.file else SHIPPED
        self._choice = Choice(display, list(classes.values()))
        self._headline, self._news, self._figures = heading(), Note(), QWidget()
        self._adviser, self._next = Adviser(self._steps()), Adviser(self._steps())
        self._summary = column(self._next, self._figures, gap=12)
        self._scrolled = Scrolled(self._summary)
        self._start = Button(_("&Start"), self._begin)
        self._report = Button(_("Save and &open the report"), self._open_report)
        self._undo = Button(_("&Undo the calibration"), self._undo_calibration)
        self._restore = Button(_("Undo the cu&rve"), self._restore_curve)
        self._again = Button(_("Test a&gain…"), partial(self._go_back, Job.TEST))
        buttons = self._button_box(self._undo, self._again, self._start, self._report)
        buttons.addButton(self._restore, QDialogButtonBox.ButtonRole.ResetRole)
        parts = self._headline, self._scrolled, self._choice, self._adviser, self._news, buttons
        self._fill(*parts, least_characters=_CHARACTERS)
        self._news.hide()
        self._start.setDefault(True)
        self._choice.changed.connect(self._on_choice)
        service.changed.connect(self._update)
        self._update()

    def done(self, result: int) -> None:
        if self.meter_screen:
            self.meter_screen.reject()
        super().done(result)

    def _steps(self) -> dict[Step, Callable[[], object]]:
        pickers, service = self._choice.pickers, self._service
        match = {Step.MATCH: self._match} if len(service.state.displays) > 1 else {}
        return {
            Step.LOOK: pickers.look,
            Step.PROBE: partial(pickers.look, probing=True),
            Step.TYPE: pickers.choose_typed,
            Step.IMPORT: lambda: self._choice.choose(Job.IMPORT, self._rescued),
            Step.DOCTOR: lambda: HelpDialog(self, service).open(),
            Step.CURVE: lambda: self._set_curve(self._choice.plan.curve),
            Step.TEST: partial(self._go_back, Job.TEST),
            Step.CALIBRATE: partial(self._go_back, Job.CALIBRATE),
            Step.BRIGHTEN: self._brighten,
            Step.LIFT_BLACK: self._lift_black,
            Step.START: partial(service.start, service.failed.emit),
            **match,
        }

    def _on_choice(self) -> None:
        self._failure = None
        self._update()

    def _update(self) -> None:
        present = [each for each in self._service.state.displays.items() if each[1]["id"] == self._id]
        if present:
            ((self._path, self._display),) = present
        elif not self._service.state.running:
            self._failure = None  # or it would outlast the next start
        ended = self._outcome
        for part, shown in (
            *((each, not ended) for each in (self._choice, self._start)),
            *((each, ended) for each in (self._headline, self._scrolled)),
            (self._report, ended and ended.test),
            (self._again, ended and not ended.calibration),
            (self._undo, ended and ended.calibration and ended.is_news),
            (self._restore, self._curve_before and not (ended and ended.calibration)),
        ):
            part.setVisible(bool(shown))
        self._choice.setEnabled(not self._run)
        if ended:
            self._show_outcome(ended)
        elif self._run:
            self._start.setEnabled(False)
            self._adviser.give()
        else:
            self._show_choice(bool(present))

    def _show_choice(self, is_present: bool) -> None:
        display, pickers, plan = self._display, self._choice.pickers, self._choice.plan
        if plan.job is Job.IMPORT:
            obstacle, is_ready = None, bool(plan.file)
        else:
            obstacle, is_ready = advice.of_display(display) or pickers.obstacle, pickers.is_typed
            is_ready = is_ready or not pickers.is_looking
        obstacle = obstacle if is_present else advice.gone(self._service.state)
        self._adviser.give(obstacle or self._failure or self._caution())
        self._start.setEnabled(is_ready and not obstacle)
        self._start.setText(_("&Set the curve and start") if self._needs_curve else _("&Start"))
        if self._is_new and self._start.isEnabled():
            self._is_new = False
            if self.focusWidget() is None or isinstance(self.focusWidget(), Radio):
                self._start.setFocus()  # on GNOME, a radio button would keep Enter to itself

    @property
    def _needs_curve(self) -> bool:
        return self._choice.job is Job.TEST and self._choice.plan.curve != self._display["curve"]

    def _caution(self) -> Advice | None:
        job, curve = self._choice.job, words.curve(self._choice.plan.curve)
        if self._needs_curve:
            what = _("The display is set to {curve} for the test, and keeps that curve until you undo it.")
            return Advice(what.format(curve=curve), alerting=False)
        if job is Job.IMPORT:
            what = _(
                "Unless the file names the backlight, it is taken as measured at the present brightness."
            )
            return Advice(what, alerting=False)
        if job is Job.CALIBRATE and self._display["control"] == "none":
            return Advice(
                _("lumad cannot set this backlight. The display is measured as it is set, and must stay so.")
            )
        return None

    def _show_outcome(self, ended: Outcome) -> None:
        before = self._next.buttons
        self._next.give(*self._advice_after(ended))
        if (buttons := self._next.buttons) != before:
            (buttons[0] if buttons else self._report).setFocus()
        self._summary.invalidate()
        width = max(_CHARACTERS * self.fontMetrics().averageCharWidth(), self._summary.minimumSize().width())
        height, most = (
            self._summary.heightForWidth(width),
            _MOST_HEIGHT * self.screen().availableSize().height(),
        )
        bar = self._scrolled.verticalScrollBar().sizeHint().width()
        self._scrolled.setMinimumWidth(width + bar)
        self._scrolled.setFixedHeight(round(min(max(height, self._summary.minimumSize().height()), most)))

    def _advice_after(self, ended: Outcome) -> Iterator[Advice]:
        if ended.calibration and self._display["ramp"] != "none":
            yield replace(_offer(self._display, self._choice.plan.curve), alerting=False)
        if ended.test and not ended.calibration:
            yield from results.remedies(ended.test.result, self._display)
        if ended.unsaved:
            then = _("Save the report elsewhere, or free some disk space and test again.")
            yield Advice(_("The result is not stored."), then, cause=ended.unsaved)
        if ended.warnings:
            yield Advice(_("lumad has doubts about the readings."), cause="; ".join(ended.warnings))

    def _begin(self) -> None:
        display, plan = self._display, self._choice.plan
        screen = next((each for each in QGuiApplication.screens() if each.name() == display["output"]), None)
        if screen is None and plan.job is not Job.IMPORT:
            self._fail(advice.unreachable(display))
            return
        run = Run(self._id, plan)
        run.ended.connect(self._on_end)
        if screen and plan.job is not Job.IMPORT:
            self._choice.pickers.remember()
            self.meter_screen = MeterScreen(self, screen, run)
        self._run = run
        self._news.hide()
        self._update()
        if self._needs_curve:
            self._set_curve(plan.curve, then=run.start)
        else:
            run.start()

    def _set_curve(self, curve: str, then: Callable[[], object] | None = None) -> None:
        def on_error(cause: str) -> None:
            if then:
                self._on_end(CommandError(cause))
            else:
                self._service.failed.emit(cause)

        self._curve_before = self._curve_before or self._display["curve"]
        self._service.call(self._path, "SetCurve", "s", curve, then=then, otherwise=on_error)

    def _restore_curve(self) -> None:
        self._service.call(self._path, "SetCurve", "s", self._curve_before)
        self._curve_before = ""
        self._update()

    def _on_end(self, ended: Outcome | CommandError | BadMeasurement | None) -> None:
        if self.meter_screen:
            discard(self.meter_screen)
        self.meter_screen = self._run = None
        self.activateWindow()
        meter = self._choice.pickers.meter
        if isinstance(ended, Outcome):
            self._present(ended)
        elif isinstance(ended, CommandError):
            self._rescued = str(ended.path or "") if isinstance(ended, Rejected) else ""
            self._fail(advice.of_failure(ended, meter.port if meter else ""))
        else:
            self._fail(advice.of_file(ended) if ended else advice.broken())

    def _fail(self, failure: Advice) -> None:
        self._failure = failure
        self._update()
        self._start.setFocus()

    def _present(self, ended: Outcome) -> None:
        self.hide()  # or a Wayland compositor would hold it to its old size
        self._outcome, self._failure = ended, None
        self._headline.say(outcome.headline(ended))
        discard(self._figures)
        self._figures = outcome.figures(ended.test) if ended.test else QWidget()
        self._summary.addWidget(self._figures)
        self._figures.setVisible(bool(ended.test))
        self._next.give()
        self._update()
        if ended.test and not self._next.buttons:
            self._report.setFocus()
        self.open()

    def _go_back(self, job: Job) -> None:
        self.hide()
        self._outcome = None
        self._news.hide()
        self._choice.choose(job)
        self._update()
        self._start.setFocus()
        self.open()

    def _brighten(self) -> None:
        assert self._outcome and self._outcome.test
        self._service.call(self._path, "SetMax", "d", float(results.passing_white(self._outcome.test.result)))
        self._go_back(Job.TEST)

    def _lift_black(self) -> None:
        assert self._outcome and self._outcome.test
        nits = results.passing_black(self._outcome.test.result)
        try:
            with self._settings.editing(_("The lighter black is saved in the config.")) as file:
                file.set_least_black(config_names(self._display), nits)
        except NotSaved as error:
            self._news.say_or_hide(_("The config is not saved. Details: {cause}").format(cause=error))
        else:
            self._go_back(Job.TEST)

    def _match(self) -> None:
        self.reject()
        if (parent := self.parentWidget()) and self._path in self._service.state.displays:
            MatchDialog(parent, self._path, self._service).open()

    def _open_report(self) -> None:
        assert self._outcome
        kind = _("Calibration") if self._outcome.calibration else _("Display test")
        name = f"{kind} {self._display['connector']} {time.strftime('%Y-%m-%d %H.%M.%S')}.html"
        path = documents() / name.replace("/", "-")
        try:
            write_atomically(path, self._outcome.page.encode(errors="replace"))
        except CommandError as error:
            news = _("The report is not saved. Free some disk space, and try again. Details: {cause}")
            self._news.say_or_hide(news.format(cause=error))
        else:
            self._news.say_or_hide(_("The report is saved as {path}.").format(path=path))
            QDesktopServices.openUrl(QUrl.fromLocalFile(path))

    def _undo_calibration(self) -> None:
        if self._curve_before:
            self._restore_curve()
        self._service.call(api.DAEMON_PATH, "Undo", "s", self._id, interface=api.CALIBRATION_INTERFACE)
        self.accept()


def _offer(display: Status, wanted: str) -> Advice:
    """The step after a calibration: first the curve, and then its test."""
    curve = words.curve(wanted)
    if wanted == display["curve"] == "native":
        then = _("You can still give it a curve, and test that.")
        return Advice(_("The display keeps its own greys."), then, (Step.TEST,))
    if wanted == display["curve"]:
        what = _("The display now shows {curve}.").format(curve=curve)
        return Advice(what, _("A test shows how well it follows that curve."), (Step.TEST,))
    if wanted == "native":
        what = _("The display still shows {curve}.").format(curve=words.curve(display["curve"]))
        return Advice(what, _("One click sets the curve."), (Step.CURVE,), label=_("Use its own greys"))
    what, label = _("The display does not show {curve} yet."), _("Use {curve}")
    then = _("One click sets the curve, and you can then test it.")
    return Advice(what.format(curve=curve), then, (Step.CURVE,), label=label.format(curve=curve))
