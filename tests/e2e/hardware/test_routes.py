"""The way to each backlight where the kernel misleads, and the config lines that overrule a guess."""

import json
import shutil
import subprocess
import time
import tomllib

import pytest
from pytest import approx
from Xlib import X, Xatom

from lumadrivers.sim.edid import make_edid
from rig.common import CHECKOUT, eventually, program, real_data
from rig.hardware import usb_models
from rig.hardware.devices import CHIPSET, GPU, NVIDIA
from rig.hardware.usb_models import declared
from rig.screens.xserver import XServer

A, B = make_edid("A", "1111"), make_edid("B", "2222")
PANEL = make_edid(name="", maker="AUO")
INDEX = make_edid("Index HMD", maker="VLV", product=0x91A8)
FRAGILE = make_edid("Mi Monitor", maker="XMI", product=0x3444)
EVDI, BOARD, BOARD_I2C = (f"/devices/platform/{name}" for name in ("evdi.0", "gpu", "soc/30a20000.i2c"))


def sealed(block):
    block = bytes(block).ljust(127, b"\0")
    return block + bytes((-sum(block) % 256,))


def edited(edid, place, value):
    return sealed(edid[:place] + bytes((value,)) + edid[place + 1 : 127])


def with_microsoft_block(edid, version, use):
    block = bytes((2, 3, 26, 0, 0x75, 0x5C, 0x12, 0xCA, version, use))
    return edited(edid, 126, 1) + sealed(block)


def set_property(server, name, value, output=None):
    """`output` is a number, because a look-up by name makes the server probe, which resets properties."""
    bits, value = (8, value) if isinstance(value, bytes) else (32, [value])
    atom = server.display.get_atom(name)
    server.display.xrandr_change_output_property(
        output or server.output()[0], atom, Xatom.INTEGER, X.PropModeReplace, (bits, value)
    )
    server.display.sync()


def nvidia_bus(devices, number, edid):
    return devices.add_bus(number, f"NVIDIA i2c adapter {number}", NVIDIA, edid=edid)


def blink(server):
    """The screen saver comes and goes."""
    server.run("xset", "s", "activate")
    server.run("xset", "s", "reset")


def names(session):
    return sorted(each["name"] for each in session.displays().values())


def doctor(session):
    return json.loads(session.run("lumactl", "doctor", "--json").stdout)["checks"]


def suggestion(session, connector, key):
    """The lines that `doctor` gives to paste."""
    fixes = [check["fix"] for check in doctor(session) if check["topic"] == connector]
    (fix,) = (each for each in fixes if f"\n{key} = " in each)
    return fix.partition("\n")[2] + "\n"


@pytest.fixture
def two_outputs(session, closing, tmp_path):
    server = closing(XServer.dummy(tmp_path))
    session.use(server)
    return server


@pytest.mark.parametrize("card", [NVIDIA, f"{NVIDIA}/simple-framebuffer.0"], ids=["bare", "platform"])
def test_the_boot_framebuffer_is_no_display_and_hides_no_monitor(session, devices, xvfb, card):
    monitor = nvidia_bus(devices, 3, A)
    devices.add_connector("Unknown-1", b"", card=card)
    session.configure(declared("A"))
    session.start()
    eventually(lambda: names(session) == ["A"])
    session.ctl("set-max", "300", "--wait")
    assert monitor.light_nits(xvfb.white_drive()) == approx(300, rel=0.01)


def test_nvidia_s_buses_are_believed_over_the_edid_that_its_sysfs_keeps(session, devices, xvfb):
    first, second = nvidia_bus(devices, 3, A), nvidia_bus(devices, 4, b"")
    devices.add_connector("DP-1", A, card=NVIDIA, status="disconnected")
    set_property(xvfb, "EDID", A)
    session.configure(declared("A", "B"))
    session.start()
    eventually(lambda: list(session.displays()) == ["DP-1"])
    first.set(edid=b"")
    second.set(edid=B)
    set_property(xvfb, "EDID", B)
    blink(xvfb)
    eventually(lambda: names(session) == ["B"])
    session.ctl("set-max", "300", "--wait")
    assert (second.light_nits(xvfb.white_drive()), first.sets) == (approx(300, rel=0.01), [])


