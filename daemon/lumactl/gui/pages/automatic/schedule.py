"""The page of the schedule, with today drawn above its entries."""

import datetime
import itertools
import time
from collections.abc import Sequence

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from lumactl.editing.config_file import ConfigFile
from lumactl.gui.pages.automatic import pickers
from lumactl.gui.pages.automatic.day import Day, Sample, moment_words
from lumactl.gui.pages.automatic.night import PlaceRow
from lumactl.gui.pages.automatic.pickers import Moment
from lumactl.gui.pages.entries import phrases
from lumactl.gui.pages.entries.page import ListPage, Texts, complaining
from lumactl.gui.pages.entries.rows import Line
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Card, Note, Notices
from lumactl.gui.widgets.form import Field, Form, Refused, Values
from lumad.automation import night, precedence, schedule
from lumad.automation.schedule import Entry
from lumad.config import place
from lumad.config.automation import AutomationConfig
from lumad.language import _, pgettext
from lumad.settings import CEILING, SCHEDULED, TEMPERATURE

_TEXTS = Texts(
    _("List of the schedule's entries"),
    _("Each entry begins a slow change, every day. What you set by hand holds until the next entry."),
    _("There is no entry yet. Add one to dim the late evening, for example."),
    _("Add a schedule entry"),
    _("Edit the schedule entry"),
    _("Remove the schedule entry"),
)
_KEY = _("Today's brightness in cd/m², over its warmth. Grey is your own brightness. Drag a time to move it.")
_HANDED_BACK = _("Back to my own")
_OWN = {
    CEILING: pgettext("go back to", "my own brightness"),
    TEMPERATURE: pgettext("go back to", "my own warmth"),
}
_ENDLESS = {
    CEILING: _("The schedule's brightness never ends, and so holds all day."),
    TEMPERATURE: _("The schedule's warmth never ends, and so holds all day."),
}
_TRANSITIONS = {
    _("No time"): "0",
    phrases.duration(600): "10m",
    phrases.duration(1800): None,
    phrases.duration(3600): "1h",
}
_EVENING, _MORNING = datetime.time(22), datetime.time(7)
_SAMPLES = 288
_OWN_NITS = 150.0  # where no display tells


class SchedulePage(ListPage):
    _section, _saved, _removed = "schedule", _("The schedule is saved."), _("The entry is removed.")

    def __init__(self, service: Service, settings: Settings) -> None:
        super().__init__(service, settings, _TEXTS)
        self.day, self._notes, self._place = Day(), Notices(), PlaceRow(service, settings)
        self._chart = Card(self.day, Note(_KEY), self._place)
        self._chart.parts.setStretchFactor(self.day, 1)
        self._parts.insertWidget(2, self._chart, 1)
        self._parts.insertWidget(2, self._notes)
        self._own_nits = _OWN_NITS
        self.day.moved.connect(self._move)
        self.day.chosen.connect(self.rows.setCurrentRow)

    def showEvent(self, _event: QShowEvent) -> None:
        self._show()

    def _lines(self, file: ConfigFile) -> list[Line]:
        return [_line(each.item) for each in file.config.automation.written_schedule]

    def _show(self) -> None:
        super()._show()
        displays, file = self._service.state.displays.values(), self._settings.file
        if own := [each["max"] for each in displays if each["set_by"].get("max") != precedence.SCHEDULE]:
            self._own_nits = max(own)
        endless = schedule.endless(file.config.automation.schedule) if file else []
        fix = _("Add an entry that sets it to “{choice}”.").format(choice=_HANDED_BACK)
        self._notes.show_all([(_ENDLESS.get(each, each.noun), fix) for each in endless])
        self._chart.setVisible(bool(self.rows.lines))
        if self.isVisible() and file:
            self._draw(file.config.automation)

    def _draw(self, config: AutomationConfig) -> None:
        midnight = datetime.datetime.combine(datetime.date.today(), datetime.time())
        degrees = place.find(config.place).degrees
        today = night.today(time.time(), degrees)
        sun = {name: _minute(today[name]) for name in ("sunrise", "sunset") if today[name]}
        moments = [(each.item.at, each.item.offset_s) for each in config.written_schedule]
        samples = _samples(config.schedule, degrees, midnight, self._own_nits)
        self.day.show_day(samples, _minute(time.time()) / 1440, sun, moments)
        self._place.setVisible(any(isinstance(at, str) for at, _offset_s in moments))
        for before, after in itertools.pairwise([self._delete, *self.day.handles, self._place.button]):
            QWidget.setTabOrder(before, after)  # or a new handle would come last in the whole window

    def _move(self, number: int, moment: Moment) -> None:
        with complaining(self._service):
            self._save_item(number, self._item(number), {"at": pickers.spelt(moment)})
        self._show()

    def _edit(self, file: ConfigFile, number: int | None) -> None:
        item, config = self._item(number), file.config.automation
        entry = None if number is None else config.written_schedule[number].item
        start = pickers.Time(_("From"), (entry.at, entry.offset_s) if entry else (_EVENING, 0))
        end = None if entry else _end_picker(start)
        own = (
            {phrases.duration(entry.transition_s): item["transition"]}
            if entry and entry.transition_s and "transition" in item
            else {}
        )
        fields = (
            Field("at", _("From"), picker=start),
            *([Field("until", _("Until"), picker=end, needed=_needs_end)] if end else []),
            *(
                phrases.setting_field(each, {phrases.AS_IT_IS: None, _HANDED_BACK: "auto"})
                for each in SCHEDULED
            ),
            Field("transition", _("The change takes"), _TRANSITIONS | own, phrases.read_duration),
        )

        def save(now: Values, changed: Values) -> None:
            if all(now[each.key] is None for each in SCHEDULED):
                raise Refused(CEILING.key, _("The entry must set the brightness or the warmth."))
            if end is None:
                self._save_item(number, item, changed)
                return
            new = {key: value for key, value in now.items() if key != "until"}
            if _needs_end(now) and now["until"] == now["at"]:
                raise Refused("until", _("The entry must end at another time than it begins."))
            self._save_item(None, item, new, *_ending(config.schedule, new, end.moment))

        heading = _("Schedule entry") if entry else _("New schedule entry")
        Form(self.window(), heading, _("Choose a value, or type one."), fields, item, save).open()


