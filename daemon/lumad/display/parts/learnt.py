"""What is learnt of a monitor's faults: that our messages restart it, its true range, and its resets.

Its inputs are kept here too.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from lumad.display.backlight.retries import HARM_S
from lumad.display.effects import Agenda, Notify, Saving, StoreBacklight
from lumad.display.events import InputAndVolume, Timer
from lumad.store.records import MOST_RESTARTS, BacklightRecord, MonitorRecord
from lumadrivers.backlight import Reading
from lumadrivers.problems import Problem, translatable

HARMED = Problem(
    "the monitor restarts when it gets a message, so none is sent",
    translatable("`lumactl resume` tries once more"),
)
SWITCHED_AWAY = "the monitor shows another input, and does not answer on this one"

# A loose cable or a dock can unplug a monitor at any time. So before the restart that decides, the monitor
# must have stayed for this long with no message.
_QUIET_S = 6.0
_FORGIVEN_S = 600.0  # after a restart. A monitor that restarts on some messages only is found out sooner.
_EXCUSED_S = 10.0  # after a logout or a switch of input, either of which can unplug any monitor
_SWITCHING_S = 4.5  # for which a monitor may still answer on the input that it is leaving
_MIDDLE_SHARES = (0.5, 0.75)
_RECENT_CODES = 8


class Learnt:
    def __init__(self, agenda: Agenda, record: MonitorRecord | None) -> None:
        self.record = record or MonitorRecord()
        self.unpluggings = 0
        self._light_asked = False  # by a command, which has yet to be held against what is learnt
        self._agenda = agenda
        self._message_s = self._write_s = -math.inf  # when the last ones ended
        self._excused_s = self._switched_s = self._pardoned_s = self._ends_s = -math.inf
        self._came_s = agenda.now_s

    @property
    def quiet_s(self) -> float:
        """How long a monitor that has just come, or woken, must be left alone."""
        if self.record.restarts != MOST_RESTARTS - 1:
            return 0.0
        has_stayed = self._pardoned_s - self._came_s > _QUIET_S and self._message_s < self._came_s
        return 0.0 if has_stayed else _QUIET_S

    @property
    def last_code(self) -> int | None:
        """Where a monitor that a write has restarted comes back, going by its earlier restarts."""
        record = self.record
        if not (record.by_write and record.recent_codes):
            return None
        return record.recent_codes[-1] if record.restart_code is None else record.restart_code

    def ends(self, max_code: int) -> tuple[int | None, int | None]:
        record = self.record
        return (record.true_least, record.true_most) if record.max_code == max_code else (None, None)

    def recall(self, record: MonitorRecord) -> None:
        self.record = record

    def ask_for_light(self, asked: bool) -> None:
        self._light_asked |= asked

    def take_request(self) -> bool:
        asked, self._light_asked = self._light_asked, False
        return asked

    def pardon(self) -> None:
        self._pardoned_s = self._agenda.now_s
        self._store(self.record.pardoned(), Saving.NOW)

    def forget_top(self, older_than_s: float) -> bool:
        """Return whether it had a top of that age. An eco mode can clamp a monitor for a while."""
        if old := self.record.true_most is not None and self._agenda.now_s - self._ends_s > older_than_s:
            self._store(replace(self.record, true_most=None), Saving.SOON)
        return old

    def on_message(self, write: bool, answered: bool) -> None:
        self._message_s = self._agenda.now_s
        self._write_s = self._message_s if write else self._write_s
        if answered and self.record.restarts and (write or not self.record.by_write):
            self._agenda.set(Timer.UNHARMED, HARM_S)
        if answered and self.record.switched_away and self._message_s - self._switched_s > _SWITCHING_S:
            self._store(replace(self.record, switched_away=False), Saving.SOON)

    def excuse_unplugging(self) -> None:
        self._excused_s = self._agenda.now_s

    def on_input_and_volume(self, news: InputAndVolume) -> None:
        record = self.record
        self._message_s = self._agenda.now_s
        if news.switched:
            self._switched_s = self._excused_s = self._agenda.now_s
        elif news.input and news.input not in record.read_inputs:
            record = replace(record, read_inputs=[*record.read_inputs, news.input])
        record = replace(
            record,
            listed_inputs=record.listed_inputs if news.listed_inputs is None else news.listed_inputs,
            switched_away=record.switched_away or news.switched,
            unmuted_volume=news.unmuted_volume or record.unmuted_volume,
        )
        self._store(record, Saving.SOON)

    def on_unharmed(self) -> None:
        if abs(self._agenda.now.wall_s - self.record.restart_s) > _FORGIVEN_S:
            self._store(replace(self.record, restarts=0, by_write=False, restart_code=None), Saving.SOON)

    def on_unplugged(self, reading: bool, writing: bool) -> None:
        """`reading` and `writing` say what is under way."""
        agenda, record = self._agenda, self.record
        self.unpluggings, self._came_s = self.unpluggings + 1, agenda.now_s
        agenda.cancel(Timer.UNHARMED)
        by_write = writing or agenda.now_s - self._write_s < HARM_S
        suspect = by_write or reading or agenda.now_s - self._message_s < HARM_S
        if suspect and agenda.now_s - self._excused_s > _EXCUSED_S and not record.harmed:
            record = replace(record, restarts=record.restarts + 1, restart_s=max(agenda.now.wall_s, 0))
            self._store(replace(record, by_write=record.by_write or by_write), Saving.NOW)
            if record.harmed:
                agenda.add(Notify.HARMED)
        self._message_s = self._write_s = -math.inf

    def on_found(self, code: int | None) -> None:
        if self.record.by_write:
            held = [code] == self.record.recent_codes[-1:]
            self._store(replace(self.record, restart_code=None if held else code), Saving.WITH_THE_NEXT)

    def on_reading(self, reading: Reading) -> None:
        """An end is forgotten when the backlight is found lit beyond it."""
        (least, most), code = self.ends(reading.max_code), reading.code
        least = least if reading.true_least is None else reading.true_least
        most = most if reading.true_most is None else reading.true_most
        if code is not None and not reading.looks_dark:
            least, most = (least if code >= (least or 0) else None), (most if code <= (most or 0) else None)
        if (least, most) != self.ends(reading.max_code):
            self._ends_s = self._agenda.now_s
            self._store(
                replace(self.record, max_code=reading.max_code, true_least=least, true_most=most), Saving.SOON
            )

    def note_codes(self, *codes: int) -> None:
        kept = [code for code in self.record.recent_codes if code not in codes]
        recent = [*kept, *dict.fromkeys(codes)][-_RECENT_CODES:]
        self._store(replace(self.record, recent_codes=recent), Saving.WITH_THE_NEXT)

    def note_menu(self, code: int) -> None:
        self._store(replace(self.record, menu_code=code), Saving.WITH_THE_NEXT)

    def fallbacks(self, before: BacklightRecord) -> tuple[Sequence[int], Sequence[int], Sequence[int]]:
        """The codes that it may have stored: all, those that it had last, and the factories' middle ones."""
        record, top = self.record, before.max_code
        menus = [] if record.menu_code is None else [record.menu_code]
        middles = [round(share * top) for share in _MIDDLE_SHARES]
        ends = [0, top, *(each for each in self.ends(top) if each is not None)]
        usual = [*ends, *middles, round(before.first_share * top), *menus, *record.recent_codes]
        return usual, [*menus, *record.recent_codes[-2:]], middles

    def _store(self, record: MonitorRecord, saving: Saving) -> None:
        if record != self.record:
            self.record = record
            self._agenda.add(StoreBacklight(record, saving))
