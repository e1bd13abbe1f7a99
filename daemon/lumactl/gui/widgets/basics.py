"""Labels, buttons, cards and layouts. A label never reads its text as markup."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QFont, QKeyEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QRadioButton,
    QScrollArea,
    QStyle,
    QStyleOptionButton,
    QVBoxLayout,
    QWidget,
)

from lumactl.gui import theme
from lumad.wording import printable

L = TypeVar("L", bound=QBoxLayout)
Part = QWidget | QLayout | None  # None is a gap that stretches

MARGIN, GAP = 16, 8
_CORNER = 8


class Text(QLabel):
    def __init__(self, text: str = "", wraps: bool = True, scale: float = 1.0, bold: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wraps)
        if bold or scale != 1:
            font = QFont()
            font.setBold(bold)
            font.setPointSizeF(self.font().pointSizeF() * scale)
            self.setFont(font)
        self.say(text)

    def say(self, text: str) -> None:
        self.setText(printable(text).replace(" %", "\N{NO-BREAK SPACE}%"))

    def say_or_hide(self, text: str) -> None:
        self.say(text)
        self.setHidden(not text)


class Note(Text):
    """A quieter text."""

    def __init__(self, text: str = "", wraps: bool = True) -> None:
        super().__init__(text, wraps)
        self.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self._fade()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._fade()
        super().changeEvent(event)

    def _fade(self) -> None:
        palette, colour = QPalette(), theme.ink(self.palette(), 0.7)
        if self.palette().placeholderText().color() != colour:
            palette.setColor(QPalette.ColorRole.PlaceholderText, colour)
            self.setPalette(palette)


class Button(QPushButton):
    """`name` is for a screen reader, where the label alone would not say what the button acts on."""

    def __init__(self, label: str, action: Callable[[], object], name: str = "") -> None:
        super().__init__(label)
        self.setAutoDefault(False)
        self.setAccessibleName(name)
        self.clicked.connect(lambda: action())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


class Radio(QRadioButton):
    """Qt's own ring all but vanishes on a dark card."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if theme.is_dark(self.palette()):
            self.initStyleOption(option := QStyleOptionButton())
            ring = self.style().subElementRect(QStyle.SubElement.SE_RadioButtonIndicator, option, self)
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(
                    theme.accent(self.palette()) if self.isChecked() else theme.ink(self.palette(), 0.55)
                )
                painter.drawEllipse(QRectF(ring).adjusted(1, 1, -1, -1))


class Card(QWidget):
    """One that is `alerting` is tinted."""

    def __init__(self, *parts: Part, alerting: bool = False) -> None:
        super().__init__()
        self.alerting = alerting
        self.parts = column(*parts, margin=GAP + 2 if alerting else MARGIN)
        self.setLayout(self.parts)

    def paintEvent(self, _event: QPaintEvent) -> None:
        palette = self.palette()
        fill, edge = theme.ink(palette, 0), theme.ink(palette, 0.16)
        if self.alerting:
            fill, edge = (theme.mixed(fill, theme.amber(palette), share) for share in (0.12, 0.5))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(edge)
            painter.setBrush(fill)
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), _CORNER, _CORNER)


class Notices(QWidget):
    """Problems, each with its fix. It takes no room while there is none."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: Sequence[tuple[str, str]] = ()
        self._parts = column()
        self.setLayout(self._parts)
        self.hide()

    def say(self, *lines: str) -> None:
        """Show each line that is not empty as a sentence, with no fix."""
        from lumactl.gui import sentences  # which loads NumPy, and the flyout must be quick

        self.show_all([(sentences.sentence(line), "") for line in lines if line])

    def show_all(self, notices: Sequence[tuple[str, str]]) -> None:
        if list(notices) == list(self._shown):
            return
        self._shown = notices
        for card in self.findChildren(Card):
            discard(card)
        for what, fix in notices:
            card = Card(Text(what, bold=bool(fix)), alerting=True)
            if fix:
                card.parts.addWidget(text := Text(fix))
                text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            card.parts.setSpacing(2)
            self._parts.addWidget(card)
        self.setVisible(bool(notices))


class Scrolled(QScrollArea):
    def __init__(self, layout: QLayout) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(holding(layout))


class Dialog(QDialog):
    """It has the size that its parts need, and is deleted once it is closed."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(printable(title))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def _fill(self, *parts: Part, least_characters: int) -> None:
        self._parts = column(*parts, margin=MARGIN, gap=12)
        self._parts.addStrut(self.fontMetrics().averageCharWidth() * least_characters)
        self._parts.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(self._parts)

    def _button_box(self, undo: Button, *actions: Button) -> QDialogButtonBox:
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        buttons.addButton(undo, QDialogButtonBox.ButtonRole.ResetRole)
        for each in actions:
            buttons.addButton(each, QDialogButtonBox.ButtonRole.ActionRole)
        return buttons


class Question(Dialog):
    """Asks before a step that a slip of the hand should not take, so Cancel has the focus."""

    def __init__(self, parent: QWidget, title: str, question: str, facts: Sequence[str], yes: str) -> None:
        super().__init__(parent, title)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton(Button(yes, self.accept), QDialogButtonBox.ButtonRole.ActionRole)
        buttons.rejected.connect(self.reject)
        self._fill(heading(question), *map(Text, facts), buttons, least_characters=66)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setFocus()


def row(*parts: Part, margin: int = 0, gap: int = GAP, stretch: Sequence[int] = ()) -> QHBoxLayout:
    """`stretch` has the first parts' shares of any spare width."""
    layout = _filled(QHBoxLayout(), parts, margin, gap)
    for number, share in enumerate(stretch):
        layout.setStretch(number, share)
    return layout


def column(*parts: Part, margin: int = 0, gap: int = GAP) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, gap)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def heading(text: str = "", wraps: bool = True) -> Text:
    return Text(text, wraps, scale=1.15, bold=True)


def discard(widget: QWidget) -> None:
    widget.setParent(None)
    widget.deleteLater()


def _filled(layout: L, parts: Sequence[Part], margin: int, gap: int) -> L:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(gap)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout
