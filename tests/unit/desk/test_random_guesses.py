"""Random events on a healthy monitor behind a KVM switch, which wakes at a code of its own."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from rig.seeds import seeds
from rig.simulation import Simulation


@pytest.mark.parametrize("seed", seeds(6), ids="seed{}".format)
def test_no_reset_becomes_the_ceiling_and_a_command_brings_the_light_back(tmp_path, seed):
    chance = random.Random(seed)
    simulation = Simulation(f'mode = "{chance.choice(["zones", "auto"])}"', tmp_path)
    screen, other = simulation.add(), simulation.add("DP-2")
    own_code = chance.randrange(1, 101)
    simulation.start()
    simulation.set_max(ceiling := 220)
    for _ in range(40):
        match chance.choice(["scene", "command", "kvm", "kvm", "sleep", "hdr", "lock", "crash"]):
            case "scene":
                screen.show(chance.choice([10, 128, 250]))
            case "command":
                simulation.set_max(ceiling := chance.choice([45, 80, 130, 300]))
            case "kvm":
                for screen.plugged in (False, True):
                    simulation.arrange()
                    simulation.run(0 if screen.plugged else chance.choice([2, 600]))
            case "sleep":
                simulation.set_awake(False)
                simulation.run(chance.choice([10, 900]))
                screen.monitor.code = own_code
                simulation.set_awake(True, mute_s=chance.choice([0, 30]))
            case "hdr":
                for on in (True, False):
                    screen.output, screen.monitor.code = replace(screen.output, hdr=on), own_code
                    simulation.arrange()
                    simulation.run(5 * on)
            case "lock":
                simulation.desk.prepare_for(None, locked=chance.random() < 0.5)
            case "crash":
                simulation.run(0.1)  # in which choices are saved
                simulation.crash()
                simulation.start(0)
        simulation.run(chance.choice([1, 1, 10, 100]))
        assert [simulation.status(each.connector)["max"] for each in (screen, other)] == [ceiling] * 2
    assert simulation.store.corrected() == ()
    simulation.set_mode("fixed")
    simulation.run(7200)
    simulation.set_max(400)
    simulation.run(15)
    assert screen.light_nits == approx(400, rel=0.005)
