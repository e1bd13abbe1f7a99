"""Writes a picture in a format that keeps every value."""

import io
from pathlib import Path
from typing import Any

from PIL import Image

from lumactl import files
from lumactl.errors import CommandError, UsageError, complain
from lumactl.media.image import Picture

_TIFF = {"format": "TIFF", "compression": "tiff_adobe_deflate"}
_FORMATS: dict[str, dict[str, Any]] = {
    "png": {"format": "PNG", "compress_level": 3},
    "tif": _TIFF,
    "tiff": _TIFF,
    "webp": {"format": "WEBP", "lossless": True, "exact": True, "method": 1},
    "tga": {"format": "TGA"},
    "bmp": {"format": "BMP"},
    "ppm": {"format": "PPM"},
}
_NO_ALPHA, _NO_PROFILE = ("bmp", "ppm"), ("bmp", "ppm", "tga")
_MOST_SIDES = {"webp": 16383, "tga": 65535}
_LOSSY = ("jpg", "jpeg", "jpe", "jfif", "jp2", "j2k", "jxl", "avif", "heic", "heif", "gif", "pdf")


def check(path: Path, picture: Picture | None = None) -> None:
    kind = files.kind(path)
    if kind in _LOSSY:
        problem = f".{kind} is lossy, which would destroy the pattern: use .png"
    elif kind not in _FORMATS:
        problem = f"the name must end in one of .{', .'.join(_FORMATS)}"
    elif picture and picture.alpha is not None and kind in _NO_ALPHA:
        problem = f".{kind} would lose the picture's alpha: use .png"
    elif picture and kind in _MOST_SIDES and max(picture.pixels.shape) > _MOST_SIDES[kind]:
        problem = f".{kind} holds at most {_MOST_SIDES[kind]} pixels each way: use .png"
    else:
        files.require_folder(path)
        return
    raise UsageError(f"{path}: {problem}")


def encode(path: Path, picture: Picture) -> bytes:
    image, data = Image.fromarray(picture.pixels), io.BytesIO()
    if picture.alpha is not None:
        image.putalpha(Image.fromarray(picture.alpha))
    if picture.profile and files.kind(path) in _NO_PROFILE:
        complain(f"{path} cannot hold the picture's colour profile, which .png would")
    profile: dict[str, Any] = {"icc_profile": picture.profile} if picture.profile else {}
    try:
        image.save(data, **_FORMATS[files.kind(path)], **profile)
    except (OSError, KeyError, ValueError) as error:  # Pillow may be built without the format
        raise CommandError(f"{path} cannot be written in that format ({error}): use .png") from error
    return data.getvalue()
