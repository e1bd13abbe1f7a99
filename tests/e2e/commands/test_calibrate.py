"""`lumactl calibrate` and `verify` with a meter, on a panel that the service knows nothing of."""

import json
import re
import signal
import subprocess

import numpy as np
import pytest
from pytest import approx

from rig import oracles
from rig.common import eventually
from rig.hardware import true_panel
from rig.hardware.meter import Sensor, XMeter, holds_the_gsdf

PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture
def meter(session, devices, xvfb, closing):
    xvfb.load_ramp(
        np.tile(np.rint(65535 * np.linspace(0, 1, 256) ** 1.2).astype(int), (3, 1))
    )  # an old profile
    meter = closing(XMeter(session, xvfb, devices.add_monitor()))
    session.start()
    return meter


def keeps_greys_neutral(session, meter):
    session.ctl("set-max", "200")
    for curve in ("gsdf", "native"):
        session.ctl("set-curve", curve)
        for kelvin, white in oracles.WHITE_POINTS.items():
            session.ctl("set-temp", str(kelvin), "--wait")
            errors = [
                np.linalg.norm(true_panel.uv(meter.true_xyz([level] * 3)) - white)
                for level in range(40, 256, 5)
            ]
            assert max(errors) <= 0.003
            assert meter.true_xyz([255] * 3)[1] == approx(200, rel=0.01)
            print(curve, kelvin, max(errors))


def test_one_calibration_holds_at_every_ceiling_and_temperature(session, meter):
    meter.mishaps = {8: 1.06, 27: "misread", 32: 0.93}
    result = session.ctl("calibrate")
    assert re.search(r"100% \|.*\| 78/78 readings, .* left", result.stderr)
    assert "not a certification" in result.stdout
    assert meter.readings <= 78 + 16
    assert session.display()["source"] == "measured"
    holds_the_gsdf(session, meter)
    keeps_greys_neutral(session, meter)
    session.ctl("set-curve", "gsdf")
    report = json.loads(session.ctl("verify", "--json").stdout)
    assert (report["passed"], report["white"]) == (True, approx(200, rel=0.01))


def test_a_quick_one_measures_greys_only_and_follows_the_meter_s_instructions(session, meter):
    session.environment["SPOTREAD_HABITS"] = "calibrates"
    process = session.spawn("lumactl", "calibrate", "--quick", **PIPES)
    _, errors = process.communicate("\n", timeout=120)
    assert process.returncode == 0, errors
    assert "Place cap on the instrument" in errors
    assert "60/60 readings" in errors
    holds_the_gsdf(session, meter)


@pytest.mark.parametrize("config", ["", "[display.Simulated]\nbacklight_codes = [23, 63]"])
def test_a_calibration_keeps_to_the_codes_that_work(session, meter, config):
    meter.monitor.set(true_codes=(23, 63))
    session.configure(config)
    session.ctl("reload")
    session.ctl("calibrate", "--quick")
    assert session.display()["range"] == approx(
        [true_panel.backlight_nits(x) for x in (0.23, 0.63)], rel=0.01
    )
    for nits in (60, 150, 230):
        session.ctl("set-max", str(nits), "--wait")
        assert meter.true_xyz([255] * 3)[1] == approx(nits, rel=0.01)


def test_a_person_can_type_the_readings(session, meter):
    process = session.spawn("lumactl", "calibrate", "--meter", "manual", **PIPES)
    said, mistyped = "", False
    while character := process.stderr.read(1):
        said += character
        if said.endswith("may follow): "):
            assert meter.patch(5, 5) == [255] * 3  # the window leaves room for the terminal
            typed = f"{meter.read()[1]:.4f}".replace(".", ",") if mistyped else "12o"
            print(typed, file=process.stdin, flush=True)
            mistyped = True
            assert said.count("is no reading") <= 1
    assert process.wait(10) == 0, said
    assert '"12o" is no reading' in said
    holds_the_gsdf(session, meter)


