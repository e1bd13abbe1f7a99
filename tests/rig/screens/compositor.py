"""A small Wayland server, for what no real compositor does here, such as most pixel formats.

It speaks the wire format itself, with its own opcodes, so it shares no mistake with the driver's libraries.
"""

import contextlib
import mmap
import os
import selectors
import socket
import struct
import threading
import time
from types import SimpleNamespace

import numpy as np

GAMMA, COLOUR = "zwlr_gamma_control_manager_v1", "wp_color_manager_v1"
SCREENCOPY = ("zwlr_screencopy_manager_v1",)
IMAGE_COPY = ("ext_image_copy_capture_manager_v1", "ext_output_image_capture_source_manager_v1")
COSMIC = (*IMAGE_COPY, "zcosmic_toplevel_info_v1")  # which copies at once, changed or not
_VERSIONS = {"wl_output": 4, SCREENCOPY[0]: 3}
# The channels from the top bit down, and the bits of each colour.
FORMATS = {"XR24": ("xrgb", 8), "XB24": ("xbgr", 8), "RA24": ("rgbx", 8), "BX24": ("bgrx", 8)}
FORMATS |= {"XR30": ("xrgb", 10), "AB30": ("xbgr", 10), "RX30": ("rgbx", 10), "BA30": ("bgrx", 10)}
FORMATS |= {"RG24": ("rgb", 8), "BG24": ("bgr", 8)}


def _packed(picture, name):
    """Its bytes, row by row, with every unused bit set."""
    order, bits = FORMATS[name]
    words = np.zeros(picture.shape[:2], dtype="<u4")
    for channel in order:
        if channel == "x":
            words = words << (32 - 3 * bits) | (1 << (32 - 3 * bits)) - 1
        else:
            words = words << bits | np.rint(picture[..., "rgb".index(channel)] / 255 * (2**bits - 1)).astype(
                "<u4"
            )
    return words[..., None].view(np.uint8)[..., : len(order)].reshape(len(picture), -1)


class _Peer:
    def __init__(self, stream):
        self.stream, self.data, self.fds = stream, b"", []
        self.objects = {}
        self.add(1, "wl_display")

    def add(self, number, kind, **state):
        self.objects[number] = SimpleNamespace(peer=self, number=number, kind=kind, **state)
        return self.objects[number]


def _send(thing, opcode, *values):
    body = b""
    for value in values:
        text = value.encode() + b"\0" if isinstance(value, str) else b""
        body += struct.pack("=I", len(text) or value) + text + bytes(-len(text) % 4)
    with contextlib.suppress(OSError):
        thing.peer.stream.sendall(struct.pack("=II", thing.number, (len(body) + 8) << 16 | opcode) + body)


