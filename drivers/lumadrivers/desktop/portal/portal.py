"""Keeps one screen cast going for as long as the user allows it, and hands its streams to the outputs."""

import asyncio
import contextlib
import math
import time
from collections.abc import AsyncIterator, Callable, Sequence
from dataclasses import replace
from functools import partial

from lumadrivers.desktop import PORTAL_OUTPUT, Output
from lumadrivers.desktop.pipewire import gstreamer, nodes
from lumadrivers.desktop.pipewire.capture import StreamCapture
from lumadrivers.desktop.pipewire.gstreamer import Source
from lumadrivers.desktop.portal.link import Link
from lumadrivers.desktop.portal.screencast import Cancelled, Refused, ScreenCast, Tokens
from lumadrivers.desktop.portal.streams import Stream, match
from lumadrivers.errors import DriverError, Gone, Unsupported
from lumadrivers.problems import Problem, Why

_FIRST_RETRY_S, _LAST_RETRY_S = 1.0, 256.0
_STEADY_S = 60.0  # a session that lasts this long was no part of a crash loop
_CAUSE_S = 2.0  # the news of why a session closed comes this close to the closing, before or after
_WAITING = "waiting for your answer to the desktop's question about sharing the screen"
_ASK_AGAIN = "restart the service (`systemctl --user restart lumad`) to be asked again"
_NOT_SHARED = Problem(
    "it is not among the shared monitors",
    "to choose again, delete portal.json from lumad's state folder and restart the service",
)


class Portal:
    """Asks as soon as it is made. Calls `on_change` when `amend` would answer differently.

    `on_no` is for an answer that is beyond doubt the user's no.
    """

    def __init__(
        self, bus_address: str, tokens: Tokens, on_change: Callable[[], None], on_no: Callable[[], None]
    ) -> None:
        self._address = bus_address
        self._tokens = tokens
        self._on_change, self._on_no = on_change, on_no
        self._cast: ScreenCast | None = None  # while it has streams to give
        self._why_none: Why = "waiting for the portal"
        self._refused = False
        self._allowed = False
        self._matched: dict[str, Stream] = {}
        self._captures: dict[str, StreamCapture] = {}
        self._names: set[str] = set()
        self._unplugged_s = -math.inf
        self._retry_s = _FIRST_RETRY_S
        self._task = asyncio.create_task(self._run())

    def amend(self, outputs: Sequence[Output]) -> list[Output]:
        """Where there are none, the streams stand in for them, or else one that carries the reason."""
        names = {output.name for output in outputs}
        if self._names - names:
            self._unplugged_s = time.monotonic()
        if self._cast and self._cast.restorable and (names - self._names) & self._matched.keys():
            # A stream dies with its output or its compositor, and not every portal says so.
            self._cast.give_up("a shared monitor has come back and needs a new stream")
        self._names = names
        if self._cast is None:
            return [
                replace(output, capture=None, why_no_capture=self._why_none, refused=self._refused)
                for output in outputs or [Output(_stand_in(0))]
            ]
        streams = self._cast.streams
        if outputs:
            matched = self._matched = match(outputs, streams, self._matched)
        else:
            matched = {_stand_in(index): stream for index, stream in enumerate(streams)}
            outputs = [Output(name, place=stream.place) for name, stream in matched.items()]
        for name in matched.keys() - self._captures.keys():
            alone = list(matched.values()).count(matched[name]) == 1  # mirrored outputs share a stream
            self._captures[name] = StreamCapture("portal", partial(_open, self._cast, matched[name], alone))
        return [
            replace(output, capture=self._captures[output.name], why_no_capture="")
            if output.name in matched
            else replace(output, capture=None, why_no_capture=_NOT_SHARED)
            for output in outputs or [Output(_stand_in(0))]
        ]

    def close(self) -> None:
        self._task.cancel()
        self._drop_captures()

    async def _run(self) -> None:
        try:
            await gstreamer.check()
        except (Unsupported, OSError) as error:
            self._report(error.problem if isinstance(error, Unsupported) else str(error))
            return
        while await self._attempt():
            pass

    async def _attempt(self) -> bool:
        """One session, and the pause after it. False if another would put the question again."""
        link = Link(self._address)
        cast = ScreenCast(link, self._tokens, restoring=self._allowed)
        try:
            await link.bus.join()
            await self._share(link, cast)
        except Refused as error:
            self._tokens.save("")  # or the next start would share the screen with no question
            if isinstance(error, Cancelled):
                self._on_no()
            self._report(Problem(str(error), _ASK_AGAIN), refused=True)
            return False
        except DriverError as error:
            if cast.allowed and not cast.restorable:
                self._report(Problem(str(error), _ASK_AGAIN))
                return False
            self._allowed |= cast.allowed
            self._report(error.problem)
            await cast.end()
            await self._pause(link, forever=isinstance(error, Unsupported))
        finally:
            cast.unwatch()
            link.bus.close()
        return True

    async def _share(self, link: Link, cast: ScreenCast) -> None:
        """Ends by raising the reason."""
        await cast.create()
        self._report(_WAITING)
        await cast.start()
        self._cast, started_s = cast, time.monotonic()
        self._on_change()
        await link.until(lambda: cast.closed or bool(cast.broken))
        ended_s = time.monotonic()
        if ended_s - started_s > _STEADY_S:
            self._retry_s = _FIRST_RETRY_S
        self._report(cast.broken or "the screen is no longer shared")
        if await link.until(lambda: bool(cast.broken), _CAUSE_S):
            raise Gone(cast.broken)
        # Closed gives no cause. It is taken as the user's wish unless another is in sight.
        if await link.sit_out_lock():
            self._retry_s = _FIRST_RETRY_S
            raise Gone("the lock screen ended the sharing")
        if self._unplugged_s > ended_s - _CAUSE_S:
            raise Gone("the sharing ended when a monitor went")
        raise Refused("screen sharing was stopped")

    async def _pause(self, link: Link, forever: bool) -> None:
        """A portal that comes on the bus cuts it short, but never to nothing."""
        await asyncio.sleep(_FIRST_RETRY_S)
        await link.until(lambda: link.newcomer, None if forever else self._retry_s - _FIRST_RETRY_S)
        self._retry_s = min(2 * self._retry_s, _LAST_RETRY_S)

    def _report(self, why_none: Why, refused: bool = False) -> None:
        changed = self._cast is not None or (why_none, refused) != (self._why_none, self._refused)
        self._drop_captures()
        self._why_none, self._refused = why_none, refused
        if changed:
            self._on_change()

    def _drop_captures(self) -> None:
        for capture in self._captures.values():
            capture.stop()
        self._cast, self._matched, self._captures = None, {}, {}


@contextlib.asynccontextmanager
async def _open(cast: ScreenCast, stream: Stream, exclusive: bool) -> AsyncIterator[Source]:
    if stream.serial is None or stream.serial not in (await nodes.serials()).values():
        if cast.restorable:
            cast.give_up(nodes.ENDED)
        raise Gone(nodes.ENDED)  # GStreamer would hang on it
    yield Source(stream.serial, stream.size, await cast.remote(), exclusive)


def _stand_in(index: int) -> str:
    return PORTAL_OUTPUT.format(index + 1)
