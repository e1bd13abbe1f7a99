"""The schedule follows the clock. Its advice is in automation/schedule.py, as the window draws that too."""

from collections.abc import Sequence

from lumad.automation.precedence import Advice
from lumad.automation.schedule import Stretches, Timetable
from lumad.config import place
from lumad.config.automation import AutomationConfig
from lumad.desk.sources.source import Source

# In case the news of a suspend, a new time zone or a clock that is set is missed.
_LONGEST_REST_S = 60.0


class Schedule(Source):
    _stretches = Stretches({})

    def configure(self, config: AutomationConfig) -> None:
        self._timetable = Timetable(config.schedule) if config.schedule else None
        self._location = config.place

    def look_at_clock(self) -> None:
        self._stretches, before = Stretches({}), self._stretches
        self._alarm.cancel()
        if self._timetable:
            now_s = self._runtime.now().wall_s
            self._stretches = self._timetable.stretches(now_s, place.find(self._location).degrees)
            rests_s = (stretch.next_s - now_s for stretch in self._stretches.by_setting.values())
            self._alarm.set(min([_LONGEST_REST_S, *rests_s]))
        if self._stretches != before:
            self._changed()

    def ring(self) -> None:
        self.look_at_clock()

    def advice(self, names: Sequence[str]) -> Sequence[Advice]:
        return [self._stretches]
