"""One display's own page: its name, its light and why, its problems, its accuracy and its controls."""

import itertools
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from lumactl.client import config_names
from lumactl.editing.config_file import ConfigFile, NotSaved
from lumactl.gui import identify, sentences
from lumactl.gui.measuring.dialog import MeasureDialog
from lumactl.gui.pacing import Pacer
from lumactl.gui.pages.matching import MatchDialog
from lumactl.gui.pages.monitor_controls import MonitorControls
from lumactl.gui.panel.brightness import is_dimmed_in_software
from lumactl.gui.panel.parts import Line
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button, Card, Note, Notices, Scrolled, Text, column, row
from lumactl.gui.widgets.form import Field, Form, Values, number_or_text
from lumactl.gui.widgets.sliders import Level, MarkKey, nits_scale
from lumactl.live import words
from lumactl.live.mirror import Status
from lumactl.live.summary import title
from lumad.config.keys import MOST_LABEL_LETTERS
from lumad.language import _
from lumad.wording import printable
from lumadrivers.problems import Kind

_RANGE_FIELDS = (
    Field(
        "min_luminance", _("Dimmest white"), read=number_or_text, hint=_("in cd/m², if known"), unit="cd/m²"
    ),
    Field("max_luminance", _("Brightest white"), read=number_or_text, hint=_("in cd/m²"), unit="cd/m²"),
)
_ABOUT_RANGE = _(
    "Take the light at the two ends of the backlight from a review, or from the data sheet. "
    "Empty both fields to let lumad estimate again."
)
_OUTRANKED = _("While the display is measured, the measurement counts instead.")
_IN_SOFTWARE = _(
    "lumad cannot reach this display's backlight, so it darkens the picture instead. "
    "That works, but saves no power, and cannot go brighter than the display's own setting."
)


def save(service: Service, settings: Settings, done: str, edit: Callable[[ConfigFile], None]) -> bool:
    """Return whether the edit is saved. If it is not, the window says why."""
    try:
        with settings.editing(done) as file:
            edit(file)
    except NotSaved as error:
        service.failed.emit(_("Not saved: {cause}").format(cause=error))
        return False
    return True


