"""`set-input` and `set-volume`, with what arrives read on the monitor's side."""

import subprocess
import time

import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import PATIENCE_S, eventually

DEAF = ["hears-shown-input-only"]
SECTION = '[display."HDMI-A-1"]\n'


def sets_of(monitor, vcp):
    return [value for code, value in monitor.sets if code == vcp]


def fails(session, status, words, *arguments):
    result = session.run("lumactl", *arguments)
    assert (result.returncode, result.stderr.count("\n")) == (status, 1), result.stderr
    assert words in result.stderr


def test_a_listed_input_is_sent_once_and_the_list_is_read_only_when_asked(session, monitor):
    session.start()
    session.ctl("status")
    assert monitor.capabilities_reads == 0
    assert session.ctl("set-input").stdout.split("\n")[1].split() == [
        "HDMI-A-1",
        "Simulated",
        "hdmi1",
        "dp1,",
        "hdmi1,",
        "hdmi2",
    ]
    session.ctl("set-input", "hdmi1")
    session.stop()
    session.start()
    session.ctl("set-input", "DP-1", "--wait")
    assert (monitor.sets, monitor.capabilities_reads) == ([[0x60, 0x0F]], 1)
    assert session.display()["input"] == "dp1"
    assert "sl=0x0f" in session.run("ddcutil", "--bus", "4", "getvcp", "60").stdout


def test_an_unlisted_input_is_sent_only_once_it_has_been_read_or_the_config_names_it(session, monitor):
    monitor.set(unlisted_inputs=[0x1B, 0x19])
    session.start()
    for name in ("0x05", "usbc", "0x19"):
        fails(session, 2, "choose from dp1, hdmi1, hdmi2", "set-input", name)
    fails(session, 2, "unknown input", "set-input", "27")
    assert monitor.sets == []
    monitor.set(input=0x19)
    session.ctl("set-input", "hdmi1")
    session.ctl("set-input", "0x19")
    session.configure(f"{SECTION}inputs = {{ laptop = 0x1b }}")
    session.ctl("reload")
    session.ctl("set-input", "Laptop")
    assert (sets_of(monitor, 0x60), monitor.damaged) == ([0x11, 0x19, 0x1B], False)
    assert session.display()["input"] == "laptop"


def test_a_bare_number_means_the_input_that_the_monitor_lists_and_one_with_0x_means_itself(session, monitor):
    monitor.set(inputs=[0x0C, 0x0F, 0x11, 0x12], unlisted_inputs=[0x0B], input=0x0F)
    session.configure(f"{SECTION}inputs = {{ tv = 11, desk = 15, tuner = 0x0b, box = 12, 1 = 0x12 }}")
    session.start()
    assert "box" in session.ctl("status").stdout
    for name in ("tv", "desk", "11", "tuner"):
        session.ctl("set-input", name)
    for name in ("box", "12"):
        fails(session, 2, "12 can mean 0x12 or 0x0c", "set-input", name)
    assert (sets_of(monitor, 0x60), monitor.damaged) == ([0x11, 0x0F, 0x11, 0x0B], False)
    display = session.display()
    assert ['"box" is left out' in each for each in display["problems"] if "input" in each] == [True]
    assert "box" not in display["inputs"]


def test_with_junk_for_capabilities_nothing_is_guessed(session, monitor):
    monitor.set(faults=["bad-capabilities"])
    session.start()
    fails(session, 2, "does not list", "set-input", "hdmi2")
    assert monitor.sets == []


@pytest.mark.parametrize("maker", ["GSM", "DEL"])
def test_lgs_own_command_goes_only_to_an_lg_whose_config_asks_for_it(session, devices, maker):
    monitor = devices.add_monitor(edid=make_edid(maker=maker), faults=["lg-input"] * (maker == "GSM"))
    session.start()
    session.ctl("set-input", "hdmi2")
    session.configure(f'{SECTION}input_command = "lg"')
    session.ctl("reload")
    if maker == "GSM":
        session.ctl("set-input", "dp1")
        assert (monitor.sets, monitor.input) == ([[0x60, 0x12], [0xF4, 0xD0]], 0x0F)
    else:
        fails(session, 1, "LG's monitors alone", "set-input", "dp1")
        assert (monitor.sets, monitor.damaged) == ([[0x60, 0x12]], False)


