"""The automatic moves that are no mode's own, on a still picture, while the user is there."""

import functools
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx

from lumad.automation.rules import Facts
from lumad.display.events import Calibrated
from lumad.light.calibration import Calibration
from lumadrivers.desktop.controls import Requests
from lumadrivers.problems import Problem
from scenes import DISPLAYS, desk
from scenes.player import Player

MOST_WRITES = 25 - 6  # of a day's budget, so that some are left for the rest of the day
SHARES = {"fixed": 1, "zones": 0.5}  # of the ceiling, on a dark editor
MONITORS = ["ddc", "ddc on kwin"]
COARSE = "laptop of 15 codes"
WARM = 0.62  # the share of the light that a tint of 3400 K leaves
AMBIENT = "[ambient]\ncurve = [[0, 30], [30, 70], [1000, 220]]"
RULES = """
preset = {low.max = 100, warm.temperature = 3400}
rule = [
    {application = "low", preset = "low"},
    {application = "warm", preset = "warm"},
    {application = "paused", pause = true},
]
"""


@pytest.fixture(autouse=True)
def _utc(monkeypatch):
    monkeypatch.setenv("TZ", "UTC0")
    yield
    monkeypatch.undo()
    time.tzset()


@functools.cache
def editor():
    return desk.editor()


class Seat:
    """A display at rest under a mode, and the desktop's end of its controls."""

    def __init__(self, display, mode, config, nits):
        self.player = Player(display, config, **({"max_code": 15} if display == COARSE else {}))
        self.simulation, self.screen = self.player.simulation, self.player.screen
        self.requests, self.listener = Requests(), None
        self.screen.output = replace(self.screen.output, controls=self)
        self.player.begin(editor(), mode, nits)

    def listen(self, listener):
        self.listener = listener

    def show(self, share, backlight_share):
        """The slider is of no interest here."""

    give_back = functools.partialmethod(show, None, None)

    def wait(self, seconds):
        self.simulation.runtime.run_for(seconds)

    def leave(self, seconds):
        for idle_s in range(0, seconds, 10):
            self.simulation.idle_s = idle_s
            self.wait(10)
        self.simulation.idle_s = 0

    def record(self, *doings):
        return self.player.record(lambda: [each(self) for each in (wait(1), *doings, wait(40))])


def wait(seconds):
    return lambda seat: seat.wait(seconds)


def leave(seconds):
    return lambda seat: seat.leave(seconds)


def room(*luxes):
    def doing(seat):
        for lux in luxes:
            seat.simulation.desk.tracker.see_lux(float(lux))
            seat.wait(40)

    return doing


def desktop(key, *values, each_s=40):
    def doing(seat):
        for value in values:
            seat.requests = Requests(**{key: value})
            seat.listener.requests_changed()
            seat.wait(each_s)

    return doing


def focus(name):
    return lambda seat: seat.simulation.desk.tracker.see(Facts(application=(name,)))


def pause(seconds):
    return lambda seat: seat.simulation.commands.pause(seconds)


def lose_capture(seat):
    seat.screen.output = replace(seat.screen.output, capture=None, why_no_capture=Problem("it has gone"))
    seat.simulation.arrange()


def schedule(start, end):
    """Simulated time begins at 06:00."""
    return f'schedule = [{{at = "01:00", {start}}}, {{at = "06:10", {end}}}]'


class Move(NamedTuple):
    """After `before` the user is away for a while, so the backlight has no light to spare."""

    config: str
    ceiling_nits: float  # by a command, ahead of all else
    ends_nits: tuple[float, float]
    doing: Callable
    before: Callable = wait(0)
    shares: tuple[float | None, float | None] = (None, None)  # of the ceiling, where not the mode's


