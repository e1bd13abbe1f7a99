"""The few requests of linux/videodev2.h that a light meter needs. The names are the kernel's."""

import ctypes
import fcntl
from ctypes import Structure, Union, c_char, c_int32, c_long, c_uint32, c_ulong, c_void_p
from typing import Any, TypeVar

T = TypeVar("T", bound=Structure | c_int32)

BUF_TYPE_VIDEO_CAPTURE = MEMORY_MMAP = 1
CAP_VIDEO_CAPTURE, CAP_STREAMING = 0x1, 0x4000000
BUF_FLAG_ERROR = 0x40
CTRL_FLAG_DISABLED, CTRL_FLAG_READ_ONLY = 0x1, 0x4
COLORSPACE_JPEG, QUANTIZATION_FULL_RANGE = 7, 1
CID_BRIGHTNESS, CID_CONTRAST, CID_GAMMA = 0x980900, 0x980901, 0x980910
CID_AUTOGAIN, CID_GAIN, CID_BACKLIGHT_COMPENSATION = 0x980912, 0x980913, 0x98091C
CID_EXPOSURE_AUTO, CID_EXPOSURE_ABSOLUTE, CID_PRIVACY = 0x9A0901, 0x9A0902, 0x9A0910
EXPOSURE_MANUAL = 1


def _words(names: str, kind: Any = c_uint32) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Capability(Structure):
    _fields_ = (
        *(("driver", c_char * 16), ("card", c_char * 32), ("bus_info", c_char * 32)),
        *(*_words("version capabilities device_caps"), ("reserved", c_uint32 * 3)),
    )


class FmtDesc(Structure):
    _fields_ = (
        *(*_words("index type flags"), ("description", c_char * 32)),
        *(*_words("pixelformat mbus_code"), ("reserved", c_uint32 * 3)),
    )


class PixFormat(Structure):
    _fields_ = _words(
        "width height pixelformat field bytesperline sizeimage colorspace priv flags ycbcr_enc quantization"
    )


class _AnyFormat(Union):
    _fields_ = (("pix", PixFormat), ("raw_data", c_char * 200), ("_alignment", c_void_p))


class Format(Structure):
    _fields_ = (("type", c_uint32), ("fmt", _AnyFormat))


class StreamParm(Structure):
    _fields_ = (("type", c_uint32), ("parm", c_char * 200))


class RequestBuffers(Structure):
    _fields_ = _words("count type memory capabilities flags")


class _Place(Union):
    _fields_ = (("offset", c_uint32), ("userptr", c_ulong))


class Buffer(Structure):
    """A 32-bit kernel takes this form, with a time of 32 bits, beside the newer one."""

    _fields_ = (
        *(*_words("index type bytesused flags field"), ("timestamp", c_long * 2), ("timecode", c_uint32 * 4)),
        *(*_words("sequence memory"), ("m", _Place), *_words("length reserved2 request_fd")),
    )


class QueryCtrl(Structure):
    _fields_ = (
        *(*_words("id type"), ("name", c_char * 32), *_words("minimum maximum step default_value", c_int32)),
        *(("flags", c_uint32), ("reserved", c_uint32 * 2)),
    )


class Control(Structure):
    _fields_ = (("id", c_uint32), ("value", c_int32))


def _request(number: int, kind: Any, direction: int = 3) -> int:
    return direction << 30 | ctypes.sizeof(kind) << 16 | ord("V") << 8 | number


QUERYCAP, ENUM_FMT = _request(0, Capability, 2), _request(2, FmtDesc)
G_FMT, S_FMT = _request(4, Format), _request(5, Format)
REQBUFS, QUERYBUF = _request(8, RequestBuffers), _request(9, Buffer)
QBUF, DQBUF = _request(15, Buffer), _request(17, Buffer)
STREAMON, STREAMOFF = _request(18, c_int32, 1), _request(19, c_int32, 1)
G_PARM, S_PARM = _request(21, StreamParm), _request(22, StreamParm)
G_CTRL, S_CTRL, QUERYCTRL = _request(27, Control), _request(28, Control), _request(36, QueryCtrl)


def ask(descriptor: int, request: int, argument: T) -> T:
    """Return the argument, as the driver has filled it in. Raises OSError."""
    fcntl.ioctl(descriptor, request, argument)
    return argument
