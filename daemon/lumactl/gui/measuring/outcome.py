"""The last step: the verdict, each check, the curve and the maps."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QGridLayout, QWidget

from lumactl.calibration.verification import DISCLAIMER
from lumactl.calibration.verification import title as curve_title
from lumactl.gui.measuring.run import Outcome
from lumactl.gui.widgets.basics import GAP, MARGIN, Card, Note, Notices, Text, column, heading, holding, row
from lumactl.gui.widgets.charts import Curve
from lumactl.qa.uniformity import Field


def summary(outcome: Outcome) -> QWidget:
    test, result = outcome.test, outcome.test.result
    use = f"for the class {result.use}" if result.use else f"against {curve_title(result.response.curve)}"
    verdict = {"pass": "Passed", "fail": "Failed"}.get(result.verdict, result.verdict.capitalize())
    checks, curve, notices = QFormLayout(), Curve(), Notices()
    checks.setVerticalSpacing(2)
    for name, value in result.setting:
        checks.addRow(Note(name, wraps=False), Text(value, wraps=False))
    if test.calibration:
        checks.addRow(Text("Its check, with the GSDF loaded for that time only", wraps=False, bold=True))
    for each in result.checks:
        checks.addRow(Note(each.name, wraps=False), Text(each.value, wraps=False, bold=bool(each.failure)))
    for reading in result.greys:
        curve.add(reading)
    curve_in_force = test.curve_in_force if test.calibration else ""
    notices.say(*result.failures, *outcome.warnings, curve_in_force, *result.notes)
    title = heading(f"Calibrated: {test.calibration}" if test.calibration else f"{verdict} {use}")
    maps = row(*map(_map, result.fields), gap=MARGIN)
    return holding(
        column(title, notices, row(checks, curve, gap=MARGIN), maps, Note(DISCLAIMER), gap=GAP + 4)
    )


def _map(field: Field) -> QWidget:
    grid = QGridLayout()
    for top, places in enumerate(field.map()):
        for left, place in enumerate(places):
            cell = Text(f"{field.deviations[place]:+.1%}" if place else "", wraps=False)
            cell.setAlignment(Qt.AlignmentFlag.AlignCenter)
            grid.addWidget(cell, top, left)
    return Card(Note(f"Grey {field.level}, against the median", wraps=False), grid)
