"""The last step: the verdict, each check, the curve and the maps."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QGridLayout, QWidget

from lumactl.gui.measuring import results
from lumactl.gui.measuring.run import Outcome
from lumactl.gui.widgets.basics import GAP, MARGIN, Card, Note, Part, Text, column, holding, row
from lumactl.gui.widgets.charts import Curve
from lumactl.qa.result import Tested
from lumactl.qa.uniformity import Field
from lumad import language
from lumad.language import _


def headline(outcome: Outcome) -> str:
    if not outcome.calibration:
        assert outcome.test
        return results.verdict(outcome.test.result)
    if not outcome.is_news:
        return _("The display has this measurement already")
    if not (whites := outcome.calibration.whites):
        return _("Imported: the file's colour table is loaded")
    return _("Calibrated: the display gives {light}").format(light=language.nits(whites[0][1], whites[-1][1]))


def figures(test: Tested) -> QWidget:
    result, checks, curve = test.result, QFormLayout(), Curve()
    checks.setVerticalSpacing(2)
    checks.setHorizontalSpacing(MARGIN)
    parts: list[Part] = []
    if test.calibration:
        parts.append(
            Text(_("Its own check, with the DICOM curve for that time only. This is no routine test."))
        )
    elif result.conditions:
        for name, value in results.conditions(result.conditions):
            checks.addRow(Note(name, wraps=False), Text(value, wraps=False))
    for each in result.checks:
        figure = Text(results.value_of(each), wraps=False, bold=bool(each.failure))
        checks.addRow(Note(results.name_of(each), wraps=False), figure)
    for reading in result.greys:
        curve.add(reading)
    parts += [row(checks, curve, gap=MARGIN, stretch=(0, 1)), row(*map(_map, result.fields), gap=MARGIN)]
    notes = [*results.notes(result), _("This is a measurement, not a certification.")]
    return holding(column(*parts, column(*map(Note, notes), gap=2), gap=GAP + 4))


def _map(field: Field) -> QWidget:
    grid = QGridLayout()
    for top, places in enumerate(field.map()):
        for left, place in enumerate(places):
            cell = Text(language.number(f"{field.deviations[place]:+.1%}") if place else "", wraps=False)
            cell.setAlignment(Qt.AlignmentFlag.AlignCenter)
            grid.addWidget(cell, top, left)
    return Card(Note(_("Grey {level}, against the median").format(level=field.level), wraps=False), grid)
