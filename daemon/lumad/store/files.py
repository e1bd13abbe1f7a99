"""One file of stored records: versioned JSON, written atomically, and never overwritten unread."""

import itertools
import json
import logging
import os
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from lumad.wording import printable

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

FORMAT = 1
MOST_BYTES = 16_000_000
_UNREADABLE = (OSError, ValueError, TypeError, RecursionError)

R = TypeVar("R", bound="DataclassInstance")

log = logging.getLogger(__name__)


class StateFile(Generic[R]):
    """With no path, the records live in memory alone."""

    def __init__(self, path: Path | None, record: Callable[..., R]) -> None:
        self.records: dict[str, R] = {}
        self._path = path
        self._saved: dict[str, R] = {}
        self._read_problem = self._write_problem = ""
        self._may_write = True
        if path is not None:
            try:
                self.records = _read(path, record)
            except (FileNotFoundError, NotADirectoryError):
                pass
            except _UNREADABLE as error:
                self._set_aside(path, _cause(error))
        self._saved = dict(self.records)

    @property
    def problems(self) -> list[str]:
        return [problem for problem in (self._read_problem, self._write_problem) if problem]

    def save(self) -> bool:
        """Return whether the records are now safe on disk. Unchanged records cost no write."""
        if self._path is None or self.records == self._saved:
            return True
        if not self._may_write:
            return False
        document = {
            "format": FORMAT,
            "records": {key: asdict(record) for key, record in self.records.items()},
        }
        try:
            _write(self._path, json.dumps(document) + "\n")
        except OSError as error:
            problem = printable(f"{self._path} cannot be saved: {_cause(error)}")
            if problem != self._write_problem:
                log.warning("%s", problem)
            self._write_problem = problem
            return False
        self._saved, self._write_problem = dict(self.records), ""
        return True

    def save_or_refuse(self, key: str, record: R) -> bool:
        """Change one record only if it can be saved."""
        before = dict(self.records)
        self.records[key] = record
        if not (saved := self.save()):
            self.records = before
        return saved

    def _set_aside(self, path: Path, cause: str) -> None:
        names = (path.with_name(f"{path.name}.unreadable-{number}") for number in itertools.count(1))
        aside = next(name for name in names if not os.path.lexists(name))
        try:
            path.rename(aside)
            outcome = f"it is kept as {aside.name}"
        except OSError:
            self._may_write, outcome = False, "it is left as it is, and nothing is saved in its place"
        self._read_problem = printable(f"{path} cannot be read ({cause}): {outcome}")
        log.warning("%s", self._read_problem)


def peek(path: Path, record: Callable[..., R]) -> dict[str, R]:
    """Read a file that the service owns. One that cannot be read stays as it is, and has no records."""
    try:
        return _read(path, record)
    except _UNREADABLE:
        return {}


def _read(path: Path, record: Callable[..., R]) -> dict[str, R]:
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise ValueError("it is over 16 MB")
    document: Any = json.loads(data)
    version = document.get("format") if isinstance(document, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise ValueError("a newer lumad wrote it")
    if version != FORMAT or not isinstance(document.get("records"), dict):
        raise ValueError("it is not a lumad state file")
    return {key: record(**fields) for key, fields in document["records"].items()}


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    with draft.open("w") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError):
        return str(error.strerror).lower()
    return str(error) if type(error) is ValueError else "it is damaged"
