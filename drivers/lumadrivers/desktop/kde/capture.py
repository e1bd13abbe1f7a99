"""One output's frames: KWin scales them into a PipeWire stream, with no dialog and no indicator."""

import asyncio
import contextlib
import math
import threading
import time
from collections.abc import AsyncIterator, Callable
from pathlib import Path

import numpy as np

from lumadrivers.desktop import FRAME_INTERVAL_S, WHITE, OnFailure, OnFrame, Pixels, sampling
from lumadrivers.desktop.kde.close_look import CloseLook
from lumadrivers.desktop.kde.grant import REFUSED, Grant, GrantedSocket
from lumadrivers.desktop.pipewire import gstreamer, nodes
from lumadrivers.desktop.pipewire.capture import StreamCapture
from lumadrivers.desktop.pipewire.gstreamer import Source
from lumadrivers.desktop.wayland.connection import Connection, in_time
from lumadrivers.errors import DriverError, NoAccess, NoAnswer, Unsupported

_MANAGER, _VERSION = "zkde_screencast_unstable_v1", 3
_NO_CURSOR = 1
_ECHO_S = 1.0
_REPAINT_S = 0.3
_SCALE_STEPS = 256  # of Wayland's fixed point


class KwinCapture(StreamCapture):
    """The stream exists only while it is started. Each failure calls this `on_failure` too."""

    # The last wait has an end too: screens that are off are not captured.
    _first_frame_s = (1.0, 1.0, 2.0, 4.0, 8.0)

    def __init__(
        self,
        grant: Grant,
        socket: Path,
        place: tuple[int, int, int, int],
        close_look: CloseLook,
        is_recent: bool,
        repaint: Callable[[], None],
        on_failure: Callable[[], None],
    ) -> None:
        super().__init__("kwin", self._open)
        self.failed = False  # since its last frame
        self._has_gstreamer = False
        self._is_recent, self._echo_until_s = is_recent, 0.0
        self._grant = grant
        self._socket = socket
        self._place = place
        self._close_look = close_look
        self._repaint = repaint
        self._on_failure = on_failure
        self._on_frame: OnFrame | None = None
        self._pixels: Pixels | None = None
        self._brightest = WHITE
        self._looked_at: Pixels | None = None
        self._looking: asyncio.Task[None] | None = None

    def start(self, on_frame: OnFrame, on_failure: OnFailure, interval_s: float = FRAME_INTERVAL_S) -> None:
        def deliver(pixels: Pixels) -> None:
            if self._is_echo(pixels):
                return
            self._pixels, self.failed = pixels, False
            on_frame(pixels)

        def fail(error: DriverError) -> None:
            self.failed = not isinstance(error, Unsupported)
            self._on_failure()
            on_failure(error)

        super().start(deliver, fail, interval_s)
        self._on_frame, self._brightest = on_frame, WHITE

    def stop(self) -> None:
        super().stop()
        self._on_frame = self._pixels = None
        self._wants_repeats = False
        if self._looking:
            self._looking.cancel()
            self._looking = None
            threading.Thread(target=self._close_look.close, daemon=True).start()

    def brightest(self) -> int:
        """Gives the last answer, and asks anew. An answer that differs brings the frame again."""
        self._wants_repeats = True
        if self._looked_at is not self._pixels and (self._looking is None or self._looking.done()):
            self._looking = asyncio.create_task(self._look_closely())
        return self._brightest

    async def _await_first_frame(self, pipe: int) -> None:
        """What made one reader lose it often holds for the next, so KWin is made to send another."""
        while True:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_REPAINT_S):
                    return await super()._await_first_frame(pipe)
            self._repaint()

    def _is_echo(self, pixels: Pixels) -> bool:
        """An older KWin draws anew for a screenshot. To look closely at that frame too would never end."""
        due, self._echo_until_s = time.monotonic() < self._echo_until_s, 0.0
        return due and self._pixels is not None and np.array_equal(pixels, self._pixels)

    async def _look_closely(self) -> None:
        self._looked_at = self._pixels
        self._echo_until_s = time.monotonic() + _ECHO_S * (not self._is_recent)
        before, self._brightest = self._brightest, await asyncio.to_thread(self._close_look.brightest)
        overtaken = self._looked_at is not self._pixels
        if (self._brightest != before or overtaken) and self._on_frame and self._pixels is not None:
            asyncio.get_running_loop().call_soon(self._deliver_again)

    def _deliver_again(self) -> None:
        if self._on_frame and self._pixels is not None:
            self._on_frame(self._pixels)

    @contextlib.asynccontextmanager
    async def _open(self) -> AsyncIterator[Source]:
        if not self._has_gstreamer:
            await gstreamer.check()
            self._has_gstreamer = True
        granted = await asyncio.to_thread(GrantedSocket, self._grant, str(self._socket))
        with (
            contextlib.closing(granted),
            contextlib.closing(Connection(granted.socket, lambda: None, lambda: None)) as connection,
        ):
            if not await connection.answered():
                raise NoAnswer("KWin does not answer")
            granted.end_program()
            if connection.version(_MANAGER) < _VERSION:
                raise NoAccess(REFUSED)
            yield Source(await nodes.serial_of(await self._stream(connection)), size=self._place[2:])

    async def _stream(self, connection: Connection) -> int:
        """Gives its node. Any client of PipeWire can link to that, so it is no larger than a sample."""
        size, answers, answered = self._place[2:], list[int | str](), asyncio.Event()

        def answer(node_or_cause: int | str) -> None:
            answers.append(node_or_cause)
            answered.set()

        least = max(wanted / whole for wanted, whole in zip(sampling.sample_size(*size), size, strict=True))
        scale = math.ceil(least * _SCALE_STEPS) / _SCALE_STEPS
        stream = connection.shared(_MANAGER, _VERSION).make("stream_region", *self._place, scale, _NO_CURSOR)
        stream.on(created=answer, failed=answer)
        if not await in_time(answered):
            raise NoAnswer("KWin does not answer")
        if isinstance(answers[0], str):
            raise NoAnswer(
                f"KWin gives no stream ({answers[0]})", "install pipewire and wireplumber, and start them"
            )
        return answers[0]
