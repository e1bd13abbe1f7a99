"""Mode `oled` on a picture that stands, in simulated time. The light is the simulated device's own."""

import numpy as np
import pytest
from pytest import approx

from rig.pictures import scene, turns
from rig.simulation import Simulation

MINUTE_S = 60


def bar(colour=255, surround=0, top=0, rows=2):
    pixels = np.full((73, 127, 3), surround, np.uint8)
    pixels[top : top + rows] = colour
    return pixels


def started(picture, config="", ceiling=300, **settings):
    simulation = Simulation(f'mode = "oled"\n{config}')
    screen = simulation.add("eDP-1" if settings.get("laptop") else "DP-1", **settings)
    screen.capture.show(picture)
    simulation.start()
    simulation.set_max(ceiling)
    simulation.run(5)
    return simulation, screen


def play(simulation, frames, gap_s):
    seen = []
    for frame in frames:
        simulation.screens[0].capture.show(frame)
        seen += simulation.run(gap_s)
    return np.array(seen)


def largest_step(seen):
    return np.abs(np.diff(np.log(seen))).max()


@pytest.mark.parametrize("settings", [{}, {"laptop": True}, {"laptop": True, "has_ramp": False}])
def test_a_white_bar_on_black_falls_to_half_in_steps_under_1_percent_and_then_all_rests(settings):
    simulation, screen = started(bar(), **settings)
    assert min(simulation.run(100)) == approx(300, rel=0.002)
    falling = simulation.run(15 * MINUTE_S)
    assert (falling[-1], turns(falling)) == (approx(150, rel=0.01), [])
    assert largest_step(falling) < 0.01
    assert len(falling) < 15 * MINUTE_S * 0.6  # events of any kind
    status = simulation.status(screen.connector)
    assert status["luminance"] == approx(screen.light_nits, rel=0.005)
    assert "the picture stands still: 50 % of the ceiling" in status["reason"]
    assert len(simulation.run(10 * MINUTE_S)) - 1 <= 20  # the ramp is read back, and nothing else happens


@pytest.mark.parametrize("settings", [{}, {"laptop": True}])
@pytest.mark.parametrize("seconds", [1, 15 * MINUTE_S])
def test_the_status_gives_the_white_that_a_narrower_range_leaves(settings, seconds):
    """A dim picture has white at level 235, which is 250.7 cd/m² under a ceiling of 300."""
    simulation, screen = started(bar((0, 0, 255), 40), **settings)
    simulation.run(seconds)
    status, share = simulation.status(screen.connector), 1 if seconds == 1 else 0.5
    lights = [status["wish"], status["luminance"], screen.light_nits]
    assert lights == approx([300 * share * (235 / 255) ** 2.2] * 3, rel=0.005)
    assert f"{share * 100:.0f} % of the ceiling, levels 5 to 235" in status["reason"]
    assert screen.level_nits(0) == approx(300 * share * (5 / 255) ** 2.2, rel=0.05)


def test_no_minute_takes_a_tenth_of_the_light():
    simulation, _ = started(bar())
    assert 0.01 < largest_step([simulation.run(MINUTE_S)[-1] for _ in range(15)]) < 0.1


@pytest.mark.parametrize("rows", [2, 50])
def test_a_monitor_gets_no_write_for_it(rows):
    """The larger bar also lowers the peak, which is worth a write only behind a change of the picture."""
    simulation, screen = started(bar())
    screen.monitor.sets.clear()
    screen.capture.show(bar(rows=rows))
    simulation.run(10)
    assert largest_step(simulation.run(20 * MINUTE_S)) < 0.01
    assert (screen.light_nits, screen.monitor.sets) == (approx(150, rel=0.01), [])


def test_a_monitor_with_no_ramp_is_left_alone_as_its_one_step_would_be_seen():
    simulation, screen = started(bar(), has_ramp=False)
    fresh_nits = screen.light_nits
    assert set(simulation.run(20 * MINUTE_S)) == {fresh_nits}


@pytest.mark.parametrize(("colour", "surround"), [((0, 0, 255), 0), (255, (0, 0, 255)), (200, 40)])
def test_any_channel_that_stands_out_counts(colour, surround):
    simulation, screen = started(bar(colour, surround))
    fresh_nits = screen.light_nits
    assert simulation.run(15 * MINUTE_S)[-1] == approx(fresh_nits / 2, rel=0.01)


