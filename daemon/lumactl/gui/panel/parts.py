"""Small widgets whose size never depends on their text, so that nothing shifts when a text changes."""

import math
from collections.abc import Callable

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPaintEvent, QPalette, QPen, QPixmap
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QWidget

from lumactl.gui import theme
from lumactl.gui.widgets.basics import GAP, Button, Text

_GLYPH = 20
_SWITCH = QSize(36, 20)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class Line(Text):
    """One line, which takes the room that is left, and ends in an ellipsis if that is too little."""

    def __init__(self, text: str = "", bold: bool = False, share: float = 1.0) -> None:
        super().__init__(text, wraps=False, bold=bold)
        self._share = share
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(theme.ink(self.palette(), self._share))
            painter.drawText(self.rect(), self.alignment(), _elided(self, self.text(), self.width()))


class Link(Button):
    """A button that looks like coloured text."""

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance(self.text()) + GAP, self.fontMetrics().height() + 6)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, _event: QPaintEvent) -> None:
        palette = self.palette()
        with _painter(self) as painter:
            _paint_focus(self, painter, QRectF(self.rect()), 4)
            font = self.font()
            font.setUnderline(self.underMouse() and self.isEnabled())
            painter.setFont(font)
            colour = theme.mixed(theme.accent(palette), theme.ink(palette, 1), 0.2)
            painter.setPen(colour if self.isEnabled() else theme.ink(palette, 0.4))
            painter.drawText(
                self.rect(), Qt.AlignmentFlag.AlignCenter, _elided(self, self.text(), self.width())
            )


