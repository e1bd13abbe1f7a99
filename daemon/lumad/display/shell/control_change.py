"""A backlight that is driven by another VCP code than before, or the other way round.

What is stored of it then has another meaning, and the former control may still be where lumad has left it.
"""

from dataclasses import replace

from lumad.display.events import Calibrated, Event
from lumad.display.shell.pair import Pair
from lumad.store.controls import ControlRecord
from lumad.store.habits import HabitRecord
from lumad.store.records import BacklightRecord, MonitorRecord
from lumad.store.store import Store
from lumadrivers.backlight import Backlight, Reading
from lumadrivers.backlight.backwards import Backwards, unturned
from lumadrivers.mccs import backlight_vcp
from lumadrivers.mccs.controls import OverDdc

_UNCALIBRATED_HINT = (
    "its calibration was made with another control than the backlight, and is set aside:"
    " calibrate it again, or run `lumactl calibrate undo`"
)


class ControlChange:
    """One reading of a backlight. `read` runs on the device's worker, and `store_it` after it."""

    def __init__(self, store: Store, pair: Pair, backlight: Backlight) -> None:
        self._store, self._id, self._backlight = store, pair.record_id, backlight
        self._before = self._after = store.controls.records.get(self._id, ControlRecord())
        self._record = store.backlights.records.get(self._id)
        self._is_another = False

    def read(self) -> Reading:
        reading, before = self._backlight.read(), self._before
        vcp, backwards = reading.vcp or before.vcp, isinstance(self._backlight, Backwards)
        if (vcp, backwards) != (before.vcp, before.backwards):
            self._after = replace(before, vcp=vcp, backwards=backwards)
        if vcp != before.vcp and self._record and isinstance(ddc := unturned(self._backlight), OverDdc):
            own = _turned(self._record) if before.backwards else self._record
            first_code = round(own.first_share * own.max_code)
            self._is_another = backlight_vcp.leave(ddc.channel(), before.vcp, vcp, own.code, first_code)
        return reading

    def store_it(self, reading: Reading) -> list[Event]:
        """Return the events that tell the display of its new records."""
        store, before, after = self._store, self._before, self._after
        if after is before:
            return []
        events: list[Event] = []
        record = store.backlights.records.get(self._id)
        if record and (self._is_another or after.backwards != before.backwards):
            record = _as_found(record, reading) if self._is_another else _turned(record)
            store.backlights.records[self._id] = record
            events += [record, *self._forget_codes()]
            stored = store.calibrations.records.get(self._id)
            if stored and stored.current and stored.current["whites"]:
                store.calibrations.records[self._id] = replace(stored, current=None, previous=stored.current)
                after = replace(after, uncalibrated=True)
                events.append(Calibrated(None))
        store.controls.records[self._id] = after
        store.save()
        return events

    def _forget_codes(self) -> list[Event]:
        monitors, habits, key = self._store.monitors.records, self._store.habits.records, self._id
        learnt = replace(monitors.get(key, MonitorRecord()), max_code=None, true_least=None, true_most=None)
        monitors[key] = replace(learnt, restart_code=None, menu_code=None, recent_codes=[])
        habits[key] = replace(habits.get(key, HabitRecord()), kept={}, reset_code=None)
        return [monitors[key], habits[key]]


def hints(store: Store, pair: Pair) -> list[str]:
    aside = store.controls.records.get(pair.id, ControlRecord()).uncalibrated
    stored = store.calibrations.records.get(pair.id)
    return [_UNCALIBRATED_HINT] if aside and stored and not stored.current else []


def _turned(record: BacklightRecord) -> BacklightRecord:
    code = record.max_code - record.code
    return replace(record, code=code, first_share=1 - record.first_share, rest_code=None)


def _as_found(record: BacklightRecord, reading: Reading) -> BacklightRecord:
    """Only the day's writes carry over. A code that cannot be read is taken to be at half."""
    code = reading.max_code // 2 if reading.code is None else reading.code
    return BacklightRecord(reading.max_code, code, code / reading.max_code, **vars(record.ledger))
