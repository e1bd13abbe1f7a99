"""What lumad has learnt: drawn, said in words, and forgotten on request."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QGridLayout

from lumactl.gui.pages.automatic.curves import BRIGHT, DARK, LESSON, NOW, Curves, Swatch
from lumactl.gui.pages.entries.phrases import percent
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button, Card, Note, Question, Text, heading, holding, row
from lumactl.live import words
from lumactl.live.mirror import Status
from lumactl.live.summary import title
from lumad import api, language
from lumad.language import _, ngettext

_PACE_MS = 300
# For less light, and for more.
_FACTS = {
    "pictures": (
        _("Bright pictures get {share} less light than dark ones."),
        _("Bright pictures get {share} more light than dark ones."),
    ),
    "evening": (
        _("You like {share} less light in the evening."),
        _("You like {share} more light in the evening."),
    ),
    "battery": (_("You like {share} less light on battery."), _("You like {share} more light on battery.")),
    "room": (
        _("In a room of {lux} lux, you like {share} less light than lumad first gave."),
        _("In a room of {lux} lux, you like {share} more light than lumad first gave."),
    ),
    "display": (_("{name} gets {share} less light."), _("{name} gets {share} more light.")),
}


class Learnt(Card):
    """It asks the service only while it is shown, and after a change."""

    def __init__(self, service: Service, settings: Settings) -> None:
        self._service = service
        self._display, self._axes, self.curves = QComboBox(), Note(), Curves()
        self._display.setAccessibleName(_("The display whose curves are shown"))
        self._display.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._names = {kind: Note() for kind in (DARK, BRIGHT, NOW, LESSON)}
        self._keys = {
            kind: holding(row(Swatch(kind), name, stretch=(0, 1))) for kind, name in self._names.items()
        }
        legend = QGridLayout()
        for number, key in enumerate(self._keys.values()):
            legend.addWidget(key, number // 2, number % 2)
        self._facts, self._count = Text(), Note()
        self._forget = Button(_("&Forget…"), self._ask_to_forget, _("Forget what was learnt"))
        top = row(heading(_("What lumad has learnt")), self._display, stretch=[1])
        bottom = row(self._count, self._forget, stretch=[1])
        super().__init__(top, self._axes, self.curves, legend, self._facts, bottom)
        self.parts.setStretchFactor(self.curves, 1)
        for part in self._keys.values():  # until the service has answered
            part.hide()
        self._forget.setEnabled(False)
        self._soon = QTimer(self, singleShot=True, interval=_PACE_MS)
        self._soon.timeout.connect(self._ask)
        self._display.currentIndexChanged.connect(self._ask)
        service.changed.connect(self._on_change)
        settings.changed.connect(self._on_change)

    def showEvent(self, _event: QShowEvent) -> None:
        self._ask()

    def _on_change(self) -> None:
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def _ask(self) -> None:
        displays, path = self._service.state.displays, self._display.currentData()
        wanted = [(title(each), key) for key, each in displays.items()]
        box = self._display
        if wanted != [(box.itemText(number), box.itemData(number)) for number in range(box.count())]:
            with QSignalBlocker(box):
                box.clear()
                for label, key in wanted:
                    box.addItem(label, key)
                box.setCurrentIndex(max(box.findData(path), 0))
        box.setVisible(len(displays) > 1)
        if display := displays.get(box.currentData()):
            self._service.call(
                *(api.DAEMON_PATH, "Learnt", "s", display["id"]),
                then=partial(self._show, display),
                otherwise=lambda _error: None,  # it has just been unplugged
                interface=api.CLIENTS_INTERFACE,
            )
        else:
            self._axes.say(_("No display was found"))

    def _show(self, display: Status, by_room: bool, curves: Any, lessons: Any, facts: Any) -> None:
        state = self._service.state
        learns, count = display["mode"] == "auto", state.daemon.get("lessons", 0)
        now = (state.daemon.get("lux") or 0.0 if by_room else 0.0), display["brightness"]
        self.curves.show_forecast(by_room, curves, lessons, now)
        over_room, over_day = (
            _("Brightness in cd/m², by the room's light"),
            _("Brightness in cd/m², over the next 24 hours"),
        )
        self._axes.say(over_room if by_room else over_day)
        two = self.curves.has_two
        for kind, name in {
            DARK: _("Dark pictures") if two else _("Brightness"),
            BRIGHT: _("Bright pictures") * two,
            NOW: _("Now"),
            LESSON: _("Your corrections") * bool(lessons),
        }.items():
            self._names[kind].say(name)
            self._keys[kind].setVisible(bool(name))
        told = [_in_words(list(state.displays.values()), *each) for each in facts]
        if not learns:
            told.append(
                _("Choose the mode “{mode}” to have lumad learn more.").format(mode=words.mode("auto"))
            )
        elif not count:
            told.append(_("Set the brightness as you always do. lumad learns from each correction."))
        self._facts.say_or_hide(" ".join(told))
        learnt = ngettext("Learnt from {count} correction.", "Learnt from {count} corrections.", count)
        self._count.say(learnt.format(count=count) if count else _("Nothing is learnt yet."))
        self._forget.setEnabled(bool(count or facts))

    def _ask_to_forget(self) -> None:
        question = _("Forget all that lumad has learnt?")
        about = _("This cannot be undone. Your presets, your schedule and your rules stay.")
        dialog = Question(self.window(), _("Forget"), question, [about], _("&Forget"))
        dialog.accepted.connect(lambda: self._service.call(api.DAEMON_PATH, "Forget"))
        dialog.open()


def _in_words(displays: Sequence[Status], kind: str, amount: float, lux: float, display_id: str) -> str:
    """The last four are a `Fact` of the service's."""
    if kind == "point":
        return _("In a room of {lux} lux, you chose {light}.").format(
            lux=round(lux), light=language.nits(amount)
        )
    if amount == 1:
        return _("Every picture gets the same light.")
    name = next((title(each) for each in displays if each["id"] == display_id), display_id)
    return _FACTS[kind][amount > 1].format(
        share=percent(round(abs(amount - 1), 2)), lux=round(lux), name=name
    )
