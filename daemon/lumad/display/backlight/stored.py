"""Keeps the stored record of a backlight up to date, for the next start and for a restore after a crash."""

from dataclasses import replace

from lumad.control.budget import Ledger
from lumad.display.effects import Agenda, Saving, StoreBacklight
from lumad.store.records import BacklightRecord
from lumadrivers.backlight import Reading

_UNKNOWN_SHARE = 0.5  # stands for a first brightness that cannot be read, or is off
_LEAST_AGEING = 0.005  # that is worth saving


class StoredBacklight:
    def __init__(self, agenda: Agenda, record: BacklightRecord | None) -> None:
        self.record = record
        self._agenda = agenda

    @property
    def ageing(self) -> float:
        return self.record.ageing if self.record else 1.0

    @property
    def is_as_found(self) -> bool:
        """True if the backlight stands where it stood when it was first found."""
        record = self.record
        return record is not None and record.code == round(record.first_share * record.max_code)

    def first_share(self, reading: Reading) -> float:
        """The share of its range at which the backlight stood when it was first found, which may be now."""
        if self.record:
            return self.record.first_share
        if reading.code is None or reading.code < reading.least_code:
            return _UNKNOWN_SHARE
        return reading.code / reading.max_code

    def on_found(self, reading: Reading, code: int, ledger: Ledger) -> None:
        new = BacklightRecord(reading.max_code, code, self.first_share(reading), ageing=self.ageing)
        self._store(replace(new, **vars(ledger)), Saving.WITH_THE_NEXT)

    def follow(self, code: int, rest_code: int | None, ledger: Ledger, wears: bool, writing: bool) -> None:
        """Bring the record up to date. `writing` says that a write is about to begin."""
        if (old := self.record) is None:
            return
        facts = {"code": code, "rest_code": rest_code, **vars(ledger)}
        if writing and wears:  # a crash must not give the write back to the budget
            self._store(replace(old, **facts), Saving.NOW)
        elif not facts.items() <= vars(old).items():  # the steps of a fade are not worth saving
            soon = wears or rest_code != old.rest_code
            self._store(replace(old, **facts), Saving.SOON if soon else Saving.WITH_THE_NEXT)

    def note_ageing(self, ageing: float) -> None:
        if self.record and abs(self.record.ageing - ageing) >= _LEAST_AGEING:
            self._store(replace(self.record, ageing=ageing), Saving.SOON)

    def _store(self, record: BacklightRecord, saving: Saving) -> None:
        self.record = record
        self._agenda.add(StoreBacklight(record, saving))
