"""Shows each display's name, large, on that very display for a few seconds."""

from collections.abc import Iterable

from PySide6.QtCore import QRect, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QFont, QFontMetrics, QGuiApplication, QPainter, QPaintEvent, QScreen
from PySide6.QtWidgets import QWidget

from lumactl.live.mirror import Status
from lumactl.live.summary import title
from lumad.language import _

SHOWN_MS = 3000

_PLATE, _INK = QColor(32, 36, 42), QColor(240, 240, 240)
_FLAGS = (
    Qt.WindowType.FramelessWindowHint
    | Qt.WindowType.WindowStaysOnTopHint
    | Qt.WindowType.WindowDoesNotAcceptFocus
    | Qt.WindowType.WindowTransparentForInput
)

_signs: dict[str, "Sign"] = {}  # by output. Nothing else keeps a window that has no parent.


class Sign(QWidget):
    """On Wayland a window can choose its screen only by filling it, so there it is clear around its plate."""

    def __init__(self, name: str, screen: QScreen) -> None:
        self._fills = QGuiApplication.platformName().startswith("wayland")
        super().__init__(None, _FLAGS if self._fills else _FLAGS | Qt.WindowType.X11BypassWindowManagerHint)
        self._name, area = name, screen.geometry()
        self.setWindowTitle(name)
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setAttribute(Qt.WidgetAttribute.WA_TranslucentBackground, self._fills)
        self.setFont(font := _largest_font(name, area))
        self._margin = font.pixelSize() // 2
        text = QFontMetrics(font).size(Qt.TextFlag.TextSingleLine, name)
        self._plate = QRect(0, 0, text.width() + 3 * self._margin, text.height() + 2 * self._margin)
        self._plate.moveCenter(area.center())
        self.setScreen(screen)
        self.setGeometry(area if self._fills else self._plate)
        if self._fills:  # `showFullScreen` would ask for the focus
            self.setWindowState(Qt.WindowState.WindowFullScreen)
        self.show()
        QTimer.singleShot(SHOWN_MS, self, self.close)

    def paintEvent(self, _event: QPaintEvent) -> None:
        plate = QRectF(self._plate)
        plate.moveCenter(QRectF(self.rect()).center())
        corner = self._margin / 2 * self._fills  # X may have no compositor to clear the corners
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(_PLATE)
            painter.drawRoundedRect(plate, corner, corner)
            painter.setPen(_INK)
            painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, self._name)


def show(displays: Iterable[Status]) -> str:
    """Return at once: with why some display shows no name, for the user, or else with nothing."""
    displays = list(displays)
    if any(each.get("held") for each in displays):
        return _("No name is shown while a display is being measured.")
    screens = {each.name(): each for each in QGuiApplication.screens()}
    names: dict[str, list[str]] = {}
    for display in displays:
        names.setdefault(display["output"], []).append(title(display))
    for output in names.keys() & screens.keys():
        if output in _signs:
            _signs[output].close()
        _signs[output] = Sign(", ".join(names[output]), screens[output])
    missed = [name for output, each in names.items() if output not in screens for name in each]
    return _("This desktop shows nothing on {name}.").format(name=", ".join(missed)) if missed else ""


def _largest_font(name: str, area: QRect) -> QFont:
    font = QFont()
    font.setBold(True)
    font.setPixelSize(size := max(area.height() // 6, 1))
    width = max(QFontMetrics(font).horizontalAdvance(name), 1)
    font.setPixelSize(max(min(size, round(size * 0.7 * area.width() / width)), 1))
    return font
