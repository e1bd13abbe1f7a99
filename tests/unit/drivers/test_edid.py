"""Expected values are what edid-decode makes of the same bytes."""

import re
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumadrivers import edid, known_models
from lumadrivers.sim.edid import make_edid
from rig.common import program, real_data


def agrees_with_edid_decode(data):
    """Checks each field that it decodes, and gives their names."""
    text = subprocess.run([program("edid-decode")], input=data, capture_output=True).stdout.decode(
        errors="replace"
    )
    ours = edid.parse(data)
    number = r"([\d.]+)"
    fields = {
        r"Manufacturer: (\S+)": ours.maker,
        r"Model: (\d+)": ours.product,
        r"(?m)^ +Serial Number: (\d+)": ours.serial_number,
        r"Display Product Name: '(.*?) *'": ours.name,
        r"Display Product Serial Number: '(.*?) *'": ours.serial_text,
        rf"(?m)^ +Gamma: {number}": ours.gamma,
        rf"Desired content max luminance: \d+ \({number}": ours.cta.peak,
        rf"Desired content max frame-average luminance: \d+ \({number}": ours.cta.full_screen,
        rf"Desired content min luminance: \d+ \({number}": ours.cta.black or 0,
        rf"Native Maximum Luminance \(Full Coverage\): {number}": ours.display_id.full_screen,
        rf"Native Maximum Luminance \(10% Rectangular Coverage\): {number}": ours.display_id.peak,
        rf"Native Minimum Luminance: {number}": ours.display_id.black,
    }
    for name, (x, y) in zip(("Red  ", "Green", "Blue ", "White"), ours.chromaticities, strict=True):
        fields.update({rf"{name}: {number},": x, rf"{name}: [\d.]+, {number}": y})
    checked = set()
    for pattern, value in fields.items():
        if found := re.search(pattern, text):
            if isinstance(value, str):
                assert value == found[1].strip(), pattern
            else:
                assert (value or 0) == approx(float(found[1]), rel=0, abs=6e-4), pattern
            checked.add(pattern)
    if found := re.search(r"Display Device Technology: (.*)", text):
        assert ours.oled == ("Organic LED" in found[1])
        checked.add("OLED")
    return checked


def test_all_real_edids_agree_with_edid_decode():
    paths = sorted(real_data("edid").glob("*.hex"))
    checked = [agrees_with_edid_decode(bytes.fromhex(path.read_text())) for path in paths]
    assert len(checked) == 44
    assert min(map(len, checked)) >= 10
    assert len(set.union(*checked)) == 21  # every field, in some EDID


def test_the_simulated_edid_agrees_too():
    data = make_edid("Name", "S123", gamma=2.4, white_nits=400)
    assert len(agrees_with_edid_decode(data)) >= 15
    parsed = edid.parse(data)
    assert (parsed.name, parsed.serial_text, parsed.gamma, parsed.white_nits) == ("Name", "S123", 2.4, 400)
    assert "S123" not in parsed.identity


def sealed(block):
    return block + bytes([-sum(block) % 256])


@given(
    st.binary(min_size=119, max_size=119),
    st.sampled_from([b"\x02\x03", b"\x70\x20"]),
    st.binary(min_size=125, max_size=125),
)
def test_any_sound_blocks_parse_to_plain_text_and_a_plausible_light(base, kind, extension):
    parsed = edid.parse(sealed(edid.HEADER + base) + sealed(kind + extension))
    assert re.fullmatch(r"[A-Za-z0-9-]+", parsed.identity)
    assert parsed.model.isprintable()
    assert parsed.white_nits is None or 180 <= parsed.white_nits <= 650


@given(st.integers(0, 255))
def test_a_cut_edid_gives_what_is_whole_of_it(length):
    parsed = edid.parse(make_edid(white_nits=400)[:length])
    assert parsed is None if length < 128 else (parsed.name, parsed.white_nits) == ("Simulated", None)


def test_oled_laptops_are_known_by_flag_or_part_number_and_no_lcd_is_taken_for_one():
    paths = real_data("edid").glob("*.hex")
    known = {path.stem for path in paths if edid.parse(bytes.fromhex(path.read_text())).known_oled}
    assert len(known) == 6
    assert all(name.startswith("laptop-oled") for name in known)


def field(name):
    return edid.parse(bytes.fromhex(real_data(f"field/{name}.hex").read_text()))


def test_an_implausible_figure_is_passed_over_for_the_next_but_holds_for_hdr():
    aoc, lenovo = field("monitor-hdr-aoc-q27g3xmn"), field("monitor-hdr-lenovo-t34w-30")
    assert (aoc.white_nits, aoc.hdr_white_nits) == (None, approx(1156, abs=1))
    assert (lenovo.white_nits, lenovo.hdr_white_nits) == approx((351, 154), abs=1)


def test_two_acer_units_with_one_serial_text_have_two_ids_and_one_former_id():
    one, other = field("same-serial-text-acer-1"), field("same-serial-text-acer-2")
    assert one.former_identity == other.former_identity
    assert len({one.identity, other.identity, one.former_identity}) == 3


@pytest.mark.parametrize(
    ("maker", "text", "numbers", "two_units"),
    [
        ("PKB", "D2SEE0088520", (0x3330951D, 0x333098BB), True),
        ("GSM", "SerialNumber", (0x2665, 0x3907), True),
        ("MED", "000000000000", (0x2667, 0x362), True),
        ("SPT", "0000000000000", (0, 1), False),
        ("SAM", "HCHN526625", (0x59473430, 0x30344759), False),
        ("SAM", "H1AK500000", (0x43413835, 0), False),
    ],
)
def test_the_binary_serial_counts_only_where_it_does_not_differ_by_input(maker, text, numbers, two_units):
    """The pairs are like those in the collection of linux-hardware.org."""
    parsed = [edid.parse(make_edid("M", text, maker, serial_number=number)) for number in numbers]
    assert len({each.identity for each in parsed}) == 1 + two_units
    assert all((each.identity != each.former_identity) == two_units for each in parsed)


def test_no_real_monitor_is_taken_for_a_headset():
    paths = real_data("edid").glob("*.hex")
    assert {known_models.is_headset(edid.parse(bytes.fromhex(path.read_text()))) for path in paths} == {False}
