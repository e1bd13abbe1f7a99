"""A slider with a box for its number, on a scale whose steps look even."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QLinearGradient, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QDoubleSpinBox, QSlider, QWidget

from lumactl.gui import theme
from lumactl.gui.widgets.basics import column, row
from lumad import values
from lumad.language import _
from lumad.light.lightness import light, lightness

_STEPS = 1000
_KNOB, _TRACK, _MARK = 9, 3, 5  # radii and half widths
SETTLE_MS = 1800  # after the user's last move, by when the service has had it and has answered
_NITS_TICKS = (10, 50, 100, 200, 300, 400, 600, 1000, 2000, 5000)


@dataclass(frozen=True)
class Scale:
    least: float
    most: float
    unit: str
    step: float  # of the box's arrows
    spread: Callable[[float], float] = lambda value: value  # to where equal steps look equal
    gather: Callable[[float], float] = lambda spread: spread  # and back
    rounding: int = 0  # as for `round`
    ticks: Sequence[int] = ()
    colours: Sequence[str] = ()  # of the track, if it is not filled up to the knob
    typed: tuple[float, float] | None = None  # the ends of the box, if they lie further out
    falls: bool = False  # from left to right

    def share(self, value: float) -> float:
        low, high = self.spread(self.least), self.spread(self.most)
        share = min(max((self.spread(max(value, self.least)) - low) / ((high - low) or 1), 0), 1)
        return 1 - share if self.falls else share

    def value(self, share: float) -> float:
        low, high = self.spread(self.least), self.spread(self.most)
        share = 1 - share if self.falls else share
        value = round(self.gather(low + share * (high - low)), self.rounding)
        return self.most if share == 1 else min(max(value, self.least), self.most)


def nits_scale(high_nits: float) -> Scale:
    """In CIE lightness, as `set-max +10%` steps."""
    return Scale(
        *(values.LEAST_NITS, high_nits, "cd/m²", 5),
        spread=lambda nits: lightness(nits / high_nits),
        gather=lambda spread: high_nits * light(spread),
        ticks=_NITS_TICKS,
    )


WARMTH_SCALE = Scale(
    *(2500, 10_000, "K", 100),
    spread=lambda kelvin: -1 / kelvin,
    gather=lambda spread: -1 / spread,
    rounding=-1,
    colours=("#c4d6ff", "#fbf7f5", "#ffe3c8", "#ffc48f", "#ff9f46"),
    typed=(values.LEAST_KELVIN, values.MOST_KELVIN),
    falls=True,
)
PERCENT_SCALE = Scale(0, 100, "%", 5)


class Level(QWidget):
    """`moved` tells of the user's changes alone. What the service says waits until the user has let go.

    The widgets of `head` stand over the slider, in a line with the number. The second takes the spare room.
    """

    moved = Signal(float)

    def __init__(self, scale: Scale, *head: QWidget) -> None:
        super().__init__()
        self.slider, self.box = _Slider(scale), _Box()
        if head:
            self.head = row(*head, self.box, stretch=[0, 1])
            self.setLayout(column(self.head, self.slider, gap=0))
            self.box.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
            self.box.setFrame(False)
        else:
            self.setLayout(parts := row(self.slider, self.box, gap=12))
            parts.setAlignment(self.box, Qt.AlignmentFlag.AlignTop)
        self._box_edge = 8 if head else 32
        self._told = self._value = scale.least
        self._settling = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settling.timeout.connect(lambda: self.show_value(self._told))
        self.slider.valueChanged.connect(self._on_slider)
        self.slider.sliderReleased.connect(self._settling.start)
        self.box.valueChanged.connect(self._move)
        self.rescale(scale)

    def name(self, name: str) -> None:
        self.slider.setAccessibleName(name)
        self.box.setAccessibleName(_("{name}, in {unit}").format(name=name, unit=self.slider.scale.unit))

    def rescale(self, scale: Scale) -> None:
        self.slider.rescale(scale)
        with QSignalBlocker(self.box):
            self.box.setRange(*scale.typed or (scale.least, scale.most))
        self.box.setSuffix(f" {scale.unit}")
        self.box.setFixedWidth(
            self.fontMetrics().horizontalAdvance("000 %" if scale.unit == "%" else "0000 cd/m²")
            + self._box_edge
        )
        self.box.setSingleStep(scale.step)
        self._place(self._value)

    def show_value(self, value: float) -> None:
        self._told = value
        if value != self._value and not (self.slider.isSliderDown() or self._settling.isActive()):
            self._place(value)

    def show_estimated(self, estimated: bool) -> None:
        if self.box.prefix() != "~" * estimated:
            self.box.setPrefix("~" * estimated)

    def let_go(self) -> None:
        """Show the service's next value at once."""
        self._settling.stop()

    def _place(self, value: float, slider_too: bool = True) -> None:
        self._value = value
        with QSignalBlocker(self.slider), QSignalBlocker(self.box):
            self.box.setValue(value)
            if slider_too:
                self.slider.setValue(round(_STEPS * self.slider.scale.share(value)))
        self.slider.setAccessibleDescription(self.box.text())

    def _on_slider(self, position: int) -> None:
        """Rounding must not turn a step to the left into more light."""
        scale, share = self.slider.scale, position / _STEPS
        value = scale.value(share)
        backwards = (scale.share(value) - scale.share(self._value)) * (share - scale.share(self._value)) < 0
        self._move(self._value if backwards else value, slider_too=False)

    def _move(self, value: float, slider_too: bool = True) -> None:
        self._settling.start()
        if value != self._value:
            self._place(value, slider_too)
            self.moved.emit(value)


