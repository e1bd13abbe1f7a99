"""The file of `lumactl doctor --report`: plain text, so that its writer can read all that they send."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from lumactl.client import Client, Status
from lumactl.errors import CommandError
from lumad import api
from lumad.config import files
from lumad.display.shell.pair import Pair
from lumadrivers.edid_privacy import without_serial_numbers

_PREAMBLE = (
    "A report for lumad's makers. It holds no pixels, no window titles and no serial numbers.",
    "It does hold your config, but for its latitude and longitude. Read it before you send it.",
)
_PLACE = re.compile(r"(?i)\b(latitude|longitude)\b[^}\n]*")


def lines(
    machine: Mapping[str, str],
    checks: Iterable[str],
    pairs: Sequence[Pair],
    served: Mapping[str, Status],
    client: Client | None,
) -> Iterator[str]:
    sections = {
        "Machine": (f"{key}: {value}" for key, value in machine.items()),
        "Checks": checks,
        "Status": (
            f"{each['connector']} {key}: {value}" for each in served.values() for key, value in each.items()
        ),
        "Config": _config(),
        "EDIDs": _edids(pairs),
        "Events, each with its age in seconds and its effects": _events(client),
    }
    yield from _PREAMBLE
    for title, content in sections.items():
        # The place is taken out of every section, because a config error quotes the value that it refuses.
        yield from ("", f"== {title} ==")
        yield from [_PLACE.sub(r"\1 (left out)", line) for line in content] or ["(none)"]


def _config() -> Iterator[str]:
    """Even a file that is not valid goes in, as it may be the cause."""
    for path in files.default_paths():
        yield f"-- {path}"
        try:
            yield from files.text_of(path).expandtabs(4).splitlines()
        except files.ConfigError as error:
            yield str(error)


def _edids(pairs: Sequence[Pair]) -> Iterator[str]:
    """edid-decode reads these lines as they are."""
    for pair in pairs:
        if data := next((side.edid for side in (pair.monitor, pair.output) if side and side.edid), b""):
            yield from (f"-- {pair.connector}", *textwrap.wrap(without_serial_numbers(data).hex(" "), 47))


def _events(client: Client | None) -> list[str]:
    try:
        return (
            client.events() if client and client.has_owner(api.BUS_NAME) else ["the service is not running"]
        )
    except CommandError as error:
        return [f"the service gives none: {error}"]
