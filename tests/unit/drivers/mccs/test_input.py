"""A monitor's input, on the simulated wire and from real monitors' capabilities."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumadrivers.backlight import ddc_packets
from lumadrivers.backlight.ddc import DdcBacklight
from lumadrivers.errors import NoAnswer, Unsupported
from lumadrivers.mccs import controls
from lumadrivers.mccs.capabilities import listed_codes, listed_inputs
from lumadrivers.sim.bus import SimulatedBus
from lumadrivers.sim.faults import Fault
from lumadrivers.sim.monitor import SimulatedMonitor
from rig.common import real_data

# Read off each text by eye, in the file's order.
LISTED = (
    *("01 03 04 0C 0F 11 12", "0F 10 11 12", "", "01 03", "", "0F 11 12 24", "", "11 12 0F 31", "30 33 04"),
    *(
        "11 12 0F",
        "11 12 0F 10",
        "01 0F 11 12",
        "0F 11",
        "01 03 04 0F",
        "",
        "01 02 03 04",
        "01 03 04",
        "",
        "",
    ),
    *("01 02 03", "12 0F 10", "01 03", ""),
)
WIRE_FAULTS = (
    *(Fault.DOUBLED_FIRST_BYTE, Fault.REPEATED_HEAD, Fault.NO_LENGTH_FLAG, Fault.CORRUPT_FRAMES),
    *(Fault.BAD_CHECKSUM, Fault.ZEROS, Fault.SLOW, Fault.ONE_REPLY_BEHIND, Fault.BYTEWISE),
)


def connect(**settings):
    times_s = [0.0]
    monitor = SimulatedMonitor(clock=lambda: times_s[0], **settings)
    bus = SimulatedBus("i2c-4", monitor, lambda seconds: times_s.__setitem__(0, times_s[0] + seconds))
    (backlight := DdcBacklight(bus)).read()
    return monitor, backlight.channel()


def test_the_messages_have_the_published_bytes():
    assert ddc_packets.lg_input_request(0x90).hex(" ") == "50 84 03 f4 00 90 dd"
    assert ddc_packets.capabilities_request(256).hex(" ") == "51 83 f3 01 00 4e"
    assert ddc_packets.parse_fragment(bytes.fromhex("6E88E300002870726F7464"), 0) == b"(prot"
    assert ddc_packets.parse_fragment(bytes.fromhex("6E83E300055B"), 5) == b""
    with pytest.raises(NoAnswer):
        ddc_packets.parse_fragment(bytes.fromhex("6E83E300055B"), 0)


def test_only_brightness_contrast_input_and_volume_can_be_written():
    def is_written(vcp):
        try:
            return bool(ddc_packets.set_request(vcp, 1))
        except Unsupported:
            return False

    assert list(filter(is_written, range(256))) == [0x10, 0x12, 0x13, 0x60, 0x62, 0x6B]


def test_the_inputs_of_real_monitors_are_found():
    lines = [line for line in real_data("capabilities.txt").read_text().splitlines() if line[:1] not in "#"]
    texts = [bytes.fromhex(line[4:]) if line.startswith("hex:") else line.encode() for line in lines]
    assert [bytes(listed_inputs(text)) for text in texts] == list(map(bytes.fromhex, LISTED))


@pytest.mark.parametrize(
    "text",
    [
        b"vcp(10 60(0F 11",
        b"vcp(10 14(60(01 02)) 62)",
        b"vcp(10)x(60(01))",
        b"vcp(\xff60(01))",
        b"vcp(60 62(01))",
    ],
)
def test_no_input_is_taken_from_a_list_that_is_cut_or_is_anothers(text):
    assert listed_inputs(text) == []


@given(
    st.one_of(
        st.binary(max_size=60), st.text("vcp()60 1fF", max_size=40).map(lambda end: f"vcp({end}".encode())
    )
)
def test_any_text_gives_only_values_that_an_input_can_have(text):
    assert all(0 < code < 0xFF for code in listed_inputs(text))
    with pytest.raises(NoAnswer):
        ddc_packets.parse_fragment(text.replace(b"\xe3", b""), 0)


@given(st.lists(st.integers(1, 254), unique=True, max_size=20), st.sampled_from(["", " "]))
def test_a_list_is_read_with_or_without_spaces(codes, space):
    listed = space.join(f"{code:02X}" for code in codes)
    assert listed_inputs(f"(vcp(10{space}14(01 05){space}60({listed}){space}62))".encode()) == codes


@given(st.lists(st.integers(0, 255), max_size=20), st.sampled_from(["", " "]), st.integers(1, 12))
def test_the_codes_are_those_of_a_whole_list_and_no_values_of_theirs(codes, space, cut):
    text = f"vcp({space.join(f'{code:02X}' for code in codes)}{space}14(6B 13){space}62)".encode()
    assert listed_codes(text + b"vcp_p02(13)") == [*codes, 0x14, 0x62]
    assert listed_codes(text[:-cut]) is None


@pytest.mark.parametrize("faults", [[], *([each] for each in WIRE_FAULTS)], ids=str)
def test_the_input_works_through_a_faulty_wire(faults):
    monitor, channel = connect(faults=faults)
    capabilities = controls.Capabilities()
    while capabilities.read_on(channel):
        pass
    assert (controls.read_input(channel), capabilities.inputs) == (0x11, [0x0F, 0x11, 0x12])
    controls.switch_input(channel, 0x0F, by_lg_command=False)
    assert monitor.sets == [(0x60, 0x0F)]


@pytest.mark.parametrize("denial", [None, *(each for each in Fault if each.name.startswith("UNSUPPORTED"))])
def test_a_monitor_that_does_not_tell_its_input_is_read_at_none_however_it_says_so(denial):
    assert controls.read_input(connect(faults=[denial], input=0)[1]) is None
