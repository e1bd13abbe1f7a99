"""What follows from each row of the table of settings."""

import json

import pytest

from lumad import api
from lumad.automation.rules import Facts
from lumad.settings import IN_PRESETS, PLAIN
from lumad.store.records import ALL_DISPLAYS, Choice
from lumad.store.store import Store
from rig.simulation import Simulation


@pytest.mark.parametrize("setting", PLAIN, ids=lambda each: each.key)
def test_a_command_beats_a_rule_that_beats_the_config_and_is_stored(setting, tmp_path):
    configured, other = [each for each in setting.offers if each != setting.default][:2]
    simulation = Simulation(
        f"{setting.key} = {json.dumps(setting.spell(configured))}\n"
        f"preset.other.{setting.key} = {json.dumps(setting.spell(other))}\n"
        '[[rule]]\non_battery = true\npreset = "other"',
        tmp_path,
    )
    simulation.add()

    def in_force():
        simulation.run(1)
        return simulation.status()[setting.key], simulation.status()["set_by"][setting.key]

    simulation.start()
    assert in_force() == (configured, "config")
    simulation.desk.tracker.see(Facts(on_battery=True))
    assert in_force() == (other, "rule")
    simulation.commands.set(setting, setting.default)
    assert in_force() == (setting.default, "command")
    assert Store(tmp_path).choice_for("any").value(setting) == setting.default
    assert api.Field(setting.key, setting.signature) in api.DISPLAY_FIELDS


@pytest.mark.parametrize("setting", IN_PRESETS, ids=lambda each: each.key)
def test_every_value_that_the_window_offers_is_valid(setting):
    assert tuple(setting.parse(setting.spell(each)) for each in setting.offers) == setting.offers


def test_a_stored_choice_has_just_the_fields_that_the_first_release_reads(tmp_path):
    store = Store(tmp_path)
    store.choose(ALL_DISPLAYS, Choice.of({"mode": "fixed"}, 1))
    store.save()
    assert json.loads((tmp_path / "choices.json").read_text())["records"][ALL_DISPLAYS] == {
        **dict.fromkeys(("ceiling_nits", "kelvin", "paused_until_s", "curve")),
        **dict.fromkeys(("ceiling_set_s", "kelvin_set_s", "pause_set_s", "curve_set_s")),
        **{"mode": "fixed", "mode_set_s": 1},
    }
