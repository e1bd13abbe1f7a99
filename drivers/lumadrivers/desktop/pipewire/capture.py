"""One stream as a Capture. It is connected to PipeWire only while it is started."""

import asyncio
import contextlib
import fcntl
import math
import os
import threading
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager

import numpy as np

from lumadrivers.desktop import FRAME_INTERVAL_S, WHITE, OnFailure, OnFrame
from lumadrivers.desktop.pipewire import gstreamer, nodes
from lumadrivers.desktop.pipewire.gstreamer import Source
from lumadrivers.errors import DriverError, Gone, NoAnswer

_READ_BYTES = 1 << 20  # all that a pipe can hold


class StreamCapture:
    # The frame for a reader that joins is lost if it is sent a moment too soon, and a still screen sends
    # no other. Joining again brings one. The last wait has no end, as a blanked screen has none to send.
    _first_frame_s: tuple[float | None, ...] = (1.0, 2.0, 4.0, 8.0, None)
    _wants_repeats = False  # a frame like the last tells of a change that the sample has missed

    def __init__(self, method: str, open_source: Callable[[], AbstractAsyncContextManager[Source]]) -> None:
        self.method = method
        self._open_source = open_source
        self._interval_s = self._pause_s = FRAME_INTERVAL_S
        self._task: asyncio.Task[None] | None = None

    def start(self, on_frame: OnFrame, on_failure: OnFailure, interval_s: float = FRAME_INTERVAL_S) -> None:
        if self._task:
            self._task.cancel()
        self._interval_s = self._pause_s = interval_s
        self._task = asyncio.create_task(self._run(on_frame, on_failure))

    def pace(self, interval_s: float) -> None:
        """The stream keeps its rate, as a new one would cost more than it saves."""
        self._pause_s = interval_s

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
            self._task = None

    def brightest(self) -> int:
        """Whole frames never reach the service, so white text cannot be ruled out."""
        return WHITE

    async def _run(self, on_frame: OnFrame, on_failure: OnFailure) -> None:
        try:
            for patience_s in self._first_frame_s:
                async with self._open_source() as source:
                    with contextlib.ExitStack() as running, contextlib.suppress(TimeoutError):
                        pipe = self._launch(source, running)
                        async with asyncio.timeout(patience_s):
                            await self._await_first_frame(pipe)
                        await self._deliver(source, pipe, on_frame)
            raise NoAnswer("PipeWire brings no frame", "install wireplumber, and log in again")
        except DriverError as error:
            on_failure(error)
        except OSError as error:
            on_failure(NoAnswer(f"GStreamer does not run ({str(error.strerror).lower()})"))

    async def _await_first_frame(self, pipe: int) -> None:
        await _readable(pipe)

    def _launch(self, source: Source, running: contextlib.ExitStack) -> int:
        """Gives the end of the pipe where the frames come out."""
        remotes = () if source.remote_fd is None else (source.remote_fd,)
        with contextlib.ExitStack() as handed_over:
            for remote_fd in remotes:
                handed_over.callback(os.close, remote_fd)
            ours, theirs = os.pipe()
            handed_over.callback(os.close, theirs)
            running.callback(os.close, ours)
            with contextlib.suppress(OSError):  # a full pipe holds the newest frame back, for one pause
                fcntl.fcntl(ours, fcntl.F_SETPIPE_SZ, _READ_BYTES // 2)
            child = gstreamer.spawn(gstreamer.command(source, theirs, self._interval_s), (*remotes, theirs))
        running.callback(threading.Thread(target=child.wait, daemon=True).start)
        running.callback(child.kill)  # it has nothing to save, and can hang on a PipeWire that does
        return ours

    async def _deliver(self, source: Source, pipe: int, on_frame: OnFrame) -> None:
        columns, rows = gstreamer.grid(source)
        shape = rows, columns, gstreamer.CHANNELS
        size, held, last = math.prod(shape), b"", b""
        while True:
            await _readable(pipe)
            if not (data := os.read(pipe, _READ_BYTES)):
                raise Gone(nodes.ENDED)
            held += data
            end = len(held) - len(held) % size
            if not end:
                continue
            newest, held = held[end - size : end], held[end:]
            if newest != last or self._wants_repeats:
                last = newest
                on_frame(np.frombuffer(newest, np.uint8).reshape(shape)[..., :3])
                await asyncio.sleep(self._pause_s)


async def _readable(fd: int) -> None:
    loop, ready = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(fd, ready.set)
    try:
        await ready.wait()
    finally:
        loop.remove_reader(fd)
