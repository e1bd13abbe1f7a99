"""The contact with one backlight: its state, one job at a time, and what each answer means."""

import math
from dataclasses import replace
from enum import Enum, auto

from lumad.control.rate_limit import RateLimit
from lumad.display.backlight.retries import Retries
from lumad.display.backlight.states import ANSWERING, FAILING, TRANSITIONS, UNFOUND, State, Trigger
from lumad.display.effects import Agenda, Order, WriteBacklight
from lumad.display.events import Timer
from lumad.display.hardware import BacklightKind
from lumadrivers.backlight import THROUGH_DESKTOP
from lumadrivers.errors import Asleep, DriverError, Gone, NoAccess, Replugged, SwitchedAway
from lumadrivers.problems import Why

_KEYED_CONTROLS = ("backlight", THROUGH_DESKTOP)  # which a laptop's brightness keys move too
_WAKING_S = 3.0  # after its first answer, in which a monitor may still reset itself
_FRESH_S, _JUST_READ_S = 0.25, 0.05
_PROOF_S = 1.3  # some monitors take a value and drop it after a second
_ECHO_S = 5.0  # for which a monitor may still report a code that a later write has replaced
_DIMMER_LOOK_S = 2.0
_REFRESHES_PER_S = 1 / 600
_READS_PER_S = 3.0  # of a monitor, beyond a first burst. Each command of a held key asks for one.


class Finding(Enum):
    """What a reading has shown."""

    OVERTAKEN = auto()  # nothing, as a sleep or a new search has come since it was asked for
    FOUND = auto()
    UNMOVED = auto()
    WRITTEN_LATE = auto()  # it has only now reported our last write
    DROPPED = auto()  # it has fallen back to its code from before our write
    MOVED = auto()


