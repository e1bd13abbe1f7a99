"""The page of the schedule, with today drawn above its entries."""

import datetime
import time
from collections.abc import Sequence

from PySide6.QtGui import QShowEvent

from lumactl.editing.config_file import ConfigFile, NotSaved
from lumactl.gui import sentences
from lumactl.gui.pages.table import AS_IT_IS, ListPage, setting_cell, setting_field
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Card, Note, Notices
from lumactl.gui.widgets.charts import Day, Moment
from lumactl.gui.widgets.form import Field, Form, Values, number_or_text
from lumad.automation import precedence, schedule
from lumad.automation.schedule import Entry
from lumad.config import place
from lumad.config.automation import AutomationConfig, entry_of
from lumad.config.coordinates import LATITUDE, LONGITUDE
from lumad.settings import CEILING, SCHEDULED, TEMPERATURE
from lumad.values import InvalidValue

_ABOUT = "Each entry begins a slow change, every day. What you set by hand holds until the next entry."
_KEY = (
    "Today's ceiling in cd/m², over its colour temperature. Where the line is grey, the ceiling is your own."
)
_HEADINGS = ("From", *(each.noun.capitalize() for each in SCHEDULED), "The change takes")
_HANDED_BACK = "Back to my own"
_END = f"Add an entry that sets it to “{_HANDED_BACK}”."
_MOMENTS = 288
_OWN_NITS = 150.0  # where no display tells
_LOCATION = {each.name: f"optional, such as {each.example}" for each in (LATITUDE, LONGITUDE)}


def _follows_sun(now: Values) -> bool:
    return "sun" in str(now["at"]).lower()


_TIMES = {
    "Sunrise": "sunrise",
    "Sunset": "sunset",
    **{each: each for each in ("sunset-30m", "07:00", "21:00")},
}
_FIELDS = (
    Field("at", "From", _TIMES, str, "such as 21:30, or sunset-30m"),
    *(
        Field(key, f"Your {key}", read=number_or_text, hint=hint, needed=_follows_sun)
        for key, hint in _LOCATION.items()
    ),
    *(setting_field(each, {AS_IT_IS: None, _HANDED_BACK: "auto"}) for each in SCHEDULED),
    Field("transition", "The change takes", {"No time": "0", "10m": "10m", "30m": None, "1h": "1h"}, str),
)


class SchedulePage(ListPage):
    _section = "schedule"

    def __init__(self, service: Service, settings: Settings) -> None:
        super().__init__(service, settings, "schedule entry", _ABOUT, _HEADINGS)
        self.day, self._key = Day(), Note(_KEY)
        self._parts.insertWidget(2, Card(self.day, self._key), 1)
        self._notes = Notices()
        self._parts.insertWidget(2, self._notes)
        self._parts.setStretchFactor(self.table, 1)
        self._own_nits = _OWN_NITS

    def showEvent(self, _event: QShowEvent) -> None:
        self._show()

    def _cells(self, file: ConfigFile) -> list[Sequence[str]]:
        return [_cells_of(each.item) for each in file.config.automation.written_schedule]

    def _show(self) -> None:
        super()._show()
        displays, file = self._service.state.displays.values(), self._settings.file
        if own := [each["max"] for each in displays if each["set_by"].get("max") != precedence.SCHEDULE]:
            self._own_nits = max(own)
        notes = file.config.automation.notes if file else []
        self._notes.show_all([(sentences.sentence(each.cause), _END * bool(each.fix)) for each in notes])
        if self.isVisible():
            midnight = datetime.datetime.combine(datetime.date.today(), datetime.time())
            moments = _day(file.config.automation, midnight, self._own_nits) if file else []
            self.day.show_day(moments, (time.time() - midnight.timestamp()) / 86_400)
            self._key.setVisible(bool(self.day.moments))

    def _edit(self, file: ConfigFile, number: int | None) -> None:
        item = self._item(number)
        first = item | dict(zip(_LOCATION, file.config.automation.place or (), strict=False))

        def save(now: Values, changed: Values) -> None:
            if now["at"] is None:
                raise NotSaved("at: the entry needs a time")
            if all(now[each.key] is None for each in SCHEDULED):
                labels = " or ".join(f"the {each.label.lower()}" for each in SCHEDULED)
                raise NotSaved(f"the entry must set {labels}")
            if _follows_sun(now) and len(lacking := [key for key in _LOCATION if now[key] is None]) == 1:
                raise NotSaved(f"{lacking[0]}: give it too, or leave both empty for the time zone's place")
            location = {key: changed.pop(key) for key in _LOCATION if key in changed}
            morning = _morning(file.config.automation, changed) if number is None else []
            self._save_item(number, item, changed, location, *morning)

        title = "New schedule entry" if number is None else "Schedule entry"
        Form(self.window(), title, "Choose a value, or type one.", _FIELDS, first, save).open()


def _morning(config: AutomationConfig, new: Values) -> list[Values]:
    """Return the entry that ends a new evening's temperature, if no other would."""
    try:
        entry = entry_of(new)
    except InvalidValue:  # saving it tells why
        return []
    is_evening = entry.at == "sunset" if isinstance(entry.at, str) else entry.at.hour >= 12
    endless = [each for each in schedule.endless([*config.schedule, entry]) if each.name in entry.values]
    if not is_evening or TEMPERATURE not in endless:
        return []
    return [{"at": "sunrise" if entry.at == "sunset" else "07:00", **{each.key: "auto" for each in endless}}]


def _cells_of(entry: Entry) -> Sequence[str]:
    cells = (
        _HANDED_BACK
        if entry.values.get(each.name, 0) is None
        else setting_cell(each, entry.values.get(each.name))
        for each in SCHEDULED
    )
    return (_moment_of(entry), *cells, sentences.duration(entry.transition_s))


def _moment_of(entry: Entry) -> str:
    if not entry.offset_s:
        return entry.label.capitalize()
    side = "before" if entry.offset_s < 0 else "after"
    return f"{sentences.duration(abs(entry.offset_s))} {side} {entry.at}"


def _day(config: AutomationConfig, midnight: datetime.datetime, own_nits: float) -> list[Moment]:
    """What the service would make of the schedule at each time of today, with no command and no rule."""
    timetable, degrees = schedule.Timetable(config.schedule), place.find(config.place).degrees
    moments = []
    for number in range(_MOMENTS + 1 if config.schedule else 0):
        at_s = (midnight + datetime.timedelta(days=number / _MOMENTS)).timestamp()
        situation = precedence.Situation(
            [timetable.stretches(at_s, degrees)], defaults={CEILING.name: own_nits}
        )
        winners = precedence.resolve(situation)
        ceiling = winners[CEILING.name]
        moments.append(Moment(ceiling.value, winners[TEMPERATURE.name].value, ceiling.automatic))
    return moments
