"""Expected values are those that the people who dumped these descriptors give."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumadrivers.backlight import hid_descriptor
from lumadrivers.backlight.hid import UsbIds, control_for
from lumadrivers.backlight.hid_control import brightness_field
from lumadrivers.backlight.hid_eizo import EizoControl
from rig.hardware.usb_models import GENERIC, real


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("apple-studio-display-05ac-1114-if7", (1, 32, 400, 60_000)),
        ("eizo-ev2760-056d-4059-secondary", (82, 16, 0, 200)),
        ("eizo-ev3895-056d-4065-secondary", (95, 16, 0, 200)),
    ],
)
def test_the_brightness_is_found(name, expected):
    field = brightness_field(hid_descriptor.parse(real(f"hid/{name}")))
    assert (field.report, field.bits, field.least, field.most) == expected


@pytest.mark.parametrize(
    ("name", "lengths"),
    [
        ("eizo-ev2760-056d-4059-primary", {2: 39, 4: 519, 9: 84}),
        ("eizo-ev2785-056d-4036-primary", {2: 39, 4: 529, 5: 529}),
        ("eizo-ev3895-056d-4065-primary", {2: 39, 4: 519, 9: 85}),
    ],
)
def test_eizo_s_tunnel_is_recognised_on_eizo_s_devices_only(name, lengths):
    data = real(f"hid/{name}")
    assert lengths.items() <= hid_descriptor.parse(data).report_bytes.items()
    assert isinstance(control_for(UsbIds(0x056D, 1), data), EizoControl)
    assert control_for(UsbIds(0x1234, 1), data) is None


def test_usage_ranges_whole_usages_and_the_stack_are_followed():
    # Pushed: 16 bits, 0 to 1000. Then three bits of padding; popped; usages 0x0F to 0x11 of page 0x82.
    data = "0580 0901 a101 1500 26e803 7510 a4 7503 9501 b101 b4 1b0f008200 2b11008200 9503 b102 c0"
    field = brightness_field(hid_descriptor.parse(bytes.fromhex(data)))
    assert (field.report, field.first_bit, field.bits, field.most) == (0, 19, 16, 1000)


def test_a_brightness_outside_a_monitor_collection_is_not_a_monitor_s():
    assert control_for(UsbIds(1, 1), b"\x05\x0c" + GENERIC[2:]) is None


@given(st.binary(max_size=40), st.integers(0, len(GENERIC)), st.integers(0, 8))
def test_any_damage_gives_no_field_or_one_that_lies_inside_its_report(noise, position, cut):
    descriptor = hid_descriptor.parse(GENERIC[:position] + noise + GENERIC[position + cut :])
    field = brightness_field(descriptor)
    assert (
        field is None
        or field.first_bit + field.bits <= 8 * (descriptor.report_bytes[field.report] - 1) <= 8 * 4096
    )
