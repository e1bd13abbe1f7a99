"""Test patterns, made for a screen's own resolution.

They follow the descriptions in the reports of the AAPM's task groups 18 and 270. They are not that body's own
files, so each has a name of ours, and says on its face that it is synthetic.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from lumactl.calibration.readings import WHITE
from lumactl.calibration.verification import LEVELS
from lumactl.qa.uniformity import DARK, LIGHT

Size = tuple[int, int]  # width and height
Greys = NDArray[np.uint8]  # shaped (rows, columns)
Pixels = NDArray[np.uint8]  # shaped (rows, columns, 3)

# The levels that give about 20 % of white, as DICOM asks of a patch's surround.
GAMMA_SURROUND, GSDF_SURROUND = 123, 160
CREDIT = "synthetic, after the reports of AAPM task groups 18 and 270"

_PATCH_SHARE = 0.1  # of the screen's pixels, as DICOM asks
_MIDDLE = 128
_BAR_CONTRAST, _END_BAR_CONTRAST = 5, 3
_FIVE_PERCENT, _NINETY_FIVE_PERCENT = 13, 242
_ROOM = 1.4  # the side of a window that leaves room around it, in sides of its patch
_LINES = 36  # of text, that would fill a screen


@dataclass(frozen=True)
class Patch:
    """A square for a meter or an eye. One with a `centre` is only outlined, on a field of its own colour."""

    colour: tuple[int, int, int]
    surround: int
    centre: tuple[float, float] | None = None  # as shares of the screen's width and height

    def square(self, size: Size) -> tuple[int, int, int]:
        """Its left, its top and its side."""
        (width, height), (x, y) = size, self.centre or (0.5, 0.5)
        side = min(size) // 4 if self.centre else min(round(math.sqrt(_PATCH_SHARE * width * height)), *size)
        return round(x * width - side / 2), round(y * height - side / 2), side

    @property
    def outline(self) -> int:
        return self.colour[1] + (50 if self.colour[1] < _MIDDLE else -70)

    def pixels(self, size: Size, whole: bool = True) -> Pixels:
        """Unless it is `whole`, there is only a rim of the surround."""
        left, top, side = self.square(size)
        if not whole:
            left = top = round(side * (_ROOM - 1) / 2)
            size = (side + 2 * left,) * 2
        pixels = np.full((size[1], size[0], 3), self.colour[1] if self.centre else self.surround, np.uint8)
        rim = max(side // 100, 1) if self.centre else 0
        pixels[top : top + side, left : left + side] = self.outline
        pixels[top + rim : top + side - rim, left + rim : left + side - rim] = self.colour
        return pixels


def grey(level: int) -> tuple[int, int, int]:
    return level, level, level


def draw(name: str, size: Size, surround: int) -> Pixels:
    """`surround` is that of a luminance patch."""
    pixels = PATTERNS[name](size, surround)
    margin = size[1] // 100
    _write(pixels, f"lumad {name}: {CREDIT}", size[1] - margin, max(size[1] // 72, 9), band=False)
    return pixels


def captioned(pixels: Pixels, text: str) -> Pixels:
    """With a band of text near the bottom, for a user whose terminal is hidden."""
    height, copy = pixels.shape[0], pixels.copy()
    _write(copy, text, height - height // 30, max(height // _LINES, 11), band=True)
    return copy


def _overall(size: Size, _surround: int) -> Pixels:
    """From the top: the 18 greys with their bars, the 5 and 95 % patches between line pairs, and the ramp."""
    width, height = size
    image = np.full((height, width), _MIDDLE, np.uint8)
    cell = min(width // 9, height * 2 // 13)
    left, top, gap = (width - 6 * cell) // 2, (height * 7 // 8 - 5 * cell) // 2, max(cell // 16, 1)

    def square(column: float, row: float) -> Greys:
        x, y = left + round(column * cell), top + round(row * cell)
        return image[y + gap : y + cell - gap, x + gap : x + cell - gap]

    for number, level in enumerate(LEVELS):
        _low_contrast_bars(square(number % 6, number // 6), level)
    for column, level, inner in ((1, 0, _FIVE_PERCENT), (4, WHITE, _NINETY_FIVE_PERCENT)):
        patch = square(column, 3.1)
        patch[:], quarter = level, len(patch) // 4
        patch[quarter:-quarter, quarter:-quarter] = inner
    _line_pairs(square(2.5, 3.1))
    step = max(width * 7 // 8 // 256, 1)  # each level is equally wide
    ramp = np.arange(256, dtype=np.uint8).repeat(step)[:width]
    image[top + cell * 17 // 4 : top + 5 * cell, (width - len(ramp)) // 2 :][:, : len(ramp)] = ramp
    side = cell * 3 // 4
    for rows in (slice(gap, gap + side), slice(-gap - side, -gap)):
        for columns in (slice(gap, gap + side), slice(-gap - side, -gap)):
            _line_pairs(image[rows, columns])
    image[[0, -1]] = image[:, [0, -1]] = WHITE  # which shows that no edge is cut off
    return np.dstack((image, image, image))


def _low_contrast_bars(square: Greys, level: int) -> None:
    """Darker upright bars at the top left, and lighter level ones at the bottom right."""
    contrast = _END_BAR_CONTRAST if level in (0, WHITE) else _BAR_CONTRAST
    darker, lighter = (
        (level - contrast if level else contrast),
        (level + contrast if level < WHITE else WHITE - contrast),
    )
    square[:], side = level, len(square)
    inset, span, bar = side // 10, side * 7 // 20, max(side // 18, 2)
    bars = np.arange(span) // bar % 2 == 0
    square[inset : inset + span, inset : inset + span][:, bars] = darker
    square[side - inset - span : side - inset, side - inset - span : side - inset][bars] = lighter


def _line_pairs(square: Greys) -> None:
    """Black and white lines, one pixel wide at the top and two at the bottom, upright and level."""
    half = len(square) // 2
    for top, thickness in ((0, 1), (half, 2)):
        lines = (np.arange(half) // thickness % 2 * WHITE).astype(np.uint8)
        square[top : top + half, :half] = lines
        square[top : top + half, half : 2 * half] = lines[:, None]


def _luminance(level: int, size: Size, surround: int) -> Pixels:
    return Patch(grey(level), surround).pixels(size)


def _field(level: int, size: Size, _surround: int) -> Pixels:
    return np.full((size[1], size[0], 3), level, np.uint8)


def _write(pixels: Pixels, text: str, bottom: int, size: int, band: bool) -> None:
    """Centred, and broken into lines that fit. With no `band`, it stands out only a little."""
    from PIL import Image, ImageDraw, ImageFont

    font, width, lines = ImageFont.load_default(size), pixels.shape[1], [""]
    for word in text.replace("²", "2").split(" "):  # which Pillow's font lacks
        joined = f"{lines[-1]} {word}".strip()
        lines[-1:] = [joined] if font.getlength(joined) < 0.8 * width or not lines[-1] else [lines[-1], word]
    pitch = size * 3 // 2
    top, half = (
        max(bottom - pitch * len(lines), 0),
        min(round(max(map(font.getlength, lines)) / 2) + size, width // 2),
    )
    part = pixels[top:bottom, width // 2 - half : width // 2 + half]
    image, ground = Image.fromarray(np.full_like(part, 30) if band else part), int(part[0, 0, 1])
    ink = 200 if band else ground + (50 if ground < _MIDDLE else -70)
    for number, line in enumerate(lines):
        ImageDraw.Draw(image).text((half, pitch * (number + 0.5)), line, grey(ink), font, anchor="mm")
    part[:] = np.asarray(image)


LUMINANCE_NAMES = tuple(f"grey-{number:02}" for number in range(1, len(LEVELS) + 1))
PATTERNS: dict[str, Callable[[Size, int], Pixels]] = {
    "overall": _overall,
    **{name: partial(_luminance, level) for name, level in zip(LUMINANCE_NAMES, LEVELS, strict=True)},
    "field-dark": partial(_field, DARK),
    "field-light": partial(_field, LIGHT),
}
