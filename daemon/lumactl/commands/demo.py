"""`lumactl demo`: the service's own pipeline and DDC/CI driver, on a simulated monitor in simulated time."""

import sys
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import numpy as np

from lumactl.simulated_runtime import SimulatedRuntime
from lumad.config.keys import Config
from lumad.desk.commands import Commands
from lumad.desk.desk import Desk
from lumad.settings import MODE, TEMPERATURE
from lumad.store.store import Store
from lumad.values import CeilingChange
from lumadrivers.backlight.ddc import DdcBacklight
from lumadrivers.desktop import SAMPLE_LONG, SAMPLE_SHORT, Output, Pixels
from lumadrivers.monitors import Monitor
from lumadrivers.sim.bus import SimulatedBus
from lumadrivers.sim.desktop import SimulatedCapture, SimulatedRamp
from lumadrivers.sim.monitor import SimulatedMonitor

_CONNECTOR = "HDMI-A-1"
_READING_PAUSE_S = 0.7


def _page(paper: int, ink: int) -> Pixels:
    """Return a picture of lines of text."""
    pixels = np.full((SAMPLE_SHORT, SAMPLE_LONG, 3), paper, np.uint8)
    pixels[4:-4:4, 8:-8:2] = ink
    return pixels


def _photograph(mean: int) -> Pixels:
    """Return a gradient around this level."""
    levels = np.linspace(mean - 30, mean + 30, SAMPLE_LONG).round().astype(np.uint8)
    return np.broadcast_to(levels[None, :, None], (SAMPLE_SHORT, SAMPLE_LONG, 3))


class _Stage:
    def __init__(self) -> None:
        self.runtime = runtime = SimulatedRuntime()
        self.monitor = SimulatedMonitor(clock=runtime.monotonic)
        self.capture, self.ramp = SimulatedCapture(runtime.call_later), SimulatedRamp("demo")
        config = Config()
        declared = {"min_luminance": self.monitor.low_nits, "max_luminance": self.monitor.high_nits}
        config.add(Path("demo"), {"display": {_CONNECTOR: declared}})
        self.desk = Desk(runtime, config, Store(None))

    def plug_in(self) -> None:
        backlight = DdcBacklight(SimulatedBus("simulated", self.monitor, self.runtime.sleep))
        self.capture.show(_page(250, 30))
        self.desk.arrange(
            [Monitor(_CONNECTOR, None, self.monitor.edid, backlight)],
            [Output(_CONNECTOR, capture=self.capture, ramp=self.ramp)],
        )

    def scene(self, title: str, action: Callable[[], None], seconds: float = 40, decided: str = "") -> None:
        start_s, sets = self.runtime.now().steady_s, len(self.monitor.sets)
        action()
        self.runtime.run_for(seconds)
        (runner,) = self.desk.runners.values()
        wish = runner.display.mode.wish
        evidence = f"{wish.evidence} -> " if wish and wish.evidence else ""
        writes = len(self.monitor.sets) - sets
        light_nits = self.monitor.light_nits(self.ramp.white_drive)
        print(f"\n{int(start_s) // 60}:{int(start_s) % 60:02}  {title}")
        print(f"      why    {decided or evidence + self.desk.display_status(runner)['reason']}")
        print(
            f"      light  {light_nits:5.1f} cd/m² = backlight {self.monitor.code} %"
            f" x ramp {100 * light_nits / self.monitor.light_nits():.1f} %"
            f"  ({writes or 'no'} DDC/CI write{'s' * (writes > 1)})",
            flush=True,
        )
        if sys.stdout.isatty():
            time.sleep(_READING_PAUSE_S)


def demo(_arguments: Namespace) -> None:
    stage = _Stage()
    desk, scene, show = stage.desk, stage.scene, stage.capture.show

    def step(nits: float) -> None:
        Commands(desk).set_max(CeilingChange(nits, relative=True))

    print(
        f"A simulated monitor of {stage.monitor.low_nits:.0f} to {stage.monitor.high_nits:.0f} cd/m², "
        "driven over DDC/CI by the service's own pipeline.\n"
        "Time is simulated, and the light is the monitor's own figure for white."
    )
    scene("First start, on a white page: the present brightness becomes the ceiling", stage.plug_in)
    scene("lumactl set-max 300", lambda: Commands(desk).set_max(CeilingChange(300)))
    scene("A dark editor", lambda: show(_page(30, 220)))
    scene("A photograph", lambda: show(_photograph(128)))
    scene("A darker photograph, which is not yet dark enough", lambda: show(_photograph(80)))
    scene("A white page", lambda: show(_page(250, 30)))
    scene("That is too bright for you: lumactl set-max -120", lambda: step(-120))
    scene("The editor again", lambda: show(_page(30, 220)))
    scene("That is too dim for you: lumactl set-max +80", lambda: step(80))
    stage.runtime.run_for(3600)
    scene("A white page, an hour later: it gets the light that you chose", lambda: show(_page(250, 30)))
    scene("And so does the editor", lambda: show(_page(30, 220)))
    print(f"\nlumactl status: learnt {'; '.join(desk.status()['taste'])}")
    scene("lumactl set-mode fixed", lambda: Commands(desk).set(MODE, "fixed"))
    scene("lumactl set-temp 4000", lambda: Commands(desk).set(TEMPERATURE, 4000))
    scene(
        "lumactl set-max 20, under the backlight's least",
        lambda: Commands(desk).set_max(CeilingChange(20)),
    )
    scene("lumactl reset", lambda: Commands(desk).reset())
    scene(
        "The service stops",
        lambda: desk.stop(lambda: None),
        decided="no trace is left: the backlight at the ceiling, the ramp as it was",
    )
