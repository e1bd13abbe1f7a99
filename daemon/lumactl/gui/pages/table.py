"""What the pages of presets, the schedule and rules share: a table of entries, and its buttons."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from lumactl.editing.config_file import ConfigFile, Item, NotSaved
from lumactl.editing.document import Changes
from lumactl.gui import sentences
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import GAP, MARGIN, Button, Note, Notices, column, row
from lumactl.gui.widgets.form import Field, number_or_text
from lumad.settings import CURVE, MODE, Setting
from lumad.wording import printable, rounded_nits

AS_IT_IS = "Leave as it is"


class _Roomy(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return super().sizeHint(option, index) + QSize(MARGIN + GAP, MARGIN - 2)


class TablePage(QWidget):
    def __init__(
        self, service: Service, settings: Settings, noun: str, about: str, headings: Sequence[str]
    ) -> None:
        super().__init__()
        self._service, self._settings, self._noun = service, settings, noun
        self._rows: list[Sequence[str]] = []
        self._problem = Notices()
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setAllColumnsShowFocus(True)
        self.table.setAccessibleName(f"Table of each {noun}")
        self.table.setHeaderLabels(list(headings))
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.header().setSectionsMovable(False)
        self.table.setItemDelegate(_Roomy(self.table))
        self.table.header().setMinimumSectionSize(self.fontMetrics().averageCharWidth() * 14)
        self.table.itemActivated.connect(lambda: self._open_form(self.number))
        self.table.currentItemChanged.connect(self._enable)
        self._empty = Note(f"There is no {noun} yet.")
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.table.viewport().setLayout(column(self._empty))
        self._add = Button("&Add…", lambda: self._open_form(None), f"Add a {noun}")
        self._change = Button("&Edit…", lambda: self._open_form(self.number), f"Edit the {noun}")
        self._delete = Button("Remo&ve", self._remove, f"Remove the {noun}")
        QShortcut(
            QKeySequence.StandardKey.Delete,
            self.table,
            self._delete.click,
            context=Qt.ShortcutContext.WidgetShortcut,
        )
        self._buttons = row(self._add, self._change, self._delete, None)
        self._parts = column(Note(about), self._problem, self.table, self._buttons, margin=MARGIN, gap=12)
        self.setLayout(self._parts)
        settings.changed.connect(self._show)

    @property
    def number(self) -> int:
        """Of the chosen row, or -1."""
        return self.table.currentIndex().row()

    @abstractmethod
    def _cells(self, file: ConfigFile) -> list[Sequence[str]]: ...

    @abstractmethod
    def _edit(self, file: ConfigFile, number: int | None) -> None:
        """With no number, add an entry."""

    @abstractmethod
    def _remove(self) -> None: ...

    def _open_form(self, number: int | None) -> None:
        if self._settings.file:
            self._edit(self._settings.file, number)

    def _show(self) -> None:
        file, problem = self._settings.file, self._settings.problem
        fix = "Nothing can be changed here until that is corrected."
        self._problem.show_all([(sentences.sentence(problem), fix)] if problem else [])
        if (rows := self._cells(file) if file else []) != self._rows:
            self._rows, number = rows, self.number
            self.table.clear()
            for cells in rows:
                QTreeWidgetItem(self.table, [printable(cell) for cell in cells])
            self._choose(min(max(number, 0), len(rows) - 1))
        self._empty.setVisible(file is not None and not rows)
        self._enable()

    def _choose(self, number: int) -> None:
        if item := self.table.topLevelItem(number):
            self.table.setCurrentItem(item)

    def _enable(self) -> None:
        self._add.setEnabled(self._settings.file is not None)
        for button in (self._change, self._delete):
            button.setEnabled(self.number >= 0)

    @contextmanager
    def _complaining(self) -> Iterator[None]:
        """For an edit that has no dialog to show its refusal."""
        try:
            yield
        except NotSaved as error:
            self._service.failed.emit(f"not saved: {error}")


class ListPage(TablePage):
    """For a list, whose entries go by their numbers."""

    _section: str

    def _item(self, number: int | None) -> Item:
        file = self._settings.file
        return file.items(self._section)[number] if file and number is not None else {}

    def _require_item(self, file: ConfigFile, number: int | None, item: Item) -> None:
        """An editor may have saved the file meanwhile, and given this number to another entry."""
        if number is not None and file.items(self._section)[number : number + 1] != [item]:
            raise NotSaved(f"another program has changed this {self._noun} meanwhile")

    def _save_item(
        self, number: int | None, item: Item, changes: Changes, location: Changes, *more: Changes
    ) -> None:
        with self._settings.editing(f"The {self._noun} is saved.") as file:
            self._require_item(file, number, item)
            file.set_item(self._section, number, changes, location, *more)
        self._choose(len(self._rows) - 1 - len(more) if number is None else number)

    def _remove(self) -> None:
        number, item = self.number, self._item(self.number)
        with self._complaining(), self._settings.editing(f"The {self._noun} is removed.") as file:
            self._require_item(file, number, item)
            file.remove_item(self._section, number)


def setting_field(setting: Setting[Any], choices: dict[str, object]) -> Field:
    """`choices` come before the values that the setting offers."""
    offers = {setting_cell(setting, value): setting.spell(value) for value in setting.offers}
    read = number_or_text if setting.unit else str if setting.hint else None
    return Field(setting.key, setting.label, choices | offers, read, setting.hint, setting.unit)


def setting_cell(setting: Setting[Any], value: object) -> str:
    spelt = "" if value is None else setting.spell(value)
    if setting.unit and isinstance(spelt, int | float):
        return f"{rounded_nits(spelt)} {setting.unit}"
    if setting is CURVE:
        return sentences.CURVES.get(str(spelt), str(spelt))
    return sentences.mode(str(spelt)) if setting is MODE else str(spelt).capitalize()
