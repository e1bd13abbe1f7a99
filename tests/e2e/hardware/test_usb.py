"""USB HID monitors, through the installed service."""

import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually
from rig.hardware import usb_models
from rig.hardware.usb_models import declared, real


@pytest.mark.parametrize(
    ("add", "high_nits"),
    [
        (usb_models.add_studio_display, 600),
        (usb_models.add_pro_display, 500),
        (lambda devices: usb_models.add_studio_display(devices, kind="usb"), 600),
    ],
    ids=["studio", "pro", "studio-by-pyusb"],
)
def test_an_apple_display_counts_in_cd_m2_and_has_no_budget(session, devices, add, high_nits):
    monitor = add(devices)
    session.start()
    display = session.display()
    assert [display[key] for key in ("control", "source", "range", "max")] == [
        "hid",
        "device",
        [4, high_nits],
        300,
    ]
    assert (display["estimated"], display["writes_per_day"]) == (False, None)
    session.ctl("set-max", "123.45", "--wait")
    values = monitor.values
    assert values[-1] == 12_345
    assert values == sorted(values, reverse=True)
    assert monitor.after == [0, 0]


@pytest.mark.parametrize("kind", ["hid", "usb"])
@pytest.mark.parametrize("descriptor", [usb_models.ULTRAFINE, usb_models.OPAQUE], ids=["described", "opaque"])
def test_an_ultrafine_is_driven_and_lg_s_other_monitor_is_not_mistaken_for_it(
    session, devices, kind, descriptor
):
    plain = devices.add_monitor("DP-1", edid=make_edid("LG HDR 4K", maker="GSM"))
    monitor = usb_models.add_ultrafine(devices, kind=kind, descriptor=descriptor)
    session.configure(declared("DP-1", "DP-4"))
    session.start()
    session.ctl("set-max", "400", "-d", "DP-4", "--wait")
    assert (monitor.value, plain.sets) == (54_000, [])
    assert {name: each["control"] for name, each in session.displays().items()} == {
        "DP-1": "ddc",
        "DP-4": "hid",
    }


def test_any_class_monitor_is_found_by_its_descriptor_and_its_other_controls_stay(session, devices):
    other = devices.add_monitor("DP-1")
    monitor = usb_models.add_generic(devices)
    keyboard = devices.add_usb_monitor(
        7, 0x05AC, 0x0250, usb_models.OPAQUE, value=0, least=0, most=9, low_nits=0, high_nits=1
    )
    session.configure(declared("DP-6"))
    session.start()
    session.ctl("set-max", "112", "-d", "DP-6", "--wait")
    assert (monitor.values, monitor.before, monitor.after) == ([51], [75], [9])
    assert (other.sets, keyboard.values, list(session.displays())) == ([], [], ["DP-1", "DP-6"])


@pytest.mark.parametrize("model", ["ev2760-056d-4059", "ev3895-056d-4065"])
def test_an_eizo_gets_one_write_through_its_tunnel_and_no_other_usage(session, devices, model):
    monitor = usb_models.add_eizo(devices, model=model)
    monitor.set(interruptions=2)
    session.configure(declared("DP-5"))
    session.start()
    session.ctl("set-max", "346", "--wait")
    assert monitor.values == [170]
    assert set(monitor.usages) == {0x00820010}
    assert session.display()["writes_per_day"] == 25


def test_an_eizo_that_refuses_says_so(session, devices):
    usb_models.add_eizo(devices).set(refuses=True)
    session.start()
    result = session.run("lumactl", "set-max", "300", "--wait")
    assert (result.returncode, "picture mode" in result.stderr) == (1, True)


def test_two_eizos_are_paired_by_their_serial_numbers(session, devices):
    for connector, serial in (("DP-1", "22222222"), ("DP-2", "11111111")):
        devices.add_connector(connector, make_edid("EV2760", serial, "ENC"))
    first, second = (usb_models.add_eizo(devices, None, port, str(port) * 8) for port in (1, 2))
    session.start()
    session.ctl("set-max", "300", "-d", "DP-1", "--wait")
    assert (first.values, second.values) == ([], [200])


def test_a_monitor_that_takes_two_connectors_counts_once(session, devices):
    edid = bytearray(real("edid/usb-apple-studio-display"))
    location = edid.index(bytes.fromhex("1200168010")) + 5
    edid[location] ^= 0x10
    edid[location | 127] = (edid[location | 127] + 0x10) % 256
    devices.add_connector("DP-2", bytes(edid), enabled="disabled", dpms="Off")
    monitor = usb_models.add_studio_display(devices)
    session.start()
    session.ctl("set-max", "200", "--wait")
    assert (list(session.displays()), monitor.value) == (["DP-3"], 20_000)


def test_a_usb_monitor_plugged_in_later_gets_the_ceiling(session, devices):
    session.start()
    session.ctl("set-max", "150")
    monitor = usb_models.add_studio_display(devices)
    eventually(lambda: monitor.light_nits() == approx(150))


def test_an_unlisted_monitor_whose_node_is_closed_is_driven_over_ddc(session, devices):
    monitor = devices.add_monitor("DP-1")
    usb_models.add_generic(devices, connector=None)
    (devices.root / "dev/hidraw4").unlink()  # root may open any node that is there
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert (monitor.code, session.display()["control"]) == (100, "ddc")
