"""The schedule follows the clock. Its advice is in automation/schedule.py, as the window draws that too."""

import time
from collections.abc import Sequence

from lumad.automation.precedence import Advice
from lumad.automation.schedule import Stretches, Timetable
from lumad.config.automation import AutomationConfig
from lumad.desk.sources.source import Source

# Timers count no time in suspend, and nothing tells of a new time zone or a clock that is set.
_LONGEST_REST_S = 60.0


class Schedule(Source):
    _stretches = Stretches({})

    def configure(self, config: AutomationConfig) -> None:
        self._timetable = Timetable(config.schedule, config.place) if config.schedule else None

    def look_at_clock(self) -> None:
        self._stretches, before = Stretches({}), self._stretches
        self._alarm.cancel()
        if self._timetable:
            time.tzset()
            now_s = self._runtime.now().wall_s
            self._stretches = self._timetable.stretches(now_s)
            rests_s = (stretch.next_s - now_s for stretch in self._stretches.by_setting.values())
            self._alarm.set(min([_LONGEST_REST_S, *rests_s]))
        if self._stretches != before:
            self._changed()

    def ring(self) -> None:
        self.look_at_clock()

    def advice(self, names: Sequence[str]) -> Sequence[Advice]:
        return [self._stretches]
