"""Rules that dim or set something themselves, on the displays that windows choose, in simulated time."""

import asyncio
import json
import re
import tomllib
from pathlib import Path
from unittest.mock import Mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from lumactl.commands.doctor.harmless import Sieve
from lumad.automation.rules import Facts, Shown
from lumad.config.files import ConfigError
from lumad.config.keys import Config
from lumad.display.events import Held, Hold, Notice
from lumad.settings import CURVE
from lumadrivers.desktop.kde.scripts import WindowsScript
from lumadrivers.desktop.windows import Window, uncovered
from rig.common import CHECKOUT
from rig.simulation import Simulation

LEFT, RIGHT, LAPTOP = "DP-1", "DP-2", "eDP-1"
UNFOCUSED = '[[rule]]\ndisplay = "unfocused"\ndim = 0.3\n'
FILM = '[[rule]]\napplication = "mpv"\nfullscreen = true\n'
ON_BATTERY = "[[rule]]\non_battery = true\ndim = 0.3\n"


def desk_with(config, connectors=(LEFT, RIGHT, LAPTOP), nits=200, mode="fixed", folder=None, **screen):
    simulation = Simulation(f'mode = "{mode}"\n{config}', folder)
    for connector in connectors:
        simulation.add(connector, laptop=connector == LAPTOP, **screen).show(255)
    simulation.start()
    simulation.set_max(nits)
    simulation.run(5)
    return simulation


def show(simulation, *windows, seconds=1, **facts):
    """Each window is a name, a connector and then any of "focused" and "fullscreen"."""
    ids = {each.pair.connector: key for key, each in simulation.desk.runners.items()}
    shown = tuple(
        Shown((name,), frozenset([ids[where]]), "focused" in states, "fullscreen" in states)
        for name, where, *states in windows
    )
    simulation.desk.tracker.see(Facts(windows=shown, displays=frozenset(ids.values()), **facts))
    simulation.run(seconds)
    return lights(simulation)


def lights(simulation):
    return approx([each.light_nits for each in simulation.screens], rel=0.015)


def examples(page):
    return re.findall(r"(?ms)^```toml\n(.*?)^```", (CHECKOUT / "docs" / page).read_text())


def example(page, word):
    return next(each for each in examples(page) if word in each and "[[rule]]" in each)


@pytest.mark.parametrize("mode", ["fixed", "auto", "zones"])
@pytest.mark.parametrize(
    "more", ["", "[[schedule]]\nat = '3:00'\nmax = 'auto'\n"], ids=["alone", "scheduled"]
)
def test_a_day_of_changing_focus_costs_no_write_and_nothing_is_stored(mode, more, tmp_path):
    simulation = desk_with(UNFOCUSED + more, mode=mode, folder=tmp_path)
    full = simulation.screens[0].light_nits

    def stored():
        return {each.name: each.read_text() for each in tmp_path.iterdir() if each.name != "backlights.json"}

    show(simulation, ("vim", LAPTOP, "focused"))
    before = stored(), [len(each.monitor.sets) for each in simulation.screens[:2]]
    for number in range(60):
        focused = (LEFT, RIGHT, LAPTOP)[number % 3]
        expected = [full * (1 if each.connector == focused else 0.3) for each in simulation.screens]
        assert show(simulation, ("vim", focused, "focused"), seconds=(2, 400)[number % 2]) == expected
    assert (stored(), [len(each.monitor.sets) for each in simulation.screens[:2]]) == before
    assert simulation.status()["max"] == 200
    assert "dimmed to 30 % by rule (the focus is elsewhere)" in simulation.status()["reason"]
    assert "gives no more" not in simulation.status()["reason"]


@pytest.mark.parametrize("connector", [LEFT, LAPTOP])
def test_a_dim_comes_and_goes_in_one_quick_move(connector):
    simulation = desk_with(ON_BATTERY, [connector])
    for on_battery, nits in ((True, 60), (False, 200)):
        simulation.desk.tracker.see(Facts(on_battery))
        seen = simulation.run(0.25)
        assert seen[-1] == approx(nits, rel=0.015)
        assert seen == approx(sorted(seen, reverse=on_battery), rel=0.015)


def test_with_no_focused_window_or_one_display_nothing_is_dimmed():
    assert show(desk_with(UNFOCUSED), ("vim", LEFT)) == [200] * 3
    alone = desk_with(UNFOCUSED, [LEFT])
    assert (show(alone), show(alone, ("vim", LEFT, "focused"))) == ([200], [200])


def test_a_film_keeps_its_rules_wherever_the_focus_is():
    simulation = desk_with(f'{FILM}display = "Others"\ndim = "25 %"\n{FILM}display = "showing"\nmax = 120')
    film = ("mpv", LEFT, "fullscreen")
    assert show(simulation, (*film, "focused")) == [120, 50, 50]
    assert show(simulation, film, ("vim", RIGHT, "focused")) == [120, 50, 50]
    assert show(simulation, ("mpv", LEFT), ("vim", RIGHT, "focused", "fullscreen"), seconds=90) == [200] * 3


