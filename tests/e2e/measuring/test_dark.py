"""No measurement, match or pattern leaves a person in the dark."""

import signal
import threading

import numpy as np
import pytest
from pytest import approx

from rig.common import eventually
from rig.hardware.meter import XMeter
from rig.screens.terminal import Terminal

QUESTION = "may follow): "
AT_ONCE_S = 4  # on a busy machine; a stopped client is given 10 s, and a meter 90


class LaptopMeter(XMeter):
    """On a panel whose backlight goes from 0.02 to 300 cd/m², and which bends by a power."""

    bend = 1

    def true_xyz(self, colour):
        levels = np.linspace(0, 255, len(self._ramp()[0]))
        drives = [
            np.interp(level, levels, row) / 65535 for level, row in zip(colour, self._ramp(), strict=True)
        ]
        share = 0.001 + 0.999 * np.dot((0.2126, 0.7152, 0.0722), np.power(drives, 2.2))
        return (0.02 + 300 * (self.monitor.code / 1000) ** self.bend) * share * np.array([0.95, 1, 1.09])

    @property
    def white_nits(self):
        return self.true_xyz([255] * 3)[1]


@pytest.fixture
def meter(session, devices, xvfb, closing):
    xvfb.load_ramp(np.tile(np.arange(256) * 257, (3, 1)))
    meter = closing(LaptopMeter(session, xvfb, devices.add_laptop()))
    session.configure('mode = "fixed"')
    session.start()
    return meter


@pytest.fixture
def in_the_dark(session, meter, closing):
    """A calibration whose meter is slow to answer at the lowest backlight."""
    busy, done = threading.Event(), threading.Event()
    meter.mishaps = {3: lambda: (busy.set(), done.wait())}
    terminal = closing(Terminal(session, "calibrate"))
    assert terminal.shows("press Enter")
    eventually(lambda: terminal.type("\n") or meter.readings)
    eventually(busy.is_set)
    assert meter.white_nits < 1
    yield terminal
    done.set()


@pytest.mark.parametrize("bend", [1, 2.2])
def test_each_typed_reading_is_asked_for_in_light_and_the_dim_end_is_still_true(
    session, meter, closing, bend
):
    meter.bend = bend
    terminal = closing(Terminal(session, "calibrate", "--quick", "--meter", "manual"))
    while terminal.shows(QUESTION):
        assert meter.white_nits >= 10
        terminal.type(f"9\x1b[3~\x7f{meter.true_xyz(meter.patch())[1]:.3f}\n")  # Delete is not Esc
    assert terminal.process.returncode == 0, terminal.text
    assert "Now the display's curve is native" in terminal.process.stdout.read()
    for nits in (3, 10, 40, 250):
        session.ctl("set-max", str(nits), "--wait")
        assert meter.white_nits == approx(nits, rel=0.05)


@pytest.mark.parametrize(
    ("way_out", "stopped", "cause"),
    [
        ("Esc", False, "interrupted"),
        ("Ctrl-Z", False, "interrupted"),
        ("key", True, "brightness was changed"),
        ("brightnessctl", False, "brightness was changed"),
        ("set-max +0", True, "a command"),
        ("pause", False, "a command"),
        ("none", True, "stopped for too long"),
    ],
)
def test_the_dark_ends_at_once_and_nothing_is_stored(
    session, meter, xvfb, in_the_dark, way_out, stopped, cause
):
    if stopped:
        in_the_dark.process.send_signal(signal.SIGSTOP)
    if way_out == "Esc":
        in_the_dark.type("\x1b")
    elif way_out == "Ctrl-Z":
        in_the_dark.process.send_signal(signal.SIGTSTP)
    elif way_out in ("key", "brightnessctl"):
        meter.monitor.set(50, "hotkey" if way_out == "key" else "sysfs")
    elif way_out != "none":
        session.ctl(*way_out.split())
    eventually(lambda: meter.white_nits == approx(150, rel=0.01), AT_ONCE_S + 10 * (way_out == "none"))
    assert cause in in_the_dark.failure()
    assert not (session.state_folder / "calibrations.json").exists()


def test_a_meter_s_request_in_the_dark_is_shown_in_light(session, meter, closing):
    meter.mishaps = {3: "uncalibrated"}
    terminal = closing(Terminal(session, "calibrate"))
    for words, readings in (("Put the meter flat", 0), ("Place cap", 3), ("on the square again", 3)):
        assert terminal.shows(words)
        assert (meter.readings, meter.white_nits > 100) == (readings, True)
        terminal.type("\n")
    eventually(lambda: meter.readings == 5)
    assert meter.white_nits < 1  # the reading that was made in light is made again


def test_escape_needs_no_enter_at_a_typed_reading(session, meter, closing):
    terminal = closing(Terminal(session, "calibrate", "--meter", "manual"))
    assert terminal.shows(QUESTION)
    terminal.type("12")
    assert terminal.shows("12")
    terminal.type("\x1b")
    assert "interrupted" in terminal.failure()


def test_a_command_takes_a_stopped_pattern_off_the_screen(session, meter, closing):
    terminal = closing(Terminal(session, "pattern", "field-dark"))
    eventually(lambda: meter.patch(5, 5) == [26] * 3)
    terminal.process.send_signal(signal.SIGSTOP)
    session.ctl("set-max", "200")
    assert "a command" in terminal.failure()
    eventually(lambda: meter.patch(5, 5) == [255] * 3)
