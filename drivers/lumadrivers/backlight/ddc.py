"""A monitor's backlight over DDC/CI: the delays and the retries. See docs/ddc.md."""

from collections.abc import Callable
from typing import TypeVar

from lumadrivers.backlight import Reading, ddc_packets
from lumadrivers.backlight.i2c import Bus, Wire
from lumadrivers.backlight.safety import BRIGHTNESS
from lumadrivers.errors import Asleep, NoAnswer

_REPLY_DELAYS_S = (0.05, 0.075, 0.15, 0.25)  # one try each; the standard asks for 40 ms
_REST_S = 0.05  # after any message, before the next

T = TypeVar("T")


class DdcBacklight:
    control = "ddc"

    def __init__(self, bus: Bus, awake: Callable[[], bool] = lambda: True) -> None:
        self.device = bus.device
        self._bus = bus
        self._awake = awake

    def read(self) -> Reading:
        def get(wire: Wire, delay_s: float) -> Reading:
            wire.write(ddc_packets.get_request(BRIGHTNESS))
            self._bus.sleep(delay_s)
            return ddc_packets.parse_get_reply(wire.read(ddc_packets.REPLY_BYTES), BRIGHTNESS)

        reading = self._exchange(get)
        return Reading(min(reading.code, reading.max_code), reading.max_code)

    def write(self, code: int) -> None:
        request = ddc_packets.set_request(BRIGHTNESS, code)
        self._exchange(lambda wire, _delay_s: wire.write(request))

    def _exchange(self, talk: Callable[[Wire, float], T]) -> T:
        """Try until it works. The bus is held for one try and its rest, and is free between tries."""
        cause = ""
        for delay_s in _REPLY_DELAYS_S:
            if not self._awake():
                raise Asleep("the monitor is asleep")
            with self._bus.exchange(ddc_packets.ADDRESS) as wire:
                try:
                    return talk(wire, delay_s)
                except NoAnswer as error:
                    cause = str(error)
                except OSError as error:
                    cause = str(error.strerror).lower()
                finally:
                    self._bus.sleep(_REST_S)
        raise NoAnswer(f"no DDC/CI answer on {self.device} ({cause}): turn DDC/CI on in the monitor's menu")
