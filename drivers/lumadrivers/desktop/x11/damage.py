"""Has outputs sampled when DAMAGE says that they changed, and never otherwise."""

import asyncio
import contextlib
import math
import struct
from dataclasses import dataclass
from typing import TYPE_CHECKING

from Xlib.ext import damage

from lumadrivers.desktop import FRAME_INTERVAL_S, SELDOM_INTERVAL_S, OnFailure, OnFrame
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.desktop.x11.shortcut import SYNC, encode
from lumadrivers.errors import DriverError, Gone, Stalled

if TYPE_CHECKING:
    from lumadrivers.desktop.x11.capture import X11Capture

_SMALL_SHARE, _SMALL_INTERVAL_S = 0.005, 2.0
_SUBTRACT = 3


@dataclass
class _Watch:
    on_frame: OnFrame
    on_failure: OnFailure
    interval_s: float
    changed: Area | None  # a box that holds all that was drawn since the last sample
    held: asyncio.TimerHandle | None = None  # until its next turn, if it is slower than the common round


class DamageWatcher:
    """Holds the screen's one damage object, for as long as some output is watched."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._watches: dict[X11Capture, _Watch] = {}
        self._damage: int | None = None
        self._clearing = b""  # the request that clears it
        self._timer: asyncio.TimerHandle | None = None
        self._captured_s = -math.inf
        self._reported = False  # some damage, since it was last cleared
        self._large = False  # whether some of it is too large to wait
        self._interval_s = FRAME_INTERVAL_S  # the shortest that any output wants

    def add(self, capture: "X11Capture", on_frame: OnFrame, on_failure: OnFailure, interval_s: float) -> None:
        self._watches[capture] = _Watch(on_frame, on_failure, interval_s, capture.area)
        self._large = True
        self._set_pace()
        self._schedule()

    def pace(self, capture: "X11Capture", interval_s: float) -> None:
        if watch := self._watches.get(capture):
            watch.interval_s = interval_s
            self._set_pace()

    def remove(self, capture: "X11Capture") -> None:
        self._watches.pop(capture, None)
        self._set_pace()
        if not self._watches and self._damage is not None:
            unwanted, self._damage = self._damage, None
            with contextlib.suppress(DriverError), self._connection.requests() as display:
                display.damage_destroy(unwanted)
                display.sync()

    def _set_pace(self) -> None:
        self._interval_s = min([SELDOM_INTERVAL_S, *(each.interval_s for each in self._watches.values())])

    def _release(self, capture: "X11Capture", watch: _Watch) -> None:
        watch.held = None
        if watch.changed and self._watches.get(capture) is watch:
            self._large = self._reported = True
            self._schedule()

    def _on_report(self, event: bytes) -> None:
        area = Area(*struct.unpack_from("=16x2h2H", event))
        for capture, watch in self._watches.items():
            if part := capture.area.overlap(area):
                watch.changed = part.joined(watch.changed) if watch.changed else part
                self._large |= not watch.held and watch.changed.pixels >= _SMALL_SHARE * capture.area.pixels
        # Damage outside every output is cleared too, or its box would grow over them.
        self._reported = True
        self._schedule()

    def _schedule(self) -> None:
        """A cursor or a line of text hardly moves the statistics, so those can wait."""
        if not self._watches:
            return
        due_s = self._captured_s + (self._interval_s if self._large else _SMALL_INTERVAL_S)
        if self._timer is None or due_s < self._timer.when():
            if self._timer:
                self._timer.cancel()
            self._timer = self._connection.loop.call_at(due_s, self._capture)

    def _next_frame(self) -> None:
        self._connection.poll()
        if self._large:
            self._capture()
        else:
            self._timer = None
            self._connection.listen(True)
            if self._reported:
                self._schedule()

    def _capture(self) -> None:
        # First of all: any report from here on must bring another round, or its damage is never
        # cleared, and the server reports no more.
        self._timer, self._reported = None, False
        now_s = self._connection.loop.time()
        film = self._large and now_s - self._captured_s < 2 * self._interval_s
        self._captured_s, self._large = now_s, False
        # In a film the next report is all but sure, and to be woken by it costs as much as the sample.
        self._connection.listen(not film)
        if film:
            self._timer = self._connection.loop.call_at(now_s + self._interval_s, self._next_frame)
        if not self._watches:
            return
        try:
            if self._damage is None:
                self._create()
            self._sample_all()
        except Stalled:
            self._connection.when_answering(self.start_over)
        except DriverError:  # the server is gone, which the connection reports
            pass

    def start_over(self) -> None:
        """After a stall, in which a sample or a close look was lost."""
        for capture, watch in self._watches.items():
            watch.changed = capture.area
        self._large = True
        self._schedule()

    def _sample_all(self) -> None:
        # Cleared before the samples: whatever is drawn from then on is reported anew, so nothing is missed.
        # So each box is taken before that too: once a box is reported, drawing inside it is not.
        free = ((capture, watch) for capture, watch in self._watches.items() if not watch.held)
        due = [(capture, watch, watch.changed) for capture, watch in free if watch.changed]
        for capture, watch, _ in due:
            watch.changed = None
            if watch.interval_s > SELDOM_INTERVAL_S:
                watch.held = self._connection.loop.call_later(watch.interval_s, self._release, capture, watch)
        replies = self._clear_and_fetch([capture for capture, _, _ in due if capture.requests])
        for capture, watch, changed in due:
            if self._watches.get(capture) is watch:
                try:
                    pixels = capture.sample(changed, replies.get(capture))
                except Stalled:
                    raise
                except DriverError as error:
                    watch.on_failure(error)
                else:
                    watch.on_frame(pixels)

    def _clear_and_fetch(self, captures: list["X11Capture"]) -> dict["X11Capture", memoryview]:
        """In one round trip, as each wakes both processes. After a refusal, nobody knows whose it was."""
        requests = [request for capture in captures for request in capture.requests] or [SYNC]
        try:
            return dict(zip(captures, self._connection.replies([self._clearing, *requests]), strict=False))
        except (Gone, Stalled):
            raise
        except DriverError:
            return {}

    def _create(self) -> None:
        with self._connection.requests() as display:
            display.damage_query_version()
            self._connection.shortcut.handlers[display.extension_event.DamageNotify] = self._on_report
            self._damage = self._connection.root.damage_create(damage.DamageReportBoundingBox)
            opcode = display.display.get_extension_major("DAMAGE")
            self._clearing = encode(opcode, _SUBTRACT, struct.pack("=3I", self._damage, 0, 0))
            display.sync()