class Compositor:
    """As in older wlroots, a second taker of the ramp fails the first."""

    def __init__(
        self, path, *protocols, form="XR24", y_invert=False, transform=0, forgetful=False, output="eDP-1"
    ):
        self.outputs = output.split()  # which all show the one picture
        self.socket, self.lock = path, threading.RLock()
        self.form, self.y_invert, self.transform = form, y_invert, transform
        self.forgetful = forgetful  # of damage that comes while no frame is waiting
        self.missed_redraws = 0  # so many of the next plain copies cause none, as just after a change of mode
        self.picture = np.full((90, 161, 3), 255, dtype=np.uint8)
        self.ramp_size, self.ramp, self.hdr = 1024, None, False
        self.copy_times_s, self.controls_asked, self.buffers_made = [], 0, 0
        self._globals = ["wl_shm", *["wl_output"] * len(self.outputs), *protocols]
        self._peers, self._faults, self._drawn, self._running = [], [], 0, True
        self._selector = selectors.DefaultSelector()
        self._listener = socket.create_server(str(path), family=socket.AF_UNIX)
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def all(self, kind):
        with self.lock:
            return [each for peer in self._peers for each in peer.objects.values() if each.kind == kind]

    def paint(self, picture):
        """With a whole picture, which may have a new size, or with a colour."""
        with self.lock:
            shape = np.shape(picture) if np.ndim(picture) == 3 else self.picture.shape
            self.picture = np.broadcast_to(picture, shape).astype(np.uint8)
            self._damage()

    def revoke(self):
        with self.lock:
            for control in self.all("gamma"):
                control.kind, self.ramp = "inert", None
                _send(control, 1)

    def switch_hdr(self, on):
        with self.lock:
            self.hdr = on
            for each in self.all("colour output"):
                _send(each, 0)

    def close(self):
        self._running = False
        self._thread.join()
        for stream in (self._listener, self._selector, *(peer.stream for peer in self._peers)):
            stream.close()
        assert not self._faults

    def _serve(self):
        try:
            while self._running:
                for key, _ in self._selector.select(0.05):
                    with self.lock:
                        if key.data:
                            self._read(key.data)
                        else:
                            self._peers.append(peer := _Peer(self._listener.accept()[0]))
                            self._selector.register(peer.stream, selectors.EVENT_READ, peer)
        except Exception as error:
            self._faults.append(error)
            raise

    def _read(self, peer):
        try:
            data, fds, _, _ = socket.recv_fds(peer.stream, 65536, 28)
        except ConnectionError:
            data, fds = b"", []
        if not data:
            self._selector.unregister(peer.stream)
            self._peers.remove(peer)
            peer.stream.close()
            self.ramp = self.ramp if self.all("gamma") else None
        peer.data, peer.fds = peer.data + data, peer.fds + fds
        while len(peer.data) >= 8:
            number, head = struct.unpack_from("=II", peer.data)
            if len(peer.data) < head >> 16:
                return
            body, peer.data = peer.data[8 : head >> 16], peer.data[head >> 16 :]
            self._request(peer, peer.objects[number], head & 0xFFFF, np.frombuffer(body, "=u4").tolist())

    def _request(self, peer, thing, opcode, words):
        match thing.kind, opcode:
            case "wl_display", 0:
                _send(callback := peer.add(words[0], "callback"), 0, 0)
                self._delete(callback)
            case "wl_display", 1:
                registry = peer.add(words[0], "registry")
                for number, name in enumerate(self._globals):
                    _send(registry, 0, number + 1, name, _VERSIONS.get(name, 1))
            case "registry", 0:
                bound = peer.add(words[-1], self._globals[words[0] - 1], seen=-1)
                assert words[-2] <= _VERSIONS.get(bound.kind, 1)
                if bound.kind == "wl_output":
                    _send(bound, 0, 10, 20, 300, 200, 0, "Maker", "Model", self.transform)
                    _send(bound, 1, 1, *self._size, 60000)
                    _send(bound, 4, self.outputs[words[0] - 2])
                    _send(bound, 2)
            case "wl_shm", 0:
                with os.fdopen(peer.fds.pop(0), "r+b") as file:
                    peer.add(words[0], "pool", memory=mmap.mmap(file.fileno(), words[1]))
            case "pool", 0:
                self.buffers_made += 1
                assert words[5] == self._code
                rows = np.ndarray((words[3], words[4]), np.uint8, thing.memory, words[1])
                peer.add(words[0], "buffer", rows=rows, size=tuple(words[2:4]))
            case "wp_color_manager_v1", 1:
                peer.add(words[0], "colour output")
            case "colour output", 1:
                _send(peer.add(words[0], "description", hdr=self.hdr), 1, 1 + self.hdr)
            case "description", 1:  # a transfer function, its luminances, and the end
                information = peer.add(words[0], "information")
                _send(information, 5, 11 if thing.hdr else 2)
                _send(information, 6, *((50, 10_000, 203) if thing.hdr else (2000, 80, 80)))
                _send(information, 0)
                self._delete(information)
            case "zwlr_gamma_control_manager_v1", 0:
                self.controls_asked += 1
                self.revoke()
                _send(peer.add(words[0], "gamma"), 0, self.ramp_size)
            case "gamma" | "inert", 0:
                fd = peer.fds.pop(0)
                if thing.kind == "gamma":
                    self.ramp = np.frombuffer(os.read(fd, 1 << 20), "=u2").reshape(3, self.ramp_size)
                    self._damage()
                os.close(fd)
            case "gamma", 1:
                self.ramp = None
                self._delete(thing)
            case "zwlr_screencopy_manager_v1", 2:
                self._delete(thing)
            case ("pool" | "inert" | "wlr frame" | "session", 1) | (
                "buffer" | "colour output" | "description" | "source" | "ext frame" | "wl_output",
                0,
            ):
                self._delete(thing)
            case _:
                self._capture_request(peer, thing, opcode, words)

    def _capture_request(self, peer, thing, opcode, words):
        match thing.kind, opcode:
            case "zwlr_screencopy_manager_v1", 0:
                frame = peer.add(words[0], "wlr frame", owner=thing, waiting=False)
                _send(frame, 0, self._code, *self._size, self._size[0] * 4 + 24)
                _send(frame, 6)
            case "wlr frame", 0 | 2:
                thing.buffer, thing.waiting = peer.objects[words[0]], True
                if opcode == 0 and self.missed_redraws:
                    self.missed_redraws -= 1
                elif opcode == 0 or (thing.owner.seen != self._drawn and not self.forgetful):
                    self._copy(thing)
                    self._drawn += opcode == 0  # the redraw that a plain copy forces is damage too
            case "ext_output_image_capture_source_manager_v1", 0:
                peer.add(words[0], "source")
            case "ext_image_copy_capture_manager_v1", 0:
                assert (peer.objects[words[1]].kind, words[2]) == ("source", 0)
                session = peer.add(words[0], "session", seen=-1)
                _send(session, 0, *self._size)
                _send(session, 1, int.from_bytes(b"NV12", "little"))
                _send(session, 1, self._code)
                _send(session, 4)
            case "session", 0:
                assert not any(frame.owner is thing for frame in self.all("ext frame"))
                peer.add(words[0], "ext frame", owner=thing, waiting=False, damaged=False)
            case "ext frame", 1:
                thing.buffer = peer.objects[words[0]]
            case "ext frame", 2:
                thing.damaged = words == [0, 0, *thing.buffer.size]
            case "ext frame", 3:
                assert thing.damaged or thing.owner.seen >= 0
                thing.waiting = True
                if thing.owner.seen != self._drawn or COSMIC[-1] in self._globals:
                    self._copy(thing)
            case _:
                raise AssertionError(f"request {opcode} to {thing.kind}")

    @property
    def _size(self):
        return self.picture.shape[1], self.picture.shape[0]

    @property
    def _code(self):
        return 1 if self.form == "XR24" else int.from_bytes(self.form.encode(), "little")

    def _delete(self, thing):
        del thing.peer.objects[thing.number]
        _send(thing.peer.objects[1], 1, thing.number)

    def _damage(self):
        self._drawn += 1
        for frame in self.all("wlr frame") + self.all("ext frame"):
            if frame.waiting:
                self._copy(frame)

    def _copy(self, frame):
        frame.waiting, ext = False, frame.kind == "ext frame"
        if frame.buffer.size != self._size:
            _send(frame, *((4, 1) if ext else (3,)))
            return
        rows = _packed(self.picture[::-1] if self.y_invert else self.picture, self.form)
        frame.buffer.rows[:, : rows.shape[1]] = rows
        frame.owner.seen = self._drawn
        self.copy_times_s.append(time.monotonic())
        _send(frame, *((0, self.transform) if ext else (1, int(self.y_invert))))
        _send(frame, *((3,) if ext else (2, 0, 0, 0)))
