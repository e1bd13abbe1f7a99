"""The byte vectors follow the DDC/CI framing as ddcutil implements it."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumactl.simulated_runtime import SimulatedRuntime
from lumadrivers.backlight import ddc_packets, safety
from lumadrivers.backlight.ddc_channel import Channel
from lumadrivers.errors import NoAnswer, Unsupported
from lumadrivers.sim.bus import SimulatedBus
from lumadrivers.sim.monitor import SimulatedMonitor

REPLY_50_OF_100 = bytes.fromhex("6E 88 02 00 10 00 00 64 00 32 F2")


def test_requests():
    assert ddc_packets.get_request(0x10) == bytes.fromhex("51 82 01 10 AC")
    assert ddc_packets.set_request(0x10, 50) == bytes.fromhex("51 84 03 10 00 32 9A")
    assert ddc_packets.set_request(0x10, 1000) == bytes.fromhex("51 84 03 10 03 E8 43")


@pytest.mark.parametrize("vcp", [0x04, 0x05, 0x06, 0x08, 0xD6, 0xE0, 0xFF])
def test_resets_power_and_vendor_codes_cannot_be_written(vcp):
    with pytest.raises(Unsupported):
        ddc_packets.set_request(vcp, 1)


def test_replies():
    for data, expected in (
        (REPLY_50_OF_100, (50, 100)),
        (bytes.fromhex("6E88020010001B5803E80C"), (1000, 7000)),
    ):
        assert ddc_packets.parse_get_reply(data, 0x10) == expected
    with pytest.raises(Unsupported):
        ddc_packets.parse_get_reply(bytes.fromhex("6E 88 02 01 6B 00 00 00 00 00 DE"), 0x6B)
    with pytest.raises(NoAnswer):
        ddc_packets.parse_get_reply(bytes.fromhex("6E 80 BE"), 0x10)


@given(st.integers(0, 10), st.integers(1, 255))
def test_no_reply_with_one_wrong_byte_is_believed(index, flip):
    data = bytearray(REPLY_50_OF_100)
    data[index] ^= flip
    with pytest.raises(NoAnswer):
        ddc_packets.parse_get_reply(bytes(data), 0x10)


@given(st.binary(max_size=14))
def test_noise_is_refused(data):
    with pytest.raises(NoAnswer):
        ddc_packets.parse_get_reply(b"\x6e" + data, 0x10)


def test_the_simulated_monitor_answers_byte_for_byte_but_not_too_soon():
    clock = SimulatedRuntime()
    monitor = SimulatedMonitor(clock=clock.monotonic)
    monitor.write(0x37, bytes.fromhex("51 82 01 10 AC"))
    assert monitor.read(0x37, 3) == bytes.fromhex("6E 80 BE")
    clock.sleep(0.04)
    assert monitor.read(0x37, 11) == REPLY_50_OF_100
    monitor.write(0x37, bytes.fromhex("51 84 03 10 00 20 9A"))  # a wrong checksum
    assert monitor.sets == []


@pytest.mark.parametrize(
    ("name", "driver", "pci_class", "allowed"),
    [
        ("i915 gmbus dpb", "i915", "0x030000", True),
        ("AMDGPU DM i2c hw bus 1", "amdgpu", "0x038000", True),
        ("DPMST", "", "", True),
        ("nvkm-0000:01:00.0-bus-0001", "nouveau", "0x030000", True),
        ("a dock", "", "0x0a8000", True),
        ("AMDGPU SMU 0", "amdgpu", "0x030000", False),
        ("AMDGPU DM i2c OEM bus", "amdgpu", "0x030000", False),
        ("Synopsys DesignWare I2C adapter", "", "0x030000", False),
        ("smu 0", "", "0x030000", False),
        ("other", "nouveau", "0x030000", False),
        ("SMBus I801 adapter at efa0", "i801_smbus", "0x0c0500", False),
        ("rk3x-i2c", "", "", False),
    ],
)
def test_only_display_buses_are_allowed(name, driver, pci_class, allowed):
    assert safety.is_display_bus(safety.Adapter(name, driver, pci_class)) is allowed


def test_a_reply_left_from_before_a_sleep_does_not_make_the_monitor_bytewise_for_good():
    clock = SimulatedRuntime()
    monitor = SimulatedMonitor(clock=clock.monotonic)
    monitor.write(ddc_packets.ADDRESS, ddc_packets.get_request(0x10))  # whose reply is never fetched
    monitor.wake(mute_s=0.12)  # for three tries
    channel = Channel(SimulatedBus("bus", monitor, clock.sleep), lambda: True)
    for _ in range(2):
        with contextlib.suppress(NoAnswer):
            channel.get(0x10)
    assert channel.get(0x10) == (50, 100)
