"""The sliders of brightness: one for all displays, and one for each."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from lumactl.gui.pacing import Pacer
from lumactl.gui.panel.parts import Chevron, Glyph, Line, Link
from lumactl.gui.service import State
from lumactl.gui.widgets.basics import Note, column, discard
from lumactl.gui.widgets.sliders import Level, nits_scale
from lumactl.live import summary
from lumactl.live.mirror import Status
from lumad import api
from lumad.language import _
from lumadrivers.problems import Kind

# Each is what the user or the desktop chose.
_NO_FAULTS = {Kind.TURNED_OFF, Kind.HDR, Kind.BACKLIGHT_SHARED, Kind.DESKTOP_HAS_NO_RAMP}


def in_order(displays: dict[str, Status]) -> dict[str, Status]:
    return dict(sorted(displays.items(), key=lambda item: not item[1]["internal"]))


def is_dimmed_in_software(display: Status) -> bool:
    lacks = any(each["kind"] == Kind.NO_BACKLIGHT for each in display["problem_details"])
    return lacks and display["ramp"] != "none"


def glyph_of(display: Status) -> str:
    return "laptop" if display.get("internal") else "monitor"


class Brightness(QWidget):
    """`open_display` gets the id of a display whose own page is wanted."""

    def __init__(self, pacer: Pacer, open_display: Callable[[str], None], gap: int) -> None:
        super().__init__()
        self._pacer, self._open_display = pacer, open_display
        self._all = _level(pacer, api.DAEMON_PATH, Glyph("sun"), Line(_("All displays"), bold=True))
        self._all.name(_("Brightness of all displays"))
        self._all.head.addSpacing(Chevron(lambda: None).width() + self._all.head.spacing())
        self._none = Note(summary.NO_DISPLAY)
        self._rows: dict[str, _Row] = {}
        self._parts = column(self._none, self._all, gap=gap)
        self.setLayout(self._parts)

    @property
    def stops(self) -> list[QWidget]:
        """Of the Tab key, in order."""
        for_all: list[QWidget] = [self._all.slider, self._all.box] if len(self._rows) > 1 else []
        return [*for_all, *(stop for each in self._rows.values() for stop in each.stops)]

    def show_state(self, state: State) -> None:
        displays = in_order(state.displays)
        if list(displays) != list(self._rows):
            self._arrange(displays)
        for path, each in self._rows.items():
            each.show_status(displays[path])
        self._none.setHidden(bool(displays))
        self._all.setHidden(len(displays) < 2)
        if displays:
            _show_nits(self._all, state.daemon["brightness"], list(displays.values()))

    def _arrange(self, displays: dict[str, Status]) -> None:
        for path in self._rows.keys() - displays.keys():
            discard(self._rows.pop(path).level)
        self._rows = {
            path: self._rows.get(path) or _Row(path, each["id"], self._pacer, self._open_display)
            for path, each in displays.items()
        }
        for each in self._rows.values():
            self._parts.removeWidget(each.level)
            self._parts.addWidget(each.level)
            each.level.show()


class _Row:
    def __init__(self, path: str, display_id: str, pacer: Pacer, open_display: Callable[[str], None]) -> None:
        self._glyph, self._name = Glyph("monitor"), Line()
        self._remark = Link("", lambda: open_display(display_id))
        self._remark.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the chevron does the same
        self._remark.setMinimumWidth(1)
        self._more = Chevron(lambda: open_display(display_id))
        self.level = _level(pacer, path, self._glyph, self._name, self._remark)
        self.level.head.addWidget(self._more)
        self.stops: list[QWidget] = [self.level.slider, self.level.box, self._more]

    def show_status(self, display: Status) -> None:
        name, remark = summary.title(display), _remark(display)
        self._glyph.kind = glyph_of(display)
        self._name.say(name)
        metrics = self._name.fontMetrics()  # a long remark gives way to the name
        self._name.setMinimumWidth(min(metrics.horizontalAdvance(name) + 2, 18 * metrics.averageCharWidth()))
        self._remark.setText(remark)
        self._remark.setVisible(bool(remark))
        self._more.setAccessibleName(_("Settings of {name}").format(name=name))
        self._more.setAccessibleDescription(remark)
        self.level.name(_("Brightness of {name}").format(name=name))
        _show_nits(self.level, display["brightness"], [display])


def _level(pacer: Pacer, path: str, *head: QWidget) -> Level:
    level = Level(replace(nits_scale(100), ticks=()), *head)
    level.moved.connect(lambda nits: pacer.send(path, "SetBrightness", "d", nits))
    return level


def _show_nits(level: Level, nits: float, displays: list[Status]) -> None:
    high_nits = max(each["range"][1] for each in displays)
    if high_nits != level.slider.scale.most and not level.slider.isSliderDown():
        level.rescale(replace(nits_scale(high_nits), ticks=()))
    level.show_estimated(any(each["estimated"] for each in displays))
    level.show_value(nits)


def _remark(display: Status) -> str:
    kinds = {each["kind"] for each in display["problem_details"]} - _NO_FAULTS
    if display["asleep"]:
        return _("Asleep")
    if display["switched_away"]:
        return _("On another input")
    if is_dimmed_in_software(display):
        return _("Dimmed in software")
    if display["control"] == display["ramp"] == "none" and kinds:
        return _("Cannot be dimmed")
    return _("Needs attention") if kinds else ""
