"""Writes and removes files by a record of which are lumad's, so that none of the user's is lost."""

import contextlib
import hashlib
import itertools
import json
import os
import re
from collections.abc import Mapping, Set
from pathlib import Path

from lumactl.errors import CommandError, complain
from lumactl.files import make_folder, write_atomically
from lumad.xdg import data_home
from lumadrivers.desktop.consent import Consent

Content = bytes | Path  # a file's bytes, or a link's target

_FORMAT = 1
_TURNED_OFF = re.compile(rb"^(Hidden *= *true|X-[\w-]+-Autostart-enabled *= *false)", re.MULTILINE)


class InstalledFiles:
    def __init__(self) -> None:
        self._path = data_home() / "lumad/installed.json"
        self._written: dict[Path, str] = {}  # each with its fingerprint
        self._displaced: dict[Path, Path] = {}  # each with the place where it waits
        self._folders: set[Path] = set()
        if self._path.exists():
            self._load()
            self._disown(Consent(data_home()).path)  # the answer is the user's, even if a record lists it

    @property
    def paths(self) -> set[Path]:
        return set(self._written)

    def install(self, files: Mapping[Path, Content]) -> None:
        self.change(files, dropped=self.paths)

    def change(self, files: Mapping[Path, Content], dropped: Set[Path] = frozenset()) -> None:
        """Write these files, and remove those of `dropped` that are lumad's and not among them."""
        for path in (self._path, *files):
            require_in_home(path)
        self._make_folder(self._path.parent)
        self._save()  # if the record cannot be kept, nothing else has changed yet
        try:
            for path in (self.paths & dropped) - files.keys():
                self._remove(path)
            for path, content in files.items():
                self._write(path, content)
            self._remove_empty_folders()
        finally:
            self._save()

    def set_edits_aside(self) -> None:
        """Do as `install` does with a file of lumad's that the user has edited."""
        for path, written in self._written.items():
            edited = _fingerprint_at(path) not in (None, written)
            if edited and _is_in_home(path.parent) and not is_turned_off(path):
                self._set_aside(path)

    def banish(self, path: Path) -> None:
        """Leave nothing at this path, not even an edited file or one that lumad's had displaced."""
        if (found := _fingerprint_at(path)) is not None:
            require_in_home(path)
            if found == self._written.get(path):
                path.unlink()
            else:
                set_aside(path)
        if self._disown(path):
            self._save()

    def uninstall(self) -> bool:
        """Whether anything was installed."""
        if not self._path.exists():
            return False
        require_in_home(self._path)
        try:
            for path in sorted({*self._written, *self._displaced}):
                self._remove(path)
        finally:
            self._save()
        self._path.unlink()
        self._remove_empty_folders()
        return True

    def _disown(self, path: Path) -> bool:
        """Whether the record listed it."""
        return any([self._written.pop(path, None), self._displaced.pop(path, None)])

    def _remove_empty_folders(self) -> None:
        for folder in sorted(filter(_is_in_home, self._folders), reverse=True):
            with contextlib.suppress(OSError):  # it has files in it
                folder.rmdir()
                self._folders.remove(folder)

    def _write(self, path: Path, content: Content) -> None:
        found, wanted = _fingerprint_at(path), _fingerprint(content)
        if found != wanted:
            if found not in (None, self._written.get(path)):
                if is_turned_off(path):
                    complain(f"{path} is turned off, and stays so")
                    return
                self._set_aside(path)
            self._make_folder(path.parent)
            if path.is_symlink() or isinstance(content, Path):
                path.unlink(missing_ok=True)
            if isinstance(content, Path):
                path.symlink_to(content)
            else:
                write_atomically(path, content)
        self._written[path] = wanted

    def _set_aside(self, path: Path) -> None:
        saved = set_aside(path)
        if path not in self._written:  # an edited file of lumad's is of no use once lumad is gone
            self._displaced[path] = saved

    def _remove(self, path: Path) -> None:
        found, saved = _fingerprint_at(path), self._displaced.get(path)
        if not _is_in_home(path.parent):
            complain(f"{path} stays, as it is outside your home")
        elif found not in (None, self._written.get(path)):
            complain(f"{path} stays, as you have changed it")
        else:
            path.unlink(missing_ok=True)
            if saved and os.path.lexists(saved):
                saved.rename(path)
                print(f"Your own {path} is back.")
        self._disown(path)

    def _make_folder(self, folder: Path) -> None:
        self._folders.update(each for each in (folder, *folder.parents) if not os.path.lexists(each))
        make_folder(folder)

    def _load(self) -> None:
        try:
            record = json.loads(self._path.read_bytes())
            if record["format"] != _FORMAT:
                raise ValueError(record["format"])
            self._written = {Path.home() / name: mark for name, mark in record["written"].items()}
            self._displaced = {
                Path.home() / name: (Path.home() / name).with_name(saved)
                for name, saved in record["displaced"].items()
            }
            self._folders = {Path.home() / name for name in record["folders"]}
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise CommandError(
                f"{self._path} cannot be read: delete it, and run `lumactl install` to make it anew"
            ) from error

    def _save(self) -> None:
        record = {
            "format": _FORMAT,
            "written": {_name(path): mark for path, mark in self._written.items()},
            "displaced": {_name(path): saved.name for path, saved in self._displaced.items()},
            "folders": sorted(map(_name, self._folders)),
        }
        write_atomically(self._path, json.dumps(record, indent=2).encode() + b"\n")


def set_aside(path: Path) -> Path:
    """Gives its new name. That is hidden, or zsh and man would go on reading it."""
    names = (path.with_name(f".{path.name}.saved-{number}") for number in itertools.count(1))
    saved = next(name for name in names if not os.path.lexists(name))
    path.rename(saved)
    complain(f"your {path} was in the way, and is now {saved.name} beside it")
    return saved


def _name(path: Path) -> str:
    """From the home, so that the record holds after the home has moved."""
    return str(path.relative_to(Path.home()) if path.is_relative_to(Path.home()) else path)


def _is_in_home(folder: Path) -> bool:
    return Path(os.path.realpath(folder)).is_relative_to(Path.home().resolve())


def require_in_home(path: Path) -> None:
    if not _is_in_home(path.parent):
        raise CommandError(
            f"{os.path.realpath(path.parent)} is outside your home, so nothing was changed: "
            "XDG_CONFIG_HOME, XDG_DATA_HOME and the links in them must lead into it"
        )


def is_turned_off(path: Path) -> bool:
    """A desktop's settings turn an autostart entry off by editing it."""
    return path.parent.name == "autostart" and path.is_file() and bool(_TURNED_OFF.search(path.read_bytes()))


def _fingerprint(content: Content) -> str:
    return f"link to {content}" if isinstance(content, Path) else hashlib.sha256(content).hexdigest()


def _fingerprint_at(path: Path) -> str | None:
    if path.is_symlink():
        return _fingerprint(path.readlink())
    if path.is_file():
        return _fingerprint(path.read_bytes())
    return "not a file" if path.exists() else None
