"""A display held for measuring, with its patches and its meter."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from lumactl.errors import CommandError
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.user import Attendant, ManualMeter, Screen
from lumad.calibration.readings import CHANNELS, WHITE, Reading
from lumad.qa.patterns import grey
from lumad.wording import printable
from lumadrivers.errors import DriverError
from lumadrivers.sensors import Meter
from lumadrivers.sensors.file import read_number
from lumadrivers.sensors.spotread import Spotread


@dataclass(frozen=True)
class MeterChoice:
    manual: bool = False
    instrument: str = ""
    display_type: str = ""
    correction: Path | None = None

    @property
    def source(self) -> str:
        return f"the meter ({'manual' if self.manual else 'spotread'})"


class Bench:
    def __init__(self, display: Calibrated, screen: Screen, meter: Meter, attendant: Attendant) -> None:
        self.automatic = meter.automatic
        self.screen = screen
        self.sensor: Path | None = None
        self._display = display
        self._meter = meter
        self._attendant = attendant
        self._percent: float | None = None

    def set_backlight(self, percent: float) -> float:
        (self._percent,) = self._display.call("ShowRaw", "d", float(percent))
        return float(self._percent or 0)

    def read(self, level: float, channel: str, wait_s: float, planned: bool) -> Reading:
        red, green, blue = (round(level) if channel in ("w", name) else 0 for name in "rgb")
        self.screen.show((red, green, blue))
        time.sleep(wait_s)
        self._display.call("Settle")
        if isinstance(self._meter, ManualMeter):
            kind = "Grey" if channel == "w" else CHANNELS[channel].title()
            self._meter.prompt = f"{kind} {level:.0f}{'' if planned else ' again'}"
        sample = self._meter.read()
        reading = Reading(self._percent, level, sample.nits, channel, sample.x, sample.y, self._sensed())
        self._attendant.note(reading, planned)
        return reading

    def try_out(self, calibration: str) -> None:
        """Show the GSDF at the ceiling, through a calibration that is not yet stored."""
        self._display.call("ShowTrial", "s", calibration)
        self._percent = None

    def _sensed(self) -> float | None:
        with contextlib.suppress(DriverError):
            return read_number(self.sensor) if self.sensor else None
        return None


def require_ramp(display: Calibrated) -> None:
    if display.status["ramp"] == "none":
        raise CommandError(f"{display.title} cannot be measured with no ramp: see `lumactl status`")


@contextlib.contextmanager
def held(
    display: Calibrated, attendant: Attendant, choice: MeterChoice, moved: bool = False
) -> Iterator[Bench]:
    """However this ends, the service puts the display back when its connection closes.

    `moved` says that the meter is known to be on another display.
    """
    require_ramp(display)
    with contextlib.ExitStack() as stack:
        try:
            display.hold()
            screen = Screen(attendant)
            meter = ManualMeter(attendant) if choice.manual else _spotread(choice, screen)
            stack.callback(meter.close)
            if isinstance(meter, Spotread):
                meter.prepare()
                if attendant.is_watched or moved:
                    screen.place(printable(f"Put the meter flat on the square of {display.title}."))
            screen.show(grey(WHITE))
            yield Bench(display, screen, meter, attendant)
        except (KeyboardInterrupt, DriverError) as error:
            cause = str(error) or "interrupted"
            raise CommandError(f"{cause}; the display and its calibration are as they were") from error


def _spotread(choice: MeterChoice, screen: Screen) -> Spotread:
    given = (("-y", choice.display_type), ("-X", choice.correction and str(choice.correction.absolute())))
    return Spotread(choice.instrument, [flag + value for flag, value in given if value], screen)