DAWN = np.geomspace(30, 1000, 60)
KELVINS = range(6500, 3399, -50)
NATIVE, WARMED = 'temperature = "native"', "temperature = 3400"
night, sensed = functools.partial(desktop, "night_kelvin"), functools.partial(desktop, "room_lux")
MOVES = {
    "a lamp goes on": Move(AMBIENT, 70, (70, 220), room(1000), room(30)),
    "a lamp goes off": Move(AMBIENT, 220, (220, 70), room(30), room(1000)),
    "dawn": Move(AMBIENT, 70, (70, 220), room(*DAWN), room(30)),
    "dusk": Move(AMBIENT, 220, (220, 70), room(*DAWN[::-1]), room(1000)),
    "the desktop sees a lamp go on": Move("", 70, (70, 220), sensed(1000), sensed(30)),
    "the desktop sees a lamp go off": Move("", 220, (220, 70), sensed(30), sensed(1000)),
    "the schedule rises": Move(schedule("max = 80", "max = 300"), 80, (80, 300), wait(2400)),
    "the schedule falls": Move(schedule("max = 300", "max = 80"), 300, (300, 80), wait(2400)),
    "the schedule falls and warms": Move(
        schedule(f"max = 200, {NATIVE}", f"max = 80, {WARMED}"), 200, (200, 80), wait(2400)
    ),
    "the schedule warms": Move(schedule(NATIVE, WARMED), 150, (150, 150), wait(2400)),
    "the schedule cools": Move(schedule(WARMED, NATIVE), 150, (150, 150), wait(2400)),
    "night falls": Move("", 150, (150, 150), night(*KELVINS)),
    "night ends": Move("", 150, (150, 150), night(*KELVINS[::-1], 0), night(3400)),
    "the night light goes on": Move("", 150, (150, 150), night(3400)),
    "the night light fades in": Move("", 150, (150, 150), night(*KELVINS, each_s=0.08)),
    "the night light goes off": Move("", 150, (150, 150), night(0), night(3400)),
    "a warm rule starts": Move(RULES, 150, (150, 150), focus("warm")),
    "a warm rule ends": Move(RULES, 150, (150, 150), focus(""), focus("warm")),
    "a rule starts": Move(RULES, 300, (300, 100), focus("low")),
    "a rule ends": Move(RULES, 300, (100, 300), focus(""), focus("low")),
    "the desktop dims": Move("", 300, (300, 90), desktop("dimming", 0.3)),
    "the desktop's dimming ends": Move("", 300, (90, 300), desktop("dimming", 1), desktop("dimming", 0.3)),
    "a rule pauses": Move(RULES, 300, (300, 300), focus("paused"), leave(1000), (None, 1)),
    "a pause runs out": Move("", 300, (300, 300), wait(100), pause(450), (1, None)),
    "the capture is lost": Move("", 300, (300, 300), lose_capture, leave(1000), (None, 1)),
}
SUDDEN_TINTS = ["the night light goes on", "the night light fades in", "a warm rule starts"]


def seated(name, mode, display):
    move = MOVES[name]
    seat = Seat(display, mode, move.config, move.ceiling_nits)
    move.before(seat)
    seat.leave(400)
    return seat


def played(name, mode, display):
    """Each move arrives, to within the band in which the room's light moves nothing."""
    move = MOVES[name]
    light = seated(name, mode, display).record(move.doing)
    due = [nits * (share or SHARES[mode]) for nits, share in zip(move.ends_nits, move.shares, strict=True)]
    assert light.white[[0, -1]] == approx(due, rel=0.1 if name in ("dawn", "dusk") else 0.04)
    return light


def wrong_way(light):
    return max(light.blink(), light.excursion(0, light.duration_s))


@pytest.mark.parametrize("mode", SHARES)
@pytest.mark.parametrize("name", MOVES)
def test_white_stays_in_its_span(name, mode):
    sudden = name in SUDDEN_TINTS and mode == "fixed"
    lights = {each: played(name, mode, each) for each in DISPLAYS if not (sudden and each in MONITORS)}
    assert {each: wrong_way(light) for each, light in lights.items() if wrong_way(light) > 0.05} == {}
    assert all(len(lights[each].writes_s) <= MOST_WRITES for each in MONITORS if each in lights)


