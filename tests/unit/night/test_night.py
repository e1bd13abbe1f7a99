"""`set-night` through the service's core, in simulated time.

By the almanac, the sun rises in London at 08:04 on 21 December and sets at 15:53.
"""

import datetime
import json
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.automation.rules import Facts
from lumad.desk.commands import Commands
from lumad.settings import TEMPERATURE
from lumad.store.store import Store
from lumad.values import InvalidValue
from rig import oracles
from rig.simulation import Runtime, Simulation

HOUR_S = 3600
SRGB = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
BLACK_BODY_UV = {2700: (0.2625, 0.5274), 3000: (0.2506, 0.5214), 3400: (0.2383, 0.5134)}
WHITES = {**oracles.WHITE_POINTS, **BLACK_BODY_UV, 0: oracles.WHITE_POINTS[6500]}


@pytest.fixture(autouse=True)
def zone(monkeypatch):
    monkeypatch.setenv("TZ", "Europe/London")
    yield lambda name: monkeypatch.setenv("TZ", name)
    monkeypatch.undo()
    time.tzset()


def moment(text):
    return datetime.datetime.fromisoformat(f"{text if '-' in text else f'2026-12-21 {text}'}Z").timestamp()


class Home(Simulation):
    def __init__(self, at, config="", folder=None, connectors=("DP-1",), **screen):
        super().__init__(f'mode = "fixed"\n{config}', folder)
        self.runtime = Runtime(moment(at))
        for connector in connectors:
            self.add(connector, **screen)
        self.start()
        self.set_max(150)
        self.run(5)

    def do(self, command, value=None, on=None):
        ids = {each.pair.connector: key for key, each in self.desk.runners.items()}
        commands = Commands(self.desk, ids[on]) if on else self.commands
        if command == "temp":
            commands.set(TEMPERATURE, value)
        else:
            getattr(commands, command)(*[value] * (value is not None))
        self.run(3)
        return self.whites

    def night(self, value, on=None):
        return self.do("set_night", str(value), on)

    def wakings(self, seconds):
        """Beyond the look that any ramp of ours gets every 30 s."""
        return len(self.run(seconds)) - 1 - seconds // 30

    def until(self, clock):
        self.run((moment(clock) - self.runtime.now().wall_s) % (24 * HOUR_S))
        return self.whites

    @property
    def whites(self):
        """Each ramp's white, as the known temperature that it is, or else None."""
        found = []
        for screen in self.screens:
            x, y, z = SRGB @ np.array(screen.ramp.white_drive) ** 2.2
            uv = np.array([4 * x, 9 * y]) / (x + 15 * y + 3 * z)
            near = (each for each in (0, 5000, *BLACK_BODY_UV) if np.linalg.norm(uv - WHITES[each]) < 0.003)
            found.append(next(near, None))
        return found


@pytest.mark.parametrize("laptop", [False, True])
def test_a_day_is_warm_from_sunset_to_sunrise_and_never_blinks(laptop):
    home = Home("12:00", connectors=["eDP-1" if laptop else "DP-1"], laptop=laptop)
    screen = home.screens[0]
    assert home.night(3400) == home.until("15:52") == [0]
    writes, seen = len(getattr(screen.monitor, "sets", ())), []

    def look():
        seen.append((screen.light_nits, screen.ramp.white_drive[2] / screen.ramp.white_drive[0]))

    for seconds, white in ((900, None), (1200, 3400), (15.5 * HOUR_S, 3400), (1200, None), (1500, 0)):
        home.runtime.run_for(seconds, look)
        assert home.whites == [white]
    nits, blue = np.array(seen).T
    assert nits == approx(150, rel=0.05)
    assert np.abs(np.diff(blue)).max() < 0.01
    assert laptop or len(screen.monitor.sets) - writes <= 19  # of the day's 25


@pytest.mark.parametrize("budget", [0, 3])
def test_it_keeps_the_write_budget(budget):
    home = Home("12:00", f"night = 2700\nwear.writes_per_day = {budget}")
    home.screens[0].monitor.sets.clear()
    assert home.until("23:00") == [2700]
    assert len(home.screens[0].monitor.sets) <= budget


def test_nothing_ticks_between_the_changes():
    home = Home("15:55")
    assert home.night(3400) == [3400]  # in the middle of dusk, which it cuts short
    home.run(60)
    assert home.wakings(15 * HOUR_S) == 0
    home.until("09:00")
    home.idle_s = HOUR_S
    home.run(HOUR_S)
    assert home.wakings(5 * HOUR_S) == 0


