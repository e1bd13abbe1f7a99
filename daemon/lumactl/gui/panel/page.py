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

_ONE_COLUMN_CHARACTERS, _TWO_COLUMNS_CHARACTERS, _MOST_CHARACTERS = 100, 116, 170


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
        super().__init__(row(whole, margin=MARGIN))
        self._service, self._whole = service, whole
        service.changed.connect(self._show)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()
        super().resizeEvent(event)

    def _arrange(self) -> None:
        """A lone display's slider would leave its column empty."""
        character, several = self.fontMetrics().averageCharWidth(), len(self._service.state.displays) > 1
        wide = several and self.width() >= _TWO_COLUMNS_CHARACTERS * character
        self._whole.setMaximumWidth((_MOST_CHARACTERS if wide else _ONE_COLUMN_CHARACTERS) * character)
        ways = QBoxLayout.Direction
        self._columns.setDirection(ways.LeftToRight if wide else ways.TopToBottom)
        for number, share in enumerate((5, 4)):
            self._columns.setStretch(number, share * wide)

    def _show(self) -> None:
        state = self._service.state
        if state.running:  # the sliders keep the keyboard's place through a restart
            self._controls.show(state)
            self._arrange()
            self.setFocusProxy(self._controls.stops[0])
            none = [(_("No display was found."), sentences.ANY_FIX)] * (not state.displays)
            self._problems.show_all([*none, *map(sentences.with_fix, state.problems)])
