"""The schedule, ambient light and rules through the service's core, in simulated time."""

import datetime
import itertools
import time
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from lumad.automation.rules import POWER, Facts
from rig.simulation import Runtime, Simulation

HOUR_S = 3600
NIGHTS = """
[[schedule]]
at = "20:00"
max = 80
temperature = 3400
[[schedule]]
at = "7:00am"
max = 300
temperature = "native"
"""
AMBIENT = "[ambient]\ncurve = [[0, 50], [100, 100], [1000, 300]]\n"
RULES = '[preset.low]\nmax = 60\n[[rule]]\non_battery = true\npreset = "low"\n'


@pytest.fixture(autouse=True)
def zone(monkeypatch):
    def set_zone(name):
        monkeypatch.setenv("TZ", name)

    set_zone("UTC0")
    yield set_zone
    monkeypatch.undo()
    time.tzset()


def started(config, at="2026-12-21 12:00", folder=None, **screen):
    simulation = Simulation(f'mode = "fixed"\n{config}', folder)
    simulation.runtime = Runtime(datetime.datetime.fromisoformat(f"{at}Z").timestamp())
    simulation.add(**screen)
    simulation.start()
    return simulation, simulation.screens[0]


def winner(simulation):
    status = simulation.status()
    return status["set_by"]["max"], round(status["max"])


def test_nothing_is_automatic_until_it_is_configured():
    simulation, _ = started("")
    simulation.desk.tracker.see(Facts(True, ("mpv",), True, 1e6))
    simulation.desk.tracker.see_lux(5)
    simulation.run(20)  # in which a panel's firmware may answer the change of power
    assert len(simulation.run(24 * HOUR_S)) == 1
    assert winner(simulation) == ("config", 220)


def test_a_transition_is_slow_and_even_and_costs_one_write_each_way_while_the_user_is_away():
    simulation, screen = started(NIGHTS, "2026-12-21 19:59")
    simulation.idle_s = HOUR_S
    assert screen.light_nits == approx(300, rel=0.005)
    for wait_s, nits, kelvin in ((55, 80, 3400), (10.5 * HOUR_S - 60, 300, 0)):
        simulation.run(wait_s)
        screen.monitor.sets.clear()
        seen = [simulation.run(1)[-1] for _ in range(1860)]
        assert seen[900] == approx((80 * 300) ** 0.5, rel=0.01)
        assert np.percentile(np.abs(np.diff(np.log(seen))), 99.7) < 0.01
        assert (seen[-1], simulation.status()["temperature"]) == (approx(nits, rel=0.005), kelvin)
        assert len(screen.monitor.sets) == 1
    assert "ceiling, temperature by schedule (07:00)" in simulation.status()["reason"]


def test_a_night_in_suspend_ends_in_the_mornings_light():
    simulation, screen = started(NIGHTS, "2026-12-21 23:00")
    assert screen.light_nits == approx(80, rel=0.005)
    simulation.set_awake(False)
    simulation.runtime.set_clock(9 * HOUR_S)  # timers count no time in suspend
    simulation.set_awake(True)
    simulation.run(61)
    assert (screen.light_nits, simulation.status()["temperature"]) == (approx(300, rel=0.005), 0)


def test_a_command_holds_until_the_next_entry_which_starts_from_it_also_after_a_restart(tmp_path):
    simulation, _ = started(NIGHTS, folder=tmp_path)
    simulation.set_max(160)
    simulation.run(HOUR_S)
    simulation.crash()
    simulation.start()
    assert winner(simulation) == ("command", 160)
    simulation.run(7.25 * HOUR_S - 10)
    assert winner(simulation) == ("schedule", round((160 * 80) ** 0.5))
    simulation.set_max(200)
    simulation.run(HOUR_S)
    assert (winner(simulation), simulation.status()["temperature"]) == (("command", 200), 3400)


def test_a_new_time_zone_counts_within_a_minute(zone):
    simulation, _ = started(NIGHTS)
    zone("JST-9")
    simulation.run(61)
    assert winner(simulation) == ("schedule", 80)


@pytest.mark.parametrize(("day", "utc_hour"), [("2026-03-28", 5), ("2026-10-24", 6)])
def test_the_morning_after_the_clocks_change_comes_at_the_local_time(zone, day, utc_hour):
    zone("CET-1CEST,M3.5.0,M10.5.0/3")
    simulation, _ = started(NIGHTS + 'transition = 0\n[[schedule]]\nat = "2:30"\nmax = 40', f"{day} 22:00")
    simulation.run((2 + utc_hour) * HOUR_S - 10)
    assert winner(simulation) == ("schedule", 40)
    simulation.run(10)
    assert winner(simulation) == ("schedule", 300)


