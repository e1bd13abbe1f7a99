"""The schedule's day, with a handle for each entry that moves its time."""

import datetime
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QSlider

from lumactl.gui import theme
from lumactl.gui.pages.automatic.pickers import Moment
from lumactl.gui.pages.entries.phrases import duration
from lumactl.gui.widgets.basics import discard
from lumactl.gui.widgets.charts import Chart, Place, round_up
from lumactl.gui.widgets.sliders import WARMTH_SCALE
from lumad import language
from lumad.language import _
from lumad.light import NATIVE_KELVIN

_DAY, _STEP = 1440, 5  # in minutes, as all times here
_SNAP = 12  # within which a drag comes to rest on sunset or sunrise
_LETS_GO = 120  # a drag that is longer takes an entry from the sun to the clock
_KEYS_REST_MS = 600
_MOST_LANES = 3
_KEY_STEPS: dict[int, int] = {
    Qt.Key.Key_Left: -_STEP,
    Qt.Key.Key_Right: _STEP,
    Qt.Key.Key_PageDown: -60,
    Qt.Key.Key_PageUp: 60,
}
_KEY_SUNS: dict[int, str] = {Qt.Key.Key_Home: "sunrise", Qt.Key.Key_End: "sunset"}
_SUN = {"sunrise": _("Sunrise"), "sunset": _("Sunset")}
_BESIDE_SUN = {
    "sunrise": (_("{time} before sunrise"), _("{time} after sunrise")),
    "sunset": (_("{time} before sunset"), _("{time} after sunset")),
}


class Sample(NamedTuple):
    nits: float
    kelvin: int
    scheduled: bool  # or else the ceiling is left to the user


def moment_words(moment: Moment) -> str:
    at, offset_s = moment
    if isinstance(at, datetime.time):
        return language.clock(datetime.datetime.combine(datetime.date(2001, 1, 15), at).timestamp())
    return _BESIDE_SUN[at][offset_s > 0].format(time=duration(abs(offset_s))) if offset_s else _SUN[at]


class Day(Chart):
    moved = Signal(int, object)  # an entry's number, and its new Moment
    chosen = Signal(int)

    _has_band = True

    def __init__(self) -> None:
        super().__init__(_("The schedule's day"))
        self._ticks = [moment_words((datetime.time(hour), 0)) for hour in range(3, 24, 3)]
        self._tick_shares = [hour / 24 for hour in range(3, 24, 3)]
        self.samples: Sequence[Sample] = ()
        self.sun: Mapping[str, int] = {}
        self._now = 0.0
        self.handles: list[Handle] = []

    def minimumSizeHint(self) -> QSize:
        return QSize(220, 10 * self.fontMetrics().height())

    def show_day(
        self, samples: Sequence[Sample], now: float, sun: Mapping[str, int], moments: Sequence[Moment]
    ) -> None:
        """The samples are evenly spaced from midnight to midnight, and `now` is a share of that."""
        self.samples, self._now, self.sun = samples, now, sun
        self._top_nits = round_up(max(each.nits for each in samples)) if samples else 0
        self.setAccessibleDescription(_("The list below has the same entries."))
        while len(self.handles) > len(moments):
            discard(self.handles.pop())
        self.handles += [Handle(self, number) for number in range(len(self.handles), len(moments))]
        for handle, moment in zip(self.handles, moments, strict=True):
            handle.show_moment(moment)
        self.arrange()

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self.arrange()

    def minute_at(self, x: float) -> float:
        return (x - self.frame.left()) / self.frame.width() * _DAY

    def arrange(self) -> None:
        """Handles that would overlap go into lanes, one under the other."""
        frame, ends, pitch = self.frame, [-1] * _MOST_LANES, self.fontMetrics().height() + 12
        for handle in sorted(self.handles, key=Handle.value):
            size, x = handle.sizeHint(), frame.left() + frame.width() * handle.value() / _DAY
            left = max(min(round(x - size.width() / 2), self.width() - size.width()), 0)
            lane = next((number for number, end in enumerate(ends) if end < left), ends.index(min(ends)))
            ends[lane] = left + size.width()
            handle.setGeometry(left, lane * pitch, size.width(), size.height())
        self._headroom = pitch * sum(end >= 0 for end in ends)
        self.update()

    def _paint(self, painter: QPainter, place: Place) -> None:
        if not self.samples:
            return
        palette, last, start = self.palette(), len(self.samples) - 1, 0
        for scheduled, run in itertools.groupby(self.samples, lambda each: each.scheduled):
            end = start + len(list(run))
            points = [(number / last, self.samples[number].nits) for number in range(max(start - 1, 0), end)]
            self._paint_area(
                painter, place, points, theme.accent(palette) if scheduled else theme.ink(palette, 0.4)
            )
            start = end
        stops = [(number / last, _tint(each.kelvin)) for number, each in enumerate(self.samples)]
        self._paint_band(painter, place, stops)
        for name, minute in self.sun.items():
            painter.setPen(QPen(theme.ink(palette, 0.65), 1, Qt.PenStyle.DotLine))
            _paint_line(painter, place, minute / _DAY, _SUN[name], at_top=False)
        painter.setPen(QPen(theme.amber(palette), 2))
        _paint_line(painter, place, self._now, _("Now"), at_top=True)
        painter.setPen(QPen(theme.accent(palette), 1.5))
        for handle in self.handles:
            foot = place(handle.value() / _DAY, 0)
            painter.drawLine(foot, QPointF(foot.x(), handle.geometry().bottom()))


class Handle(QSlider):
    """Its value is the minute of today. A move is told once the button is let go, or the keys rest."""

    def __init__(self, day: Day, number: int) -> None:
        super().__init__(Qt.Orientation.Horizontal, day)
        self._day, self._number = day, number
        self._written: Moment = (datetime.time(), 0)
        self._moment: Moment = self._written
        self._grip: tuple[float, float] | None = None  # where the button went down, and the minutes off
        self.setRange(0, _DAY - 1)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.SizeHorCursor)
        self.setAccessibleName(_("Time of entry {number}").format(number=number + 1))
        self._resting = QTimer(self, singleShot=True, interval=_KEYS_REST_MS)
        self._resting.timeout.connect(self._tell)
        self.valueChanged.connect(lambda minute: self._nudge(self._kept(minute)))  # by a screen reader
        self.show()

    def show_moment(self, moment: Moment) -> None:
        if moment != self._written or not (self.isSliderDown() or self._resting.isActive()):
            self._written = moment
            self._place(moment)

    def sizeHint(self) -> QSize:
        return self.fontMetrics().size(0, moment_words(self._moment)) + QSize(24, 10)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _KEY_STEPS.get(event.key()):
            self._nudge(self._kept(self.value() + step))
        elif name := _KEY_SUNS.get(event.key()):
            self._nudge((name, 0))
        else:
            event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            x = self.x() + event.position().x()
            self._grip = x, self.value() - self._day.minute_at(x)
            self._day.chosen.emit(self._number)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = self.x() + event.position().x()
        if self._grip and (
            self.isSliderDown() or abs(x - self._grip[0]) >= QApplication.startDragDistance() / 2
        ):
            self.setSliderDown(True)
            minute = min(max(round(self._day.minute_at(x) + self._grip[1]), 0), _DAY - _STEP)
            if near := [name for name, at in self._day.sun.items() if abs(at - minute) <= _SNAP]:
                self._place((near[0], 0))
            elif isinstance(self._written[0], str) and abs(minute - self._minute(self._written)) <= _LETS_GO:
                self._place(
                    (self._written[0], _STEP * 60 * round(self._from_sun(self._written[0], minute) / _STEP))
                )
            else:
                self._place(_by_clock(_STEP * round(minute / _STEP)))

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        self._grip = None
        self.setSliderDown(False)
        self._tell()

    def paintEvent(self, _event: QPaintEvent) -> None:
        palette, pill = self.palette(), QRectF(self.rect()).adjusted(1, 1, -1, -1)
        accent, focused = theme.accent(palette), self.hasFocus()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(accent, 1.5))
            painter.setBrush(accent if focused else theme.mixed(theme.ink(palette, 0), accent, 0.15))
            painter.drawRoundedRect(pill, pill.height() / 2, pill.height() / 2)
            painter.setPen(palette.highlightedText().color() if focused else theme.ink(palette, 1))
            painter.drawText(pill, Qt.AlignmentFlag.AlignCenter, moment_words(self._moment))

    def _minute(self, moment: Moment) -> int:
        at, offset_s = moment
        start = self._day.sun.get(at, _DAY // 2) if isinstance(at, str) else 60 * at.hour + at.minute
        return round(start + offset_s / 60) % _DAY

    def _from_sun(self, name: str, minute: int) -> int:
        """The shorter way round the clock."""
        return (minute - self._minute((name, 0)) + _DAY // 2) % _DAY - _DAY // 2

    def _kept(self, minute: int) -> Moment:
        """An entry that goes by the sun stays with the sun."""
        at = self._moment[0]
        return (at, 60 * self._from_sun(at, minute)) if isinstance(at, str) else _by_clock(minute)

    def _nudge(self, moment: Moment) -> None:
        self._place(moment)
        self._resting.start()

    def _place(self, moment: Moment) -> None:
        self._moment = moment
        with QSignalBlocker(self):
            self.setValue(self._minute(moment))
        self.setAccessibleDescription(moment_words(moment))
        self._day.arrange()
        self.update()

    def _tell(self) -> None:
        self._resting.stop()
        if self._moment != self._written:
            self._day.moved.emit(self._number, self._moment)


def _by_clock(minute: int) -> Moment:
    return datetime.time(*divmod(minute % _DAY, 60)), 0


def _paint_line(painter: QPainter, place: Place, share: float, label: str, at_top: bool) -> None:
    metrics = painter.fontMetrics()
    painter.drawLine(place(share, 0), place(share, 1))
    beside = 5 if share < 0.85 else -5 - metrics.horizontalAdvance(label)
    painter.drawText(place(share, at_top) + QPointF(beside, metrics.ascent() if at_top else -5), label)


def _tint(kelvin: int) -> QColor:
    colours = WARMTH_SCALE.colours
    place = WARMTH_SCALE.share(kelvin or NATIVE_KELVIN) * (len(colours) - 1)
    low = min(int(place), len(colours) - 2)
    return theme.mixed(QColor(colours[low]), QColor(colours[low + 1]), place - low)