def _end_picker(start: pickers.Time) -> pickers.Time:
    """It suggests an end that suits the start, until the user has chosen one."""
    end = pickers.Time(_("Until"), (_MORNING, 0), none=_("The next entry"))
    suggested = end.moment

    def follow() -> None:
        nonlocal suggested
        if start.moment and end.moment == suggested:
            at = start.moment[0]
            by_clock = _EVENING if isinstance(at, datetime.time) and 4 <= at.hour < 15 else _MORNING
            suggested = {"sunset": "sunrise", "sunrise": "sunset"}.get(str(at), by_clock), 0
            end.set(suggested)

    start.changed.connect(follow)
    return end


def _needs_end(now: Values) -> bool:
    """An entry that only hands things back is an end itself."""
    return {now[each.key] for each in SCHEDULED} - {None} != {"auto"}


def _ending(entries: Sequence[Entry], new: Values, until: Moment | None) -> list[Values]:
    """Return the entry that hands back what the new one sets, but for what another takes over just then."""
    taken = {name for each in entries if (each.at, each.offset_s) == until for name in each.values}
    ended = {
        each.key: "auto"
        for each in SCHEDULED
        if new[each.key] not in (None, "auto") and each.name not in taken
    }
    return [{"at": pickers.spelt(until), **ended, "transition": new["transition"]}] if until and ended else []


def _line(entry: Entry) -> Line:
    given = {name: value for name, value in entry.values.items() if value is not None}
    own = [_OWN.get(each, each.noun) for each in SCHEDULED if entry.values.get(each.name, 0) is None]
    actions = [pgettext("action", "set {settings}").format(settings=phrases.settings(given))] * bool(given)
    actions += [pgettext("action", "go back to {own}").format(own=phrases.all_of(own))] * bool(own)
    what = _("Over {time}, {actions}.") if entry.transition_s else _("At once, {actions}.")
    sentence = what.format(time=phrases.duration(entry.transition_s), actions=phrases.all_of(actions))
    return Line(moment_words((entry.at, entry.offset_s)), sentence)


def _minute(at_s: float) -> int:
    local = time.localtime(at_s + 30)
    return 60 * local.tm_hour + local.tm_min


def _samples(
    entries: Sequence[Entry], degrees: tuple[float, float], midnight: datetime.datetime, own_nits: float
) -> list[Sample]:
    """What the service would make of the schedule at each time of today, with no command and no rule."""
    timetable, samples = schedule.Timetable(entries), []
    for number in range(_SAMPLES + 1):
        at_s = (midnight + datetime.timedelta(days=number / _SAMPLES)).timestamp()
        situation = precedence.Situation(
            [timetable.stretches(at_s, degrees)], defaults={CEILING.name: own_nits}
        )
        winners = precedence.resolve(situation)
        ceiling = winners[CEILING.name]
        samples.append(Sample(ceiling.value, winners[TEMPERATURE.name].value, ceiling.automatic))
    return samples
