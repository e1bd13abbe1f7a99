"""The first step: what to measure, and with which meter."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from lumactl.gui.measuring.run import Plan
from lumactl.gui.widgets.basics import GAP, Note, Radio, column
from lumactl.measuring import verifying
from lumactl.measuring.measurement import MeterChoice
from lumad.qa.limits import Limits
from lumad.wording import printable

_CALIBRATE = "lumad learns the display's light and its greys. Let the display warm up for half an hour first."
_VERIFY = "The greys are tested against the curve that the display has now. Nothing is changed."
_PLACES = {"Not tested": 0, "At five places": 5, "At nine places": 9}


class Choice(QWidget):
    changed = Signal()

    def __init__(self, classes: Sequence[Limits], is_calibrated: bool) -> None:
        super().__init__()
        self._classes = [None, *classes]
        self._calibrate, verify = Radio("Calibrate"), Radio("Verify")
        self._quick = QCheckBox("Greys only, which is quicker")
        self._use = _combo(["None, only the curve", *(each.name for each in classes)])
        self._places = _combo(list(_PLACES))
        self._meter = _combo(["A colorimeter, through ArgyllCMS", "A photometer, whose readings I type"])
        self._instrument = QLineEdit(placeholderText="the first that is found")
        self._type = QLineEdit(placeholderText="a letter, if the meter needs one")
        self._correction = QLineEdit(placeholderText="the path of a .ccmx or .ccss, if you have one")
        self._form = QFormLayout()
        for label, field in (
            ("", self._quick),
            ("Class of use", self._use),
            ("Uniformity", self._places),
            ("Meter", self._meter),
            ("Name or port", self._instrument),
            ("Display type", self._type),
            ("Correction", self._correction),
        ):
            self._form.addRow(label, field)
            field.setAccessibleName(label)
        kinds = (column(self._calibrate, Note(_CALIBRATE), gap=2), column(verify, Note(_VERIFY), gap=2))
        self.setLayout(column(*kinds, self._form, gap=GAP + 4))
        (verify if is_calibrated else self._calibrate).setChecked(True)
        self._calibrate.toggled.connect(self._update)
        for box in (self._use, self._meter):
            box.currentIndexChanged.connect(self._update)
        self._update()

    @property
    def plan(self) -> Plan:
        correction = printable(self._correction.text().strip())
        meter = MeterChoice(
            bool(self._meter.currentIndex()),
            printable(self._instrument.text().strip()),
            printable(self._type.text().strip()),
            Path.home() / correction.removeprefix("~/") if correction else None,
        )
        limits, places = self._classes[self._use.currentIndex()], _PLACES[self._places.currentText()]
        return Plan(
            self._calibrate.isChecked(), meter, self._quick.isChecked(), verifying.Plan(limits, places)
        )

    def _update(self) -> None:
        plan = self.plan
        self._form.setRowVisible(self._quick, plan.calibrates)
        for each in (self._use, self._places):
            self._form.setRowVisible(each, not plan.calibrates)
        for field in (self._instrument, self._type, self._correction):
            self._form.setRowVisible(field, not plan.meter.manual)
        self.changed.emit()


def _combo(items: Sequence[str]) -> QComboBox:
    box = QComboBox()
    box.addItems(items)
    return box
