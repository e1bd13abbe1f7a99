"""What mode `auto` has learnt, as it applies to one display: its ceiling, its levels, and each new lesson."""

import math
from dataclasses import replace
from typing import NamedTuple

from lumad.automation import ambient, precedence, taste
from lumad.automation.precedence import AMBIENT, LEARNT, RULE, SCHEDULE, Claim, Situation
from lumad.automation.taste import Lesson, Levels, Occasion, Revision
from lumad.display.effects import Agenda, StoreTaste
from lumad.display.events import Inputs
from lumad.settings import CEILING
from lumad.store.records import Offset

_SAME_CEILING = 0.05  # a learnt ceiling this near to the user's own leaves that in force
_SAME_EVEN_CEILING = 0.1  # levels that count as equal may each be so far from their mean
_UNSEEN = "unseen room"  # the group of the lessons that were made while the room's light was not sure
_SAME_MOMENT_S = 1.0
_MOST_LESSON = math.log(1000)


class Correction(NamedTuple):
    from_nits: float
    to_nits: float
    shared: bool  # it is for the whole desk. Otherwise it is this display's offset
    undoes_s: float | None = None  # it takes back the change of that time, which may have been a dimmer's


class View(NamedTuple):
    """What the display's other parts know."""

    inputs: Inputs
    situation: Situation
    chosen: Claim  # the ceiling that holds without the automatic sources
    start: Levels
    sees: bool  # the picture can be read
    follows_desktop: bool  # whose own automatic brightness moves the ceiling

    @property
    def lux(self) -> float | None:
        """Where the room's light is going."""
        return self.inputs.room.to_lux if self.inputs.room else None

    @property
    def is_room_unseen(self) -> bool:
        return self.inputs.room is not None and not self.inputs.room.sure


