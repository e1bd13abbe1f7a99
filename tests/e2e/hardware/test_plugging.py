"""Plugging, sleep, buses that must be searched for, and several displays at once."""

import time

import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually, eventually_passes
from rig.hardware import usb_models
from rig.hardware.devices import CHIPSET, NVIDIA
from rig.hardware.usb_models import declared
from rig.screens.xserver import Recorder, XServer, own_display
from rig.services.logind import SOMEONE_ELSE

A, B = make_edid("A"), make_edid("B")


def test_a_monitor_gets_its_settings_back_on_another_port(session, devices):
    devices.add_monitor("DP-1", 4, edid=A)
    session.start()
    session.ctl("set-max", "84", "-d", "A", "--wait")
    devices.plug("DP-1", False)
    eventually(lambda: session.displays() == {})
    moved = devices.add_monitor("HDMI-A-2", 5, edid=A, code=75)
    eventually(lambda: moved.code == 20)
    assert session.display()["max"] == 84


def test_unplugging_in_the_middle_of_a_write_loses_nothing(session, devices, monitor):
    """A third such unplugging would be taken for a monitor that restarts on DDC/CI."""
    session.start()
    for nits, code in ((400.0, 100), (40.0, 0)):
        transfers = monitor.transfers
        session.call("SetMax", "d", nits)
        eventually(lambda transfers=transfers: monitor.transfers > transfers)
        monitor.set(asleep=True)
        devices.plug("HDMI-A-1", False)
        time.sleep(0.4)
        monitor.do("wake", 0.5, True)
        devices.plug("HDMI-A-1", True)
        eventually(lambda code=code: monitor.code == code)
        assert session.display()["max"] == nits


def test_a_monitor_switched_off_and_on_is_put_right(session, devices, monitor):
    session.start()
    monitor.do("wake", 0, True)
    devices.plug("HDMI-A-1", True)
    eventually(lambda: monitor.code == 50)


@pytest.mark.parametrize("how", ["suspend", "user switch"])
def test_silence_while_away_and_the_light_again_after(session, devices, logind, monitor, xvfb, light, how):
    def switch(away):
        logind.log_in(SOMEONE_ELSE) if away else logind.switch_to(logind.first)

    leave = logind.suspend if how == "suspend" else switch
    session.start()
    leave(True)
    eventually(lambda: session.display()["asleep"])
    transfers = monitor.transfers_at_rest()
    with Recorder(xvfb) as seen:
        session.ctl("set-max", "300")
        xvfb.paint(10)
        time.sleep(1.5)
    assert (monitor.transfers, seen.capture_times_ms, seen.load_times_ms) == (transfers, [], [])
    monitor.do("wake", 3, True)
    devices.call("deny", monitor.node, 1.5)
    leave(False)
    eventually(lambda: monitor.code == 73 and light() == approx(150, rel=0.005))
    assert session.display()["problems"] == []


def test_after_dpms_a_monitor_that_forgot_is_put_right_unasked(session, devices, xvfb, monitor):
    """No X server without hardware has DPMS, so this does what it does: the saver, then the connector."""
    session.start()
    xvfb.run("xset", "s", "activate")
    devices.set_attribute(devices.connector_path("HDMI-A-1"), "dpms", "Off")
    monitor.set(asleep=True)
    time.sleep(1.5)
    monitor.do("wake", 1, True)
    devices.set_attribute(devices.connector_path("HDMI-A-1"), "dpms", "On")
    xvfb.run("xset", "s", "reset")
    eventually(lambda: monitor.code == 50)
    assert (monitor.disturbances, session.display()["max"]) == (0, 220)


def cpu_ticks(process):
    with open(f"/proc/{process.pid}/stat") as file:  # noqa: PTH123
        return sum(map(int, file.read().split()[13:15]))


def test_losing_the_x_server_and_the_system_bus_is_no_spin_and_x_is_picked_up_again(
    session, closing, logind, monitor
):
    server = closing(XServer.xvfb(own_display()))
    session.use(server)
    session.start()
    logind.suspend(True)
    eventually(lambda: session.display()["asleep"])
    logind.bus.process.terminate()
    server.process.terminate()
    server.process.wait()
    again = closing(XServer(["Xvfb", server.name, "-screen", "0", "640x360x24"]))
    again.paint(128)
    eventually(lambda: session.display()["zone"] == "middle")
    session.ctl("set-temp", "3000", "--wait")
    assert monitor.code > 60
    again.process.terminate()
    eventually(lambda: monitor.code == 50)
    ticks = cpu_ticks(session.service)
    time.sleep(2)
    assert cpu_ticks(session.service) - ticks < 20  # a spin takes 200


def test_mst_monitors_are_matched_by_edid_and_one_on_two_buses_counts_once(session, devices):
    shadow = devices.add_bus(10, "DPMST", edid=B, faults=["dead"])
    second, first = devices.add_bus(11, "DPMST", edid=B), devices.add_bus(12, "DPMST", edid=A)
    echo = devices.add_bus(3, "AUX B", edid=A)
    devices.add_connector("DP-3", A)
    devices.add_connector("DP-4", B)
    session.start()
    session.ctl("set-max", "300", "-d", "DP-3", "--wait")
    session.ctl("set-max", "30", "-d", "DP-4", "--wait")
    assert (first.code, second.code, shadow.sets, echo.transfers) == (100, 0, [], 0)
    assert list(session.displays()) == ["DP-3", "DP-4"]


