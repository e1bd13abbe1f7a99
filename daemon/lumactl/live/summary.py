"""The status of one display or of several, in a person's words."""

from collections.abc import Sequence
from typing import Any

from lumactl.live import words
from lumactl.live.mirror import Status
from lumad import language
from lumad.language import _

NOT_RUNNING = _("lumad is not running")
OLDER = _("lumad still runs in an older version")
NO_DISPLAY = _("No display was found")


def shared(displays: Sequence[Status], key: str) -> Any:
    """The value that all have, or None if they differ."""
    first = displays[0].get(key)
    return first if all(display.get(key) == first for display in displays) else None


def title(display: Status) -> str:
    """A display's one name for people. Twins have the numbers that the mirror gives them."""
    name = language.display_name(display.get("label"), display.get("internal", False), display["name"])
    return f"{name} ({display['twin']})" if display.get("twin") else name


def nits(displays: Sequence[Status], key: str) -> str:
    """Such as `120 cd/m²`, or `~80 to 200 cd/m²` for displays that differ, one of them an estimate."""
    values = [display[key] for display in displays]
    return "~" * any(display["estimated"] for display in displays) + language.nits(min(values), max(values))


def white(kelvin: int | None) -> str:
    return words.warmth(kelvin)


def pause(displays: Sequence[Status]) -> str:
    """Empty if none is paused."""
    paused, until_s = shared(displays, "paused"), shared(displays, "paused_until")
    if not paused:
        return _("Partly paused") if paused is None else ""
    return _("Paused until {time}").format(time=language.time_ahead(until_s)) if until_s else _("Paused")


def tooltip(displays: Sequence[Status]) -> str:
    if not displays:
        return NO_DISPLAY
    lines = [f"{title(each)}: {_present_light(each)}" for each in displays]
    return "\n".join(filter(None, (*lines, pause(displays))))


def _present_light(display: Status) -> str:
    return _("Asleep") if display["asleep"] else nits([display], "luminance")