class Learner:
    """Takes up new lessons and the time of day only at `catch_up`, so that neither moves the light alone."""

    def __init__(self, agenda: Agenda, display_id: str, inputs: Inputs, is_new: bool) -> None:
        self.factors: Levels = ()  # of the base, for each zone. Empty unless the mode is `auto`
        self.keeps_first_light = is_new  # until the first cut
        self.unplaced: Correction | None = None  # waits for a look at the picture
        self.rested_zone: int | None = None  # in which the light last stood still
        self._agenda, self._id = agenda, display_id
        self._lessons, self._read_s = inputs.corrections, agenda.now.wall_s
        self._offset = self._heard = inputs.offset
        self._on_battery, self._room_s = inputs.on_battery, inputs.room and inputs.room.since_s
        self._cut_s = -math.inf

    @property
    def is_just_corrected(self) -> bool:
        """True from a correction until the next cut."""
        return self._offset.chosen_s > max(self._cut_s, self._offset.fresh_s)

    def share(self, zone: int | None) -> float:
        """Of the ceiling, which this zone gets on a display whose range has no end."""
        return 1.0 if zone is None or self.keeps_first_light else self.factors[zone] / max(self.factors)

    def levels(self, asked_nits: float, ceiling_nits: float) -> Levels:
        """As shares of the ceiling. A display that cannot give what is asked has them closer together."""
        over = max(asked_nits / ceiling_nits, 1)
        return tuple(min(self.share(zone) * over, 1.0) for zone in range(len(self.factors)))

    def catch_up(self, inputs: Inputs) -> None:
        """Something has happened that hides a move of the light, or calls for one."""
        self._lessons, self._read_s = inputs.corrections, self._agenda.now.wall_s

    def on_cut(self, inputs: Inputs) -> None:
        self.keeps_first_light, self._cut_s = False, self._agenda.now.wall_s
        self.catch_up(inputs)

    def on_named_ceiling(self, inputs: Inputs) -> None:
        self.keeps_first_light, self.unplaced, self._lessons = False, None, inputs.corrections

    def on_command(self, inputs: Inputs) -> None:
        """It may have been to forget."""
        self._lessons = self._lessons if inputs.corrections else ()

    def note_rest(self, zone: int | None) -> None:
        self.rested_zone = zone

    def lose_sight(self) -> None:
        """The next picture is not the one that a waiting correction was made on."""
        self.unplaced = None

    def rest(self) -> None:
        self.factors, self.unplaced = (), None

    def claim(self, view: View) -> Claim | None:
        """Bring the `factors` up to date, and return the ceiling if it is to differ from the user's own."""
        inputs, chosen, room = view.inputs, view.chosen, view.inputs.room
        lux = room.lux if room else None
        if (inputs.on_battery, room and room.since_s) != (self._on_battery, self._room_s):
            self._on_battery, self._room_s = inputs.on_battery, room and room.since_s
            self.catch_up(inputs)
        if inputs.offset is not self._heard:
            self._offset = self._heard = inputs.offset
        if self._lessons:
            self.anchor(view)
        self.factors = self._factors(view, lux)
        if not self._lessons or view.follows_desktop or self.unplaced or self._was_corrected_unseen(view):
            return None
        nits = self._ceiling_nits(view, lux)
        by_user = room is None or chosen.since_s >= room.since_s
        near = _SAME_CEILING if len(set(self.factors)) > 1 else _SAME_EVEN_CEILING
        if by_user and abs(math.log(nits / chosen.value)) < near:
            return None
        if room is None:
            return Claim(LEARNT, nits, self._read_s)
        # A ceiling that the user has named holds until the room changes, and a correction until any news.
        named = self._offset.fresh_s >= chosen.since_s
        claim = Claim(AMBIENT, nits, max(room.since_s, self._read_s * (not named)), f"{room.to_lux:.0f} lux")
        if room.from_lux == room.to_lux == room.lux:
            return claim
        ends = self._ceiling_nits(view, room.from_lux), self._ceiling_nits(view, room.to_lux)
        return replace(claim, ends=ends, coarse=ends[1])

    def room_factor(self, view: View) -> float:
        """The ceiling over ambient light's own curve, without what fades."""
        if not (self.factors and self._lessons):
            return 1.0
        return max(self._factors(view, view.lux, fresh_s=math.inf)) * self._offset.factor

    def learn(self, view: View, correction: Correction, zone: int | None) -> Revision:
        """The caller then chooses the ceiling by `share`, and tells `account`."""
        self.anchor(view)
        self.catch_up(view.inputs)
        advised = precedence.advised(CEILING, replace(view.situation, learnt_ceiling=None))
        passing = advised.source if advised and advised.source in (RULE, SCHEDULE) else ""
        passing = passing or AMBIENT * view.follows_desktop or _UNSEEN * view.is_room_unseen
        if correction.undoes_s is not None and correction.undoes_s > self._cut_s:
            revision = Revision(None, correction.undoes_s)
        else:
            group = passing or self._id * (not correction.shared)
            revision = Revision(self._lesson(view, correction, zone, group), self._cut_s)
        self._lessons = revision.of(self._lessons)
        self.keeps_first_light, self.unplaced = False, None
        self.factors = self._factors(view, view.lux)
        if not (passing or correction.shared):
            factor = correction.to_nits / self.share(zone) / self._ceiling_nits(view, view.lux)
            self._offset = replace(self._offset, factor=self._offset.factor * factor)
        self._agenda.add(StoreTaste(self._offset, revision))
        return revision

    def wait_for_picture(self, view: View, correction: Correction) -> None:
        self.anchor(view)
        self.unplaced = correction

    def account(self, chosen: Claim) -> None:
        """This ceiling has come of a correction, so it is no new base."""
        self._store(replace(self._offset, chosen_nits=chosen.value, chosen_s=chosen.since_s))

    def anchor(self, view: View) -> None:
        """A ceiling that the user has named, as by `set-max` or a preset, is exact for this occasion."""
        chosen, offset = view.chosen, self._offset
        if (chosen.value, chosen.since_s) != (offset.chosen_nits, offset.chosen_s):
            top = max(self._factors(view, None, fresh_s=math.inf)) * offset.factor
            after_lessons_s = (math.nextafter(each.occasion.at_s, math.inf) for each in self._lessons)
            fresh_s = max([chosen.since_s, *after_lessons_s])
            self._store(Offset(offset.factor, chosen.value / top, chosen.value, chosen.since_s, fresh_s))

    def _was_corrected_unseen(self, view: View) -> bool:
        """Such a correction has taught no level, so it holds as it is until the room changes."""
        chosen_s, room = view.chosen.since_s + _SAME_MOMENT_S, view.inputs.room
        last = next((each for each, _ in reversed(self._lessons) if each.at_s <= chosen_s), None)
        return bool(room and last and last.group == _UNSEEN and last.at_s >= room.since_s)

    def _lesson(self, view: View, correction: Correction, zone: int | None, group: str) -> Lesson:
        occasion = replace(
            self._occasion(view, None if view.is_room_unseen else view.lux), zone=zone, group=group
        )
        if group:
            expected = taste.fitted(self._lessons, view.start).value(occasion)
            value = expected + math.log(correction.to_nits / correction.from_nits)
        else:
            value = math.log(correction.to_nits / (self._base_nits(view, view.lux) * self._offset.factor))
        return Lesson(occasion, min(max(value, -_MOST_LESSON), _MOST_LESSON))

    def _store(self, offset: Offset) -> None:
        self._offset = offset
        self._agenda.add(StoreTaste(offset))

    def _occasion(self, view: View, lux: float | None) -> Occasion:
        alone, at_s = self._id * view.inputs.alone, self._read_s
        return Occasion(at_s, 0 if view.sees else None, lux, taste.evening(at_s), self._on_battery, alone)

    def _factors(self, view: View, lux: float | None, fresh_s: float | None = None) -> Levels:
        fresh_s = self._offset.fresh_s if fresh_s is None else fresh_s
        fitted = taste.fitted(self._lessons, view.start)
        return taste.factors(fitted, self._occasion(view, lux), fresh_s, _room_curve(view.inputs))

    def _base_nits(self, view: View, lux: float | None) -> float:
        curve = _room_curve(view.inputs)
        return self._offset.base_nits if lux is None or curve is None else curve.nits(lux)

    def _ceiling_nits(self, view: View, lux: float | None) -> float:
        return self._base_nits(view, lux) * self._offset.factor * max(self._factors(view, lux))


def _room_curve(inputs: Inputs) -> ambient.RoomCurve | None:
    settings = inputs.automation.ambient
    return ambient.RoomCurve.of(settings.curve, inputs.lessons.get(AMBIENT, ())) if settings else None
