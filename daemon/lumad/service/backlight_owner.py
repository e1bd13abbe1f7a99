"""Shares one backlight with its user and with other programs, and keeps the stored record of it."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import asdict, replace
from typing import Protocol

from lumad.control import outside
from lumad.control.budget import Budget
from lumad.control.loop import DisplayLoop
from lumad.control.outside import Circumstances, Verdict
from lumad.control.pace import Pace
from lumad.control.target import Target
from lumad.light import LEAST_WHITE_NITS
from lumad.service.context import Context
from lumad.service.link import BacklightLink
from lumad.service.restore import restore_backlight
from lumad.service.runtime import Alarm, Throttle
from lumad.service.state import BacklightRecord
from lumadrivers.backlight import Backlight, Reading
from lumadrivers.desktop import DIMMER_IDLE_S, Output
from lumadrivers.desktop.controls import Sharing
from lumadrivers.errors import Asleep, DriverError, Locked, Unconfirmed

_WAKING_S = 3.0  # after the first answer, in which a monitor may still reset itself
_RETURN_LOOK_S = 2.0
_EVENT_INTERVAL_S = 0.1
_LOOKS_PER_S = 1 / 600
_ANSWER_S = 0.5  # in which a desktop answers our write, or acts on a key
_UNKNOWN_SHARE = 0.5  # stands for a first brightness that cannot be read, or is off


class Listener(Protocol):
    def backlight_described(self, reading: Reading, first_share: float) -> None: ...

    def backlight_changed(self, by_others: bool) -> None:
        """It came, went, or was read. `by_others` if it is not where we put it, and must come back."""

    def backlight_written(self) -> None: ...

    def user_set(self, nits: float, target: Target) -> None:
        """The user set this white from outside, while we held that target."""

    def room_changed(self, factor: float) -> None:
        """A desktop's automatic brightness has changed the backlight's light by this factor."""


class BacklightOwner:
    def __init__(
        self,
        context: Context,
        display_id: str,
        backlight: Backlight,
        loop: DisplayLoop,
        budget: Budget,
        listener: Listener,
    ) -> None:
        self.link = BacklightLink(
            context.runtime, backlight, self, display_id in context.state.backlights.records
        )
        self.finding = False  # its first answer is awaited
        self.yielded = False  # a dimmer has it, or it was switched off
        self.output: Output | None = None  # that it lights
        self._context = context
        self._agreed_code = loop.code  # as last written by us, or followed. Small changes add up from here.
        self._id = display_id
        self._loop = loop
        self._listener = listener
        loop.budget = budget if backlight.wears else None
        self._sent_code: int | None = None  # of the write under way
        self._at_rest: tuple[Target, int] | None = None  # the target and the code when the light last rested
        self._overruled = self._waking = self._by_key = self._by_event = False
        self._woken_s = self._written_s = self._key_s = -math.inf
        # What was in force before an adopted change that may yet prove not to have been the user's:
        self._before_drop: tuple[Target, int] | None = None  # a dimmer's, where idleness cannot be seen
        self._before_full: Target | None = None  # HDR's, which locks the backlight at full
        self._looks = Pace(_LOOKS_PER_S)
        self._waking_end = Alarm(context.runtime, self.link.check)
        self._user_return = Alarm(context.runtime, self._await_user)
        self._reclaim = Alarm(context.runtime, self._take_back)
        self._events = Throttle(context.runtime, _EVENT_INTERVAL_S, self._after_events)

    @property
    def sharing(self) -> Sharing | None:
        return self.output.sharing if self.output else None

    @property
    def _is_time_to_dim(self) -> bool:
        output = self.output
        if output and output.controls and output.controls.requests.dims_backlight:
            return True
        return self._context.idle_s() > (output.dims_after_s if output else DIMMER_IDLE_S)

    def find(self, waking: bool) -> None:
        self._rest()
        self.finding, self._waking = True, waking
        self.link.find(waking)

    def sleep(self) -> None:
        self._rest()
        self.link.silence()

    def close(self) -> None:
        self._rest()
        self.link.close()
        self._loop.write_failed(sent=True, may_hold=True)

    def stop(self, done: Callable[[], None]) -> None:
        reachable = self._loop.can_write and (self.sharing is None or self.sharing.may_raise)
        self.close()
        if reachable:
            context = self._context
            restore_backlight(
                context.runtime, context.state, self._id, self.link.backlight, done, trusted=True
            )
        else:
            done()

    def commanded(self, overrule: bool) -> None:
        """Look for a change from outside first. `overrule` if the command would replace it anyway."""
        self._overruled |= overrule
        self._before_drop = self._before_full = None
        self._end_yielding()
        self.link.on_command()
        if self._loop.settled:
            self.link.check()
        else:  # one of a burst
            self.link.refresh()

    def look_for_user(self) -> None:
        """Nothing tells of a change in a monitor's menu. A script that keeps asking must not poll it."""
        now_s = self._context.runtime.now().steady_s
        if self.link.backlight.wears and self.link.settled and not self._looks.wait_s(now_s):
            self._looks.count(now_s)
            self.link.refresh()

    def event(self, by_key: bool) -> None:
        """The kernel says that it was written to, by us or by another."""
        self._by_event = True
        self._by_key |= by_key
        self._events.soon()

    def key_used(self) -> None:
        """The desktop says that its next write is the user's."""
        self._key_s = self._context.runtime.now().steady_s

    def write(self, code: int, after: Future[None] | None) -> None:
        self._sent_code = code
        if self._loop.budget:
            self.note()
            self._context.saving.flush()  # a crash must not give the write back to the budget
        self.link.write(code, after)

    def note(self) -> None:
        """Bring the record up to date."""
        loop, records = self._loop, self._context.state.backlights.records
        if loop.settled and loop.target and not self.link.checking:
            self._at_rest, self._overruled = (loop.target, loop.code), False
        elif self._at_rest and loop.target and loop.target.gliding and not self.link.checking:
            self._at_rest = replace(loop.target, white_nits=loop.white_nits), loop.code  # it may never rest
        if (old := records.get(self._id)) and not self.finding:
            code = loop.code if self._sent_code is None else self._sent_code
            records[self._id] = new = replace(old, code=code, rest_code=loop.rest_code, **vars(loop.ledger))
            if new.rest_code != old.rest_code or (loop.budget and new != old):  # not for each step of a fade
                self._context.saving.soon()

    def backlight_found(self, reading: Reading) -> None:
        loop, records = self._loop, self._context.state.backlights.records
        old = records.get(self._id)
        first_share = old.first_share if old else _UNKNOWN_SHARE
        if not old and reading.code is not None and reading.code >= reading.least_code:
            first_share = reading.code / reading.max_code
        self._listener.backlight_described(reading, first_share)
        loop.backlight_at(reading.code)
        self._agreed_code = loop.code
        records[self._id] = BacklightRecord(
            reading.max_code, loop.code, first_share, ageing=old.ageing if old else 1.0, **asdict(loop.ledger)
        )
        if self._waking:
            self._woken_s = self._context.runtime.now().steady_s
            self._waking_end.set(_WAKING_S - 1)
        self.finding = self._waking = False
        self._at_rest = None
        if reading.code is not None and self._undoes_drop(reading.code):
            return
        self._listener.backlight_changed(
            by_others=not old or old.rest_code is None or old.code != reading.code
        )

    def backlight_checked(self, moved_to: int | None) -> None:
        by_key, by_event, self._by_key, self._by_event = self._by_key, self._by_event, False, False
        if moved_to is None:
            self._listener.backlight_changed(by_others=False)
            return
        loop = self._loop
        target, our_code = self._at_rest or (None, loop.code)
        our_code = self._agreed_code if self.sharing else our_code
        now_s = self._context.runtime.now().steady_s
        by_key |= now_s - self._key_s < _ANSWER_S
        when = Circumstances(
            overruled=self._overruled or target is None or target.code is not None,
            just_woken=now_s - self._woken_s < _WAKING_S,
            by_key=by_key,
            # A monitor's own menu is no input to the desktop, so only the kernel's backlights are suspected.
            user_idle=by_event and self._is_time_to_dim,
            yielded=self.yielded,
            shared=self.sharing is not None,
            automatic=self.sharing is not None and self.sharing.automatic,
            just_written=now_s - self._written_s < _ANSWER_S,
        )
        verdict = outside.judge(loop.panel, our_code, moved_to, when)
        self._end_yielding()
        loop.backlight_at(moved_to)
        if not self._overruled and self._undoes_drop(moved_to):
            return
        if when.is_answer:
            loop.write_answered()
        if verdict is Verdict.FOLLOW:
            self._follow_room()
            return
        if verdict is Verdict.ADOPT or when.just_woken or when.overruled:
            self._agreed_code = moved_to
        if verdict is Verdict.ADOPT and target:
            dropped = by_event and not (by_key or self.sharing) and moved_to < our_code
            self._before_drop = (self._before_drop or (target, our_code)) if dropped else None
            self._before_full = target if moved_to == loop.panel.max_code else None
            nits = outside.light_seen(loop.panel, target, our_code, moved_to, has_ramp=loop.gains is not None)
            self._listener.user_set(nits, target)
            return
        self.yielded = verdict is Verdict.YIELD
        self.note()
        if self.yielded and when.user_idle:
            self._user_return.set(_RETURN_LOOK_S)
        self._listener.backlight_changed(by_others=True)

    def backlight_written(self, code: int) -> None:
        self._sent_code = self._before_full = None
        self._agreed_code, self._written_s = code, self._context.runtime.now().steady_s
        self._loop.write_done(code)
        self._listener.backlight_written()

    def backlight_lost(self, error: DriverError, code: int | None) -> None:
        unconfirmed = isinstance(error, Unconfirmed)
        self._loop.write_failed(sent=unconfirmed or isinstance(error, Locked), may_hold=unconfirmed)
        if code is not None:
            self._loop.code = code
        self._waking |= isinstance(error, Asleep)
        self._sent_code, self.finding = None, False
        self._end_yielding()
        target, self._before_full = self._before_full, None
        if target and isinstance(error, Locked):
            self._listener.user_set(target.white_nits, target)
        else:
            self._listener.backlight_changed(by_others=False)

    def _after_events(self) -> None:
        """Most are the echo of our own writes."""
        if self.link.unmoved:
            self._by_key = self._by_event = False
        else:
            self.link.check()

    def _undoes_drop(self, code: int) -> bool:
        """If the backlight is back where it was before a drop, so is the ceiling."""
        if self._before_drop is None or not outside.is_back(self._loop.panel, self._before_drop[1], code):
            return False
        (target, _), self._before_drop = self._before_drop, None
        self._listener.user_set(target.white_nits, target)
        return True

    def _await_user(self) -> None:
        """A dimmer that does not undo its work when the user is back must not leave the screen dark."""
        alarm = self._user_return if self._is_time_to_dim else self._reclaim
        alarm.set(_RETURN_LOOK_S)

    def _take_back(self) -> None:
        self._end_yielding()
        if self.sharing and self.sharing.automatic:  # it was no dimmer: the room has grown darker
            self._follow_room()
        else:
            self._listener.backlight_changed(by_others=True)

    def _follow_room(self) -> None:
        loop, before, self._agreed_code = self._loop, self._agreed_code, self._loop.code
        new_nits, old_nits = (
            max(loop.panel.white_nits(code), LEAST_WHITE_NITS) for code in (loop.code, before)
        )
        self._listener.room_changed(new_nits / old_nits)

    def _end_yielding(self) -> None:
        self.yielded = False
        self._user_return.cancel()
        self._reclaim.cancel()

    def _rest(self) -> None:
        self.finding = False
        self._loop.can_write = False
        self._waking_end.cancel()
        self._end_yielding()
