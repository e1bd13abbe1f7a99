"""A docked laptop, stray readings and a mistyped place, through the installed service."""

import json
import time

import pytest
from pytest import approx

from rig.common import eventually
from rig.hardware.devices import CHIPSET, USB
from rig.services.mocks import SensorProxy


def test_a_shut_lid_holds_the_light_also_through_a_restart(session, room, light, logind, closing):
    proxy = closing(SensorProxy(session, logind.bus, 1000))
    room.start("auto")
    room.comes_to(300)
    logind.close_lid(True)
    room.says("the lid is shut")
    proxy.set_lux(0.03)
    session.stop()
    room.start("auto")
    room.says("the lid is shut")
    session.call("Wait")
    assert (light(), room.status()["lux"]) == (approx(300, rel=0.02), 1000)
    proxy.set_lux(100)
    logind.close_lid(False)
    room.comes_to(100)
    assert room.status()["problems"] == []


@pytest.mark.test_all
def test_a_stray_reading_gives_no_dip(session, light, logind, closing):
    """The wait is at its longest, so that a stalled machine makes no lamp of the stray."""
    proxy = closing(SensorProxy(session, logind.bus, 1000))
    session.configure(session.config_path.read_text() + "[ambient]\ntime_constant = 5\n")
    session.start()
    eventually(lambda: light() == approx(220, rel=0.01))
    seen = []
    for lux in (0.03, 1000, 65535, 1000):
        proxy.set_lux(lux)
        seen += [time.sleep(0.1) or light() for _ in range(10)]
    assert (min(seen), max(seen)) == approx((220, 220), rel=0.01)


@pytest.mark.test_all
def test_a_monitors_sensor_stands_in_for_the_covered_one(session, room, devices, logind):
    devices.add(f"{USB}/1-2", "usb", {"removable": "removable"})
    for number, (parent, lux) in enumerate(((CHIPSET, 1000), (f"{USB}/1-2", 100))):
        devices.add(path := f"{parent}/iio:device{number}", "iio", {"in_illuminance_raw": lux})
        if not (link := devices.root / f"sys/bus/iio/devices/iio:device{number}").exists():
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(f"../../..{path}")
    room.start("auto")
    room.comes_to(300)
    logind.close_lid(True)
    room.comes_to(100)
    assert room.status()["problems"] == []
    logind.close_lid(False)
    room.comes_to(300)
    logind.close_lid(True)
    room.configure("/sys/bus/iio/devices/iio:device0/in_illuminance_raw")
    session.ctl("reload")
    room.says("the lid is shut")


def test_doctor_notes_a_place_that_does_not_fit_the_zone_and_reports_neither(session, devices):
    session.environment["TZ"] = "America/New_York"
    session.configure("[location]\nlatitude = 40.7128\nlongitude = 74.0061\n")
    printed = session.run("lumactl", "doctor", "--json", "--report", "report.txt").stdout
    (note,) = [each for each in json.loads(printed)["checks"] if "time zone" in each["text"]]
    assert (note["result"], "longitude's sign" in note["fix"]) == ("note", True)
    report = (session.folder / "report.txt").read_text()
    assert "[location] does not fit the time zone" in report
    assert [each for each in ("40.7", "74.0", "York", "America", "Greenwich") if each in report] == []
