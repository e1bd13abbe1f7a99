"""Backlights that a stand-in for PowerDevil owns."""

import threading

from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually
from rig.powerdevil import PowerDevil


def test_what_it_lists_is_driven_through_it_and_the_rest_directly(session, devices, closing):
    panel = devices.add_laptop()
    theirs, ours = (
        devices.add_monitor(connector, bus, edid=make_edid(name))
        for connector, bus, name in (("DP-1", 5, "U2720Q"), ("DP-2", 6, "Other"))
    )
    devil = closing(PowerDevil(session, display0=("Built-in Screen", True), display1=("Dell U2720Q", False)))
    session.start()
    session.ctl("set-max", "240", "--wait")
    controls = {name: (each["control"], each["writes_per_day"]) for name, each in session.displays().items()}
    assert controls == {"eDP-1": ("powerdevil", None), "DP-1": ("powerdevil", 25), "DP-2": ("ddc", 25)}
    assert devil.codes == approx({"display0": 235 / 295 * 10_000, "display1": 210 / 270 * 10_000}, abs=1)
    assert [(name, flags) for name, _, flags in devil.sets].count(("display1", 1)) == 1
    assert (theirs.transfers, panel.code, ours.code) == (0, 500, 78)
    assert "(powerdevil)" in session.run("lumactl", "doctor").stdout
    assert theirs.transfers == 0


def test_its_slider_sets_the_ceiling(session, monitor, closing):
    devil = closing(PowerDevil(session, display3=("No telling name", False)))
    session.start()
    devil.set("display3", 7500)
    eventually(lambda: session.display()["max"] == 310)
    assert devil.sets == []


def test_equal_monitors_that_cannot_be_told_apart_are_left_to_it(session, devices, closing):
    monitors = [devices.add_monitor(f"DP-{bus}", bus) for bus in (5, 6)]
    closing(PowerDevil(session, display0=("Simulated", False), display1=("Simulated", False)))
    session.start()
    assert all("PowerDevil drives it" in each["problems"][0] for each in session.displays().values())
    assert [each.transfers for each in monitors] == [0, 0]


def test_the_bus_is_handed_over_when_it_starts_and_taken_back_when_it_ends(session, monitor, closing):
    session.start()
    session.ctl("set-max", "130", "--wait")
    devil = closing(PowerDevil(session, display0=("Simulated", False)))
    eventually(lambda: devil.codes == {"display0": 2500})
    transfers = monitor.transfers
    session.ctl("set-max", "310", "--wait")
    assert (devil.codes, monitor.transfers) == ({"display0": 7500}, transfers)
    devil.close()
    eventually(lambda: monitor.code == 75)


def test_a_model_whose_name_begins_anothers_is_told_apart(session, devices, closing):
    for bus, name in ((5, "DELL P2419H"), (6, "DELL P2419HC")):
        devices.add_monitor(f"DP-{bus}", bus, edid=make_edid(name))
    devil = closing(
        PowerDevil(session, a=("Dell Inc. DELL P2419HC", False), b=("Dell Inc. DELL P2419H", False))
    )
    session.start()
    session.ctl("set-max", "300", "-d", "DP-5", "--wait")
    assert devil.codes == {"a": 5000, "b": 10_000}


def test_one_that_is_busy_at_first_keeps_its_bus(session, monitor, closing):
    devil = closing(PowerDevil(session, display0=("Simulated", False)))
    answer, free = devil.answer, threading.Event()
    devil.answer = lambda *call: free.wait(30) and answer(*call)
    session.start()
    free.set()
    eventually(lambda: session.display()["control"] == "powerdevil")
    assert monitor.transfers == 0


def test_with_its_ddc_turned_off_monitors_are_ours(session, monitor, closing):
    session.environment["POWERDEVIL_NO_DDCUTIL"] = "1"
    closing(PowerDevil(session, display0=("Simulated", False)))
    session.start()
    assert session.display()["control"] == "ddc"
