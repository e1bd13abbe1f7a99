"""Samples an area of the screen with RENDER, which scales it inside the server.

python-xlib has no RENDER module, so the few requests that are needed are defined here.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from Xlib import X

from lumadrivers.desktop import Pixels, sampling
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.desktop.x11.shortcut import SYNC, encode
from lumadrivers.errors import Unsupported

_QUERY_FORMATS, _CREATE_PICTURE, _FREE_PICTURE, _COMPOSITE, _SET_TRANSFORM = 1, 4, 7, 8, 28
_GET_IMAGE = 73  # of the core protocol
_OP_SOURCE = 1
_SUBWINDOW_MODE = 1 << 8
_FIXED_ONE = 1 << 16
# Depth, then the shift and mask of red, green and blue. The server converts any screen to this.
_ARGB32 = (32, 16, 0xFF, 8, 0xFF, 0, 0xFF)


def query_formats(opcode: int) -> bytes:
    return encode(opcode, _QUERY_FORMATS)


def create_picture(opcode: int, picture: int, drawable: int, picture_format: int) -> bytes:
    """Of a window, it shows the windows inside it too."""
    body = struct.pack("=5I", picture, drawable, picture_format, _SUBWINDOW_MODE, X.IncludeInferiors)
    return encode(opcode, _CREATE_PICTURE, body)


def composite(opcode: int, source: int, target: int, width: int, height: int) -> bytes:
    """With no mask, and from each picture's origin."""
    return encode(
        opcode, _COMPOSITE, struct.pack("=B3x3I12x2H", _OP_SOURCE, source, X.NONE, target, width, height)
    )


def transform(opcode: int, picture: int, rows: Sequence[float]) -> bytes:
    """`rows` are the matrix's upper two."""
    values = (round(value * _FIXED_ONE) for value in (*rows, 0, 0, 1))
    return encode(opcode, _SET_TRANSFORM, struct.pack("=I9i", picture, *values))


@dataclass(frozen=True)
class _View:
    """A picture of the screen with a transform of its own, and the pixmap that it is drawn into."""

    source: int
    target: int
    pixmap: Any
    columns: int
    rows: int


class RenderSampler:
    """Point samples, by RENDER's default filter: averaging would turn black and white text into grey."""

    method = "render"

    def __init__(self, connection: Connection, area: Area) -> None:
        self._connection = connection
        self._pictures: list[int] = []
        self._pixmaps: list[Any] = []
        with connection.requests() as display:
            extension = display.query_extension("RENDER")
            if not extension:
                raise Unsupported("the X server has no RENDER")
            self._opcode = extension.major_opcode
            listing = connection.ask([query_formats(self._opcode)])
            self._formats = formats(listing, display.screen().root_visual)
            self._sample = self._view(*sampling.sample_size(area.width, area.height))
            self._band: _View | None = None
            self._blue_first = display.display.info.image_byte_order == X.LSBFirst
        connection.ask([self._placing(self._sample, sampling.lattice(area.width, area.height), area), SYNC])
        self.requests: Sequence[bytes] = self._fetching(self._sample, self._sample.rows)

    def sample(self, reply: memoryview | None) -> Pixels:
        pixels = _pixels(self._sample, reply or self._connection.ask(self.requests))
        return pixels[..., 2::-1] if self._blue_first else pixels[..., 1:]

    def brightest(self, band: Area, row_step: int) -> int:
        rows = max(band.height // row_step, 1)
        if self._band is None or self._band.rows < rows:
            with self._connection.requests():
                self._band = self._view(band.width, rows)
        placing = self._placing(self._band, ((1, 0, 0), (0, band.height / rows, 0)), band)
        pixels = _pixels(self._band, self._connection.ask([placing, *self._fetching(self._band, rows)]))
        # By columns first, as numpy is slow over a strided view. The fourth byte is no colour.
        tops = pixels.max(axis=0)
        return int((tops[:, :3] if self._blue_first else tops[:, 1:]).max())

    def close(self) -> None:
        with self._connection.requests() as display:
            for pixmap in self._pixmaps:
                pixmap.free()
            for picture in self._pictures:
                display.display.free_resource_id(picture)
            freeing = (
                encode(self._opcode, _FREE_PICTURE, struct.pack("=I", each)) for each in self._pictures
            )
            self._connection.ask([*freeing, SYNC])

    def _view(self, columns: int, rows: int) -> _View:
        root, (screen_format, sample_format) = self._connection.root, self._formats
        self._pixmaps.append(pixmap := root.create_pixmap(columns, rows, 32))
        return _View(
            self._picture(root, screen_format), self._picture(pixmap, sample_format), pixmap, columns, rows
        )

    def _placing(self, view: _View, matrix: sampling.Matrix, area: Area) -> bytes:
        (a, b, x), (c, d, y) = matrix
        return transform(self._opcode, view.source, (a, b, x + area.x, c, d, y + area.y))

    def _fetching(self, view: _View, rows: int) -> list[bytes]:
        get_image = struct.pack("=I4x2HI", view.pixmap.id, view.columns, rows, 0xFFFFFFFF)
        return [
            composite(self._opcode, view.source, view.target, view.columns, rows),
            encode(_GET_IMAGE, X.ZPixmap, get_image),
        ]

    def _picture(self, drawable: Any, picture_format: int) -> int:
        picture: int = self._connection.display.display.allocate_resource_id()
        self._connection.ask([create_picture(self._opcode, picture, drawable.id, picture_format), SYNC])
        self._pictures.append(picture)
        return picture


def _pixels(view: _View, reply: memoryview) -> Pixels:
    """With four bytes to a pixel, in the server's order."""
    return np.frombuffer(reply, np.uint8, offset=32).reshape(-1, view.columns, 4)


def formats(listing: memoryview, root_visual: int) -> tuple[int, int]:
    """The picture formats of the screen and of the sample, from the reply to `query_formats`."""
    (count, screens), data = struct.unpack_from("=8x2I", listing), listing[32:]
    offset = 28 * count
    by_layout = {tuple(layout): number for number, *layout in struct.iter_unpack("=IxB2x6H8x", data[:offset])}
    by_visual: dict[int, int] = {}
    for _screen in range(screens):
        (depths,) = struct.unpack_from("=I", data, offset)
        offset += 8
        for _depth in range(depths):
            (visuals,) = struct.unpack_from("=2xH", data, offset)
            by_visual.update(struct.iter_unpack("=II", data[offset + 8 : offset + 8 + 8 * visuals]))
            offset += 8 + 8 * visuals
    if root_visual not in by_visual or _ARGB32 not in by_layout:
        raise Unsupported("RENDER has no format for this screen")
    return by_visual[root_visual], by_layout[_ARGB32]