class _Box(QDoubleSpinBox):
    def __init__(self) -> None:
        super().__init__(decimals=0)
        self.setKeyboardTracking(False)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToNearestValue)

    def wheelEvent(self, event: QWheelEvent) -> None:
        super().wheelEvent(event) if self.hasFocus() else event.ignore()


class _Slider(QSlider):
    """The wheel moves it only with the focus or in the flyout, so that scrolling a page changes no light."""

    def __init__(self, scale: Scale) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setMaximum(_STEPS)
        self.setLayoutDirection(Qt.LayoutDirection.LeftToRight)  # as it is painted
        self.setSingleStep(_STEPS // 50)
        self.setPageStep(_STEPS // 10)
        self.scale = scale
        self.marks: Sequence[float] = ()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def rescale(self, scale: Scale) -> None:
        self.scale = scale
        self.update()

    def mark(self, marks: Sequence[float]) -> None:
        if marks != self.marks:
            self.marks = marks
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(160, 2 * (_KNOB + 4) + (self.fontMetrics().height() if self.scale.ticks else 0))

    def minimumSizeHint(self) -> QSize:
        return QSize(80, self.sizeHint().height())

    def wheelEvent(self, event: QWheelEvent) -> None:
        in_flyout = self.window().windowType() == Qt.WindowType.Tool
        super().wheelEvent(event) if self.hasFocus() or in_flyout else event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            self.setValue(round(_STEPS * (event.position().x() - self._x(0)) / (self._x(1) - self._x(0))))

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def paintEvent(self, _event: QPaintEvent) -> None:
        palette, knob = self.palette(), QPointF(self._x(self.value() / _STEPS), _KNOB + 4)
        colour = theme.accent(palette) if self.isEnabled() else theme.ink(palette, 0.35)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_track(painter, knob, colour)
            if self.hasFocus():
                painter.setBrush(theme.mixed(theme.ink(palette, 0), colour, 0.45))
                painter.drawEllipse(knob, _KNOB + 3.5, _KNOB + 3.5)
            painter.setPen(QPen(colour, 2))
            painter.setBrush(QColor("white"))
            painter.drawEllipse(knob, _KNOB - 1, _KNOB - 1)
            self._paint_ticks_and_marks(painter, knob.y())

    def _paint_track(self, painter: QPainter, knob: QPointF, colour: QColor) -> None:
        track = QRectF(QPointF(self._x(0), knob.y() - _TRACK), QPointF(self._x(1), knob.y() + _TRACK))
        colours = self.scale.colours if self.isEnabled() else ()
        gradient = QLinearGradient(track.topLeft(), track.topRight())
        for number, each in enumerate(colours):
            gradient.setColorAt(number / (len(colours) - 1), QColor(each))
        painter.setPen(QPen(theme.ink(self.palette(), 0.25), 1) if colours else Qt.PenStyle.NoPen)
        painter.setBrush(gradient if colours else theme.ink(self.palette(), 0.18))
        painter.drawRoundedRect(track, _TRACK, _TRACK)
        painter.setPen(Qt.PenStyle.NoPen)
        if not self.scale.colours:
            track.setRight(knob.x())
            painter.setBrush(colour)
            painter.drawRoundedRect(track, _TRACK, _TRACK)

    def _paint_ticks_and_marks(self, painter: QPainter, middle: float) -> None:
        """A mark takes the place of any figure under it."""
        marks = [self._x(self.scale.share(each)) for each in self.marks]
        for x in marks:
            _paint_mark(self, painter, QPointF(x, middle + _KNOB + 2))
        font = painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        painter.setFont(font)
        painter.setPen(theme.ink(self.palette(), 0.65))
        free_x = 0.0
        for tick in (each for each in self.scale.ticks if self.scale.least < each <= self.scale.most):
            x, width = self._x(self.scale.share(tick)), painter.fontMetrics().horizontalAdvance(str(tick))
            left = min(x - width / 2, self.width() - width)
            if left >= free_x and all(abs(x - mark) > width / 2 + _MARK + 2 for mark in marks):
                painter.drawText(
                    QPointF(left, middle + _KNOB + 2 + painter.fontMetrics().ascent()), str(tick)
                )
                free_x = left + width + 8

    def _x(self, share: float) -> float:
        return _KNOB + 4 + share * (self.width() - 2 * (_KNOB + 4))


class MarkKey(QWidget):
    """The mark of the present light, to stand before the words that give its value."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(2 * _MARK + 4, self.fontMetrics().height())

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            _paint_mark(self, painter, QPointF(self.width() / 2, self.height() / 2 - _MARK))


def _paint_mark(widget: QWidget, painter: QPainter, tip: QPointF) -> None:
    half = _MARK + 1
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.amber(widget.palette()))
    painter.drawPolygon([tip, tip + QPointF(half, 1.6 * half), tip + QPointF(-half, 1.6 * half)])
