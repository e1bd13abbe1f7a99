"""A display held for measuring: the patch window, the meter, and the progress bar."""

import contextlib
import os
import signal
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm

from lumactl.errors import CommandError
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.user import ManualMeter, Screen
from lumad.calibration.readings import CHANNELS, WHITE, Reading
from lumadrivers.desktop.x11.patches import PatchWindow
from lumadrivers.errors import DriverError
from lumadrivers.sensors import Meter
from lumadrivers.sensors.file import read_number
from lumadrivers.sensors.spotread import Spotread

# The levels that give about 20 % of white, as DICOM asks of the surround.
GAMMA_SURROUND, GSDF_SURROUND = 123, 160
_BAR = "{desc} {percentage:3.0f}% |{bar}| {n_fmt}/{total_fmt} readings, {remaining} left"


class Bench:
    def __init__(self, display: Calibrated, screen: Screen, meter: Meter, bar: tqdm) -> None:
        self.automatic = meter.automatic
        self.screen = screen
        self.sensor: Path | None = None
        self._display = display
        self._meter = meter
        self._bar = bar

    def set_backlight(self, percent: float) -> float:
        (reached,) = self._display.call("ShowRaw", "d", float(percent))
        return float(reached)

    def read(self, level: float, channel: str, wait_s: float, planned: bool) -> Reading:
        red, green, blue = (round(level) if channel in ("w", name) else 0 for name in "rgb")
        self.screen.show((red, green, blue))
        time.sleep(wait_s)
        self._display.call("Settle")
        if isinstance(self._meter, ManualMeter):
            kind = "Grey" if channel == "w" else CHANNELS[channel].title()
            self._meter.prompt = f"{kind} {level:.0f}{'' if planned else ' again'}"
            print(f"\r{self._bar}", file=sys.stderr)
        sample = self._meter.read()
        self._bar.update(int(planned))
        return Reading(None, level, sample.nits, channel, sample.x, sample.y, self._sensed())

    def _sensed(self) -> float | None:
        with contextlib.suppress(DriverError):
            return read_number(self.sensor) if self.sensor else None
        return None


@contextlib.contextmanager
def held(display: Calibrated, arguments: Namespace, title: str, readings: int) -> Iterator[Bench]:
    """However this ends, the display is put back: the service lets go when our connection closes."""
    if display.status["ramp"] == "none":
        raise CommandError(f"{display.title} cannot be measured with no ramp: see `lumactl status`")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    manual = arguments.meter == "manual"
    with contextlib.ExitStack() as stack:
        try:
            display.hold()
            window = PatchWindow(os.environ.get("DISPLAY", ""), display.status["output"], whole=not manual)
            stack.callback(window.close)
            screen = Screen(window, GAMMA_SURROUND)
            meter = ManualMeter() if manual else _spotread(arguments, screen)
            stack.callback(meter.close)
            if isinstance(meter, Spotread):
                meter.prepare()
                if sys.stdin.isatty():
                    screen.place("Put the meter flat on the square, then press Enter. Ctrl-C stops.")
            screen.show((WHITE, WHITE, WHITE))
            bar = stack.enter_context(tqdm(desc=title, total=readings, bar_format=_BAR, smoothing=0))
            yield Bench(display, screen, meter, bar)
        except (KeyboardInterrupt, DriverError) as error:
            cause = str(error) or "interrupted"
            raise CommandError(f"{cause}; the display and its calibration are as they were") from error


def _spotread(arguments: Namespace, screen: Screen) -> Spotread:
    given = (
        ("-y", arguments.display_type),
        ("-X", arguments.correction and str(arguments.correction.absolute())),
    )
    return Spotread(arguments.instrument or "", [flag + value for flag, value in given if value], screen)
