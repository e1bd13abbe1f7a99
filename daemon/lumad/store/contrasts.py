"""A monitor's contrast as last known, and the contrast at which each of its calibrations was made."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from lumad.store.records import Calibrations

_MOST_VALUE = 255


@dataclass(frozen=True)
class ContrastRecord:
    """The values are the monitor's own, because its true maximum may be learnt only later."""

    value: int | None = None
    top: int = 100
    made_at: dict[str, int] = field(default_factory=dict)  # by the time of each calibration

    def __post_init__(self) -> None:
        if not isinstance(self.made_at, dict):
            raise ValueError("a value is of the wrong kind")
        values = (0 if self.value is None else self.value, self.top, *self.made_at.values())
        if not all(type(each) is int and 0 <= each <= _MOST_VALUE for each in values) or not self.top:
            raise ValueError("a value is out of range")

    @property
    def percent(self) -> int | None:
        return self._percent_of(self.value)

    def percent_for(self, made_s: float) -> int | None:
        """Return the contrast of the calibration that was made at this time."""
        return self._percent_of(self.made_at.get(_key(made_s)))

    def seen(self, values: Sequence[int], top: int, stored: Calibrations | None) -> "ContrastRecord":
        """Take the values that the monitor has just had, in their order."""
        first = replace(self, value=values[0], top=top).covering(stored)
        return replace(first, value=values[-1])

    def covering(self, stored: Calibrations | None) -> "ContrastRecord":
        """A calibration that has no contrast yet is taken to be of the present one."""
        kept = (stored.current, stored.previous) if stored else ()
        keys = [_key(each["made_s"]) for each in kept if each]
        known = {key: self.made_at.get(key, self.value) for key in keys}
        return replace(self, made_at={key: value for key, value in known.items() if value is not None})

    def _percent_of(self, value: int | None) -> int | None:
        return value and min(max(round(100 * value / self.top), 1), 100)


def _key(made_s: float) -> str:
    return repr(float(made_s))