@pytest.mark.usefixtures("no_ramp")
def test_a_monitor_that_falls_silent_is_left_at_the_ceiling_and_is_no_fault(session, monitor, xvfb, light):
    monitor.set(faults=DEAF)
    session.start()
    session.ctl("set-max", "220", "--wait")
    xvfb.paint(10)
    eventually(lambda: monitor.code < 25)
    session.ctl("set-input", "dp1")
    assert (monitor.input, monitor.code) == (0x0F, 50)
    for _ in range(2):  # and so after a restart
        eventually(lambda: "shows another input" in session.display()["reason"])
        display = session.display()
        assert (display["control"], display["switched_away"]) == ("ddc", True)
        assert display["problems"] == ["no ramp: the config turns it off"]
        assert "FAULT  HDMI-A-1" not in session.run("lumactl", "doctor").stdout
        session.stop()
        session.start()
    fails(session, 1, "use its buttons", "set-input", "hdmi1")
    assert "no DDC/CI answer" not in session.log
    monitor.set(input=0x11)
    xvfb.paint(255)
    session.ctl("set-max", "300")
    eventually(lambda: light() == approx(300, rel=0.01))
    assert not session.display()["switched_away"]


def test_a_monitor_that_blinks_at_each_switch_is_not_taken_to_restart(session, devices, monitor):
    session.start()
    for name in ("dp1", "hdmi1", "dp1", "hdmi1"):
        session.ctl("set-input", name)
        devices.plug("HDMI-A-1", False)
        eventually(lambda: session.displays() == {})
        devices.plug("HDMI-A-1", True)
        eventually(lambda: session.display()["control"] == "ddc")
    assert session.display()["learnt"] == []


def test_all_monitors_are_switched_or_none(session, devices):
    first, second = (
        devices.add_monitor(),
        devices.add_monitor("DP-1", bus=5, inputs=[0x0F, 0x11], volume=None),
    )
    devices.add_laptop()
    session.start()
    fails(session, 2, "DP-1 does not list", "set-input", "hdmi2")
    fails(session, 1, "need DDC/CI", "set-input", "hdmi1", "-d", "eDP-1")
    fails(session, 1, "no volume", "set-volume", "5", "-d", "DP-1")
    assert first.sets == second.sets == []
    session.ctl("set-volume", "5")
    session.ctl("set-input", "dp1")
    assert (first.sets, second.sets) == ([[0x62, 5], [0x60, 0x0F]], [[0x60, 0x0F]])


def test_the_volume_is_set_stepped_and_muted_by_its_own_code_alone(session, monitor):
    session.start()
    for word, volume in (
        ("30", 30),
        ("+5", 35),
        ("-10%", 25),
        ("mute", 0),
        ("mute", 0),
        ("unmute", 25),
        ("toggle", 0),
    ):
        session.ctl("set-volume", word)
        assert monitor.volume == volume
    session.stop()
    session.start()
    session.ctl("set-volume", "toggle")
    assert monitor.sets == [[0x62, each] for each in (30, 35, 25, 0, 25, 0, 25)]
    monitor.set(volume=98)
    assert session.ctl("set-volume").stdout.split()[-1] == "98"
    session.ctl("set-volume", "+5")
    assert (monitor.volume, session.display()["volume"]) == (100, 100)
    fails(session, 2, "0 to 100", "set-volume", "101")
    assert session.call("SetVolume", "u", 101).body[0].startswith("101 is not")


def test_a_held_volume_key_loses_no_step_and_costs_a_write_a_second(session, monitor):
    session.start()
    began_s = time.monotonic()
    presses = [session.spawn("lumactl", "set-volume", "+2", stdout=subprocess.DEVNULL) for _ in range(12)]
    assert [each.wait(PATIENCE_S) for each in presses] == [0] * 12
    assert monitor.volume == 64
    assert len(monitor.sets) <= 1 + time.monotonic() - began_s


def test_a_monitor_that_is_left_alone_gets_no_message(session, devices):
    harmed = devices.add_monitor(edid=make_edid(maker="XMI", product=0x3444))
    session.start()
    for command in (("set-input", "hdmi2"), ("set-input",), ("set-volume", "mute")):
        fails(session, 1, "reported to damage", *command)
    assert harmed.transfers == 0
