"""The service's log. It is for the user, and so quotes their config, but people paste it."""

import logging
import os
import re
import sys

from lumad.xdg import without_home

_QUOTED = re.compile(r'".*"')
_OF_THE_PLACE = re.compile(r"(?i)(?<![a-z])(lat|lon|lng|long|latitude|longitude|location)(?![a-z])")
_NUMBER = re.compile(r"\d(?:[\d.,]*\d)?")
_COORDINATE = re.compile(r"(?<![\d.])[1-9]\d{0,2}[.,]\d{3,}|\d+ ?°[^a-zA-Z]*\d")
# The end of a display's id, which is made from its serial number. And such a number in a section's name.
_UNIT = re.compile(r"(?<=\w-)[0-9a-f]{6}\b(?!/)|(?<=section for ')[^']*\d{5}[^']*")


class _Discreet(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        # Outside the journal, a start that fails is the answer to a command, and names the very file.
        if record.levelno < logging.ERROR or record.exc_info or "JOURNAL_STREAM" in os.environ:
            text = without_home(text)
        numbers = _NUMBER if _OF_THE_PLACE.search(text) and not record.exc_info else _COORDINATE
        return _UNIT.sub("…", _QUOTED.sub(lambda found: numbers.sub("…", found[0]), text))


def start() -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Discreet("lumad: %(message)s"))
    logging.basicConfig(level=logging.INFO, handlers=[handler])
