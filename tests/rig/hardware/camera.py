"""A webcam as uvcvideo shows it on a 64-bit machine, after linux/videodev2.h. It needs only Python itself.

Its picture is a wall with a lamp in the top tenth, which is white at 1000 lux and 10 ms, with a gamma of 2.2.
"""

import errno
import os
import struct
from pathlib import Path

WIDTH, HEIGHT, BUFFER_BYTES, MOST_BUFFERS = 160, 120, 40960, 4
GAIN, AUTO, EXPOSURE, PRIVACY = 0x980913, 0x9A0901, 0x9A0902, 0x9A0910
MANUAL, APERTURE_PRIORITY = 1, 3
_LIMITS = {GAIN: (0, 100, 0), AUTO: (0, 3, APERTURE_PRIORITY), EXPOSURE: (1, 5000, 156), PRIVACY: (0, 1, 0)}
_LATENCY = 2  # frames, until the sensor obeys a control
_REQUESTS = {
    0x80685600: "querycap",
    0xC0405602: "enum_fmt",
    0xC0D05604: "g_fmt",
    0xC0D05605: "s_fmt",
    0xC0145608: "reqbufs",
    0xC0585609: "querybuf",
    0xC058560F: "qbuf",
    0xC0585611: "dqbuf",
    0x40045612: "streamon",
    0x40045613: "streamoff",
    0xC0CC5615: "g_parm",
    0xC0CC5616: "s_parm",
    0xC050561A: "enuminput",
    0xC008561B: "g_ctrl",
    0xC008561C: "s_ctrl",
    0xC0445624: "queryctrl",
    0x80045626: "g_input",
    0xC0045627: "s_input",
}
_OWNERS_ALONE = ("s_fmt", "s_parm", "reqbufs", "qbuf", "dqbuf", "streamon", "streamoff")


def _fail(number):
    raise OSError(number, "")


def _word(data, at=0):
    return struct.unpack_from("I", data, at)[0]


