"""One file of stored records: written atomically, and never overwritten unread.

A file that cannot be read whole is set aside. Every start takes back all that can be read of such files.
"""

import contextlib
import errno
import itertools
import logging
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Generic

from lumad.store.contents import Contents, R, parse
from lumad.wording import printable
from lumadrivers.problems import Kind, Problem

MOST_BYTES = 64_000_000

_TOO_LARGE = f"over {MOST_BYTES // 1_000_000} MB"
_SPARE_BYTES = 256_000  # which a calibration with its readings stays under
_SET_ASIDE, _TAKEN_BACK = "unreadable", "taken-back"

Merge = Callable[[dict[str, R], dict[str, R]], dict[str, R]]  # of newer records and older ones

log = logging.getLogger(__name__)


class StateFile(Generic[R]):
    """With no path, the records live in memory alone. `on_trouble` hears when saving fails or works again."""

    def __init__(
        self, path: Path | None, kind: type[R], merge: Merge[R] = lambda newer, older: older | newer
    ) -> None:
        self.write_problem = ""
        self.on_trouble: Callable[[], None] = lambda: None
        self._path = path
        self._contents = peek(path, kind) if path else Contents[R]()
        self._saved: dict[str, R] | None = dict(self.records)  # None while the file lacks what was taken back
        self._unread: dict[Path, str] = {}  # with the cause
        self._rests: dict[Path, bytes | None] = {}  # what is to stay of each file that was taken from
        if path:
            self._take_back(path, kind, merge)

    @property
    def records(self) -> dict[str, R]:
        return self._contents.records

    @property
    def problems(self) -> list[Problem]:
        """A file that is set aside is a problem for as long as it is there."""
        unread = [self._told(path, cause) for path, cause in self._unread.items() if os.path.lexists(path)]
        return unread + [Problem(self.write_problem, kind=Kind.UNSAVED)] * bool(self.write_problem)

    def save(self) -> bool:
        """Return whether the records are now safe on disk. Unchanged records cost no write."""
        if self._path is None or (self.records == self._saved and not self.write_problem):
            return True
        later = self._contents.later_fields
        self._contents.later_fields = {key: later[key] for key in later.keys() & self.records.keys()}
        if saved := self._attempt(self._path, _write, self._contents.encoded()):
            self._saved = dict(self.records)
            self._cut_down_to_rests(self._path)
        return saved

    def save_or_refuse(self, key: str, record: R) -> bool:
        """Change one record only if it can be saved."""
        before = dict(self.records)
        self.records[key] = record
        if not (saved := self.save()):
            self._contents.records = before
        return saved

    def copy(self, key: str, new_key: str) -> bool:
        """Return whether there was such a record, and none under the new key."""
        if copies := key in self.records and new_key not in self.records:
            self.records[new_key] = self.records[key]
            self._contents.later_fields[new_key] = self._contents.later_fields.get(key, {})
        return copies

    def can_save(self, spare_bytes: int = _SPARE_BYTES) -> bool:
        """Try whether the file could grow by so much. If not, `write_problem` says why."""
        if self._path is None:
            return True
        return self.save() and self._attempt(
            self._path, _try_out, self._contents.encoded() + bytes(spare_bytes)
        )

    def _attempt(self, path: Path, write: Callable[[Path, bytes], None], data: bytes) -> bool:
        problem = ""
        try:
            if len(data) > MOST_BYTES:
                raise OSError(errno.EFBIG, f"it would be {_TOO_LARGE}")
            if path in self._unread and os.path.lexists(path):
                raise OSError(errno.EPERM, "it could not be read, and is left as it is")
            write(path, data)
            self._unread.pop(path, None)
        except OSError as error:
            problem = printable(f"{path} cannot be saved: {_cause(error)}")
        if problem != self.write_problem:
            self.write_problem = problem
            log.log(logging.WARNING if problem else logging.INFO, "%s", problem or f"{path} is saved again")
            self.on_trouble()
        return not problem

    def _take_back(self, path: Path, kind: type[R], merge: Merge[R]) -> None:
        """Each step leaves all records on disk, so a crash or a full disk only puts the rest off."""
        contents = self._contents
        if contents.cause:
            try:
                path.rename(_free_name(path, _SET_ASIDE))
            except OSError:
                self._unread[path] = contents.cause
        for aside in set_aside(path.parent, path.name):
            older = peek(aside, kind)
            if older.cause:
                self._unread[aside] = older.cause
            if older.records or not older.cause:
                contents.records = merge(contents.records, older.records)
                contents.later_fields = older.later_fields | contents.later_fields
                contents.later_entries = older.later_entries | contents.later_entries
                self._rests[aside], self._saved = older.rest if older.cause else None, None
        for problem in self.problems:
            log.warning("%s", problem)
        self.save()

    def _cut_down_to_rests(self, path: Path) -> None:
        """What was taken back must not be taken again. It may have lost to newer records, so a copy stays."""
        for aside, rest in list(self._rests.items()):
            with contextlib.suppress(OSError):  # the next save tries again
                if rest is None:
                    aside.rename(_free_name(path, _TAKEN_BACK))
                else:
                    whole = aside.read_bytes()
                    with _draft(aside, rest) as draft:
                        _write(_free_name(path, _TAKEN_BACK), whole)
                        draft.replace(aside)
                del self._rests[aside]

    def _told(self, path: Path, cause: str) -> Problem:
        unread = printable(f"{self._path} cannot be read in full ({cause})")
        if path == self._path:
            return Problem(f"{unread}: it is left as it is, and nothing is saved in its place")
        kept = f"{unread}: what was not read is kept as {printable(path.name)}"
        return Problem(kept, "mend or delete that, and restart lumad")


def set_aside(folder: Path, name: str = "*") -> list[Path]:
    """The newest first."""
    try:
        paths = (each for each in folder.glob(f"{name}.{_SET_ASIDE}-*") if each.name[-1].isdigit())
        return sorted(paths, key=lambda each: -each.lstat().st_mtime)
    except OSError:
        return []


def peek(path: Path, kind: type[R]) -> Contents[R]:
    """Read what can be read of a file, and leave it as it is."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (FileNotFoundError, NotADirectoryError):
        return Contents()
    except OSError as error:
        return Contents(cause=_cause(error))
    return Contents(cause=f"it is {_TOO_LARGE}") if len(data) > MOST_BYTES else parse(data, kind)


@contextlib.contextmanager
def _draft(path: Path, data: bytes) -> Iterator[Path]:
    """A file beside `path` that has the data safe on disk. It is private, as one file holds a token."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    try:
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _write(path: Path, data: bytes) -> None:
    with _draft(path, data) as draft:
        draft.replace(path)


def _try_out(path: Path, data: bytes) -> None:
    with _draft(path, data):
        pass


def _free_name(path: Path, label: str) -> Path:
    names = (path.with_name(f"{path.name}.{label}-{number}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _cause(error: OSError) -> str:
    reason = str(error.strerror)
    return reason[:1].lower() + reason[1:]