class DisplayPage(Scrolled):
    def __init__(self, path: str, service: Service, pacer: Pacer, settings: Settings) -> None:
        self._problems = Notices()
        self._monitor = MonitorControls(path, service, pacer)
        cards = self._naming(), self._in_software(), self._problems, self._lighting(), self._accuracy()
        super().__init__(column(*cards, self._controls(), None, gap=12))
        self._path, self._service, self._settings = path, service, settings
        self._status: Status = {}
        self._level.moved.connect(lambda nits: pacer.send(path, "SetBrightness", "d", nits))
        self._curve.activated.connect(lambda: pacer.send(path, "SetCurve", "s", self._curve.currentData()))
        self.slider = self._level.slider
        stops = [self._label, self._identify, self._ignore, self._level.slider, self._level.box, self._range]
        self.stops = [*stops, self._match, self._measure, self._curve, self._more, *self._monitor.stops]
        for before, after in itertools.pairwise(self.stops):
            QWidget.setTabOrder(before, after)

    def _naming(self) -> Card:
        self._label, self._model = QLineEdit(maxLength=MOST_LABEL_LETTERS), Line(share=0.7)
        self._label.editingFinished.connect(self._save_label)
        self._identify, self._ignore = (
            Button(_("Identify"), self._show_name),
            Button(_("Ignore"), self._leave),
        )
        name = Text(_("Name"), wraps=False, bold=True)
        return Card(row(name, self._label, self._identify, self._ignore, stretch=[0, 1]), self._model)

    def _in_software(self) -> Card:
        self._fix, self._cause = Text(), Note()
        self._fix.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._fix.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._calm = Card(
            Text(_("Dimmed in software"), bold=True), Text(_IN_SOFTWARE), self._fix, self._cause
        )
        return self._calm

    def _lighting(self) -> Card:
        self._level, self._light, self._why = Level(nits_scale(100)), Text(wraps=False), Note()
        head = row(Line(_("Brightness"), bold=True), MarkKey(), self._light, stretch=[1], gap=4)
        self._why.setMinimumHeight(2 * self._why.fontMetrics().lineSpacing())  # so a longer one moves nothing
        self._why.setAlignment(Qt.AlignmentFlag.AlignTop)
        return Card(head, self._level, self._why)

    def _accuracy(self) -> Card:
        self._source, self._curve = Note(), _Curves()
        self._range, self._match = (
            Button(_("Range…"), self._edit_range),
            Button(_("Match…"), self._open_match),
        )
        self._measure = Button(_("Measure…"), self._open_measure)
        actions = row(self._range, self._match, self._measure, None)
        curve = row(Text(_("Curve"), wraps=False), self._curve, None)
        return Card(Text(_("Accuracy"), bold=True), self._source, actions, curve)

    def _controls(self) -> Card:
        self._more = Button(_("Ask the monitor"), self._ask_monitor)
        head = row(Line(_("Input, volume and contrast"), bold=True), self._more, stretch=[1])
        self._own_controls = Card(head, self._monitor)
        self._monitor.hide()
        return self._own_controls

    def show_status(self, display: Status, alone: bool) -> None:
        before, self._status = self._status, display
        if title(display) != self.accessibleName():
            self._rename(title(display))
        if display["label"] != before.get("label") or not self._label.isModified():
            self._show_label()
        self._label.setPlaceholderText(title({**display, "label": None}))
        self._model.say(" · ".join([display["name"], display["connector"], *["HDR"] * bool(display["hdr"])]))
        self._show_light(display)
        self._show_problems(display)
        self._source.say(sentences.source(display))
        if display["curve"] != before.get("curve"):
            self._curve.show_curve(display["curve"])
        self._curve.setEnabled(display["ramp"] != "none")
        self._match.setHidden(alone)
        self._own_controls.setVisible(bool(display["has_ddc"]) and not is_dimmed_in_software(display))
        self._monitor.show_status(display)

    def _show_light(self, display: Status) -> None:
        if display["range"][1] != self._level.slider.scale.most:
            self._level.rescale(nits_scale(display["range"][1]))
        self._level.show_value(display["brightness"])
        self._level.slider.mark([] if display["asleep"] else [display["luminance"]])
        self._light.say(sentences.light(display))
        self._why.say("" if display["asleep"] else sentences.why(display))

    def _show_problems(self, display: Status) -> None:
        calm, others = is_dimmed_in_software(display), []
        for problem in display["problem_details"]:
            cause, fix = sentences.with_fix(problem)
            if calm and problem["kind"] == Kind.NO_BACKLIGHT:
                self._cause.say(_("Details: {cause}").format(cause=problem["cause"]))
                self._fix.say(fix)
            else:
                others.append((cause, fix))
        self._calm.setVisible(calm)
        self._problems.show_all([*others, *((sentences.sentence(hint), "") for hint in display["hints"])])

    def _rename(self, name: str) -> None:
        self.setAccessibleName(name)
        self._level.name(_("Brightness of {name}").format(name=name))
        self._monitor.name(name)
        for control, text in (
            (self._label, _("Name of {name}")),
            (self._identify, _("Identify {name}")),
            (self._ignore, _("Ignore {name}")),
            (self._range, _("Set the range of {name}")),
            (self._match, _("Match {name} by eye")),
            (self._measure, _("Calibrate or verify {name}")),
            (self._curve, _("Curve of {name}")),
            (self._more, _("Ask {name} for its controls")),
        ):
            control.setAccessibleName(text.format(name=name))

    def _show_label(self) -> None:
        if self._label.text() != (label := printable(self._status["label"] or "")):
            self._label.setText(label)

    def _save_label(self) -> None:
        label, names = " ".join(self._label.text().split()), config_names(self._status)
        if self._label.isModified() and label != (self._status["label"] or ""):
            self._label.setModified(False)
            done = _("The name is saved.")
            if not save(self._service, self._settings, done, lambda file: file.set_label(names, label)):
                self._show_label()

    def _show_name(self) -> None:
        if missed := identify.show([self._status]):
            self._service.failed.emit(missed)

    def _leave(self) -> None:
        done = _("lumad now leaves {name} alone.").format(name=title(self._status))
        save(
            self._service,
            self._settings,
            done,
            lambda file: file.set_ignored(config_names(self._status), True),
        )

    def _ask_monitor(self) -> None:
        self._monitor.show()
        self._monitor.ask()

    def _open_match(self) -> None:
        MatchDialog(self.window(), self._path, self._service).open()

    def _open_measure(self) -> None:
        MeasureDialog(self.window(), self._path, self._service, self._settings).open()

    def _edit_range(self) -> None:
        display, settings = self._status, self._settings
        names, name = config_names(display), title(display)
        own = settings.file and settings.file.config.for_display(names)
        first = {"min_luminance": own.low_nits, "max_luminance": own.high_nits} if own else {}

        def save_range(now: Values, _changed: Values) -> None:
            with settings.editing(_("The range of {name} is saved.").format(name=name)) as file:
                file.set_range(names, now["min_luminance"], now["max_luminance"])

        about = " ".join(
            [sentences.source(display), _ABOUT_RANGE, *[_OUTRANKED] * (display["source"] == "measured")]
        )
        Form(
            self.window(), _("Range of {name}").format(name=name), about, _RANGE_FIELDS, first, save_range
        ).open()


class _Curves(QComboBox):
    """The wheel changes it only while it has the focus, so that scrolling the page changes no curve."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for name in words.CURVES:
            self.addItem(words.curve(name), name)

    def show_curve(self, name: str) -> None:
        if self.findData(name) < 0:
            self.addItem(words.curve(name), name)
        self.setCurrentIndex(self.findData(name))

    def wheelEvent(self, event: QWheelEvent) -> None:
        super().wheelEvent(event) if self.hasFocus() else event.ignore()
