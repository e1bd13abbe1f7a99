"""One video node: what it can do, and its frames at a manual exposure. All that is changed is put back."""

import contextlib
import mmap
import select
import time
from collections.abc import Iterator
from ctypes import c_int32
from functools import partial
from typing import Any

from lumadrivers.errors import Asleep, NoAnswer, Unsupported
from lumadrivers.sensors.camera import pixels, v4l2

_CAPTURE = v4l2.BUF_TYPE_VIDEO_CAPTURE
_SIZE = 160, 120  # the driver takes the nearest that it has
_BUFFERS = 2
_STALE_FRAMES = _BUFFERS + 3  # after a change of exposure: those in the queue, and those in the sensor
_PATIENCE_S = 4.0  # for each exposure. A camera can take two seconds to start
# Whatever else moves the picture's level, as a call may have left it. None is the camera's default.
_NEUTRAL = {
    v4l2.CID_AUTOGAIN: 0,
    v4l2.CID_BACKLIGHT_COMPENSATION: 0,
    **dict.fromkeys((v4l2.CID_GAIN, v4l2.CID_BRIGHTNESS, v4l2.CID_CONTRAST, v4l2.CID_GAMMA)),
}


class Device:
    """`stop` becomes readable when the camera must be given up. The methods raise OSError."""

    def __init__(self, name: str, descriptor: int, stop: int) -> None:
        self.name, self._descriptor, self._stop = name, descriptor, stop
        self._maps: list[mmap.mmap] = []
        self._format = v4l2.PixFormat()

    @property
    def card(self) -> str:
        return str(self._ask(v4l2.QUERYCAP, v4l2.Capability()).card.decode(errors="replace"))

    @property
    def is_shut(self) -> bool:
        """Few cameras tell of their shutter."""
        return bool(self._value(v4l2.CID_PRIVACY))

    def formats(self) -> list[bytes]:
        """A node for metadata has none."""
        needed, found = v4l2.CAP_VIDEO_CAPTURE | v4l2.CAP_STREAMING, []
        if self._ask(v4l2.QUERYCAP, v4l2.Capability()).device_caps & needed == needed:
            with contextlib.suppress(OSError):  # which ends the list
                for index in range(64):
                    described = self._ask(v4l2.ENUM_FMT, v4l2.FmtDesc(index, _CAPTURE))
                    found.append(described.pixelformat.to_bytes(4, "little"))
        return found

    def exposures(self) -> range:
        """In units of 0.1 ms. It is empty where the exposure cannot be set."""
        control = self._writable(v4l2.CID_EXPOSURE_ABSOLUTE)
        return range(max(control.minimum, 1), control.maximum + 1) if control else range(0)

    def lacks_exposure(self) -> Unsupported:
        cause = f"{self.name} has no manual exposure, so its picture does not tell the room's light"
        return Unsupported(cause, "name another camera or a meter as `sensor` under [ambient]")

    @contextlib.contextmanager
    def streaming(self, pixel_format: bytes) -> Iterator[None]:
        """The controls are touched only while the buffers are ours, as no other program can then stream."""
        with contextlib.ExitStack() as undo:
            self._take_buffers(pixel_format, undo)
            self._go_manual(undo)
            self._heed_stop()
            self._ask(v4l2.STREAMON, c_int32(_CAPTURE))
            undo.callback(self._try, v4l2.STREAMOFF, c_int32(_CAPTURE))
            yield

    def look(self, exposure: int) -> tuple[int, pixels.Levels]:
        """Return the exposure that the camera has taken, and the levels of a frame at it."""
        taken = self._ask(v4l2.S_CTRL, v4l2.Control(v4l2.CID_EXPOSURE_ABSOLUTE, exposure)).value
        deadline_s = time.monotonic() + _PATIENCE_S
        for _ in range(_STALE_FRAMES):
            self._ask(v4l2.QBUF, self._next_buffer(deadline_s))
        levels = None
        while levels is None:
            buffer = self._next_buffer(deadline_s)
            if not buffer.flags & v4l2.BUF_FLAG_ERROR:
                levels = pixels.levels(self._maps[buffer.index][: buffer.bytesused], self._format)
            self._ask(v4l2.QBUF, buffer)
        return max(taken, 1), levels

    def _take_buffers(self, pixel_format: bytes, undo: contextlib.ExitStack) -> None:
        """Raises EBUSY, with nothing changed, if another program streams."""
        before, pace = self._ask(v4l2.G_FMT, v4l2.Format(_CAPTURE)), v4l2.StreamParm(_CAPTURE)
        has_pace = self._try(v4l2.G_PARM, pace)
        wanted = v4l2.Format(_CAPTURE)
        wanted.fmt.pix = v4l2.PixFormat(*_SIZE, int.from_bytes(pixel_format, "little"))
        self._format = self._ask(v4l2.S_FMT, wanted).fmt.pix
        if has_pace:  # a new format resets the frame rate
            undo.callback(self._try, v4l2.S_PARM, pace)
        undo.callback(self._try, v4l2.S_FMT, before)
        buffers = partial(v4l2.RequestBuffers, type=_CAPTURE, memory=v4l2.MEMORY_MMAP)
        count = self._ask(v4l2.REQBUFS, buffers(_BUFFERS)).count
        undo.callback(self._try, v4l2.REQBUFS, buffers(0))
        for index in range(count):
            buffer = self._ask(v4l2.QUERYBUF, v4l2.Buffer(index, _CAPTURE, memory=v4l2.MEMORY_MMAP))
            mapped = mmap.mmap(self._descriptor, buffer.length, prot=mmap.PROT_READ, offset=buffer.m.offset)
            self._maps.append(undo.enter_context(mapped))
            self._ask(v4l2.QBUF, buffer)

    def _go_manual(self, undo: contextlib.ExitStack) -> None:
        """An automatic control locks its manual one, so they are put back in the reverse order."""
        exposure = self._value(v4l2.CID_EXPOSURE_ABSOLUTE)
        before = {key: self._value(key) for key in (v4l2.CID_EXPOSURE_AUTO, *_NEUTRAL)}

        def change(key: int, value: int) -> bool:
            if before[key] in (None, value):
                return True
            undo.callback(self._try, v4l2.S_CTRL, v4l2.Control(key, before[key]))
            return self._try(v4l2.S_CTRL, v4l2.Control(key, value))

        if exposure is None or not change(v4l2.CID_EXPOSURE_AUTO, v4l2.EXPOSURE_MANUAL):
            raise self.lacks_exposure()
        undo.callback(self._try, v4l2.S_CTRL, v4l2.Control(v4l2.CID_EXPOSURE_ABSOLUTE, exposure))
        for key, value in _NEUTRAL.items():
            if control := self._writable(key):
                change(key, control.default_value if value is None else value)

    def _next_buffer(self, deadline_s: float) -> v4l2.Buffer:
        while (left_s := deadline_s - time.monotonic()) > 0:
            select.select([self._descriptor, self._stop], [], [], left_s)
            self._heed_stop()
            with contextlib.suppress(BlockingIOError):
                return self._ask(v4l2.DQBUF, v4l2.Buffer(type=_CAPTURE, memory=v4l2.MEMORY_MMAP))
        raise NoAnswer(f"{self.name} gives no picture", "plug it in again")

    def _heed_stop(self) -> None:
        if select.select([self._stop], [], [], 0)[0]:
            raise Asleep("the camera was given up")

    def _writable(self, key: int) -> v4l2.QueryCtrl | None:
        control = v4l2.QueryCtrl(key)
        fixed = v4l2.CTRL_FLAG_DISABLED | v4l2.CTRL_FLAG_READ_ONLY
        return control if self._try(v4l2.QUERYCTRL, control) and not control.flags & fixed else None

    def _value(self, key: int) -> int | None:
        control = v4l2.Control(key)
        return int(control.value) if self._try(v4l2.G_CTRL, control) else None

    def _ask(self, request: int, argument: v4l2.T) -> v4l2.T:
        return v4l2.ask(self._descriptor, request, argument)

    def _try(self, request: int, argument: Any) -> bool:
        with contextlib.suppress(OSError):
            self._ask(request, argument)
            return True
        return False