@pytest.mark.parametrize("picture", [bar(0), bar(128, 128), bar(60), bar(0, 255)])
def test_a_picture_with_nothing_bright_that_stands_out_keeps_its_light(picture):
    simulation, screen = started(picture)
    fresh_nits = screen.light_nits
    assert set(simulation.run(15 * MINUTE_S)) == {fresh_nits}
    assert "stands still" not in simulation.status()["reason"]


def test_a_clock_a_blinking_cursor_and_a_wandering_speck_do_not_reset_it():
    def frames():
        generator = np.random.default_rng(0)
        for tick in range(1800):
            pixels = bar()
            pixels[60:68, 100:120] = 255 * np.random.default_rng(tick // 2).integers(0, 2, (8, 20, 1))
            pixels[30:32, 10] = 255 * (tick % 2)
            pixels[generator.integers(73), generator.integers(127)] = 200
            yield pixels

    simulation, screen = started(next(frames()))
    writes = len(screen.monitor.sets)
    seen = play(simulation, frames(), 0.5)
    assert (seen[-1], turns(seen)) == (approx(150, rel=0.01), [])
    screen.capture.show(bar(top=40))
    assert (simulation.run(35)[-1], len(screen.monitor.sets)) == (approx(300, rel=0.01), writes)


@pytest.mark.parametrize("laptop", [False, True])
@pytest.mark.parametrize("after", [bar(top=40), bar(rows=8)], ids=["moved", "a small window"])
def test_after_a_small_change_the_light_creeps_back(laptop, after):
    simulation, screen = started(bar(), laptop=laptop)
    assert simulation.run(15 * MINUTE_S)[-1] == approx(150, rel=0.01)
    screen.capture.show(after)
    seconds = [simulation.run(1) for _ in range(35)]
    seen = np.concatenate(seconds)
    assert seen[-1] == approx(300, rel=0.02)
    assert max(seen) <= 300 * 1.03
    assert largest_step(seen) < 0.01
    assert largest_step([each[-1] for each in seconds]) < 0.03
    assert "stands still" not in simulation.status(screen.connector)["reason"]


@pytest.mark.parametrize("laptop", [False, True])
@pytest.mark.parametrize(
    ("after", "nits"), [(bar(surround=255), 150), (bar(rows=37), 248.8)], ids=["a white page", "half white"]
)
def test_another_window_gets_its_light_at_once_and_never_more(laptop, after, nits):
    simulation, screen = started(bar(), laptop=laptop)
    assert simulation.run(15 * MINUTE_S)[-1] == approx(150, rel=0.01)
    screen.capture.show(after)
    seen = simulation.run(0.3)
    assert seen[-1] == approx(nits, rel=0.02)
    seen += simulation.run(6)
    assert seen[-1] == approx(nits, rel=0.02)
    assert max(seen) <= nits * 1.03
    assert turns(seen) == []
    assert "stands still" not in simulation.status(screen.connector)["reason"]


@pytest.mark.parametrize("kind", ["under a logo", "in a small window", "of a lone spark"])
def test_a_film_is_not_dimmed(kind):
    def frames():
        for number in range(5 * MINUTE_S * 4):
            pixels = bar(0 if kind == "of a lone spark" else 255, rows=4)
            if kind == "under a logo":
                pixels[10:60] = scene(0, 20, number)[:50, :127]
            elif kind == "in a small window":
                pixels[40:50, 50:68] = scene(0, 20, number)[:10, :18]
            else:
                pixels[40:43, number // 4 % 120 :][:, :3] = 255
            yield pixels

    simulation, screen = started(next(frames()))
    fresh_nits = screen.light_nits
    assert play(simulation, frames(), 0.25).min() == approx(fresh_nits, rel=0.01)


@pytest.mark.parametrize(
    ("config", "ceiling", "nits"),
    [("oled.floor = 0.8", 300, 240), ("oled.floor = 0.2", 300, 150), ("", 3, 2)],
)
def test_it_stops_at_the_floor_at_half_and_at_2_nits(config, ceiling, nits):
    simulation, _ = started(bar(), config, ceiling)
    assert simulation.run(20 * MINUTE_S)[-1] == approx(nits, rel=0.01)
