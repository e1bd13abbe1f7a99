"""Writes a user's file whole or not at all."""

import os
from pathlib import Path

from lumactl.errors import CommandError
from lumad.usage import EXIT_USAGE


def write_atomically(path: Path, data: bytes) -> None:
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout
            path.write_bytes(data)
            return
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise CommandError(f"{path} cannot be written: {str(error.strerror).lower()}") from error


def require_folder(path: Path) -> None:
    """Before a long measurement, rather than after it."""
    if path.is_dir() or not os.access(path.absolute().parent, os.W_OK):
        raise CommandError(f"{path} cannot be written: choose a file in a folder of yours")


def require_plot(path: Path, option: str, *others: Path) -> None:
    if kind(path) not in ("png", "svg", "pdf"):
        raise CommandError(f"{option} {path}: the name must end in .png, .svg or .pdf", EXIT_USAGE)
    if path.resolve() in map(Path.resolve, others):
        raise CommandError(f"{option} {path} would overwrite another of this command's files", EXIT_USAGE)
    require_folder(path)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommandError(f"{path} cannot be made: {str(error.strerror).lower()}") from error


def kind(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")
