"""From a camera's frame to two levels of its luma."""

import io
from typing import NamedTuple

from lumadrivers.sensors.camera import v4l2

GREY = b"GREY"
# Where a row's first luma is, and how many bytes a pixel has there.
_PLAIN = {b"YUYV": (0, 2), b"UYVY": (1, 2), b"NV12": (0, 1), b"YU12": (0, 1), GREY: (0, 1)}
FORMATS = (*_PLAIN, b"MJPG", b"JPEG")  # the cheapest first
_BLACK, _WHITE = 16, 235  # of video's limited range
_MOST_ROWS = 120


class Levels(NamedTuple):
    """From 0 to 255."""

    middle: float  # the mean of the middle half, which a lamp or a window in the picture does not move
    top: float  # which a hundredth of the picture passes


def levels(frame: bytes, form: v4l2.PixFormat) -> Levels | None:
    """Return None for a damaged frame."""
    plain = _PLAIN.get(form.pixelformat.to_bytes(4, "little"))
    luma = sorted(_plain_luma(frame, form, *plain) if plain else _jpeg_luma(frame))
    if not luma:
        return None
    half = luma[len(luma) // 4 : len(luma) - len(luma) // 4]
    full = not plain or form.colorspace == v4l2.COLORSPACE_JPEG
    black, white = (0, 255) if full or form.quantization == v4l2.QUANTIZATION_FULL_RANGE else (_BLACK, _WHITE)
    found = sum(half) / len(half), luma[len(luma) * 99 // 100]
    return Levels(*(255 * min(max((each - black) / (white - black), 0), 1) for each in found))


def _plain_luma(frame: bytes, form: v4l2.PixFormat, first: int, size: int) -> bytes:
    row, step = form.bytesperline or form.width * size, max(form.height // _MOST_ROWS, 1)
    if len(frame) < row * form.height:
        return b""
    starts = range(0, row * form.height, row * step)
    return b"".join(frame[start + first : start + form.width * size : size * step] for start in starts)


def _jpeg_luma(frame: bytes) -> bytes:
    from PIL import Image

    try:
        with Image.open(io.BytesIO(frame), formats=["JPEG"]) as image:
            image.draft("L", (_MOST_ROWS, _MOST_ROWS))
            return image.convert("L").tobytes()
    except (OSError, ValueError, Image.DecompressionBombError):
        return b""
