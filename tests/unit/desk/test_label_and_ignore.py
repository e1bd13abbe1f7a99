"""`label` and `ignore`: in the config, in an edit of it, and in simulated time."""

import tomllib
from pathlib import Path

import pytest
from pytest import approx

from lumactl.editing.config_file import ConfigFile, NotSaved
from lumad.automation.rules import Facts
from lumad.config import keys
from rig.simulation import Simulation

LEFT, RIGHT = (["Twin", "ABC-1", port, port, f"ABC-1@{port}"] for port in ("DP-1", "DP-2"))


def reload(simulation, text):
    simulation.config.add(Path("test"), tomllib.loads(text))
    simulation.desk.reconfigure(simulation.config)
    simulation.run(5)


def test_an_edit_concerns_one_twin_alone(tmp_path):
    (path := tmp_path / "config.toml").write_text("# mine\n[display.Twin]\nignore = true\n")
    ConfigFile([path]).set_ignored(LEFT, False)
    ConfigFile([path]).set_label(LEFT, ' My  "left" ')
    left, right = map(keys.load(path).for_display, (LEFT, RIGHT))
    assert (left.label, left.ignored, right.label, right.ignored) == ('My "left"', False, "", True)
    ConfigFile([path]).set_label(LEFT, "")
    assert "label" not in path.read_text() and path.read_text().startswith("# mine\n")


@pytest.mark.parametrize("label", ["x" * 41, "a\x1b[2J", "Focused", "others"])
def test_a_label_that_cannot_work_is_refused(tmp_path, label):
    with pytest.raises(NotSaved, match="label"):
        ConfigFile([tmp_path / "config.toml"]).set_label(LEFT, label)


@pytest.mark.parametrize(("label", "dimmed"), [("Left", [True, False]), ("DP-2", [False, True])])
def test_a_rule_takes_a_label_unless_it_is_another_displays_connector(label, dimmed):
    rule = f'[[rule]]\non_battery = true\ndisplay = "{label.upper()}"\nmax = 80\n'
    simulation = Simulation(f'[display.DP-1]\nlabel = "{label}"\n{rule}')
    screens = simulation.add("DP-1"), simulation.add("DP-2")
    simulation.start()
    simulation.desk.tracker.see(Facts(on_battery=True))
    simulation.run(120)
    assert [each.light_nits < 90 for each in screens] == dimmed


def test_a_display_that_is_ignored_in_its_sleep_is_restored_when_it_wakes_and_then_follows_nothing():
    simulation = Simulation()
    screen, _other = simulation.add("DP-1", has_ramp=False), simulation.add("DP-2")
    simulation.start()
    simulation.set_max(300)
    screen.show(10)
    simulation.run(120)
    assert screen.light_nits == approx(150, rel=0.03)
    simulation.set_awake(False)
    reload(simulation, "[display.DP-1]\nignore = true\n")
    simulation.set_awake(True)
    simulation.run(10)
    assert (screen.light_nits, screen.monitor.disturbances) == (approx(300, rel=0.02), 0)
    transfers = screen.monitor.transfers
    simulation.set_max("-20%")
    for awake in (False, True):
        simulation.set_awake(awake)
        simulation.run(60)
    assert screen.monitor.transfers == transfers
