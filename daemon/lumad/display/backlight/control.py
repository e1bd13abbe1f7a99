"""The owner of a display's backlight: where it stands, where it is to go, and each write on the way."""

import math
from typing import NamedTuple

from lumad.control.budget import Budget, Ledger, Refusal
from lumad.control.target import Target
from lumad.display.backlight.codes import Codes
from lumad.display.backlight.contact import Contact, Finding
from lumad.display.backlight.handover import Handover
from lumad.display.backlight.kin import Kin
from lumad.display.backlight.outside import Change, Circumstances, OutsideChanges, Passing
from lumad.display.backlight.pace import Pace
from lumad.display.backlight.shown_input import ShownInput
from lumad.display.backlight.states import ANSWERING, YIELDED, State, Trigger
from lumad.display.backlight.stored import StoredBacklight
from lumad.display.effects import Agenda, Order
from lumad.display.events import Standing
from lumad.display.hardware import BacklightKind
from lumad.light import LEAST_WHITE_NITS
from lumad.light.colour import Gains
from lumad.light.panel import Panel
from lumad.store.records import BacklightRecord
from lumadrivers.backlight import Reading
from lumadrivers.errors import DriverError, Locked, Unconfirmed
from lumadrivers.problems import Why

_LEAST_DIP_NITS = 1.05 * LEAST_WHITE_NITS  # with room for the rounding of a table


class Write(NamedTuple):
    code: int
    automatic: bool  # drawn on the budget


class _UnderWay(NamedTuple):
    write: Write
    code: int  # that was sent, which in a fade is one step towards the write's
    ledger_before: Ledger


