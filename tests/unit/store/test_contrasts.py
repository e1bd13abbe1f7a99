"""The stored contrast of each calibration."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from lumad.store.contents import parse
from lumad.store.contrasts import ContrastRecord
from lumad.store.records import Calibrations

JUNK = st.none() | st.booleans() | st.integers(-5, 300) | st.floats() | st.text(max_size=2)


def made(*times_s):
    return Calibrations(*({"made_s": each, "whites": [[50, 200]]} for each in times_s))


def test_each_calibration_keeps_its_own_contrast_for_an_undo():
    record = ContrastRecord().seen([75, 60], 100, made(1.0)).covering(made(2.0, 1.0))
    record = record.seen([40], 100, made(1.0, 2.0))
    assert (record.percent, record.percent_for(1), record.percent_for(2)) == (40, 75, 60)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(JUNK, JUNK, JUNK | st.dictionaries(st.just("1.0"), JUNK))
def test_whatever_is_stored_gives_a_percent_or_is_set_aside(value, top, made_at):
    records = {"a": {"value": value, "top": top, "made_at": made_at}}
    contents = parse(json.dumps({"format": 1, "records": records}).encode(), ContrastRecord)
    assert contents.records or contents.cause
    for record in contents.records.values():
        assert {record.percent, record.percent_for(1)} <= {None, *range(101)}
