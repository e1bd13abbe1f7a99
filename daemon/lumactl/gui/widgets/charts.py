"""The window's charts: a histogram, the last minute of light, a measured curve, and the schedule's day."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from lumactl.calibration.readings import CHANNELS, WHITE, Reading
from lumactl.gui import theme
from lumactl.gui.widgets.sliders import KELVIN_SCALE
from lumad.light import NATIVE_KELVIN

MINUTE_S = 60
_BAND = 10  # the height of a strip of colour under a chart
_Place = Callable[[float, float], QPointF]  # from shares of the two axes


class _Chart(QWidget):
    """A subclass paints in a frame with labelled axes. Its accessible description says what it shows."""

    _has_band = False

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._top_nits = 0.0  # with none, there is no scale at the left
        self._ticks: Sequence[str] = ()
        self._excuse = ""  # in place of the data

    def minimumSizeHint(self) -> QSize:
        return QSize(220, 7 * self.fontMetrics().height())

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            font = painter.font()
            font.setPointSizeF(font.pointSizeF() * 0.85)
            painter.setFont(font)
            line = painter.fontMetrics().height()
            labels = (f"{share * self._top_nits:g}" for share in (0.5, 1))
            left = max(map(painter.fontMetrics().horizontalAdvance, labels)) + 6 if self._top_nits else 0
            band = _BAND + 3 if self._has_band else 0
            frame = QRectF(self.rect()).adjusted(left, line / 2, -1, -line - 4 - band)
            self._paint_axes(painter, frame, band)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._excuse:
                painter.setFont(self.font())
                painter.drawText(frame, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._excuse)
                return
            self._paint(
                painter,
                lambda x, y: QPointF(frame.left() + x * frame.width(), frame.bottom() - y * frame.height()),
            )

    @abstractmethod
    def _paint(self, painter: QPainter, place: _Place) -> None: ...

    def _paint_axes(self, painter: QPainter, frame: QRectF, band: int) -> None:
        metrics, palette = painter.fontMetrics(), self.palette()
        for share in (0, 0.5, 1) if self._top_nits and not self._excuse else (0,):
            y = round(frame.bottom() - share * frame.height())
            painter.setPen(theme.ink(palette, 0.12 if share else 0.3))
            painter.drawLine(QPointF(frame.left(), y), QPointF(frame.right(), y))
            painter.setPen(theme.ink(palette, 0.65))
            if self._top_nits:
                text = f"{share * self._top_nits:g}"
                painter.drawText(
                    QPointF(frame.left() - 6 - metrics.horizontalAdvance(text), y + metrics.ascent() / 2 - 1),
                    text,
                )
        for number, text in enumerate(self._ticks):
            width = metrics.horizontalAdvance(text)
            x = frame.left() + frame.width() * number / (len(self._ticks) - 1) - width / 2
            left = min(max(x, frame.left()), frame.right() - width)
            painter.drawText(QPointF(left, frame.bottom() + band + 3 + metrics.ascent()), text)

    def _paint_area(
        self, painter: QPainter, place: _Place, points: Sequence[tuple[float, float]], colour: QColor
    ) -> None:
        """`points` are shares of the width, and cd/m²."""
        line = [place(x, nits / self._top_nits) for x, nits in points]
        fill = QColor(colour)
        fill.setAlphaF(0.2)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(fill)
        painter.drawPolygon(QPolygonF([place(points[0][0], 0), *line, place(points[-1][0], 0)]))
        painter.setPen(QPen(colour, 2))
        painter.drawPolyline(line)

    def _paint_band(self, painter: QPainter, place: _Place, stops: Sequence[tuple[float, QColor]]) -> None:
        band = QRectF(place(0, 0) + QPointF(0, 3), place(1, 0) + QPointF(0, 3 + _BAND))
        gradient = QLinearGradient(band.topLeft(), band.topRight())
        gradient.setStops(list(stops))
        painter.setPen(theme.ink(self.palette(), 0.25))
        painter.setBrush(gradient)
        painter.drawRect(band)


class Histogram(_Chart):
    _has_band = True

    def __init__(self) -> None:
        super().__init__("Histogram of the picture")
        self._ticks = ("black", "white")
        self.counts: Sequence[int] = ()

    def show_counts(self, counts: Sequence[int], excuse: str) -> None:
        """`excuse` says why there are none, if so."""
        if (counts, excuse := "" if counts else excuse) != (self.counts, self._excuse):
            self.counts, self._excuse = counts, excuse
            dark = sum(counts[: len(counts) // 2]) / (sum(counts) or 1)
            self.setAccessibleDescription(excuse or f"{dark:.0%} of the picture is darker than a middle grey")
            self.update()

    def _paint(self, painter: QPainter, place: _Place) -> None:
        """The heights are square roots, or a page's background would flatten all else."""
        self._paint_band(painter, place, ((0, QColor("black")), (1, QColor("white"))))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.accent(self.palette()))
        for number, count in enumerate(self.counts):
            top = place((number + 0.08) / len(self.counts), math.sqrt(count / max(self.counts)))
            painter.drawRect(QRectF(top, place((number + 0.92) / len(self.counts), 0)))


