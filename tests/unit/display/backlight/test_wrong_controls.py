"""Monitors whose 0x10 is the black level, or that run backwards. The light is 40 to 400 cd/m²."""

import tomllib
from dataclasses import asdict, replace
from pathlib import Path

import pytest
from pytest import approx

from lumad.config.files import ConfigError
from lumad.config.keys import Config
from lumad.display.events import Notice
from lumad.display.shell.restore import restore_display
from lumad.light.calibration import Calibration
from lumad.store.records import Calibrations
from lumadrivers.backlight import THROUGH_DESKTOP
from lumadrivers.sim.edid import make_edid
from lumadrivers.sim.faults import Fault
from lumadrivers.sim.laptop import SimulatedLaptop
from rig.simulation import DECLARED, Simulation

FUJITSU = make_edid(maker="FUS")
B19 = make_edid(maker="FUS", product=0x06AB)
BACKWARDS = "backlight_codes = [100, 0]"
DENIALS = [each for each in Fault if each.name.startswith("UNSUPPORTED")]


def config_of(keys, mode="fixed"):
    config = Config()
    config.add(Path("test"), tomllib.loads(f'mode = "{mode}"\n{DECLARED}{keys}'))
    return config


def started(keys="", folder=None, mode="fixed", **monitor):
    simulation = Simulation(folder=folder)
    simulation.config = config_of(keys, mode)
    screen = simulation.add(**monitor)
    simulation.start(10)
    return simulation, screen


def stop(simulation):
    simulation.desk.stop(lambda: None)
    simulation.run(5)


@pytest.mark.parametrize(
    ("monitor", "keys"),
    [
        ({"edid": FUJITSU, "vcp": 0x6B, "black": 50}, ""),
        ({"edid": FUJITSU, "vcp": 0x13, "black": 50}, ""),
        ({"edid": FUJITSU, "vcp": 0x6B, "black": 50}, "read_back = false"),
        ({"edid": FUJITSU, "vcp": 0x6B, "black": 50, "faults": [Fault.BAD_CAPABILITIES]}, ""),
        ({"edid": FUJITSU, "vcp": 0x6B, "black": 50, "faults": [Fault.CORRUPT_FRAMES]}, ""),
        ({"edid": FUJITSU, "vcp": 0x6B, "black": 50, "faults": [Fault.ONE_REPLY_BEHIND]}, ""),
        ({"edid": B19, "vcp": 0x13, "black": 50, "unlisted_codes": [0x13]}, ""),
        ({"vcp": 0x6B, "black": 50}, "backlight_vcp = 0x6b"),
        ({"vcp": 0x13, "black": 50}, "backlight_vcp = 0x13"),
        ({"vcp": 0x13}, ""),
        ({"vcp": 0x13, "faults": [Fault.UNSUPPORTED_AS_100]}, ""),
        ({"idle_codes": {"6b": 70, "13": 20}}, ""),
        ({"edid": FUJITSU, "idle_codes": {"6b": 70}}, "backlight_vcp = 0x10"),
        ({"edid": FUJITSU, "idle_codes": {"6b": 70}, "unlisted_codes": [0x6B]}, ""),
        *(({"edid": FUJITSU, "faults": [each, Fault.BAD_CAPABILITIES]}, "") for each in DENIALS[:5]),
    ],
)
def test_the_backlights_code_alone_is_written(monitor, keys):
    simulation, screen = started(keys, **monitor)
    simulation.assert_reaches(screen, 120, 400)
    assert {vcp for vcp, _ in screen.monitor.sets} == {screen.monitor.vcp}


@pytest.mark.parametrize("keys", ["", "backlight_vcp = 0x13", "backlight_vcp = 0x13\nread_back = false"])
def test_0x13_is_never_written_to_a_monitor_that_does_not_list_it(keys):
    simulation, screen = started(keys, vcp=0x13, unlisted_codes=[0x13])
    simulation.set_max(120)
    simulation.run(15)
    assert (screen.monitor.sets, simulation.status()["control"]) == ([], "none")


def test_the_black_level_is_not_moved_through_powerdevil():
    simulation = Simulation()
    screen = simulation.add(edid=FUJITSU)
    theirs = SimulatedLaptop(simulation.runtime.sleep, control=THROUGH_DESKTOP, wears=True)
    screen.output = replace(screen.output, route=lambda own: theirs)
    simulation.start()
    simulation.set_max(120)
    simulation.run(15)
    assert theirs.writes == 0 and "black level" in simulation.status()["problems"][0]


@pytest.mark.parametrize(("mended", "black"), [(None, 45), (60, 60)])
@pytest.mark.parametrize("crashed", [False, True])
def test_a_moved_black_level_is_put_back_unless_the_user_has_set_it(tmp_path, crashed, mended, black):
    simulation, screen = started("backlight_vcp = 0x10", tmp_path, edid=FUJITSU, vcp=0x6B, code=73, black=45)
    simulation.set_max(120)
    simulation.run(15)
    assert screen.monitor.black == 23
    simulation.crash() if crashed else stop(simulation)
    assert simulation.store.controls.records == {}  # as an earlier release leaves it
    screen.monitor.black, simulation.config = mended or 23, config_of("")
    for _ in range(2):
        simulation.start(15)
        assert (screen.light_nits, screen.monitor.black) == (approx(120, rel=0.005), black)
        stop(simulation)