def flat_jpeg(level):
    """4:2:2 with no Huffman tables, as webcams send it. The codes are those of T.81's tables K.3 to K.6."""
    dc = level - 128
    size = abs(dc).bit_length()
    code = ("00", "010", "011", "100", "101", "110", "1110", "11110", "111110")[size]
    first = code + (f"{dc if dc > 0 else dc + 2**size - 1:0{size}b}" if size else "")
    bits = first + "1010" + "001010" + "0000" * 2
    bits += ("001010" * 2 + "0000" * 2) * (WIDTH // 16 * HEIGHT // 8 - 1)
    bits += "1" * (-len(bits) % 8)
    scan = int(bits, 2).to_bytes(len(bits) // 8, "big").replace(b"\xff", b"\xff\0")
    frame = struct.pack(">HHBHH", 0xFFC0, 17, 8, HEIGHT, WIDTH) + bytes.fromhex("03 012100 021100 031100")
    start = bytes.fromhex("ffda 000c 03 0100 0211 0311 003f00")
    return bytes.fromhex("ffd8 ffdb 0043 00") + b"\x08" * 64 + frame + start + scan + b"\xff\xd9"


class SimulatedCamera:
    """With no `formats` it is a node for metadata."""

    def __init__(self, memory, lux=100, formats=("MJPG", "YUYV"), card="Webcam", manual=True, **settings):
        self.lux, self.formats, self.card = lux, formats, card
        self.adapts = False  # whatever its controls say
        self.stalls = False  # it gives no frame
        self.frames_left = -1  # until it fails
        self.in_a_call = False  # of a program that we cannot see
        self.shutter = 0
        self.controls = {GAIN: 40, AUTO: APERTURE_PRIORITY, EXPOSURE: 250} if manual else {}
        self.format, self.rate = [WIDTH, HEIGHT, (*formats, "none")[0]], 15
        self.requests, self.streams, self.streaming = [], 0, False
        self._memory, self._owner, self._queue, self._levels, self._count = Path(memory), None, [], [], 0
        os.truncate(memory, BUFFER_BYTES * MOST_BUFFERS)
        vars(self).update(settings)

    @property
    def settings(self):
        """All that outlasts a program."""
        return self.controls, self.format, self.rate

    def ioctl(self, client, request, data):
        name = _REQUESTS.get(request) or _fail(errno.ENOTTY)
        self.requests.append(name)
        if name in _OWNERS_ALONE and (self.in_a_call or self._owner not in (None, client)):
            _fail(errno.EBUSY)
        getattr(self, f"_{name}", lambda data: None)(data)
        if name == "reqbufs":
            self._owner = client if _word(data) else None

    def _querycap(self, data):
        own = 0x04200001 if self.formats else 0x04A00000
        struct.pack_into("16s32s32s3I", data, 0, b"uvcvideo", self.card.encode(), b"usb", 0, 0x84A00001, own)

    def _enum_fmt(self, data):
        if _word(data) >= len(self.formats):
            _fail(errno.EINVAL)
        struct.pack_into("4s", data, 44, self.formats[_word(data)].encode())

    def _g_fmt(self, data):
        row = WIDTH * {"YUYV": 2, "GREY": 1}.get(self.format[2], 0)
        pixels = self.format[2].encode(), 1, row, row * HEIGHT or BUFFER_BYTES, 8
        struct.pack_into("2I4s4I20x", data, 8, WIDTH, HEIGHT, *pixels)

    def _s_fmt(self, data):
        if self._owner:
            _fail(errno.EBUSY)
        wanted = data[16:20].decode()
        self.format[2], self.rate = wanted if wanted in self.formats else self.formats[0], 30
        self._g_fmt(data)

    def _g_parm(self, data):
        struct.pack_into("4I", data, 4, 0x1000, 0, 1, self.rate)

    def _s_parm(self, data):
        self.rate = _word(data, 16) // _word(data, 12)

    def _reqbufs(self, data):
        if self.streaming:
            _fail(errno.EBUSY)
        self._queue.clear()
        struct.pack_into("I", data, 0, min(_word(data), MOST_BUFFERS))

    def _querybuf(self, data):
        struct.pack_into("I4xI", data, 64, _word(data) * BUFFER_BYTES, BUFFER_BYTES)

    def _qbuf(self, data):
        self._queue.append((_word(data), self._level()))

    def _dqbuf(self, data):
        if not self.streaming or self.frames_left == 0:
            _fail(errno.EIO if self.streaming else errno.EINVAL)
        if self.stalls or not self._queue:
            _fail(errno.EAGAIN)
        index, level = self._queue.pop(0)
        self._levels.append(level)
        frame = self._frame(self._levels[max(len(self._levels) - 1 - _LATENCY, 0)])
        with self._memory.open("r+b") as memory:
            memory.seek(index * BUFFER_BYTES)
            memory.write(frame)
        self.frames_left, self._count = self.frames_left - 1, self._count + 1
        struct.pack_into("5I4xqq", data, 0, index, 1, len(frame), 0, 1, self._count, 0)

    def _streamon(self, _data):
        self.streams, self.streaming, self._levels = self.streams + 1, True, []

    def _streamoff(self, _data):
        self.streaming = False

    def _queryctrl(self, data):
        self._value(_word(data))
        least, most, default = _LIMITS[_word(data)]
        struct.pack_into("4iI", data, 40, least, most, 1, default, 0)

    def _g_ctrl(self, data):
        struct.pack_into("i", data, 4, self._value(_word(data)))

    def _s_ctrl(self, data):
        key, value = struct.unpack("Ii", data)
        self._value(key)
        if key == EXPOSURE and self.controls[AUTO] != MANUAL:
            _fail(errno.EACCES)
        self.controls[key] = min(max(value, _LIMITS[key][0]), _LIMITS[key][1])
        self._g_ctrl(data)

    def _value(self, key):
        values = self.controls | {PRIVACY: self.shutter}
        return values[key] if key in values else _fail(errno.EINVAL)

    def _level(self):
        if self.adapts or self.controls.get(AUTO) != MANUAL:
            return 0.46
        share = self.lux * self.controls[EXPOSURE] * (1 + self.controls[GAIN] / 10) / 100_000
        return min(share, 1) ** (1 / 2.2)

    def _frame(self, level):
        if self.format[2] == "MJPG":
            return flat_jpeg(round(255 * level))
        chroma = b"\x80" * (self.format[2] == "YUYV")
        lamp, wall = (bytes([round(16 + 219 * each)]) + chroma for each in (min(2 * level, 1), level))
        return lamp * (WIDTH * HEIGHT // 10) + wall * (WIDTH * HEIGHT * 9 // 10)
