"""The file of the times from which rules have held, and the room has had its light."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.automation.rules import Facts
from lumad.store.store import Store
from rig.simulation import Simulation

# These stand for what users have stored: never edit them.
RULE = '"preset=low pause=False on_battery=True": {"since_s": 1700000000.5, "lux": 0.0}'
ROOM = '"ambient": {"since_s": 1700000000.5, "lux": 100.0}'
CHOICE = '"*": {"ceiling_nits": 200, "ceiling_set_s": 1700000001}'


@pytest.mark.parametrize("on_battery", [False, True])
def test_format_1_keeps_a_later_command_in_force(tmp_path, on_battery):
    for name, records in (("onsets", f"{RULE}, {ROOM}"), ("choices", CHOICE)):
        (tmp_path / f"{name}.json").write_text(f'{{"format": 1, "records": {{{records}}}}}')
    config = '[ambient]\n[preset.low]\nmax = 60\n[[rule]]\non_battery = true\npreset = "low"\n'
    simulation = Simulation(config, tmp_path)
    simulation.add()
    simulation.start()
    simulation.desk.tracker.see(Facts(on_battery))
    simulation.desk.tracker.see_lux(100)
    assert simulation.run(40)[-1] == approx(200, rel=0.01)


@given(st.dictionaries(st.sampled_from(["since_s", "lux", "other"]), st.none() | st.floats() | st.text()))
def test_any_record_is_read_or_set_aside(tmp_path_factory, record):
    folder = tmp_path_factory.mktemp("state")
    (folder / "onsets.json").write_text(json.dumps({"format": 1, "records": {"ambient": record}}))
    state = Store(folder)
    assert bool(state.problems) != bool(state.onsets.records)