def test_a_calibration_of_the_black_level_is_set_aside(tmp_path):
    simulation, screen = started("backlight_vcp = 0x10", tmp_path, edid=FUJITSU, vcp=0x6B, code=73, black=45)
    stop(simulation)
    (key,), wrong = simulation.desk.runners, asdict(Calibration(1.0, [[0, 290], [100, 310]]))
    simulation.store.calibrations.records[key] = Calibrations(wrong)
    simulation.store.save()
    simulation.config = config_of("")
    simulation.start(15)
    simulation.assert_reaches(screen, 120)
    assert simulation.store.calibrations.records[key].previous == wrong
    assert "set aside" in simulation.status()["hints"][0]


def test_a_monitor_that_never_had_0x10_keeps_what_was_stored(tmp_path):
    simulation, screen = started(folder=tmp_path, vcp=0x6B, code=73)
    simulation.assert_reaches(screen, 120)
    stop(simulation)
    (tmp_path / "controls.json").unlink()
    simulation.start()
    assert [each.first_share for each in simulation.store.backlights.records.values()] == [0.73]


@pytest.mark.parametrize(
    ("monitor", "keys"),
    [
        ({"faults": [Fault.BACKWARDS], "code": 20}, BACKWARDS),
        ({"vcp": 0x6B, "black": 50, "code": 80}, "backlight_vcp = 0x6b"),
    ],
)
@pytest.mark.parametrize("mode", ["fixed", "auto"])
def test_the_key_at_a_reload_keeps_the_light_teaches_nothing_and_moves_no_other_display(mode, monitor, keys):
    simulation = Simulation()
    simulation.config = config_of("", mode)
    screen, other = simulation.add(**monitor), simulation.add("DP-2")
    simulation.start(10)
    simulation.desk.reconfigure(config_of(keys, mode))
    simulation.run(30)
    assert (screen.light_nits, simulation.status()["luminance"]) == approx((328, 328), rel=0.005)
    assert (other.light_nits, other.monitor.sets, simulation.store.corrected()) == (approx(220), [], ())
    screen.show(10)  # which gets the whole ceiling in `auto`
    simulation.assert_reaches(screen, 80)


@pytest.mark.parametrize(
    ("monitor", "keys"),
    [
        ({}, BACKWARDS),
        ({}, f"{BACKWARDS}\nread_back = false"),
        ({"true_codes": (10, 60)}, "backlight_codes = [60, 10]"),
        ({"true_codes": (0, 255)}, "backlight_codes = [255, 0]"),
        ({"edid": FUJITSU, "vcp": 0x6B, "black": 50}, BACKWARDS),
    ],
)
def test_a_monitor_that_runs_backwards_reaches_its_ceiling_within_its_codes(monitor, keys):
    simulation, screen = started(keys, faults=[Fault.BACKWARDS], **monitor)
    simulation.assert_reaches(screen, 80, 400, 120, 40, 10)
    least, most = monitor.get("true_codes", (0, 100))
    assert all(least <= value <= most for _, value in screen.monitor.sets)
    assert simulation.status()["backlight_codes"] == [most, least]


def test_the_menu_and_the_slider_of_a_monitor_that_runs_backwards_go_by_its_light():
    simulation, shown = Simulation(f'mode = "fixed"\n[display.Simulated]\n{BACKWARDS}'), []
    screen = simulation.add(faults=[Fault.BACKWARDS])
    controls = screen.add_slider()
    controls.show = lambda *shares: shown.append(shares)
    simulation.start()
    screen.monitor.code = 25
    next(iter(simulation.desk.runners.values())).send(Notice.REFRESH)
    simulation.run(5)
    assert (simulation.status()["max"], screen.monitor.sets) == (310, [])
    assert shown[-1] == approx((310 / 400, 0.25))  # a desktop that takes over counts as the monitor does
    controls.move(0.25)
    simulation.run(15)
    assert screen.light_nits == approx(100, rel=0.005)


@pytest.mark.parametrize("crashed", [False, True])
def test_a_monitor_that_runs_backwards_is_left_at_its_ceiling(tmp_path, crashed):
    simulation, screen = started(BACKWARDS, tmp_path, "zones", faults=[Fault.BACKWARDS], has_ramp=False)
    simulation.set_max(310)
    screen.show(10)
    simulation.run(120)
    assert screen.light_nits < 200
    if crashed:
        simulation.crash()
        (runner,) = simulation.desk.runners.values()
        restore_display(simulation.runtime, simulation.store, runner.pair, lambda: None)
        simulation.run(5)
    else:
        stop(simulation)
    assert screen.monitor.code == 25


def test_a_dimmer_that_brightens_a_panel_that_runs_backwards_teaches_nothing():
    simulation = Simulation('mode = "auto"\n[display.eDP-1]\nbacklight_codes = [1000, 0]')
    panel, other = simulation.add("eDP-1", laptop=True).monitor, simulation.add()
    simulation.start()
    for simulation.idle_s, panel.code in ((600, 150), (0, 500)):
        simulation.desk.backlight_event(panel.device, False)
        simulation.run(20)
        assert (other.light_nits, simulation.store.corrected()) == (approx(220), ())
    assert panel.code == 500


@pytest.mark.parametrize("value", ["0x6B", "107", '"6b"', '" x6B "', '"0x6b"'])
def test_the_code_may_be_spelt_as_any_program_prints_it(value):
    assert config_of(f"backlight_vcp = {value}").for_display(["Simulated"]).backlight_vcp == 0x6B


@pytest.mark.parametrize(
    "keys", ["backlight_vcp = 0xd6", "backlight_vcp = true", "backlight_vcp = -1", "backlight_codes = [5, 5]"]
)
def test_any_other_code_is_refused(keys):
    with pytest.raises(ConfigError, match=keys.split()[0]):
        config_of(keys)
