"""Any picture that Pillow reads, as coded 8-bit R, G and B."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from lumactl.errors import CommandError, complain
from lumad.picture.statistics import Pixels

MOST_PIXELS = 200_000_000
_STRIP_PIXELS = 1 << 18


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Pixels
    alpha: NDArray[np.uint8] | None
    profile: bytes | None  # ICC, for R, G and B


def load(path: Path) -> Image.Image:
    """Of an animation, the first frame."""
    Image.MAX_IMAGE_PIXELS = MOST_PIXELS // 2  # Pillow refuses at twice this, from the header alone
    Image.init()
    formats = [name for name in Image.ID if name != "EPS"]  # which is a program, for Ghostscript to run
    try:
        with _quietly():
            image = Image.open(path, formats=formats)
            image.load()
    except Image.DecompressionBombError as error:
        raise CommandError(f"{path} is over the limit of {MOST_PIXELS // 10**6} megapixels") from error
    except UnidentifiedImageError as error:
        raise CommandError(f"{path} is not a picture in a known format, or its start is damaged") from error
    except MemoryError as error:
        raise CommandError(f"{path} does not fit in memory") from error
    except Exception as error:  # each decoder has errors of its own
        if isinstance(error, OSError) and error.strerror:
            raise CommandError(f"{path} cannot be read: {error.strerror.lower()}") from error
        raise CommandError(f"{path} is cut short or damaged: {error}") from error
    if image.mode in ("I", "F") and np.max(np.nan_to_num(image.getextrema())) > _full(image):
        complain(f"{path} has values over {_full(image)}, which count as white")
    return image


def upright(image: Image.Image) -> Picture:
    """Turned as its EXIF says, which a viewer would otherwise do to the pattern."""
    with contextlib.suppress(Exception), _quietly():  # a damaged EXIF is no reason to refuse the pixels
        ImageOps.exif_transpose(image, in_place=True)
    alpha = None
    if image.mode.startswith("I") and "transparency" in image.info:
        alpha = np.where(np.asarray(image) == image.info["transparency"], 0, 255).astype(np.uint8)
    elif image.has_transparency_data:
        alpha = np.asarray((image if "A" in image.getbands() else image.convert("RGBA")).getchannel("A"))
    pixels, top = np.empty((image.height, image.width, 3), np.uint8), 0
    for strip in strips(image):
        pixels[top : (top := top + len(strip))] = strip
    profile = image.info.get("icc_profile")
    return Picture(
        pixels, alpha, profile if isinstance(profile, bytes) and profile[16:19] == b"RGB" else None
    )


def strips(image: Image.Image) -> Iterator[Pixels]:
    """From the top. Alpha is left out."""
    rows = max(_STRIP_PIXELS // image.width, 1)
    for top in range(0, image.height, rows):
        yield _colours(image.crop((0, top, image.width, min(top + rows, image.height))))


def _full(image: Image.Image) -> int:
    return 1 if image.mode == "F" else 65535


def _colours(image: Image.Image) -> Pixels:
    if image.mode.startswith("I") or image.mode == "F":  # deep greys, which Pillow would clip and not scale
        levels = np.clip(np.nan_to_num(np.asarray(image, np.float32)) * (255 / _full(image)), 0, 255)
        return np.repeat(np.rint(levels).astype(np.uint8)[..., None], 3, axis=2)
    image.info.pop("transparency", None)
    return np.asarray(image.convert("RGB"))


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """Pillow warns, and libtiff prints, about what is then raised too."""
    sys.stderr.flush()
    kept = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere, warnings.catch_warnings(action="ignore"):
            os.dup2(nowhere.fileno(), 2)
            yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
