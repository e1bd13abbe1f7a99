"""Finds a stream's serial. PipeWire never reuses that, but gives its id to a later node, such as a camera."""

import asyncio
import re
import subprocess

from lumadrivers.errors import Gone, NoAnswer

LISTER = "pw-cli"  # pw-dump would have each camera opened, to list its formats
ENDED = "the picture's stream has ended"

_PATIENCE_S = 5.0
_HEADING = re.compile(r"^\tid ([0-9]{1,10}), type .*$", re.MULTILINE)
_SERIAL = re.compile(r'^\W*object\.serial = "([0-9]{1,20})"$', re.MULTILINE)
_OF_A_CAMERA = re.compile(r'^\W*(device\.id = |media\.role = "Camera")', re.MULTILINE)


async def serial_of(node: int) -> int:
    """Ask as soon as the stream is made. Raises DriverError."""
    if (serial := (await serials()).get(node)) is None:
        raise Gone(ENDED)
    return serial


async def serials() -> dict[int, int]:
    """Of the nodes that may be a screen's stream, by their ids. Raises DriverError."""
    command = LISTER, "list-objects", "Node"
    try:
        listing = await asyncio.to_thread(
            subprocess.check_output, command, stderr=subprocess.DEVNULL, timeout=_PATIENCE_S
        )
    except (OSError, subprocess.SubprocessError) as error:
        raise NoAnswer("PipeWire does not answer") from error
    return parse(listing.decode(errors="replace"))


def parse(listing: str) -> dict[int, int]:
    parts, found = _HEADING.split(listing)[1:], {}
    for node, text in zip(parts[::2], parts[1::2], strict=True):
        if (serial := _SERIAL.search(text)) and not _OF_A_CAMERA.search(text):
            found[int(node)] = int(serial[1])
    return found
