"""The modes through the service's core, in simulated time. The light is the simulated device's own."""

import itertools

import numpy as np
import pytest
from pytest import approx

from lumad.modes import MODES
from lumad.settings import CURVE
from lumadrivers.errors import NoAnswer
from rig.pictures import cuts, scene, turns
from rig.simulation import Simulation

GREY = 100
GREY_NITS = 300 * (GREY / 255) ** 2.2


def started(mode, level, config="", laptop=False, **settings):
    simulation = Simulation(f'mode = "{mode}"\n{config}')
    screen = simulation.add("eDP-1" if laptop else "DP-1", laptop=laptop, **settings)
    screen.show(level)
    simulation.start()
    simulation.set_max(300)
    simulation.run(40)
    return simulation, screen


def play(simulation, frames, level=255):
    """At the rate of the capture. Gives the light after every event."""
    seen = []
    for frame in frames:
        simulation.screens[0].capture.show(frame)
        seen += simulation.run(0.1, level)
    return seen


@pytest.mark.parametrize("laptop", [False, True])
@pytest.mark.parametrize(
    ("mode", "before", "after", "nits"),
    [
        ("average", 255, 0, 90),
        ("average", 0, 204, 240),
        ("comfort", 0, 255, 150),
        ("comfort", 255, 0, 300),
        ("oled", 0, 255, 150),
        ("oled", 255, 0, 300 * (235 / 255) ** 2.2),
    ],
)
def test_a_filter_finishes_on_a_still_screen_and_stops(laptop, mode, before, after, nits):
    simulation, screen = started(mode, before, laptop=laptop)
    screen.show(after)
    assert simulation.run(6)[-1] == approx(nits, rel=0.02)
    assert simulation.status(screen.connector)["luminance"] == approx(screen.light_nits, rel=0.001)
    simulation.run(10)
    assert len(simulation.run(120)) - 1 <= 10  # the ramp is read back, and nothing else happens


def test_on_a_budget_the_ramp_carries_the_fall_and_one_write_the_rise():
    simulation, screen = started("average", 255)
    screen.monitor.sets.clear()
    screen.show(0)
    falling = simulation.run(20)
    assert (screen.monitor.sets, turns(falling)) == ([], [])
    assert max(1 - b / a for a, b in itertools.pairwise(falling)) < 0.04
    simulation.idle_s = 3600  # a dark picture that lasts is worth a write, which waits until nobody looks
    assert max(simulation.run(15 * 60)) < 90.1
    assert (len(screen.monitor.sets), screen.light_nits) == (1, approx(90, abs=0.1))
    screen.show(255)
    rising = simulation.run(10)
    assert (max(rising), turns(rising, 0.02)) == (approx(300, abs=0.1), [])
    assert len(screen.monitor.sets) == 2


@pytest.mark.parametrize("mode", ["average", "comfort", "oled"])
@pytest.mark.parametrize("budget", ["25", '"unlimited"'])
def test_a_film_costs_a_monitor_no_stream_of_writes(mode, budget):
    simulation, screen = started(mode, 128, f"wear.writes_per_day = {budget}")
    screen.monitor.sets.clear()
    assert max(play(simulation, cuts(40, 30, 900))) < 300.1
    assert len(screen.monitor.sets) <= 1


def test_with_a_budget_and_no_ramp_each_change_is_one_write():
    simulation, screen = started("average", 255, has_ramp=False)
    for level, nits in ((0, 90), (170, 200), (255, 300)):
        screen.monitor.sets.clear()
        screen.show(level)
        assert simulation.run(40)[-1] == approx(nits, abs=2)
        assert len(screen.monitor.sets) == 1


@pytest.mark.parametrize("curve", ["native", "srgb", "gamma:2.6"])
def test_saver_holds_the_mid_tones_while_the_backlight_moves_and_never_flashes(curve):
    simulation, screen = started("fixed", 255, f'curve = "{curve}"', laptop=True)
    grey_nits = screen.level_nits(GREY)
    simulation.set_mode("saver")
    backlights = []
    for high in (130, 255, 160):
        seen = play(simulation, (scene(0, high, seed) for seed in range(40)), GREY)
        assert max(seen) < grey_nits * 1.01
        assert np.median(seen) == approx(grey_nits, rel=0.01) == seen[-1]
        backlights.append(screen.monitor.light_nits())
    assert backlights[0] < 80 < 220 < backlights[1]
    assert backlights[2] < 110


