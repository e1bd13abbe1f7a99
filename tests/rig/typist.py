"""A dark editor under a white title bar, in which somebody types real letters."""

import functools
import itertools

import numpy as np
from PIL import Image, ImageDraw, ImageFont

_PAPER, _INK = 20, 230
_COLUMNS = 80
_TEXT = "whoever writes a long letter looks at one window for minutes, and it changes very little. "


@functools.cache
def _drawn(text, size, width, height):
    image = Image.new("L", (width, height), _PAPER)
    ImageDraw.Draw(image).text((0, 0), text, _INK, ImageFont.load_default(size))
    return np.asarray(image)[..., None]


class Editor:
    def __init__(self, width=1280, height=720, size=16):
        self.pixels = np.full((height, width, 3), _PAPER, np.uint8)
        self.pixels[: height // 36] = 255
        self._size, self._cell = size, (round(size * 0.6), round(size * 1.25))
        self._letters, self._count = itertools.cycle(_TEXT), 0

    def type(self, count=1):
        for letter in itertools.islice(self._letters, count):
            self._at_cursor()[:] = _drawn(letter, self._size, *self._cell)
            self._count += 1
        self.show_cursor(True)

    def show_cursor(self, lit):
        self._at_cursor()[:] = _INK if lit else _PAPER

    def show_clock(self, text, size):
        self.pixels[-2 * size :, -5 * size :] = _drawn(text, size, 5 * size, 2 * size)

    def _at_cursor(self):
        (width, height), top = self._cell, len(self.pixels) // 20
        line, column = divmod(self._count, _COLUMNS)
        line %= (len(self.pixels) - top) // height
        return self.pixels[top + line * height :, (column + 4) * width :][:height, :width]
