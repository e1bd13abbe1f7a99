"""Presets, and the way back from them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from lumad.desk.commands import Commands
from lumad.store.records import ALL_DISPLAYS, Choice
from lumad.store.store import Store
from lumad.values import CeilingChange
from rig.simulation import Simulation


def started(config="", folder=None, mode="fixed"):
    simulation = Simulation(f'mode = "{mode}"\n{config}', folder)
    for connector in ("DP-1", "DP-2"):
        simulation.add(connector).show(255)
    simulation.start()
    return simulation


def only(simulation, number):
    return Commands(simulation.desk, list(simulation.desk.runners)[number])


def after(simulation, *names, commands=None):
    for name in names:
        (commands or simulation.commands).set_preset(name)
        simulation.run(5)
    return approx([each.light_nits for each in simulation.screens], rel=0.015)


@pytest.mark.parametrize("mode", ["fixed", "auto"])
def test_off_goes_back_past_several_presets_and_a_restart_on_each_display(mode, tmp_path):
    simulation = started(folder=tmp_path, mode=mode)
    only(simulation, 0).set_max(CeilingChange(300))
    for level in (10, 255):  # until another picture comes, `auto` keeps the light that it has found
        simulation.screens[1].show(level)
        simulation.run(5)
    before = [each.light_nits for each in simulation.screens]
    assert after(simulation, "night", "dicom-blue", "movie") == [120, 120]
    simulation.crash()
    simulation.start()
    assert after(simulation, " OFF ") == before
    assert simulation.status("DP-2")["set_by"] == dict.fromkeys(simulation.status()["set_by"], "config")
    assert (simulation.status()["temperature"], simulation.status()["mode"]) == (0, mode)


def test_one_display_leaves_a_preset_for_all_though_it_had_no_choice():
    simulation = started()
    after(simulation, "office")
    assert after(simulation, "off", commands=only(simulation, 1)) == [140, 220]
    assert after(simulation, "movie") == [120, 120]
    assert after(simulation, "off") == [220, 220]


@pytest.mark.parametrize("first", ["night", "movie", "dicom-blue"])
@pytest.mark.parametrize("last", ["office", "night"])
def test_office_and_night_leave_the_users_own_mode_in_force(first, last):
    simulation = started()
    simulation.set_mode("comfort")
    after(simulation, first, last)
    assert [simulation.status()[key] for key in ("mode", "curve", "preset")] == ["comfort", "native", last]
    after(simulation, first)
    simulation.set_mode("average")
    after(simulation, last)
    assert simulation.status()["mode"] == "average"


def test_an_adjustment_goes_with_its_preset_but_is_what_a_later_one_goes_back_to():
    simulation = started()
    after(simulation, "night")
    simulation.set_max("-10")
    simulation.set_mode("zones")
    simulation.run(5)
    assert (after(simulation, "off"), simulation.status()["mode"]) == ([220, 220], "zones")
    after(simulation, "office")
    simulation.set_max(180)
    assert after(simulation, "movie", "off") == [180, 180]


def test_a_users_own_preset_named_off_is_still_applied():
    simulation = started("[preset.Off]\nmax = 5")
    assert after(simulation, "off") == [5, 5]
    simulation.commands.end_preset()
    simulation.run(5)
    assert after(simulation) == [220, 220]


STEPS = st.tuples(
    st.sampled_from(["choose", "apply", "off"]),
    st.sampled_from([ALL_DISPLAYS, "a", "b"]),
    st.sets(st.sampled_from(["ceiling_nits", "kelvin"]), min_size=1),
)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(STEPS, max_size=10))
def test_the_last_word_is_in_force_and_off_undoes_a_preset_exactly(steps):
    def in_force():
        return {key: store.choice_for(key) for key in "abc"}

    store = Store(None)
    for number, (verb, target, names) in enumerate(steps):
        before, change = in_force(), Choice.of(dict.fromkeys(names, 2000 + number), number)
        if verb == "off":
            store.chosen.take_off(target)
        elif verb == "apply":
            store.chosen.apply(target, change, ())
        else:
            store.choose(target, change)
        for key, choice in in_force().items():
            if target not in (key, ALL_DISPLAYS):
                assert choice == before[key]
            elif verb != "off":
                assert choice == change.over(before[key])
    store.chosen.take_off(ALL_DISPLAYS)
    before = in_force()
    for _, target, names in steps:
        store.chosen.apply(target, Choice.of(dict.fromkeys(names, 3000), 99), ())
    store.chosen.take_off(ALL_DISPLAYS)
    assert in_force() == before


@pytest.mark.parametrize("config", ["", "[ambient]"])
def test_in_auto_off_brings_back_the_light_that_was_learnt(config):
    simulation = started(config, mode="auto")
    simulation.desk.tracker.see_lux(300)
    for level, step in ((10, "-15%"), (255, "+10%")):
        for screen in simulation.screens:
            screen.show(level)
        simulation.run(60)
        simulation.set_max(step)
        simulation.run(60)
    before, lessons = [each.light_nits for each in simulation.screens], simulation.store.corrected()
    assert after(simulation, "night", "movie", "off") == before
    assert simulation.store.corrected() == lessons