def test_a_command_beats_a_rule_on_a_display_until_the_rule_comes_there_anew():
    simulation = desk_with('[[rule]]\ndisplay = "unfocused"\nmax = 80', [LEFT, LAPTOP])
    assert show(simulation, ("vim", LEFT, "focused")) == [200, 80]
    simulation.set_max(150)
    assert show(simulation, ("vim", LEFT, "focused"), seconds=2) == [150, 150]
    assert show(simulation, ("vim", LAPTOP, "focused")) == [80, 150]


def test_a_rules_own_settings_overrule_its_presets():
    rule = (
        '[[rule]]\non_battery = true\npreset = "movie"\nceiling = 90\ntemperature = "4000K"\ncurve = "srgb"'
    )
    simulation = desk_with(rule, [LEFT], mode="comfort")
    assert show(simulation, on_battery=True) == [90]
    assert [simulation.status()[key] for key in ("temperature", "mode", "curve")] == [4000, "fixed", "srgb"]


@pytest.mark.parametrize("mode", ["fixed", "auto"])
@pytest.mark.parametrize("has_ramp", [True, False])
@pytest.mark.parametrize("connector", [LEFT, LAPTOP])
def test_no_way_of_setting_the_light_bakes_a_dim_into_the_ceiling(connector, has_ramp, mode):
    """Each does what it does with no dim, or keeps the ratio by which the user has moved the light."""

    def by_backlight(simulation):
        screen = simulation.screens[0]
        before = screen.light_nits
        screen.monitor.code += 50 if connector == LAPTOP else 5
        ratio = screen.light_nits / before
        (runner,) = simulation.desk.runners.values()
        runner.send(Notice.BACKLIGHT_KEY if connector == LAPTOP else Notice.REFRESH)
        return ratio

    simulation = desk_with("[[rule]]\nidle = 1\ndim = 0.3", [connector], 100, mode, has_ramp=has_ramp)
    screen = simulation.screens[0]
    for act in (lambda: simulation.set_max("+20"), lambda: by_backlight(simulation)):
        before = screen.light_nits
        show(simulation, idle_s=60, seconds=70)
        assert screen.light_nits < 0.55 * before
        ratio = act()
        simulation.run(70)
        show(simulation, seconds=5)
        assert screen.light_nits == approx(before * ratio if ratio else before + 20, rel=0.1)


def test_white_stays_at_2_and_gsdf_is_never_dimmed():
    simulation = desk_with(ON_BATTERY.replace("0.3", "0"), [LEFT])
    assert show(simulation, on_battery=True) == [2]
    simulation.commands.set(CURVE, "gsdf")
    assert show(simulation, on_battery=True, seconds=3) == [200]
    assert "by rule" not in simulation.status()["reason"]


def test_a_display_that_is_being_measured_is_not_dimmed():
    simulation = desk_with(ON_BATTERY, [LEFT])
    assert show(simulation, on_battery=True) == [60]
    (runner,) = simulation.desk.runners.values()
    runner.send(Held(Hold("client", had_backlight=True)))
    simulation.run(0.5)
    assert lights(simulation) == [200]
    runner.send(Held(None))
    simulation.run(2)
    assert lights(simulation) == [60]


def test_saver_goes_on_saving_under_a_dim():
    simulation = desk_with(ON_BATTERY.replace("0.3", "0.5"), [LAPTOP], mode="saver")
    (screen,) = simulation.screens
    screen.show(120)
    simulation.run(60)
    grey, backlight = screen.level_nits(60), screen.monitor.light_nits()
    show(simulation, on_battery=True, seconds=5)
    assert backlight < 150
    assert (screen.level_nits(60), screen.monitor.light_nits()) == approx((grey / 2, backlight / 2), rel=0.05)


def test_a_monitor_with_no_ramp_spends_writes_on_a_film_but_not_on_the_focus():
    simulation = desk_with(f'{FILM}display = "others"\ndim = 0.5\n{UNFOCUSED}', [LEFT, RIGHT], has_ramp=False)
    writes = len(simulation.screens[0].monitor.sets)
    assert show(simulation, ("vim", RIGHT, "focused"), seconds=600) == [200, 200]
    assert "needs a ramp" in simulation.status()["reason"]
    for seconds in (1, 40):  # the second comes too soon, and is made later
        assert show(simulation, ("mpv", RIGHT, "fullscreen"), seconds=seconds) == [100, 200]
        assert show(simulation) == [200, 200]
    assert len(simulation.screens[0].monitor.sets) == writes + 4


@pytest.mark.parametrize("crashes", [False, True])
def test_no_dim_outlasts_the_service(crashes, tmp_path):
    simulation = desk_with(UNFOCUSED, folder=tmp_path)
    assert show(simulation, ("vim", LEFT, "focused")) == [200, 60, 60]
    if crashes:
        simulation.crash()
        simulation.start()
    else:
        simulation.desk.stop(lambda: None)
        simulation.run(5)
    assert lights(simulation) == [200] * 3


