"""The pictures that scenes are made of. Each is made once, and kept in `.cache/scenes`."""

import fcntl
import functools
import textwrap
import zlib
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps

from lumactl.media.video import Video
from rig.common import CHECKOUT, footage, program
from rig.screens.programs import Desktop

WIDTH, HEIGHT = 1280, 720
CHROME_ROWS, PAGE_ROWS = 76, 4400
CLIPS = ("bigbuckbunny", "bikes", "carphone_pristine")
PAPER = {"light": 255, "dark": 24}
INK = {"light": 32, "dark": 255}

_FOLDER = CHECKOUT / ".cache" / "scenes"
_EDITION = zlib.crc32(Path(__file__).read_bytes())
_CLIP_COLUMNS = 320
_PHOTOGRAPHS = ("astronaut", "hubble_deep_field", "coffee", "rocket", "immunohistochemistry", "chelsea")
_WORDS = "the light of a screen follows its picture and nobody who reads this page should ever notice that"


def _kept(make):
    """Several workers may want a picture at once. One makes it, and it appears whole or not at all."""

    @functools.cache
    @functools.wraps(make)
    def load(*arguments):
        stem = "-".join([make.__name__, *map(str, arguments)])
        path = _FOLDER / f"{stem}.{_EDITION:08x}.npy"
        _FOLDER.mkdir(parents=True, exist_ok=True)
        with (_FOLDER / f"{stem}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                for outdated in _FOLDER.glob(f"{stem}.*.npy"):
                    outdated.unlink()
                np.save(unfinished := _FOLDER / f"{stem}.unfinished.npy", make(*arguments))
                unfinished.replace(path)
        return np.asarray(np.load(path, mmap_mode="r"))

    return load


@_kept
def window(name):
    """A real program that fills the screen: `code` is vim, `terminal` xterm, and `spreadsheet` Gnumeric."""
    for needed in ("xterm", "vim", "gnumeric"):
        program(needed)
    desktop = Desktop(width=WIDTH, height=HEIGHT)
    try:
        desktop.open(name)
        return desktop.screenshot()
    finally:
        desktop.close()


@_kept
def clip(name):
    """All frames of a clip. Pixels are picked and not averaged, so that its highlights stay."""
    program("ffmpeg")
    frames = Video(footage(f"{name}.mp4")).frames()
    return np.array([frame[:: (step := max(frame.shape[1] // _CLIP_COLUMNS, 1)), ::step] for frame in frames])


@_kept
def photograph(name, width, height):
    return np.asarray(_photograph(name, width, height))


@_kept
def article(theme, photographs, width, column):
    """A long page with a column of text, and `small` or `large` photographs between its paragraphs."""
    page = Image.new("RGB", (width, PAGE_ROWS), (PAPER[theme],) * 3)
    pen, random, words = ImageDraw.Draw(page), np.random.default_rng(1), _WORDS.split()
    left, top, ink = (width - column) // 2, 30, (INK[theme],) * 3
    heading, body = ImageFont.load_default(30), ImageFont.load_default(17)
    size = (column, min(column * 2 // 3, 560)) if photographs == "large" else (300, 200)
    for name in _PHOTOGRAPHS * 2:
        pen.text((left, top), " ".join(random.choice(words, 4)).capitalize(), ink, heading)
        top += 54
        for _ in range(2):
            text = " ".join(random.choice(words, random.integers(column // 11, column // 7)))
            for line in textwrap.wrap(text, column // 8):
                pen.text((left, top), line, ink, body)
                top += 25
            top += 18
        page.paste(_photograph(name, *size), (left, top))
        top += size[1] + 30
        if top > PAGE_ROWS:
            break
    return np.asarray(page)


@_kept
def chrome(theme, width):
    """A browser's tabs and address bar."""
    strip, bar, field = (222, 247, 234) if theme == "light" else (32, 53, 38)
    image = Image.new("L", (width, CHROME_ROWS), strip)
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(13)
    pen.rectangle((0, 36, width, CHROME_ROWS), bar)
    pen.rounded_rectangle((8, 6, 210, 44), 8, bar)
    pen.rounded_rectangle((110, 42, width - 70, 70), 14, field)
    for place, text in (((24, 13), "An article"), ((230, 13), "Mail"), ((130, 48), "example.org/article")):
        pen.text(place, text, 60 if theme == "light" else 225, font)
    return np.asarray(image.convert("RGB"))


@functools.cache
def subtitle(number):
    """Where a line of subtitles is white, in a band as wide as the screen."""
    image = Image.new("L", (WIDTH, 44))
    text = " ".join(np.random.default_rng(number).choice(_WORDS.split(), 9)).capitalize()
    ImageDraw.Draw(image).text((WIDTH // 2, 22), text, 255, ImageFont.load_default(32), anchor="mm")
    return np.asarray(image) > 127


def browser(theme, photographs="small", top=0, width=WIDTH, margins=True):
    """An article in a browser's window, scrolled down by `top` rows."""
    page = article(theme, photographs, width, min(width - 40, 720) if margins else width - 40)
    return np.concatenate([chrome(theme, width), page[top : top + HEIGHT - CHROME_ROWS]])


def flat(level):
    return np.full((HEIGHT, WIDTH, 3), level, np.uint8)


def scaled(picture, width=WIDTH, height=HEIGHT):
    rows, columns = picture.shape[:2]
    wide = picture.take(np.arange(width) * columns // width, axis=1)
    return wide.take(np.arange(height) * rows // height, axis=0)


def pasted(background, picture, x, y):
    """A copy of the background with the picture on it, of which a part may be off the screen."""
    frame = background.copy()
    part = picture[max(-y, 0) : max(HEIGHT - y, 0), max(-x, 0) : max(WIDTH - x, 0)]
    frame[max(y, 0) :, max(x, 0) :][: part.shape[0], : part.shape[1]] = part
    return frame


def blended(first, second, share):
    weight = round(256 * share)
    return ((first.astype(np.uint16) * (256 - weight) + second.astype(np.uint16) * weight) >> 8).astype(
        np.uint8
    )


def _photograph(name, width, height):
    from skimage import data  # takes long to load, and is needed only while the cache is empty

    return ImageOps.fit(Image.fromarray(getattr(data, name)()), (width, height))
