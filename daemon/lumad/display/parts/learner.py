"""What mode `auto` has learnt, as it applies to one display: its ceiling, its levels, and each new lesson."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lumad.automation import ambient, precedence, taste
from lumad.automation.precedence import AMBIENT, LEARNT, RULE, SCHEDULE, Claim, Situation
from lumad.automation.taste import Lesson, Levels, Occasion, Taste
from lumad.display.effects import Agenda, StoreTaste
from lumad.display.events import Inputs
from lumad.settings import CEILING
from lumad.store.records import Offset

_SAME_CEILING = 0.05  # a learnt ceiling this near to the user's own leaves that in force
_SAME_LESSON_S = 10.0  # in which the presses of a key, or the moves of a slider, are one correction
_MOST_LESSON = math.log(1000)


class Correction(NamedTuple):
    from_nits: float
    to_nits: float
    shared: bool  # it is for the whole desk. Otherwise it is this display's offset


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


class Learner:
    """Takes up new lessons and the time of day only at `catch_up`, so that neither moves the light alone."""

    def __init__(self, agenda: Agenda, display_id: str, inputs: Inputs, is_new: bool) -> None:
        self.factors: Levels = ()  # of the base, for each zone. Empty unless the mode is `auto`
        self.keeps_first_light = is_new  # until the first cut
        self.unplaced: Correction | None = None  # waits for a look at the picture
        self._agenda, self._id = agenda, display_id
        self.lessons, self._read_s, self._on_battery = (
            inputs.corrections,
            agenda.now.wall_s,
            inputs.on_battery,
        )
        self._offset, self._heard = inputs.offset, inputs.offset
        self._room_s = inputs.room and inputs.room.since_s
        self._taste: Taste | None = None

    def levels(self, asked_nits: float, ceiling_nits: float) -> Levels:
        """As shares of the ceiling. A display that cannot give what is asked has them closer together."""
        if self.keeps_first_light:
            return (1.0,) * len(self.factors)
        top = max(self.factors, default=1.0)
        return tuple(min(factor / top * max(asked_nits / ceiling_nits, 1), 1.0) for factor in self.factors)

    def catch_up(self, inputs: Inputs) -> None:
        """Something has happened that hides a move of the light, or calls for one."""
        self.lessons, self._read_s = inputs.corrections, self._agenda.now.wall_s

    def on_cut(self, inputs: Inputs) -> None:
        self.keeps_first_light = False
        self.catch_up(inputs)

    def on_command(self, inputs: Inputs, names_ceiling: bool) -> None:
        self.keeps_first_light &= not names_ceiling
        if len(inputs.corrections) < len(self.lessons) or names_ceiling:  # they have been forgotten
            self.lessons = inputs.corrections

    def rest(self) -> None:
        self.factors, self.unplaced = (), None

    def claim(self, view: View) -> Claim | None:
        """Bring the `factors` up to date, and return the ceiling if it is to differ from the user's own."""
        inputs, chosen, room = view.inputs, view.chosen, view.inputs.room
        lux = room.lux if room else None
        if (inputs.on_battery, room and room.since_s) != (self._on_battery, self._room_s):
            self._on_battery, self._room_s = inputs.on_battery, room and room.since_s
            self.catch_up(inputs)
        if inputs.offset != self._heard:
            self._offset = self._heard = inputs.offset
        if self.lessons:
            self._anchor(view)
        self.factors = self._factors(view, lux)
        if not self.lessons or view.follows_desktop or self.unplaced:
            return None
        nits = self._ceiling_nits(view, lux)
        by_user = room is None or chosen.since_s >= room.since_s
        if by_user and abs(math.log(nits / chosen.value)) < _SAME_CEILING:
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
        lux = view.lux
        return max(self._factors(view, lux, fresh_s=math.inf)) * self._offset.factor if self.lessons else 1.0

    def learn(self, view: View, correction: Correction, zone: int | None) -> None:
        """Add the lesson. The caller then chooses the ceiling by `ceiling_for`, and tells `account`."""
        inputs, now_s, lux = (
            view.inputs,
            self._agenda.now.wall_s,
            view.lux,
        )
        self._anchor(view)
        self.catch_up(inputs)
        advised = precedence.advised(CEILING, replace(view.situation, learnt_ceiling=None))
        passing = advised.source if advised and advised.source in (RULE, SCHEDULE) else ""
        passing = passing or AMBIENT * view.follows_desktop
        group = passing or self._id * (not correction.shared)
        occasion = replace(self._occasion(view, lux), zone=zone, group=group)
        if group:
            value = self._fitted(view).value(occasion) + math.log(correction.to_nits / correction.from_nits)
        else:
            value = math.log(correction.to_nits / (self._base_nits(view, lux) * self._offset.factor))
        lesson = Lesson(occasion, min(max(value, -_MOST_LESSON), _MOST_LESSON))
        kept = [each for each in self.lessons if not _is_same_correction(each.occasion, occasion, now_s)]
        self.lessons = (*kept, lesson)[-taste.MOST_LESSONS :]
        self.keeps_first_light, self.unplaced = False, None
        self.factors = self._factors(view, lux)
        if group and not passing:
            factor = self.ceiling_for(correction.to_nits, zone) / self._ceiling_nits(view, lux)
            self._offset = replace(self._offset, factor=self._offset.factor * factor)
        self._agenda.add(StoreTaste(self._offset, self.lessons))

    def wait_for_picture(self, view: View, correction: Correction) -> None:
        self._anchor(view)
        self.unplaced = correction

    def follow(self, view: View) -> None:
        """Another display has been corrected for the whole desk."""
        self._anchor(view)
        self.lessons, self.keeps_first_light = view.inputs.corrections, False
        self.factors = self._factors(view, view.lux)

    def ceiling_for(self, nits: float, zone: int | None) -> float:
        """The ceiling under which this zone gets this light."""
        return nits if zone is None else nits * max(self.factors) / self.factors[zone]

    def account(self, chosen: Claim) -> None:
        """This ceiling has come of a correction, so it is no new base."""
        self._store(replace(self._offset, chosen_nits=chosen.value, chosen_s=chosen.since_s))

    def _anchor(self, view: View) -> None:
        """A ceiling that the user has named, as by `set-max` or a preset, is exact for this occasion."""
        chosen, offset = view.chosen, self._offset
        if (chosen.value, chosen.since_s) != (offset.chosen_nits, offset.chosen_s):
            top = max(self._factors(view, None, fresh_s=math.inf)) * offset.factor
            fresh_s = max(
                [chosen.since_s, *(math.nextafter(each.occasion.at_s, math.inf) for each in self.lessons)]
            )
            self._store(Offset(offset.factor, chosen.value / top, chosen.value, chosen.since_s, fresh_s))

    def _store(self, offset: Offset) -> None:
        self._offset = offset
        self._agenda.add(StoreTaste(offset))

    def _fitted(self, view: View) -> Taste:
        if self._taste is None or (self._taste.lessons, self._taste.start) != (self.lessons, view.start):
            self._taste = Taste(self.lessons, view.start)
        return self._taste

    def _occasion(self, view: View, lux: float | None) -> Occasion:
        alone, at_s = self._id * view.inputs.alone, self._read_s
        return Occasion(at_s, 0 if view.sees else None, lux, taste.evening(at_s), self._on_battery, alone)

    def _factors(self, view: View, lux: float | None, fresh_s: float | None = None) -> Levels:
        fresh_s = self._offset.fresh_s if fresh_s is None else fresh_s
        base_nits = partial(self._base_nits, view) if self.lessons else None
        return self._fitted(view).factors(self._occasion(view, lux), fresh_s, base_nits)

    def _base_nits(self, view: View, lux: float | None) -> float:
        inputs = view.inputs
        if lux is None or inputs.automation.ambient is None:
            return self._offset.base_nits
        return ambient.ceiling_nits(inputs.automation.ambient.curve, inputs.lessons.get(AMBIENT, ()), lux)

    def _ceiling_nits(self, view: View, lux: float | None) -> float:
        return self._base_nits(view, lux) * self._offset.factor * max(self._factors(view, lux))


def _is_same_correction(earlier: Occasion, later: Occasion, now_s: float) -> bool:
    return 0 <= now_s - earlier.at_s < _SAME_LESSON_S and (earlier.zone, earlier.group) == (
        later.zone,
        later.group,
    )
