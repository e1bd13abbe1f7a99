"""One display's card: its ceiling, its light and why, where its figures come from, and its problems."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from lumactl.gui import sentences
from lumactl.gui.measuring.dialog import MeasureDialog
from lumactl.gui.pacing import Pacer
from lumactl.gui.pages.matching import MatchDialog
from lumactl.gui.pages.monitor_controls import MonitorControls
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import GAP, Button, Card, Note, Notices, Text, column, heading, row
from lumactl.gui.widgets.form import Field, Form, Values, number_or_text
from lumactl.gui.widgets.sliders import Level, MarkKey, nits_scale
from lumactl.live.mirror import Status
from lumactl.live.summary import title

_RANGE_FIELDS = (
    Field("min_luminance", "Dimmest white", read=number_or_text, hint="in cd/m², if known", unit="cd/m²"),
    Field("max_luminance", "Brightest white", read=number_or_text, hint="in cd/m²", unit="cd/m²"),
)
_ABOUT_RANGE = (
    "Take the light at the two ends of the backlight from a review, or from the data sheet. "
    "Empty both fields to let lumad estimate again."
)
_MORE = "Input and volume"
_OUTRANKED = " While the display is measured, the measurement counts instead."


class DisplayCard(Card):
    def __init__(self, path: str, service: Service, pacer: Pacer, settings: Settings) -> None:
        self._name, self._connector = heading(), Note(wraps=False)
        self._ceiling = Level(nits_scale(100))
        self._light, self._why, self._source, self._problems = Text(bold=True), Text(), Note(), Notices()
        self._range, self._match = Button("Range…", self._edit_range), Button("Match…", self._open_match)
        self._measure = Button("Measure…", self._open_measure)
        self._more = Button(f"{_MORE} ▾", self._toggle_more)
        self._buttons = self._range, self._match, self._measure, self._more
        self._monitor = MonitorControls(path, service, pacer)
        super().__init__(
            row(self._name, self._connector, stretch=[1]),
            self._ceiling,
            column(row(MarkKey(), self._light, gap=4), self._why, self._source, gap=2),
            self._problems,
            row(*self._buttons, None),
            self._monitor,
            None,
        )
        self._path, self._service, self._settings = path, service, settings
        self._status: Status = {}
        for each in (self._range, self._match, self._measure):  # or Qt's least width would crowd the card
            each.setMinimumWidth(each.fontMetrics().horizontalAdvance(each.text()) + 2 * GAP)
        self._more.setCheckable(True)
        self._monitor.hide()
        self._ceiling.moved.connect(lambda nits: pacer.send(path, "SetBrightness", "d", nits))

    @property
    def stops(self) -> list[QWidget]:
        """Of the Tab key, in order."""
        return [self._ceiling.slider, self._ceiling.box, *self._buttons, *self._monitor.stops]

    def show_status(self, display: Status, alone: bool) -> None:
        if title(display) != self.accessibleName():
            self._rename(display)
        self._status = display
        self._connector.say(display["connector"] + ", in HDR" * bool(display["hdr"]))
        show_ceilings(self._ceiling, [display])
        self._light.say(sentences.light(display))
        self._why.say_or_hide("" if display["asleep"] else sentences.why(display))
        self._source.say(sentences.source(display))
        hints = [(sentences.sentence(hint), "") for hint in display["hints"]]
        self._problems.show_all([*map(sentences.with_fix, display["problem_details"]), *hints])
        self._match.setHidden(alone)
        self._more.setVisible(bool(display["has_ddc"]))
        self._monitor.setVisible(bool(display["has_ddc"]) and self._more.isChecked())
        self._monitor.show_status(display)

    def _rename(self, display: Status) -> None:
        name = title(display)
        self._name.say(display["name"])
        self.setAccessibleName(name)
        self._ceiling.name(f"Ceiling of {name}")
        self._range.setAccessibleName(f"Set the range of {name}")
        self._match.setAccessibleName(f"Match {name} by eye")
        self._measure.setAccessibleName(f"Calibrate or verify {name}")
        self._more.setAccessibleName(f"Input and volume of {name}")
        self._monitor.name(name)

    def _toggle_more(self) -> None:
        self._monitor.setVisible(self._more.isChecked())
        self._more.setText(f"{_MORE} {'▴' if self._more.isChecked() else '▾'}")
        if self._more.isChecked():
            self._monitor.ask()

    def _open_match(self) -> None:
        MatchDialog(self.window(), self._path, self._service).open()

    def _open_measure(self) -> None:
        MeasureDialog(self.window(), self._path, self._service, self._settings).open()

    def _edit_range(self) -> None:
        display, settings = self._status, self._settings
        names = [display[key] for key in ("name", "output", "connector", "id") if display[key]]
        names.insert(1, display["id"].partition("@")[0])
        own = settings.file and settings.file.config.for_display(names)
        first = {"min_luminance": own.low_nits, "max_luminance": own.high_nits} if own else {}

        def save(now: Values, _changed: Values) -> None:
            with settings.editing(f"The range of {title(display)} is saved.") as file:
                file.set_range(names, now["min_luminance"], now["max_luminance"])

        about = f"{sentences.source(display)} {_ABOUT_RANGE}{_OUTRANKED * (display['source'] == 'measured')}"
        Form(self.window(), f"Range of {title(display)}", about, _RANGE_FIELDS, first, save).open()


def show_ceilings(level: Level, displays: Sequence[Status]) -> None:
    """The knob is at the highest of their ceilings, and each one's present light has a mark."""
    high_nits = max(each["range"][1] for each in displays)
    if high_nits != level.slider.scale.most:
        level.rescale(nits_scale(high_nits))
    level.show_value(max(each["brightness"] for each in displays))
    level.slider.mark([each["luminance"] for each in displays if not each["asleep"]])
