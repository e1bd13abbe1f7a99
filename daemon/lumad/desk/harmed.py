"""Keeps every driver away from a monitor that messages have harmed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lumad.display.parts.learnt import HARMED
from lumad.display.shell.pair import Pair
from lumad.store.records import MonitorRecord


def forbid_harmed(pairs: Sequence[Pair], records: Mapping[str, MonitorRecord]) -> list[Pair]:
    harmed = {key for key, record in records.items() if record.harmed}
    return [replace(pair, forbidden=HARMED) if pair.record_id in harmed else pair for pair in pairs]
