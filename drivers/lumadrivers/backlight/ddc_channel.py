"""The exchanges on one DDC/CI bus: the delays and the retries. See docs/ddc.md."""

import errno
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

from lumadrivers.backlight import Awake, ddc_packets, require_awake
from lumadrivers.backlight.i2c import Bus, Wire
from lumadrivers.errors import FellSilent, Garbled, NoAnswer
from lumadrivers.problems import translatable

_DELAYS_S = (0.05, 0.075, 0.15, 0.25)  # before a reply and after any message; the standard asks 40 and 50 ms
TRIES = len(_DELAYS_S)
IF_IT_OBEYS = "if it obeys all the same, set `read_back = false` in its section of the config"
_TURN_IT_ON = translatable("turn DDC/CI on in the monitor's menu")

T = TypeVar("T")

_check: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)


def checked(job: Callable[[], T], check: Callable[[], None]) -> T:
    """Run a job, and `check` before each of its messages. The check may wait, or end the job by an error."""
    token = _check.set(check)
    try:
        check()
        return job()
    finally:
        _check.reset(token)


class Channel:
    """Learns how slow its monitor is, and whether it takes a message only byte by byte."""

    def __init__(self, bus: Bus, awake: Awake) -> None:
        self.bus = bus
        self._awake = awake
        self._slowness = 0
        self._bytewise = False

    def get(self, vcp: int, tries: int = TRIES) -> tuple[int, int]:
        """The value and its maximum. A reply that comes twice with a wrong checksum is not noise."""
        unproven: list[tuple[int, int]] = []

        def receive(wire: Wire, delay_s: float) -> tuple[int, int]:
            self.bus.sleep(delay_s)
            try:
                return ddc_packets.parse_get_reply(wire.read(ddc_packets.REPLY_BYTES), vcp)
            except ddc_packets.WrongChecksum as error:
                if error.answer in unproven:
                    return error.answer
                unproven.append(error.answer)
                raise

        return self._exchange(ddc_packets.get_request(vcp), receive, tries)

    def set(self, vcp: int, value: int) -> None:
        self.send(ddc_packets.set_request(vcp, value))

    def send(self, request: bytes) -> None:
        """Send a message that has no reply."""
        self._exchange(request, lambda _wire, _delay_s: None, TRIES)

    def capabilities(self, offset: int) -> bytes:
        """One fragment of the capabilities text."""

        def receive(wire: Wire, delay_s: float) -> bytes:
            self.bus.sleep(delay_s)
            return ddc_packets.parse_fragment(wire.read(ddc_packets.FRAGMENT_BYTES), offset)

        return self._exchange(ddc_packets.capabilities_request(offset), receive, TRIES)

    def _exchange(self, request: bytes, receive: Callable[[Wire, float], T], tries: int) -> T:
        """The bus is held for one try and its rest, and is free between tries."""
        cause, too_soon, refusals = "", False, 0
        taken = [False] * tries
        for number in range(tries):
            require_awake(self._awake)
            slowness = min(self._slowness + number, len(_DELAYS_S) - 1)
            bytewise = self._bytewise or refusals == TRIES - 1
            with self.bus.exchange(ddc_packets.ADDRESS) as wire:
                _check.get()()  # after the wait for the bus, in which anything may have happened
                try:
                    for part in [bytes((byte,)) for byte in request] if bytewise else [request]:
                        wire.write(part)
                    taken[number] = True
                    result = receive(wire, _DELAYS_S[slowness])
                except NoAnswer as error:
                    cause, too_soon = str(error), isinstance(error, ddc_packets.NullReply)
                except OSError as error:
                    cause, too_soon = str(error.strerror).lower(), False
                    refusals += error.errno == errno.ENXIO
                else:
                    self._bytewise |= bytewise and result is not None  # only a reply proves it
                    self._slowness = slowness if too_soon else self._slowness
                    return result
                finally:
                    self.bus.sleep(_DELAYS_S[self._slowness])
        self._bytewise = False  # the proof may have been a reply left over from an earlier request
        text, fix = f"no DDC/CI answer on {self.bus.device} ({cause})", _TURN_IT_ON
        if taken[0] and tries > 1 and not any(taken[1:]):
            raise FellSilent(text, fix)
        raise Garbled(text, f"{fix}; {IF_IT_OBEYS}") if any(taken) else NoAnswer(text, fix)
