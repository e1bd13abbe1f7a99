"""The installed service on devices that lie. The light is read on the device's side."""

import json
import threading
import time

import pytest
from pytest import approx

from lumadrivers.edid import parse
from lumadrivers.sim.edid import make_edid
from rig.common import eventually, stopped
from rig.hardware.devices import ClassBacklight

MONITOR_ID = parse(make_edid(serial="S4")).identity
DECLARED = 'mode = "fixed"\n[display."HDMI-A-1"]\nmin_luminance = 40\nmax_luminance = 400\n'


class Cable:
    """Shows the monitor as unplugged while it restarts. Like a kernel, it may be late but misses nothing."""

    def __init__(self, devices, monitor):
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._watch, args=(devices, monitor))
        self._thread.start()

    def _watch(self, devices, monitor):
        away, shown = False, 0
        while not self._ending.wait(0.05):
            if away and not monitor.restarting:
                away = False
                devices.plug("HDMI-A-1", True)
            elif not away and (restarts := monitor.restarts) > shown:
                away, shown = True, restarts
                devices.plug("HDMI-A-1", False)

    def close(self):
        self._ending.set()
        self._thread.join()


class OverflowingPanel(ClassBacklight):
    """As a Framework 16 with BIOS 04.05: over code 64267 of 65535, `actual_brightness` is 0."""

    def set(self, code, source="sysfs"):
        actual = 0 if code > 64267 else round(code * 65535 / 64267)
        self.devices.set_attribute(self.path, "actual_brightness", actual)
        super().set(code, source)


@pytest.mark.parametrize("fault", ["restarts-on-get", "restarts-on-set"])
def test_a_monitor_is_restarted_at_most_three_times_ever(session, devices, monitor, light, closing, fault):
    monitor.set(faults=[fault], code=100)
    closing(Cable(devices, monitor))
    session.start(settle=False)
    session.ctl("set-max", "120")
    eventually(lambda: "restarts" in str(session.display()["problems"]), patience_s=40)
    eventually(lambda: not monitor.restarting and light() == approx(120, rel=0.005))
    transfers = monitor.transfers
    session.stop(9)
    session.run("lumad", "--restore")
    assert "restarts" in session.run("lumactl", "doctor").stdout
    session.start()
    assert "learnt: it has restarted 3 times" in session.ctl("status").stdout
    assert (monitor.restarts, monitor.transfers) == (3, transfers)
    monitor.set(faults=[])
    session.ctl("resume", "--wait")
    assert (monitor.code, light()) == (23, approx(120, rel=0.005))


def store_restarts(session, display_id, restarts):
    session.state_folder.mkdir(parents=True, exist_ok=True)
    records = {display_id: {"restarts": restarts, "restart_s": time.time()}}
    (session.state_folder / "monitors.json").write_text(json.dumps({"format": 1, "records": records}))


@pytest.mark.parametrize("fault", ["restarts-on-get", "restarts-on-set"])
def test_a_service_that_is_held_up_through_a_restart_causes_no_other(
    session, devices, monitor, closing, fault
):
    store_restarts(session, MONITOR_ID, 2)
    session.start()
    monitor.set(faults=[fault])
    closing(Cable(devices, monitor))
    session.call("SetMax", "d", 120)
    eventually(lambda: monitor.restarts)
    with stopped(session.service.pid):
        eventually(lambda: not monitor.restarting)
    eventually(lambda: session.display()["learnt"])
    time.sleep(1)  # in which a write that did not take would be repeated
    assert monitor.restarts == 1


def test_a_restart_by_a_command_for_the_volume_counts_too(session, devices, monitor, closing):
    store_restarts(session, MONITOR_ID, 2)
    session.start()
    time.sleep(3.1)  # after which the first reading gets no blame
    monitor.set(faults=["restarts-on-get"])
    closing(Cable(devices, monitor))
    assert session.run("lumactl", "set-volume", "+5").returncode == 1
    eventually(lambda: session.display()["learnt"])
    assert "restarts" in session.run("lumactl", "set-volume", "+5").stderr
    assert monitor.restarts == 1


def test_doctor_spares_one_of_two_equal_monitors_when_no_service_names_it(session, monitor):
    store_restarts(session, f"{MONITOR_ID}@HDMI-A-1", 3)
    assert "restarts" in session.run("lumactl", "doctor").stdout
    assert monitor.transfers == 0


