"""A program that offers a screen to PipeWire as a compositor does: BGRx frames come on stdin.

Its arguments are a name, a role, the width, the height, and how many readers miss their first frame.
It prints an empty line once it has its node.

It sends a frame for each change and one to a reader that joins, at no fixed rate.
It ignores the rate that is agreed, as old compositors do, and prints it. GStreamer's own sink will not do:
it has no frame for a reader that joins a still picture.
"""

import ctypes
import struct
import sys
import threading
import time
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_int, c_int64, c_uint32, c_void_p

ID, INT, RECTANGLE, FRACTION, OBJECT, CHOICE = 3, 4, 10, 11, 15, 19
FORMAT_OBJECT, BUFFERS_OBJECT = 0x40003, 0x40004
OFFER, AGREED, BUFFERS = 3, 4, 5
MEDIA_TYPE, SUBTYPE, PIXELS, SIZE, RATE, MAX_RATE = 1, 2, 0x20001, 0x20003, 0x20004, 0x20005
COUNT, BLOCKS, BYTES, STRIDE = 1, 2, 3, 4
VIDEO, RAW, BGRX, RANGE = 2, 1, 8, 1
OUTPUT, ANY_NODE, MAP_BUFFERS, DRIVER = 1, 0xFFFFFFFF, 4, 8
CONNECTING, PAUSED, STREAMING = 1, 2, 3

OnState = CFUNCTYPE(None, c_void_p, c_int, c_int, c_char_p)
OnParam = CFUNCTYPE(None, c_void_p, c_uint32, c_void_p)


class Events(ctypes.Structure):
    _fields_ = (
        ("version", c_uint32),
        ("destroy", c_void_p),
        ("state_changed", OnState),
        ("unused", c_void_p * 2),
        ("param_changed", OnParam),
        ("more", c_void_p * 6),
    )


class Data(ctypes.Structure):
    _fields_ = (
        ("type_and_flags", c_uint32 * 2),
        ("fd", c_int64),
        ("offset_and_size", c_uint32 * 2),
        ("memory", c_void_p),
        ("chunk", POINTER(c_uint32 * 4)),
    )


class Buffer(ctypes.Structure):
    _fields_ = (("counts", c_uint32 * 2), ("metas", c_void_p), ("datas", POINTER(Data)))


def words(*values):
    return struct.pack(f"{len(values)}I", *values)


def pod(kind, body):
    return words(len(body), kind) + body + bytes(-len(body) % 8)


def between(kind, default, low, high):
    return pod(CHOICE, words(RANGE, 0, 4 * len(default), kind, *default, *low, *high))


def parameter(kind, purpose, values):
    body = b"".join(words(key, 0) + value for key, value in values.items())
    return (c_char_p * 1)(pod(OBJECT, words(kind, purpose) + body))


class Source:
    def __init__(self, name, role, width, height, misses):
        self._misses, self._sent = misses, threading.Event()
        self._height, self._stride = height, 4 * width
        self._picture, self._streaming, self._owed = b"", False, False
        self._events = Events(state_changed=OnState(self._on_state), param_changed=OnParam(self._on_param))
        self._library = ctypes.CDLL("libpipewire-0.3.so.0")
        properties = f"media.class=Video/Source media.role={role} node.name={name}"
        self._call("init", None, None)
        self._loop = self._call("thread_loop_new", b"source", None)
        self._stream = self._call(
            "stream_new_simple",
            self._call("thread_loop_get_loop", self._loop),
            name.encode(),
            self._call("properties_new_string", properties.encode()),
            ctypes.byref(self._events),
            None,
        )
        offer = {
            MEDIA_TYPE: pod(ID, words(VIDEO)),
            SUBTYPE: pod(ID, words(RAW)),
            PIXELS: pod(ID, words(BGRX)),
            SIZE: pod(RECTANGLE, words(width, height)),
            RATE: pod(FRACTION, words(0, 1)),
            MAX_RATE: between(FRACTION, (60, 1), (1, 1), (60, 1)),
        }
        offers = parameter(FORMAT_OBJECT, OFFER, offer)
        self._call("stream_connect", self._stream, OUTPUT, ANY_NODE, MAP_BUFFERS | DRIVER, offers, 1)

    def serve(self):
        self._call("thread_loop_start", self._loop)
        threading.Thread(target=self._flush, daemon=True).start()
        while frame := sys.stdin.buffer.read(self._stride * self._height):
            self._call("thread_loop_lock", self._loop)
            self._picture = frame
            self._send()
            self._call("thread_loop_unlock", self._loop)
        self._call("thread_loop_stop", self._loop)

    def _call(self, name, *arguments):
        function = getattr(self._library, f"pw_{name}")
        function.restype = c_void_p
        return c_void_p(function(*arguments))

    def _on_state(self, _data, old, state, _error):
        if (old, state) == (CONNECTING, PAUSED):
            print(flush=True)
        self._streaming = state == STREAMING
        if self._streaming and self._misses:
            self._misses -= 1
        else:
            self._send()

    def _on_param(self, _data, purpose, address):
        if purpose != AGREED or not address:
            return
        agreed = ctypes.string_at(address, 8 + c_uint32.from_address(address).value)
        at = agreed.index(words(MAX_RATE)) + 8
        at += 24 if agreed[at + 4 : at + 8] == words(CHOICE) else 8
        print("{}/{}".format(*struct.unpack_from("II", agreed, at)), flush=True)
        wanted = {
            COUNT: between(INT, (8,), (2,), (16,)),
            BLOCKS: pod(INT, words(1)),
            BYTES: pod(INT, words(self._stride * self._height)),
            STRIDE: pod(INT, words(self._stride)),
        }
        self._call("stream_update_params", self._stream, parameter(BUFFERS_OBJECT, BUFFERS, wanted), 1)

    def _send(self):
        self._owed = self._streaming and bool(self._picture)
        if self._owed and (buffer := self._call("stream_dequeue_buffer", self._stream)):
            self._owed = False
            data = ctypes.cast(buffer, POINTER(POINTER(Buffer)))[0][0].datas[0]
            ctypes.memmove(data.memory, self._picture, len(self._picture))
            data.chunk[0][:] = 0, len(self._picture), self._stride, 0
            self._call("stream_queue_buffer", self._stream, buffer)
            self._call("stream_trigger_process", self._stream)
        self._sent.set()

    def _flush(self):
        """On a busy machine a reader misses cycles, and their frames stay queued here until further ones."""
        while self._sent.wait():
            self._sent.clear()
            for _ in range(10):
                time.sleep(0.1)
                self._call("thread_loop_lock", self._loop)
                if self._owed:
                    self._send()
                if self._streaming:
                    self._call("stream_trigger_process", self._stream)
                self._call("thread_loop_unlock", self._loop)


if __name__ == "__main__":
    Source(*sys.argv[1:3], *map(int, sys.argv[3:])).serve()
