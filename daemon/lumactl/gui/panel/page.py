"""The window's first page: the panel, in two columns where they fit."""

from collections.abc import Callable

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout

from lumactl.gui import sentences
from lumactl.gui.pacing import Pacer
from lumactl.gui.panel.controls import Controls
from lumactl.gui.service import Service
from lumactl.gui.widgets.basics import MARGIN, Card, Note, Notices, Scrolled, column, heading, holding, row
from lumad.language import _

_TWO_COLUMNS_CHARACTERS, _MOST_CHARACTERS = 116, 170


class LightPage(Scrolled):
    def __init__(self, service: Service, pacer: Pacer, open_display: Callable[[str], None]) -> None:
        controls = self._controls = Controls(service, pacer, open_display, gap=MARGIN + 4)
        self._problems = Notices()
        about = Note(_("Equal figures give equal light on every display. A ~ marks an estimate."))
        brightness = Card(heading(_("Brightness")), controls.brightness, None, about)
        brightness.parts.setSpacing(MARGIN)
        pause = Card(controls.pause, Note(_("The brightness stops following the picture.")))
        others = column(Card(controls.warmth), Card(controls.presets), pause, None, gap=MARGIN)
        self._columns = row(brightness, others, gap=MARGIN)
        whole = holding(column(self._columns, self._problems, None, gap=MARGIN))
        whole.setMaximumWidth(_MOST_CHARACTERS * whole.fontMetrics().averageCharWidth())
        super().__init__(row(whole, margin=MARGIN))
        self._service = service
        service.changed.connect(self._show)

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= _TWO_COLUMNS_CHARACTERS * self.fontMetrics().averageCharWidth()
        ways = QBoxLayout.Direction
        self._columns.setDirection(ways.LeftToRight if wide else ways.TopToBottom)
        for number, share in enumerate((5, 4)):
            self._columns.setStretch(number, share * wide)
        super().resizeEvent(event)

    def _show(self) -> None:
        state = self._service.state
        if state.running:  # the sliders keep the keyboard's place through a restart
            self._controls.show(state)
            self.setFocusProxy(self._controls.stops[0])
            none = [(_("No display was found."), sentences.ANY_FIX)] * (not state.displays)
            self._problems.show_all([*none, *map(sentences.with_fix, state.problems)])
