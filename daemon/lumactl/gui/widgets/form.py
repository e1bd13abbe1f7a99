"""A dialog of labelled fields. It stays open, and says why, until what it holds can be saved."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from lumactl.editing.config_file import NotSaved
from lumactl.gui import sentences
from lumactl.gui.widgets.basics import GAP, MARGIN, Dialog, Note, Notices, Text
from lumad import values
from lumad.language import _
from lumad.text import plain
from lumad.wording import printable

Values = dict[str, object]  # by key. None is a key that is left out

_MOST_CHARACTERS = 500


def number_or_text(text: str) -> object:
    """What is no number is left for the config's own checks to judge."""
    try:
        number = values.number_in(re.sub(r"(?i)\s*(k|°)$", "", text), -1e9, 1e9)
    except values.InvalidValue:
        return text
    return int(number) if number.is_integer() else number


class Refused(NotSaved):
    """The field of this key is at fault, and gets the keyboard."""

    def __init__(self, key: str, sentence: str) -> None:
        super().__init__(sentence)
        self.key = key


class Picker(QWidget):
    """A field with controls of its own, which it names and fills itself."""

    changed = Signal()

    def value(self) -> object:
        raise NotImplementedError


Editor = QComboBox | QLineEdit | Picker


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    choices: Mapping[str, object] = field(default_factory=dict)  # each one's value, by its label
    read: Callable[[str], object] | None = None  # for a text that is typed. With none, it must be chosen
    hint: str = ""
    unit: str = ""  # shown after a number
    needed: Callable[[Values], bool] = lambda values: True
    picker: Picker | None = None
    heading: str = ""  # of the group of fields that it begins


class Form(Dialog):
    """`save` gets all values and those that were changed, and may raise NotSaved."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        about: str,
        fields: Sequence[Field],
        first: Mapping[str, object],
        save: Callable[[Values, Values], None],
    ) -> None:
        super().__init__(parent, title)
        self._fields, self._save = fields, save
        self._rows = QFormLayout(fieldGrowthPolicy=QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._rows.setHorizontalSpacing(MARGIN)
        self._rows.setVerticalSpacing(GAP)
        self.editors = {each.key: self._add(each, first.get(each.key)) for each in fields}
        self._first = self._values()
        self._refusal = Notices()
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(kinds.Save | kinds.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._fill(Note(about), self._rows, self._refusal, None, self.buttons, least_characters=70)
        self._show_needed()

    def accept(self) -> None:
        now = self._values()
        try:
            self._save(now, {key: value for key, value in now.items() if value != self._first.get(key)})
        except NotSaved as error:
            self.refuse(str(error))
            if isinstance(error, Refused):
                self.editors[error.key].setFocus()
        else:
            super().accept()

    def refuse(self, cause: str) -> None:
        """The config's line names the section and the key, which the user knows by the field's label."""
        cause = re.sub(r"^\[\[?[^\]]*\]\]?(?: \d+)?:? ", "", cause)
        for each in self._fields:
            if cause.startswith(f"{each.key}: "):
                self.editors[each.key].setFocus()
                cause = each.label + cause.removeprefix(each.key)
            cause = cause.replace(f" a {each.key} ", f" a {each.label.lower()} ")
        self._refusal.show_all([(_("Not saved"), sentences.sentence(cause))])

    def _add(self, described: Field, value: object) -> Editor:
        if described.heading:
            self._rows.addRow(Text(described.heading, bold=True))
        if described.picker:
            described.picker.changed.connect(self._show_needed)
        editor = described.picker or self._editor(described, value)
        label = Text(described.label, wraps=False)
        label.setBuddy(editor)
        self._rows.addRow(label, editor)
        return editor

    def _editor(self, described: Field, value: object) -> QComboBox | QLineEdit:
        editor: QComboBox | QLineEdit
        text = _text_of(described, value)
        if described.choices:
            editor = QComboBox(editable=described.read is not None)
            editor.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            editor.addItems(list(dict.fromkeys([*described.choices, *[text] * (described.read is None)])))
            editor.setCurrentIndex(editor.findText(text))
            editor.setCurrentText(text)
            editor.setCompleter(None)  # type: ignore[arg-type]
            editor.currentTextChanged.connect(self._show_needed)
        else:
            editor = QLineEdit(text)
        if line := editor if isinstance(editor, QLineEdit) else editor.lineEdit():
            line.setMaxLength(max(_MOST_CHARACTERS, len(text)))
            line.setPlaceholderText(described.hint)
            line.setAccessibleName(described.label)
        editor.setAccessibleName(described.label)
        editor.setAccessibleDescription(described.hint)
        return editor

    def _values(self) -> Values:
        return {each.key: _value_of(each, self.editors[each.key]) for each in self._fields}

    def _show_needed(self) -> None:
        now = self._values()
        for each in self._fields:
            self._rows.setRowVisible(self.editors[each.key], each.needed(now))


def _text_of(described: Field, value: object) -> str:
    for label, choice in described.choices.items():
        if str(choice).casefold() == str(value).strip().casefold() and (choice is None) == (value is None):
            return label
    if isinstance(value, list):
        return printable(", ".join(map(str, value)))
    if isinstance(value, int | float):
        return f"{value:.10g} {described.unit}".strip()
    return "" if value is None else printable(str(value))


def _value_of(described: Field, editor: Editor) -> object:
    """A no-break space is a space, as it will be once the config is read."""
    if isinstance(editor, Picker):
        return editor.value()
    shown = editor.text() if isinstance(editor, QLineEdit) else editor.currentText()
    text = plain(shown).strip()
    for label in (shown, text):
        if label in described.choices:
            return described.choices[label]
    return (described.read or str)(text) if text else None
