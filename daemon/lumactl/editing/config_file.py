"""The user's config file, over those of the system. An edit is saved only if the whole config stays valid."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from tomlkit.exceptions import TOMLKitError

from lumactl.editing.document import Changes, Document
from lumactl.editing.splice import UnclearEncoding, spliced
from lumactl.errors import CommandError
from lumactl.files import make_folder, write_atomically
from lumad.automation import presets
from lumad.config import files
from lumad.config.files import ConfigError
from lumad.config.keys import Config, DisplayConfig
from lumad.config.spelling import display_key, section_key, table_key
from lumad.text import decode, plain

Item = dict[str, Any]  # one entry of a list, as the file has it


class NotSaved(Exception):
    """Its text is one line that gives the cause."""


class ConfigFile:
    """The files as they are now, for one edit. Making one raises ConfigError if any of them is bad."""

    def __init__(self, paths: Sequence[Path]) -> None:
        *system, self.path = paths
        self._system = [(path, files.read(path)) for path in system]
        self._data = self._written = self._read()  # before the edit, and after it
        self._text = decode(self._data)
        self._own = files.parse(self.path, self._text)
        self.inherited = self._config({})  # as it would be with no file of the user's
        self.config = self._config(self._own)

    def items(self, section: str) -> list[Item]:
        """The list that is in force. A later file replaces an earlier one's."""
        lists = _sections([*(document for _, document in self._system), self._own], section)
        return [{table_key(key): value for key, value in item.items()} for item in (lists or [[]])[-1]]

    def owns_preset(self, name: str) -> bool:
        return presets.key(name) in {
            presets.key(key) for each in _sections([self._own], "preset") for key in each
        }

    def set_preset(self, name: str, changes: Changes) -> None:
        with self._editing() as document:
            document.change_table("preset", name, presets.key, changes)

    def remove_preset(self, name: str) -> None:
        with self._editing() as document:
            document.remove_table("preset", name, presets.key)

    def set_top(self, section: str, changes: Changes) -> None:
        with self._editing() as document:
            document.change_top(section, changes)

    def set_linked(self, linked: bool) -> None:
        with self._editing() as document:
            document.change_root({"linked": None if linked == self.inherited.linked else linked})

    def set_range(self, names: Sequence[str], low_nits: object, high_nits: object) -> None:
        """`names` are the display's, the least specific first. None for both ends removes the range."""
        sections = self._display_sections(names)
        holders = [name for name, keys in sections if "max_luminance" in keys]
        if high_nits is not None or low_nits is not None:
            holders = (holders or [name for name, _ in sections] or list(names))[-1:]
        with self._editing() as document:
            for name in holders:
                ends = {"min_luminance": low_nits, "max_luminance": high_nits}
                document.change_table("display", name, display_key, ends)

    def set_label(self, names: Sequence[str], label: str) -> None:
        """`names` are as `client.config_names` gives them. An empty label removes it."""
        self._set_for_display(names, "label", label.strip(), lambda own: bool(own.label))

    def set_least_black(self, names: Sequence[str], nits: float) -> None:
        self._set_for_display(names, "min_black", nits, lambda _own: True)

    def set_ignored(self, names: Sequence[str], ignored: bool) -> None:
        self._set_for_display(names, "ignore", ignored, lambda own: own.ignored)

    def set_item(
        self, section: str, number: int | None, changes: Changes, location: Changes, *more: Changes
    ) -> None:
        """With no number, it is added. So are the items of `more`."""
        with self.editing_list(section) as document:
            if number is None:
                document.add_item(section, changes)
            else:
                document.change_item(section, number, changes)
            for each in more:
                document.add_item(section, each)
            document.change_top("location", location)

    def remove_item(self, section: str, number: int) -> None:
        with self.editing_list(section) as document:
            document.remove_item(section, number)

    def swap_items(self, section: str, first: int, second: int) -> None:
        with self.editing_list(section) as document:
            document.swap_items(section, first, second)

    @contextlib.contextmanager
    def editing_list(self, section: str) -> Iterator[Document]:
        """The user's list replaces the system's, and so begins as a copy of it."""
        with self._editing() as document:
            for item in [] if document.has_list(section) else self.items(section):
                document.add_item(section, item)
            yield document
            if _sections([each for _, each in self._system], section):
                document.empty_list(section)

    def undo(self, edited: "ConfigFile") -> None:
        if self._data != edited._written:
            raise NotSaved("the config has been changed since")
        self._write(edited._data)

    def _set_for_display(
        self, names: Sequence[str], key: str, value: object, is_set: Callable[[DisplayConfig], bool]
    ) -> None:
        """A section that a twin may share is left as it is, and overruled in that of the display's id."""
        model, *own, display_id = names
        own = [name for name in own if name != model and not display_id.startswith(f"{name}@")]
        holders = [name for name, keys in self._display_sections([*own, display_id]) if key in keys]
        with self._editing() as document:
            for name in holders[-1:] or [display_id] if value else holders:
                document.change_table("display", name, display_key, {key: value or None})
            edited = self._config(files.parse(self.path, plain(str(document))))
            if is_set(edited.for_display(names)) != bool(value):
                document.change_table("display", display_id, display_key, {key: value})

    def _display_sections(self, names: Sequence[str]) -> list[tuple[str, set[str]]]:
        tables = [item for each in _sections([self._own], "display") for item in each.items()]
        return [
            (key, set(map(table_key, table)))
            for name in names
            for key, table in tables
            if display_key(key) == display_key(name)
        ]

    @contextlib.contextmanager
    def _editing(self) -> Iterator[Document]:
        """Save what the block has made of the document, or raise NotSaved."""
        try:
            yield (document := Document(self._text))
            edited = plain(str(document))
            data = spliced(self._data, edited)
            if len(data) > files.MOST_BYTES:
                raise NotSaved("the config would be over 1 MB, which is its limit")
            self._check(files.parse(self.path, edited), data)
        except ConfigError as error:
            raise NotSaved(error.cause) from error
        except UnclearEncoding as error:
            raise NotSaved(f"the encoding of {self.path} is unclear: save it as UTF-8 first") from error
        except TOMLKitError as error:
            raise NotSaved(f"{self.path} is laid out in a way that only an editor can change") from error
        self._write(data)
        self._written = data

    def _check(self, meant: dict[str, Any], data: bytes) -> None:
        before, after = [each.cause for each in self.config.omitted], self._config(meant).omitted
        if len(after) > len(before):
            raise NotSaved(next((each for each in after if each.cause not in before), after[-1]).cause)
        with contextlib.suppress(ConfigError):
            if files.parse(self.path, decode(data)) == meant:
                return
        raise UnclearEncoding

    def _read(self) -> bytes:
        return files.bytes_of(self.path) if os.path.lexists(self.path) else b""

    def _write(self, data: bytes) -> None:
        if self.path.exists() and not os.access(self.path, os.W_OK):
            raise NotSaved(f"{self.path} is read-only")
        try:
            if self._read() != self._data:
                raise NotSaved("another program has changed the config meanwhile")
            make_folder(self.path.parent)
            write_atomically(self.path, data)
        except (CommandError, ConfigError) as error:
            raise NotSaved(str(error)) from error

    def _config(self, own: dict[str, Any]) -> Config:
        config = Config()
        for path, document in (*self._system, (self.path, own)):
            config.add(path, document)
        return config


def _sections(documents: Sequence[dict[str, Any]], section: str) -> list[Any]:
    return [value for document in documents for key, value in document.items() if section_key(key) == section]
