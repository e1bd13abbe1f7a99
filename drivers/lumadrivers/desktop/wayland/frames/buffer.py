"""The shared memory that a compositor copies an output into, and how its pixels are read."""

import math
import mmap
import os
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lumadrivers.desktop import Pixels, sampling
from lumadrivers.desktop.wayland.connection import Connection
from lumadrivers.errors import NoAnswer, Unsupported

Offers = dict[int, tuple[int, int, int | None]]  # by format: the width, the height and any stride that is set

_MOST_BYTES = 2**31 - 1  # that a pool can have
_FLIPPED = 4  # in a wl_output.transform, whose lower bits count quarter turns


@dataclass(frozen=True)
class Format:
    shifts: tuple[int, int, int]  # of the top 8 bits of red, green and blue, in a little-endian word
    pixel_bytes: int = 4


def _codes(*names: str) -> list[int]:
    return [int.from_bytes(name.encode(), "little") for name in names]


# By wl_shm's code, which is DRM's four letters but for the first two. The most wanted comes first.
FORMATS = {
    code: form
    for codes, form in (
        ([1, 0], Format((16, 8, 0))),
        (_codes("XB24", "AB24"), Format((0, 8, 16))),
        (_codes("RX24", "RA24"), Format((24, 16, 8))),
        (_codes("BX24", "BA24"), Format((8, 16, 24))),
        (_codes("XR30", "AR30"), Format((22, 12, 2))),
        (_codes("XB30", "AB30"), Format((2, 12, 22))),
        (_codes("RX30", "RA30"), Format((24, 14, 4))),
        (_codes("BX30", "BA30"), Format((4, 14, 24))),
        (_codes("RG24"), Format((16, 8, 0), 3)),
        (_codes("BG24"), Format((0, 8, 16), 3)),
    )
    for code in codes
}


@dataclass(frozen=True)
class Layout:
    code: int
    width: int
    height: int
    stride: int

    @classmethod
    def choose(cls, offers: Offers) -> "Layout":
        code = next((code for code in FORMATS if code in offers), None)
        if code is None:
            named = ", ".join(f"{code:#x}" for code in offers) or "none"
            raise Unsupported(f"the compositor offers no pixel format that lumad reads (it has {named})")
        width, height, stride = offers[code]
        pixel_bytes = FORMATS[code].pixel_bytes
        # Rows of whole words, and of whole pixels: compositors insist on one or the other.
        stride = stride or (width if pixel_bytes == 4 else math.ceil(width / 4) * 4) * pixel_bytes
        if not (0 < width * pixel_bytes <= stride and 0 < stride * height < _MOST_BYTES):
            raise NoAnswer(f"the compositor offers a picture of {width} x {height} that cannot be held")
        return cls(code, width, height, stride)


class Buffer:
    def __init__(self, connection: Connection, layout: Layout, count: int) -> None:
        """It has so many parts of this layout, one under the other, and is read as one picture."""
        self.layout = layout
        part_bytes = layout.stride * layout.height
        size = count * part_bytes
        try:
            with os.fdopen(os.memfd_create("lumad-capture"), "r+b") as file:
                file.truncate(size + 1)  # the last pixel of three bytes is read as a word too
                memory = mmap.mmap(file.fileno(), size + 1, prot=mmap.PROT_READ)
                pool = connection.shared("wl_shm").make("create_pool", file.fileno(), size)
        except OSError as error:
            raise NoAnswer(f"no memory for a capture ({str(error.strerror).lower()})") from error
        self.parts = [
            pool.make("create_buffer", start, layout.width, layout.height, layout.stride, layout.code)
            for start in range(0, size, part_bytes)
        ]
        pool.send("destroy")
        form = FORMATS[layout.code]
        self._shifts = np.array(form.shifts, dtype=np.uint32)
        self._words: NDArray[np.uint32] = np.ndarray(
            (count * layout.height, layout.width), "<u4", memory, strides=(layout.stride, form.pixel_bytes)
        )

    def sample(self, transform: int, y_inverted: bool) -> Pixels:
        """Upright, given the wl_output.transform that the compositor has applied."""
        view = np.rot90(self._words[::-1] if y_inverted else self._words, -(transform % _FLIPPED))
        words = sampling.sample(view[:, ::-1] if transform & _FLIPPED else view)  # type: ignore[arg-type]
        return (words[..., None] >> self._shifts).astype(np.uint8)

    def brightest(self) -> int:
        """Takes every few rows whole, which meets each letter, and then all rows of the best band."""
        step, rows = sampling.close_look(len(self._words))
        bands = [self._words[top : top + rows] for top in range(0, len(self._words), rows)]
        return self._peak(max(bands, key=lambda band: self._peak(band[::step])))

    def close(self) -> None:
        """The memory goes with the last reference to this object."""
        for part in self.parts:
            part.send("destroy")

    def _peak(self, words: NDArray[np.uint32]) -> int:
        return max(int((words & (np.uint32(255) << shift)).max() >> shift) for shift in self._shifts)
