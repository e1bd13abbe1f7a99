"""What is left of an EDID for a bug report, as edid-decode reads it."""

import re
import subprocess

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