class BacklightControl:
    """Only this class changes the code, the ledger and the plan, and only its `contact` changes the state."""

    def __init__(self, agenda: Agenda, panel: Panel, budget: Budget, record: BacklightRecord | None) -> None:
        # As last read or written. One never seen is taken to be at its top, so the ceiling is never passed.
        self.code = record.code if record else panel.max_code
        self.panel = panel
        self.budget: Budget | None = budget  # None for a backlight that does not wear, which fades instead
        self.ledger = record.ledger if record else Ledger()
        self.target: Target | None = None
        self.refusal: Refusal | None = None  # why it is not where the target would have it
        self.write_owed = False  # a write has failed, and is still needed
        self.unsure = False  # of the code, so that even an equal one must be written
        self.served: tuple[float, Gains] | None = None  # a ceiling and a tint that have had their write
        self.contact, self.outside = Contact(agenda, "", known=False), OutsideChanges(agenda, self.code)
        self.stored = StoredBacklight(agenda, record)
        self.shown, self.kin, self.pace = ShownInput(agenda), Kin(), Pace(agenda)
        self._agenda = agenda
        self._writes = 0
        self._handover = Handover()
        self._under_way: _UnderWay | None = None
        self._has_ramp = self._undecided = self._commanded = False
        self._steering = False  # only the panel model has changed
        self._displaced = False  # it may be away from the user's choice, and not by our doing
        self._rounded = (0, 0)  # the last code asked for, and what the monitor made of it
        self._users_code: int | None = None

    @property
    def wears(self) -> bool:
        return self.contact.wears

    @property
    def answers(self) -> bool:
        return self.contact.state in ANSWERING

    @property
    def checking(self) -> bool:
        return self.contact.checking

    @property
    def busy(self) -> bool:
        return self.contact.job is not None

    @property
    def yielded(self) -> bool:
        return self.contact.state in YIELDED

    @property
    def at_goal(self) -> bool:
        return not (self._undecided or self._under_way)

    @property
    def may_write(self) -> bool:
        """True if the next step may ask for a write."""
        return self._undecided and self._under_way is None

    @property
    def is_called_back(self) -> bool:
        """True while a command, or another's doing, has yet to get its write."""
        return self._commanded or self._displaced

    @property
    def next_code(self) -> int:
        """Where it stands once the write under way has ended."""
        return self._under_way.code if self._under_way else self.code

    @property
    def rest_code(self) -> int:
        """Where it is left when the service ends: at the ceiling, in the panel's own white."""
        if (target := self.target) is None:
            return self.code
        if target.at_once and target.code is not None:
            return target.code
        return self.codes(target).untinted_ceiling

    def codes(self, target: Target) -> Codes:
        now, has_ramp = self._agenda.now, self._has_ramp
        least = self._code_for([each.least for each in self.kin.joined]) if self.kin.bonds else 0
        place = self.panel, self.code, self._users_code
        return Codes(target, *place, has_ramp, self.budget, self.ledger, now, least)

    def standing(self, display_id: str, asleep: bool) -> Standing:
        target, most = None if asleep else self.target, self.panel.max_code
        return Standing(
            display_id,
            most,
            code=self.code if self.answers and not self.unsure else None,
            writing=self._under_way.code if self._under_way else None,
            writes=self._writes,
            least=self.codes(target)._replace(least=0).wanted / most if target else 0.0,
            rest=self.rest_code / most if self.target else 0.0,
            searching=self.contact.searching or (self.target is None and not asleep),
            pinned=target is not None and target.is_pinned,
            ledger=self.ledger,
            knows=self.kin.known,
            bonds={key: bond.name for key, bond in self.kin.bonds.items()},
        )

    def on_kin(self, news: Standing, own_id: str) -> None:
        readable = self.answers and not self.contact.unread
        reading = self.contact.job is Order.READ_BACKLIGHT
        was_joined = bool(self.kin.joined)
        wrote, doubted = self.kin.hear(news, own_id, self.code if readable else None, reading)
        if wrote:
            self.ledger = news.ledger
        if news.code is not None and (wrote or (news in self.kin.joined and not readable)):
            self.take_code(self._code_for([news.code / news.max_code]))
        if doubted:
            self.contact.check()
        self._undecided |= bool(self.kin.joined) or was_joined

    def take_code(self, code: int) -> None:
        """Another computer or display has put it here."""
        if code != self.code:
            self._stand_at(code)
            self.outside.on_written(code)
            self._handover.forget()

    def call_back(self) -> None:
        """To undo another's doing counts as the user's command."""
        self._commanded = self._undecided = True

    def on_switch_due(self) -> None:
        if self.target and not self.shown.away:
            self._handover.note(self.codes(self.target))
            self._undecided = True
        self.shown.on_switch_due()

    def attach(self, kind: BacklightKind | Why, budget: Budget) -> None:
        """Take up a new driver, or the reason why there is none."""
        if self.contact.kind:
            self._lose(sent=True, may_hold=True)
        self.contact.silence()
        self.contact = Contact(self._agenda, kind, known=self.stored.record is not None)
        self.outside = OutsideChanges(self._agenda, self.code)
        if self.contact.kind:
            self.budget = budget if self.contact.wears else None

    def reconsider(self, budget: Budget) -> None:
        """A refused write may be allowed by now, under this budget."""
        self.budget, self._undecided = self.budget and budget, True

    def on_ramp(self, has_ramp: bool) -> None:
        """The ramp has come or gone, or holds another table."""
        self._has_ramp, self._undecided = has_ramp, True
        self._displaced |= not has_ramp

    def on_command(self, names_ceiling: bool) -> None:
        self.outside.on_command(names_ceiling)
        self.contact.take_back()

    def serve(self, ceiling_nits: float, tint: Gains) -> None:
        """A backlight that the desktop writes too gets one write for each ceiling, so there is no fight."""
        self.served = ceiling_nits, tint

    def allow_a_write(self) -> None:
        self.served = None

    def accept_code(self) -> None:
        """The user has put it where it is, so it may stay there even under the floor."""
        self._users_code = self.code

    def doubt_code(self, write_now: bool = False) -> None:
        """The light may not be what the code says."""
        self.unsure = self._undecided = True
        self._commanded |= write_now

    def assume_code(self, code: int) -> None:
        """It will never be read again, and is likely to stand here."""
        self._lose(sent=True, may_hold=False)
        self.code = min(code, self.panel.max_code)
        self.store()

    def recall(self, record: BacklightRecord) -> None:
        """Its codes have another meaning from now on, so it may be anywhere."""
        self.stored = StoredBacklight(self._agenda, record)
        self.code, self._users_code, self._displaced = record.code, None, True

    def store(self, writing: bool = False) -> None:
        """Nothing is to be restored on a monitor that shows another computer."""
        rest_code = max(self.rest_code, self._code_for([each.rest for each in self.kin.joined]))
        rest = None if self.shown.gone else rest_code
        self.stored.follow(self.next_code, rest, self.ledger, self.budget is not None, writing)

    def aim(self, target: Target, panel: Panel, commanded: bool) -> None:
        """Set the target. An unchanged one decides nothing anew, so a refused write stays refused."""
        if is_new := target != self.target:
            brighter = target.white_nits > self.panel.white_nits(self.code, target.tint)
            self.contact.retry_for_new_light(brighter)
            self.shown.on_new_light()
        if panel != self.panel:  # a sensor or a calibration has shown the light to be other than was thought
            self.panel, self._undecided, self._steering = panel, True, True
            self._commanded |= commanded
        if is_new:
            if commanded and self.target and target.tint != self.target.tint:
                self.pace.on_slider()
            self.target, self._undecided, self._steering = target, True, False
            if commanded:
                self._commanded = True
                self.pace.on_command()
                if self.budget is None and self._has_ramp:  # a laptop's lowest codes are a gamble
                    self._users_code = None
        if self._displaced and not ((target.as_found or not self.unsure) and self.codes(target).may_stay):
            self._commanded = self._undecided = True  # to bring it back counts as the user's command
        self._displaced = False

    def plan(self, target: Target) -> Write | None:
        """Return the write that is now called for, as far as the budget allows it."""
        self.ledger = self.ledger.dated(self._agenda.now.day)
        if not self.may_write:
            return None
        self.refusal = None
        if self.answers and self.shown.away:
            if (code := self._handover.code(self.codes(target), self.shown.insisted)) != self.code:
                return Write(code, automatic=False)
        elif self.answers:
            codes = self.codes(target)
            if self.budget and target.code is None and not (self._has_ramp or target.roams):
                # Only a write can bring it under a ceiling that was set while it was away.
                self._commanded |= self.code > codes.ceiling
            code, self.refusal = codes.allowed(self._commanded, self._steering)
            unsure = self.unsure and (self._commanded or not target.as_found)
            if unsure or (code != self.code and (code, self.code) != self._rounded):
                # Our own dimming keeps a write in hand. With none left, this undoes another's doing.
                ours = self.budget is not None and codes.affords(1)
                return Write(code, automatic=ours and not self._commanded)
            self._commanded = self.write_owed = False
        self._undecided = False
        self.pace.end_fade()
        return None

    def heading(self, target: Target, planned: Write | None) -> int | None:
        """The code that it is on its way to, if it moves."""
        if not self._under_way:
            coming = [each.writing for each in self.kin.joined if each.writing is not None]
            return planned.code if planned else max(coming, default=None)
        codes = self.codes(target)
        if not self.budget:  # it fades on to any newer target, and a ramp that went ahead would return
            return codes.wanted
        # A ramp that darkened for this write must leave some light under the next, if that one is lower.
        last, _ = codes.allowed(self._commanded, self._steering)
        most_nits = self.panel.white_nits(last) * target.seen_nits / _LEAST_DIP_NITS
        return min(self._under_way.write.code, max(math.floor(self.panel.exact_code(most_nits)), last))

    def due_s(self, target: Target, write: Write) -> float:
        if self.kin.bonds and self.kin.must_wait(self.code):
            return math.inf
        if self.budget is None:
            return self.pace.step_due_s
        return -math.inf if write.automatic or target.at_once else self.pace.command_due_s

    def begin(self, write: Write, may_fade: bool) -> bool:
        """Return whether there is a code to `send`. There is none while a fade is short of its next code."""
        code = self.pace.step(self.panel, self.code, write.code) if self._fades and may_fade else write.code
        if code == self.code != write.code:
            return False
        self._under_way = _UnderWay(write, code, self.ledger)
        self.shown.end_command()
        if self.wears and self.target:
            self._handover.forget() if self.shown.away else self._handover.note(self.codes(self.target))
        self._undecided, self._commanded = code != write.code, False
        if write.automatic:
            self.ledger = self.ledger.charged(self._agenda.now, dimming=code < self.code)
        else:
            self.pace.on_free_write()
        if code == write.code:  # a coarse backlight is there before its fade's time is up
            self.pace.end_fade()
        return True

    def send(self) -> None:
        self.store(writing=True)
        self.contact.write(self.next_code)

    def on_written(self, code: int) -> None:
        self.contact.on_written(code, self.code)
        self.outside.on_written(code)
        self._writes += 1
        self.outside.manager.on_left(self.code, self._agenda.now_s)
        self._users_code = self._users_code if code < self.panel.floor_code else None
        if self._under_way and not self._fades:
            self._rounded = self._under_way.write.code, code
        self.code, self._under_way, self.unsure, self.write_owed = code, None, False, False

    def on_peeked(self, code: int | None) -> None:
        unmoved = self.answers and code == (None if self.contact.unread else self.code)
        self.contact.on_peeked(unmoved)
        if unmoved:
            self.outside.on_unmoved()

    def on_read(self, code: int | None, control: str) -> Finding:
        """What is FOUND, DROPPED or MOVED concerns other parts too, and has its own method to follow."""
        was_unread, finding = self.contact.unread, self.contact.on_read(code, self.code, control)
        if finding is Finding.UNMOVED:
            self.outside.on_unmoved()
            self.code = code if was_unread and code is not None else self.code
        elif finding is Finding.WRITTEN_LATE and code is not None:
            self.outside.on_written(code)
            self._stand_at(code)
        return finding

    def on_found(self, reading: Reading, panel: Panel) -> None:
        """One that cannot be read is taken to stand where it last stood, or else at its first share."""
        first = self.stored.record is None
        likely = round(self.stored.first_share(reading) * reading.max_code) if first else 0
        self.panel = panel
        if reading.code not in (None, self.code):
            self._handover.forget()
        self.kin.drop_trials()
        self._stand_at(min(likely or self.code, panel.max_code) if reading.code is None else reading.code)
        self.unsure = reading.code is None
        self.stored.on_found(reading, self.code, self.ledger)
        if first:
            self.accept_code()

    def judge_found(self, undisturbed: bool) -> Change:
        """Unless it was found `undisturbed`, or has undone a drop, it is brought back."""
        change = self.outside.on_found(self.panel, self.code, readable=not self.unsure)
        self._displaced |= not (change or undisturbed)
        return change

    def on_moved(self, code: int, when: Circumstances) -> Change:
        aim = self.target and (self.target, self.codes(self.target).wanted)
        change = self.outside.judge(self.panel, self.code, code, when, aim)
        self.contact.take_back()
        self._stand_at(code)
        self._handover.forget()
        if change is Passing.OVERWRITTEN:  # so our last write is still owed
            self.served = None
            return None
        if self.outside.is_answer(when.sharing):  # the desktop would turn that write into this code again
            self._rounded = self._rounded[0], code
        if not isinstance(change, Passing):
            return change
        if change is not Passing.TO_UNDO:
            self.contact.give_way(Trigger.DIM if change is Passing.DIMMED else Trigger.SWITCH_OFF)
        self._displaced = True
        return None

    def on_fault(self, error: DriverError, code: int | None = None) -> Change:
        """It is out of reach until it is found again, and is known to stand at `code` if that is given."""
        unconfirmed, locked = isinstance(error, Unconfirmed), isinstance(error, Locked)
        self.contact.on_fault(error)
        self._lose(sent=unconfirmed or locked, may_hold=unconfirmed)
        self.code = self.code if code is None else code
        return self.outside.on_lost(locked)

    def on_idle_time(self, time_to_dim: bool) -> None:
        if self.contact.state is State.DIMMED:
            self.contact.give_way(Trigger.DIM if time_to_dim else Trigger.USER_BACK)

    def on_dimmer_timer(self, follows_room: bool) -> Change:
        """A dimmer that does not undo its work when the user is back must not leave the screen dark."""
        if self.contact.state is State.DIMMED:
            self._agenda.add(Order.ASK_IDLE_TIME)
            return None
        self.contact.take_back()
        if follows_room:  # it was no dimmer: the room has grown darker
            return self.outside.follow_room(self.panel, self.code)
        self._displaced = True
        return None

    @property
    def _fades(self) -> bool:
        return self.budget is None and not (self.target and (self.target.shared or self.target.at_once))

    def _code_for(self, shares: list[float]) -> int:
        return round(max(shares, default=0) * self.panel.max_code)

    def _stand_at(self, code: int) -> None:
        self.code, self._undecided, self.unsure = code, True, False
        self.pace.end_fade()

    def _lose(self, sent: bool, may_hold: bool) -> None:
        """A write under way is charged only if it was `sent`, and `may_hold` if it may have taken effect."""
        self._undecided = True
        self.pace.end_fade()
        if under_way := self._under_way:
            self.write_owed, self._under_way = True, None
            self._commanded |= not under_way.write.automatic
            if not sent:
                self.ledger = under_way.ledger_before
            if may_hold:  # reckon with the brighter of the two, so that the ceiling is never passed
                self.code = max(self.code, under_way.write.code)
