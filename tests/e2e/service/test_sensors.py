"""Light sensors and logind as real machines have them, through the installed service."""

import json
import time

import pytest
from pytest import approx

from rig.common import eventually
from rig.hardware.devices import CHIPSET
from rig.services.guarded_proxy import GuardedProxy
from rig.services.mocks import SensorProxy

AMBIENT = "[ambient]\ntime_constant = 0.2\ncurve = [[0, 50], [100, 100], [1000, 300]]\n"


def start(session, config=AMBIENT):
    session.configure(session.config_path.read_text() + config)
    session.start()


def problems(session):
    return " ".join(json.loads(session.ctl("status", "--json").stdout)["problems"])


def comes_to(light, nits):
    eventually(lambda: light() == approx(nits, rel=0.01))


def add_iio(devices, number, **attributes):
    path = f"{CHIPSET}/iio:device{number}"
    devices.add(path, "iio", attributes)
    (devices.root / "sys/bus/iio/devices").mkdir(parents=True, exist_ok=True)
    if not (link := devices.root / f"sys/bus/iio/devices/iio:device{number}").exists():
        link.symlink_to(f"../../..{path}")
    return path


def test_loginds_idle_hint_counts_only_in_a_graphical_session(session, light, logind):
    logind.set_session("Type", "tty")
    logind.set_session("IdleHint", True)
    start(session, '[preset.dim]\nmax = 60\n[[rule]]\nidle = "1h"\npreset = "dim"\n')
    assert light() == approx(220, rel=0.01)
    for kind, nits in (("x11", 60), ("unspecified", 220), ("wayland", 60), ("tty", 220)):
        logind.set_session("Type", kind)  # as a display server does with SetType
        comes_to(light, nits)


def test_a_refused_claim_is_said_and_made_again_when_the_session_is_active(session, light, logind, closing):
    logind.switch_to(None)
    proxy = closing(GuardedProxy(logind.bus, 100.0, allowed=False))
    start(session)
    eventually(lambda: "polkit" in problems(session))
    assert json.loads(session.ctl("status", "--json").stdout)["lux"] is None
    refusals = proxy.refusals
    logind.switch_to(logind.first)
    eventually(lambda: proxy.refusals > refusals)  # polkit hears of the switch later than lumad
    proxy.allowed = True
    comes_to(light, 100)
    proxy.set_lux(1000.0)
    comes_to(light, 300)
    assert problems(session) == ""


def test_a_claim_that_stays_refused_is_seldom_repeated_and_is_not_taken_for_darkness(
    session, light, logind, closing
):
    proxy = closing(GuardedProxy(logind.bus, 100.0, allowed=False))
    start(session)
    time.sleep(4)
    assert "polkit" in problems(session)
    assert light() == approx(220, rel=0.01)
    assert proxy.refusals <= 5


@pytest.mark.parametrize(
    "attributes",
    [
        {"in_intensity_both_raw": 10_000, "in_intensity_scale": 0.01, "in_intensity_offset": 0},
        {"in_intensity_blue_raw": 7, "in_intensity_clear_raw": 100, "in_intensity_green_raw": 30},
        {"in_intensity0_ir_raw": 900, "in_intensity1_both_raw": 50, "in_intensity1_both_scale": 2},
        {"in_illuminance0_raw": 400, "in_illuminance_scale": 0.25, "in_intensity_both_raw": 5},
    ],
    ids=["hid", "colour", "infrared", "shared scale"],
)
def test_a_sensors_best_channel_is_read_with_its_scale(session, light, devices, attributes):
    add_iio(devices, 0, **attributes)
    start(session)
    comes_to(light, 100)


def test_applesmc_is_read_as_the_proxy_reads_it(session, light, devices):
    """That is the brighter of its two eyes, in percent of 255. A percent counts as 10 lux."""
    devices.add(path := "/devices/platform/applesmc.768", "platform", {"light": "(40,0)"})
    start(session)
    eventually(lambda: json.loads(session.ctl("status", "--json").stdout)["lux"] == approx(156.9))
    devices.set_attribute(path, "light", "(3,255)")
    comes_to(light, 300)


@pytest.mark.parametrize("dead", [0, 1000, -1, "no number"])
def test_a_live_sensor_wins_over_a_dead_acpi_als_also_in_the_dark(session, light, devices, dead):
    add_iio(devices, 0, name="acpi-als", in_illuminance_input=dead)
    live = add_iio(devices, 1, name="als", in_illuminance_raw=100)
    start(session)
    comes_to(light, 100)
    devices.set_attribute(live, "in_illuminance_raw", 0)
    comes_to(light, 50)


@pytest.mark.parametrize("dead", [0, 30])
def test_a_live_acpi_als_wins_over_a_dead_sensor(session, light, devices, dead):
    add_iio(devices, 0, name="als", in_illuminance_input=dead)
    live = add_iio(devices, 1, name="acpi-als", in_illuminance_input=100)
    start(session)
    devices.set_attribute(live, "in_illuminance_input", 1000)
    comes_to(light, 300)


def test_a_live_sensor_wins_where_the_proxy_has_taken_the_dead_one(session, light, devices, logind, closing):
    add_iio(devices, 0, name="acpi-als", in_illuminance_input=0)
    live = add_iio(devices, 1, name="als", in_illuminance_raw=1000)
    proxy = closing(SensorProxy(session, logind.bus, 0))
    start(session)
    comes_to(light, 300)
    devices.set_attribute(live, "in_illuminance_raw", 0)
    comes_to(light, 50)
    proxy.set_lux(100)
    comes_to(light, 100)
