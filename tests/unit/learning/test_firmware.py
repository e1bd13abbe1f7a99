"""A laptop's firmware sets its own brightness at a change of power. The light is each device's own."""

import pytest
from pytest import approx

from lumad.automation.rules import Facts
from rig.simulation import Simulation


def desk(mode="auto"):
    simulation = Simulation(f'mode = "{mode}"')
    simulation.add("eDP-1", laptop=True)
    simulation.add()
    simulation.start()
    return simulation, *simulation.screens


@pytest.mark.parametrize("code", [66, 1000])
@pytest.mark.parametrize("delay_s", [0, 0.5, 3, 12])
@pytest.mark.parametrize("mode", ["auto", "fixed"])
def test_the_panel_is_written_again_and_nothing_is_learnt_or_linked(mode, delay_s, code):
    simulation, laptop, monitor = desk(mode)
    before = laptop.light_nits, monitor.light_nits, list(monitor.monitor.sets)
    for on_battery in (True, False):
        simulation.desk.tracker.see(Facts(on_battery))
        simulation.run(delay_s)
        laptop.monitor.firmware_code = code
        simulation.run(delay_s + 0.5)
        assert (laptop.light_nits, monitor.light_nits, monitor.monitor.sets) == before
    assert simulation.store.corrected() == ()


def test_a_command_mends_it_though_the_code_is_the_same():
    simulation, laptop, _ = desk("fixed")
    for code in (None, 66):
        laptop.monitor.firmware_code = code
        simulation.set_max(200)
        simulation.run(5)
        assert laptop.light_nits == approx(200, rel=0.01)


def test_a_sound_desk_gets_no_traffic_and_a_key_just_after_the_change_stays():
    simulation, laptop, monitor = desk()
    before = laptop.monitor.writes, monitor.monitor.transfers
    simulation.desk.tracker.see(Facts(True))
    simulation.run(2)
    assert (laptop.monitor.writes, monitor.monitor.transfers) == before
    laptop.press_keys(0.5)
    nits = laptop.light_nits
    simulation.run(60)
    assert laptop.light_nits == approx(nits, rel=0.01)
