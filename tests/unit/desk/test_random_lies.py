"""Random events on a monitor whose range or read-back is wrong, or that a message restarts."""

import random

import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from lumadrivers.sim.faults import Fault
from rig.seeds import seeds
from rig.simulation import Simulation

LIES = {
    "a top that clamps": ({"true_codes": (0, 31), "code": 20}, ""),
    "a floor that clamps": ({"true_codes": (23, 100)}, ""),
    "late readings": ({"faults": [Fault.READS_LATE]}, ""),
    "a stuck reading": ({"faults": [Fault.READS_50]}, "read_back = false"),
    "nonsense replies": ({"faults": [Fault.ONLY_HEAD]}, "read_back = false"),
    "0x10 is the black level": ({"edid": make_edid(maker="FUS"), "vcp": 0x6B, "black": 50}, ""),
    "backwards": ({"faults": [Fault.BACKWARDS], "code": 30}, "backlight_codes = [100, 0]"),
    "a stuck input": ({"stuck": {"60": 0x05}}, ""),
    "off at 0": ({"faults": [Fault.OFF_AT_0]}, ""),
    "restarts on a Get": ({"faults": [Fault.RESTARTS_ON_GET], "code": 100}, ""),
    "restarts on a Set": ({"faults": [Fault.RESTARTS_ON_SET], "code": 100}, ""),
}


@pytest.mark.parametrize("seed", seeds(6), ids="seed{}".format)
@pytest.mark.parametrize("lie", LIES)
def test_the_screen_stays_lit_the_ceiling_stays_the_users_and_harm_ends(tmp_path, lie, seed):
    chance, (monitor, config) = random.Random(seed), LIES[lie]
    simulation = Simulation(f"[display.Simulated]\n{config}", tmp_path)
    screen = simulation.add(**monitor)
    simulation.start(0)
    simulation.set_max(ceiling := 220)
    for _ in range(40):
        match chance.choice(["scene", "scene", "command", "command", "sleep", "crash"]):
            case "scene":
                screen.show(chance.choice([10, 128, 250]))
            case "command":
                simulation.set_max(ceiling := chance.choice([5, 45, 80, 120, 125, 300, 400]))
            case "sleep" if screen.plugged:
                simulation.set_awake(False)
                simulation.run(10)
                simulation.set_awake(True)
            case "crash":
                simulation.crash()
                simulation.start(0)
        simulation.run_through_restarts(chance.choice([0.2, 0.7, 2, 10]))
        assert screen.light_nits >= 2 and screen.monitor.restarts <= 3
        assert screen.monitor.black == monitor.get("black")
        assert not screen.plugged or simulation.status()["max"] == ceiling
    screen.show(250)
    for nits in (400, 30, 150):  # which shows both ends
        simulation.set_max(nits)
        simulation.run_through_restarts(20)
    assert screen.light_nits == approx(150, rel=0.005) and screen.monitor.restarts <= 3
