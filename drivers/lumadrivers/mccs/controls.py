"""Reads and sets a monitor's input. Every call blocks, and so runs on the device's worker."""

from typing import Protocol, runtime_checkable

from lumadrivers.backlight import ddc_packets
from lumadrivers.backlight.claims import STOCK_ANSWERS
from lumadrivers.backlight.ddc_channel import Channel
from lumadrivers.backlight.safety import INPUT
from lumadrivers.errors import Garbled, Unsupported
from lumadrivers.mccs.capabilities import listed_inputs

MOST_CAPABILITIES_BYTES = 4096  # the longest that is known has 1048

_BEFORE_CAPABILITIES_S = 0.2
_TRIES = 3  # for a feature that may be lacking, which some monitors say only by nonsense
_FRAGMENTS_AT_ONCE = 3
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
    answer = ask(channel, INPUT)
    code = answer[0] & 0xFF if answer and answer not in STOCK_ANSWERS else 0
    return code if 0 < code < 0xFF else None


class Capabilities:
    """Reads the monitor's list of inputs a little at a time, as the whole text can take seconds."""

    def __init__(self) -> None:
        self.inputs: list[int] | None = None  # stays None if the monitor gives no capabilities
        self.text = b""

    def read_on(self, channel: Channel) -> bool:
        """Return whether there is more to read."""
        if not self.text:
            channel.bus.sleep(_BEFORE_CAPABILITIES_S)
        try:
            for _ in range(_FRAGMENTS_AT_ONCE):
                self.text += (fragment := channel.capabilities(len(self.text)))
                if not fragment or len(self.text) >= MOST_CAPABILITIES_BYTES:
                    self.inputs = listed_inputs(self.text)
                    return False
        except Garbled:
            self.inputs = listed_inputs(self.text) or None
            return False
        return True


def switch_input(channel: Channel, code: int, by_lg_command: bool) -> None:
    """It is not read back, because the monitor may now listen on the other input alone."""
    if by_lg_command:
        channel.send(ddc_packets.lg_input_request(_LG_INPUTS.get(code, code)))
    else:
        channel.set(INPUT, code)


def ask(channel: Channel, vcp: int) -> tuple[int, int] | None:
    """The value and its maximum, or None if the monitor lacks the feature."""
    try:
        return channel.get(vcp, _TRIES)
    except (Garbled, Unsupported):
        return None
