"""The chart of the learnt light: over the room's light, or with no sensor over the next 24 hours."""

import math
import time
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette, QPen
from PySide6.QtWidgets import QWidget

from lumactl.gui import theme
from lumactl.gui.widgets.charts import Chart, Place, round_up
from lumad import language
from lumad.language import _

DARK, BRIGHT, LESSON, NOW = 0, 2, -1, -2  # the first two are zones
_DARK_LUX, _MOST_LUX, _HOURS = 5, 10_000, 24


class Curves(Chart):
    def __init__(self) -> None:
        super().__init__(_("The learnt brightness"))
        self.by_room = False
        self.curves: Sequence[tuple[float, Sequence[float]]] = ()
        self.lessons: Sequence[tuple[float, float, int]] = ()
        self.now = (0.0, 0.0)

    @property
    def has_two(self) -> bool:
        return any(abs(lights[0] - lights[-1]) > 0.5 for _place, lights in self.curves)

    def show_forecast(
        self,
        by_room: bool,
        curves: Sequence[tuple[float, Sequence[float]]],
        lessons: Sequence[tuple[float, float, int]],
        now: tuple[float, float],
    ) -> None:
        """The first three are as `Learnt` gives them on the bus. `now` is a place and the light there."""
        self.by_room, self.curves, self.lessons, self.now = by_room, curves, lessons, now
        lights = [nits for _place, each in curves for nits in each]
        self._top_nits = round_up(max(*lights, now[1], *(each[1] for each in lessons)))
        if by_room:
            self._ticks = ["0", "10", "100", "1000", _("{lux} lux").format(lux=_MOST_LUX)]
            self._tick_shares = [self._share(lux) for lux in (0, 10, 100, 1000, _MOST_LUX)]
        else:
            hour, first = (
                time.time() // 60 * 60,
                6 - (time.localtime().tm_hour % 6 + time.localtime().tm_min / 60),
            )
            ahead = [each for each in (first, first + 6, first + 12, first + 18) if 1 < each < _HOURS - 1]
            self._ticks = [language.clock(hour + 3600 * each + 1) for each in ahead]
            self._tick_shares = list(map(self._share, ahead))
        about = _("The curves span {range}. The light is now {now}.")
        self.setAccessibleDescription(
            about.format(range=language.nits(min(lights), max(lights)), now=language.nits(now[1]))
        )
        self.update()

    def _share(self, place: float) -> float:
        if not self.by_room:
            return place / _HOURS
        return math.log1p(place / _DARK_LUX) / math.log1p(self.curves[-1][0] / _DARK_LUX)

    def _paint(self, painter: QPainter, place: Place) -> None:
        if not self.curves:
            return
        palette = self.palette()

        def at(where: float, nits: float) -> QPointF:
            return place(min(self._share(where), 1), nits / self._top_nits)

        for zone in (BRIGHT, DARK) if self.has_two else (DARK,):
            painter.setPen(_pen(palette, zone))
            painter.drawPolyline([at(where, lights[zone]) for where, lights in self.curves])
        painter.setPen(QPen(theme.ink(palette, 0.45), 1, Qt.PenStyle.DotLine))
        painter.drawLine(at(self.now[0], 0), at(self.now[0], self._top_nits))
        for where, nits, zone in self.lessons:
            _paint_dot(painter, palette, at(where, nits), zone if self.has_two else LESSON)
        _paint_dot(painter, palette, at(*self.now), NOW)


class Swatch(QWidget):
    """Shows how the chart draws one thing, and stands before its name."""

    def __init__(self, kind: int) -> None:
        super().__init__()
        self._kind = kind
        self.setFixedSize(QSize(22, self.fontMetrics().height()))

    def paintEvent(self, _event: QPaintEvent) -> None:
        middle = self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._kind in (DARK, BRIGHT):
                painter.setPen(_pen(self.palette(), self._kind))
                painter.drawLine(QPointF(1, middle), QPointF(self.width() - 1, middle))
            else:
                _paint_dot(painter, self.palette(), QPointF(self.width() / 2, middle), self._kind)


def _colour(palette: QPalette, kind: int) -> QColor:
    return {DARK: theme.accent(palette), BRIGHT: theme.amber(palette)}.get(kind, theme.ink(palette, 0.6))


def _pen(palette: QPalette, zone: int) -> QPen:
    """The two differ by more than their colour."""
    return QPen(_colour(palette, zone), 2, Qt.PenStyle.DashLine if zone == BRIGHT else Qt.PenStyle.SolidLine)


def _paint_dot(painter: QPainter, palette: QPalette, centre: QPointF, kind: int) -> None:
    is_now = kind == NOW
    painter.setPen(QPen(theme.ink(palette, 1), 2) if is_now else QPen(theme.ink(palette, 0), 1))
    painter.setBrush(Qt.BrushStyle.NoBrush if is_now else _colour(palette, kind))
    painter.drawEllipse(centre, 4 + 2 * is_now, 4 + 2 * is_now)