@pytest.mark.parametrize(("earlier", "by_day"), [(("temp", 5000), 5000), (("set_preset", "office"), 0)])
def test_it_is_seen_at_once_after_an_earlier_command_which_is_back_by_day(earlier, by_day):
    home = Home("20:00")
    home.do(*earlier)
    assert home.night(3400) == [3400]
    assert home.status()["set_by"]["temperature"] == "night"
    assert [home.until("09:00"), home.until("17:00"), home.night("off")] == [[by_day], [3400], [by_day]]


@pytest.mark.parametrize("kelvin", [0, 5000, 2700])
def test_a_temperature_set_in_the_night_lasts_that_night_also_over_a_restart(tmp_path, kelvin):
    home = Home("20:00", folder=tmp_path)
    home.night(3400)
    assert home.do("temp", kelvin) == [kelvin]
    home.crash()
    home.start()
    assert home.status()["set_by"]["temperature"] == "command"
    assert [home.until(each) for each in ("08:00", "09:00", "17:00")] == [[kelvin], [0], [3400]]
    home.do("temp", kelvin)
    assert home.night("on") == [3400]


def test_a_temperature_set_by_day_is_ones_own_and_is_never_made_colder():
    home = Home("12:00", "night = true")
    assert [home.do("temp", 5000), home.until("17:00"), home.until("09:00")] == [[5000], [3400], [5000]]
    assert [home.do("temp", 2700), home.until("17:00"), home.night(3000)] == [[2700]] * 3


def test_a_preset_in_the_night_holds_until_the_next_sunset():
    home = Home("20:00", "night = 3000")
    assert [home.do("set_preset", "office"), home.until("07:00"), home.until("17:00")] == [[0], [0], [3000]]


def test_preset_off_brings_the_night_back_and_undoes_a_temperature_set_meanwhile():
    home = Home("20:00", "night = 3000")
    home.do("set_preset", "office")
    assert [home.do("temp", 5000), home.do("set_preset", "off")] == [[5000], [3000]]


def test_a_rule_that_begins_later_wins_until_it_ends_or_set_night_is_typed_again():
    home = Home("20:00", 'preset.film.temperature = 5000\n[[rule]]\napplication = "mpv"\npreset = "film"')

    def focus(name):
        home.desk.tracker.see(Facts(application=(name,)))
        home.run(5)
        return home.whites

    home.night(3400)
    assert [focus("mpv"), focus("vim"), focus("mpv"), home.night("on")] == [[5000], [3400], [5000], [3400]]


def test_of_the_night_and_the_schedule_the_warmer_wins():
    schedule = 'schedule = [{at = "22:00", temperature = 2700}, {at = "06:00", temperature = 5000}]'
    home = Home("12:00", f"night = 3400\n{schedule}")
    whites = [home.until(each) for each in ("17:00", "23:00", "07:00", "09:00")]
    assert whites == [[3400], [2700], [3400], [5000]]


def test_each_display_has_its_own_and_on_brings_the_last_temperature_back(tmp_path):
    home = Home("20:00", folder=tmp_path, connectors=("DP-1", "DP-2"))
    assert home.night("on", "DP-2") == [0, 3400]
    assert [home.night(3000), home.night(2700, "DP-1")] == [[3000, 3000], [2700, 3000]]
    assert home.night("off") == [0, 0]
    home.crash()
    home.start()
    assert [home.night(" ON "), home.night("off", "DP-2")] == [[2700, 3000], [2700, 0]]
    assert [home.do("temp", 5000), home.until("09:00")] == [[5000, 5000], [0, 5000]]
    home.until("20:00")
    assert [home.do("reset", on="DP-1"), home.do("reset")] == [[3000, 5000], [0, 0]]


def test_the_config_holds_until_a_command_and_again_after_reset():
    home = Home("20:00", 'night = "2700 K"\ndisplay.DP-2.night = "off"', connectors=("DP-1", "DP-2"))
    assert [home.whites, home.night("on"), home.night("off")] == [[2700, 0], [2700, 2700], [0, 0]]
    assert home.do("reset") == [2700, 0]


@pytest.mark.parametrize("value", ["", "999", "6501", "+500", "warm", "native", "3400\n1"])
def test_a_bad_value_changes_nothing(value):
    home = Home("20:00")
    with pytest.raises(InvalidValue, match="1000 to 6500 K"):
        home.night(value)
    assert home.store.nights.records == {}


def test_nothing_touches_a_display_under_the_gsdf():
    home = Home("12:00", 'curve = "gsdf"')
    before = home.screens[0].monitor.code, home.screens[0].ramp.table.tolist()
    home.night(2700)
    home.until("20:00")
    assert (home.screens[0].monitor.code, home.screens[0].ramp.table.tolist()) == before
    assert home.do("temp", 5000) == [5000]


