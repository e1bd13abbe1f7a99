"""When a backlight that has failed is tried again."""

import math

from lumadrivers.errors import (
    Asleep,
    DriverError,
    FellSilent,
    Locked,
    NoAnswer,
    SwitchedAway,
    Unconfirmed,
    Unsupported,
)

HARM_S = 3.0  # after a message, in which an unplugging is blamed on it

_RETRY_S = 1.0
_GIVE_UP_S = 60.0  # after which a mute monitor is left in peace until there is a reason to ask
_SWITCHED_GIVE_UP_S = 10.0  # the same, after a switch of input
_LATE_RETRY_S = 300.0  # but one that has answered before may hold a wrong light, so it is asked now and then
_ASLEEP_RETRY_S = 2.0  # asks the kernel, not the monitor
_LOCKED_REST_S = 10.0  # each try of a locked monitor costs writes
_MOST_UNCONFIRMED = 3
_RECOVERED_S = 5.0  # after which a fault is a new one


class Retries:
    def __init__(self, known: bool) -> None:
        self.fault: DriverError | None = None  # the last one
        self._known = known
        self._unconfirmed = 0
        self._give_up_s: float | None = None
        self._unasked_rest_s = _GIVE_UP_S
        self._answered_s = self._failed_s = self._locked_s = -math.inf

    @property
    def is_silent(self) -> bool:
        """True if nothing has answered, and nothing suggests that a message does harm."""
        return isinstance(self.fault, NoAnswer | SwitchedAway) and not self._restart_s

    def renew(self) -> None:
        self._give_up_s, self._unconfirmed = None, 0

    def note_answer(self, now_s: float) -> None:
        self._known, self._answered_s = True, now_s

    def note_fault(self, error: DriverError, was_ready: bool, now_s: float) -> float | None:
        """Return the delay before the next try, or None if there is to be none."""
        self.fault, self._failed_s = error, now_s
        self._unconfirmed += isinstance(error, Unconfirmed)
        recovered = was_ready and now_s - self._answered_s >= _RECOVERED_S
        if self._give_up_s is None or recovered or isinstance(error, Asleep):
            self._give_up_s = now_s + self._give_up_after_s
        if isinstance(error, Locked):
            self._locked_s = now_s
        if self._is_harmless_to_ask and now_s < self._give_up_s:
            return _ASLEEP_RETRY_S if isinstance(error, Asleep) else max(_RETRY_S, self._restart_s)
        return _LATE_RETRY_S if self._is_harmless_to_ask and self._known else None

    def allows_command(self, now_s: float) -> bool:
        return now_s - self._locked_s >= _LOCKED_REST_S and now_s - self._failed_s >= self._restart_s

    def spend_on_new_light(self, brighter: bool, now_s: float) -> bool:
        """Return whether a change of light is worth a try.

        A monitor that loses writes is asked ever more rarely, and only for light that the ramp cannot give.
        """
        if self._is_harmless_to_ask:
            return now_s - self._failed_s >= self._give_up_after_s
        if due := brighter and now_s - self._failed_s >= self._unasked_rest_s:
            self._unasked_rest_s *= 2
        return due

    @property
    def _restart_s(self) -> float:
        """How long to wait for news of a restart, if the last fault looks like one."""
        return HARM_S if isinstance(self.fault, FellSilent | Unconfirmed) else 0.0

    @property
    def _give_up_after_s(self) -> float:
        return _SWITCHED_GIVE_UP_S if isinstance(self.fault, SwitchedAway) else _GIVE_UP_S

    @property
    def _is_harmless_to_ask(self) -> bool:
        """False for a monitor that loses our writes, as each new try would write to it again."""
        return not isinstance(self.fault, Locked | Unsupported) and self._unconfirmed < _MOST_UNCONFIRMED