class Contact:
    """The only class that changes the state. `known` says that the backlight has answered in any run."""

    def __init__(self, agenda: Agenda, kind: BacklightKind | Why, known: bool) -> None:
        self.state = State.SILENT
        self.kind = None if isinstance(kind, Why) else kind
        self.problem = kind if isinstance(kind, Why) else ""
        self.job: Order | WriteBacklight | None = None  # under way, which can outlast its state
        self.job_blamed = False  # for an unplugging, so that a second report of that is not counted
        self.checking = False  # it answers, and a read is due or under way
        self._agenda = agenda
        self._retries = Retries(known)
        self._refreshes, self._reads = RateLimit(_REFRESHES_PER_S), RateLimit(_READS_PER_S)
        self._readable = False  # its readings mean something
        self._proven = not self.wears  # to keep what is written
        self._proof_due = False  # it is soon to be read again, as its last report may not last
        self._unproven_from: int | None = None  # the code before the first write that it may yet drop
        self._waking = False
        self._may_reset = False  # it has just woken, so one dropped value proves nothing
        self._sent: int | None = None  # the last code written, until another's doing is seen
        self._replaced_s: dict[int, float] = {}  # when each earlier code of ours was replaced
        self._contact_s = self._read_s = self._woken_s = -math.inf

    @property
    def wears(self) -> bool:
        return self.kind is not None and self.kind.wears

    @property
    def peekable(self) -> bool:
        return self.kind is not None and self.kind.peekable and self._has_keys

    @property
    def searching(self) -> bool:
        return self.state in UNFOUND

    @property
    def just_woken(self) -> bool:
        return self._agenda.now_s - self._woken_s < _WAKING_S

    @property
    def settled(self) -> bool:
        return self.state not in ANSWERING or (self._free and not self._proof_due)

    @property
    def fresh(self) -> bool:
        """True if it may be written: it is free, and was seen so lately that nobody can have moved it."""
        if self._has_keys:
            return self._free and self._agenda.now_s - self._read_s < _JUST_READ_S
        return self._free and (not self._readable or self._agenda.now_s - self._contact_s < _FRESH_S)

    @property
    def unread(self) -> bool:
        """True if it answers, but its readings mean nothing."""
        return self.state in ANSWERING and not self._readable

    @property
    def fault(self) -> Why:
        """Its problem, unless that is a sleep or a switch of input."""
        return "" if isinstance(self._retries.fault, Asleep | SwitchedAway) else self.problem

    @property
    def denied(self) -> bool:
        return bool(self.problem) and isinstance(self._retries.fault, NoAccess)

    def fails_by(self, *kinds: type[DriverError]) -> bool:
        return self.state in FAILING and isinstance(self._retries.fault, kinds)

    def search(self, waking: bool, after_s: float) -> None:
        """Trust it no longer, and look for it anew. A monitor that is `waking` may reset its brightness."""
        if self.kind:
            self.silence()
            self._fire(Trigger.SEARCH_LATER if after_s else Trigger.SEARCH)
            self._waking = self._may_reset = waking
            self._retries.renew()
            if after_s:
                self._agenda.set(Timer.BACKLIGHT_RETRY, after_s)

    def silence(self) -> None:
        self.problem = "" if self.denied else self.problem  # the permission goes and comes with the seat
        self._sent, self._replaced_s = None, {}
        self._agenda.cancel(Timer.BACKLIGHT_RETRY, Timer.AFTER_WAKING)
        self._stop_answering(Trigger.SILENCE)

    def give_way(self, trigger: Trigger) -> None:
        """Leave it to the program that has dimmed it or switched it off. A dimmer is watched."""
        self._fire(trigger)
        if self.state is not State.SWITCHED_OFF:
            self._agenda.set(Timer.DIMMER, _DIMMER_LOOK_S)

    def take_back(self) -> None:
        self._fire(Trigger.TAKE_BACK)
        self._agenda.cancel(Timer.DIMMER)

    def excuse_a_drop(self) -> None:
        """Another program may write the very code that the monitor had before our write."""
        self._may_reset = True

    def blame_job(self) -> Order | WriteBacklight | None:
        """Return the job under way, unless an unplugging has been blamed on it before."""
        job, self.job_blamed = None if self.job_blamed else self.job, True
        return job

    def retry_for_command(self) -> None:
        if self.state is State.FAILED and self._retries.allows_command(self._agenda.now_s):
            self._retry_afresh()

    def retry_if_silent(self) -> None:
        if self.state is State.FAILED and self._retries.is_silent:
            self.retry()

    def retry_for_new_node(self) -> None:
        if self.state is State.FAILED and self.fails_by(NoAccess, Gone):
            self._retry_afresh()

    def retry_for_new_light(self, brighter: bool) -> None:
        if self.state is State.FAILED and self._retries.spend_on_new_light(brighter, self._agenda.now_s):
            self.retry()

    def retry(self) -> None:
        self._fire(Trigger.RETRY)
        self._agenda.cancel(Timer.BACKLIGHT_RETRY)

    def check(self) -> None:
        """Read it, after the job under way."""
        self.checking = self.state in ANSWERING

    def check_for_proof(self) -> None:
        self._proof_due = False
        self.check()

    def peek(self) -> bool:
        """Ask for its code if that can be had with no wait, and return whether it can."""
        if can := self.peekable and self._free:
            self._start(Order.PEEK_BACKLIGHT)
        return can

    def freshen(self) -> None:
        """Read it, unless it is fresh or has a job under way, whose end will be reported too."""
        if not (self.fresh or self.job or self.peek()):
            self.check()

    def refresh_for_user(self) -> None:
        """Nothing tells of a change in a monitor's menu. But a script that keeps asking must not poll it."""
        if self.wears and self.settled and not self._refreshes.wait_s(self._agenda.now_s):
            self._refreshes.count(self._agenda.now_s)
            self.freshen()

    def write(self, code: int) -> None:
        self._read_s = -math.inf
        self._replaced_s = {each: at_s for each, at_s in self._replaced_s.items() if self._is_echo(each)}
        if self.wears and self._sent is not None:
            self._replaced_s[self._sent] = self._agenda.now_s
        self._sent = code
        self._start(WriteBacklight(code))

    def start_due_read(self) -> None:
        again = self.checking or self.state is State.RETRY_DUE
        if self.job or not (again or self.state is State.SEARCH_DUE):
            return
        if again and self.wears and (wait_s := self._reads.wait_s(self._agenda.now_s)):
            self._agenda.set(Timer.BACKLIGHT_RETRY, wait_s)
        else:
            self._fire(Trigger.READ)
            self._reads.count(self._agenda.now_s)
            self._start(Order.READ_BACKLIGHT)

    def on_peeked(self, unmoved: bool) -> None:
        self.job = None
        if unmoved:
            self._read_s = self._agenda.now_s
        else:
            self.check()

    def on_read(self, code: int | None, expected: int, control: str) -> Finding:
        self.job, self._contact_s = None, (now_s := self._agenda.now_s)
        if self.state in ANSWERING:
            finding = self._compare(code, expected)
        elif self.kind and self.state in TRANSITIONS[Trigger.ANSWER]:
            self._fire(Trigger.ANSWER)
            finding, self.kind, self.problem = Finding.FOUND, replace(self.kind, control=control), ""
            self._retries.note_answer(now_s)
            if self._waking:
                self._waking, self._woken_s = False, now_s
                self._agenda.set(Timer.AFTER_WAKING, _WAKING_S - 1)
        else:
            return Finding.OVERTAKEN
        self.checking, self._readable, self._read_s = False, code is not None, now_s
        return finding

    def on_written(self, code: int, before: int) -> None:
        self.job, self._contact_s = None, self._agenda.now_s
        self._retries.renew()
        if self.state in ANSWERING and self._readable:
            # A write that stops short may have met a true end of the range, which the next reading tells.
            self.checking |= code != self._sent
            if not self._proven:
                self._await_proof(before if self._unproven_from is None else self._unproven_from)

    def on_fault(self, error: DriverError) -> None:
        self.job = None
        if self.state is State.SEARCH_DELAYED or isinstance(error, Replugged):  # a search has overtaken it
            return
        self.problem = error.problem
        self._waking |= isinstance(error, Asleep | SwitchedAway)
        delay_s = self._retries.note_fault(error, self.state in ANSWERING, self._agenda.now_s)
        self._stop_answering(Trigger.FAULT)
        if delay_s and self.state is State.FAILED:
            self._agenda.set(Timer.BACKLIGHT_RETRY, delay_s)

    @property
    def _free(self) -> bool:
        return self.state in ANSWERING and not (self.job or self.checking)

    @property
    def _has_keys(self) -> bool:
        """A laptop's keys can come between any two writes of a fade, and its backlight is cheap to read."""
        return self.kind is not None and self.kind.control in _KEYED_CONTROLS and not self.wears

    def _is_echo(self, code: int) -> bool:
        return self._agenda.now_s - self._replaced_s.get(code, -math.inf) < _ECHO_S

    def _fire(self, trigger: Trigger) -> None:
        self.state = TRANSITIONS[trigger].get(self.state, self.state)

    def _start(self, job: Order | WriteBacklight) -> None:
        self.job, self.job_blamed = job, False
        self._agenda.add(job)

    def _stop_answering(self, trigger: Trigger) -> None:
        self._fire(trigger)
        self.checking, self._proof_due, self._unproven_from = False, False, None
        self._agenda.cancel(Timer.BACKLIGHT_PROOF, Timer.DIMMER)

    def _retry_afresh(self) -> None:
        self._retries.renew()
        self._may_reset = False
        self.retry()

    def _await_proof(self, unproven_from: int | None) -> None:
        self._proof_due, self._unproven_from = True, unproven_from
        self._agenda.set(Timer.BACKLIGHT_PROOF, _PROOF_S)

    def _compare(self, code: int | None, expected: int) -> Finding:
        if code is None or code == expected or not self._readable:
            if self._unproven_from is not None and not self._proof_due:
                self._proven, self._unproven_from = True, None
            return Finding.UNMOVED
        unproven_from, self._unproven_from = self._unproven_from, None
        if code == self._sent:
            return Finding.WRITTEN_LATE
        if self._is_echo(code) and not self.just_woken:
            self._await_proof(unproven_from)
            return Finding.UNMOVED
        if code == unproven_from:
            if not self._may_reset:
                return Finding.DROPPED
            self._may_reset = False
        self._sent, self._proof_due = None, False
        self._agenda.cancel(Timer.BACKLIGHT_PROOF)
        return Finding.MOVED
