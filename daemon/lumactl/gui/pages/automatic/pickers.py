"""The fields that are more than a list: a rule's applications and displays, and a time of the day."""

import datetime
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QLocale, QTime
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QMenu, QPushButton, QSpinBox, QTimeEdit
from shiboken6 import isValid

from lumactl.gui.pages.automatic.rule_words import display_title
from lumactl.gui.service import Service
from lumactl.gui.widgets.basics import column, holding, row
from lumactl.gui.widgets.form import Picker
from lumactl.live.mirror import Status
from lumactl.live.summary import title
from lumad import api
from lumad.automation.rules import OTHERS, SHOWING, UNFOCUSED, Rule
from lumad.language import _
from lumad.text import plain
from lumad.wording import printable

Moment = tuple[datetime.time | str, float]  # a time, or "sunrise" or "sunset" and the seconds after that

_CHOSEN = "chosen"
_PLACES = {
    None: _("All screens"),
    SHOWING: _("The screen that shows the application"),
    OTHERS: _("The screens that do not show it"),
    UNFOCUSED: _("The screens that I am not using"),
    _CHOSEN: _("The screens that I choose"),
}
_KINDS = {
    ("clock", 0): _("A time of day"),
    ("sunset", -1): _("Before sunset"),
    ("sunset", 0): _("Sunset"),
    ("sunset", 1): _("After sunset"),
    ("sunrise", -1): _("Before sunrise"),
    ("sunrise", 0): _("Sunrise"),
    ("sunrise", 1): _("After sunrise"),
}


def spelt(moment: Moment) -> str:
    """As the config takes it."""
    at, offset_s = moment
    if isinstance(at, datetime.time):
        return f"{at:%H:%M}"
    return at + (f"{round(offset_s / 60):+}m" if round(offset_s / 60) else "")


def _one_or_list(names: Sequence[str]) -> object:
    return names[0] if len(names) == 1 else list(names)


class Applications(Picker):
    """Names that are typed, or ticked in a menu of the open windows."""

    def __init__(self, service: Service, names: Sequence[str]) -> None:
        super().__init__()
        self._service = service
        self._line = QLineEdit(printable(", ".join(names)), placeholderText=_("Any application"))
        self._line.setAccessibleName(_("Application"))
        self._line.textChanged.connect(self.changed)
        self._open: Sequence[str] = ()
        self._menu, button = QMenu(self), QPushButton(_("&Open windows"), autoDefault=False)
        self._menu.aboutToShow.connect(self._list)
        self._menu.aboutToShow.connect(self._ask)
        button.setMenu(self._menu)
        self.setLayout(row(self._line, button, stretch=[1]))
        self.setFocusProxy(self._line)
        self._ask()

    def value(self) -> object:
        return _one_or_list(self._names) or None

    @property
    def _names(self) -> list[str]:
        return [name.strip() for name in plain(self._line.text()).split(",") if name.strip()]

    def _ask(self) -> None:
        self._service.call(api.DAEMON_PATH, "Applications", then=self._offer, interface=api.CLIENTS_INTERFACE)

    def _offer(self, names: Sequence[str]) -> None:
        """The dialog may have been closed before the service answers."""
        if isValid(self) and (names := [each for each in names if each != "lumad-window"]) != self._open:
            self._open = names
            self._list()

    def _list(self) -> None:
        self._menu.clear()
        for name in self._open:
            action = self._menu.addAction(name.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(name.casefold() in map(str.casefold, self._names))
            action.toggled.connect(partial(self._tick, name))
        if not self._open:
            self._menu.addAction(_("No other window was found")).setEnabled(False)

    def _tick(self, name: str, ticked: bool) -> None:
        others = [each for each in self._names if each.casefold() != name.casefold()]
        self._line.setText(", ".join(others + [name] * ticked))


class Displays(Picker):
    def __init__(self, displays: Sequence[Status], rule: Rule) -> None:
        super().__init__()
        self._place = QComboBox()
        self._place.setAccessibleName(_("Screens"))
        for place, label in _PLACES.items():
            self._place.addItem(label, place)
        self._place.setCurrentIndex(list(_PLACES).index(_CHOSEN if rule.displays else rule.place))
        # What the rule names keeps its spelling, whether or not that display is here.
        labels = {name: display_title(name, displays) for name in rule.displays or ()}
        labels |= {each["connector"]: title(each) for each in displays if title(each) not in labels.values()}
        self._ticks = {name: QCheckBox(printable(label).replace("&", "&&")) for name, label in labels.items()}
        for name, tick in self._ticks.items():
            tick.setChecked(name in (rule.displays or ()))
        self._list = holding(column(*self._ticks.values(), gap=2))
        self.setLayout(column(self._place, self._list))
        self.setFocusProxy(self._place)
        self._place.currentIndexChanged.connect(self._show)
        self._show()

    def value(self) -> object:
        """An empty list if screens are to be chosen, and none is."""
        if (place := self._place.currentData()) != _CHOSEN:
            return place
        return _one_or_list([name for name, tick in self._ticks.items() if tick.isChecked()])

    def _show(self) -> None:
        self._list.setVisible(self._place.currentData() == _CHOSEN)
        self.changed.emit()


class Time(Picker):
    """With `none`, its list has an item of that label for no time at all."""

    def __init__(self, name: str, moment: Moment, none: str = "") -> None:
        super().__init__()
        self._kind, self._clock, self._minutes = QComboBox(), QTimeEdit(), QSpinBox(minimum=1, maximum=720)
        self._kind.addItems([*_KINDS.values(), *filter(None, [none])])
        self._kind.setAccessibleName(name)
        self._clock.setAccessibleName(_("{field}: the time").format(field=name))
        self._clock.setDisplayFormat(QLocale().timeFormat(QLocale.FormatType.ShortFormat).replace(":ss", ""))
        self._clock.setWrapping(True)
        self._minutes.setAccessibleName(_("{field}: the minutes").format(field=name))
        self._minutes.setSuffix(" " + _("min"))
        self._minutes.setSingleStep(5)
        self._minutes.setValue(30)
        self.setLayout(row(self._kind, self._clock, self._minutes, stretch=(1, 1, 1)))
        self.setFocusProxy(self._kind)
        self.set(moment)
        for signal in (self._kind.currentIndexChanged, self._clock.timeChanged, self._minutes.valueChanged):
            signal.connect(self._show)

    @property
    def moment(self) -> Moment | None:
        at, side = self._chosen
        if at == "clock":
            return datetime.time(self._clock.time().hour(), self._clock.time().minute()), 0
        return (at, side * 60 * self._minutes.value()) if at else None

    def value(self) -> object:
        return self.moment and spelt(self.moment)

    def set(self, moment: Moment) -> None:
        at, offset_s = moment
        if isinstance(at, datetime.time):
            self._clock.setTime(QTime(at.hour, at.minute))
        elif offset_s:
            self._minutes.setValue(round(abs(offset_s) / 60))
        kind = (at, (offset_s > 0) - (offset_s < 0)) if isinstance(at, str) else ("clock", 0)
        self._kind.setCurrentIndex(list(_KINDS).index(kind))
        self._show()

    @property
    def _chosen(self) -> tuple[str, int]:
        return [*_KINDS, ("", 0)][self._kind.currentIndex()]

    def _show(self) -> None:
        at, side = self._chosen
        self._clock.setVisible(at == "clock")
        self._minutes.setVisible(side != 0)
        self.changed.emit()