def test_a_monitor_that_has_left_nvidia_s_bus_is_dropped_with_no_desktop_to_say_so(session, devices):
    nvidia_bus(devices, 3, b"")
    nvidia_bus(devices, 4, B)
    devices.add_connector("DP-1", A, card=NVIDIA, status="disconnected")
    session.start()
    eventually(lambda: names(session) == ["B"])


@pytest.mark.parametrize("x_shows_edid", [True, False])
def test_a_bus_that_is_mute_on_waking_keeps_its_monitor(session, devices, xvfb, x_shows_edid):
    monitor = nvidia_bus(devices, 3, A)
    if x_shows_edid:
        set_property(xvfb, "EDID", A)
    session.configure(declared("A") + "ramp = false\n")  # so that each picture needs the bus
    session.start()
    eventually(lambda: names(session) == ["A"])
    session.ctl("set-max", "300", "--wait")
    xvfb.paint(10)
    eventually(lambda: monitor.code < 40)
    monitor.set(edid=b"")
    blink(xvfb)
    time.sleep(1.5)
    monitor.set(edid=A)
    xvfb.paint(255)
    eventually(lambda: monitor.light_nits(xvfb.white_drive()) == approx(300, rel=0.01))


@pytest.mark.parametrize("when", ["at the start", "on waking", "before a write"])
def test_one_edid_read_that_fails_costs_nothing(session, devices, xvfb, when):
    monitor = nvidia_bus(devices, 3, A)
    set_property(xvfb, "EDID", A)
    monitor.set(failing_edid_reads=int(when == "at the start"))
    session.configure(declared("A"))
    session.start()
    session.ctl("set-max", "120", "--wait")
    if when != "at the start":
        monitor.set(failing_edid_reads=1)
    if when == "on waking":
        blink(xvfb)
        eventually(lambda: monitor.failing_edid_reads == 0 and not session.display()["hindrance"])
    session.ctl("set-max", "300", "--wait")
    assert (monitor.failing_edid_reads, monitor.light_nits(xvfb.white_drive())) == (0, approx(300, rel=0.01))
    assert "backlight" not in session.log


def test_a_bus_that_is_mute_at_the_start_is_asked_again(session, devices, xvfb):
    monitor = nvidia_bus(devices, 3, b"")
    set_property(xvfb, "EDID", A)
    session.configure(declared("A"))
    session.start()
    session.ctl("set-max", "400")
    time.sleep(1)
    monitor.set(edid=A)
    eventually(lambda: monitor.light_nits(xvfb.white_drive()) == approx(400, rel=0.01))


def test_a_suspended_card_is_left_alone_until_it_wakes(session, devices, xvfb):
    devices.add_laptop()
    monitor = nvidia_bus(devices, 3, A)
    devices.set_attribute(NVIDIA, "power/runtime_status", "suspended")
    session.start()
    blink(xvfb)
    doctor(session)
    assert (monitor.edid_reads, monitor.transfers, list(session.displays())) == (0, 0, ["eDP-1"])
    devices.set_attribute(NVIDIA, "power/runtime_status", "active")
    blink(xvfb)
    eventually(lambda: "A" in names(session))


@pytest.mark.parametrize("card", [GPU, NVIDIA], ids=["mst", "nvidia"])
def test_an_edid_override_still_finds_its_bus(session, devices, xvfb, card):
    other, monitor = (
        devices.add_bus(number, "DPMST", card, edid=edid) for number, edid in ((10, B), (11, A))
    )
    devices.add_connector("DP-3", edited(A, 54, 0x10), card=card)
    set_property(xvfb, "EDID", A)
    session.configure(declared("DP-3"))
    session.start()
    session.ctl("set-max", "300", "-d", "DP-3", "--wait")
    assert (monitor.light_nits(xvfb.white_drive()), other.sets) == (approx(300, rel=0.01), [])