def test_saver_rises_in_one_write():
    simulation, screen = started("saver", 20, laptop=True)
    writes = screen.monitor.writes
    screen.show(255)
    assert simulation.run(0.05)[-1] > 270
    assert screen.monitor.writes == writes + 1


def test_a_film_that_stops_gets_its_highlights_back():
    simulation, _ = started("saver", 20, laptop=True)
    frames = [scene(0, 120, seed) for seed in range(50)]
    for frame in frames:
        frame[0, :3] = 255
    assert play(simulation, frames)[-1] < 150
    assert simulation.run(0.6)[-1] > 270


def test_the_end_of_the_service_does_not_flash_raised_pixels():
    simulation, _ = started("saver", 20, laptop=True)
    simulation.desk.stop(lambda: None)
    seen = simulation.run(1, GREY)
    assert max(seen) == approx(GREY_NITS, rel=0.005) == seen[-1]


@pytest.mark.parametrize("nits", [100, 400])
def test_a_new_ceiling_fades_under_saver(nits):
    simulation, _ = started("saver", 20, laptop=True)
    simulation.set_max(nits)
    seen = [simulation.run(1 / 60, GREY)[-1] for _ in range(60)]
    assert seen[-1] == approx(GREY_NITS * nits / 300, rel=0.005)
    assert max(abs(np.diff(np.log([GREY_NITS, *seen])))) < 0.15


@pytest.mark.parametrize("level", [20, 230])
@pytest.mark.parametrize(("before", "after"), list(itertools.permutations(MODES, 2)))
def test_switching_modes_fades_and_ends_where_that_mode_would_have_begun(before, after, level):
    simulation, screen = started(before, level, "zones.contrast = 1", laptop=True)

    def lightness():
        return np.array([screen.level_nits(each) / 300 for each in (0, GREY, 255)]) ** (1 / 2.2)

    seen = [lightness()]
    simulation.set_mode(after)
    for _ in range(60):
        simulation.run(1 / 60)
        seen.append(lightness())
    steps = np.abs(np.diff(seen, axis=0)).max(axis=0)
    assert (steps < (0.02, 0.03, 0.06)).all()
    _, screen = started(after, level, "zones.contrast = 1", laptop=True)
    assert seen[-1] == approx(lightness(), abs=0.002)


@pytest.mark.parametrize("mode", ["saver", "oled"])
@pytest.mark.parametrize("how", ["pause", "gsdf"])
def test_a_pause_or_the_gsdf_leaves_the_picture_alone(mode, how):
    tables = []
    for each in (mode, "fixed"):
        simulation, screen = started(each, GREY, laptop=True)
        if how == "pause":
            simulation.commands.pause(0)
        else:
            simulation.commands.set(CURVE, "gsdf")
        simulation.run(2)
        tables.append((screen.monitor.code, screen.ramp.table.tolist()))
    assert tables[0] == tables[1]


@pytest.mark.parametrize("laptop", [False, True])
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "frames", [(1, 1), (2, 1), (1, 6), (4, 4), (7, 7), (3, 12), (12, 3), (11, 11), (20, 20)]
)
def test_no_mode_turns_the_light_back_more_than_once_a_second(laptop, mode, frames):
    simulation, screen = started(mode, 128, "zones.contrast = 1", laptop=laptop)
    seen = []
    for frame in cuts(*frames, 300):
        screen.capture.show(frame)
        seen += [simulation.run(0.05)[-1] for _ in range(2)]
    places = turns(seen, 0.01)
    assert len(places) <= 30
    if laptop:  # a monitor's rare trade of ramp for backlight is a dip, which is two turns
        if mode == "saver":  # its rise cannot wait, so it is the falls that are spaced
            places = [place / 2 for place in places if seen[place] < seen[place - 1]]
        assert all(b - a >= 19 for a, b in itertools.pairwise(places))


