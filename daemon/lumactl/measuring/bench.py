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
from lumad import values
from lumad.calibration.readings import CHANNELS, MOST_NITS, Reading
from lumad.wording import printable, quote
from lumadrivers.desktop.x11.patches import PatchWindow
from lumadrivers.errors import DriverError, Gone
from lumadrivers.sensors import Meter, Sample
from lumadrivers.sensors.file import read_number
from lumadrivers.sensors.spotread import Spotread

# The levels that give about 20 % of white, as DICOM asks of the surround.
GAMMA_SURROUND, GSDF_SURROUND = 123, 160
_BAR = "{desc} {percentage:3.0f}% |{bar}| {n_fmt}/{total_fmt} readings, {remaining} left"


def _ask(prompt: str) -> str:
    print(printable(prompt), end=" ", file=sys.stderr, flush=True)
    line = sys.stdin.readline()
    if not line:
        print(file=sys.stderr)
        raise Gone("the input has ended")
    return line


class ManualMeter:
    automatic = False
    prompt = "Luminance"

    def read(self) -> Sample:
        while True:
            line = _ask(f"{self.prompt}, in cd/m² (x and y may follow):")
            whole = values.parse_number(line)
            numbers = (
                [whole]
                if whole is not None
                else [values.parse_number(word.rstrip(",;")) for word in line.split()]
            )
            nits, *colour = [number for number in numbers if number is not None] or [0.0]
            if None not in numbers and len(numbers) in (1, 3) and nits <= MOST_NITS and sum(colour) <= 1:
                return Sample(nits, *colour)
            print(
                f"{quote(line.strip())} is no reading: type one such as 123.4, or 123.4 0.313 0.329",
                file=sys.stderr,
            )

    def close(self) -> None:
        pass


class Bench:
    def __init__(self, display: Calibrated, window: PatchWindow, meter: Meter, bar: tqdm) -> None:
        self.automatic = meter.automatic
        self.surround = GAMMA_SURROUND
        self.sensor: Path | None = None
        self._display = display
        self._window = window
        self._meter = meter
        self._bar = bar

    def set_backlight(self, percent: float) -> float:
        (reached,) = self._display.call("ShowRaw", "d", float(percent))
        return float(reached)

    def read(self, level: float, channel: str, wait_s: float, planned: bool) -> Reading:
        red, green, blue = (round(level) if channel in ("w", name) else 0 for name in "rgb")
        self._window.show((red, green, blue), self.surround)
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
            meter: Meter = ManualMeter() if manual else _spotread(arguments)
            stack.callback(meter.close)
            display.hold()
            if not manual and sys.stdin.isatty():
                print("Put the meter flat on the square, then press Enter. Ctrl-C stops.", file=sys.stderr)
                time.sleep(2)  # the window may cover this terminal
            window = PatchWindow(os.environ.get("DISPLAY", ""), display.status["output"], whole=not manual)
            stack.callback(window.close)
            window.show((255, 255, 255), GAMMA_SURROUND)
            if not manual and sys.stdin.isatty():
                sys.stdin.readline()
            bar = stack.enter_context(tqdm(desc=title, total=readings, bar_format=_BAR, smoothing=0))
            yield Bench(display, window, meter, bar)
        except (KeyboardInterrupt, DriverError) as error:
            cause = str(error) or "interrupted"
            raise CommandError(f"{cause}; the display and its calibration are as they were") from error


def _spotread(arguments: Namespace) -> Spotread:
    def ask(instructions: str) -> None:
        _ask(f"The meter says: {instructions}. Then press Enter.")

    given = (
        ("-y", arguments.display_type),
        ("-X", arguments.correction and str(arguments.correction.absolute())),
    )
    return Spotread(arguments.instrument or "", [flag + value for flag, value in given if value], ask)