def test_monitors_that_differ_only_in_their_date_keep_their_own_buses(session, devices):
    older = edited(A, 17, 20)
    second, first = devices.add_bus(10, "DPMST", edid=older), devices.add_bus(11, "DPMST", edid=A)
    devices.add_connector("DP-3", A)
    devices.add_connector("DP-4", older)
    session.start()
    session.ctl("set-max", "300", "-d", "DP-3", "--wait")
    assert (first.code, second.code) == (100, 50)


def test_on_an_arm_board_the_linked_bus_is_used_and_no_other(session, devices, xvfb):
    monitor = devices.add_board_monitor(BOARD, "HDMI-A-1", 1, "30a20000.i2c", BOARD_I2C)
    other = devices.add_bus(0, "30a30000.i2c", "/devices/platform/soc/30a30000.i2c")
    session.configure(declared("HDMI-A-1"))
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert monitor.light_nits(xvfb.white_drive()) == approx(300, rel=0.01)
    assert (other.transfers, other.edid_reads) == (0, 0)


def test_the_udev_rule_opens_the_buses_that_lumad_uses(session, devices, tmp_path):
    devices.add_board_monitor(BOARD, "HDMI-A-1", 1, "30a20000.i2c", BOARD_I2C)
    devices.add_bus(2, "30a30000.i2c", "/devices/platform/soc/30a30000.i2c")
    devices.add_bus(3, "DisplayLink I2C Adapter", EVDI)
    devices.add_monitor("DP-1", 4)
    devices.add_monitor("DP-2", 5, "a chipset's bus", CHIPSET)
    devices.add_board_monitor(BOARD, "HDMI-A-2", 6, "soc:i2cdsi", BOARD_I2C)
    (rules := tmp_path / "rules.d").mkdir()
    shutil.copy(CHECKOUT / "config/60-lumad.rules", rules)
    sandbox = (program("bwrap"), "--dev-bind", "/", "/", "--tmpfs", "/run", "--dev", "/dev")
    sandbox += ("--ro-bind", rules, "/usr/lib/udev/rules.d", "--ro-bind", devices.root / "sys", "/sys")

    def opened(number):
        said = subprocess.run(
            [*sandbox, program("udevadm"), "test", f"/sys/class/i2c-dev/i2c-{number}"],
            env={"SYSTEMD_DEVICE_VERIFY_SYSFS": "0"},
            capture_output=True,
            text=True,
        )
        assert "DEVPATH=" in said.stdout, said.stderr
        return ":uaccess:" in said.stdout

    assert list(filter(opened, range(1, 7))) == [1, 3, 4]


@pytest.mark.parametrize("device", ["displaylink", "displaylink with no link", "pi 4"])
def test_where_the_ramp_does_nothing_only_the_backlight_is_used(session, devices, xvfb, device):
    if device == "pi 4":
        devices.add(BOARD, "platform", {"of_node/compatible": b"brcm,bcm2711-vc5\0"})
        monitor = devices.add_board_monitor(BOARD, "HDMI-A-1", 20, "fef04500.i2c", BOARD_I2C)
    else:
        linked = device == "displaylink"
        monitor = devices.add_board_monitor(EVDI, "DVI-I-1", 20, "DisplayLink I2C Adapter", linked=linked)
    session.configure(declared("Simulated"))
    session.start()
    session.ctl("set-max", "112", "--wait")
    assert (monitor.light_nits(), monitor.edid_reads) == (approx(112), 0)
    session.ctl("set-max", "20")
    eventually(lambda: monitor.code <= 1)
    assert xvfb.white_drive() == [1, 1, 1]
    assert "has no gamma table" in " ".join(session.display()["problems"])
    session.configure(declared("Simulated") + suggestion(session, session.display()["connector"], "ramp"))
    session.ctl("reload")
    eventually(lambda: monitor.light_nits(xvfb.white_drive()) == approx(20, rel=0.01))