@pytest.mark.parametrize(("setting", "nits"), [("", 40), ("ramp = false", 43.6)], ids=["ramp", "no ramp"])
def test_a_dark_picture_does_not_switch_the_monitor_off(session, monitor, xvfb, light, setting, nits):
    session.configure(session.config_path.read_text() + setting)
    monitor.set(faults=["off-at-0"])
    session.start()
    xvfb.paint(10)
    eventually(lambda: session.display()["zone"] == "dark")
    session.ctl("set-max", "80", "--wait")
    assert light() == approx(nits, rel=0.005)


@pytest.mark.parametrize(
    ("config", "least", "most"), [("", 192, 384), ("backlight_codes = [1, 19200]", 1, 1)]
)
def test_a_laptop_keeps_clear_of_its_lowest_codes(session, devices, xvfb, config, least, most):
    panel = devices.add_laptop(code=9600, max_code=19200)
    session.configure(f'[display."eDP-1"]\n{config}')
    session.start()
    session.ctl("set-max", "5", "--wait")
    assert least <= panel.code <= most
    assert panel.light_nits(xvfb.white_drive()) == approx(5, rel=0.01)


def test_a_panel_that_goes_dark_at_its_top_is_kept_under_it(session, devices, xvfb, logind):
    path = devices.add_laptop(code=30000, max_code=65535, actual_brightness=30592).path
    panel = logind.backlights["intel_backlight"] = OverflowingPanel(devices, path)
    session.start()
    session.ctl("set-max", "275", "--wait")
    session.ctl("set-temp", "3400", "--wait")
    assert 63000 < panel.code <= 64267
    assert "goes dark over" in session.ctl("status").stdout
    panel.set(65535, "hotkey")
    eventually(lambda: 63000 < panel.code <= 64267)


def test_an_actual_brightness_that_is_always_low_costs_no_light(session, devices):
    panel = devices.add_laptop(code=1000, actual_brightness=0)
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert (panel.code, session.display()["learnt"]) == (1000, [])


def test_a_laptop_is_written_again_on_every_waking(session, devices, logind):
    logind.backlights["intel_backlight"] = devices.add_laptop()
    session.start()
    session.ctl("set-max", "64", "--wait")
    for _ in range(2):
        logind.suspend(True)
        eventually(lambda: session.display()["asleep"])
        logind.calls.clear()
        logind.suspend(False)
        eventually(lambda: {code for _, code in logind.calls} == {200})


def test_the_true_top_is_learnt_from_a_read_back_that_clamps(session, monitor, light):
    monitor.set(true_codes=(0, 31), code=20)
    session.start()
    for nits in (300, 120):
        session.ctl("set-max", str(nits), "--wait")
        assert light() == approx(nits, rel=0.005)
    assert "backlight_codes = [1, 31]" in session.run("lumactl", "doctor").stdout
    session.ctl("reset")
    assert session.display()["learnt"] == []


def test_brighter_shows_by_the_second_press_after_darker_was_held(session, devices):
    panel = devices.add_laptop(code=3, max_code=15)
    session.start()
    for step in ["-5%"] * 12:
        session.ctl("set-max", step)
    eventually(lambda: panel.code == 1)
    session.ctl("set-max", "+5%")
    session.ctl("set-max", "+5%", "--wait")
    assert panel.code == 2


@pytest.mark.parametrize(
    ("fault", "config"),
    [
        ("reads-50", "read_back = false"),
        ("reads-50", 'read_back = false\nbacklight = "i2c-4"'),
        ("every-checksum-wrong", ""),
        ("one-reply-behind", ""),
    ],
)
def test_a_wrong_read_back_costs_no_flash(session, monitor, light, fault, config):
    monitor.set(faults=[fault])
    session.configure(DECLARED + config)
    session.start()
    session.ctl("set-max", "380", "--wait")
    assert (light(), monitor.sets) == (approx(380, rel=0.005), [[0x10, 95]])
    assert session.display()["max"] == 380


def test_no_read_back_also_holds_on_a_bus_that_is_found_by_its_edid(session, devices):
    edid = make_edid(serial="docked")
    devices.add_connector("DP-3", edid)
    monitor = devices.add_bus(7, "DPMST", edid=edid, faults=["reads-50"])
    session.configure('[display."DP-3"]\nread_back = false')
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert monitor.sets == [[0x10, 100]]


