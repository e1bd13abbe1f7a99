"""A page with a list of entries, and the buttons that edit them."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from lumactl.editing.config_file import ConfigFile, Item, NotSaved
from lumactl.editing.document import Changes
from lumactl.gui import sentences
from lumactl.gui.pages.entries.rows import Line, Rows
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import GAP, MARGIN, Button, Card, Note, Notices, column, row
from lumad.language import _


class Texts(NamedTuple):
    name: str  # of the list
    about: str
    empty: str
    add: str  # the buttons' names for a screen reader
    edit: str
    remove: str


class ConfigProblem(Notices):
    """Says why the config cannot be edited, for as long as that is so."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        settings.changed.connect(self._show)

    def _show(self) -> None:
        problem, fix = self._settings.problem, _("The config cannot be changed here until that is corrected.")
        self.show_all([(sentences.sentence(problem), fix)] if problem else [])


@contextmanager
def complaining(service: Service) -> Iterator[None]:
    """For an edit that has no dialog to show its refusal."""
    try:
        yield
    except NotSaved as error:
        service.failed.emit(_("Not saved: {cause}").format(cause=error))


class EntriesPage(QWidget):
    def __init__(self, service: Service, settings: Settings, texts: Texts) -> None:
        super().__init__()
        self._service, self._settings = service, settings
        self.rows = Rows(texts.name, texts.empty)
        self.rows.itemActivated.connect(lambda: self._open_form(self.number))
        self.rows.currentRowChanged.connect(self._enable)
        self._add = Button(_("&New…"), lambda: self._open_form(None), texts.add)
        self._change = Button(_("&Edit…"), lambda: self._open_form(self.number), texts.edit)
        self._delete = Button(_("Remo&ve"), self._remove, texts.remove)
        context = Qt.ShortcutContext.WidgetShortcut
        QShortcut(QKeySequence.StandardKey.Delete, self.rows, self._delete.click, context=context)
        self._buttons = row(self._add, self._change, self._delete, None)
        card = Card(self.rows)
        card.parts.setContentsMargins(GAP, GAP, GAP, GAP)
        parts = Note(texts.about), ConfigProblem(settings), card, self._buttons
        self._parts = column(*parts, margin=MARGIN, gap=12)
        self._parts.setStretchFactor(card, 1)
        self.setLayout(self._parts)
        settings.changed.connect(self._show)
        service.changed.connect(self._show)

    @property
    def number(self) -> int:
        """Of the chosen row, or -1."""
        return self.rows.currentRow()

    @abstractmethod
    def _lines(self, file: ConfigFile) -> Sequence[Line]: ...

    @abstractmethod
    def _edit(self, file: ConfigFile, number: int | None) -> None:
        """With no number, add an entry."""

    @abstractmethod
    def _remove(self) -> None: ...

    def _open_form(self, number: int | None) -> None:
        if self._settings.file:
            self._edit(self._settings.file, number)

    def _show(self) -> None:
        file = self._settings.file
        self.rows.show_lines(self._lines(file) if file else [])
        self.rows.empty.setVisible(file is not None and not self.rows.lines)
        self._enable()

    def _enable(self) -> None:
        self._add.setEnabled(self._settings.file is not None)
        for button in (self._change, self._delete):
            button.setEnabled(self.number >= 0)


class ListPage(EntriesPage):
    """For a list, whose entries go by their numbers."""

    _section: str
    _saved: str
    _removed: str

    def _item(self, number: int | None) -> Item:
        file = self._settings.file
        return file.items(self._section)[number] if file and number is not None else {}

    def _require_item(self, file: ConfigFile, number: int | None, item: Item) -> None:
        """An editor may have saved the file meanwhile, and given this number to another entry."""
        if number is not None and file.items(self._section)[number : number + 1] != [item]:
            raise NotSaved(_("Another program has changed this entry meanwhile."))

    def _save_item(self, number: int | None, item: Item, changes: Changes, *more: Changes) -> None:
        with self._settings.editing(self._saved) as file:
            self._require_item(file, number, item)
            file.set_item(self._section, number, changes, {}, *more)
        self.rows.setCurrentRow(self.rows.count() - 1 - len(more) if number is None else number)

    def _remove(self) -> None:
        number, item = self.number, self._item(self.number)
        with complaining(self._service), self._settings.editing(self._removed) as file:
            self._require_item(file, number, item)
            file.remove_item(self._section, number)