class Minute(_Chart):
    def __init__(self) -> None:
        super().__init__("The last minute of light")
        self._ticks = ("a minute ago", "30 s", "now")
        self.steps: Sequence[tuple[float, float]] = ()
        self._ceiling_nits = 0.0

    def show_steps(self, steps: Sequence[tuple[float, float]], ceiling_nits: float) -> None:
        """Each step is its age in seconds, and the light from then on. The oldest comes first."""
        if (steps, ceiling_nits) != (self.steps, self._ceiling_nits):
            self.steps, self._ceiling_nits = steps, ceiling_nits
            lights = [nits for _, nits in steps]
            self._top_nits = _round_up(max(ceiling_nits, *lights))
            self.setAccessibleDescription(
                f"{min(lights):.0f} to {max(lights):.0f} cd/m², and now {lights[-1]:.0f}"
            )
            self.update()

    def _paint(self, painter: QPainter, place: _Place) -> None:
        if not self.steps:
            return
        starts = [1 - age_s / MINUTE_S for age_s, _ in self.steps]
        spans = zip(starts, [*starts[1:], 1.0], self.steps, strict=True)
        points = [(x, nits) for start, end, (_, nits) in spans for x in (start, end)]
        ceiling = self._ceiling_nits / self._top_nits
        painter.setPen(QPen(theme.accent(self.palette()), 1.5, Qt.PenStyle.DashLine))
        painter.drawLine(place(0, ceiling), place(1, ceiling))
        painter.drawText(place(0, ceiling) + QPointF(2, painter.fontMetrics().height()), "ceiling")
        self._paint_area(painter, place, points, theme.amber(self.palette()))


class Curve(_Chart):
    """The series that is being read: white against the backlight, or the light against the level."""

    def __init__(self) -> None:
        super().__init__("The measured curve")
        self._series: list[Reading] = []
        self._ticks = ("black", "white")

    def add(self, reading: Reading) -> None:
        if self._series and reading.level < self._series[-1].level:
            self._series = []
        self._series.append(reading)
        most = max(each.nits for each in self._series)
        self._top_nits = _round_up(most)
        self._ticks = (
            ("least backlight", "most")
            if self._by_backlight
            else ("black", CHANNELS.get(reading.channel, "white"))
        )
        self.setAccessibleDescription(f"{len(self._series)} readings, up to {most:.0f} cd/m²")
        self.update()

    @property
    def _by_backlight(self) -> bool:
        return self._series[0].level == WHITE

    def _paint(self, painter: QPainter, place: _Place) -> None:
        points = [
            ((each.backlight or 0) / 100 if self._by_backlight else each.level / WHITE, each.nits)
            for each in self._series
        ]
        if points:
            self._paint_area(painter, place, points, colour := theme.accent(self.palette()))
            painter.setBrush(colour)
            for x, nits in points:
                painter.drawEllipse(place(x, nits / self._top_nits), 1.5, 1.5)


@dataclass(frozen=True)
class Moment:
    """Of the schedule's day."""

    nits: float
    kelvin: int
    scheduled: bool  # or else the ceiling is left to the user


class Day(_Chart):
    _has_band = True

    def __init__(self) -> None:
        super().__init__("The schedule's day")
        self._ticks = ("00:00", "03:00", "06:00", "09:00", "12:00", "15:00", "18:00", "21:00", "24:00")
        self.moments: Sequence[Moment] = ()
        self._now = 0.0

    def show_day(self, moments: Sequence[Moment], now: float) -> None:
        """The moments are evenly spaced from midnight to midnight, and `now` is a share of that."""
        self.moments, self._now = moments, now
        self._excuse = "" if moments else "Add an entry for the evening, and one for the morning to end it."
        self._top_nits = _round_up(max(each.nits for each in moments)) if moments else 0
        self.setAccessibleDescription(self._excuse or "The table below has the same entries")
        self.update()

    def _paint(self, painter: QPainter, place: _Place) -> None:
        palette, last = self.palette(), len(self.moments) - 1
        start = 0
        for scheduled, run in itertools.groupby(self.moments, lambda each: each.scheduled):
            end = start + len(list(run))
            points = [(number / last, self.moments[number].nits) for number in range(max(start - 1, 0), end)]
            self._paint_area(
                painter, place, points, theme.accent(palette) if scheduled else theme.ink(palette, 0.4)
            )
            start = end
        self._paint_band(
            painter, place, [(number / last, _tint(each.kelvin)) for number, each in enumerate(self.moments)]
        )
        painter.setPen(QPen(theme.amber(palette), 2))
        painter.drawLine(place(self._now, 0), place(self._now, 1))
        beside = QPointF(5 if self._now < 0.9 else -5 - painter.fontMetrics().horizontalAdvance("now"), 0)
        painter.drawText(place(self._now, 1) + beside + QPointF(0, painter.fontMetrics().ascent()), "now")


def _tint(kelvin: int) -> QColor:
    colours = KELVIN_SCALE.colours
    place = KELVIN_SCALE.share(kelvin or NATIVE_KELVIN) * (len(colours) - 1)
    low = min(int(place), len(colours) - 2)
    return theme.mixed(QColor(colours[low]), QColor(colours[low + 1]), place - low)


def _round_up(nits: float) -> float:
    """To a figure whose half is round too, with some room above."""
    size = 10 ** math.floor(math.log10(max(nits, 1)))
    return float(
        next(size * each for each in (1.2, 1.6, 2, 2.4, 3, 4, 5, 6, 8, 10, 12) if size * each >= nits * 1.05)
    )