class Chip(Button):
    """One of a grid of equal buttons. The service says which is checked, so a click does not."""

    def __init__(self, label: str, action: Callable[[], object]) -> None:
        super().__init__(label.replace("&", "&&"), action, label)
        self.setCheckable(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        metrics = self.fontMetrics()
        self.setFixedHeight(metrics.height() + 14)
        self.setMinimumWidth(min(metrics.horizontalAdvance(label), 20 * metrics.averageCharWidth()) + GAP + 2)

    def nextCheckState(self) -> None:
        pass

    def paintEvent(self, _event: QPaintEvent) -> None:
        palette, whole = self.palette(), QRectF(self.rect())
        fill = theme.ink(palette, 0.2 if self.isDown() else 0.14 if self.underMouse() else 0.08)
        with _painter(self) as painter:
            painter.setBrush(theme.accent(palette) if self.isChecked() else fill)
            painter.drawRoundedRect(whole.adjusted(1, 1, -1, -1), 6, 6)
            _paint_focus(self, painter, whole, 7)
            painter.setPen(palette.highlightedText().color() if self.isChecked() else theme.ink(palette, 1))
            text = _elided(self, self.accessibleName(), self.width() - GAP)
            painter.drawText(whole, Qt.AlignmentFlag.AlignCenter, text)


class Toggle(QCheckBox):
    """A check box that looks like a switch."""

    def sizeHint(self) -> QSize:
        width = _SWITCH.width() + 2 * GAP + self.fontMetrics().horizontalAdvance(self.text())
        return QSize(width, max(_SWITCH.height(), self.fontMetrics().height()) + 6)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def hitButton(self, _point: object) -> bool:
        return self.isEnabled()

    def paintEvent(self, _event: QPaintEvent) -> None:
        palette, radius = self.palette(), _SWITCH.height() / 2
        track = QRectF(3, self.height() / 2 - radius, _SWITCH.width(), _SWITCH.height())
        lit = self.isChecked() and self.isEnabled()
        with _painter(self) as painter:
            painter.setBrush(theme.accent(palette) if lit else theme.ink(palette, 0.3))
            painter.drawRoundedRect(track, radius, radius)
            painter.setBrush(QColor("white"))
            x = track.right() - radius if self.isChecked() else track.left() + radius
            painter.drawEllipse(QPointF(x, track.center().y()), radius - 3, radius - 3)
            _paint_focus(self, painter, track.adjusted(-3, -3, 3, 3), radius + 3)
            painter.setPen(theme.ink(palette, 1 if self.isEnabled() else 0.5))
            painter.drawText(self.rect().adjusted(round(track.right()) + GAP, 0, 0, 0), _LEFT, self.text())


class Chevron(Button):
    """Leads to another page."""

    def __init__(self, action: Callable[[], object]) -> None:
        super().__init__("", action)
        self.setFixedSize(_GLYPH, _GLYPH + 2)

    def paintEvent(self, _event: QPaintEvent) -> None:
        with _painter(self) as painter:
            _paint_focus(self, painter, QRectF(self.rect()), 4)
            painter.setPen(_pen(theme.ink(self.palette(), 1 if self.underMouse() else 0.6)))
            painter.drawPolyline([QPointF(8, 6.5), QPointF(12.5, 11), QPointF(8, 15.5)])


class Glyph(QWidget):
    """A sun, a moon, a laptop or a monitor. No icon theme is sure to have them, or to have them alike."""

    def __init__(self, kind: str) -> None:
        super().__init__()
        self.kind = kind
        self.setFixedSize(_GLYPH, _GLYPH)

    def paintEvent(self, _event: QPaintEvent) -> None:
        with _painter(self) as painter:
            _draw(painter, self.kind, theme.ink(self.palette(), 0.8))


class Divider(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(1)

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.ink(self.palette(), 0.12))


def icon(kind: str, palette: QPalette) -> QIcon:
    made = QIcon()
    colours = {
        QIcon.Mode.Normal: theme.ink(palette, 0.8),
        QIcon.Mode.Selected: palette.highlightedText().color(),
    }
    for mode, colour in colours.items():
        picture = QPixmap(3 * _GLYPH, 3 * _GLYPH)
        picture.fill(Qt.GlobalColor.transparent)
        with _painter(picture) as painter:
            painter.scale(3, 3)
            _draw(painter, kind, colour)
        made.addPixmap(picture, mode)
    return made


def _draw(painter: QPainter, kind: str, colour: QColor) -> None:
    painter.setPen(_pen(colour))
    centre = QPointF(10, 10)
    if kind == "sun":
        painter.drawEllipse(centre, 3.5, 3.5)
        for eighth in range(8):
            ray = QPointF(math.cos(eighth * math.pi / 4), math.sin(eighth * math.pi / 4))
            painter.drawLine(centre + ray * 6.5, centre + ray * 8.3)
    elif kind == "moon":
        painter.drawArc(QRectF(2.5, 2.5, 15, 15), 90 * 16, 270 * 16)
        painter.drawArc(QRectF(8.45, 0.95, 10.6, 10.6), 135 * 16, 180 * 16)
    elif kind == "laptop":
        painter.drawRoundedRect(QRectF(3.5, 4, 13, 9), 1.5, 1.5)
        painter.drawLine(QLineF(1.5, 16, 18.5, 16))
    else:
        painter.drawRoundedRect(QRectF(1.5, 3, 17, 11), 1.5, 1.5)
        painter.drawLines([QLineF(10, 14, 10, 17), QLineF(6.5, 17, 13.5, 17)])


def _painter(surface: QWidget | QPixmap) -> QPainter:
    painter = QPainter(surface)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    return painter


def _pen(colour: QColor) -> QPen:
    return QPen(colour, 1.5, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def _paint_focus(widget: QWidget, painter: QPainter, around: QRectF, corner: float) -> None:
    """Only for a user of the keyboard."""
    if widget.hasFocus() and widget.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
        painter.setPen(_pen(theme.ink(widget.palette(), 0.8)))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(around.adjusted(1, 1, -1, -1), corner, corner)


def _elided(widget: QWidget, text: str, width: int) -> str:
    return widget.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, width)
