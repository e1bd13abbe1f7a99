"""The devices get just what they got when the record was made. rig/recording.py says how to renew that."""

import pytest

from rig.recording import RECORD, SEEDS, summary_of


@pytest.mark.parametrize("seed", range(SEEDS), ids="seed{}".format)
def test_the_devices_get_what_is_on_record(seed):
    assert summary_of(seed) == RECORD.read_text().splitlines()[seed]