def test_doctor_gives_the_lines_that_turn_a_ramp_off(session, xvfb, devices):
    devices.add_monitor()
    assert tomllib.loads(suggestion(session, "HDMI-A-1", "ramp")) == {
        "display": {"HDMI-A-1": {"ramp": False}}
    }


def test_doctor_s_lines_hold_any_name(session, devices):
    name = 'a "b\\ ] c'
    nvidia_bus(devices, 3, make_edid(name, white_nits=1200))
    assert list(
        tomllib.loads(eventually(lambda: suggestion(session, "i2c-3", "max_luminance")))["display"]
    ) == [name]


def test_another_card_s_backlight_device_is_never_taken(session, devices):
    panel, dead = devices.add_laptop(), devices.add_backlight("acpi_video0", NVIDIA, type="firmware")
    session.start()
    session.ctl("set-max", "130", "--wait")
    assert (panel.light_nits(), dead.code) == (approx(130, rel=0.01), 500)


def test_doctor_s_lines_replace_a_dead_device_on_the_same_card(session, devices):
    panel, dead = devices.add_laptop(), devices.add_backlight("acpi_video0", GPU, type="firmware")
    texts = [check["text"] for check in doctor(session)]
    assert "the backlight is guessed to be acpi_video0; it could also be intel_backlight" in texts
    session.start()
    session.configure(suggestion(session, "eDP-1", "backlight"))
    session.ctl("reload")
    session.ctl("set-max", "130", "--wait")
    assert (panel.light_nits(), dead.code) == (approx(130, rel=0.01), 500)


def test_doctor_s_lines_drive_a_monitor_on_a_socket_called_edp(session, devices, logind):
    monitor = devices.add_monitor("eDP-1", 4)
    lines = suggestion(session, "eDP-1", "backlight")
    assert (lines, monitor.transfers) == ('[display."eDP-1"]\nbacklight = "i2c@eDP-1"\n', 0)
    session.configure(lines + declared("Simulated"))
    logind.close_lid(True)
    session.start()
    session.ctl("set-max", "130", "--wait")
    assert monitor.light_nits() == approx(130)


def test_doctor_s_lines_drive_an_all_in_one_s_panel(session, devices):
    devices.add_monitor("DP-1", 4, faults=["dead"])
    panel = devices.add_backlight("acpi_video0", GPU, type="firmware")
    session.configure(suggestion(session, "DP-1", "backlight"))
    session.start()
    session.ctl("set-max", "130", "--wait")
    assert panel.light_nits() == approx(130, rel=0.01)


def test_a_device_can_be_named_for_an_output_that_the_kernel_does_not_list(session, devices, xvfb):
    monitor = devices.add_bus(4)
    session.configure(declared("screen") + 'backlight = "/dev/i2c-4"\n')
    session.start()
    session.ctl("set-max", "310", "--wait")
    assert monitor.light_nits(xvfb.white_drive()) == approx(310, rel=0.01)


def test_equal_monitors_behind_a_dock_pair_in_natural_order(session, devices, two_outputs):
    monitors = {}
    for number, connector in enumerate(("DP-9", "DP-10")):
        monitors[f"DUMMY{number}"] = devices.add_bus(9 + number, "DPMST", edid=A)
        devices.add_connector(connector, A)
        two_outputs.place(f"DUMMY{number}", 640 * number, A)
    two_outputs.paint(255)
    session.configure(declared("A"))
    session.start()
    assert {key: each["output"] for key, each in session.displays().items()} == {
        "DP-9": "DUMMY0",
        "DP-10": "DUMMY1",
    }
    session.ctl("set-max", "120", "--wait")
    session.ctl("set-max", "20", "-d", "DP-10", "--wait")
    lights = [monitor.light_nits(two_outputs.white_drive(output)) for output, monitor in monitors.items()]
    assert lights == approx([120, 20], rel=0.01)


def test_a_twin_that_is_slow_to_wake_does_not_take_the_other_s_bus(session, devices):
    slow, quick = devices.add_bus(10, "DPMST", edid=b""), devices.add_bus(11, "DPMST", edid=A)
    for connector in ("DP-3", "DP-4"):
        devices.add_connector(connector, A)
    session.start()
    slow.set(edid=A)
    session.ctl("set-max", "300", "-d", "DP-3")
    eventually(lambda: (slow.code, quick.code) == (100, 50))


@pytest.mark.parametrize("kind", ["mst", "nvidia", "usb"])
def test_doctor_s_lines_for_one_of_two_equal_monitors_swap_both(session, devices, kind):
    if kind == "usb":
        monitors = [usb_models.add_ultrafine(devices, f"DP-{port}", port) for port in (1, 2)]
    else:
        card = NVIDIA if kind == "nvidia" else GPU
        monitors = [devices.add_bus(number, "DPMST", card, edid=A) for number in (10, 11)]
        for connector in ("DP-1", "DP-2"):
            devices.add_connector(connector, A, card=card)
    ranges = "min_luminance = 40\nmax_luminance = 400\n"
    session.configure(suggestion(session, "DP-1", "backlight") + ranges + declared("DP-2"))
    session.start()
    session.ctl("set-max", "400", "-d", "DP-1", "--wait")
    session.ctl("set-max", "130", "-d", "DP-2", "--wait")
    assert [monitor.light_nits() for monitor in monitors] == approx([130, 400], rel=0.01)


def test_a_named_usb_monitor_is_no_display_of_its_own(session, devices):
    for connector, edid in (("DP-1", A), ("DP-2", B)):
        devices.add_connector(connector, edid)
    monitor = usb_models.add_generic(devices, connector=None, port=3)
    session.configure(declared("DP-2") + 'backlight = "hidraw3"\n')
    session.start()
    session.ctl("set-max", "400", "-d", "DP-2", "--wait")
    assert (list(session.displays()), monitor.light_nits()) == (["DP-1", "DP-2"], approx(400))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("i2c-0", "not a display bus"),
        ("i2c-1", "not a display bus"),
        ("i2c-2", "an internal panel"),
        ("i2c-5", "a headset"),
        ("i2c-6", "damage"),
        ("i2c-7", "a headset"),
        ("i2c-8", "no monitor's EDID"),
        ("i2c-99", "has that name"),
        ("hidraw3", "has that name"),
    ],
)
def test_a_named_device_still_passes_the_lists(session, devices, name, cause):
    buses = [
        devices.add_monitor(),
        devices.add_bus(0, "SMBus I801 adapter", CHIPSET),
        devices.add_bus(1, "AMDGPU SMU 0"),
        devices.add_monitor("eDP-1", 2, edid=PANEL),
        devices.add_monitor("DP-1", 5, edid=INDEX),
        devices.add_bus(6, "DPMST", edid=FRAGILE),
        devices.add_bus(7, "DPMST", edid=with_microsoft_block(B, 1, 7)),
        devices.add_bus(8, "DPMST", edid=b""),
    ]
    session.configure(f'[display."HDMI-A-1"]\nbacklight = "{name}"\n')
    session.start()
    session.ctl("set-max", "300")
    problem = session.displays()["HDMI-A-1"]["problems"][0]
    assert "the config names" in problem and name in problem and cause in problem
    assert any(cause in check["text"] and "the config names" in check["text"] for check in doctor(session))
    assert [bus.transfers for bus in buses] == [0] * len(buses)