def test_a_key_pressed_while_the_light_glides_is_not_lost():
    simulation, screen = started("average", 255, laptop=True)
    screen.show(128)
    simulation.run(0.52)
    screen.monitor.code = round(screen.monitor.code * 1.2)
    simulation.run(10)
    assert simulation.status("eDP-1")["max"] == approx(360, rel=0.02)


@pytest.mark.parametrize("failing", range(10))
def test_a_fade_goes_on_after_one_failed_look_at_the_backlight(failing):
    simulation, screen = started("fixed", 255, laptop=True)
    looks = itertools.count()
    screen.monitor.peek = lambda: None if next(looks) == failing else screen.monitor.code
    simulation.set_max(50)
    simulation.run(2)
    assert screen.light_nits == approx(50, rel=0.005)


def test_each_display_has_its_own_mode_and_settings():
    simulation = Simulation('mode = "comfort"\n[display.DP-2]\nmode = "average"\naverage.floor = 0.6')
    screens = [simulation.add(name) for name in ("DP-1", "DP-2")]
    simulation.start()
    simulation.set_max(300)
    screens[1].show(0)
    simulation.run(10)
    assert [screen.light_nits for screen in screens] == approx([150, 180], rel=0.005)


def test_a_program_that_copies_and_tints_our_table_does_not_make_the_boost_a_baseline():
    simulation, screen = started("saver", 20, laptop=True)
    screen.ramp.table = np.rint(screen.ramp.table * [[1], [0.9], [0.8]]).astype(np.uint16)
    simulation.run(20)
    simulation.set_mode("fixed")
    simulation.run(2)
    assert screen.ramp.table[:, GREY] / 257 == approx([GREY, 0.9 * GREY, 0.8 * GREY], abs=0.5)


@pytest.mark.parametrize("max_code", [7, 15, 100, 255])
@pytest.mark.parametrize("nits", [60, 120, 250])
def test_a_coarse_backlight_does_not_leave_the_boost_halfway(max_code, nits):
    simulation, screen = started("saver", 20, laptop=True, max_code=max_code)
    simulation.set_max(nits)
    assert simulation.run(3, GREY)[-1] == approx(GREY_NITS * nits / 300, rel=0.005)
    simulation.set_mode("average")
    assert simulation.run(3, GREY)[-1] == approx(0.3 * GREY_NITS * nits / 300, rel=0.005)
    assert screen.light_nits == approx(0.3 * nits, rel=0.005)


def test_brighter_stays_brighter_when_the_ceiling_can_rise_no_more():
    simulation, screen = started("average", 20, laptop=True)
    seen = [screen.light_nits]
    for _ in range(8):
        screen.monitor.code += 50
        simulation.desk.backlight_event(screen.monitor.device, by_key=True)
        seen.append(simulation.run(3)[-1])
    assert np.diff(seen) == approx([19.75] * 8, abs=0.5)


@pytest.mark.parametrize("rest", ["dimmer", "sleep"])
def test_no_boost_is_left_while_the_backlight_is_not_ours(rest):
    simulation, screen = started("saver", 20, laptop=True)
    if rest == "sleep":
        simulation.set_awake(False)
    else:
        simulation.idle_s = 100
        screen.monitor.code -= 80
        simulation.desk.backlight_event(screen.monitor.device, by_key=False)
    simulation.run(3)
    assert screen.ramp.table[1] == approx(np.arange(256) * 257)


def test_saver_does_not_flicker_on_a_backlight_that_takes_no_writes_and_goes_on_when_it_does():
    simulation, screen = started("saver", 20, laptop=True)

    def refuse(code):
        raise NoAnswer("refused")

    screen.monitor.write = refuse
    screen.show(200)
    assert len(turns(simulation.run(30, GREY))) <= 2
    del screen.monitor.write
    assert simulation.run(5, GREY)[-1] == approx(GREY_NITS, rel=0.005)
    assert screen.monitor.light_nits() < 200


def test_a_picture_that_wants_more_light_after_a_long_still_one_costs_no_write_down():
    simulation = Simulation('mode = "comfort"')
    screen = simulation.add()
    screen.show(10)
    simulation.start()
    for level in (250, 10):
        screen.show(level)
        simulation.run(100)
    assert (screen.monitor.sets, screen.light_nits) == ([], approx(220, rel=0.005))
