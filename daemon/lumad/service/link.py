"""The service's end of one backlight: one job at a time on its worker, and patience after a fault."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol, TypeVar

from lumad.service.runtime import Alarm, Runtime
from lumadrivers.backlight import Backlight, Peekable, Reading
from lumadrivers.errors import Asleep, DriverError, Gone, Locked, NoAccess, Unconfirmed, Unsupported

T = TypeVar("T")

RETRY_S = 1.0
PATIENCE_S = 60.0  # after which a mute monitor is left in peace until there is a reason to ask
_LATE_RETRY_S = 300.0  # but one that has answered before may hold a wrong light, so it is asked now and then
_ASLEEP_RETRY_S = 2.0  # asks the kernel, not the monitor
_LOCKED_REST_S = 10.0  # each try of a locked monitor costs writes
_MOST_UNCONFIRMED = 3
_RECOVERED_S = 5.0  # after which a fault is a new one
_FRESH_S = 0.25
_JUST_READ_S = 0.05
_PROOF_S = 1.3  # some monitors take a value and drop it after a second
_REVERTS = "the monitor drops a new brightness after a second: turn off its automatic or energy-saving mode"


class Listener(Protocol):
    def backlight_found(self, reading: Reading) -> None: ...

    def backlight_checked(self, moved_to: int | None) -> None:
        """None if it stands where it was last seen."""

    def backlight_written(self, code: int) -> None: ...

    def backlight_lost(self, error: DriverError, code: int | None) -> None:
        """With the code at which it is known to stand, if any."""


class BacklightLink:
    """The listener may write while the link is `fresh`."""

    def __init__(self, runtime: Runtime, backlight: Backlight, listener: Listener, known: bool) -> None:
        self.backlight = backlight
        self.problem = ""
        self._known = known  # it has answered before, in this run or another
        self._runtime = runtime
        self._listener = listener
        self._retry = Alarm(runtime, self._start_next)
        self._proof = Alarm(runtime, self.check)
        self._silent = self._working = self._reachable = False
        self._wants_find = self._wants_check = self._worth_asking = False
        self._seen_code: int | None = None
        self._unproven_from: int | None = None  # the code before the first write that may yet be dropped
        self._proven = not backlight.wears
        # Its keys can come between any two writes of a stream, and reading it is cheap.
        self._has_keys = backlight.control in ("backlight", "powerdevil") and not backlight.wears
        self._peekable = backlight if self._has_keys and isinstance(backlight, Peekable) else None
        self._unconfirmed = 0
        self._may_reset = False  # it has just woken, so one dropped value proves nothing
        self._fault: DriverError | None = None
        self._unasked_rest_s = PATIENCE_S
        self._contact_s = self._read_s = self._found_s = self._failed_s = self._locked_s = -math.inf
        self._give_up_s: float | None = None

    @property
    def checking(self) -> bool:
        return self._wants_check

    @property
    def fresh(self) -> bool:
        """Whether it is free, and was seen so lately that nobody can have moved it."""
        recent = self._seen_code is None or self._now_s - self._contact_s < _FRESH_S
        if self._has_keys:
            recent = self._now_s - self._read_s < _JUST_READ_S
        return (self._free and recent) or self.unmoved

    @property
    def unmoved(self) -> bool:
        """Whether it is free and stands where it was last seen, where that can be told at once."""
        return self._free and self._peekable is not None and self._peekable.peek() == self._seen_code

    @property
    def settled(self) -> bool:
        return not self._reachable or not (self._working or self._wants_check or self._proof.pending)

    def find(self, waking: bool = False) -> None:
        """Look for the backlight anew, with fresh patience."""
        self._silent = self._reachable = self._wants_check = False
        self._wants_find, self._give_up_s, self._unconfirmed = True, None, 0
        self._may_reset = waking
        self._forget_proof()
        self._retry.cancel()
        self._start_next()

    def on_command(self) -> None:
        """After a fault, a command is a reason to try again."""
        if self._out_of_reach and self._now_s - self._locked_s >= _LOCKED_REST_S:
            self.find()

    def on_new_target(self, brighter: bool) -> None:
        """So is a change of light, now and then. A monitor that loses writes is asked ever more rarely,
        and only for light that the ramp cannot give."""
        rest_s = PATIENCE_S if self._worth_asking else self._unasked_rest_s if brighter else math.inf
        if self._out_of_reach and self._now_s - self._failed_s >= rest_s:
            self._unasked_rest_s *= 1 if self._worth_asking else 2
            self._wants_find = True  # once, with no fresh patience
            self._retry.cancel()
            self._start_next()

    def on_new_node(self) -> None:
        """And so is a device node that has come, or has new permissions."""
        if self._out_of_reach and isinstance(self._fault, NoAccess | Gone):
            self.find()

    def check(self) -> None:
        """Read it, after the job under way."""
        if self._reachable:
            self._wants_check = True
            self._start_next()

    def refresh(self) -> None:
        """Read it, unless its code is known."""
        if not self.fresh:
            self.read()

    def read(self) -> None:
        """Unless a job is under way, whose end will be reported too."""
        if not self._working:
            self.check()

    def write(self, code: int, after: Future[None] | None) -> None:
        """`after` is the arrival of a ramp that has to darken first."""

        def job() -> int:
            if after:
                after.result()
            return self.backlight.write(code)

        def written(result: int) -> None:
            if self._reachable and not self._proven and self._seen_code is not None:
                self._unproven_from = self._seen_code if self._unproven_from is None else self._unproven_from
                self._proof.set(_PROOF_S)
            self._seen_code = None if self._seen_code is None else result
            self._give_up_s, self._unconfirmed = None, 0
            self._listener.backlight_written(result)

        self._read_s = -math.inf
        self._submit(job, written)

    def silence(self) -> None:
        """Send nothing more until the next `find`. The end of a write under way is still reported."""
        self._silent, self._reachable = True, False
        self._wants_find = self._wants_check = False
        self._forget_proof()
        self._retry.cancel()

    def close(self) -> None:
        self.silence()
        self._listener = _Nobody()

    @property
    def _now_s(self) -> float:
        return self._runtime.now().steady_s

    @property
    def _free(self) -> bool:
        return self._reachable and not (self._working or self._wants_check)

    @property
    def _out_of_reach(self) -> bool:
        return not (self._reachable or self._silent or self._working)

    def _start_next(self) -> None:
        if self._working or self._retry.pending:
            return
        if self._wants_find:
            self._wants_find = False
            self._submit(self.backlight.read, self._found)
        elif self._wants_check:
            self._submit(self.backlight.read, self._checked)

    def _submit(self, job: Callable[[], T], succeeded: Callable[[T], None]) -> None:
        def done(result: T | DriverError) -> None:
            self._working = False
            if isinstance(result, DriverError):
                self._failed(result)
            else:
                self._contact_s = self._now_s
                succeeded(result)
            self._start_next()

        self._working = True
        self._runtime.submit(self.backlight.device, job, done)

    def _found(self, reading: Reading) -> None:
        if not self._silent and not self._wants_find:
            self._known, self._found_s, self._read_s = True, self._now_s, self._now_s
            self._reachable, self._seen_code, self.problem = True, reading.code, ""
            self._listener.backlight_found(reading)

    def _checked(self, reading: Reading) -> None:
        if not self._reachable:
            return
        self._wants_check, self._read_s = False, self._now_s
        moved = None not in (reading.code, self._seen_code) and reading.code != self._seen_code
        self._seen_code = reading.code
        if moved and reading.code == self._unproven_from:
            if not self._may_reset:
                self._failed(Locked(_REVERTS), reading.code)
                return
            self._may_reset = False
        if moved or (self._unproven_from is not None and not self._proof.pending):
            self._proven |= not moved
            self._forget_proof()
        self._listener.backlight_checked(reading.code if moved else None)

    def _failed(self, error: DriverError, code: int | None = None) -> None:
        self._failed_s = now_s = self._now_s
        if self._reachable and now_s - self._found_s >= _RECOVERED_S:
            self._give_up_s = None
        self._reachable = self._wants_check = False
        self._forget_proof()
        self._fault = error
        self._unconfirmed += isinstance(error, Unconfirmed)
        if self._give_up_s is None or isinstance(error, Asleep):
            self._give_up_s = now_s + PATIENCE_S
        if isinstance(error, Locked):
            self._locked_s = now_s
        # Asking a monitor that loses our writes ends in more of them.
        self._worth_asking = (
            not isinstance(error, Locked | Unsupported) and self._unconfirmed < _MOST_UNCONFIRMED
        )
        if (
            self._worth_asking
            and not (self._silent or self._wants_find)
            and (now_s < self._give_up_s or self._known)
        ):
            self._wants_find = True
            patient_s = _ASLEEP_RETRY_S if isinstance(error, Asleep) else RETRY_S
            self._retry.set(patient_s if now_s < self._give_up_s else _LATE_RETRY_S)
        self.problem = str(error)
        self._listener.backlight_lost(error, code)

    def _forget_proof(self) -> None:
        self._proof.cancel()
        self._unproven_from = None


class _Nobody:
    def backlight_found(self, reading: Reading) -> None: ...

    def backlight_checked(self, moved_to: int | None) -> None: ...

    def backlight_written(self, code: int) -> None: ...

    def backlight_lost(self, error: DriverError, code: int | None) -> None: ...
