"""When a display's next test is due."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lumad.qa import history
from lumad.values import InvalidValue
from lumad.wording import local_time, quote

# The times at which a display is due if it has no test, or only tests under other conditions.
NEVER_TESTED_S, CHANGED_S = 1.0, 2.0

_UNITS = {"day": (0, 1), "week": (0, 7), "month": (1, 0), "quarter": (3, 0), "year": (12, 0)}
_MOST_DAYS = 3660


@dataclass(frozen=True)
class Interval:
    months: int
    days: int

    def after(self, since_s: float) -> float:
        """By the calendar. A month that lacks the day has its last day stand in."""
        since = datetime.datetime.fromtimestamp(since_s)
        years, month = divmod(since.month - 1 + self.months, 12)
        moved = since.replace(year=since.year + years, month=month + 1, day=1) + datetime.timedelta(
            since.day - 1
        )
        if moved.month != month + 1:
            moved -= datetime.timedelta(moved.day)
        return (moved + datetime.timedelta(self.days)).timestamp()


def parse_interval(text: str) -> Interval | None:
    """Such as `6 months`, `year` or `quarterly`. None is `never`."""
    words = " ".join(text.lower().split()).replace("daily", "day")
    if words == "never":
        return None
    found = re.fullmatch(rf"(\d{{1,4}})? ?({'|'.join(_UNITS)})(?:s|ly)?", words)
    months, days = (each * int(found[1] or 1) for each in _UNITS[found[2]]) if found else (0, 0)
    if not 0 < 30 * months + days <= _MOST_DAYS:
        raise InvalidValue(
            f'{quote(text)} is not a time from a day to 10 years, such as "6 months", or "never"'
        )
    return Interval(months, days)


def due_s(
    every: Interval, tests: Sequence[history.Record], conditions: Mapping[str, Any], now_s: float
) -> float:
    """A test from the future was made under a wrong clock, and does not count."""
    found = NEVER_TESTED_S
    for test in reversed(tests):
        if test["made_s"] <= now_s + 86_400 and history.is_routine(test):
            if history.holds_for(test, conditions):
                return every.after(test["made_s"])
            found = CHANGED_S
    return found


def overdue(due_s: float) -> str:
    causes = {
        NEVER_TESTED_S: "it has never been tested",
        CHANGED_S: "it has not been tested as it is now set",
    }
    since = causes.get(due_s, f"it was due on {local_time(due_s)[:10]}")
    return f"its test is overdue, as {since}: run `lumactl verify`"
