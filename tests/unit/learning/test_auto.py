"""Mode `auto` through the service's core, in simulated time. The light is the simulated device's own."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from lumad.automation.rules import Facts
from lumad.config.keys import Config
from lumad.display.events import Notice
from lumad.settings import TEMPERATURE
from lumadrivers.desktop.controls import Requests
from rig.simulation import Simulation

EDITOR, PHOTO, PAGE = 30, 128, 250
DAY_S = 86_400


def started(level=EDITOR, config="", folder=None, laptop=True, slider=False):
    simulation = Simulation(f'mode = "auto"\n{config}', folder)
    screen = simulation.add("eDP-1" if laptop else "DP-1", laptop=laptop)
    if slider:
        screen.add_slider()
    screen.show(level)
    simulation.start()
    return simulation, screen


def light_on(simulation, level, screen=0):
    simulation.screens[screen].show(level)
    simulation.run(30)
    return simulation.screens[screen].light_nits


def correct(simulation, level, nits):
    simulation.set_max(f"{nits - light_on(simulation, level):+.2f}")
    assert simulation.run(60)[-1] == approx(nits, rel=0.01)


@pytest.mark.parametrize("laptop", [False, True])
@pytest.mark.parametrize("level", [EDITOR, PHOTO, PAGE])
def test_the_first_start_changes_no_light(level, laptop):
    simulation = Simulation('mode = "auto"')
    screen = simulation.add("eDP-1" if laptop else "DP-1", laptop=laptop)
    found_nits = screen.light_nits
    screen.show(level)
    simulation.start(0)
    assert set(simulation.run(60)) == {found_nits}
    light_on(simulation, 255 - level + 100 * (level == PHOTO))
    lights = [light_on(simulation, each) / found_nits for each in (EDITOR, PHOTO, PAGE)]
    assert lights == approx([1, 0.9, 0.8], rel=0.005)


@pytest.mark.parametrize("laptop", [False, True])
@pytest.mark.parametrize(("editor_nits", "page_nits"), [(220, 70), (70, 220), (150, 150)])
def test_two_corrections_on_each_bring_both_within_a_tenth_also_after_a_restart(
    editor_nits, page_nits, laptop, tmp_path
):
    simulation, _ = started(folder=tmp_path, laptop=laptop)
    for _ in range(2):
        correct(simulation, PAGE, page_nits)
        correct(simulation, EDITOR, editor_nits)
    for pause_s in (0, 0, DAY_S):
        lights = [light_on(simulation, level) for level in (PAGE, EDITOR)]
        assert lights == approx([page_nits, editor_nits], rel=0.1)
        simulation.crash()
        simulation.run(pause_s)
        simulation.start()


def test_set_max_is_exact_and_lasts_and_keeps_what_was_learnt_of_the_picture():
    simulation, _ = started()
    correct(simulation, PAGE, 60)
    correct(simulation, EDITOR, 120)
    share = light_on(simulation, PAGE) / light_on(simulation, EDITOR)
    simulation.set_max(300)
    for _ in range(3):
        assert [light_on(simulation, each) for each in (PAGE, EDITOR)] == approx([300 * share, 300], rel=0.03)
        assert simulation.screens[0].light_nits == approx(300, rel=0.002)
        simulation.run(DAY_S)


def test_while_the_levels_are_equal_the_screen_is_read_only_at_a_correction():
    simulation, _ = started(config="auto.levels = [1, 1, 1]")
    simulation.set_max(200)
    (runner,) = simulation.desk.runners.values()
    assert light_on(simulation, PAGE) == approx(200, rel=0.005)
    assert runner.display.capture.statistics is None
    correct(simulation, PAGE, 100)
    correct(simulation, EDITOR, 200)
    assert light_on(simulation, PAGE) == approx(100, rel=0.1)


def test_it_is_the_default_mode():
    assert Config().for_display(["DP-1"]).settings["mode"] == "auto"


def by_keys(simulation, screen, nits):
    screen.press_keys(nits / screen.light_nits)


def by_slider(simulation, screen, nits):
    screen.output.controls.move(nits / 400, for_all=True)


def by_window(simulation, screen, nits):
    simulation.commands.set_brightness(nits)


def by_menu(simulation, screen, nits):
    for _ in range(2):  # the ramp that trimmed the old code goes
        wanted = screen.monitor.light_nits() * nits / screen.light_nits
        screen.monitor.code = min(round((wanted - 40) / 3.6), 100)
        next(iter(simulation.desk.runners.values())).send(Notice.REFRESH)
        simulation.run(20)


@pytest.mark.parametrize("hand", [by_keys, by_slider, by_window, by_menu])
@pytest.mark.parametrize(("editor_nits", "page_nits"), [(220, 90), (90, 220)])
def test_every_kind_of_correction_stays_and_is_learnt(hand, editor_nits, page_nits):
    simulation, screen = started(laptop=hand is not by_menu, slider=True)
    for level, nits in [(PAGE, page_nits), (EDITOR, editor_nits)] * 2:
        light_on(simulation, level)
        hand(simulation, screen, nits)
        assert simulation.run(60)[-1] == approx(nits, rel=0.03)
    assert [light_on(simulation, each) for each in (PAGE, EDITOR)] == approx(
        [page_nits, editor_nits], rel=0.1
    )


def test_a_change_in_the_menu_that_is_seen_at_the_next_picture_is_for_the_one_before():
    simulation, screen = started(PAGE, laptop=False)
    simulation.set_max(300)
    simulation.run(700)
    screen.monitor.code = 30
    page_nits = screen.light_nits
    assert light_on(simulation, EDITOR) > 1.3 * page_nits
    assert light_on(simulation, PAGE) == approx(page_nits, rel=0.05)


def test_a_slider_shows_the_light_and_stays_under_the_hand():
    simulation, screen = started(slider=True)
    slider = screen.output.controls
    simulation.set_max(400)
    assert light_on(simulation, PAGE) == approx(400 * slider.slider, rel=0.01) == approx(320, rel=0.01)
    for share in (0.7, 0.6, 0.5, 0.4):
        slider.move(share)
        simulation.run(0.3)
        assert slider.slider == share
    screen.show(EDITOR)  # a window comes up meanwhile
    simulation.run(2)
    editor_nits = screen.light_nits
    assert slider.slider == 0.4 < editor_nits / 440
    slider.move(0.36)
    assert simulation.run(2)[-1] == approx(0.9 * editor_nits, rel=0.01)


def test_the_slider_of_a_desktop_that_learns_by_itself_is_never_moved_for_a_picture():
    simulation, screen = started(slider=True)
    slider = screen.output.controls
    slider.requests = Requests(moves_slider=True)
    slider.listener.requests_changed()
    simulation.set_max(200)
    assert (light_on(simulation, PAGE), slider.slider) == approx((160, 0.5), rel=0.01)
    slider.slider = 0.25
    slider.listener.slider_followed_room(0.25)
    assert (simulation.run(30)[-1], slider.slider) == approx((80, 0.25), rel=0.01)
    assert (light_on(simulation, EDITOR), slider.slider) == approx((100, 0.25), rel=0.01)
    assert simulation.desk.status()["lessons"] == 0


def a_dimmer_while_idle(simulation, screen):
    simulation.idle_s, code = 60, screen.monitor.code
    screen.press_keys(0.3, by_key=False)
    simulation.run(120)
    simulation.idle_s, screen.monitor.code = 0, code
    simulation.desk.backlight_event(screen.monitor.device, by_key=False)


def a_dimmer_where_idleness_is_unseen(simulation, screen):
    code = screen.monitor.code
    screen.press_keys(0.3, by_key=False)
    simulation.run(120)
    screen.monitor.code = code
    simulation.desk.backlight_event(screen.monitor.device, by_key=False)


def a_backlight_switched_off(simulation, screen):
    screen.monitor.code = 0
    simulation.desk.backlight_event(screen.monitor.device, by_key=False)
    simulation.run(5)
    for awake in (False, True):
        simulation.set_awake(awake)
        simulation.run(60)


def a_monitor_that_forgets(simulation, screen):
    simulation.set_awake(False)
    simulation.run(60)
    simulation.set_awake(True, forgetful=True)


def a_rule(simulation, screen):
    for names in (("mpv",), ()):
        simulation.desk.tracker.see(Facts(False, names, False, 0))
        simulation.run(60)


@pytest.mark.parametrize(
    "mishap",
    [
        a_dimmer_while_idle,
        a_dimmer_where_idleness_is_unseen,
        a_backlight_switched_off,
        a_monitor_that_forgets,
        a_rule,
    ],
)
def test_what_is_not_the_users_wish_teaches_nothing(mishap):
    simulation = Simulation('mode = "auto"\n[[rule]]\napplication = "mpv"\npreset = "night"')
    screens = simulation.add("eDP-1", laptop=True), simulation.add()
    simulation.start()
    simulation.set_max(200)
    simulation.run(30)
    mishap(simulation, screens[0])
    simulation.run(60)
    for level, nits in ((PAGE, 160), (EDITOR, 200)):
        assert [light_on(simulation, level, each) for each in (0, 1)] == approx([nits] * 2, rel=0.02)
    assert simulation.desk.status()["lessons"] == 0


def work(simulation, hours, wanted_nits):
    """Return how many corrections that took."""
    corrections = 0
    for level in (PAGE, EDITOR) * hours:
        if abs(light_on(simulation, level) / wanted_nits - 1) > 0.15:
            correct(simulation, level, wanted_nits)
            corrections += 1
        simulation.run(1800)
    return corrections


def test_the_evening_is_learnt_and_changes_the_light_only_with_the_picture():
    simulation, _ = started()
    simulation.run(4 * 3600)
    counts = []
    for _ in range(6):
        start_s = simulation.runtime.now().steady_s
        by_day = work(simulation, 3, 200)
        light_on(simulation, PAGE)
        assert max(lights := simulation.run(8 * 3600)) == min(lights)
        for awake in (False, True):
            simulation.set_awake(awake)
        counts.append(by_day + work(simulation, 2, 110))
        simulation.set_awake(False)
        simulation.run(start_s + DAY_S - simulation.runtime.now().steady_s)
        simulation.set_awake(True)
    assert counts[0] > 0 == sum(counts[-2:])
    (percent,) = re.findall(r"(\d+) % less light in the evening", str(taste(simulation)))
    assert (
        0.85 / 1.15 < (1 - int(percent) / 100) / (110 / 200) < 1.15 / 0.85
    )  # by what this user puts up with


def taste(simulation):
    return simulation.desk.status()["taste"]


@pytest.mark.parametrize("sees", [True, False])
def test_the_battery_is_learnt_even_where_the_screen_may_not_be_read(sees):
    simulation, screen = started()
    if not sees:
        screen.output = replace(screen.output, capture=None, why_no_capture="you have said no", refused=True)
        simulation.arrange()
    for _ in range(3):
        for on_battery, nits in ((True, 100), (False, 200)):
            simulation.desk.tracker.see(Facts(on_battery, (), False, 0))
            correct(simulation, EDITOR, nits)
        simulation.run(DAY_S)
    for on_battery, nits in ((True, 100), (False, 200)):
        simulation.desk.tracker.see(Facts(on_battery, (), False, 0))
        assert simulation.run(30)[-1] == approx(nits, rel=0.15)
    assert any(each.endswith("less light on battery") for each in taste(simulation))


def in_room(simulation, lux, level=EDITOR):
    simulation.desk.tracker.see_lux(lux)
    return light_on(simulation, level)


def test_the_room_is_learnt_with_the_picture_and_set_max_is_a_lesson_about_the_room():
    simulation, _ = started(config="[ambient]")
    wanted = {(10, EDITOR): 40, (10, PAGE): 25, (800, EDITOR): 330, (800, PAGE): 210}
    for (lux, level), nits in [*wanted.items()] * 2:
        in_room(simulation, lux)
        correct(simulation, level, nits)
        simulation.run(3600)
    assert {key: in_room(simulation, *key) for key in wanted} == approx(wanted, rel=0.1)
    simulation.set_max(250)
    in_room(simulation, 10)
    assert [in_room(simulation, 800, each) for each in (EDITOR, PAGE)] == approx([250, 160], rel=0.08)


def test_the_last_releases_lessons_of_ambient_light_carry_over_until_they_are_forgotten(tmp_path):
    (tmp_path / "ambient.json").write_text('{"format": 1, "records": {"*": {"points": [[300, 90]]}}}')
    simulation, _ = started(config="[ambient]", folder=tmp_path)
    assert in_room(simulation, 300) == approx(90, rel=0.01)
    assert taste(simulation) == ["90 cd/m² at 300 lux"]
    simulation.commands.forget()
    assert in_room(simulation, 300) == approx(140, rel=0.01)


def test_forget_drops_the_lessons_and_keeps_the_choices(tmp_path):
    simulation, _ = started(folder=tmp_path)
    simulation.commands.set(TEMPERATURE, 5000)
    correct(simulation, PAGE, 70)
    correct(simulation, EDITOR, 200)
    simulation.commands.forget()
    for _ in range(2):
        assert [light_on(simulation, each) for each in (PAGE, EDITOR)] == approx([160, 200], rel=0.01)
        assert (simulation.status("eDP-1")["temperature"], simulation.desk.status()["lessons"]) == (5000, 0)
        simulation.crash()
        simulation.start()


def test_a_held_key_is_one_lesson_and_learning_leaves_no_timer_running():
    def wakings(simulation):
        simulation.run(60)
        return len(simulation.run(3600))

    simulation, screen = started(PAGE)
    simulation.set_max(300)
    untaught = wakings(simulation)
    for _ in range(12):
        screen.press_keys(0.95)
        simulation.run(0.2)
    assert wakings(simulation) <= untaught
    assert screen.light_nits == approx(240 * 0.95**12, rel=0.03)
    assert simulation.desk.status()["lessons"] == 1


def test_a_film_is_sampled_once_a_second_and_only_creeps_and_its_end_is_a_cut():
    simulation, screen = started(config="auto.levels = [1, 0.7, 0.4]")
    simulation.set_max(300)
    chance, lights = np.random.default_rng(0), []
    while len(lights) < 120:
        mean = (40, 200, 120, 210)[len(lights) // 3 % 4]
        screen.capture.show(chance.integers(mean - 35, mean + 35, (36, 64, 1), np.uint8).repeat(3, 2))
        lights.append(simulation.run(screen.capture.interval_s)[-1])
    assert screen.capture.interval_s == 1
    assert np.abs(np.diff(np.log(lights[20:]))).max() < 0.03
    screen.show(PAGE)
    assert simulation.run(2)[-1] == approx(120, rel=0.01)
    assert screen.capture.interval_s == 0.2


def test_one_slip_of_the_hand_is_outvoted():
    simulation, _ = started(config="[ambient]")
    in_room(simulation, 300)
    for nits in (140, 145, 138, 330, 142):
        correct(simulation, EDITOR, nits)
        simulation.run(DAY_S)
    light_on(simulation, PAGE)
    assert light_on(simulation, EDITOR) == approx(141, rel=0.05)


def test_levels_that_change_with_no_new_picture_are_followed_exactly():
    simulation, _ = started(PAGE, config="[ambient]")
    in_room(simulation, 30, PAGE)
    correct(simulation, PAGE, 35)
    in_room(simulation, 1000, PAGE)
    simulation.commands.forget()
    assert simulation.run(2)[-1] == approx(0.8 * 220, rel=0.01)
