"""The first step: what to measure, with which meter, and for which curve."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QStyle, QVBoxLayout, QWidget

from lumactl.gui.measuring.pickers import FilePicker, MeterPickers, Picker
from lumactl.gui.measuring.results import class_name
from lumactl.gui.measuring.run import Job, Plan
from lumactl.gui.widgets.basics import GAP, MARGIN, Note, Radio, Text, column
from lumactl.live import words
from lumactl.live.mirror import Status
from lumactl.measuring import found_files, verifying
from lumad.language import _
from lumad.light.panel import Source
from lumad.qa.limits import Limits

_JOBS = {
    Job.CALIBRATE: (
        _("Calibrate"),
        _("lumad learns the display's light and its greys. Let the display warm up for half an hour first."),
    ),
    Job.TEST: (_("Test"), _("Shows how well the display's greys follow a curve, with a report to print.")),
    Job.IMPORT: (_("Import"), _("Takes a measurement from DisplayCAL, ArgyllCMS, HCFR or a spreadsheet.")),
}
_CURVES = {
    "native": _("The greys stay as the display makes them."),
    "srgb": _("For the web and for photographs."),
    "gamma:2.2": _("For everyday work and for films."),
    "gsdf": _("For medical images. The display then keeps one brightness, whatever the picture."),
}
_PLACES = {"0": _("Not tested"), "5": _("At five places"), "9": _("At nine places")}


class Choice(QWidget):
    changed = Signal()

    def __init__(self, display: Status, classes: Sequence[Limits]) -> None:
        super().__init__()
        self._classes = {each.name: each for each in classes}
        self._wanted_curve = "srgb" if display["curve"] == "native" else display["curve"]
        self._curve_names = list(dict.fromkeys([*_CURVES, display["curve"]]))
        self._jobs = {job: Radio(label) for job, (label, _about) in _JOBS.items()}
        self.pickers = pickers = MeterPickers(self, display["id"])
        kinds = _("Measurements (*.ti3 *.cal *.icc *.icm *.csv *.lut)")
        self._file = FilePicker(_("Choose a measurement"), kinds)
        self._curve, self._about_curve = Picker(), Note()
        self._quick = QCheckBox(_("Greys only, which is quicker"))
        self._use = Picker(
            [("", _("None, only the curve")), *((key, class_name(key)) for key in self._classes)]
        )
        self._places = Picker(_PLACES.items())
        self._form = QFormLayout(fieldGrowthPolicy=QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.setHorizontalSpacing(MARGIN)
        self._form.setVerticalSpacing(GAP)
        self._form.setContentsMargins(0, GAP, 0, 0)
        rows: list[tuple[str, QWidget]] = [
            (_("File"), self._file),
            (_("Meter"), pickers.meters),
            (_("Display type"), pickers.types),
            (_("Correction"), pickers.correction),
            (_("Class of use"), self._use),
            (_("Uniformity"), self._places),
            (_("Curve of the greys"), self._curve),
            ("", self._about_curve),
            ("", self._quick),
        ]
        for label, field in rows:
            self._form.addRow(Text(label, wraps=False), field)
            (field.focusProxy() or field).setAccessibleName(label)
        jobs = [_explained(self._jobs[job], about) for job, (_label, about) in _JOBS.items()]
        self.setLayout(column(*jobs, self._form, gap=GAP + 4))
        self.choose(Job.TEST if display["source"] == Source.MEASURED else Job.CALIBRATE)
        for radio in self._jobs.values():
            radio.toggled.connect(lambda chosen: self._update() if chosen else None)
        for picker in (self._use, self._file.list):
            picker.currentIndexChanged.connect(self._update)
        self._curve.currentIndexChanged.connect(self._on_curve)
        pickers.changed.connect(self._update)
        pickers.look()

    @property
    def job(self) -> Job:
        return next(job for job, radio in self._jobs.items() if radio.isChecked())

    @property
    def plan(self) -> Plan:
        test = verifying.Plan(self._classes.get(self._use.value), int(self._places.value))
        quick = self._quick.isChecked()
        return Plan(self.job, self.pickers.choice, self._curve.value, quick, test, self._file.path)

    def choose(self, job: Job, path: str = "") -> None:
        """`path` is a measurement to import."""
        found = [(str(each), each.name) for each in found_files.measurements()]
        self._file.list.offer([("", _("None is chosen")), *found])
        if path:
            self._file.add(path)
        self._jobs[job].setChecked(True)

    def _on_curve(self) -> None:
        self._wanted_curve = self._curve.value
        self._update()

    def _update(self) -> None:
        job, meter = self.job, self.pickers.meter
        measures = job is not Job.IMPORT
        for field, shown in (
            (self._file, not measures),
            (self.pickers.meters, measures),
            (self.pickers.types, measures and meter and meter.types),
            (self.pickers.correction, measures and meter and meter.model and meter.corrections),
            (self._use, job is Job.TEST),
            (self._places, job is Job.TEST),
            (self._quick, job is Job.CALIBRATE),
        ):
            self._form.setRowVisible(field, bool(shown))
        # The display's own curve has no target to test against, and a class means the GSDF.
        names = [each for each in self._curve_names if each != "native" or job is not Job.TEST]
        names = ["gsdf"] if job is Job.TEST and self._use.value else names
        self._curve.offer(((each, words.curve(each)) for each in names), self._wanted_curve)
        self._about_curve.say(_CURVES.get(self._curve.value, ""))
        self.changed.emit()


def _explained(radio: Radio, about: str) -> QVBoxLayout:
    """The note stands under the label, and not under the ring."""
    metrics = QStyle.PixelMetric.PM_ExclusiveIndicatorWidth, QStyle.PixelMetric.PM_RadioButtonLabelSpacing
    note = Note(about)
    note.setContentsMargins(sum(map(radio.style().pixelMetric, metrics)), 0, 0, 0)
    return column(radio, note, gap=0)
