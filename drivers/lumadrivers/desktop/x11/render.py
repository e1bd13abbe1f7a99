"""Samples an area of the screen with RENDER, which scales it inside the server.

python-xlib has no RENDER module, so the few requests that are needed are defined here.
"""

import struct
from typing import Any

import numpy as np
from Xlib import X
from Xlib.protocol import rq

from lumadrivers.desktop import Pixels
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.errors import Unsupported

_OP_SOURCE = 1
_SUBWINDOW_MODE = 1 << 8
_FIXED_ONE = 1 << 16
# Depth, then the shift and mask of red, green and blue. The server converts any screen to this.
_ARGB32 = (32, 16, 0xFF, 8, 0xFF, 0, 0xFF)


def _request(minor: int, *fields: Any) -> Any:
    return rq.Struct(rq.Card8("opcode"), rq.Opcode(minor), rq.RequestLength(), *fields)


def _reply(*fields: Any) -> Any:
    return rq.Struct(rq.ReplyCode(), rq.Pad(1), rq.Card16("sequence_number"), rq.ReplyLength(), *fields)


class _QueryPictFormats(rq.ReplyRequest):
    _request = _request(1)
    _reply = _reply(rq.Card32("formats"), rq.Card32("screens"), rq.Pad(16), rq.Binary("lists"))


class _CreatePicture(rq.Request):
    _request = _request(4, *map(rq.Card32, ("picture", "drawable", "format", "value_mask", "value")))


class _FreePicture(rq.Request):
    _request = _request(7, rq.Card32("picture"))


class _Composite(rq.Request):
    _request = _request(
        8,
        rq.Card8("op"),
        rq.Pad(3),
        *map(rq.Card32, ("source", "mask", "target")),
        rq.Pad(12),  # the origins of all three
        rq.Card16("width"),
        rq.Card16("height"),
    )


class _SetPictureTransform(rq.Request):
    _request = _request(28, rq.Card32("picture"), rq.Binary("matrix"))


class RenderSampler:
    """Point samples, by RENDER's default filter: averaging would turn black and white text into grey."""

    method = "render"

    def __init__(self, connection: Connection, area: Area) -> None:
        self._connection = connection
        self._columns, self._rows = area.sample_size
        with connection.requests() as display:
            extension = display.query_extension("RENDER")
            if not extension:
                raise Unsupported("the X server has no RENDER")
            self._to = {"display": display.display, "opcode": extension.major_opcode}
            screen_format, sample_format = _formats(
                _QueryPictFormats(**self._to), display.screen().root_visual
            )
            self._pixmap = connection.root.create_pixmap(self._columns, self._rows, 32)
            self._screen = self._picture(connection.root, screen_format)
            self._sample = self._picture(self._pixmap, sample_format)
            matrix = (area.width / self._columns, 0, area.x, 0, area.height / self._rows, area.y, 0, 0, 1)
            packed = struct.pack("=9i", *(int(value * _FIXED_ONE) for value in matrix))
            _SetPictureTransform(**self._to, picture=self._screen, matrix=packed)
            display.sync()

    def sample(self) -> Pixels:
        with self._connection.requests() as display:
            _Composite(
                **self._to,
                op=_OP_SOURCE,
                source=self._screen,
                mask=X.NONE,
                target=self._sample,
                width=self._columns,
                height=self._rows,
            )
            data = self._pixmap.get_image(0, 0, self._columns, self._rows, X.ZPixmap, 0xFFFFFFFF).data
        pixels = np.frombuffer(data, np.uint8).reshape(self._rows, self._columns, 4)
        return pixels[..., 2::-1] if display.display.info.image_byte_order == X.LSBFirst else pixels[..., 1:]

    def close(self) -> None:
        with self._connection.requests() as display:
            for picture in (self._screen, self._sample):
                _FreePicture(**self._to, picture=picture)
                display.display.free_resource_id(picture)
            self._pixmap.free()
            display.sync()

    def _picture(self, drawable: Any, picture_format: int) -> int:
        picture: int = self._to["display"].allocate_resource_id()
        _CreatePicture(
            **self._to,
            picture=picture,
            drawable=drawable.id,
            format=picture_format,
            value_mask=_SUBWINDOW_MODE,
            value=X.IncludeInferiors,
        )
        return picture


def _formats(reply: Any, root_visual: int) -> tuple[int, int]:
    """The picture formats of the screen and of the sample."""
    data: bytes = reply.lists
    offset = 28 * reply.formats
    by_layout = {tuple(layout): number for number, *layout in struct.iter_unpack("=IxB2x6H8x", data[:offset])}
    by_visual: dict[int, int] = {}
    for _screen in range(reply.screens):
        (depths,) = struct.unpack_from("=I", data, offset)
        offset += 8
        for _depth in range(depths):
            (visuals,) = struct.unpack_from("=2xH", data, offset)
            by_visual.update(struct.iter_unpack("=II", data[offset + 8 : offset + 8 + 8 * visuals]))
            offset += 8 + 8 * visuals
    if root_visual not in by_visual or _ARGB32 not in by_layout:
        raise Unsupported("RENDER has no format for this screen")
    return by_visual[root_visual], by_layout[_ARGB32]