def test_the_desktops_night_light_has_the_colour_for_as_long_as_it_is_on():
    home = Home("20:00", "night = 2700")
    for on, white in ((True, 0), (False, 2700)):
        home.desk.tracker.see_night_light(on)
        home.run(5)
        assert (home.whites, home.desk.status()["night"]["desktop"]) == ([white], on)


def test_a_suspend_a_new_zone_and_a_clock_that_is_set_back(zone):
    home = Home("20:00")

    def after(jump_s):
        home.runtime.set_clock(jump_s)
        home.desk.tracker.look_at_clock()
        home.run(5)
        return home.whites

    home.night(3400)
    assert after(14 * HOUR_S) == [0]
    zone("Asia/Tokyo")
    assert [after(0), after(-365 * 24 * HOUR_S), home.do("set_preset", "office")] == [[3400], [3400], [0]]


@pytest.mark.parametrize(("day", "polar", "white"), [("06-21", "day", 0), ("12-21", "night", 3400)])
def test_a_polar_day_is_never_warm_and_a_polar_night_always(zone, day, polar, white):
    zone("Arctic/Longyearbyen")
    home = Home(f"2026-{day} 00:00", "night = true")
    home.run(HOUR_S)
    assert home.wakings(48 * HOUR_S) == 2  # one a day
    night = home.desk.status()["night"]
    assert (home.whites, night["polar"], night["sunset"], night["sunrise"]) == ([white], polar, None, None)


@pytest.mark.parametrize(
    ("name", "at", "sunrise", "sunset"),
    [
        ("Europe/London", "00:01", "08:04", "15:53"),
        ("Europe/London", "23:59", "08:04", "15:53"),
        ("Pacific/Auckland", "12:00", "2026-12-21 16:58", "2026-12-22 07:40"),
        ("Atlantic/Reykjavik", "2026-06-21 12:00", "2026-06-21 02:55", "2026-06-22 00:04"),
        ("UTC", "12:00", "05:55", "18:02"),
    ],
)
def test_the_status_has_todays_sun_while_the_night_is_off(zone, name, at, sunrise, sunset):
    zone(name)
    night = Home(at).desk.status()["night"]
    assert (night["sunrise"], night["sunset"]) == approx((moment(sunrise), moment(sunset)), abs=150)
    assert (night["on"], night["temperature"], night["zone"]) == (
        False,
        3400,
        None if name == "UTC" else name,
    )


def test_the_schedule_takes_its_sun_from_the_time_zone_too():
    home = Home(
        "15:50", 'schedule = [{at = "sunset", temperature = 3000}, {at = "sunrise", temperature = "auto"}]'
    )
    assert [home.whites, home.until("16:25"), home.until("08:40")] == [[0], [3000], [0]]


@pytest.mark.parametrize(
    ("entries", "endless"),
    [
        (["temperature = 3400"], ["temperature"]),
        (["temperature = 3400", "temperature = 2700"], ["temperature"]),
        (["temperature = 3400, max = 70", 'temperature = "native"'], ["ceiling"]),
        (["temperature = 3400, max = 70", "temperature = 6500, max = 200"], []),
        (["temperature = 3400, max = 70", 'temperature = "auto", max = "auto"'], []),
        (['temperature = "native"'], []),
    ],
)
def test_a_setting_that_never_ends_gets_a_note(entries, endless):
    written = "".join(f'{{at = "{hour}:00", {each}}},' for hour, each in enumerate(entries))
    problems = Home("12:00", f"schedule = [{written}]").desk.status()["problems"]
    assert [each.partition(" never ends")[0].split()[-1] for each in problems] == endless


def test_half_a_location_gets_a_note():
    (problem,) = Home("12:00", "location.latitude = 10").desk.status()["problems"]
    assert "needs both latitude and longitude" in problem


def test_a_reports_events_are_the_same_for_sunsets_that_are_minutes_apart():
    def events(longitude):
        home = Home("15:30", f"night = true\nlocation = {{latitude = 51.5, longitude = {longitude}}}")
        assert home.until("16:10") == [None]
        return home.desk.services.log.lines()

    assert events(0) == events(1)


FIELDS = st.sampled_from(["on", "kelvin", "set_s", "tonight_kelvin", "tonight_set_s"])


@given(st.dictionaries(FIELDS, st.none() | st.booleans() | st.integers(0, 7000) | st.floats() | st.text()))
def test_any_stored_record_is_sound_or_set_aside(tmp_path_factory, record):
    folder = tmp_path_factory.mktemp("state")
    (folder / "night.json").write_text(json.dumps({"format": 1, "records": {"*": record}}))
    store = Store(folder)
    night = store.night_for("DP-1")
    assert night.kelvin is None or 1000 <= night.kelvin <= 25_000
    assert store.problems or {key: vars(night)[key] for key in record} == record
