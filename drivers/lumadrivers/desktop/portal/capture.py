"""One stream as a Capture. It is connected to PipeWire only while it is started."""

import asyncio
import contextlib
import math
import os
import threading
from collections.abc import Awaitable, Callable

import numpy as np

from lumadrivers.desktop import FRAME_INTERVAL_S, Pixels
from lumadrivers.desktop.portal import gstreamer
from lumadrivers.desktop.portal.streams import Stream
from lumadrivers.errors import DriverError, Gone, NoAnswer

_WHITE = 255
_READ_BYTES = 1 << 20  # all that a pipe can hold
# The frame for a reader that joins is lost if it is sent a moment too soon, and a still screen sends
# no other. Joining again brings one. The last wait has no end, as a blanked screen has none to send.
_FIRST_FRAME_S = (1.0, 2.0, 4.0, 8.0, None)


class PortalCapture:
    method = "portal"

    def __init__(self, stream: Stream, remote: Callable[[], Awaitable[int]]) -> None:
        self._stream = stream
        self._remote = remote
        self._task: asyncio.Task[None] | None = None

    def start(self, on_frame: Callable[[Pixels], None], on_failure: Callable[[DriverError], None]) -> None:
        self.stop()
        self._task = asyncio.create_task(self._run(on_frame, on_failure))

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
            self._task = None

    def brightest(self) -> int:
        """Whole frames never reach the service, so white text cannot be ruled out."""
        return _WHITE

    async def _run(
        self, on_frame: Callable[[Pixels], None], on_failure: Callable[[DriverError], None]
    ) -> None:
        try:
            for patience_s in _FIRST_FRAME_S:
                with contextlib.ExitStack() as running, contextlib.suppress(TimeoutError):
                    pipe = self._launch(await self._remote(), running)
                    async with asyncio.timeout(patience_s):
                        await _readable(pipe)
                    await self._deliver(pipe, on_frame)
        except DriverError as error:
            on_failure(error)
        except OSError as error:
            on_failure(NoAnswer(f"GStreamer does not run ({str(error.strerror).lower()})"))

    def _launch(self, remote_fd: int, running: contextlib.ExitStack) -> int:
        """Gives the end of the pipe where the frames come out."""
        with contextlib.ExitStack() as handed_over:
            handed_over.callback(os.close, remote_fd)
            ours, theirs = os.pipe()
            handed_over.callback(os.close, theirs)
            running.callback(os.close, ours)
            child = gstreamer.spawn(gstreamer.command(self._stream, remote_fd, theirs), (remote_fd, theirs))
        running.callback(threading.Thread(target=child.wait, daemon=True).start)
        running.callback(child.kill)  # it has nothing to save, and can hang on a PipeWire that does
        return ours

    async def _deliver(self, pipe: int, on_frame: Callable[[Pixels], None]) -> None:
        columns, rows = gstreamer.grid(self._stream)
        shape = rows, columns, gstreamer.CHANNELS
        size, held, last = math.prod(shape), b"", b""
        while True:
            await _readable(pipe)
            if not (data := os.read(pipe, _READ_BYTES)):
                raise Gone("the portal's stream has ended")
            held += data
            end = len(held) - len(held) % size
            if not end:
                continue
            newest, held = held[end - size : end], held[end:]
            if newest != last:
                last = newest
                on_frame(np.frombuffer(newest, np.uint8).reshape(shape)[..., :3])
                await asyncio.sleep(FRAME_INTERVAL_S)


async def _readable(fd: int) -> None:
    loop, ready = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(fd, ready.set)
    try:
        await ready.wait()
    finally:
        loop.remove_reader(fd)
