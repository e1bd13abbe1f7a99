"""The file of `lumactl doctor --report`: plain text, so that its writer can read all that they send.

Each section is made of what is listed as harmless, here or in `harmless`. A new fact is left out until it is.
"""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from lumactl.client import Client, Status
from lumactl.commands.doctor.harmless import LEFT_OUT, Sieve
from lumactl.commands.doctor.report_config import ConfigWriter
from lumactl.errors import CommandError
from lumad.automation.precedence import NIGHT, NIGHT_LIGHT, SCHEDULE
from lumad.config import files
from lumad.display.shell.event_log import CAUSES
from lumad.display.shell.pair import Pair
from lumad.monitor_controls import RANGES
from lumad.settings import SCHEDULED, SETTINGS
from lumadrivers.edid_privacy import without_serial_numbers

_PREAMBLE = (
    f"A report for lumad's makers. It holds only what is known to be harmless, and {LEFT_OUT} for the rest.",
    "It has no pixels, no window titles, no serial numbers, no names of yours, no place and no time of day.",
)
# The keys of a display's status that go in: as they are, as sieved text, and as names.
_PLAIN = (
    *("control", "ramp", "capture", "range", "source", "estimated", "asleep", "night"),
    *(each.key for each in SETTINGS if each not in SCHEDULED),
    *(
        "zone",
        "flag",
        "writes_today",
        "writes_per_day",
        "reason_kinds",
        "set_by",
        "oled",
        "hdr",
        "backlight_codes",
    ),
    *("internal", "held", "calibrated_contrast", "has_ddc", "switched_away", *(each.name for each in RANGES)),
)
_TEXTS = ("output", "name", "reason_parts", "hindrance", "obstacle", "learnt", "hints", "problems")
_NAMES = ("preset", "input", "inputs")
# And its figures of light, each with the settings that move it.
_FIGURES = {
    **{each.key: (each.key,) for each in SCHEDULED},
    **dict.fromkeys(("asked", "brightness", "wish"), ("max",)),
    **dict.fromkeys(("luminance", "backlight"), tuple(each.key for each in SCHEDULED)),
}


def follows_the_hour(status: Status, key: str) -> bool:
    """How far a fade has come tells when the sun set, and so where."""
    return any(status["set_by"].get(setting) in (SCHEDULE, NIGHT, NIGHT_LIGHT) for setting in _FIGURES[key])


def lines(
    machine: Mapping[str, str],
    checks: Iterable[str],
    pairs: Sequence[Pair],
    served: Mapping[str, Status],
    client: Client | None,
    sieve: Sieve,
) -> Iterator[str]:
    """`machine` and `checks` have been through the sieve. `client` is None unless the service runs."""
    sections = {
        "Machine": (f"{key}: {value}" for key, value in machine.items()),
        "Checks": checks,
        "Status": (
            f"{sieve.text(each['connector'])} {key}: {value}"
            for each in served.values()
            for key, value in _status(each, sieve)
        ),
        "Config": _config(sieve),
        "EDIDs": _edids(pairs),
        "Events, each with the time since the one before, and its effects": _events(client, sieve),
    }
    yield from _PREAMBLE
    for title, content in sections.items():
        yield from ("", f"== {title} ==")
        yield from list(content) or ["(none)"]


def _status(status: Status, sieve: Sieve) -> Iterator[tuple[str, object]]:
    for key, value in status.items():
        texts = value if isinstance(value, list) else [value]
        if key in _PLAIN or (value is None and key in (*_TEXTS, *_NAMES)):
            yield key, value
        elif key in _FIGURES:
            yield key, LEFT_OUT if follows_the_hour(status, key) else value
        elif key in _NAMES:
            yield key, ", ".join(each if sieve.is_listed(each) else LEFT_OUT for each in texts)
        elif key in _TEXTS:
            yield key, "; ".join(map(sieve.text, texts))


def _config(sieve: Sieve) -> Iterator[str]:
    """Even a file that is not valid goes in, as it may be the cause."""
    writer = ConfigWriter(sieve)
    for path in files.default_paths():
        yield f"-- {sieve.text(str(path))}"
        try:
            yield from writer.lines(files.text_of(path))
        except files.ConfigError as error:
            yield sieve.text(error.cause)


def _edids(pairs: Sequence[Pair]) -> Iterator[str]:
    """edid-decode reads these lines as they are."""
    for pair in pairs:
        if data := next((side.edid for side in (pair.monitor, pair.output) if side and side.edid), b""):
            yield from (f"-- {pair.connector}", *textwrap.wrap(without_serial_numbers(data).hex(" "), 47))


def _events(client: Client | None, sieve: Sieve) -> list[str]:
    if client is None:
        return ["the service is not running"]
    try:
        events = client.events()
    except CommandError as error:
        return [sieve.text(f"the service gives none: {error}")]
    parts = (each.partition(CAUSES) for each in events)
    return [listed + mark + sieve.text(causes) for listed, mark, causes in parts]
