"""Warmth, the presets and the pause. Each acts on all displays."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QMenu, QWidget

from lumactl.gui.pacing import Pacer
from lumactl.gui.panel.parts import Chip, Glyph, Line, Link, Toggle
from lumactl.gui.service import Service, State
from lumactl.gui.widgets.basics import Note, column, discard, row
from lumactl.gui.widgets.sliders import WARMTH_SCALE, Level
from lumactl.live import summary, words
from lumad import api, language
from lumad.language import _, pgettext
from lumad.light import NATIVE_KELVIN

_CHIP_COLUMNS, _MOST_CHIPS = 3, 9
_SHORT_PAUSE_S = 30 * 60
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Warmth(QWidget):
    def __init__(self, service: Service, pacer: Pacer) -> None:
        super().__init__()
        set_kelvin = partial(pacer.send, api.DAEMON_PATH, "SetTemperature", "u")
        self._neutral = Link(pgettext("warmth", "Reset"), self._reset, _("Back to neutral white"))
        self._level = Level(WARMTH_SCALE, Glyph("moon"), Line(_("Warmth"), bold=True), self._neutral)
        self._level.name(_("Warmth"))
        self._level.moved.connect(lambda kelvin: set_kelvin(round(kelvin)))
        self._set_kelvin = set_kelvin
        self._night, self._note = Toggle(_("Warm at night")), Note()
        self._note.setAlignment(_RIGHT)
        self._night.clicked.connect(
            lambda on: service.call(api.DAEMON_PATH, "SetNight", "s", "on" if on else "off")
        )
        self.stops: list[QWidget] = [self._level.slider, self._level.box, self._neutral, self._night]
        self.setLayout(column(self._level, row(self._night, self._note, stretch=[0, 1]), gap=4))

    def show_state(self, state: State) -> None:
        tinted = [each for each in state.displays.values() if each["ramp"] != "none"]
        kelvins = {each["temperature"] for each in tinted}
        self._level.show_value(min((each or NATIVE_KELVIN for each in kelvins), default=NATIVE_KELVIN))
        self._level.show_estimated(len(kelvins) > 1)
        self._level.setEnabled(bool(tinted))
        self._neutral.setEnabled(any(kelvins))
        self._night.setChecked(state.daemon["night"]["on"])
        self._note.say(_night_note(state) if tinted else _("No display can be tinted"))

    def _reset(self) -> None:
        self._level.slider.setFocus()  # as this button is about to be disabled
        self._level.let_go()
        self._set_kelvin(0)


def _night_note(state: State) -> str:
    night = state.daemon["night"]
    if night["desktop"]:
        return _("Night Light is on")
    if night["polar"]:
        return _("No sunset today")
    sunset, sunrise = (language.clock(night[key] + 30) for key in ("sunset", "sunrise"))
    return _("{sunset} to {sunrise}").format(sunset=sunset, sunrise=sunrise)


class Presets(QWidget):
    def __init__(self, service: Service) -> None:
        super().__init__()
        self._service = service
        self._back = Link(_("Back to my own"), lambda: service.call(api.DAEMON_PATH, "EndPreset"))
        self._names: Sequence[str] = ()
        self._chips: dict[tuple[str, ...], Chip] = {}  # by the presets that each stands for
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        for number in range(_CHIP_COLUMNS):
            self._grid.setColumnStretch(number, 1)
        self.setLayout(column(row(Line(_("Presets"), bold=True), self._back, stretch=[1]), self._grid, gap=6))

    @property
    def stops(self) -> list[QWidget]:
        return [*self._chips.values(), self._back]

    def show_state(self, state: State) -> None:
        if state.presets != self._names:
            self._fill(state.presets)
        displays = list(state.displays.values())
        present = summary.shared(displays, "preset") if displays else None
        for names, chip in self._chips.items():
            chip.setChecked(present in names)
        self._back.setEnabled(bool(state.daemon.get("preset_applied")))

    def _fill(self, names: Sequence[str]) -> None:
        """Those that find no place go into a menu."""
        for chip in self._chips.values():
            discard(chip)
        self._names = names
        shown = names if len(names) <= _MOST_CHIPS else names[: _MOST_CHIPS - 1]
        self._chips = {(name,): Chip(words.preset(name), partial(self._apply, name)) for name in shown}
        if others := tuple(names[len(shown) :]):
            more = self._chips[others] = Chip(pgettext("presets", "More…"), lambda: None)
            more.setMenu(menu := QMenu(more))
            for name in others:
                action = menu.addAction(words.preset(name).replace("&", "&&"))
                action.triggered.connect(lambda _checked=False, name=name: self._apply(name))
        for number, chip in enumerate(self._chips.values()):
            self._grid.addWidget(chip, *divmod(number, _CHIP_COLUMNS))
            chip.show()

    def _apply(self, name: str) -> None:
        self._service.call(api.DAEMON_PATH, "SetPreset", "s", name)


class Pause(QWidget):
    def __init__(self, service: Service) -> None:
        super().__init__()
        pause = partial(service.call, api.DAEMON_PATH, "Pause", "u")
        self._switch, self._note = Toggle(_("Pause")), Note()
        self._switch.setAccessibleDescription(_("The brightness stops following the picture."))
        self._switch.setToolTip(self._switch.accessibleDescription())
        self._switch.clicked.connect(lambda on: pause(0) if on else service.call(api.DAEMON_PATH, "Resume"))
        short = Link(_("For 30 minutes"), lambda: pause(_SHORT_PAUSE_S), _("Pause for 30 minutes"))
        self.stops: list[QWidget] = [self._switch, short]
        self.setLayout(row(self._switch, self._note, short, stretch=[0, 1], gap=0))

    def show_state(self, state: State) -> None:
        paused = [each for each in state.displays.values() if each["paused"]]
        self._switch.setChecked(bool(paused))
        if paused and len(paused) < len(state.displays):
            self._note.say(_("on some displays"))
        elif paused and (until_s := summary.shared(paused, "paused_until")):
            self._note.say(_("until {time}").format(time=language.time_ahead(until_s)))
        else:
            self._note.say("")