def test_status_and_doctor_name_the_key_for_a_reading_that_is_stuck(session, monitor, light):
    monitor.set(faults=["reads-50"])
    session.start()
    result = session.run("lumactl", "set-max", "380", "--wait")
    assert result.returncode == 1 and "read_back = false" in result.stderr
    assert session.display()["estimated"] and "read_back = false" in session.ctl("status").stdout
    assert "read_back = false" in session.run("lumactl", "doctor").stdout.partition("fix:")[2]


def test_a_reset_with_no_hotplug_is_undone_if_the_config_says_so(session, monitor, light):
    session.configure(DECLARED + 'outside_changes = "undo"')
    session.start()
    session.ctl("set-max", "120", "--wait")
    monitor.set(code=100)
    eventually(lambda: session.display()["max"] == 120 and light() == approx(120, rel=0.005))


def test_a_change_in_the_menu_outlasts_a_replug(session, devices, monitor, light):
    session.start()
    session.ctl("set-max", "120", "--wait")
    monitor.set(code=80)
    devices.plug("HDMI-A-1", False)
    time.sleep(1)
    devices.plug("HDMI-A-1", True)
    eventually(lambda: session.displays().get("HDMI-A-1", {}).get("max") == 328)
    assert (monitor.code, light()) == (80, approx(328, rel=0.005))


@pytest.mark.parametrize(("obstacle", "cause"), [("sleep", "asleep"), ("dead", "no DDC/CI answer")])
def test_a_command_that_cannot_move_the_light_says_why(session, monitor, logind, obstacle, cause):
    monitor.set(faults=["dead"] * (obstacle == "dead"))
    session.start()
    if obstacle == "sleep":
        logind.suspend(True)
        eventually(lambda: session.display()["asleep"])
    for flags, status in (((), 0), (("--wait",), 1)):
        result = session.run("lumactl", "set-max", "100", *flags)
        assert (result.returncode, result.stderr.count("\n")) == (status, 1) and cause in result.stderr


def test_a_shut_lid_fails_only_a_command_for_that_panel(session, devices, monitor, logind):
    devices.add_laptop()
    session.start()
    logind.close_lid(True)
    eventually(lambda: session.displays()["eDP-1"]["asleep"])
    assert session.ctl("set-max", "100", "--wait").stderr == ""
    assert session.run("lumactl", "set-max", "100", "--wait", "-d", "eDP-1").returncode == 1


def test_preset_warns_only_of_a_ceiling_that_it_asks_for_in_vain(session, monitor, xvfb):
    session.configure(
        DECLARED + "[preset.warm]\ntemperature = 5000\n[preset.top]\nmax = 400\n[preset.over]\nmax = 500"
    )
    session.start()
    session.ctl("set-max", "450")
    assert [session.ctl("preset", name).stderr != "" for name in ("warm", "top", "over")] == [
        False,
        False,
        True,
    ]


def acer(binary_serial):
    edid = bytearray(make_edid("K272HUL", serial="T0SEE0018500", maker="ACR"))
    edid[12:16] = binary_serial.to_bytes(4, "little")
    edid[127] = -sum(edid[:127]) % 256
    return bytes(edid)


def test_records_of_a_former_id_pass_to_the_first_unit_and_its_config_section_holds(session, devices, xvfb):
    former = "K272HUL-ffc9f7"  # as release 0.1.0 names both units
    calibration = {"current": {"made_s": 1e9, "whites": [[0, 40], [100, 400]]}}
    session.state_folder.mkdir(parents=True)
    for name, record in (("choices", {"ceiling_nits": 328}), ("calibrations", calibration)):
        (session.state_folder / f"{name}.json").write_text(
            json.dumps({"format": 1, "records": {former: record}})
        )
    session.configure(f'[display."{former}"]\nmode = "fixed"')
    first = devices.add_monitor(edid=acer(16798454))
    session.start()
    assert (first.code, session.display()["mode"]) == (80, "fixed")
    assert "unknown display" in session.run("lumactl", "status", "-d", former).stderr
    session.ctl("set-max", "220", "--wait", "-d", session.display()["id"])
    assert first.code == 50
    session.stop()
    second = devices.add_monitor("DP-1", 5, edid=acer(40903883), code=30)
    session.start()
    displays = session.displays()
    assert [displays[name]["source"] for name in ("HDMI-A-1", "DP-1")] == ["measured", "assumed"]
    assert second.code == 30 and "@" not in displays["DP-1"]["id"] != displays["HDMI-A-1"]["id"]
