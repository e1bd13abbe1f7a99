"""Whether a monitor that comes back at another brightness was set so in its menu, or has reset itself."""

import math
from collections.abc import Collection
from dataclasses import replace
from enum import IntEnum, auto

from lumad.display.effects import Agenda, Saving, StoreBacklight
from lumad.store.habits import HabitRecord

_NAP_S = 300.0  # after which some monitors sleep more deeply, and only then forget
_AFTERMATH_S = 10.0  # after its first answer, in which an unplugging may belong to a sleep or a switch before


class Absence(IntEnum):
    """A monitor may remember through one kind and forget in another. Of two at once, the later one counts."""

    BLINK = auto()  # a hotplug that has left it plugged, as when it is switched off and on
    PLUG = auto()
    NAP = auto()
    SLEEP = auto()
    SWITCH = auto()  # of the input, of HDR or of the user, or an absence in doubt. It brings no wish


class Habits:
    def __init__(self, agenda: Agenda, record: HabitRecord | None) -> None:
        self.record = record or HabitRecord()
        self._agenda = agenda
        self._last = Absence.BLINK  # that it has come back from
        self._back_s = self._slept_wall_s = -math.inf

    @property
    def away(self) -> Absence | None:
        return Absence.__members__.get(self.record.away)

    def recall(self, record: HabitRecord) -> None:
        self.record = record

    def leave(self, absence: Absence) -> None:
        if absence <= Absence.PLUG < self._last and self._agenda.now_s - self._back_s < _AFTERMATH_S:
            absence = Absence.SWITCH
        self._store(replace(self.record, away=max(absence, self.away or absence).name))

    def on_sleep(self) -> None:
        self._slept_wall_s = -math.inf if self.away is Absence.SLEEP else self._agenda.now.wall_s
        self.leave(Absence.SLEEP)

    def on_wake(self) -> None:
        """Only the wall clock runs during a suspend."""
        if self.away is Absence.SLEEP and 0 <= self._agenda.now.wall_s - self._slept_wall_s < _NAP_S:
            self._store(replace(self.record, away=Absence.NAP.name))

    def is_wish(
        self, left: int, code: int, usual: Collection[int], lately: Collection[int], middles: Collection[int]
    ) -> bool:
        """Return whether the menu has moved it from the code at which it was `left`.

        A forgetful monitor falls back to one of the `usual` codes. One that has remembered before may be
        slow to store, and so fall back to one that it had `lately`. Any monitor may fall back to the
        `middles`, which are factories' values, as a power cut looks like any other absence.
        """
        away, reset_code = self.away, self.record.reset_code
        if away is None or away is Absence.SWITCH or code == left:
            return False
        if (kept := self.record.kept.get(away.name)) is None:
            return away is Absence.PLUG and code not in (reset_code, *usual)
        if code in middles or (code == reset_code and away is not Absence.PLUG):
            return False
        return kept == left or code not in (kept, reset_code, *lately)

    def on_back(self, code: int | None, kept: bool) -> None:
        """It has answered. A code of None shows nothing, and `kept` says that the code is no reset."""
        if (away := self.away) is None:
            return
        self._last, self._back_s = away, self._agenda.now_s
        self._store(replace(self.record, away=""))
        if code is not None and not kept:
            self.on_reset(code)
        elif code is not None and away is not Absence.SWITCH:
            self._store(replace(self.record, kept={**self.record.kept, away.name: code}))

    def on_reset(self, code: int) -> None:
        """It has not outlasted its last absence, which may show only a moment after its first answer."""
        if self._last is not Absence.SWITCH:  # or the code may be another user's, or another computer's
            kept = {name: each for name, each in self.record.kept.items() if name != self._last.name}
            self._store(replace(self.record, kept=kept, reset_code=code))

    def count_tries(self, tries: int) -> None:
        self._store(replace(self.record, tries=tries))

    def _store(self, record: HabitRecord) -> None:
        if record != self.record:
            self.record = record
            self._agenda.add(StoreBacklight(record, Saving.SOON))
