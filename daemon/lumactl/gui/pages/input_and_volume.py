"""The part of a card that switches a monitor's input and sets its volume."""

from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget
from shiboken6 import isValid

from lumactl.gui import sentences
from lumactl.gui.pacing import Pacer
from lumactl.gui.service import Service
from lumactl.gui.widgets.basics import GAP, Button, Note, Text
from lumactl.gui.widgets.sliders import PERCENT_SCALE, Level
from lumactl.live.mirror import Status
from lumad import inputs

_ASKING = "Asking the monitor…"
_NO_INPUTS = "The monitor lists no input. Name its inputs in the config."
_NO_VOLUME = "The monitor has no volume."


class InputAndVolume(QWidget):
    """To choose an input does not switch to it, as the arrow keys pass through the others."""

    def __init__(self, path: str, service: Service, pacer: Pacer) -> None:
        super().__init__()
        self._path, self._service = path, service
        self._status: Status = {}
        self._news = ""  # of the last call
        self._inputs, self._switch = QComboBox(), Button("Switch", self._switch_input)
        self._volume, self._mute = Level(PERCENT_SCALE), Button("Mute", self._toggle_mute)
        self._note = Note()
        self._inputs.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._rows = {
            "inputs": (Text("Input", wraps=False), self._inputs, self._switch),
            "volume": (Text("Volume", wraps=False), self._volume, self._mute),
        }
        grid = QGridLayout(self)
        grid.setContentsMargins(0, GAP // 2, 0, 0)
        grid.setSpacing(GAP)
        grid.setColumnStretch(1, 1)
        for line, widgets in enumerate(self._rows.values()):
            for place, widget in enumerate(widgets):
                grid.addWidget(widget, line, place)
        grid.addWidget(self._note, len(self._rows), 0, 1, 3)
        self._volume.moved.connect(lambda percent: pacer.send(path, "SetVolume", "u", round(percent)))

    @property
    def stops(self) -> list[QWidget]:
        return [self._inputs, self._switch, self._volume.slider, self._volume.box, self._mute]

    def name(self, display: str) -> None:
        self._inputs.setAccessibleName(f"Input of {display}")
        self._switch.setAccessibleName(f"Switch the input of {display}")
        self._volume.name(f"Volume of {display}")
        self._mute.setAccessibleName(f"Mute or unmute {display}")

    def ask(self) -> None:
        self._call(_ASKING, "ReadInputAndVolume")

    def show_status(self, display: Status) -> None:
        before, self._status = self._status, display
        names, volume = display["inputs"] or [], display["volume"]
        if any(display[key] != before.get(key) for key in ("input", "inputs")):
            self._inputs.clear()
            for name in names:
                self._inputs.addItem(inputs.label(name), name)
            self._inputs.setCurrentIndex(max(self._inputs.findData(display["input"]), 0))
        for key, widgets in self._rows.items():
            for widget in widgets:
                widget.setVisible(display[key] not in (None, []))
        self._volume.show_value(volume or 0)
        self._mute.setText("Unmute" if volume == 0 else "Mute")
        lacks = [_NO_INPUTS] * (not names) + [_NO_VOLUME] * (volume is None)
        self._note.say_or_hide(self._news or " ".join(lacks))

    def _switch_input(self) -> None:
        self._call("Switching…", "SetInput", "s", self._inputs.currentData())

    def _toggle_mute(self) -> None:
        self._call("", "SetMute", "b", self._status["volume"] != 0)

    def _call(self, meanwhile: str, method: str, signature: str = "", *body: object) -> None:
        self._tell(meanwhile)
        self._service.call(
            *(self._path, method, signature),
            *body,
            then=lambda: self._tell(""),
            otherwise=lambda error: self._tell(sentences.sentence(error.partition(": ")[2] or error)),
        )

    def _tell(self, news: str) -> None:
        if isValid(self):  # a switch can unplug the monitor, and take its card away
            self._news = news
            self.show_status(self._status)
