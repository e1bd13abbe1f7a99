"""Reads and sets a monitor's input and volume. Every call blocks, and so runs on the device's worker."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

from lumadrivers.backlight import ddc_packets
from lumadrivers.backlight.ddc import NONEXISTENT, STOCK_ANSWER
from lumadrivers.backlight.ddc_channel import Channel
from lumadrivers.backlight.safety import INPUT, VOLUME
from lumadrivers.errors import Garbled, Locked, Unsupported
from lumadrivers.mccs.capabilities import listed_inputs

MOST_CAPABILITIES_BYTES = 4096  # the longest that is known has 1048

_BEFORE_CAPABILITIES_S = 0.2
_TRIES = 3  # for a feature that may be lacking, which some monitors say only by nonsense
_SETTLING_S = (0.0, 0.15)
# LG's own values, by the standard ones.
_LG_INPUTS = {0x11: 0x90, 0x12: 0x91, 0x0F: 0xD0, 0x10: 0xD1, 0x1B: 0xD2}


@runtime_checkable
class OverDdc(Protocol):
    """A backlight that lumad itself may be driving over DDC/CI."""

    @property
    def device(self) -> str: ...

    def channel(self) -> Channel:
        """The way to its monitor, which is checked to be the same monitor still."""


def read_input(channel: Channel) -> int | None:
    """None if the monitor does not tell. The high byte means nothing."""
    answer = _ask(channel, INPUT)
    code = answer[0] & 0xFF if answer and answer != STOCK_ANSWER else 0
    return code if 0 < code < 0xFF else None


def read_listed_inputs(channel: Channel) -> list[int] | None:
    """None if the monitor gives no capabilities."""
    channel.bus.sleep(_BEFORE_CAPABILITIES_S)
    text = b""
    try:
        while len(text) < MOST_CAPABILITIES_BYTES and (fragment := channel.capabilities(len(text))):
            text += fragment
    except Garbled:
        return listed_inputs(text) or None
    return listed_inputs(text)


def switch_input(channel: Channel, code: int, by_lg_command: bool) -> None:
    """It is not read back, because the monitor may now listen on the other input alone."""
    if by_lg_command:
        channel.send(ddc_packets.lg_input_request(_LG_INPUTS.get(code, code)))
    else:
        channel.set(INPUT, code)


def read_volume(channel: Channel) -> int | None:
    """In percent. None if the monitor has no volume."""
    answer = _volume(channel)
    return _percent(*answer) if answer else None


def change_volume(channel: Channel, change: Callable[[int], int], reads_back: bool) -> int:
    """`change` gives the new percent for the present one. Return the percent at which it then stands."""
    if (answer := _volume(channel)) is None:
        raise Unsupported("the monitor has no volume over DDC/CI")
    before, most = answer
    present = _percent(before, most)
    percent = min(max(change(present), 0), 100)
    value = round(percent * most / 100)
    if value == before and percent != present:  # a step that is finer than the monitor's own
        value += 1 if percent > present else -1
    if value == before and reads_back:
        return present
    channel.set(VOLUME, value)
    if not reads_back:
        return percent
    for delay_s in _SETTLING_S:
        channel.bus.sleep(delay_s)
        if (now := channel.get(VOLUME)[0]) != before:
            return _percent(now, most)
    raise Locked("the monitor keeps its volume: if it obeys all the same, set `read_back = false` for it")


def _volume(channel: Channel) -> tuple[int, int] | None:
    answer = _ask(channel, VOLUME) and _ask(channel, VOLUME)  # the first may answer an earlier request
    return None if answer == STOCK_ANSWER and _ask(channel, NONEXISTENT) == STOCK_ANSWER else answer


def _percent(value: int, most: int) -> int:
    return min(round(100 * value / most), 100)


def _ask(channel: Channel, vcp: int) -> tuple[int, int] | None:
    try:
        return channel.get(vcp, _TRIES)
    except (Garbled, Unsupported):
        return None
