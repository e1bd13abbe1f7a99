"""What is left of an EDID for a bug report, as edid-decode reads it."""

import re
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumadrivers.edid_privacy import without_serial_numbers
from lumadrivers.sim.edid import make_edid
from rig.common import program, real_data

UNIT = re.compile(r"(?im)^.*(?:serial number|container id)[^:\n]*: *(.*)$")


def decoded(data):
    command = program("edid-decode"), "--skip-hex-dump"
    return subprocess.run(command, input=data, capture_output=True).stdout.decode(errors="replace")


def test_real_edids_lose_their_serial_numbers_and_keep_their_other_facts():
    paths, had_one = sorted(real_data("edid").glob("*.hex")), 0
    for path in paths:
        data = bytes.fromhex(path.read_text())
        before, after = decoded(data), decoded(without_serial_numbers(data))
        had_one += any(re.search("[1-9A-Z]", value) for value in UNIT.findall(before))
        assert [value for value in UNIT.findall(after) if value.strip("0-' ")] == [], path.name
        assert after.count("should be 0x") == before.count("should be 0x"), path.name  # a wrong checksum
        facts = re.compile(r"(?m)^.*(?:Product Name|DTD|uminance|Gamma|Tile location).*$")
        assert facts.findall(after) == facts.findall(before), path.name
    assert had_one >= 10


@given(st.sampled_from([0x02, 0x70, 0x50]), st.binary(max_size=260), st.integers(90, 400))
def test_any_bytes_keep_their_length_and_their_checksums(tag, tail, length):
    data = (make_edid(serial="SECRET123")[:128] + bytes([tag]) + tail)[:length]
    cleaned = without_serial_numbers(data)
    assert len(cleaned) == len(data) and b"SECRET" not in cleaned
    for start in range(0, len(data) - 127, 128):
        assert sum(cleaned[start : start + 128]) % 256 == sum(data[start : start + 128]) % 256


TEXT = b"SECRET123"


@pytest.mark.parametrize(
    ("start", "content"),
    [
        (108, b"\0\0\0\xfe\0" + TEXT),  # free text
        (108, b"\0\0\0\x42\0" + TEXT),  # a reserved tag
        (108, b"\0\0\1\xff\0" + TEXT),
        (128, b"\2\3\x11\0\x6c\x12\x34\x56" + TEXT),  # CTA: an unknown vendor's block
        (128, b"\2\3\x0f\0\xea\x21" + TEXT),  # product information
        (128, b"\2\3\0\0" + TEXT),  # no blocks at all
        (128, b"\2\3\4\0".ljust(114, b"\0") + TEXT),  # the padding
        (128, b"\x70\x12\x0c\0\0\x0b\0\x09" + TEXT),  # DisplayID: free text
        (128, b"\x70\x12\x0c\0\0\x7f\0\x09" + TEXT),  # a vendor's block
        (128, b"\x70\x12\0\0\0\0" + TEXT),  # the padding
    ],
)
def test_a_part_that_is_not_known_to_be_harmless_is_emptied(start, content):
    data = bytearray(make_edid()[:128] + bytes(128))
    data[start : start + len(content)] = content
    assert b"CRET" not in without_serial_numbers(bytes(data))