@pytest.mark.parametrize(("day", "kelvins"), [("06-21", {6500}), ("12-21", {3400}), ("03-21", {3400, 6500})])
def test_by_the_sun_on_svalbard(day, kelvins):
    entries = "".join(
        f'[[schedule]]\nat = "{at}"\ntemperature = {kelvin}\ntransition = 0\n'
        for at, kelvin in (("sunrise", 6500), ("sunset - 30m", 3400))
    )
    simulation, _ = started(f"[location]\nlatitude = 78.2\nlongitude = 15.6\n{entries}", f"2026-{day} 00:00")
    assert {simulation.run(HOUR_S) and simulation.status()["temperature"] for _ in range(30)} == kelvins


def test_a_rule_beats_the_schedule_which_beats_ambient_light_and_a_later_command_beats_each():
    simulation, _ = started(NIGHTS.replace("300", '"auto"') + AMBIENT + RULES)
    automatic = simulation.desk.tracker

    def after(action, seconds=20):
        action()
        simulation.run(seconds)
        return winner(simulation)

    assert after(lambda: automatic.see_lux(100)) == ("ambient", 100)
    assert after(lambda: None, 9 * HOUR_S) == ("schedule", 80)
    assert after(lambda: automatic.see_lux(1000)) == ("schedule", 80)
    assert after(lambda: automatic.see(Facts(on_battery=True))) == ("rule", 60)
    assert after(lambda: automatic.see(Facts())) == ("schedule", 80)
    assert after(lambda: simulation.set_max(150)) == ("command", 150)
    assert after(lambda: automatic.see(Facts(on_battery=True))) == ("rule", 60)
    assert after(lambda: simulation.set_max(170)) == ("command", 170)
    assert after(lambda: automatic.see(Facts())) == ("command", 170)
    assert after(lambda: None, 12 * HOUR_S) == ("ambient", 300)
    assert after(lambda: automatic.see_lux(100)) == ("ambient", 100)  # those commands taught nothing


def test_nothing_automatic_touches_a_display_under_the_gsdf():
    simulation, screen = started(NIGHTS + AMBIENT + RULES)
    simulation.commands.set_preset("DICOM blue")
    simulation.run(5)
    before = screen.monitor.code, screen.ramp.table.tolist()
    simulation.desk.tracker.see(Facts(on_battery=True))
    simulation.desk.tracker.see_lux(1)
    simulation.run(10 * HOUR_S)
    assert (screen.monitor.code, screen.ramp.table.tolist()) == before


def test_a_rule_that_chooses_the_gsdf_shuts_the_others_out():
    simulation, _ = started(NIGHTS + RULES + '[[rule]]\napplication = "weasis*"\npreset = "dicom-clear"')
    simulation.desk.tracker.see(Facts(True, ("Weasis-4",)))
    assert (winner(simulation), simulation.status()["preset"]) == (("rule", 400), "dicom-clear")


@pytest.mark.parametrize("has_ramp", [True, False])
@pytest.mark.parametrize("budget", [0, 1, 6, 25])
def test_a_day_of_clouds_and_cables_keeps_the_budget(has_ramp, budget):
    config = f"wear.writes_per_day = {budget}\n{AMBIENT}{RULES}"
    simulation, screen = started(config, "2026-12-21 01:00", has_ramp=has_ramp)
    screen.monitor.sets.clear()
    generator = np.random.default_rng(budget)
    for _ in range(120):
        simulation.desk.tracker.see_lux(float(10 ** generator.uniform(0, 3.3)))
        simulation.desk.tracker.see(Facts(on_battery=generator.random() < 0.2))
        simulation.run(45)
        if has_ramp and budget:
            assert screen.light_nits == approx(simulation.status()["max"], rel=0.01)
    assert len(screen.monitor.sets) == simulation.status()["writes_today"] <= budget


def test_with_no_ramp_each_change_of_light_is_one_write_and_a_refused_one_is_made_up_for():
    simulation, screen = started(AMBIENT, has_ramp=False)
    simulation.desk.tracker.see_lux(1000)
    simulation.run(40)
    screen.monitor.sets.clear()
    for lux in (100, 0):
        simulation.desk.tracker.see_lux(lux)
        simulation.run(15)
    assert simulation.run(40)[-1] == approx(50, abs=2)
    assert len(screen.monitor.sets) == 2


