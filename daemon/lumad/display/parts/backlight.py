"""The contact with one backlight: one job at a time, and patience after a fault."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

from lumad.control.pace import Pace
from lumad.display.effects import Agenda, Order, WriteBacklight
from lumad.display.events import BacklightRead, Timer
from lumad.display.hardware import BacklightKind
from lumad.display.parts.patience import Patience
from lumadrivers.backlight import Reading
from lumadrivers.errors import Asleep, DriverError, Gone, Locked, NoAccess, Replugged, SwitchedAway

WAKING_S = 3.0  # after its first answer, in which a monitor may still reset itself

_FRESH_S, _JUST_READ_S = 0.25, 0.05
_PROOF_S = 1.3  # some monitors take a value and drop it after a second
_ECHO_S = 5.0  # for which a monitor may still report a code that a later write has replaced
_REFRESHES_PER_S = 1 / 600
_READS_PER_S = 3.0  # of a monitor, beyond a first burst. Each command of a held key asks for one.
_REVERTS = "the monitor drops a new brightness after a second: turn off its automatic or energy-saving mode"


@dataclass(frozen=True)
class Silent:
    """Nothing is sent, as the display is asleep or has no backlight."""


@dataclass(frozen=True)
class Searching:
    """The display decides nothing until the backlight has answered its first read."""

    asked: bool = False


@dataclass(frozen=True)
class Ready:
    code: int | None  # as last seen; None if its readings mean nothing
    check_due: bool = False
    unproven_from: int | None = None  # the code before the first write that the monitor may yet drop


@dataclass(frozen=True)
class Failed:
    retry_due: bool = False


class Job(Enum):
    FIND = auto()
    CHECK = auto()
    PEEK = auto()
    WRITE = auto()


@dataclass(frozen=True)
class Found:
    reading: Reading


@dataclass(frozen=True)
class Checked:
    moved_to: int | None  # None if it stands where it was last seen
    by_us: bool = False  # it has reported our last write late


@dataclass(frozen=True)
class Lost:
    error: DriverError
    code: int | None = None  # at which it is known to stand


class Backlight:
    """The backlight's state machine. `known` says that it has answered before, in any run."""

    def __init__(self, agenda: Agenda, kind: BacklightKind | str, known: bool) -> None:
        self.kind = None if isinstance(kind, str) else kind
        self.problem = kind if isinstance(kind, str) else ""
        self.state: Silent | Searching | Ready | Failed = Silent()
        self.job: Job | None = None  # under way, which can outlast the state that it began in
        self.job_blamed = False  # for an unplugging, so that a second report of that is not counted
        self._agenda = agenda
        self._patience = Patience(known)
        self._refreshes, self._reads = Pace(_REFRESHES_PER_S), Pace(_READS_PER_S)
        self._proven = not self.wears  # to keep what is written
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
        return isinstance(self.state, Searching)

    @property
    def checking(self) -> bool:
        return isinstance(self.state, Ready) and self.state.check_due

    @property
    def just_woken(self) -> bool:
        return self._agenda.now_s - self._woken_s < WAKING_S

    @property
    def settled(self) -> bool:
        return not isinstance(self.state, Ready) or (
            self._free and not self._agenda.is_set(Timer.BACKLIGHT_PROOF)
        )

    @property
    def fresh(self) -> bool:
        """True if it may be written: it is free, and was seen so lately that nobody can have moved it."""
        if not (isinstance(self.state, Ready) and self._free):
            return False
        if self._has_keys:
            return self._agenda.now_s - self._read_s < _JUST_READ_S
        return self.state.code is None or self._agenda.now_s - self._contact_s < _FRESH_S

    @property
    def unread(self) -> bool:
        """True if it answers, but its readings mean nothing."""
        return isinstance(self.state, Ready) and self.state.code is None

    @property
    def asleep(self) -> bool:
        return isinstance(self.state, Failed) and isinstance(self._patience.fault, Asleep)

    @property
    def switched_away(self) -> bool:
        return isinstance(self.state, Failed) and isinstance(self._patience.fault, SwitchedAway)

    @property
    def fault(self) -> str:
        """Its problem, unless that is a sleep or a switch of input."""
        return "" if isinstance(self._patience.fault, Asleep | SwitchedAway) else self.problem

    @property
    def denied(self) -> bool:
        return bool(self.problem) and isinstance(self._patience.fault, NoAccess)

    def search(self, waking: bool, after_s: float = 0.0) -> None:
        """Look for it anew. A monitor that is `waking` may reset its brightness."""
        if self.kind:
            self.silence()
            self.state, self._waking, self._may_reset = Searching(), waking, waking
            self._patience.renew()
            if after_s:
                self._agenda.set(Timer.BACKLIGHT_RETRY, after_s)

    def silence(self) -> None:
        self.problem = "" if self.denied else self.problem  # the permission goes and comes with the seat
        self.state, self._sent, self._replaced_s = Silent(), None, {}
        self._agenda.cancel(Timer.BACKLIGHT_RETRY, Timer.BACKLIGHT_PROOF, Timer.AFTER_WAKING)

    def blame_job(self) -> Job | None:
        """Return the job under way, unless an unplugging has been blamed on it before."""
        job, self.job_blamed = None if self.job_blamed else self.job, True
        return job

    def retry(self) -> None:
        if isinstance(self.state, Failed):
            self.state = Failed(retry_due=True)
            self._agenda.cancel(Timer.BACKLIGHT_RETRY)

    def retry_for_command(self) -> None:
        if self._given_up and self._patience.allows_command(self._agenda.now_s):
            self._retry_afresh()

    def retry_for_new_node(self) -> None:
        if self._given_up and isinstance(self._patience.fault, NoAccess | Gone):
            self._retry_afresh()

    def retry_for_new_light(self, brighter: bool) -> None:
        if self._given_up and self._patience.spend_on_new_light(brighter, self._agenda.now_s):
            self.retry()

    def check(self) -> None:
        """Read it, after the job under way."""
        if isinstance(self.state, Ready):
            self.state = replace(self.state, check_due=True)

    def peek(self) -> bool:
        """Ask for its code if that can be had with no wait, and return whether it can."""
        if can := self.peekable and self._free:
            self._start(Job.PEEK, Order.PEEK_BACKLIGHT)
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
        self._start(Job.WRITE, WriteBacklight(code))

    def start_next_job(self) -> None:
        match self.state:
            case Searching() if self._agenda.is_set(Timer.BACKLIGHT_RETRY):
                pass
            case Ready(check_due=True) | Failed(retry_due=True) if self._rest_s:
                self._agenda.set(Timer.BACKLIGHT_RETRY, self._rest_s)
            case Searching(asked=False) | Failed(retry_due=True) if not self.job:
                self.state = Searching(asked=True) if self.searching else Failed()
                self._start(Job.FIND, Order.READ_BACKLIGHT)
            case Ready(check_due=True) if not self.job:
                self._start(Job.CHECK, Order.READ_BACKLIGHT)

    def on_peeked(self, code: int | None) -> bool:
        """Return whether it stands where it was last seen."""
        self.job = None
        if unmoved := isinstance(self.state, Ready) and code == self.state.code:
            self._read_s = self._agenda.now_s
        else:
            self.check()
        return unmoved

    def on_read(self, event: BacklightRead) -> Found | Checked | Lost | None:
        """An answer that a sleep or a new search has overtaken gives None."""
        job, self.job = self.job, None
        if isinstance(event.result, DriverError):
            return self._fail(event.result)
        self._contact_s = self._agenda.now_s
        if isinstance(self.state, Ready):
            return self._checked(self.state, event.result.code)
        if job is Job.FIND and self.kind and self.state in (Searching(asked=True), Failed()):
            self.kind = replace(self.kind, control=event.control)
            return self._found(event.result)
        return None

    def on_written(self, result: int | DriverError) -> Lost | None:
        self.job, state = None, self.state
        if isinstance(result, DriverError):
            return self._fail(result)
        self._contact_s = self._agenda.now_s
        self._patience.renew()
        if isinstance(state, Ready) and state.code is not None:
            # A write that stops short may have met a true end of the range, which the next reading tells.
            self.state = replace(state, code=result, check_due=state.check_due or result != self._sent)
            if not self._proven:
                before = state.code if state.unproven_from is None else state.unproven_from
                self.state = replace(self.state, unproven_from=before)
                self._agenda.set(Timer.BACKLIGHT_PROOF, _PROOF_S)
        return None

    @property
    def _free(self) -> bool:
        return isinstance(self.state, Ready) and not (self.job or self.state.check_due)

    @property
    def _rest_s(self) -> float:
        return self._reads.wait_s(self._agenda.now_s) if self.wears and not self.job else 0.0

    @property
    def _given_up(self) -> bool:
        """True after a fault, while no try is due or under way."""
        return self.state == Failed() and not self.job

    @property
    def _has_keys(self) -> bool:
        """A laptop's keys can come between any two writes of a fade, and its backlight is cheap to read."""
        return self.kind is not None and self.kind.control in ("backlight", "powerdevil") and not self.wears

    def _is_echo(self, code: int | None) -> bool:
        return code is not None and self._agenda.now_s - self._replaced_s.get(code, -math.inf) < _ECHO_S

    def _start(self, job: Job, effect: Order | WriteBacklight) -> None:
        self.job, self.job_blamed = job, False
        if effect is Order.READ_BACKLIGHT:
            self._reads.count(self._agenda.now_s)
        self._agenda.add(effect)

    def _retry_afresh(self) -> None:
        self._patience.renew()
        self._may_reset = False
        self.retry()

    def _found(self, reading: Reading) -> Found:
        self.state, self.problem, self._read_s = Ready(reading.code), "", self._agenda.now_s
        self._patience.note_answer(self._agenda.now_s)
        if self._waking:
            self._waking, self._woken_s = False, self._agenda.now_s
            self._agenda.set(Timer.AFTER_WAKING, WAKING_S - 1)
        return Found(reading)

    def _checked(self, state: Ready, code: int | None) -> Checked | Lost:
        moved = None not in (code, state.code) and code != state.code
        self.state, self._read_s = Ready(code), self._agenda.now_s
        if moved and code == self._sent:
            return Checked(code, by_us=True)
        if moved and self._is_echo(code) and not self.just_woken:
            self.state = replace(state, check_due=False)
            self._agenda.set(Timer.BACKLIGHT_PROOF, _PROOF_S)
            return Checked(None)
        if moved and code == state.unproven_from:
            if not self._may_reset:
                return self._fail(Locked(_REVERTS), code)
            self._may_reset = False
        if moved:
            self._sent = None
            self._agenda.cancel(Timer.BACKLIGHT_PROOF)
        elif self._agenda.is_set(Timer.BACKLIGHT_PROOF):
            self.state = Ready(code, unproven_from=state.unproven_from)
        elif state.unproven_from is not None:
            self._proven = True
        return Checked(code if moved else None)

    def _fail(self, error: DriverError, code: int | None = None) -> Lost:
        waits = self.state == Searching(asked=False) and self._agenda.is_set(Timer.BACKLIGHT_RETRY)
        if waits or isinstance(error, Replugged):  # a new search has overtaken the job
            return Lost(error, code)
        state, self.problem = self.state, str(error)
        self._waking |= isinstance(error, Asleep | SwitchedAway)
        self._agenda.cancel(Timer.BACKLIGHT_PROOF)
        delay_s = self._patience.note_fault(error, isinstance(state, Ready), self._agenda.now_s)
        if not isinstance(state, Silent):
            self.state = Failed(retry_due=state in (Searching(asked=False), Failed(retry_due=True)))
            if delay_s and not self.state.retry_due:
                self._agenda.set(Timer.BACKLIGHT_RETRY, delay_s)
        return Lost(error, code)