@pytest.mark.parametrize("display", MONITORS)
@pytest.mark.parametrize("name", SUDDEN_TINTS)
def test_a_sudden_tint_takes_few_writes_and_dips_only_once(name, display):
    """The ramp takes light away at once, and only a write can make up for it."""
    light = played(name, "fixed", display)
    assert len(light.writes_s) <= 3
    assert light.white.max() <= 150 * 1.01
    assert light.white.min() >= 150 * WARM * (0.8 if "fades" in name else 1)
    assert light.at(light.writes_s[-1] + 0.5) == approx(150, rel=0.04)


@pytest.mark.parametrize("name", ["a lamp goes on", "dusk", "the schedule rises", "the desktop dims"])
@pytest.mark.parametrize("mode", SHARES)
def test_a_coarse_backlight_trades_places_with_the_ramp_within_a_frame(name, mode):
    light = played(name, mode, COARSE)
    way = np.sign(light.white[-1] - light.white[0])
    behind = np.abs(light.white / (way * np.maximum.accumulate(way * light.white)) - 1) > 0.05
    assert (np.diff([*light.times_s, light.duration_s])[behind] < 1 / 60).all()


@pytest.mark.parametrize("name", ["a lamp goes off", "dusk", "the schedule falls", "night ends"])
def test_a_monitors_backlight_comes_down_once_the_user_is_away(name):
    seat = seated(name, "fixed", "ddc")
    watched = seat.record(MOVES[name].doing, wait(3600))
    unwatched = seat.record(leave(700))
    assert (len(watched.writes_s), len(unwatched.writes_s)) == (0, 1)
    assert unwatched.writes_s[0] >= 300
    assert unwatched.white[-1] == approx(watched.white[-1], rel=0.01)
    assert unwatched.backlight[-1] <= 1.3 * unwatched.white[-1]


@pytest.mark.parametrize("display", MONITORS)
def test_a_day_of_sun_and_night_light_fits_the_budget(display):
    seat = seated("dawn", "fixed", display)
    light = seat.record(room(*DAWN), leave(1800), room(*DAWN[::-1]), night(*KELVINS), leave(600))
    assert len(light.writes_s) <= MOST_WRITES
    assert light.white[-1] == approx(70, rel=0.1)


def test_a_flash_in_the_room_costs_no_write():
    def flash(seat):
        seat.simulation.desk.tracker.see_lux(1000)
        seat.wait(0.5)

    light = seated("a lamp goes on", "fixed", "ddc").record(flash, room(30))
    assert light.white.max() < 100
    assert len(light.writes_s) == 0


@pytest.mark.parametrize("display", DISPLAYS)
@pytest.mark.parametrize("mode", SHARES)
@pytest.mark.parametrize("sudden", [False, True])
def test_a_displays_own_sensor_steers_without_a_blink(tmp_path, display, mode, sudden):
    """The backlight loses a tenth of its light, and a loss that is sudden is put to the test."""
    path, connector = tmp_path / "lux", "eDP-1" if "laptop" in display else "DP-1"
    seat = Seat(display, mode, f'display.{connector}.sensor = "{path}"', 200)
    simulation, monitor = seat.simulation, seat.screen.monitor
    low_nits, high_nits = monitor.low_nits, monitor.high_nits

    def sense(seconds):
        path.write_text(f"{monitor.light_nits()}")
        simulation.runtime.run_for(seconds, lambda: path.write_text(f"{monitor.light_nits()}"))

    def age(_seat):
        for share in [0.9] if sudden else np.linspace(0.99, 0.9, 10):
            monitor.low_nits, monitor.high_nits = low_nits * share, high_nits * share
            sense(65)
        sense(200)

    calibration = Calibration(0, [[0, low_nits], [100, high_nits]], sensor=[1, 0])
    next(iter(simulation.desk.runners.values())).send(Calibrated(calibration))
    sense(30)
    light = seat.player.record(lambda: age(seat))
    assert light.white[-1] == approx(200 * SHARES[mode], rel=0.01)
    assert light.blink() <= 0.05