def test_the_monitors_own_menu_teaches_the_curve_too_and_a_stop_leaves_the_ceiling():
    simulation, screen = started(AMBIENT)
    simulation.idle_s = HOUR_S  # so that the backlight follows the room down, and the menu can raise it
    simulation.desk.tracker.see_lux(100)
    simulation.run(40)
    simulation.set_max(150)
    for lux in (1000, 100):
        simulation.desk.tracker.see_lux(lux)
        simulation.run(40)
    assert winner(simulation) == ("ambient", 150)
    seen_nits = screen.light_nits
    screen.monitor.code += 10
    simulation.set_max("+0")
    simulation.run(5)
    assert simulation.store.lessons_for(simulation.status()["id"])["ambient"] == [
        [100, approx(screen.light_nits, rel=0.01)]
    ]
    assert screen.light_nits > seen_nits * 1.1
    nits = screen.light_nits
    simulation.desk.stop(lambda: None)
    assert simulation.run(2)[-1] == approx(nits, abs=3.6)


def test_percent_steps_are_equal_steps_of_lightness_and_can_be_undone():
    simulation, screen = started("")
    simulation.set_max(400)
    seen = []
    for step in ["-10%"] * 8 + ["+10%"] * 8:
        simulation.set_max(step)
        seen.append(116 * (simulation.run(3)[-1] / 400) ** (1 / 3) - 16)
    assert seen == approx([*range(90, 10, -10), *range(30, 110, 10)], abs=0.1)
    assert screen.light_nits == approx(400)


@pytest.mark.parametrize("laptop", [False, True])
@pytest.mark.parametrize(("start", "step"), [(40, 1), (400, -1)])
def test_a_held_key_loses_no_step_and_never_turns_back(laptop, start, step):
    simulation, screen = started("", connector="eDP-1" if laptop else "DP-1", laptop=laptop)
    simulation.set_max(start)
    simulation.run(3)
    seen = []
    for number in range(90):
        if number < 60:
            simulation.set_max(f"{step:+}%")
        seen.append(simulation.run(1 / 30)[-1])
    lightness = 116 * (np.array(seen) / 400) ** (1 / 3) - 16
    assert lightness[-1] == approx(116 * (start / 400) ** (1 / 3) - 16 + 60 * step, abs=0.1)
    assert all((b - a) * step > -1.5 for a, b in itertools.pairwise(lightness))
    if laptop:
        assert np.abs(np.diff(lightness)).max() < 2.5
    else:
        assert len(screen.monitor.sets) <= 6


@pytest.mark.parametrize("budget", [0, 2])
def test_a_command_on_a_spent_budget_leaves_room_for_what_comes_by_itself(budget):
    simulation, screen = started(f"wear.writes_per_day = {budget}\n{AMBIENT}")
    for lux in (1000, 0, 1000, 0):
        simulation.desk.tracker.see_lux(lux)
        simulation.run(45)
    simulation.set_max(50)
    simulation.run(5)
    simulation.desk.tracker.see_lux(1000)
    assert simulation.run(45)[-1] == approx(300, rel=0.01)
    assert screen.monitor.code == 100


def test_with_no_ramp_a_change_that_the_budget_refused_is_made_the_next_day():
    simulation, screen = started(f"wear.writes_per_day = 2\n{RULES}", "2026-12-21 23:00", has_ramp=False)
    for on_battery in (True, False, True):
        simulation.desk.tracker.see(Facts(on_battery))
        simulation.run(45)
    assert screen.light_nits == 220
    assert simulation.run(1.5 * HOUR_S)[-1] == approx(60, abs=2)


def test_an_old_change_in_the_menu_is_a_lesson_for_the_light_it_was_made_in():
    simulation, screen = started(AMBIENT)
    simulation.idle_s = HOUR_S
    simulation.desk.tracker.see_lux(100)
    simulation.run(40)
    screen.monitor.code -= 5
    chosen_nits = screen.light_nits
    for lux, nits in ((1000, 3 * chosen_nits), (100, chosen_nits)):
        simulation.run(HOUR_S)
        simulation.desk.tracker.see_lux(lux)
        assert simulation.run(40)[-1] == approx(nits, rel=0.01)


