"""The status of one display or of several, as plain text."""

from collections.abc import Sequence
from typing import Any

from lumactl.live.mirror import Status
from lumad.wording import printable, rounded_nits, time_ahead

NOT_RUNNING = "lumad is not running"
OLDER = "lumad still runs in an older version"
NO_DISPLAY = "No display was found"


def shared(displays: Sequence[Status], key: str) -> Any:
    """The value that all have, or None if they differ."""
    first = displays[0].get(key)
    return first if all(display.get(key) == first for display in displays) else None


def title(display: Status) -> str:
    return printable(f"{display['name']} ({display['connector']})")


def nits(displays: Sequence[Status], key: str) -> str:
    """Such as `120 cd/m²`, or `~80 to 200 cd/m²` for displays that differ, one of them an estimate."""
    values = [display[key] for display in displays]
    ends = dict.fromkeys(map(rounded_nits, (min(values), max(values))))
    return f"{'~' * any(display['estimated'] for display in displays)}{' to '.join(ends)} cd/m²"


def white(kelvin: int | None) -> str:
    return "mixed" if kelvin is None else f"{kelvin} K" if kelvin else "native"


def present_light(displays: Sequence[Status]) -> str:
    awake = [display for display in displays if not display["asleep"]]
    return f"Now {nits(awake, 'luminance')}{_pause(displays)}" if awake else "Asleep"


def tooltip(displays: Sequence[Status]) -> str:
    lines = [
        f"{title(each)}: {present_light([each]).replace('Now ', '')}, ceiling {nits([each], 'max')}"
        for each in displays
    ]
    return "\n".join(lines) or NO_DISPLAY


def _pause(displays: Sequence[Status]) -> str:
    paused = shared(displays, "paused")
    if not paused:
        return ", partly paused" if paused is None else ""
    until_s = shared(displays, "paused_until")
    return ", paused" if until_s is None else f", paused until {time_ahead(until_s)}"