def test_the_manuals_rules_dim_the_unused_screens_and_leave_a_film_at_night_alone():
    simulation = desk_with(example("automation.md", "unfocused"))
    assert show(simulation, ("vim", LEFT, "focused")) == [200, 60, 60]
    simulation = desk_with(example("automation.md", "mpv"), mode="comfort")
    simulation.commands.set_preset("night")
    simulation.run(10)
    nits = simulation.screens[0].light_nits
    assert nits == approx(21, abs=1)
    film = ("mpv", LEFT, "fullscreen")
    for windows in ([(*film, "focused")], [film, ("vim", RIGHT, "focused")]):
        assert show(simulation, *windows) == [nits, 0.3 * nits, 0.3 * nits]
    assert show(simulation) == [nits] * 3


def test_the_guides_rules_never_brighten_a_night():
    simulation = desk_with(example("guides/battery.md", "on_battery"), [LAPTOP], nits=40)
    show(simulation, on_battery=True, seconds=5)
    assert simulation.screens[0].light_nits == approx(28, rel=0.05)  # `saver` bends the highlights
    simulation = desk_with(example("guides/oled.md", "idle"), [LEFT], nits=15)
    assert show(simulation, idle_s=400) == [3]
    assert show(simulation, ("mpv", LEFT, "fullscreen"), idle_s=400) == [15]
    simulation = desk_with(example("guides/medical-images.md", "weasis"), [LEFT, RIGHT])
    show(simulation, ("Weasis-4", LEFT), ("report", RIGHT, "focused"), seconds=3)
    assert [simulation.status(each)["curve"] for each in (LEFT, RIGHT)] == ["gsdf", "native"]


def test_a_window_under_one_that_fills_its_output_shows_nothing_there():
    film = Window(("mpv",), frozenset("AB"), fullscreen=True)
    for cover, left in (
        (Window((), frozenset("A"), maximised=True), "B"),
        (Window((), frozenset("A")), "AB"),
    ):
        assert uncovered([film, cover])[0].outputs == frozenset(left)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('display = "unfocused"\ndim = 30', 'dim: "30" is not a share of the light from 0 to 1, such as 0.3'),
        ('display = ["others", "DP-1"]\ndim = 0.3', '"others" stands alone'),
        ('display = "DP-1"\ndim = 0.3', "needs a condition"),
        ('display = "unfocused"', "one of dim, steady, max"),
    ],
)
def test_a_bad_rule_is_refused_with_its_cause(text, cause):
    with pytest.raises(ConfigError, match=re.escape(cause)):
        Config().add(Path("test"), tomllib.loads(f"[[rule]]\n{text}"))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 100), st.sampled_from(["{p}%", " {p} % ", "{s}", "{c}"]))
def test_a_share_is_read_as_people_write_it(percent, form):
    text = form.format(p=percent, s=percent / 100, c=f"{percent / 100:.2f}".replace(".", ","))
    (config := Config()).add(Path("test"), {"rule": [{"display": "unfocused", "dim": text}]})
    assert config.automation.rules[0].dim == approx(percent / 100)


def test_a_key_on_a_dimmed_laptop_moves_the_desk_by_its_ratio_and_the_dim_stays():
    simulation = desk_with(UNFOCUSED, [LEFT, LAPTOP])
    laptop = simulation.screens[1]
    assert show(simulation, ("vim", LEFT, "focused"), seconds=5) == [200, 60]
    laptop.monitor.code += 30
    ratio = laptop.light_nits / 60
    simulation.desk.backlight_event(laptop.monitor.device, by_key=True)
    assert show(simulation, ("vim", LEFT, "focused"), seconds=5) == [200 * ratio, 60 * ratio]


def test_a_report_does_not_name_the_application_of_a_dim():
    simulation = desk_with(f'{FILM}display = "others"\ndim = 0.3'.replace("mpv", "window"))
    show(simulation, ("window", RIGHT, "fullscreen"))
    assert Sieve([]).text(simulation.status()["reason_parts"][1]) == "dimmed to 30 % by rule …"


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.recursive(st.none() | st.booleans() | st.text(max_size=3), lambda each: st.lists(each, max_size=6)))
def test_whatever_a_script_in_kwin_sends_is_windows_or_is_dropped(sent):
    async def heard():
        script = WindowsScript(Mock(), Path("unused"))
        script.watch(True, lambda: None)
        script.hear([json.dumps([[["mpv", ""], ["DP-1"], True, False, False]])])
        assert script.told == [Window(("mpv",), frozenset(["DP-1"]), focused=True)]
        script.hear([json.dumps(sent)])
        told = script.told
        script.close()
        return told

    assert all(isinstance(name, str) for each in uncovered(asyncio.run(heard())) for name in each.names)
