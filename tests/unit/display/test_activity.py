"""Typing and the pointer keep `oled` from dimming, in simulated time. The light is the device's own."""

import datetime

import numpy as np
import pytest
from pytest import approx

from lumadrivers.desktop.sampling import sample
from rig.pictures import turns
from rig.simulation import Simulation
from rig.typist import Editor

MINUTE_S = 60
# Five minutes of the fall, at 0.6 % every 5 s.
AFTER_7_MINUTES = 0.994**60
SCREENS = {"720p": (1280, 720, 16), "1080p": (1920, 1080, 14), "small at 4K": (3840, 2160, 13)}


def started(editor, sees_user, laptops=1):
    simulation = Simulation('mode = "oled"')
    simulation.sees_user = sees_user
    for connector in ("eDP-1", "DP-1")[:laptops]:
        simulation.add(connector, laptop=connector == "eDP-1").capture.show(sample(editor.pixels))
    simulation.start(1)
    simulation.set_max(300)
    simulation.run(2)
    return simulation, simulation.screens[0].light_nits


def play(simulation, editor, act, seconds, rate=2):
    seen = []
    for tick in range(seconds * rate):
        act(tick)
        simulation.screens[0].capture.show(sample(editor.pixels))
        seen += simulation.run(1 / rate)
    return np.array(seen)


def test_the_two_minutes_count_from_the_last_input_on_every_display():
    simulation, fresh_nits = started(Editor(), sees_user=True, laptops=2)
    monitor_nits = simulation.screens[1].light_nits
    for _ in range(10):
        assert min(simulation.run(100)) == fresh_nits
        simulation.move_pointer()
    assert min(simulation.run(120)) == fresh_nits
    assert simulation.screens[1].light_nits == monitor_nits
    simulation.run(5 * MINUTE_S + 1)
    lights = [screen.light_nits for screen in simulation.screens]
    assert lights == approx([fresh_nits * AFTER_7_MINUTES, monitor_nits * AFTER_7_MINUTES], rel=0.003)


def test_a_dimmed_light_creeps_back_with_the_user_and_nothing_runs_until_then():
    simulation, fresh_nits = started(Editor(), sees_user=True)
    assert simulation.run(15 * MINUTE_S)[-1] == approx(fresh_nits / 2, rel=0.01)
    assert len(simulation.run(10 * MINUTE_S)) - 1 <= 20  # the ramp is read back, and nothing else happens
    simulation.move_pointer()
    seconds = [simulation.run(1)[-1] for _ in range(10)]
    assert "the light is coming back" in simulation.status("eDP-1")["reason"]
    seconds += [simulation.run(1)[-1] for _ in range(25)]
    assert (seconds[-1], turns(seconds)) == (approx(fresh_nits, rel=0.002), [])
    assert np.diff(np.log(seconds)).max() < 0.03
    assert "dark picture: 100 % of the ceiling" in simulation.status("eDP-1")["reason"]


def test_a_pointer_that_never_rests_is_heard_once_in_five_seconds():
    simulation, _ = started(Editor(), sees_user=True)
    heard = 0
    for _ in range(10 * MINUTE_S):
        simulation.run(0.1)
        heard += simulation.move_pointer()
    assert 10 <= heard <= 12


@pytest.mark.parametrize("mode", ["fixed", "zones", "comfort"])
def test_no_other_mode_listens_for_the_user(mode):
    simulation, _ = started(Editor(), sees_user=True)
    simulation.set_mode(mode)
    simulation.run(MINUTE_S)
    assert simulation.move_pointer() == 0


def test_text_that_appears_while_the_user_is_known_to_be_away_is_no_typing():
    simulation, fresh_nits = started(editor := Editor(*SCREENS["1080p"]), sees_user=True)
    seen = play(simulation, editor, lambda _: editor.type(), 7 * MINUTE_S)
    assert seen[-1] == approx(fresh_nits * AFTER_7_MINUTES, rel=0.01)


@pytest.mark.parametrize("letters_per_s", [2, 6])
@pytest.mark.parametrize("screen", SCREENS)
def test_where_the_user_is_unknown_typing_shows_in_the_picture(screen, letters_per_s):
    simulation, fresh_nits = started(editor := Editor(*SCREENS[screen]), sees_user=False)
    seen = play(simulation, editor, lambda _: editor.type(letters_per_s // 2), 7 * MINUTE_S)
    assert seen.min() == fresh_nits
    assert simulation.run(13 * MINUTE_S)[-1] == approx(fresh_nits / 2, rel=0.01)
    assert play(simulation, editor, lambda _: editor.type(3), 2 * MINUTE_S)[-1] == approx(
        fresh_nits, rel=0.01
    )


@pytest.mark.parametrize("form", ["%H:%M:%S", "%H:%M"])
@pytest.mark.parametrize(("screen", "size"), [("720p", 16), ("720p", 90), ("small at 4K", 16)])
def test_a_clock_and_a_blinking_cursor_are_no_typing(screen, form, size):
    def tick(number):
        time = datetime.datetime.fromtimestamp(35_737 + number // 2, datetime.UTC)  # five minutes to ten
        editor.show_clock(time.strftime(form), size * SCREENS[screen][1] // 1080 + 4)
        editor.show_cursor(number % 2)

    editor = Editor(*SCREENS[screen])
    tick(0)
    simulation, fresh_nits = started(editor, sees_user=False)
    seen = play(simulation, editor, tick, 7 * MINUTE_S)
    assert (seen[-1], turns(seen)) == (approx(fresh_nits * AFTER_7_MINUTES, rel=0.01), [])
