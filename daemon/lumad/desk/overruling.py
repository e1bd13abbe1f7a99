"""Lays the config over lumad's guesses of a display's controls."""

from collections.abc import Sequence
from dataclasses import replace

from lumad.config.keys import Config
from lumad.display.shell.pair import Pair

_TURNED_OFF = "the config turns it off"


def overruled(pairs: Sequence[Pair], config: Config) -> list[Pair]:
    """The service, a restore after a crash and `doctor` all take their drivers from these pairs."""
    return [_overruled(pair, config) for pair in pairs]


def _overruled(pair: Pair, config: Config) -> Pair:
    own = config.for_display(pair.names)
    if own.ramp is False and pair.output:
        pair = replace(pair, output=replace(pair.output, ramp=None, why_no_ramp=_TURNED_OFF))
    return replace(pair, forbidden=_TURNED_OFF * (own.backlight is False), read_back=own.read_back)
