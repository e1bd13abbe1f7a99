"""A list whose rows are sentences, which wrap."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPen
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from lumactl.gui import theme
from lumactl.gui.widgets.basics import GAP, Note, column
from lumad.wording import printable

_PAD = 10
_WRAPPED = int(Qt.TextFlag.TextWordWrap) | int(Qt.AlignmentFlag.AlignLeft)
_Index = QModelIndex | QPersistentModelIndex


class Line(NamedTuple):
    title: str
    sentence: str
    remark: str = ""  # such as that it is in use


class Rows(QListWidget):
    """A row's text, which a screen reader gets, has one line for each part of its `Line`."""

    def __init__(self, name: str, empty: str) -> None:
        super().__init__()
        self.lines: Sequence[Line] = []
        self.setAccessibleName(name)
        self.setItemDelegate(_Painter(self))
        self.setFrameShape(QListWidget.Shape.NoFrame)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setWordWrap(True)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.empty = Note(empty)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.viewport().setLayout(column(self.empty, margin=GAP))

    def show_lines(self, lines: Sequence[Line]) -> None:
        if lines != self.lines:
            number = self.currentRow()
            self.clear()  # which may still ask for the old lines' sizes
            self.lines = lines
            self.addItems(["\n".join(filter(None, map(printable, each))) for each in lines])
            self.setCurrentRow(min(max(number, 0), len(lines) - 1))


class _Painter(QStyledItemDelegate):
    def __init__(self, rows: Rows) -> None:
        super().__init__(rows)
        self._rows = rows

    def sizeHint(self, _option: QStyleOptionViewItem, index: _Index) -> QSize:
        height = sum(height for _text, _font, height in self._parts(index))
        return QSize(self._rows.viewport().width(), height + 2 * _PAD)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        palette, area = self._rows.palette(), option.rect
        accent = theme.accent(palette)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(QPen(accent, 1.5) if self._rows.hasFocus() else Qt.PenStyle.NoPen)
            painter.setBrush(theme.mixed(theme.ink(palette, 0), accent, 0.14))
            painter.drawRoundedRect(area.adjusted(1, 1, -1, -1), 6, 6)
        top = area.top() + _PAD
        colours = (
            theme.ink(palette, 1),
            theme.ink(palette, 0.8),
            theme.mixed(accent, theme.ink(palette, 1), 0.3),
        )
        for (text, font, height), colour in zip(self._parts(index), colours, strict=True):
            painter.setFont(font)
            painter.setPen(colour)
            painter.drawText(QRect(area.left() + _PAD, top, self._width, height), _WRAPPED, text)
            top += height
        painter.restore()

    @property
    def _width(self) -> int:
        return max(self._rows.viewport().width() - 2 * _PAD, 1)

    def _parts(self, index: _Index) -> list[tuple[str, QFont, int]]:
        """Each with its height."""
        plain, bold = self._rows.font(), self._rows.font()
        bold.setBold(True)
        room, texts = QRect(0, 0, self._width, 0), map(printable, self._rows.lines[index.row()])
        return [
            (text, font, QFontMetrics(font).boundingRect(room, _WRAPPED, text).height() + 1 if text else 0)
            for text, font in zip(texts, (bold, plain, plain), strict=True)
        ]