def test_a_device_named_for_two_displays_serves_neither(session, devices):
    monitors = [devices.add_monitor("DP-1", 4), devices.add_monitor("DP-2", 5)]
    session.configure('[display.Simulated]\nbacklight = "i2c-4"\n')
    session.start()
    assert ["for two displays" in each["problems"][0] for each in session.displays().values()] == [True] * 2
    assert [monitor.transfers for monitor in monitors] == [0, 0]


def test_doctor_does_not_read_a_backlight_that_the_config_turns_off(session, devices):
    off, on = (devices.add_bus(number, "DPMST", edid=A) for number in (10, 11))
    for connector in ("DP-3", "DP-4"):
        devices.add_connector(connector, A)
    session.configure('[display."DP-3"]\nbacklight = false\n')
    assert any("the config turns it off" in check["text"] for check in doctor(session))
    assert (off.transfers, on.transfers > 0) == (0, True)


@pytest.mark.parametrize("card", [GPU, NVIDIA], ids=["kernel", "nvidia"])
@pytest.mark.parametrize("mark", ["list", "microsoft", "displayid"])
def test_a_headset_is_no_display_and_is_never_addressed(session, devices, xvfb, monitor, light, card, mark):
    edid = {
        "list": lambda: bytes.fromhex(real_data("field/headset-valve-index.hex").read_text()),
        "microsoft": lambda: with_microsoft_block(B, 2, 7),
        "displayid": lambda: edited(B, 126, 1) + sealed((0x70, 0x20, 0, 7)),
    }[mark]()
    headset = nvidia_bus(devices, 5, edid) if card == NVIDIA else devices.add_monitor("DP-1", 5, edid=edid)
    session.start()
    session.ctl("set-max", "20", "--wait")
    assert any("is a headset" in check["text"] for check in doctor(session))
    assert (list(session.displays()), light(), headset.transfers) == (["HDMI-A-1"], approx(20, rel=0.01), 0)


def test_a_monitor_with_microsoft_s_block_for_the_desktop_is_a_display(session, devices):
    monitor = devices.add_monitor(edid=with_microsoft_block(A, 3, 0x42))
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert monitor.code == 100


@pytest.mark.parametrize("switched_on", [False, True])
def test_a_headset_that_only_x_knows_of_is_left_alone(session, devices, two_outputs, switched_on):
    devices.add_monitor("DP-1", 4, edid=A)
    headset = devices.add_monitor("DP-2", 5, edid=B)
    two_outputs.place("DUMMY0", 0, A)
    if switched_on:
        two_outputs.place("DUMMY1", 640)
    number, _ = two_outputs.output("DUMMY1")
    set_property(two_outputs, "EDID", B, number)
    set_property(two_outputs, "non-desktop", 1, number)
    session.start()
    session.ctl("set-max", "20", "--wait")
    assert (list(session.displays()), headset.transfers) == (["DP-1"], 0)


def test_a_model_that_ddc_crashes_is_dimmed_by_its_ramp(session, devices, xvfb):
    monitor = devices.add_monitor(edid=make_edid("BenQ GW2490", maker="BNQ", product=30967), code=100)
    session.configure(declared("HDMI-A-1"))
    session.start()
    session.ctl("set-max", "200", "--wait")
    assert (monitor.light_nits(xvfb.white_drive()), monitor.transfers) == (approx(200, rel=0.01), 0)


def test_an_hdr_figure_in_the_edid_is_not_taken_for_white(session, devices, xvfb):
    edid = bytes.fromhex(real_data("field/monitor-hdr-aoc-q27g3xmn.hex").read_text())
    monitor = devices.add_monitor(edid=edid, low_nits=30, high_nits=300)
    session.start()
    session.ctl("set-max", "200", "--wait")
    assert monitor.light_nits(xvfb.white_drive()) == approx(200, rel=0.01)
    assert any("1156 cd/m² is passed over" in check["text"] for check in doctor(session))
