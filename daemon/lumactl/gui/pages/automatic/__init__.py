"""The page of automatic things: the switches first, and behind them the modes, the schedule and rules."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from lumactl.gui import theme
from lumactl.gui.pacing import Pacer
from lumactl.gui.pages.automatic.modes import ModesPage
from lumactl.gui.pages.automatic.rules import RulesPage
from lumactl.gui.pages.automatic.schedule import SchedulePage
from lumactl.gui.pages.automatic.switches import SwitchesPage
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import MARGIN, column, row
from lumad.language import _


class AutomaticPage(QWidget):
    def __init__(self, service: Service, pacer: Pacer, settings: Settings) -> None:
        super().__init__()
        self.sections, pages = _Sections(), QStackedWidget()
        self.sections.setAccessibleName(_("Kinds of automatic things"))
        for label, page in (
            (_("&Switches"), SwitchesPage(service, pacer, settings)),
            (_("&Modes"), ModesPage(service, pacer)),
            (_("S&chedule"), SchedulePage(service, settings)),
            (_("R&ules"), RulesPage(service, settings)),
        ):
            self.sections.addTab(label)
            pages.addWidget(page)
        self.sections.currentChanged.connect(pages.setCurrentIndex)
        top = row(self.sections, None)
        top.setContentsMargins(MARGIN, 12, MARGIN, 0)
        self.setLayout(column(top, pages, gap=0))


class _Sections(QTabBar):
    """Drawn as pills, so that it is not taken for a second row of the window's own tabs."""

    def tabSizeHint(self, index: int) -> QSize:
        text = self.fontMetrics().size(int(Qt.TextFlag.TextShowMnemonic), self.tabText(index))
        return text + QSize(2 * MARGIN, 14)

    def paintEvent(self, _event: QPaintEvent) -> None:
        palette = self.palette()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index in range(self.count()):
                pill = QRectF(self.tabRect(index)).adjusted(1, 1, -1, -1)
                if index == self.currentIndex():
                    painter.setPen(QPen(theme.accent(palette), 2) if self.hasFocus() else Qt.PenStyle.NoPen)
                    painter.setBrush(theme.mixed(palette.window().color(), theme.accent(palette), 0.25))
                    painter.drawRoundedRect(pill, pill.height() / 2, pill.height() / 2)
                painter.setPen(palette.windowText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextShowMnemonic
                painter.drawText(pill, flags, self.tabText(index))
