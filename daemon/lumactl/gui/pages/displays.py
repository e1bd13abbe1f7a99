"""The first page: the sliders for all displays, and a card for each."""

import itertools

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from lumactl.gui import sentences
from lumactl.gui.pacing import Pacer
from lumactl.gui.pages.card import DisplayCard, show_ceilings
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import (
    GAP,
    MARGIN,
    Card,
    Note,
    Notices,
    Scrolled,
    column,
    discard,
    heading,
    row,
)
from lumactl.gui.widgets.sliders import KELVIN_SCALE, Level, nits_scale
from lumactl.live import summary
from lumactl.live.mirror import Status
from lumad import api
from lumad.light import NATIVE_KELVIN

_ABOUT = "A slider sets the ceiling: the brightest that white may be. The mark under it is the light now."
_CARD_CHARACTERS = 64  # the least width of a card
_SPACING = GAP + 4


class DisplaysPage(Scrolled):
    def __init__(self, service: Service, pacer: Pacer, settings: Settings) -> None:
        self._ceiling, self._white = Level(nits_scale(100)), Level(KELVIN_SCALE)
        self._ceiling_note, self._white_note = Note(wraps=False), Note(wraps=False)
        self._native = QCheckBox("&Native")
        self._native.setAccessibleName("Native colour temperature")
        self._native.clicked.connect(lambda native: self._set_white(0 if native else NATIVE_KELVIN))
        all_title = row(heading("All displays", wraps=False), None, self._ceiling_note)
        self._all = Card(all_title, self._ceiling, None)
        colour_title = row(heading("Colour temperature", wraps=False), None, self._white_note, self._native)
        self._colour = Card(colour_title, self._white, None)
        self._problems, self._grid = Notices(), QGridLayout()
        self._grid.setSpacing(_SPACING)
        super().__init__(column(Note(_ABOUT), self._problems, self._grid, None, margin=MARGIN, gap=_SPACING))
        self._service, self._pacer, self._settings = service, pacer, settings
        self.cards: dict[str, DisplayCard] = {}
        self._arranged: tuple[int, list[QWidget]] = (0, [])
        self._ceiling.name("Ceiling of all displays")
        self._white.name("Colour temperature")
        self._ceiling.moved.connect(lambda nits: pacer.send(api.DAEMON_PATH, "SetBrightness", "d", nits))
        self._white.moved.connect(self._set_white)
        self._ceiling_note.setMinimumHeight(self._native.sizeHint().height())  # which lines the sliders up
        for card in (self._all, self._colour):
            card.setParent(self.widget())
        service.changed.connect(self._show)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _show(self) -> None:
        state = self._service.state
        if not state.running:  # the cards keep the keyboard's place through a restart
            return
        displays = list(state.displays.values())
        for path in self.cards.keys() - state.displays.keys():
            discard(self.cards.pop(path))
        self.cards = {
            path: self.cards.get(path) or DisplayCard(path, self._service, self._pacer, self._settings)
            for path in state.displays
        }
        self._arrange()
        for path, card in self.cards.items():
            card.show_status(state.displays[path], alone=len(displays) == 1)
        none = [(f"{summary.NO_DISPLAY}.", sentences.ANY_FIX)] * (not displays)
        self._problems.show_all([*none, *map(sentences.with_fix, state.problems)])
        if displays:
            self._show_all(displays)

    def _show_all(self, displays: list[Status]) -> None:
        show_ceilings(self._ceiling, displays)
        ceilings = summary.nits(displays, "max").lstrip("~")
        self._ceiling_note.say(f"They differ: {ceilings}" if " to " in ceilings else "")
        tinted = [each for each in displays if each["ramp"] != "none"]
        kelvin = summary.shared(displays, "temperature")
        self._white.show_value((tinted or displays)[0]["temperature"] or NATIVE_KELVIN)
        self._white.setEnabled(bool(tinted))
        self._native.setEnabled(bool(tinted))
        self._native.setChecked(kelvin == 0)
        self._white_note.say("They differ" * (kelvin is None) if tinted else "Needs a ramp")

    def _set_white(self, kelvin: float) -> None:
        self._pacer.send(api.DAEMON_PATH, "SetTemperature", "u", round(kelvin))

    def _arrange(self) -> None:
        """In as many columns as fit, up to two. The keyboard goes through them in the order of reading."""
        wide = self.width() >= 2 * _CARD_CHARACTERS * self.fontMetrics().averageCharWidth()
        columns, displays = 2 if wide and len(self.cards) > 1 else 1, list(self.cards.values())
        cards: list[QWidget] = (
            [self._all, self._colour, *displays] if len(displays) > 1 else [*displays, self._colour]
        )
        cards = cards if displays else []
        if (columns, cards) == self._arranged:
            return
        self._arranged = columns, cards
        for each in (self._all, self._colour, *displays):
            self._grid.removeWidget(each)
        for number, card in enumerate(cards):
            self._grid.addWidget(card, number // columns, number % columns)
        for number in range(2):
            self._grid.setColumnStretch(number, int(number < columns))
        for card in (self._all, self._colour):
            card.setVisible(card in cards)
        own: dict[QWidget, list[QWidget]] = {
            self._all: [self._ceiling.slider, self._ceiling.box],
            self._colour: [self._native, self._white.slider, self._white.box],
        }
        stops = [
            stop for card in cards for stop in (card.stops if isinstance(card, DisplayCard) else own[card])
        ]
        self.setFocusProxy(stops[0] if stops else None)  # type: ignore[arg-type]
        for before, after in itertools.pairwise(stops):
            QWidget.setTabOrder(before, after)
