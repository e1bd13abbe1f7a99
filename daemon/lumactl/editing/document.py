"""A TOML text whose tables can be changed one at a time.

tomlkit makes each change, but sees only the section that holds it. Given a whole file, it gathers the
scattered entries of a list in one place, and adds a key under the comments that belong to the next section.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import tomlkit
from tomlkit.items import Array, InlineTable, Table

from lumad.config.files import header_lines, without_free_text
from lumad.config.spelling import section_key, table_key

Changes = Mapping[str, object]  # None removes a key
Fold = Callable[[str], str]  # makes equal the names that mean the same


@dataclass(eq=False)
class _Section:
    heading: str  # the comments directly above its header
    body: Any  # from its header to its last key, as a document of tomlkit's
    tail: str  # the blank lines and comments after that

    def __str__(self) -> str:
        return self.heading + tomlkit.dumps(self.body) + self.tail


class Document:
    """A table is one of a `section`: by its name, as in [preset.night], or by its number, as in [[rule]]."""

    def __init__(self, text: str) -> None:
        self._sections = list(_split(text if text.endswith("\n") or not text else f"{text}\n"))

    def __str__(self) -> str:
        return "".join(map(str, self._sections))

    def change_table(self, section: str, name: str, fold: Fold, changes: Changes) -> None:
        """It is made if it is not there, and goes with its last key."""
        found = [
            (owner, group, key)
            for owner, group, key in self._named(section, name, fold)
            if _has_header(group[key])
        ]
        if not found:
            self._add_table(section, name, _given(changes))
        _change_all([group[key] for _, group, key in found], changes)
        for owner, group, key in found:
            if not group[key]:
                self._remove_table(owner, group, key)

    def remove_table(self, section: str, name: str, fold: Fold) -> None:
        for found in list(self._named(section, name, fold)):
            self._remove_table(*found)

    def change_top(self, section: str, changes: Changes) -> None:
        """Change a section that holds its keys directly, as [location] does."""
        groups = [group for _, group in self._groups(section)]
        if groups:
            _change_all(groups, changes)
        elif given := _given(changes):
            self._insert(section, {section: given})

    def change_root(self, changes: Changes) -> None:
        """Change the keys that stand above any header."""
        _change(self._sections[0].body, changes)

    def has_list(self, section: str) -> bool:
        return any(self._groups(section))

    def change_item(self, section: str, number: int, changes: Changes) -> None:
        _, items, index = self._items(section)[number]
        _change(items[index], changes)

    def add_item(self, section: str, values: Changes) -> None:
        owner, items = next(reversed(list(self._groups(section))), (None, None))
        if isinstance(items, Array) and items:
            items.append(_inline(_given(values)))
            return
        spellings = [key for each in self._sections for key in each.body if section_key(key) == section]
        key = spellings[-1] if spellings else section
        if owner and not items:
            del owner.body[key]
        self._insert(section, {key: [_given(values)]})

    def remove_item(self, section: str, number: int) -> None:
        """The comments above it stay, as they may be about more than this item."""
        owner, items, index = self._items(section)[number]
        if isinstance(items, Array):
            del items[index]
        else:
            self._empty(owner)

    def swap_items(self, section: str, first: int, second: int) -> None:
        """The comments directly above each go with it."""
        one, items, index = self._items(section)[first]
        other, others, other_index = self._items(section)[second]
        if isinstance(items, Array) and isinstance(others, Array):
            items[index], others[other_index] = others[other_index], items[index]
        elif isinstance(items, Array) or isinstance(others, Array):
            tables = items[index], others[other_index]
            for table, values in zip(tables, [each.unwrap() for each in reversed(tables)], strict=True):
                table.clear()
                table.update(values)
        else:
            one.heading, other.heading = other.heading, one.heading
            one.body, other.body = other.body, one.body

    def empty_list(self, section: str) -> None:
        """Say that it has no items, which a missing list does not."""
        if not self.has_list(section):
            self._sections[0].body[section] = []

    def _groups(self, section: str) -> Iterator[tuple[_Section, Any]]:
        for owner in self._sections:
            yield from ((owner, owner.body[key]) for key in owner.body if section_key(key) == section)

    def _named(self, section: str, name: str, fold: Fold) -> Iterator[tuple[_Section, Any, str]]:
        for owner, group in self._groups(section):
            yield from ((owner, group, key) for key in group if fold(key) == fold(name))

    def _items(self, section: str) -> list[tuple[_Section, Any, int]]:
        return [
            (owner, items, index) for owner, items in self._groups(section) for index in range(len(items))
        ]

    def _add_table(self, section: str, name: str, values: Changes) -> None:
        inline = [group for _, group in self._groups(section) if isinstance(group, InlineTable)]
        if values and inline:
            inline[-1][name] = _inline(values)
        elif values:
            self._insert(section, {section: {name: values}})

    def _remove_table(self, owner: _Section, group: Any, key: str) -> None:
        if isinstance(group, Table) and group.is_super_table() and len(group) == len(owner.body) == 1:
            self._empty(owner)
        else:
            del group[key]

    def _empty(self, owner: _Section) -> None:
        owner.body = tomlkit.document()
        owner.tail = owner.tail if owner.heading else owner.tail.lstrip("\n")

    def _insert(self, section: str, content: Mapping[str, object]) -> None:
        """A new section goes after the last of its kind, or else at the end."""
        kin = [owner for owner, _ in self._groups(section) if owner is not self._sections[0]]
        before = kin[-1] if kin else self._sections[-1]
        new = _Section("", tomlkit.parse(tomlkit.dumps(content)), "")
        if kin:
            before.tail, new.tail = "\n", before.tail
        elif str(self) and not str(self).endswith("\n\n"):
            before.tail += "\n"
        self._sections.insert(self._sections.index(before) + 1, new)


def _split(text: str) -> Iterator[_Section]:
    """The first is what stands above any header."""
    lines = [f"{line}\n" for line in text.split("\n")[:-1]]
    bare = [line.strip() for line in without_free_text(text).split("\n")[:-1]]
    heading = ""
    for start, stop in itertools.pairwise([0, *header_lines(text), len(lines)]):
        end = max((number + 1 for number in range(start, stop) if bare[number]), default=start)
        blanks = (number + 1 for number in range(end, stop) if not lines[number].strip())
        cut = stop if stop == len(lines) else max(blanks, default=end)
        yield _Section(heading, tomlkit.parse("".join(lines[start:end])), "".join(lines[end:cut]))
        heading = "".join(lines[cut:stop])


def _has_header(table: Any) -> bool:
    """False for one that is only named on the way to another, as `a` is in [display.a.zones]."""
    only_tables = all(isinstance(value, Mapping) for value in table.values())
    return not (isinstance(table, Table) and table.is_super_table() and only_tables)


def _change_all(tables: Sequence[Any], changes: Changes) -> None:
    """They are spellings of one table. A key that none holds goes in the last."""
    held = [{table_key(key) for key in table} for table in tables]
    for table, own in zip(tables, held, strict=True):
        keys = own | (changes.keys() - set().union(*held) if table is tables[-1] else set())
        _change(table, {key: value for key, value in changes.items() if key in keys})


def _change(table: Any, changes: Changes) -> None:
    for name, value in changes.items():
        keys: Sequence[str] = [key for key in table if table_key(key) == name]
        for key in keys if value is None else keys[:-1]:
            del table[key]
        if value is not None:
            table[keys[-1] if keys else name] = value


def _given(changes: Changes) -> dict[str, object]:
    return {key: value for key, value in changes.items() if value is not None}


def _inline(values: Changes) -> InlineTable:
    table = tomlkit.inline_table()
    table.update(values)
    return table
