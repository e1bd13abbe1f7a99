"""A switch beside its title and a note that explains it."""

from collections.abc import Callable

from PySide6.QtCore import QPoint, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QCheckBox

from lumactl.gui import theme
from lumactl.gui.widgets.basics import MARGIN, Card, Note, Text, column, row


class SwitchCard(Card):
    """`on_turned` hears only the user."""

    def __init__(self, title: str, on_turned: Callable[[bool], None]) -> None:
        self.switch, self._note = _Switch(), Note()
        self.switch.setAccessibleName(title)
        self.switch.clicked.connect(lambda: on_turned(self.switch.isChecked()))
        top = row(column(Text(title, bold=True), self._note, gap=2), self.switch, gap=MARGIN, stretch=[1])
        top.setAlignment(self.switch, Qt.AlignmentFlag.AlignTop)
        super().__init__(top)
        self.parts.setContentsMargins(MARGIN, 12, MARGIN, 12)

    def explain(self, *sentences: str) -> None:
        self._note.say(" ".join(filter(None, sentences)))
        self.switch.setAccessibleDescription(self._note.text())


class _Switch(QCheckBox):
    def sizeHint(self) -> QSize:
        height = self.fontMetrics().height() + 10
        return QSize(round(1.75 * height), height)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def hitButton(self, _point: QPoint) -> bool:
        return True

    def paintEvent(self, _event: QPaintEvent) -> None:
        palette, track = self.palette(), QRectF(self.rect()).adjusted(3, 3, -3, -3)
        radius = track.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1 if self.isEnabled() else 0.4)
            if self.hasFocus():
                painter.setPen(QPen(theme.accent(palette), 1.5))
                painter.drawRoundedRect(track.adjusted(-2, -2, 2, 2), radius + 2, radius + 2)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.accent(palette) if self.isChecked() else theme.ink(palette, 0.35))
            painter.drawRoundedRect(track, radius, radius)
            painter.setBrush(QColor("white"))
            x = track.right() - radius if self.isChecked() else track.left() + radius
            painter.drawEllipse(QPointF(x, track.center().y()), radius - 2.5, radius - 2.5)
