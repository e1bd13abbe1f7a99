"""Where the flyout goes: beside the icon that was clicked, clear of its panel, and wholly on its screen."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, QRect, QSize
from PySide6.QtGui import QScreen

_CLEARANCE = 6
_LEAST_PANEL, _MOST_PANEL = 44, 96  # the thickness that is allowed for, where the desktop does not tell it


def clicked_point(reported: QPoint, pointer: QPoint, screens: Sequence[QScreen]) -> QPoint:
    """In Qt's coordinates. Panels report pixels, or their own scaled points, or (0, 0) for "unknown".

    So the reading that is nearest to the pointer wins. The pointer may have moved on since the click.
    """
    readings = []
    for screen in [] if reported.isNull() else screens:
        area, ratio = screen.geometry(), screen.devicePixelRatio()
        for panel_scale in {1, 2, 3, ratio}:  # Qt scales each screen about its corner
            point = area.topLeft() + (reported * panel_scale - area.topLeft()) / ratio
            readings += [point] * area.contains(point)
    return min(readings, key=lambda each: (each - pointer).manhattanLength(), default=pointer)


def room(click: QPoint, screen: QRect, free: QRect) -> QRect:
    """`free` is the screen without its panels, but is all of it for a panel that hides, or among several."""
    if free.contains(click):
        distances = [
            click.y() - screen.top(),
            screen.bottom() - click.y(),
            click.x() - screen.left(),
            screen.right() - click.x(),
        ]
        edge = min(range(4), key=lambda each: distances[each] + _LEAST_PANEL * (each > 1))  # most lie flat
        if distances[edge] < _MOST_PANEL:
            thickness = max(distances[edge] + _LEAST_PANEL // 2, _LEAST_PANEL)
            top, bottom, left, right = (thickness * (each == edge) for each in range(4))
            free = free & screen.adjusted(left, top, -right, -bottom)
    return free.adjusted(_CLEARANCE, _CLEARANCE, -_CLEARANCE, -_CLEARANCE)


def beside(click: QPoint, size: QSize, area: QRect) -> QRect:
    """As nearly centred on the click as the area allows."""
    size = size.boundedTo(area.size())
    x = min(max(click.x() - size.width() // 2, area.left()), area.right() + 1 - size.width())
    y = min(max(click.y() - size.height() // 2, area.top()), area.bottom() + 1 - size.height())
    return QRect(QPoint(x, y), size)
