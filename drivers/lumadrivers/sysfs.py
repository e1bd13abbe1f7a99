"""Reads attributes in /sys. One can be absent, or vanish with its device at any moment: then it is empty."""

import io
from pathlib import Path


def data(path: Path) -> bytes:
    try:
        with io.FileIO(path) as file:
            return file.readall()
    except OSError:
        return b""


def text(path: Path) -> str:
    return data(path).decode(errors="replace").strip()


def ancestor_with(path: Path, attribute: str) -> Path | None:
    return next((parent for parent in path.parents if (parent / attribute).is_file()), None)
