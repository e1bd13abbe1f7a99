"""The window's charts: their frame, a histogram, the last minute of light, and a measured curve."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QLinearGradient, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from lumactl.calibration.readings import CHANNELS, WHITE, Reading
from lumactl.gui import theme
from lumad import language
from lumad.language import _

MINUTE_S = 60
_BAND = 10  # the height of a strip of colour under a chart
_COLOURS = {"red": _("red"), "green": _("green"), "blue": _("blue")}
Place = Callable[[float, float], QPointF]  # from shares of the two axes


class Chart(QWidget):
    """A subclass paints in a frame with labelled axes. Its accessible description says what it shows."""

    _has_band = False

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._top_nits = 0.0  # with none, there is no scale at the left
        self._ticks: Sequence[str] = ()
        self._tick_shares: Sequence[float] = ()  # of the width. With none, the ticks are evenly spaced
        self._headroom = 0  # over the frame
        self._excuse = ""  # in place of the data

    def minimumSizeHint(self) -> QSize:
        return QSize(220, 7 * self.fontMetrics().height())

    @property
    def frame(self) -> QRectF:
        metrics = QFontMetrics(self._small_font)
        line, labels = metrics.height(), (f"{share * self._top_nits:g}" for share in (0.5, 1))
        left = max(map(metrics.horizontalAdvance, labels)) + 8 if self._top_nits else 0
        return QRectF(self.rect()).adjusted(left, self._headroom + line / 2, -1, -line - 4 - self._band)

    @property
    def _band(self) -> int:
        return _BAND + 3 if self._has_band else 0

    @property
    def _small_font(self) -> QFont:
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        return font

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(self._small_font)
            frame = self.frame
            self._paint_axes(painter, frame, self._band)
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
    def _paint(self, painter: QPainter, place: Place) -> None: ...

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
            share = self._tick_shares[number] if self._tick_shares else number / (len(self._ticks) - 1)
            x = frame.left() + frame.width() * share - width / 2
            left = min(max(x, frame.left()), frame.right() - width)
            painter.drawText(QPointF(left, frame.bottom() + band + 3 + metrics.ascent()), text)

    def _paint_area(
        self, painter: QPainter, place: Place, points: Sequence[tuple[float, float]], colour: QColor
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

    def _paint_band(self, painter: QPainter, place: Place, stops: Sequence[tuple[float, QColor]]) -> None:
        band = QRectF(place(0, 0) + QPointF(0, 3), place(1, 0) + QPointF(0, 3 + _BAND))
        gradient = QLinearGradient(band.topLeft(), band.topRight())
        gradient.setStops(list(stops))
        painter.setPen(theme.ink(self.palette(), 0.25))
        painter.setBrush(gradient)
        painter.drawRect(band)


class Histogram(Chart):
    _has_band = True

    def __init__(self) -> None:
        super().__init__(_("Histogram of the picture"))
        self._ticks = (_("black"), _("white"))
        self.counts: Sequence[int] = ()

    def show_counts(self, counts: Sequence[int], excuse: str) -> None:
        """`excuse` says why there are none, if so."""
        if (counts, excuse := "" if counts else excuse) != (self.counts, self._excuse):
            self.counts, self._excuse = counts, excuse
            dark = sum(counts[: len(counts) // 2]) / (sum(counts) or 1)
            self.setAccessibleDescription(
                excuse
                or _("{percent} % of the picture is darker than a middle grey").format(
                    percent=round(100 * dark)
                )
            )
            self.update()

    def _paint(self, painter: QPainter, place: Place) -> None:
        """The heights are square roots, or a page's background would flatten all else."""
        self._paint_band(painter, place, ((0, QColor("black")), (1, QColor("white"))))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.accent(self.palette()))
        for number, count in enumerate(self.counts):
            top = place((number + 0.08) / len(self.counts), math.sqrt(count / max(self.counts)))
            painter.drawRect(QRectF(top, place((number + 0.92) / len(self.counts), 0)))


class Minute(Chart):
    def __init__(self) -> None:
        super().__init__(_("The last minute of light"))
        self._ticks = (_("a minute ago"), _("30 s"), _("now"))
        self.steps: Sequence[tuple[float, float]] = ()
        self._ceiling_nits = 0.0

    def show_steps(self, steps: Sequence[tuple[float, float]], ceiling_nits: float) -> None:
        """Each step is its age in seconds, and the light from then on. The oldest comes first."""
        if (steps, ceiling_nits) != (self.steps, self._ceiling_nits):
            self.steps, self._ceiling_nits = steps, ceiling_nits
            lights = [nits for _age_s, nits in steps]
            self._top_nits = round_up(max(ceiling_nits, *lights))
            self.setAccessibleDescription(
                _("{range}, and now {now}").format(
                    range=language.nits(min(lights), max(lights)), now=language.nits(lights[-1])
                )
            )
            self.update()

    def _paint(self, painter: QPainter, place: Place) -> None:
        if not self.steps:
            return
        starts = [1 - age_s / MINUTE_S for age_s, _nits in self.steps]
        spans = zip(starts, [*starts[1:], 1.0], self.steps, strict=True)
        points = [(x, nits) for start, end, (_age_s, nits) in spans for x in (start, end)]
        ceiling = self._ceiling_nits / self._top_nits
        painter.setPen(QPen(theme.accent(self.palette()), 1.5, Qt.PenStyle.DashLine))
        painter.drawLine(place(0, ceiling), place(1, ceiling))
        painter.drawText(place(0, ceiling) + QPointF(2, painter.fontMetrics().height()), _("full brightness"))
        self._paint_area(painter, place, points, theme.amber(self.palette()))


class Curve(Chart):
    """The series that is being read: white against the backlight, or the light against the level."""

    def __init__(self) -> None:
        super().__init__(_("The measured curve"))
        self._series: list[Reading] = []
        self._ticks = (_("black"), _("white"))

    def add(self, reading: Reading) -> None:
        if self._series and reading.level < self._series[-1].level:
            self._series = []
        self._series.append(reading)
        most = max(each.nits for each in self._series)
        self._top_nits = round_up(most)
        self._ticks = (
            (_("least backlight"), _("most"))
            if self._by_backlight
            else (_("black"), _COLOURS.get(CHANNELS.get(reading.channel, ""), _("white")))
        )
        self.setAccessibleDescription(
            _("Readings: {count}, up to {light}").format(count=len(self._series), light=language.nits(most))
        )
        self.update()

    @property
    def _by_backlight(self) -> bool:
        return self._series[0].level == WHITE

    def _paint(self, painter: QPainter, place: Place) -> None:
        points = [
            ((each.backlight or 0) / 100 if self._by_backlight else each.level / WHITE, each.nits)
            for each in self._series
        ]
        if points:
            self._paint_area(painter, place, points, colour := theme.accent(self.palette()))
            painter.setBrush(colour)
            for x, nits in points:
                painter.drawEllipse(place(x, nits / self._top_nits), 1.5, 1.5)


def round_up(nits: float) -> float:
    """To a figure whose half is round too, with some room above."""
    size = 10 ** math.floor(math.log10(max(nits, 1)))
    return float(
        next(size * each for each in (1.2, 1.6, 2, 2.4, 3, 4, 5, 6, 8, 10, 12) if size * each >= nits * 1.05)
    )