@pytest.mark.parametrize("how", ["interrupted", "killed", "lost"])
def test_a_broken_run_puts_the_display_back_and_keeps_the_old_calibration(session, meter, xvfb, how):
    (session.folder / "old.csv").write_text(true_panel.as_csv())
    session.ctl("calibrate", "import", "old.csv")
    xvfb.paint(128)
    session.ctl("set-max", "200", "--wait")
    eventually(lambda: meter.true_xyz([255] * 3)[1] == approx(150, rel=0.01))
    stored = (session.state_folder / "calibrations.json").read_text()
    meter.mishaps = {6: "lost"} if how == "lost" else {}
    process = session.spawn("lumactl", "calibrate", **PIPES)
    eventually(lambda: meter.readings >= 4)
    if how != "lost":
        assert (session.display()["reason"], meter.patch(5, 5)) == ("being measured", [123] * 3)
        assert "measured already" in session.run("lumactl", "calibrate", "--meter", "manual").stderr
        process.send_signal(signal.SIGINT if how == "interrupted" else signal.SIGKILL)
    _, errors = process.communicate(timeout=20)
    if how != "killed":
        assert (process.returncode, "Traceback" in errors) == (1, False)
        assert ("USB read failed" if how == "lost" else "interrupted") in errors.splitlines()[-1]
    eventually(lambda: meter.patch() == [128] * 3 and meter.true_xyz([255] * 3)[1] == approx(150, rel=0.01))
    assert (session.state_folder / "calibrations.json").read_text() == stored


def test_the_screen_does_not_blank_while_it_waits_for_a_reading(session, meter, xvfb):
    process = session.spawn("lumactl", "calibrate", "--meter", "manual", **PIPES)
    eventually(lambda: meter.patch(320, 90) == [123] * 3)
    xvfb.run("xset", "s", "1")
    with pytest.raises(AssertionError):
        eventually(lambda: xvfb.root.screensaver_query_info().state == 1, patience_s=3)
    process.kill()
    eventually(lambda: xvfb.root.screensaver_query_info().state == 1)


def test_a_bare_serial_port_is_never_taken_for_a_meter(session, meter):
    session.environment["SPOTREAD_HABITS"] = "absent"
    result = session.run("lumactl", "calibrate")
    assert (result.returncode, result.stderr.count("\n"), meter.readings) == (1, 1, 0)
    assert "--meter manual" in result.stderr


def test_an_uncalibrated_display_fails_its_verification_on_a_spotread_that_does_not_flush(session, meter):
    session.environment["SPOTREAD_HABITS"] = "unflushed"
    session.ctl("set-curve", "gsdf")
    result = session.run("lumactl", "verify")
    assert result.returncode == 1
    assert "FAIL" in result.stdout
    assert "the contrast from level" in result.stderr


def test_a_run_with_a_sensor_closes_the_loop(session, meter, closing):
    sensor = closing(Sensor(session.folder / "lux", meter.monitor))
    session.configure('display.HDMI-A-1.sensor = "~/lux"')
    session.stop()
    session.start()
    session.ctl("calibrate", "--quick")
    sensor.ageing = meter.ageing = 0.82
    session.ctl("set-max", "300", "--wait")
    assert meter.true_xyz([255] * 3)[1] == approx(300, rel=0.01)


@pytest.mark.parametrize(
    ("loss", "said"), [("ddc", "no DDC/CI answer"), ("ramp", "the ramp is lost"), ("check", "rejected.csv")]
)
def test_a_run_that_loses_a_control_or_fails_its_check_stores_nothing(session, meter, xvfb, loss, said):
    process = session.spawn("lumactl", "calibrate", "--quick", **PIPES)
    eventually(lambda: meter.readings >= 8)
    if loss == "ddc":
        meter.monitor.set(faults=["dead"])
    elif loss == "ramp":
        xvfb.load_ramp(xvfb.ramp() * 0)
    else:
        eventually(lambda: meter.patch(5, 5) == [160] * 3, patience_s=90)  # the check's surround
        meter.ageing = 0.9
    _, errors = process.communicate(timeout=90)
    assert (process.returncode, session.display()["source"]) == (1, "assumed")
    assert said in errors.splitlines()[-1]