def test_a_command_while_the_room_is_changing_gives_way_to_its_next_change():
    simulation, _ = started(AMBIENT)
    for lux, seconds in ((100, 20), (1000, 5)):
        simulation.desk.tracker.see_lux(lux)
        simulation.run(seconds)
    simulation.set_max(300)
    simulation.run(0.1)
    simulation.desk.tracker.see_lux(0)
    simulation.run(40)
    assert winner(simulation) == ("ambient", 50)


def test_a_preset_teaches_nothing_and_a_ceiling_out_of_range_only_what_is_reached():
    simulation, _ = started(AMBIENT)
    simulation.desk.tracker.see_lux(1000)
    simulation.commands.set_preset("night")
    assert simulation.store.lessons["ambient"].records == {}
    simulation.set_max(2000)
    assert {each.points[0][1] for each in simulation.store.lessons["ambient"].records.values()} == {400}


@pytest.mark.parametrize(
    ("day", "rise", "fall", "nits"), [("06-21", "-1h", "+2h", 300), ("12-21", "+2h", "-3h", 80)]
)
def test_offsets_that_cross_leave_the_short_night_or_day_out(day, rise, fall, nits):
    config = NIGHTS.replace("20:00", f"sunset{fall}").replace("7:00am", f"sunrise{rise}")
    simulation, _ = started(f"{config}[location]\nlatitude = 64.1\nlongitude = -21.9", f"2026-{day} 00:00")
    assert {simulation.run(HOUR_S) and winner(simulation)[1] for _ in range(24)} == {nits}


def test_a_command_still_wins_when_the_clock_is_set_back():
    simulation, _ = started(RULES)
    simulation.desk.tracker.see(Facts(on_battery=True))
    for nits in (200, None):
        simulation.runtime.set_clock(-HOUR_S)
        simulation.set_max(nits or "+0")
        simulation.run(5)
        assert winner(simulation) == ("command", 200)


def test_a_reload_with_a_new_range_does_not_flash():
    simulation, screen = started("")
    simulation.set_max(10)
    simulation.run(5)
    simulation.config.add(Path("test"), {"display": {"DP-1": {"min_luminance": 42, "max_luminance": 420}}})
    simulation.desk.reconfigure(simulation.config)
    assert max(simulation.run(5)) < 10.01
    assert screen.light_nits == approx(10 * 400 / 420, rel=0.005)


def test_a_source_that_falls_silent_and_comes_back_has_nothing_new_to_say():
    simulation, _ = started(AMBIENT + RULES.replace("max = 60", "temperature = 3400"))
    tracker = simulation.desk.tracker
    tracker.see(Facts(on_battery=True))
    tracker.see_lux(100)
    simulation.run(5)
    simulation.commands.set_preset("movie")
    for facts, lux in ((Facts(unheard=POWER), None), (Facts(on_battery=True), 100)):
        simulation.run(40)
        tracker.see(facts)
        tracker.see_lux(lux)
    assert simulation.run(40)[-1] == approx(120, rel=0.01)
    assert simulation.status()["temperature"] == 6500


@pytest.mark.parametrize(("since_restart", "nits"), [([True], 200), ([False, True], 60)])
@pytest.mark.parametrize("clock_s", [0, -HOUR_S])
def test_after_a_crash_a_rule_is_new_only_if_it_has_been_seen_to_end(tmp_path, since_restart, nits, clock_s):
    simulation, _ = started(RULES, folder=tmp_path)
    simulation.desk.tracker.see(Facts(on_battery=True))
    simulation.run(5)
    simulation.set_max(200)
    simulation.run(5)
    simulation.runtime.set_clock(clock_s)
    simulation.desk.tracker.now()
    simulation.crash()
    simulation.start()
    for on_battery in since_restart:
        simulation.desk.tracker.see(Facts(on_battery))
    assert simulation.run(40)[-1] == approx(nits, rel=0.01)


def test_a_command_beats_a_rule_whose_stored_time_is_from_the_future(tmp_path):
    simulation, _ = started(RULES, folder=tmp_path)
    simulation.desk.tracker.see(Facts(on_battery=True))
    simulation.crash()
    simulation.runtime.set_clock(-HOUR_S)
    simulation.start()
    simulation.desk.tracker.see(Facts(on_battery=True))
    simulation.set_max(200)
    assert simulation.run(5)[-1] == approx(200, rel=0.01)