def test_equal_monitors_behind_a_dock_get_a_bus_each(session, devices):
    monitors = [devices.add_bus(number, "DPMST", edid=A) for number in (10, 11)]
    for connector in ("DP-3", "DP-4"):
        devices.add_connector(connector, A)
    session.start()
    session.ctl("set-max", "300", "-d", "DP-4", "--wait")
    assert [monitor.code for monitor in monitors] == [50, 100]


@pytest.mark.parametrize("lists_connectors", [True, False])
def test_nvidia_buses_are_matched_by_edid_and_the_panel_s_0x37_is_spared(session, devices, lists_connectors):
    panel_edid = make_edid(name="", maker="AUO")
    panel, empty, monitor = (
        devices.add_bus(number, f"NVIDIA i2c adapter {number}", NVIDIA, edid=edid)
        for number, edid in ((1, panel_edid), (2, b""), (3, A))
    )
    backlight = devices.add_backlight("nvidia_0", NVIDIA)
    if lists_connectors:
        for connector, edid in (("eDP-1", panel_edid), ("DP-1", A)):
            devices.add_connector(connector, edid, card=NVIDIA, status="disconnected", dpms="Off")
    session.start()
    eventually(lambda: len(session.displays()) == 2)
    session.ctl("set-max", "300", "--wait")
    assert (monitor.code, backlight.code, panel.transfers, empty.transfers) == (100, 1000, 0, 0)


@pytest.mark.parametrize(
    "edid", [b"", A[:100], A[:20] + b"\x00" + A[21:], make_edid(white_nits=400)[:200]], ids=len
)
def test_a_missing_cut_or_corrupt_edid_still_gives_a_usable_display(session, devices, xvfb, edid):
    monitor = devices.add_monitor(edid=edid, low_nits=30, high_nits=300, code=100)
    session.start()
    session.ctl("set-max", "150", "--wait")
    assert monitor.light_nits(xvfb.white_drive()) == approx(150, rel=0.005)


def test_each_display_has_its_own_area_ramp_and_settings_and_mirrors_agree(
    session, closing, tmp_path, devices
):
    server = closing(XServer.dummy(tmp_path))
    monitors, config = {}, ""
    for number, (name, x, high_nits) in enumerate((("A", 0, 400), ("B", 640, 250), ("C", 640, 600))):
        server.place(f"DUMMY{2 - number}", x, make_edid(name))
        monitor = devices.add_monitor(
            f"DP-{number + 1}", 4 + number, edid=make_edid(name), high_nits=high_nits
        )
        monitors[f"DUMMY{2 - number}"] = monitor
        config += f"[display.{name}]\nmin_luminance = 40\nmax_luminance = {high_nits}\n"

    def lights():
        return [monitor.light_nits(server.white_drive(output)) for output, monitor in monitors.items()]

    server.paint(250)
    session.use(server)
    session.configure(config)
    session.start()
    session.ctl("set-max", "200", "--wait")
    assert lights() == approx([200, 200, 200], rel=0.005)
    server.paint(10, (640, 0, 640, 480))
    eventually(lambda: lights() == approx([200, 100, 100], rel=0.005))
    session.ctl("set-max", "20", "-d", "A", "--wait")
    session.ctl("set-mode", "fixed", "-d", "C", "--wait")
    assert lights() == approx([20, 100, 200], rel=0.005)


def test_a_desk_of_ten_with_one_dead(session, devices, logind, xvfb):
    logind.backlights["intel_backlight"] = laptop = devices.add_laptop()
    unsafe = [
        devices.add_bus(0, "SMBus I801 adapter", CHIPSET),
        devices.add_bus(1, "AMDGPU SMU 0", edid=B),
        devices.add_bus(2, "AUX A", devices.connector_path("eDP-1")),
    ]
    devices.add_monitor("HDMI-A-1", 4, faults=["dead"])
    devices.add_connector("DP-8", B)
    devices.add_connector("DP-9", A, card=NVIDIA)
    lit = [
        laptop,
        devices.add_monitor("DP-1", 5, max_code=7000, faults=["slow", "doubled-first-byte"], code=100),
        devices.add_bus(10, "DPMST", edid=B, vcp=0x6B, code=10),
        devices.add_bus(11, "NVIDIA i2c adapter 1", NVIDIA, edid=A, code=90),
        usb_models.add_studio_display(devices),
        usb_models.add_ultrafine(devices, kind="usb"),
        usb_models.add_eizo(devices),
        usb_models.add_generic(devices),
    ]
    fragile_edid = make_edid("Mi Monitor", maker="XMI", product=0x3444)
    fragile = devices.add_monitor("HDMI-A-2", 6, edid=fragile_edid, code=100, faults=["damaged-by-set"])
    number, _ = xvfb.output()
    xvfb.display.xrandr_change_output_property(
        number, xvfb.display.get_atom("EDID"), 19, 0, (8, fragile_edid)
    )
    xvfb.display.sync()
    lit[6].set(value=20)
    session.configure(declared("DP-1", "DP-4", "DP-5", "DP-6", "DP-8", "DP-9", "HDMI-A-2"))
    session.start(settle=False)
    assert len(session.displays()) == 10

    def all_at_220():
        assert len(session.displays()) == 10  # status answers throughout
        lights = [*(each.light_nits() for each in lit), fragile.light_nits(xvfb.white_drive())]
        assert lights == approx([220] * 9, rel=0.005)

    session.call("SetMax", "d", 220.0)
    eventually_passes(all_at_220, patience_s=4)
    eventually(lambda: session.displays()["HDMI-A-1"]["control"] == "none")
    assert [(each.transfers, each.edid_reads) for each in (*unsafe, fragile)] == [(0, 0)] * 4
