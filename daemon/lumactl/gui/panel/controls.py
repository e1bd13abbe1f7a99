"""The panel's four sections, kept true to the service. The flyout and the first page each lay them out."""

import itertools
from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from lumactl.gui.pacing import Pacer
from lumactl.gui.panel.brightness import Brightness
from lumactl.gui.panel.sections import Pause, Presets, Warmth
from lumactl.gui.service import Service, State


class Controls:
    def __init__(self, service: Service, pacer: Pacer, open_display: Callable[[str], None], gap: int) -> None:
        self.brightness, self.warmth = Brightness(pacer, open_display, gap), Warmth(service, pacer)
        self.presets, self.pause = Presets(service), Pause(service)
        self.stops: list[QWidget] = []  # of the Tab key, in order

    def show(self, state: State, *last_stops: QWidget) -> None:
        sections = self.brightness, self.warmth, self.presets, self.pause
        for each in sections:
            each.show_state(state)
        for each in sections[1:]:
            each.setEnabled(bool(state.displays))
        stops = [*(stop for each in sections for stop in each.stops), *last_stops]
        if stops != self.stops:
            self.stops = stops
            for before, after in itertools.pairwise(stops):
                QWidget.setTabOrder(before, after)
