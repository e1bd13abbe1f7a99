"""The write budget, which spares a monitor's settings memory."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

DEFAULT_WRITES_PER_DAY = 25  # under 100,000 in ten years
LEAST_DROP = 0.2
DIMMING_PACE_S = 30.0


class Refusal(StrEnum):
    """Why an automatic write was not made."""

    SPENT = "today's write budget is spent"
    TOO_SOON = f"the last dimming write was under {DIMMING_PACE_S:.0f} s before"
    TOO_SMALL = f"a drop under {LEAST_DROP * 100:.0f} % is not worth a write"


class Moment(NamedTuple):
    """A point in time, read from both clocks."""

    steady_s: float  # monotonic: for fades and timers
    wall_s: float  # since the epoch: for what must outlive the process
    day: int  # the local date, as an ordinal


@dataclass(frozen=True)
class Ledger:
    """The automatic writes that one monitor has had. This is what is stored."""

    day: int = 0
    writes: int = 0
    last_dimming_wall_s: float = 0.0

    def writes_on(self, day: int) -> int:
        # Only a later date refills: a clock that is set back must not.
        return 0 if day > self.day else self.writes

    def charged(self, now: Moment, dimming: bool) -> "Ledger":
        charged = replace(self, day=now.day, writes=self.writes_on(now.day) + 1)
        return replace(charged, last_dimming_wall_s=now.wall_s) if dimming else charged

    def dated(self, day: int) -> "Ledger":
        """Move a ledger from the future to today, or a wrong clock would freeze it for years."""
        return self if self.day <= day else replace(self, day=day)


@dataclass(frozen=True)
class Budget:
    writes_per_day: int | None = DEFAULT_WRITES_PER_DAY  # None is unlimited

    def has(self, writes: int, ledger: Ledger, now: Moment) -> bool:
        return self.writes_per_day is None or ledger.writes_on(now.day) + writes <= self.writes_per_day

    def is_too_soon(self, ledger: Ledger, now: Moment) -> bool:
        """For another write that dims."""
        return (
            self.writes_per_day is not None and 0 <= now.wall_s - ledger.last_dimming_wall_s < DIMMING_PACE_S
        )

    def refuses_dimming(
        self, from_nits: float, to_nits: float, ledger: Ledger, now: Moment
    ) -> Refusal | None:
        """Why an automatic write may not make this drop, or None if it may."""
        if to_nits > from_nits * (1 - LEAST_DROP) + 1e-9:
            return Refusal.TOO_SMALL
        if not self.has(2, ledger, now):  # this write, and the one that undoes it
            return Refusal.SPENT
        return Refusal.TOO_SOON if self.is_too_soon(ledger, now) else None
