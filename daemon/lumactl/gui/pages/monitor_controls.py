"""The part of a display's page with a line for each of a monitor's controls."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget
from shiboken6 import isValid

from lumactl.gui import sentences
from lumactl.gui.pacing import Pacer
from lumactl.gui.service import Service
from lumactl.gui.widgets.basics import GAP, Button, Note, Text
from lumactl.gui.widgets.sliders import PERCENT_SCALE, Level
from lumactl.live import words
from lumactl.live.mirror import Status
from lumad import api
from lumad.language import _
from lumad.monitor_controls import (
    CHOICES,
    CONTRAST,
    CONTROLS,
    MUTES,
    RANGES,
    READ,
    Call,
    Choice,
    Range,
    contrast_to_restore,
)

_Send = Callable[[Call, str], None]  # takes what to say until the answer comes


class _ChoiceLine:
    """To choose a value does not switch to it, as the arrow keys pass through the others."""

    def __init__(self, control: Choice, send: _Send) -> None:
        self._control, self._box = control, QComboBox()
        self._box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._switch = Button(
            _("Switch"), lambda: send(control.parse(self._box.currentData()), _("Switching…"))
        )
        self._shown: object = None
        self.stops: list[QWidget] = [self._box, self._switch]
        self.widgets = [Text(words.control(control.name), wraps=False), *self.stops]

    def name(self, display: str) -> None:
        self._box.setAccessibleName(_name_of(self._control, display))
        self._switch.setAccessibleName(_("Switch the input of {name}").format(name=display))

    def show(self, display: Status) -> str:
        """Return what to say in place of the line, if the monitor lacks the control."""
        control = self._control
        present, names = shown = display[control.name], display[control.list_key]
        if shown != self._shown:
            self._shown = shown
            self._box.clear()
            for name in names or ():
                self._box.addItem(control.label(name), name)
            self._box.setCurrentIndex(max(self._box.findData(present), 0))
        return "" if names else _("The monitor lists no input. Name its inputs in the config.")


class _RangeLine:
    def __init__(self, control: Range, send: _Send, pace: Callable[[str, str, int], None]) -> None:
        self._control, self._level = control, Level(PERCENT_SCALE)
        self._level.moved.connect(lambda percent: pace(*control.set_call(round(percent))))
        self._muted = False
        self._mute = Button(_("Mute"), lambda: send(MUTES["unmute" if self._muted else "mute"], ""))
        buttons = [self._mute] * control.is_sound
        self.stops: list[QWidget] = [self._level.slider, self._level.box, *buttons]
        self.widgets: list[QWidget] = [Text(words.control(control.name), wraps=False), self._level, *buttons]

    def name(self, display: str) -> None:
        self._level.name(_name_of(self._control, display))
        self._mute.setAccessibleName(_("Mute or unmute {name}").format(name=display))

    def show(self, display: Status) -> str:
        """Return what to say in place of the line, if the monitor lacks the control."""
        percent = display[self._control.name]
        self._level.show_value(percent or 0)
        self._muted = percent == 0
        self._mute.setText(_("Unmute") if self._muted else _("Mute"))
        lack = _("{control} cannot be set on this monitor.").format(control=words.control(self._control.name))
        return lack if percent is None else ""


class _WayBack:
    """Leads back to the contrast at which the display was measured."""

    def __init__(self, pace: Callable[[str, str, int], None]) -> None:
        self._percent = 0
        self.note, self.button = Text(), Button("", lambda: pace(*CONTRAST.set_call(self._percent)))
        self.note.hide()
        self.button.hide()

    def show(self, display: Status) -> None:
        percent = contrast_to_restore(display)
        self._percent = percent or 0
        said = _(
            "The brightness is now an estimate, as this display was measured at a contrast of {percent} %."
        )
        self.note.say_or_hide("" if percent is None else said.format(percent=percent))
        self.button.setText(_("Back to {percent} %").format(percent=self._percent))
        self.button.setHidden(percent is None)


def _name_of(control: Choice | Range, display: str) -> str:
    return _("{control} of {name}").format(control=words.control(control.name), name=display)


class MonitorControls(QWidget):
    def __init__(self, path: str, service: Service, pacer: Pacer) -> None:
        super().__init__()
        self._path, self._service = path, service
        self._news = self._lacks = ""  # of the last call, and of the status
        self._connector = self._id = ""
        self._note = Note()
        self._lines: list[_ChoiceLine | _RangeLine] = [
            *(_ChoiceLine(each, partial(self._call, then=self._ask_whether_sent)) for each in CHOICES),
            *(_RangeLine(each, self._call, partial(pacer.send, path)) for each in RANGES),
        ]
        self._way_back = _WayBack(
            partial(pacer.send, path)
        )  # by the slider's way, so that it comes after that
        self.stops = [*(stop for line in self._lines for stop in line.stops), self._way_back.button]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, GAP // 2, 0, 0)
        grid.setSpacing(GAP)
        grid.setColumnStretch(1, 1)
        for number, line in enumerate(self._lines):
            for place, widget in enumerate(line.widgets):
                grid.addWidget(widget, number, place)
        grid.addWidget(self._way_back.note, len(self._lines), 0, 1, 3)
        grid.addWidget(self._way_back.button, CONTROLS.index(CONTRAST), 2)
        grid.addWidget(self._note, len(self._lines) + 1, 0, 1, 3)

    def name(self, display: str) -> None:
        for line in self._lines:
            line.name(display)

    def ask(self) -> None:
        self._call(READ, _("Asking the monitor…"))

    def show_status(self, display: Status) -> None:
        self._connector, self._id = display["connector"], display["id"]
        lacks = {line: line.show(display) for line in self._lines}
        for line, lack in lacks.items():
            for widget in line.widgets:
                widget.setVisible(not lack)
        self._way_back.show(display)
        self._lacks = " ".join(filter(None, lacks.values()))
        self._tell(self._news)

    def _call(self, call: Call, meanwhile: str, then: Callable[[], None] | None = None) -> None:
        self._tell(meanwhile)
        self._service.call(
            self._path,
            *call,
            then=then or partial(self._tell, ""),
            otherwise=lambda error: self._tell(
                _("That has not worked. {cause}").format(
                    cause=sentences.sentence(error.removeprefix(f"{self._connector}: "))
                )
            ),
        )

    def _ask_whether_sent(self) -> None:
        self._service.call(
            api.DAEMON_PATH,
            "WhyUnsent",
            "as",
            [self._id],
            then=lambda notes: self._tell(words.WHY_NOT_SWITCHED if notes else ""),
            otherwise=lambda _error: self._tell(""),
            interface=api.CLIENTS_INTERFACE,
        )

    def _tell(self, news: str) -> None:
        if isValid(self):  # a switch can unplug the monitor, and take its card away
            self._news = news
            self._note.say_or_hide(news or self._lacks)
