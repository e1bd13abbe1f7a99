"""Writes a user's file whole or not at all, and never over a file that is needed."""

import contextlib
import os
import shutil
import stat
from collections.abc import Iterable, Iterator
from pathlib import Path

from lumactl.errors import CommandError, UsageError
from lumad import xdg
from lumad.config.files import stack


@contextlib.contextmanager
def failing_as(path: Path, done: str) -> Iterator[None]:
    """Turn an OSError into one line, which says that the file cannot be read, written or made."""
    try:
        yield
    except OSError as error:
        raise CommandError(f"{path} cannot be {done}: {str(error.strerror).lower()}") from error


def write_atomically(path: Path, data: bytes) -> None:
    """The file keeps its links, its owner and its permissions."""
    old = _existing(path)
    with failing_as(path, "written"):
        if old and not stat.S_ISREG(old.st_mode):  # such as /dev/stdout
            path.write_bytes(data)
        elif old and old.st_nlink > 1:
            _overwrite(path, data, old.st_size)
        else:
            _replace(path.resolve(), data, old)


def require_apart(outputs: Iterable[Path | None], inputs: Iterable[Path | None] = ()) -> None:
    """Refuses an output that is, by any link, an input, another output, the config or a state file.

    None stands for an option that was not given.
    """
    own = [*stack(), *xdg.state_folder().glob("*.json")]
    taken = {_identity(path): f"lumad's own {path}" for path in own}
    taken |= {_identity(path): f"{path}, which this command reads" for path in inputs if path}
    for path in filter(None, outputs):
        old = _existing(path)
        if old and not stat.S_ISREG(old.st_mode):  # a terminal can be read and written
            continue
        if _identity(path) in taken:
            raise UsageError(f"{path} would overwrite {taken[_identity(path)]}")
        taken[_identity(path)] = f"{path}, which this command also writes"


def require_folder(path: Path) -> None:
    """Before a long measurement, rather than after it."""
    old = _existing(path)
    if old and not stat.S_ISREG(old.st_mode):
        writable = not stat.S_ISDIR(old.st_mode)
    else:
        writable = os.access(path.resolve().parent, os.W_OK)
    if not writable:
        raise CommandError(f"{path} cannot be written: choose a file in a folder of yours")


def require_plot(path: Path, option: str) -> None:
    if kind(path) not in ("png", "svg", "pdf"):
        raise UsageError(f"{option} {path}: the name must end in .png, .svg or .pdf")
    require_folder(path)


def make_folder(path: Path) -> None:
    with failing_as(path, "made"):
        path.mkdir(parents=True, exist_ok=True)


def kind(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def _replace(target: Path, data: bytes, old: os.stat_result | None) -> None:
    draft = target.with_name(f".{target.name[:50]}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            if old:
                with contextlib.suppress(OSError):  # only root can give a file away
                    os.chown(draft, old.st_uid, old.st_gid)
                shutil.copystat(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _overwrite(path: Path, data: bytes, size: int) -> None:
    """A new file would part from its hard links. The room is taken first, so a full disk spoils nothing."""
    with path.open("r+b") as file:
        try:
            os.posix_fallocate(file.fileno(), 0, max(len(data), 1))
        except OSError:
            file.truncate(size)
            raise
        file.write(data)
        file.truncate()


def _existing(output: Path) -> os.stat_result | None:
    """None if there is no such file. Any other trouble, such as a loop of links, is an error."""
    with failing_as(output, "written"), contextlib.suppress(FileNotFoundError):
        return output.stat()
    return None


def _identity(path: Path) -> tuple[int, int] | str:
    try:
        found = path.stat()
    except OSError:
        return os.path.realpath(path)
    return found.st_dev, found.st_ino
